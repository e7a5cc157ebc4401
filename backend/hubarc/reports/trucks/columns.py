"""A load plan's short tables, for people and for export alike."""

from collections.abc import Callable, Sequence
from dataclasses import fields

from hubarc.problem import Instance
from hubarc.reports.tables.columns import hubs_in_words, named_hubs
from hubarc.reports.tables.table import Cell, Column
from hubarc.reports.trucks.sentences import lane_name, mix
from hubarc.reports.trucks.sheets import steadiest
from hubarc.studies.trucks.results import AllDirect, Lane, LoadCosts, LoadPlan, Trucks

_PARTS = {"trips": "Vehicles, by trip", "distance": "Vehicles, by distance", "hubs": "Hubs' set-up"}
_SOURCES = {
    "design": "The design model's own",
    "variant": "From the design model, on other terms",
    "neighbour": "A small change to other hubs",
}


def sides(result: Trucks) -> dict[str, LoadPlan | AllDirect]:
    """Return the plan and what it is set against, by name."""
    today = result.today and result.today.plan
    others = {"Today's hubs": today} if today else {}
    return {"This plan": result, **others, "All direct": result.all_direct}


def costs(result: Trucks) -> list[Column]:
    """Return the parts of the cost that are something, and the total, side by side."""
    parts = {name: side.breakdown for name, side in sides(result).items()}
    keys = [f.name for f in fields(LoadCosts) if any(getattr(p, f.name) for p in parts.values())]
    totals = (s.cost if isinstance(s, AllDirect) else s.objective for s in sides(result).values())
    return [
        Column("Part", "text", [*(_PARTS.get(key, key.capitalize()) for key in keys), "Total"]),
        *(
            Column(name, "money", [*(getattr(own, key) for key in keys), total])
            for (name, own), total in zip(parts.items(), totals, strict=True)
        ),
    ]


def running(result: Trucks, instance: Instance, *, as_text: bool = True) -> list[Column]:
    """Return what runs in a period, side by side: a measure a row as text, or else a plan a row."""
    totals = [side.totals for side in sides(result).values()]
    measures = [
        Column("Trips", "count", [each.trips for each in totals]),
        Column("Lanes", "count", [each.lanes for each in totals]),
        Column("Vehicle distance", "distance", [each.vehicle_distance for each in totals]),
        Column("Fill", "share", [each.fill for each in totals]),
        Column("Empty space", "flow", [each.empty_space for each in totals]),
        Column("CO2 in kg", "number", [each.co2 for each in totals]),
        Column("Without a transfer", "share", [each.direct_share for each in totals]),
        Column("On time", "share", [each.on_time_share for each in totals]),
    ]
    if not as_text:
        return [Column("Plan", "text", list(sides(result))), *measures]
    measures = [each for each in measures if not each.is_blank]
    return [
        Column("Measure", "text", [each.title for each in measures]),
        *(
            Column(name, "number", [each.text(at, instance.true_units) for each in measures])
            for at, name in enumerate(sides(result))
        ),
    ]


def vehicles(result: Trucks) -> list[Column]:
    """Return each type with its figures and its trips."""
    types, counts = result.vehicles, result.totals.vehicles
    return [
        Column("Vehicle", "text", [each.name for each in types]),
        Column("Trips", "count", [counts.get(each.name, 0) for each in types]),
        Column("Capacity", "flow", [each.capacity for each in types]),
        Column("Distance cost", "money", [each.distance_cost for each in types]),
        Column("Trip cost", "money", [each.trip_cost for each in types]),
    ]


def hubs(plan: LoadPlan, instance: Instance) -> list[Column]:
    """Return what each hub handles, against its capacity if it has one."""
    rows = sorted(plan.hub_loads, key=lambda each: -each.handled)
    leaving = dict.fromkeys(plan.hubs, 0)
    for lane in plan.lanes:
        if lane.start in leaving:
            leaving[lane.start] += sum(lane.vehicles.values())
    limited: list[Column] = []
    if any(each.capacity is not None for each in rows):
        limited = [
            Column("Counted", "flow", [each.load for each in rows]),
            Column("Capacity", "flow", [each.capacity for each in rows]),
            Column("Overflow", "flow", [each.overflow or None for each in rows]),
        ]
    return [
        named_hubs(instance, [each.hub for each in rows]),
        Column("Departures", "count", [leaving[each.hub] for each in rows]),
        Column("Transferred", "flow", [each.handled for each in rows]),
        *limited,
    ]


def lanes(
    result: Trucks, chosen: Sequence[Lane], instance: Instance, title: str = "Lane"
) -> list[Column]:
    """Return lanes for people."""
    hint = Column("Vehicles", "text", [mix(lane.vehicles, result.vehicles) for lane in chosen])
    return [
        Column(title, "text", [lane_name(lane, instance) for lane in chosen], hint=hint),
        Column("Load", "flow", [lane.load for lane in chosen]),
        Column("Fill", "share", [lane.fill for lane in chosen]),
    ]


def scenarios(result: Trucks) -> list[Column]:
    """Return each scenario's own plan in a row."""
    rows = result.scenarios

    def of(figure: Callable[[LoadPlan], Cell]) -> list[Cell]:
        return [figure(each.plan) if each.plan else None for each in rows]

    hint = Column("", "text", [each.refusal or "" for each in rows])
    return [
        Column("Scenario", "text", [each.name for each in rows], hint=hint),
        Column("Probability", "share", [each.probability for each in rows]),
        Column("Cost", "money", of(lambda plan: plan.objective)),
        Column("All direct", "money", of(lambda plan: plan.all_direct.cost)),
        Column("Trips", "count", of(lambda plan: plan.totals.trips)),
        Column("Lanes", "count", of(lambda plan: plan.totals.lanes)),
        Column("Mean fill", "share", of(lambda plan: plan.totals.fill)),
        Column("On time", "share", of(lambda plan: plan.totals.on_time_share)),
        Column("Gap", "share", of(lambda plan: plan.gap)),
    ]


def fleet(result: Trucks) -> list[Column]:
    """Return how each type's trips vary over the scenarios."""
    rows = result.fleet_spreads
    return [
        Column("Vehicle", "text", [each.vehicle for each in rows]),
        Column("Fewest trips", "count", [each.fewest for each in rows]),
        Column("Mean", "number", [each.mean for each in rows]),
        Column("Most", "count", [each.most for each in rows]),
    ]


def steady_lanes(result: Trucks, instance: Instance, most: int) -> list[Column]:
    """Return the busiest of the lanes that run in every scenario."""
    rows = [each for each in steadiest(result) if each.always][:most]
    return [
        Column("Always runs", "text", [lane_name(each, instance) for each in rows]),
        Column("Trips", "count", [each.fewest for each in rows], [each.most for each in rows]),
    ]


def tried(result: Trucks, instance: Instance, most: int) -> list[Column]:
    """Return the cheapest sets of hubs that were tried, and the design model's wherever it came."""
    every = result.choice.tried if result.choice else []
    chosen = [each for each in every if set(each.hubs) == set(result.hubs)]
    rows = [x for at, x in enumerate(every) if at < most or x.source == "design" or x in chosen]
    names = hubs_in_words(instance, [each.hubs for each in rows]).cells
    hint = Column("", "text", [_SOURCES[each.source] for each in rows])
    badges = ["chosen" * (each in chosen) for each in rows]
    return [
        Column("Hubs tried", "text", names, hint=hint, badges=badges),
        Column("Quick plan", "money", [each.cost for each in rows]),
    ]
