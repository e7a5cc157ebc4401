"""Each hub's load against its capacity, and each place's hub."""

from collections import defaultdict

from hubarc.formatting import listed, number, percent
from hubarc.reports import limits
from hubarc.reports.answer import Answer
from hubarc.reports.tables.columns import named_hubs, overflows
from hubarc.reports.tables.table import Column, Table, yes_or_no
from hubarc.reports.wording import node_name
from hubarc.solving.result import HubLoad

# Past this many scenarios, they go down the side.
_MOST_COLUMNS = 8
_MOST_NAMES = 60


def loads_table(answer: Answer) -> Table:
    """List each hub's load in each scenario, after that on the nominal flows if those count."""
    result, instance = answer.result, answer.instance
    named = [("Usual flows", load) for load in result.hub_loads if answer.is_nominal]
    named += [(row.name, load) for row in result.scenarios for load in row.hub_loads]
    loads = [load for _, load in named]
    return Table.of(
        "Loads",
        Column("Scenario", "text", [name for name, _ in named]),
        Column("Hub id", "id", [each.hub for each in loads]),
        Column("Hub", "text", [node_name(each.hub, instance) for each in loads]),
        Column("Load", "flow", [each.load for each in loads]),
        Column("Capacity", "flow", [each.capacity for each in loads]),
        Column("Used", "share", list(map(limits.used_share, loads))),
        Column("Room left", "flow", list(map(_room, loads))),
        Column("Overflow", "flow", [each.overflow for each in loads]),
        Column("Full", "text", [yes_or_no(each.full) for each in loads]),
        Column("One more unit saves", "money", [each.saving for each in loads]),
    )


def allocation_table(answer: Answer) -> Table:
    """List each place's hub, and for a stochastic plan that in each scenario too."""
    result, instance = answer.result, answer.instance
    hubs = [(result.allocation or {})[place] for place in instance.ids]
    return Table.of(
        "Allocation",
        Column("Place id", "id", instance.ids),
        Column("Place", "text", [node.label for node in instance.nodes]),
        Column("Hub id", "id", hubs),
        Column("Hub", "text", [node_name(hub, instance) for hub in hubs]),
        *(
            Column(
                f"Hub in {row.name}", "text", [node_name(own[at], instance) for at in instance.ids]
            )
            for row in result.scenarios
            if result.model == "stochastic" and (own := row.allocation)
        ),
    )


def capacity_columns(answer: Answer) -> list[Column]:
    """Return each hub's highest load against its capacity, and what more room would save."""
    result = answer.result
    pairs = sorted(zip(limits.peaks(result), result.hub_loads, strict=True), key=_fullest_first)
    peaks, means = [peak for peak, _ in pairs], [mean for _, mean in pairs]
    has_several = len(limits.planned_loads(result)) > 1
    savings = [each.saving for each in means]
    return [
        named_hubs(answer.instance, [each.hub for each in peaks], list(map(limits.state, peaks))),
        Column("Used", "share", list(map(limits.used_share, peaks))),
        Column("Highest load" if has_several else "Load", "flow", [each.load for each in peaks]),
        Column("Capacity", "flow", [each.capacity for each in peaks]),
        Column("Room left", "flow", list(map(_room, peaks))),
        *overflows([each.overflow for each in peaks]),
        Column("One more unit saves", "money", savings if any(savings) else ()),
    ]


def scenario_load_columns(answer: Answer) -> list[Column]:
    """Return each hub's load in each scenario, with the share of its capacity that this takes."""
    result, instance = answer.result, answer.instance
    if not (result.hub_loads and result.scenarios):
        return []
    names = [row.name for row in result.scenarios]
    hubs = [node_name(each.hub, instance) for each in result.hub_loads]
    cells = [list(map(_against_capacity, row.hub_loads)) for row in result.scenarios]
    if len(names) > _MOST_COLUMNS:
        names, hubs, cells = hubs, names, list(map(list, zip(*cells, strict=True)))
    title = "Load in" if len(result.scenarios) > _MOST_COLUMNS else "Load at"
    columns = (Column(name, "number", own) for name, own in zip(names, cells, strict=True))
    return [Column(title, "text", hubs), *columns]


def territory_columns(answer: Answer) -> list[Column]:
    """Return the places that each hub serves, besides itself."""
    served: dict[str, list[str]] = defaultdict(list)
    instance = answer.instance
    for place, hub in (answer.result.allocation or {}).items():
        served[hub] += [node_name(place, instance)] * (place != hub)
    hubs = sorted(served, key=lambda hub: -len(served[hub]))
    words = [listed(sorted(served[hub]), _MOST_NAMES) or "Only itself" for hub in hubs]
    return [named_hubs(instance, hubs), Column("Serves", "text", words)]


def _room(load: HubLoad) -> float | None:
    if load.capacity is None:
        return None
    return 0.0 if load.full else load.capacity - load.load


def _fullest_first(loads: tuple[HubLoad, HubLoad]) -> tuple[bool, float]:
    return not loads[0].full, -round(limits.used_share(loads[0]) or 0.0, 6)


def _against_capacity(load: HubLoad) -> str:
    if load.capacity is None:
        return number(load.load)
    share = "full" if load.full else percent(limits.used_share(load))
    return f"{number(load.load)} ({f'{number(load.overflow)} over' if load.overflow else share})"
