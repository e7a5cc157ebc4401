"""Moves the levels to where they charge no arc needlessly. The steps see too few arcs to do so.

A level need not be above what the best route from its state can afford, nor below what the best way
to it costs. If the second is higher, no route through the state pays, and the middle is best.
"""

import numpy as np

from hubarc.solvers.exact.blocks import Blocks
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
    where_less,
)
from hubarc.solvers.kernels.tables import BARRED, OUT

# A level that was never set.
UNSET = -BARRED
# Hours in float32 may be this much too high.
ROUGH_GRACE = 1 + 4e-7


@kernel
def centre(
    blocks: Blocks,
    graph: Graph,
    choices: Choices,
    exits: Exits,
    iterate: Iterate,
    potentials: Singles,
    scales: Singles,
    is_joined: bool,
    first_block: int,
    last_block: int,
    seen: Survey,
) -> None:
    """Centre a range of blocks' potentials. Joined hubs get the cost of the best way."""
    collect, deliver, deliver_hours, alone, tolls, inward, onward, hours, levels = seen
    trunk, trunk_hours, after, state_hubs = blocks.trunk, graph.trunk_hours, graph.after, graph.hubs
    limit, late_cost = graph.limit * ROUGH_GRACE, graph.late_cost
    hubs, count, states = np.flatnonzero(choices.hub_states != OUT), len(trunk), len(graph.ids)
    is_live, may_end = np.zeros(states, dtype=np.bool_), np.zeros(count, dtype=np.bool_)
    goes_on = graph.goes_on
    affordable, (starts, neighbours, _) = alone, exits
    for block in range(first_block, last_block):
        price, scale = load(iterate.prices, block), load(scales, block)
        first_hub = block // len(blocks.origins) % blocks.layers * count
        survey(blocks, graph, iterate, hubs, block, seen)
        for hub in hubs:
            toll = maximum(load(tolls, hub), price - load(alone, hub))
            store(tolls, hub, toll)
            store(levels, hub, load(collect, hub) + toll)
            may_end[hub] = any_less(load(inward, hub) + toll + load(deliver, hub), price)
        for state in range(count, states):
            store(levels, state, BARRED)

        for state in range(states):
            here, level = np.uint32(state_hubs[state]), load(levels, state)
            is_open = choices.hub_states[here] != OUT
            is_live[state] = is_open and any_less(level + load(onward, here), price)
            if not (is_live[state] and goes_on[state]):
                continue
            row = first_hub + here
            for place in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                there = neighbours[place]
                along, target = trunk[here, there], after[state, there]
                spent = level + along + load(tolls, there)
                if state < count:
                    clock = load(hours, state) + trunk_hours[here, there]
                    spent += unless_better(
                        load(collect, here) + along, clock, load(collect, there), load(hours, there)
                    )
                if target >= 0:
                    store(levels, target, minimum(load(levels, target), spent))

        for state in range(count, states):
            store(affordable, state, price - load(onward, state_hubs[state]))
        for state in range(states - 1, count - 1, -1):
            here, lowest = np.uint32(state_hubs[state]), load(levels, state)
            most = load(affordable, state)
            if is_live[state] and not is_joined:
                most, row = spread(np.float32(-BARRED)), first_hub + here
                for place in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                    there = neighbours[place]
                    if may_end[there]:
                        along, took = trunk[here, there], trunk_hours[here, there]
                        rest, to_go = (
                            load(deliver, there) + along,
                            load(deliver_hours, there) + took,
                        )
                        spent = rest + where_less(limit, load(hours, state) + to_go, late_cost, 0.0)
                        spent += unless_better(
                            rest, to_go, load(deliver, here), load(deliver_hours, here)
                        )
                        most = maximum(most, price - load(tolls, there) - spent)
                    if goes_on[state] and after[state, there] >= 0:
                        ahead = load(affordable, after[state, there])
                        most = maximum(most, ahead - trunk[here, there] - load(tolls, there))
            most = maximum(most, minimum(lowest, price) - scale - scale)
            store(affordable, state, most)
            row = block * potentials.shape[1] + state - count
            middle, old = minimum(0.5 * (lowest + most), price + scale), load(potentials, row)
            kept = where_less(old, 0.5 * UNSET, middle, minimum(maximum(old, lowest), most))
            store(potentials, row, where_less(lowest, most, lowest if is_joined else kept, middle))
