"""What routes and networks cost, straight from the definition. It shares no code with hubarc."""

from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.sharing import capacities, counted, shared

PARTS = ("collection", "trunk", "delivery", "direct", "handling", "lateness")


def paths(instance, parameters, hubs, arcs):
    """List every simple path of hubs, by position. The direct way is the empty one."""
    at = instance.ids.index
    joined = {(at(i), at(j)) for arc in arcs for i, j in (arc, arc[::-1])}
    found = longest = [(at(hub),) for hub in hubs]
    for _ in range(min(parameters.route_arcs, len(hubs))):
        longest = [(*p, j) for p in longest for i, j in joined if i == p[-1] and j not in p]
        found = found + longest
    return found if parameters.direct is None else [*found, ()]


def route(instance, parameters, path):
    """Describe one path as matrices by origin and destination. `kept` is its cost if allowed."""
    p, d = parameters, instance.distance_matrix

    def legs(matrix):
        if not path:
            return 0, 0, 0, matrix
        return matrix[:, [path[0]]], sum(matrix[arc] for arc in pairwise(path)), matrix[path[-1]], 0

    length, hours, late = sum(legs(d)), None, np.zeros(d.shape, bool)
    if instance.hours is not None:
        hours = sum(legs(instance.hours)) + len(path) * p.hub_hours
    elif p.speed is not None:
        hours = length / p.speed + len(path) * p.hub_hours
    if p.promise is not None:
        late = hours > p.promise * (1 + 1e-12)
    factors = p.collection, p.alpha, p.distribution, p.direct or 0
    own = [instance.nodes[hub].handling_cost for hub in path]
    parts = [p.unit_cost * factor * leg for factor, leg in zip(factors, legs(d), strict=True)]
    parts += [sum(p.handling_cost if each is None else each for each in own)]
    parts += [late * (p.late_cost or 0.0)]
    cost = sum(parts)
    if not path:
        np.fill_diagonal(cost, np.inf)
    kept = np.where(late & (p.late_cost is None), np.inf, cost)
    return SimpleNamespace(
        path=path, parts=parts, length=length, hours=hours, late=late, cost=cost, kept=kept
    )


def may_take(path, homes):
    """Tell which pairs may take a path, where `homes[..., place]` is the position of its hub."""
    if not path:
        return np.ones(homes.shape + homes.shape[-1:], bool)
    return (homes == path[0])[..., :, None] & (homes == path[-1])[..., None, :] & (len(path) < 3)


def cheapest(instance, parameters, hubs, arcs, allocation=None):
    """Return each pair's cost, and the routes, whose `is_best` marks the pairs that may take them.

    A pair with no allowed route takes the cheapest late one. No hub is ever full.
    """
    arcs = list(combinations(hubs, 2)) if allocation else arcs
    routes = [route(instance, parameters, p) for p in paths(instance, parameters, hubs, arcs)]
    if allocation:
        homes = np.array([instance.ids.index(allocation[place]) for place in instance.ids])
        for each in routes:
            each.cost, each.kept = np.where(
                may_take(each.path, homes), [each.cost, each.kept], np.inf
            )
    is_stuck = np.isinf([each.kept for each in routes]).all(axis=0)
    costs = np.array([np.where(is_stuck, each.cost, each.kept) for each in routes])
    least = costs.min(axis=0)
    for each, cost in zip(routes, costs, strict=True):
        each.offered, each.is_best = cost, cost <= least * (1 + 1e-9)
    return least, routes


def carried(parameters, flows):
    return flows if parameters.self_flows else flows * (1 - np.eye(flows.shape[-1]))


def hub_cost(instance, parameters, hubs):
    return sum(instance.nodes[instance.ids.index(i)].setup_cost + parameters.hub_cost for i in hubs)


def arc_cost(instance, parameters, arcs):
    d, at = instance.distance_matrix, instance.ids.index
    length = sum(d[at(i), at(j)] + d[at(j), at(i)] for i, j in arcs) / 2
    return parameters.arc_cost * len(arcs) + parameters.arc_distance_cost * length


def price(instance, parameters, hubs, arcs, flows, allocation=None):
    """Return the cost of a network, given by ids, under a matrix or a stack of matrices."""
    least, routes = cheapest(instance, parameters, hubs, arcs, allocation)
    fixed = hub_cost(instance, parameters, hubs) + arc_cost(instance, parameters, arcs)
    if (rooms := capacities(instance, parameters)) is None:
        return (carried(parameters, flows) * least).sum(axis=(-1, -2)) + fixed
    costs = [balanced(parameters, routes, m, rooms)[0] for m in flows.reshape(-1, *least.shape)]
    return np.reshape(costs, flows.shape[:-2]) + fixed


def balanced(parameters, routes, flows, rooms):
    """Return what one matrix costs on the routes of `cheapest`, and its overflow."""
    costs = np.array([each.offered.ravel() for each in routes])
    counts = counted(parameters, [each.path for each in routes], len(rooms))
    flows = carried(parameters, flows).ravel()
    return shared(costs, counts, flows, rooms, parameters.overflow_cost)


def check_loads(result, instance, parameters):
    """Assert each hub's load, overflow and saving, in every scenario and on the nominal flows."""
    rooms, at = capacities(instance, parameters), instance.ids.index
    cases = list(zip(result.scenarios, instance.scenarios.flows, strict=True))
    cases += [(result, instance.nominal_flows)] * (parameters.model == "deterministic")
    for row, flows in cases:
        routes = cheapest(instance, parameters, result.hubs, row.arcs, row.allocation)[1]
        cost, overflow = balanced(parameters, routes, flows, rooms)
        slack, is_hard = 1e-7 * flows.sum(), parameters.overflow_cost is None
        assert [each.hub for each in row.hub_loads] == result.hubs
        if is_hard:
            assert sum(h.overflow for h in row.hub_loads) == pytest.approx(overflow, abs=slack)
        for each in row.hub_loads:
            room = rooms[at(each.hub)]
            assert each.capacity == (room if room < np.inf else None)
            assert each.overflow == pytest.approx(max(0, each.load - room), abs=slack)
            if is_hard and overflow:
                assert each.saving is None
            elif each.full:
                more = rooms + (np.arange(len(rooms)) == at(each.hub))
                saving = cost - balanced(parameters, routes, flows, more)[0]
                assert each.saving == pytest.approx(saving, abs=1e-7 * cost + 1e-9)
            else:
                assert each.load < room and each.saving <= 1e-7 * cost + 1e-9
    assert sum(vars(result.breakdown).values()) == pytest.approx(result.cost, rel=1e-9)


def check_measures(result, instance, parameters):
    """Assert a result's volumes, breakdown and service. Where routes tie, any of them will do."""
    if capacities(instance, parameters) is not None:
        check_loads(result, instance, parameters)
        return
    d, at, scenarios = instance.distance_matrix, instance.ids.index, instance.scenarios
    loads = [(result, 1, instance.nominal_flows)]
    if parameters.model != "deterministic":
        loads = [
            (row, share, share * flows)
            for row, share, flows in zip(
                result.scenarios, scenarios.probabilities, scenarios.flows, strict=True
            )
        ]
    routes = [
        cheapest(instance, parameters, result.hubs, row.arcs, row.allocation)[1]
        for row, _, _ in loads
    ]
    loads = [(row.arcs, share, flows) for row, share, flows in loads]
    flows = carried(parameters, np.array([each for _, _, each in loads]))
    apart = flows * (d > 0)

    def ends(measure):
        """The least and the most over the best routes, by load, origin and destination."""
        values = [np.array([np.where(r.is_best, measure(r), np.nan) for r in rs]) for rs in routes]
        return (np.array([end(each, axis=0) for each in values]) for end in (np.nanmin, np.nanmax))

    def check(found, measure, weights, add=np.sum):
        low, high = (add(each * weights) for each in ends(measure))
        assert low * (1 - 1e-9) - 1e-12 <= found <= high * (1 + 1e-9) + 1e-12

    assert [each.hub for each in result.hub_volumes] == result.hubs
    for each in result.hub_volumes:
        hub = at(each.hub)
        check(each.volume, lambda r, hub=hub: hub in r.path, flows)
    assert {each.arc for each in result.arc_volumes} == {a for arcs, _, _ in loads for a in arcs}
    for each in result.arc_volumes:
        arc = set(map(at, each.arc))
        check(each.volume, lambda r, arc=arc: arc in map(set, pairwise(r.path)), flows)

    breakdown, service = result.breakdown, result.service
    for position, name in enumerate(PARTS):
        check(getattr(breakdown, name), lambda r, i=position: r.parts[i], flows)
    assert breakdown.hubs == pytest.approx(hub_cost(instance, parameters, result.hubs))
    running = sum(share * arc_cost(instance, parameters, arcs) for arcs, share, _ in loads)
    assert breakdown.arcs == pytest.approx(running)
    assert sum(vars(breakdown).values()) == pytest.approx(result.cost, rel=1e-9)

    shares = flows / (flows.sum() or 1)
    check(service.distance, lambda r: r.length, flows)
    check(service.late_flow, lambda r: r.late, flows)
    check(service.direct_share, lambda r: not r.path, shares)
    if parameters.promise is None:
        assert service.on_time_share is None
    else:
        check(1 - service.on_time_share, lambda r: r.late, shares)
    if routes[0][0].hours is None or not flows.any():
        assert service.mean_hours is service.worst_hours is None
    else:
        check(service.mean_hours, lambda r: r.hours, shares)
        check(service.worst_hours, lambda r: r.hours, flows > 0, np.max)
    if apart.any():
        straight = np.where(d > 0, d, 1)
        check(service.mean_detour, lambda r: r.length / straight, apart / apart.sum())
        check(service.worst_detour, lambda r: r.length / straight, apart > 0, np.max)
    else:
        assert service.mean_detour is service.worst_detour is None
