"""One network, found or given, and the difference between two."""

from functools import cached_property
from itertools import combinations, islice
from typing import Any

from hubarc.formatting import listed, money, seconds
from hubarc.problem.arrays import Floats
from hubarc.reports.answer import Answer, lanes
from hubarc.reports.kinds.view import Held, View
from hubarc.reports.limits import unpaid
from hubarc.reports.objectives import cost_name
from hubarc.reports.regrets import regret_ends, worst_marks
from hubarc.reports.tables import loads
from hubarc.reports.tables.columns import (
    late_flows,
    limit_flows,
    named_hubs,
    overflows,
    scenario_conditions,
    stranded_flows,
)
from hubarc.reports.tables.measures import cost_columns, service_columns
from hubarc.reports.tables.network_tables import running_costs
from hubarc.reports.tables.table import Cell, Column
from hubarc.reports.wording import arc_name, hubs_at
from hubarc.solving.result import IdArc, Result
from hubarc.studies.options import NamedNetwork
from hubarc.studies.results import Difference, ScenarioSaving

_MOST_LANES = 10


class NetworkView(View[Result]):
    """A solve or an evaluation."""

    shows = Result
    page = "network"
    is_about_a_network = True

    @cached_property
    def answer(self) -> Answer:
        """The network, ready to be routed again."""
        return Answer(self.instance, self.parameters, self.result)

    def networks(self) -> list[Held]:
        return [Held("This network", self.parameters, self.result)]

    def recommended(self) -> int:
        return 0

    def to_stress(self, name: str, study: Any) -> list[NamedNetwork]:
        return [NamedNetwork.of(name, self.result)]

    def notes(self) -> list[str]:
        return [*super().notes(), *self.grounds(0)]

    def grounds(self, position: int) -> list[str]:
        """A design can escape its outages by moving to places that no scenario puts out."""
        result, out = self.result, self.answer.outages
        spared = [hub for hub in result.hubs if hub not in out]
        has_escaped = result.method and not self.answer.is_nominal and out.keys() - set(result.hubs)
        if not (spared and has_escaped):
            return []
        hubs = hubs_at(spared, self.instance, "the")
        return [f"Some places are out in a scenario, but none tests the loss of {hubs}."]

    def to_lose(self, name: str) -> dict[str, Any]:
        """Return what turns its request into that of losing each hub. That frees an allocation."""
        name, hubs = name[:120], self.result.hubs
        network, title = NamedNetwork.of(name, self.result), f"{name}: losing each hub"
        changes: dict[str, Any] = {}
        if self.result.allocation:
            network = NamedNetwork(name=name, hubs=hubs, arcs=list(combinations(hubs, 2)))
            title += ", with places free to use any"
            changes = {"allocation": "multiple", "ties": []}
        return changes | {"name": title, "study": network.model_dump(mode="json")}

    def shown(self) -> dict[str, list[Column]]:
        answer, service = self.answer, self.answer.measures[1]
        traffic = answer.traffic() if service.direct_share or service.late_flow else None
        return {
            "hubs": self._hubs(),
            "capacities": loads.capacity_columns(answer),
            "loads": loads.scenario_load_columns(answer),
            "territories": loads.territory_columns(answer),
            "arcs": self._arcs(),
            "costs": cost_columns(answer),
            "service": service_columns(answer),
            "direct": self._lanes("Main direct lanes", traffic.direct) if traffic else [],
            "late": self._lanes("Main late pairs", traffic.late) if traffic else [],
            "scenarios": self._scenarios(),
        }

    def closing(self) -> str:
        result, units = self.result, self.instance.units
        basis = cost_name(result.model)
        work = "Priced" if result.method is None else f"Solved by {result.method}"
        return (
            f"{basis} {money(result.cost, units)}, of which {money(result.setup_cost, units)} is "
            f"set-up{unpaid(result, self.instance)}. {work} in {seconds(result.seconds)}."
        )

    def _lanes(self, title: str, flows: Floats) -> list[Column]:
        main, ids = dict(islice(lanes(flows).items(), _MOST_LANES)), self.instance.ids
        names = [arc_name([ids[end] for end in lane], self.instance) for lane in main]
        return [Column(title, "text", names), Column("Volume", "flow", list(main.values()))]

    def _hubs(self) -> list[Column]:
        instance, result = self.instance, self.result
        rows = sorted(result.hub_volumes, key=lambda each: -each.volume)
        hubs = [each.hub for each in rows]
        costs = [self.answer.setup_cost(hub) for hub in hubs]
        return [
            named_hubs(
                instance, hubs, ["isolated" * (hub in result.isolated_hubs) for hub in hubs]
            ),
            Column("Set-up cost", "money", costs if result.setup_cost else ()),
            Column("Volume", "flow", [each.volume for each in rows]),
        ]

    def _arcs(self) -> list[Column]:
        def when(arc: IdArc) -> str:
            names = [row.name for row in self.result.scenarios if arc in row.arcs]
            return "" if arc in self.result.arcs else f"only in {listed(names, 4)}"

        rows = sorted(self.result.arc_volumes, key=lambda each: -each.volume)
        names = [arc_name(each.arc, self.instance) for each in rows]
        hint = Column("", "text", [when(each.arc) for each in rows])
        badges = ["unused" * (each.arc in self.result.unused_arcs) for each in rows]
        return [
            Column("Trunk line", "text", names, hint=hint, badges=badges),
            running_costs(self.answer, [each.arc for each in rows]),
            Column("Volume", "flow", [each.volume for each in rows]),
        ]

    def _scenarios(self) -> list[Column]:
        rows, marks = self.result.scenarios, worst_marks(self.result)
        arcs = [listed([arc_name(arc, self.instance) for arc in row.arcs]) for row in rows]
        has_own_arcs = self.result.model == "stochastic" and not self.result.allocation
        hint = Column("Trunk lines", "text", arcs) if has_own_arcs else None
        lowest = [row.optimal_cost if row.proven else row.optimal_bound for row in rows]
        shares = [regret_ends(row, relative=True) for row in rows]
        return [
            Column("Scenario", "text", [row.name for row in rows], hint=hint, badges=marks),
            *scenario_conditions(self.instance),
            Column("Probability", "share", [row.probability for row in rows]),
            Column("This network", "money", [row.cost for row in rows]),
            *limit_flows(rows),
            Column("Its own best", "money", lowest, [row.optimal_cost for row in rows]),
            Column("Regret", "money", [r.regret for r in rows], [r.regret_high for r in rows]),
            Column("In percent", "share", [low for low, _ in shares], [high for _, high in shares]),
        ]


class DifferenceView(View[Difference]):
    """Two networks' costs in each scenario, and overall."""

    shows = Difference

    def shown(self) -> dict[str, list[Column]]:
        whole = self.result
        figures = whole.before, whole.after, whole.saving, whole.late_before, whole.late_after
        faults = (
            whole.overflow_before,
            whole.overflow_after,
            whole.stranded_before,
            whole.stranded_after,
        )
        name = "Expected" if whole.basis == "expected" else "Usual flows"
        overall = ScenarioSaving(name, 1, *figures, *faults)
        rows = [*whole.scenarios, overall]
        chances: list[Cell] = [*(row.probability for row in whole.scenarios), ""]
        columns = [
            Column("Scenario", "text", [row.name for row in rows]),
            Column("Probability", "share", chances),
            Column("Before", "money", [row.before for row in rows]),
            *late_flows([row.late_before for row in rows], "Late before"),
            *overflows([row.overflow_before for row in rows], "Overflow before"),
            *stranded_flows([row.stranded_before for row in rows], "Stranded before"),
            Column("After", "money", [row.after for row in rows]),
            *late_flows([row.late_after for row in rows], "Late after"),
            *overflows([row.overflow_after for row in rows], "Overflow after"),
            *stranded_flows([row.stranded_after for row in rows], "Stranded after"),
            Column("Saving", "money", [row.saving for row in rows]),
            Column(
                "In percent", "share", [r.saving / r.before if r.before else None for r in rows]
            ),
        ]
        return {"costs": columns}
