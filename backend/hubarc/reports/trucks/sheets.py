"""A load plan's tables for export. Loads and trips are those of one period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from hubarc.problem import Instance
from hubarc.reports.tables.columns import hub_names
from hubarc.reports.tables.table import Cell, Column, Table, yes_or_no
from hubarc.reports.trucks.plans import kind_of, lanes_of, trips
from hubarc.reports.trucks.sentences import mix
from hubarc.reports.wording import node_name
from hubarc.studies.trucks.results import Lane, LaneSpread, LoadPlan, Route, Trucks

_DISPATCH = (
    Column("Leaves from"),
    Column("Goes to"),
    Column("Vehicles on the lane"),
    Column("Load", "flow"),
    Column("Freight from"),
    Column("Freight for"),
    Column("Comes in from"),
    Column("On arrival"),
)


def ends(instance: Instance, lanes: Sequence[Lane | LaneSpread]) -> list[Column]:
    """Return the ids and the names of lanes' ends."""
    return [
        column
        for title, ids in (("From", [x.start for x in lanes]), ("To", [x.end for x in lanes]))
        for column in (
            Column(f"{title} id", "id", ids),
            Column(title, "text", [node_name(each, instance) for each in ids]),
        )
    ]


def lanes_table(result: Trucks, plan: LoadPlan, instance: Instance, title: str = "Lanes") -> Table:
    """List the lanes that run, busiest first."""
    lanes = lanes_of(plan)
    return Table.of(
        title,
        *ends(instance, lanes),
        Column("Kind", "text", [kind_of(lane, plan) for lane in lanes]),
        Column("Trips", "count", [trips(lane) for lane in lanes]),
        *(
            Column(f"By {each.name}", "count", [lane.vehicles.get(each.name, 0) for lane in lanes])
            for each in (result.vehicles if result.vehicles[1:] else ())
        ),
        Column("Load", "flow", [lane.load for lane in lanes]),
        Column("Capacity", "flow", [lane.capacity for lane in lanes]),
        Column("Fill", "share", [lane.fill for lane in lanes]),
        Column("Distance", "distance", [lane.distance for lane in lanes]),
        Column("Hours", "hours", [lane.hours for lane in lanes]),
        Column("Cost a period", "money", [lane.cost for lane in lanes]),
    )


def dispatch_table(plan: LoadPlan, instance: Instance) -> Table:
    """List, place by place and lane by lane, what to load and what happens to it next."""
    return Table("Dispatch", _DISPATCH, _dispatch_rows(plan, instance))


def _dispatch_rows(plan: LoadPlan, instance: Instance) -> Iterator[Sequence[Cell]]:
    names = {node.id: node.label for node in instance.nodes}
    riding: dict[tuple[str, str], list[tuple[Route, int]]] = defaultdict(list)
    for route in plan.routes:
        for leg, lane in enumerate(pairwise([route.origin, *route.via, route.destination])):
            riding[lane].append((route, leg))
    for each in sorted(plan.lanes, key=lambda x: (names[x.start], x.start, names[x.end], x.end)):
        lead = names[each.start], names[each.end], mix(each.vehicles)
        rows = []
        for route, leg in riding[each.start, each.end]:
            stops = [names[stop] for stop in (route.origin, *route.via, route.destination)]
            then = f"Reload to {stops[leg + 2]}" if stops[leg + 2 :] else "Deliver"
            rows.append((route.flow, stops[0], stops[-1], stops[leg - 1] if leg else None, then))
        for row in sorted(rows, key=lambda row: (row[4], row[2], row[1])):
            yield (*lead, *row)
        if not rows:
            yield (*lead, 0.0, None, None, None, "Runs empty")


def routes_table(plan: LoadPlan, instance: Instance, is_promised: bool) -> Table:
    """List every route. A pair that splits has a row for each part."""
    names = {node.id: node.label for node in instance.nodes}
    columns = (
        *(Column(t) for end in ("Origin", "Destination") for t in (f"{end} id", end)),
        *(Column("Via"), Column("Transfers", "count"), Column("Flow", "flow")),
        *(Column("Hours", "hours"), Column("Late")),
    )
    rows = (
        (
            *(route.origin, names[route.origin], route.destination, names[route.destination]),
            *("; ".join(names[hub] for hub in route.via) or None, len(route.via), route.flow),
            *(route.hours, yes_or_no(route.late if is_promised else None)),
        )
        for route in plan.routes
    )
    return Table("Routes", columns, rows)


def scenario_lanes_table(result: Trucks, instance: Instance) -> Table:
    """List every lane that any scenario runs, with its trips in each."""
    spreads = steadiest(result)
    by_scenario = {
        each.name: {(lane.start, lane.end): trips(lane) for lane in each.plan.lanes}
        for each in result.scenarios
        if each.plan is not None
    }
    return Table.of(
        "Lanes by scenario",
        *ends(instance, spreads),
        Column("Always runs", "text", [yes_or_no(each.always) for each in spreads]),
        Column("Probability", "share", [each.probability for each in spreads]),
        Column("Fewest trips", "count", [each.fewest for each in spreads]),
        Column("Most trips", "count", [each.most for each in spreads]),
        *(
            Column(f"Trips in {name}", "count", [own.get((x.start, x.end), 0) for x in spreads])
            for name, own in by_scenario.items()
        ),
    )


def steadiest(result: Trucks) -> list[LaneSpread]:
    """Return the scenarios' lanes: first those that always run, and then the likeliest."""
    return sorted(result.lane_spreads, key=lambda x: (-x.scenarios, -x.fewest, -x.most))


def tried_table(result: Trucks, instance: Instance) -> Table:
    """List the sets of hubs that were priced."""
    tried = result.choice.tried if result.choice else []
    return Table.of(
        "Hubs tried",
        Column("Hubs", "text", [hub_names(instance, each.hubs) for each in tried]),
        Column("Source", "text", [each.source for each in tried]),
        Column("Cost of a quick plan", "money", [each.cost for each in tried]),
    )
