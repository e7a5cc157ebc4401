"""The part of a quick pricing that finds the routes which keep a promise."""

from typing import NamedTuple

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import (
    WIDTH,
    Singles,
    any_less,
    as_lanes,
    lane_array,
    load,
    minimum,
    store,
    where_less,
)
from hubarc.solvers.kernels.tables import BARRED, Tables

# Ways past this many are overlooked, which can only make a network look worse.
_MOST_WAYS = 2_000


class Promise(NamedTuple):
    """The legs' hours, the most that a route may take, and what each pair pays if it takes more.

    Each case has its own rows of hours. `late_costs` is empty where nothing is late.
    """

    collect: Singles
    trunk: Singles
    deliver: Singles
    limit: float
    late_costs: Singles


class Ways(NamedTuple):
    """Room for the ways to the hubs: lanes of origins, and (last slot, earlier way to it) each."""

    costs: Singles
    hours: Singles
    links: Ints


def promise_of(problem: Problem, tables: Tables, flows: Singles, flow_values: Floats) -> Promise:
    """Pack the promise. A pair that breaks a hard one costs more than a whole network."""
    late_costs = lane_array(flows.shape[1] * tables.is_timed, flows.shape[2])
    late_costs[:] = tables.late_cost
    if problem.pricer.bars_late:
        hubs = min(problem.rules.max_hubs, 10)
        fixed = hubs * (tables.setup_costs.max() + hubs * tables.arc_costs.max())
        values = flows * flow_values[:, None, None, None]
        least = values.min(axis=0, where=values > 0, initial=np.inf)
        late_costs[:] = np.minimum((flow_values.max() + fixed) / least, BARRED)
    collect, trunk, deliver = map(
        np.concatenate, zip(*(f.hours for f in tables.fares), strict=True)
    )
    # Hours in float32 may be a little too high.
    limit = tables.limit * (1 + 2e-7)
    return Promise(
        as_lanes(collect), trunk.astype(np.float32), as_lanes(deliver), limit, late_costs
    )


def ways_for(promise: Promise, max_hubs: int, chunks: int) -> Ways:
    """Allocate what `punctual` writes to."""
    count = (max_hubs + _MOST_WAYS) * (len(promise.late_costs) > 0)
    costs, hours = lane_array(2, count, chunks, zeroed=False)
    return Ways(costs, hours, np.empty((count, 2), dtype=np.int64))


@kernel
def _find_ways(
    promise: Promise,
    collect: Singles,
    trunk: Singles,
    most: int,
    base: int,
    hubs: Ints,
    arcs: Ints,
    ways: Ways,
) -> int:
    """List the ways of up to `most` arcs that no earlier one beats in both cost and hours."""
    (costs, hours, links), chunks, count = ways, collect.shape[1], len(hubs)
    latest = np.arange(count)
    for slot in range(count):
        links[slot, 0], links[slot, 1] = slot, -1
        for chunk in range(chunks):
            row = (base + hubs[slot]) * chunks + chunk
            store(costs, slot * chunks + chunk, load(collect, row))
            store(hours, slot * chunks + chunk, load(promise.collect, row))
    first_new, limit = 0, promise.limit
    for _ in range(most):
        first_new, newest = count, range(first_new, count)
        for way in newest:
            here = links[way, 0]
            for arc in range(len(arcs)):
                if (arcs[arc, 0] != here and arcs[arc, 1] != here) or count == len(links):
                    continue
                there, is_useful = arcs[arc, 0] + arcs[arc, 1] - here, False
                leg = base + hubs[here], hubs[there]
                along, took = trunk[leg], promise.trunk[leg]
                for chunk in range(chunks):
                    clock = load(hours, way * chunks + chunk) + took
                    cost = where_less(
                        limit, clock, BARRED, load(costs, way * chunks + chunk) + along
                    )
                    other = latest[there] if any_less(cost, cost * 0.0 + 0.5 * BARRED) else -1
                    while other >= 0:
                        row = other * chunks + chunk
                        quicker = where_less(clock, load(hours, row), cost, BARRED)
                        cost = where_less(cost, load(costs, row), cost, quicker)
                        other = links[other, 1]
                    store(costs, count * chunks + chunk, cost)
                    store(hours, count * chunks + chunk, clock)
                    is_useful |= any_less(cost, cost * 0.0 + 0.5 * BARRED)
                if is_useful:
                    links[count, 0], links[count, 1] = there, latest[there]
                    latest[there] = count
                    count += 1
    return count


@kernel
def punctual(
    promise: Promise,
    legs: tuple[Singles, Singles, Singles],
    most_arcs: int,
    folded: bool,
    base: int,
    hubs: Ints,
    arcs: Ints,
    ways: Ways,
    routes: Singles,
) -> None:
    """Add the late cost to the cheapest routes, then take any in time that costs less.

    The case's legs start at the row `base`.
    """
    (collect, trunk, deliver), (costs, hours, links) = legs, ways
    count = _find_ways(promise, collect, trunk, most_arcs, base, hubs, arcs, ways)
    chunks, deliver_hours, late_costs = collect.shape[1], promise.deliver, promise.late_costs
    rows, own = np.empty(count + 1, dtype=np.int64), np.empty((count + 1, 2), dtype=np.float32)
    for origin in range(len(routes)):
        group, lane, found = origin // WIDTH, origin % WIDTH, 0
        for way in range(count):
            rows[found] = (base + hubs[links[way, 0]]) * chunks
            own[found, 0] = costs[way, group, lane]
            own[found, 1] = promise.limit - hours[way, group, lane]
            found += own[found, 0] < 0.5 * BARRED and own[found, 1] >= 0
        for chunk in range(group if folded else 0, chunks):
            best = load(routes, origin * chunks + chunk) + load(late_costs, origin * chunks + chunk)
            for way in range(found):
                cost, row = load(deliver, rows[way] + chunk) + own[way, 0], rows[way] + chunk
                best = minimum(
                    best, where_less(own[way, 1], load(deliver_hours, row), BARRED, cost)
                )
            store(routes, origin * chunks + chunk, best)
