"""A load plan."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from hubarc.formatting import counted, listed, seconds
from hubarc.reports.figures.theme import Figure
from hubarc.reports.formats.features import Feature, line_feature, place_feature
from hubarc.reports.kinds.view import Drawing, Row, View
from hubarc.reports.tables.columns import hub_names, scenario_conditions
from hubarc.reports.tables.table import Column, Table, yes_or_no
from hubarc.reports.trucks import columns, sheets
from hubarc.reports.trucks.drawing import lanes_figure
from hubarc.reports.trucks.plans import kind_of, lanes_of, plan_of, trips
from hubarc.reports.trucks.sentences import NOT_MODELLED, Show, mix, remarks
from hubarc.studies.trucks.results import Trucks

_MOST_SHOWN = 12
_MOST_TRIED = 6
_RULES = {
    "round_trips": "Round trips",
    "no_direct": "No direct lanes",
    "whole_routes": "Whole routes",
}


class TrucksView(View[Trucks]):
    """It holds lanes and vehicles, and no network of arcs."""

    shows = Trucks
    page = "trucks"
    charts = {"lanes": Drawing("The lanes", lanes_figure)}
    not_modelled = NOT_MODELLED

    def remarks(self, show: Show | None = None) -> dict[str, str]:
        """Its sentences, by what they are about."""
        return remarks(self.result, self.instance, show)

    def tables(self) -> dict[str, Table]:
        result, instance = self.result, self.instance
        hubs = columns.hubs(result, instance)
        ids = [each.hub for each in sorted(result.hub_loads, key=lambda each: -each.handled)]
        found = {
            "lanes": sheets.lanes_table(result, result, instance),
            "dispatch": sheets.dispatch_table(result, instance),
            "routes": sheets.routes_table(result, instance, self.parameters.promise is not None),
            "costs": Table.of("Costs", *columns.costs(result)),
            "running": Table.of("Running", *columns.running(result, instance, as_text=False)),
            "hubs": Table.of("Hubs", Column("Id", "id", ids), *hubs),
            "vehicles": Table.of(
                "Vehicles",
                *columns.vehicles(result),
                Column("CO2", "number", [each.co2 for each in result.vehicles]),
                Column("Speed", "number", [each.speed for each in result.vehicles]),
            ),
        }
        if result.today and (today := result.today.plan):
            found["today"] = sheets.lanes_table(result, today, instance, "Today")
        if result.scenarios:
            reasons = Column("No plan", "text", [each.refusal for each in result.scenarios])
            found["scenarios"] = Table.of(
                "Scenarios", *columns.scenarios(result), reasons, *scenario_conditions(instance)
            )
            found["fleet"] = Table.of("Fleet", *columns.fleet(result))
            found["lanes by scenario"] = sheets.scenario_lanes_table(result, instance)
        if result.choice:
            found["hubs tried"] = sheets.tried_table(result, instance)
        return found

    def route_rows(self) -> int:
        # A row for the route, and one in the dispatch sheet for each of its legs.
        return sum(len(route.via) + 2 for route in self.result.routes)

    def shown(self) -> dict[str, list[Column]]:
        result, instance = self.result, self.instance
        title = "Busiest lanes" if result.lanes[_MOST_SHOWN:] else "Lane"
        return {
            "costs": columns.costs(result),
            "running": columns.running(result, instance),
            "vehicles": columns.vehicles(result),
            "hubs": columns.hubs(result, instance),
            "lanes": columns.lanes(result, lanes_of(result)[:_MOST_SHOWN], instance, title),
            "scenarios": [
                *columns.scenarios(result),
                *scenario_conditions(instance) * bool(result.scenarios),
            ],
            "fleet": columns.fleet(result),
            "steady": columns.steady_lanes(result, instance, _MOST_SHOWN),
            "tried": columns.tried(result, instance, _MOST_TRIED),
        }

    def map(self, scenario: str | None) -> Figure:
        return lanes_figure(plan_of(self.result, scenario), self.instance)

    def features(self) -> list[Feature]:
        result, instance = self.result, self.instance
        loads = {each.hub: asdict(each) for each in result.hub_loads}
        always = {(each.start, each.end): each.always for each in result.lane_spreads}
        found = []
        for position, node in enumerate(instance.nodes):
            own = {key: value for key, value in loads.get(node.id, {}).items() if key != "hub"}
            found.append(place_feature(instance, position, "hub" if own else "place", own))
        for lane in result.lanes:
            ends = instance.index(lane.start), instance.index(lane.end)
            facts = {key: v for key, v in asdict(lane).items() if key not in ("start", "end")}
            facts |= {"vehicles": mix(lane.vehicles), "trips": trips(lane)}
            if always:
                facts["in_every_scenario"] = always.get((lane.start, lane.end), False)
            found.append(line_feature(instance, ends, {"kind": kind_of(lane, result)} | facts))
        return found

    def figures(self) -> list[Row]:
        result, currency = self.result, self.instance.units.currency
        return [
            ("Status", result.status, "of the plan for these hubs"),
            ("Total cost", result.objective, f"for all the periods {currency}".strip()),
            ("Bound", result.bound, "no plan with these hubs costs less"),
            ("Gap", result.gap, "as a share of 1"),
            ("All direct", result.all_direct.cost, "every pair on its own lane, with no hubs"),
            ("Expected cost", result.expected_cost, "over the scenarios"),
            ("Hubs", hub_names(self.instance, result.hubs), ""),
            ("Trips", mix(result.totals.vehicles), "in one period, as every load and trip here"),
            ("Seconds", result.seconds, ""),
        ]

    def asked(self, study: Mapping[str, Any]) -> list[Row]:
        result = self.result
        rules = [(label, yes_or_no(study.get(key, False)), "") for key, label in _RULES.items()]
        return [
            ("Vehicles", listed([each.name for each in result.vehicles]), ""),
            ("Periods", result.periods, "The flows cover this many. The plan is for one."),
            ("Hubs are", "chosen by truck cost" if result.choice else "given", ""),
            ("One hub for each place", "yes" if result.allocation else None, ""),
            *rules,
        ]

    def unread(self) -> tuple[str, ...]:
        return () if self.result.choice else ("hubs",)

    def notes(self) -> list[str]:
        return self.result.notes

    def closing(self) -> str:
        result = self.result
        whole = f"{counted(len(result.lanes), 'lane')} and {counted(len(result.routes), 'route')}"
        return (
            f"Planned in {seconds(result.seconds)}. Loads and trips are for one period. "
            f"-o plan.xlsx saves all {whole}, with a sheet for the dispatcher. "
            "Not modelled: multi-stop runs, cut-off times, and weight against volume."
        )
