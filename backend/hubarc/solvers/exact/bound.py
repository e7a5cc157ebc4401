"""The Lagrangian function, in float64 and over every open arc. Every bound comes from here.

For pair k of weight w, with O and T its legs to and from a hub, price λ and tolls u ≥ 0:

    λ_k  ← min(λ_k, the cost of going direct)
    u_ik ← max(u_ik, λ_k − O_ik − T_ik)
    hub_prices[i]  = f_i − Σ_k w_k · u_ik
    arc_prices[ij] = g_ij − Σ_k w_k · max(0, λ_k − u_ik − u_jk − O_ik − trunk_ij − T_jk)

An arc's route counts only where it beats the routes through each of its ends alone, which a
network with that arc also has. That holds in one direction at most, so the two can be added.
The result is valid for any λ and u: how they were found, in float32, does not matter.
"""

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.exact.blocks import Blocks, mixed
from hubarc.solvers.exact.state import Choices, Iterate
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import (
    gather,
    largest,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
    where_less,
    widen,
)
from hubarc.solvers.kernels.tables import OUT


@kernel
def add_prices(
    blocks: Blocks,
    choices: Choices,
    iterate: Iterate,
    first_block: int,
    last_block: int,
    scratch: Floats,
    hub_prices: Floats,
    arc_prices: Floats,
) -> float:
    """Add a range of blocks' terms to the prices, and return their Σ w·λ."""
    weights, trunk, shares = blocks.weights, blocks.trunk, choices.shares
    arc_ends, cell_hubs, kept_tolls = choices.arc_ends, iterate.cell_hubs, iterate.tolls
    collect, deliver, tolls, budgets = scratch[0], scratch[1], scratch[2], scratch[3]
    hubs = np.flatnonzero(choices.hub_states != OUT)
    best_budget, least_landing = np.empty(len(trunk)), np.empty(len(trunk))
    per_layer, revenue = len(blocks.origins), 0.0
    for block in range(first_block, last_block):
        layer, pairs = divmod(block, per_layer)
        weight = mixed(weights, shares, block, spread(0.0))
        price = minimum(widen(load(iterate.prices, block)), load(blocks.direct, pairs))
        revenue += total(weight * price)
        for hub in hubs:
            store(tolls, hub, 0.0)
        for cell in range(iterate.cell_starts[block], iterate.cell_starts[block + 1]):
            store(tolls, cell_hubs[cell], widen(load(kept_tolls, cell)))
        for hub in hubs:
            inward = gather(blocks.collect, hub, blocks.origins, pairs)
            outward = gather(blocks.deliver, hub, blocks.destinations, pairs)
            toll = maximum(load(tolls, hub), price - inward - outward)
            hub_prices[hub] -= total(weight * toll)
            store(collect, hub, inward)
            store(deliver, hub, outward)
            store(tolls, hub, toll)
            store(budgets, hub, price - toll - inward)
            best_budget[hub] = largest(price - toll - inward)
            least_landing[hub] = -largest(0.0 - toll - outward)
        for arc in range(choices.layer_starts[layer], choices.layer_starts[layer + 1]):
            for side in range(2):
                first, last = np.uint32(arc_ends[arc, side]), np.uint32(arc_ends[arc, 1 - side])
                along = trunk[first, last]
                if best_budget[first] - least_landing[last] <= along:
                    continue
                onward = load(deliver, last) + along
                gain = maximum(load(budgets, first) - load(tolls, last) - onward, 0.0)
                edge = minimum(
                    load(deliver, first) - onward,
                    load(collect, last) - load(collect, first) - along,
                )
                arc_prices[arc] -= total(weight * where_less(0.0, edge, gain, 0.0))
    return revenue
