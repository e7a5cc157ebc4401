"""Prices chromosomes, in compiled code."""

from typing import NamedTuple

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.ga.chromosome import Layout, arcs_of, hub_count
from hubarc.solvers.kernels.jit import kernel, vector_kernel
from hubarc.solvers.kernels.tables import Tables


class Prices(NamedTuple):
    """The tables of `Tables`, and the pairs: an origin's run from `pair_starts[origin]`.

    The objective is the largest of factors · (costs − references) if `is_regret`, else their sum.
    """

    collect: Floats
    trunk: Floats
    deliver: Floats
    setup_costs: Floats
    length: float
    pair_starts: Ints
    destinations: Ints
    weights: Floats
    factors: Floats
    references: Floats
    is_regret: bool


def prices_of(problem: Problem, tables: Tables) -> Prices:
    """Gather what pricing needs, in arrays of one type so that the kernels compile once."""
    pairs, is_regret = problem.pairs, problem.goal == "regret"
    return Prices(
        tables.fares[0].collect,
        tables.fares[0].trunk,
        tables.fares[0].deliver,
        tables.setup_costs,
        tables.length,
        np.searchsorted(pairs.origins, np.arange(len(problem.pricer.distances) + 1)),
        pairs.destinations,
        pairs.flows,
        np.array(problem.regret_scales if is_regret else problem.probabilities, dtype=np.float64),
        np.array(problem.references, dtype=np.float64) * is_regret,
        is_regret,
    )


@kernel
def objective(genes: Ints, transport: Floats, layout: Layout, prices: Prices) -> float:
    """Price a chromosome, and leave each scenario's transport cost in `transport`."""
    for network in range(layout.networks):
        route(genes, network, transport, layout, prices)
    return objective_given(genes, transport, layout, prices)


@kernel
def objective_given(genes: Ints, transport: Floats, layout: Layout, prices: Prices) -> float:
    """Return the objective of a chromosome whose transport costs are known."""
    setup_cost, total, worst = 0.0, 0.0, -np.inf
    for place in range(hub_count(genes, layout)):
        setup_cost += prices.setup_costs[genes[place]]
    for scenario in range(len(transport)):
        excess = setup_cost + transport[scenario] - prices.references[scenario]
        total += prices.factors[scenario] * excess
        worst = max(worst, prices.factors[scenario] * excess)
    return worst if prices.is_regret else total


@vector_kernel
def route(genes: Ints, network: int, transport: Floats, layout: Layout, prices: Prices) -> None:
    """Route every pair over one network, and set the transport cost of the scenarios it serves."""
    count, arcs = hub_count(genes, layout), arcs_of(genes, layout)[network]
    size = prices.collect.shape[1]
    # No rows are sliced out here: counting references to them takes longer than the sums.
    # reach[hub, origin] is the least cost of getting to the hub, directly or over one arc.
    reach, places = np.empty((count, size)), np.empty(len(prices.trunk), dtype=np.int64)
    for place in range(count):
        places[genes[place]] = place
        for origin in range(size):
            reach[place, origin] = prices.collect[genes[place], origin]
    for column in range(layout.arc_count):
        for side in range(2):
            entry, hub = arcs[side, column], arcs[1 - side, column]
            place, fixed = places[hub], prices.trunk[entry, hub]
            for origin in range(size):
                over_arc = fixed + prices.collect[entry, origin]
                reach[place, origin] = min(reach[place, origin], over_arc)

    row, lengths = np.empty(size), np.empty(len(prices.destinations))
    for origin in range(size):
        first, last = prices.pair_starts[origin], prices.pair_starts[origin + 1]
        if first == last:
            continue
        # An index that cannot be negative lets the loops be vectorised.
        onwards = range(np.uint64(prices.destinations[first]), np.uint64(size))
        for destination in onwards:
            row[destination] = reach[0, origin] + prices.deliver[genes[0], destination]
        for place in range(1, count):
            hub, fixed = genes[place], reach[place, origin]
            for destination in onwards:
                row[destination] = min(row[destination], fixed + prices.deliver[hub, destination])
        for pair in range(first, last):
            lengths[pair] = row[prices.destinations[pair]]

    served = len(transport) // layout.networks
    for scenario in range(network * served, (network + 1) * served):
        total = 0.0
        for pair in range(len(lengths)):
            total += prices.weights[scenario, pair] * lengths[pair]
        transport[scenario] = prices.length * total
