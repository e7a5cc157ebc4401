"""One network's tables: hubs, arcs, regret and every route."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from hubarc.problem import Pricer, Routes
from hubarc.problem.arrays import Floats
from hubarc.problem.network import arc_from_ids
from hubarc.reports.answer import Answer
from hubarc.reports.tables.columns import hub_names, limit_flows, scenario_conditions
from hubarc.reports.tables.table import Cell, Column, Table, yes_or_no
from hubarc.reports.wording import node_name

_ROUTE_COLUMNS = (
    *(
        Column(title)
        for stop in ("Origin", "Destination", "First hub", "Last hub")
        for title in (f"{stop} id", stop)
    ),
    Column("On an arc"),
    Column("Unit cost", "money"),
    Column("Flow", "flow"),
    Column("Cost", "money"),
)
# These come after the scenarios' columns, which programs may find by position.
_SERVICE_COLUMNS = (
    Column("Hubs"),
    Column("Length", "distance"),
    Column("Detour", "ratio"),
    Column("Hours", "hours"),
    Column("Late"),
)


def hubs_table(answer: Answer) -> Table:
    """List the hubs with their volumes and set-up costs."""
    instance, result = answer.instance, answer.result
    degrees = Counter(end for each in result.arc_volumes for end in each.arc)
    hubs = sorted(result.hub_volumes, key=lambda each: -each.volume)
    nodes = [instance.nodes[instance.index(each.hub)] for each in hubs]
    return Table.of(
        "Hubs",
        Column("Id", "id", [node.id for node in nodes]),
        Column("Hub", "text", [node.label for node in nodes]),
        Column("Region", "text", [node.region for node in nodes]),
        Column("Isolated", "text", [yes_or_no(node.id in result.isolated_hubs) for node in nodes]),
        Column("Arcs", "count", [degrees[node.id] for node in nodes]),
        Column("Volume", "flow", [each.volume for each in hubs]),
        Column("Set-up cost", "money", [answer.setup_cost(node.id) for node in nodes]),
    )


def arcs_table(answer: Answer) -> Table:
    """List the arcs, and for a stochastic plan in how many scenarios each is chosen."""
    instance, result = answer.instance, answer.result
    arcs = sorted(result.arc_volumes, key=lambda each: -each.volume)
    lengths = [float(instance.distance_matrix[*map(instance.index, each.arc)]) for each in arcs]
    columns = [
        Column("From id", "id", [each.arc[0] for each in arcs]),
        Column("From", "text", [node_name(each.arc[0], instance) for each in arcs]),
        Column("To id", "id", [each.arc[1] for each in arcs]),
        Column("To", "text", [node_name(each.arc[1], instance) for each in arcs]),
        Column("Used", "text", [yes_or_no(each.volume > 0) for each in arcs]),
        Column("Distance", "distance", lengths),
        Column("Volume", "flow", [each.volume for each in arcs]),
    ]
    if result.model == "stochastic":
        chosen = Counter(arc for row in result.scenarios for arc in row.arcs)
        columns.append(Column("Scenarios with it", "count", [chosen[each.arc] for each in arcs]))
    if answer.parameters.prices_arcs:
        columns.append(running_costs(answer, [each.arc for each in arcs]))
    return Table.of("Arcs", *columns)


def running_costs(answer: Answer, arcs: Sequence[Sequence[str]]) -> Column:
    """Return what these arcs cost to run. One that is there only at times counts for that share."""
    costs = [answer.arc_costs[arc_from_ids(answer.instance, arc)] for arc in arcs]
    return Column("Running cost", "money", costs if answer.parameters.prices_arcs else ())


def regret_table(answer: Answer) -> Table:
    """List each scenario's cost and, where it was measured, both ends of its regret."""
    rows = answer.result.scenarios
    best_hubs = [hub_names(answer.instance, row.best_hubs or ()) or None for row in rows]
    return Table.of(
        "Regret",
        Column("Scenario", "text", [row.name for row in rows]),
        Column("Probability", "share", [row.probability for row in rows]),
        Column("Cost", "money", [row.cost for row in rows]),
        Column("Best known cost", "money", [row.optimal_cost for row in rows]),
        Column("Regret", "money", [row.regret for row in rows], [row.regret_high for row in rows]),
        Column("Relative regret", "share", [row.relative_regret for row in rows]),
        Column("Proven", "text", [yes_or_no(row.proven) for row in rows]),
        Column("Its best hubs", "text", best_hubs),
        *limit_flows(rows),
        *scenario_conditions(answer.instance),
    )


def routes_table(answer: Answer, by_scenario: bool = True) -> Table:
    """List the route of every pair with flow. With the hubs and arcs, they add up to the cost.

    Routes that every scenario shares take one row, with each scenario's flow and cost beside it if
    `by_scenario`. Where routes differ by scenario, each has its rows, weighted by its probability.
    A pair that full hubs split has a row for each of its routes, and a stranded one has none.
    """
    if has_routes_by_scenario(answer):
        own = (Column("Scenario"), Column("Probability", "share"), *_scenario_columns("scenario"))
        return Table("Routes", _ROUTE_COLUMNS + own + _SERVICE_COLUMNS, _stochastic_rows(answer))
    if not answer.shares_routes:
        return Table("Routes", _ROUTE_COLUMNS + _SERVICE_COLUMNS, _split_rows(answer, None, [1.0]))
    names = [row.name for row in answer.result.scenarios] if by_scenario else []
    columns = [*_ROUTE_COLUMNS, *(column for name in names for column in _scenario_columns(name))]
    return Table("Routes", [*columns, *_SERVICE_COLUMNS], _shared_rows(answer, bool(names)))


def has_routes_by_scenario(answer: Answer) -> bool:
    """Tell whether each scenario has routes of its own behind the reported cost."""
    return not (answer.shares_routes or answer.is_nominal)


def route_count(answer: Answer) -> int:
    """Return how many rows `routes_table` has."""
    scenarios, is_own = answer.instance.scenarios, has_routes_by_scenario(answer)
    if not answer.shares_routes:
        names = scenarios.names if scenarios is not None and is_own else [None]
        return sum(int(np.count_nonzero(part[2])) for name in names for part in answer.parts(name))
    return int(np.count_nonzero(_busiest(answer)))


def _scenario_columns(name: str) -> tuple[Column, Column]:
    return Column(f"Flow in {name}", "flow"), Column(f"Cost in {name}", "money")


def _busiest(answer: Answer) -> Floats:
    """Return each pair's largest flow, nominal or in a scenario."""
    scenarios = answer.instance.scenarios
    [(_, flows)] = answer.loads()
    if scenarios is None:
        return flows
    return answer.pricer.carried(np.maximum(flows, scenarios.flows.max(axis=0)))


def _shared_rows(answer: Answer, by_scenario: bool) -> Iterator[Sequence[Cell]]:
    [(network, flows)] = answer.loads()
    matrices, scenarios = [flows], answer.instance.scenarios
    if scenarios is not None and by_scenario:
        matrices.extend(scenarios.flows)
    return _rows(answer, answer.pricer, answer.pricer.routes(network), _busiest(answer), matrices)


def _stochastic_rows(answer: Answer) -> Iterator[Sequence[Cell]]:
    shared = len(_ROUTE_COLUMNS)
    for scenario, weight in zip(answer.result.scenarios, answer.weights.tolist(), strict=True):
        for row in _split_rows(answer, scenario.name, [weight, 1.0]):
            yield (*row[:shared], scenario.name, weight, *row[shared:])


def _split_rows(
    answer: Answer, scenario: str | None, weights: list[float]
) -> Iterator[Sequence[Cell]]:
    """Yield each pair's routes one after another, with their flow and cost at each weight."""
    parts = [
        _rows(
            answer,
            answer.pricer_in(scenario),
            routes,
            flows,
            [weight * flows for weight in weights],
        )
        for _, routes, flows in answer.parts(scenario)
    ]
    index = answer.instance.index
    yield from heapq.merge(*parts, key=lambda row: (index(str(row[0])), index(str(row[2]))))


def _rows(
    answer: Answer, pricer: Pricer, routes: Routes, listed: Floats, matrices: list[Floats]
) -> Iterator[Sequence[Cell]]:
    """Yield the route of each pair that is not 0 in `listed`, with each matrix's flow and cost."""
    names = [(node.id, node.label) for node in answer.instance.nodes]
    straight, hours = pricer.distances, pricer.route_hours(routes)
    lengths, is_promised = routes.along(straight).total(), answer.parameters.promise is not None

    @cache
    def passing(*via: int) -> tuple[tuple[Cell, ...], str | None]:
        ends = (*names[via[0]], *names[via[-1]]) if via else (None,) * 4
        return (*ends, yes_or_no(len(via) > 1)), "; ".join(names[hub][1] for hub in via) or None

    for origin, row in enumerate(listed):
        ends = np.flatnonzero(row)
        unit_costs = routes.cost[origin, ends]
        flows = (matrix[origin, ends] for matrix in matrices)
        amounts = np.column_stack(
            [unit_costs, *(x for flow in flows for x in (flow, flow * unit_costs))]
        )
        ways = routes.ways[origin].tolist()
        taken = routes.choice[origin, ends].tolist()
        stops = {way: passing(*(hub for hub in ways[way] if hub >= 0)) for way in set(taken)}
        far, apart, late = (each[origin].tolist() for each in (lengths, straight, routes.late))
        times = [None] * len(row) if hours is None else hours[origin].tolist()
        for end, way, numbers in zip(ends.tolist(), taken, amounts.tolist(), strict=True):
            (hubs, via), detour = stops[way], far[end] / apart[end] if apart[end] else None
            service = far[end], detour, times[end], yes_or_no(late[end] if is_promised else None)
            yield (*names[origin], *names[end], *hubs, *numbers, via, *service)
