"""The Lagrangian function over the graph of states, in float64 and over every open arc.

As in `exact.bound`, a pair has a price λ and tolls u ≥ 0, and u covers the routes through one hub.
It also has a *level* π for each state, which for a first hub is O_i + u_i, and otherwise is any
number at all. The arc from i to j, taken from a state s at i, gains

    on the way to state t   π_t − π_s − trunk_ij − u_j
    as a route's last       λ − π_s − trunk_ij − u_j − T_j − the late cost, if late

and in each direction is charged the largest of its gains and 0. Along any route the levels cancel,
so that its cost, tolls and charges add up to λ at least. Where all hubs are joined, λ is lowered in
place of the charges.

Two kinds of route need no charge: those that cost λ by `inward` or `onward` alone, and those whose
first or last arc saves neither money nor time, since the route without it is as good.
"""

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.exact.blocks import Blocks, mixed
from hubarc.solvers.exact.chains.graph import Exits, Graph
from hubarc.solvers.exact.chains.survey import Survey, survey, unless_better
from hubarc.solvers.exact.state import Choices, Iterate
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import (
    Singles,
    any_less,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
    where_less,
    widen,
)
from hubarc.solvers.kernels.tables import BARRED, OUT


@kernel
def add_prices(
    blocks: Blocks,
    graph: Graph,
    choices: Choices,
    exits: Exits,
    iterate: Iterate,
    potentials: Singles,
    joined_arcs: int,
    first_block: int,
    last_block: int,
    seen: Survey,
    hub_prices: Floats,
    arc_prices: Floats,
) -> float:
    """Add a range of blocks' terms to the prices, and return their Σ w·λ.

    `joined_arcs` is the most arcs of a route where all hubs are joined, and otherwise 0.
    """
    collect, deliver, deliver_hours, alone, tolls, inward, onward, hours, levels = seen
    weights, trunk, shares = blocks.weights, blocks.trunk, choices.shares
    after, trunk_hours, limit, late_cost = (
        graph.after,
        graph.trunk_hours,
        graph.limit,
        graph.late_cost,
    )
    hubs, count = np.flatnonzero(choices.hub_states != OUT), len(trunk)
    (starts, heads, arcs), by_hub, hub_starts = exits, graph.by_hub, graph.hub_starts
    live, may_end = np.empty(len(graph.ids), dtype=np.uint32), np.zeros(count, dtype=np.bool_)
    goes_on = graph.goes_on
    revenue, zero = 0.0, spread(0.0)
    for block in range(first_block, last_block):
        case, pairs = divmod(block, len(blocks.origins))
        weight = mixed(weights, shares, block, zero)
        price = minimum(widen(load(iterate.prices, block)), load(blocks.direct, pairs))
        survey(blocks, graph, iterate, hubs, block, seen)
        for state in range(count, len(graph.ids)):
            store(
                levels, state, widen(load(potentials, block * potentials.shape[1] + state - count))
            )
        for hub in hubs:
            toll = maximum(load(tolls, hub), price - load(alone, hub))
            hub_prices[hub] -= total(weight * toll)
            store(tolls, hub, toll)
            store(levels, hub, load(collect, hub) + toll)
            may_end[hub] = any_less(load(inward, hub) + toll + load(deliver, hub), price)
        # From here on these two hold the most that a route may have cost before a hub's toll: to
        # end there, and to go on.
        to_end, to_go_on = alone, inward
        for hub in hubs:
            store(to_end, hub, price - load(tolls, hub) - load(deliver, hub))
            highest = spread(-BARRED)
            for place in range(hub_starts[hub] + 1, hub_starts[hub + 1]):
                highest = maximum(highest, load(levels, by_hub[place]))
            store(to_go_on, hub, highest - load(tolls, hub))

        most_on = most_last = zero
        for here in hubs:
            found, lowest, lowest_on = 0, spread(np.inf), spread(np.inf)
            for place in range(hub_starts[here], hub_starts[here + 1]):
                level = load(levels, by_hub[place])
                if any_less(level + load(onward, here), price):
                    live[found], lowest = by_hub[place], minimum(lowest, level)
                    found += 1
                    if goes_on[by_hub[place]]:
                        lowest_on = minimum(lowest_on, level)
            node = case % blocks.layers * count + here
            for way_out in range(np.uint64(starts[node]), np.uint64(starts[node + (found > 0)])):
                there, on, last = heads[way_out], zero, zero
                along = trunk[here, there]
                best = maximum(load(to_end, there) - lowest, load(to_go_on, there) - lowest_on)
                if not any_less(spread(along), best):
                    continue
                took = trunk_hours[here, there]
                toll = load(tolls, there) + along
                budget, spare = price - toll, zero
                if may_end[there]:
                    rest, to_go = load(deliver, there), load(deliver_hours, there) + took
                    budget -= rest + unless_better(
                        rest + along, to_go, load(deliver, here), load(deliver_hours, here)
                    )
                    spare = limit - to_go
                for place in range(found):
                    state = live[place]
                    level, clock, target = (
                        load(levels, state),
                        load(hours, state),
                        after[state, there],
                    )
                    if state < count:
                        level += unless_better(
                            load(collect, here) + along,
                            clock + took,
                            load(collect, there),
                            load(hours, there),
                        )
                    if target >= 0:
                        on = maximum(on, load(levels, target) - toll - level)
                    if may_end[there]:
                        last = maximum(
                            last, budget - level - where_less(spare, clock, late_cost, 0.0)
                        )
                if any_less(zero, maximum(on, last)):
                    arc_prices[arcs[way_out]] -= total(weight * maximum(on, last))
                    most_on, most_last = maximum(most_on, on), maximum(most_last, last)
        if joined_arcs:
            price -= most_last + (joined_arcs - 1.0) * most_on
        revenue += total(weight * price)
    return revenue
