"""Prices a network in float32, in microseconds. It steers searches and is never reported.

With reach[j, o] the cheapest way from origin o to hub j, directly or along arcs, a route costs
min over j of reach[j, o] + deliver[j, d]. That is p terms a pair, however many arcs there are.
Under a promise that route is taken as late, and `punctual` adds the routes that are not.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import inline_kernel, kernel
from hubarc.solvers.kernels.simd import (
    WIDTH,
    Singles,
    as_lanes,
    lane_array,
    load,
    minimum,
    spread,
    store,
    total,
)
from hubarc.solvers.kernels.tables import Tables
from hubarc.solvers.search.lateness import Promise, Ways, promise_of, punctual, ways_for
from hubarc.solvers.search.risk import protection, tail_mean


class Landscape(NamedTuple):
    """Scenario s has the value scales[s] · (cost under flows[s]) − offsets[s].

    The objective is the highest, or with `caps` the highest mixture. Each case has its own rows of
    legs and of `direct`, and `cases` has each scenario's. The `budget` dearest `surges` are added.
    Nodes are padded to whole lanes, and `flows[s]` sums to 1. Where `folded`, each (o, d) has been
    added to (d, o) and only the upper triangle is read. `direct` is empty if it is not allowed.
    """

    collect: Singles
    trunk: Singles
    deliver: Singles
    direct: Singles
    route_arcs: int
    promise: Promise
    setup_costs: Floats
    arc_costs: Floats
    flows: Singles
    flow_values: Floats
    scales: Floats
    offsets: Floats
    folded: bool
    cases: Ints
    setup_factors: Floats
    caps: Floats
    surges: Singles
    budget: float


class Scratch(NamedTuple):
    """One thread's working memory. `order` lists the scenarios, the latest worst first.

    `values` are by scenario, and under surges the pivot of `protection`.
    """

    reach: Singles
    before: Singles
    routes: Singles
    order: Ints
    ways: Ways
    values: Floats


def landscape_of(problem: Problem, tables: Tables, carried: Iterable[Floats]) -> Landscape:
    """Build the landscape of one network for all scenarios, between the tables' columns."""
    size = tables.fares[0].collect.shape[1]
    chunks = -(-size // WIDTH)
    flows = lane_array(len(problem.flows), chunks * WIDTH, chunks)
    flow_values = np.zeros(len(flows))
    for scenario, matrix in enumerate(carried):
        folded = np.triu(matrix) + np.tril(matrix, -1).T if problem.is_symmetric else matrix
        volume = folded.sum() or 1.0
        flows[scenario].reshape(chunks * WIDTH, -1)[:size, :size] = folded / volume
        flow_values[scenario] = volume * tables.length * tables.factors[scenario]
    surges, fullest = lane_array(0, chunks), flows
    if problem.surges is not None:
        surges = as_lanes(problem.pricer.carried(problem.surges) / volume, chunks * WIDTH)
        fullest = flows + surges
    if tables.has_one_fare:
        tables = replace(tables, fares=tables.fares[:1], cases=np.zeros_like(tables.cases))
    fares, has_direct = tables.fares, problem.pricer.rates.direct is not None
    direct = lane_array(len(fares) * has_direct, chunks * WIDTH, chunks)
    for lanes, each in zip(direct, fares, strict=False):
        lanes[:] = as_lanes(each.direct, chunks * WIDTH)
    is_mixed = problem.goal == "stochastic" or problem.tail > 0
    return Landscape(
        as_lanes(np.concatenate([each.collect for each in fares])),
        np.concatenate([each.trunk for each in fares], dtype=np.float32),
        as_lanes(np.concatenate([each.deliver for each in fares])),
        direct,
        tables.route_arcs,
        promise_of(problem, tables, fullest, flow_values),
        tables.setup_costs,
        tables.arc_costs,
        flows,
        flow_values,
        problem.regret_scales,
        problem.regret_scales * (problem.references - problem.setup_factors * tables.fixed_cost),
        bool(problem.is_symmetric),
        tables.cases,
        problem.setup_factors,
        problem.share_caps if is_mixed else np.zeros(0),
        surges,
        problem.budget,
    )


def scratch_for(landscape: Landscape, max_hubs: int) -> Scratch:
    """Allocate what `appraise` writes to."""
    scenarios, origins, chunks, _ = landscape.flows.shape
    reach, before = lane_array(2, max_hubs, chunks)
    ways = ways_for(landscape.promise, max_hubs, chunks)
    routes = lane_array(origins, chunks)
    return Scratch(reach, before, routes, np.arange(scenarios), ways, np.zeros(scenarios))


@kernel
def appraise(land: Landscape, scratch: Scratch, hubs: Ints, arcs: Ints, enough: float) -> float:
    """Return the objective, or any value over `enough` if it is higher. Arcs index `hubs`."""
    order, values, caps = scratch.order, scratch.values, land.caps
    setup_cost = 0.0
    for slot in range(len(hubs)):
        setup_cost += land.setup_costs[hubs[slot]]
    for arc in range(len(arcs)):
        setup_cost += land.arc_costs[hubs[arcs[arc, 0]], hubs[arcs[arc, 1]]]
    is_mixed = len(caps) > 0 and len(order) > 1
    routed, left, found = -1, 1.0, 0.0 if is_mixed else -np.inf
    for rank in range(len(order)):
        scenario = order[rank]
        if land.cases[scenario] != routed:
            routed = land.cases[scenario]
            _route(land, scratch, routed, hubs, arcs)
        worth = land.flow_values[scenario]
        cost = land.setup_factors[scenario] * setup_cost
        cost += worth * _transport(land.flows, scenario, scratch.routes, land.folded)
        value = land.scales[scenario] * cost - land.offsets[scenario]
        if len(land.surges):
            spare = (enough - value) / worth
            value += worth * protection(land.surges, scratch.routes, land.budget, values, spare)
        if is_mixed:
            # Any mixture is at most the highest.
            values[scenario], share = value, min(left, caps[scenario])
            left, found = left - share, found + share * value
        else:
            found = max(found, value)
        if found > enough:
            if not is_mixed:
                order[rank], order[rank // 2] = order[rank // 2], scenario
            return found
    return tail_mean(values, caps, order) if is_mixed else found


@inline_kernel
def _route(land: Landscape, scratch: Scratch, case: int, hubs: Ints, arcs: Ints) -> None:
    """Fill in what each pair's route costs in one case."""
    collect, deliver, base = land.collect, land.deliver, case * len(land.setup_costs)
    reach, before, routes, _, ways, _ = scratch
    origins, chunks = routes.shape[0], routes.shape[1]
    for slot in range(len(hubs)):
        for chunk in range(chunks):
            store(reach, slot * chunks + chunk, load(collect, (base + hubs[slot]) * chunks + chunk))
    for _ in range(min(land.route_arcs, len(hubs) - 1)):
        for row in range(len(hubs) * chunks):
            store(before, row, load(reach, row))
        for arc in range(len(arcs)):
            for side in range(2):
                first, last = arcs[arc, side], arcs[arc, 1 - side]
                trunk = land.trunk[base + hubs[first], hubs[last]]
                for chunk in range(chunks):
                    row = last * chunks + chunk
                    along = load(before, first * chunks + chunk) + trunk
                    store(reach, row, minimum(load(reach, row), along))

    # Four origins at a time share each load of `deliver`, and keep the processor's pipes full.
    for origin in range(0, origins, 4):
        group, lane = origin // WIDTH, origin % WIDTH
        for chunk in range(group if land.folded else 0, chunks):
            best_0 = best_1 = best_2 = best_3 = spread(np.float32(np.inf))
            for slot in range(len(hubs)):
                onward = load(deliver, (base + hubs[slot]) * chunks + chunk)
                best_0 = minimum(best_0, onward + reach[slot, group, lane])
                best_1 = minimum(best_1, onward + reach[slot, group, lane + 1])
                best_2 = minimum(best_2, onward + reach[slot, group, lane + 2])
                best_3 = minimum(best_3, onward + reach[slot, group, lane + 3])
            store(routes, origin * chunks + chunk, best_0)
            store(routes, (origin + 1) * chunks + chunk, best_1)
            store(routes, (origin + 2) * chunks + chunk, best_2)
            store(routes, (origin + 3) * chunks + chunk, best_3)

    if len(land.promise.late_costs):
        legs = collect, land.trunk, deliver
        punctual(land.promise, legs, land.route_arcs, land.folded, base, hubs, arcs, ways, routes)
    for row in range(origins * chunks if len(land.direct) else 0):
        direct = load(land.direct, case * origins * chunks + row)
        store(routes, row, minimum(load(routes, row), direct))


@inline_kernel
def _transport(flows: Singles, scenario: int, routes: Singles, folded: bool) -> float:
    origins, chunks, transport = routes.shape[0], routes.shape[1], 0.0
    for group in range(chunks):
        sums = spread(np.float32(0))
        for origin in range(group * WIDTH, (group + 1) * WIDTH):
            line = spread(np.float32(0))
            for chunk in range(group if folded else 0, chunks):
                row = origin * chunks + chunk
                line += load(flows, scenario * origins * chunks + row) * load(routes, row)
            sums += line
        transport += total(sums)
    return transport
