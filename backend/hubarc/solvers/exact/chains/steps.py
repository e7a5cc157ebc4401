"""Primal-dual steps as in `exact.steps`, on each pair's flow through the graph of states.

What enters a state must leave it, which its level sees to. A pair's links on one arc share that
arc's y: their draws are lowered by one amount until they fit, and that amount is the arc's gain.
Arcs with no y carry nothing, so only every few steps are their gains worked out. Nothing here is
trusted.
"""

import numpy as np

from hubarc.solvers.exact.blocks import Blocks, first_row
from hubarc.solvers.exact.chains.levies import Levies, move_levies
from hubarc.solvers.exact.state import Choices, Counts, Iterate, Routes
from hubarc.solvers.exact.steps import Rates, move_network
from hubarc.solvers.kernels.jit import bare_kernel, inline_kernel, kernel
from hubarc.solvers.kernels.simd import (
    Lanes,
    Singles,
    any_less,
    load,
    maximum,
    minimum,
    spread,
    store,
    where_less,
)
from hubarc.solvers.kernels.tables import IN

# The y of an arc that is certain. It limits nothing, so that λ does not rise above its routes.
_AMPLE = 1e6


@inline_kernel
def _overflow(draws: Singles, first: int, last: int, capacity: float) -> Lanes:
    """Return about how far the draws must fall for their positive parts to fit the capacity."""
    zero = top = spread(np.float32(0))
    for link in range(np.uint64(first), np.uint64(last)):
        top = maximum(top, load(draws, link))
    amount = maximum(top - capacity, zero)
    if last - first > 1 and any_less(zero, top) and capacity < _AMPLE:
        excess, sharing = zero - capacity, zero
        for link in range(np.uint64(first), np.uint64(last)):
            left = maximum(load(draws, link) - amount, zero)
            excess += left
            sharing += where_less(zero, left, 1.0, 0.0)
        amount += maximum(excess, zero) / maximum(sharing, 1.0)
    return amount


@inline_kernel
def _carry(levies: Levies, case: int, state: int, flow: Lanes) -> None:
    row = case * levies.shifts.shape[1] + state
    store(levies.carried, row, load(levies.carried, row) + flow)


@bare_kernel
def _sweep(
    weights: Singles,
    iterate: Iterate,
    potentials: Singles,
    routes: Routes,
    scales: Singles,
    rates: Rates,
    opened: Singles,
    joined: Singles,
    shares: Singles,
    is_full: bool,
    levies: Levies | None,
    first_block: int,
    last_block: int,
    sums: Singles,
) -> None:
    """Step λ, u, the levels and x. `sums` gets the gains by hub and arc, then the costs."""
    prices, cell_starts, cell_hubs, tolls, cell_draws, link_starts, _, link_draws = iterate
    caps, cell_costs, links, link_costs, _, _, costs = routes
    hub_count, count, stored = len(opened), weights.shape[1], potentials.shape[1]
    end = hub_count + stored
    arc_gains, row_costs = sums[hub_count:], sums[hub_count + len(joined) :]
    # By state: the flow out less the flow in, and the level a step ahead. By hub: load and toll.
    loads, leading = row_costs[len(shares) :], row_costs[len(shares) + end + 1 :]
    crowds = leading[end + 1 :]
    zero = spread(np.float32(0))
    for row in range(len(sums)):
        store(sums, row, zero)
    for block in range(first_block, last_block):
        cells = range(np.uint64(cell_starts[block]), np.uint64(cell_starts[block + 1]))
        scale, spent = load(scales, block), zero
        first = int(link_starts[block])
        while first < link_starts[block + 1]:
            capacity, last = joined[links[first, 0]], first + int(links[first, 4])
            if capacity > 0:
                amount = _overflow(link_draws, first, last, capacity)
                for link in range(np.uint64(first), np.uint64(last)):
                    flow = maximum(load(link_draws, link) - amount, zero)
                    store(link_draws, link, flow)
                    is_used = where_less(zero, flow, 1.0, 0.0)
                    for state in (links[link, 1], links[link, 2], links[link, 3]):
                        store(crowds, state, load(crowds, state) + is_used)
                    spent += flow * load(link_costs, link)
                    for state in (links[link, 1], links[link, 3]):
                        store(loads, state, load(loads, state) + flow)
                    store(loads, links[link, 2], load(loads, links[link, 2]) - flow)
            first = last
        routed = zero - load(loads, end)
        crowd = load(crowds, end)
        store(loads, end, zero)
        store(crowds, end, zero)
        for state in range(hub_count, end):
            row = block * stored + state - hub_count
            level = load(potentials, row)
            if not any_less(zero, load(crowds, state)):
                store(leading, state, level)
                continue
            excess = load(loads, state)
            level_step = rates.level * scale / (1.0 + rates.level_crowding * load(crowds, state))
            store(crowds, state, zero)
            spent += level * excess
            store(potentials, row, level + level_step * excess)
            store(leading, state, level + (level_step + level_step) * excess)
            store(loads, state, zero)
        for cell in cells:
            hub, toll = cell_hubs[cell], load(tolls, cell)
            flow = minimum(load(cell_draws, cell), opened[hub])
            excess = load(loads, hub) + flow - opened[hub]
            routed += flow
            crowd += where_less(zero, flow, 1.0, 0.0)
            spent += flow * load(cell_costs, cell) + toll * excess
            toll_step = rates.toll * scale / (1.0 + rates.toll_crowding * load(crowds, hub))
            store(crowds, hub, zero)
            stepped = maximum(toll + toll_step * excess, zero)
            store(tolls, cell, stepped)
            store(leading, hub, stepped + stepped - toll)
            store(loads, hub, zero)
        price = load(prices, block)
        price_step = rates.price * scale / (1.0 + rates.price_crowding * crowd)
        spent += price * (1.0 - routed)
        store(costs, block, spent)
        stepped = minimum(price + price_step * (1.0 - routed), load(caps, block))
        store(prices, block, stepped)
        price = stepped + stepped - price
        store(leading, end, price)

        weight, own_weight, base = zero, zero, first_row(weights, shares, block)
        for row in range(len(weights)):
            own_weight = load(weights, row * count + block)
            weight += shares[base + row] * own_weight
            store(row_costs, base + row, load(row_costs, base + row) + spent * own_weight)
        case = 0 if levies is None else block * len(levies.shifts) // count
        draw_step = rates.draw / scale
        worth = weight / draw_step
        for cell in cells:
            hub = cell_hubs[cell]
            flow, toll = minimum(load(cell_draws, cell), opened[hub]), load(leading, hub)
            gain = price - toll - load(cell_costs, cell)
            if levies is not None:
                gain -= levies.shifts[case, hub]
            draw = maximum(flow + draw_step * gain, zero)
            store(cell_draws, cell, draw)
            if levies is not None:
                _carry(levies, case, hub, own_weight * minimum(draw, opened[hub]))
            gain = weight * toll + worth * maximum(draw - opened[hub], zero)
            store(sums, hub, load(sums, hub) + gain)
        first = int(link_starts[block])
        while first < link_starts[block + 1]:
            arc, last = links[first, 0], first + int(links[first, 4])
            capacity, amount = joined[arc], zero
            if capacity == 0 and not is_full:
                first = last
                continue
            for link in range(np.uint64(first), np.uint64(last)):
                gain = load(leading, links[link, 2]) - load(leading, links[link, 1])
                gain -= load(leading, links[link, 3]) + load(link_costs, link)
                if levies is not None:
                    reached = levies.shifts[case, links[link, 3]]
                    gain -= levies.shifts[case, links[link, 1]] + levies.later * reached
                flow = load(link_draws, link) if capacity > 0 else zero
                draw = maximum(flow + draw_step * gain, zero)
                store(link_draws, link, draw)
                amount = maximum(amount, draw)
            if capacity > 0:
                amount = _overflow(link_draws, first, last, capacity)
                if levies is not None:
                    for link in range(np.uint64(first), np.uint64(last)):
                        flow = own_weight * maximum(load(link_draws, link) - amount, zero)
                        _carry(levies, case, links[link, 1], flow)
                        _carry(levies, case, links[link, 3], flow * levies.later)
            store(arc_gains, arc, load(arc_gains, arc) + worth * amount)
            first = last


@kernel
def sweep(
    blocks: Blocks,
    counts: Counts,
    choices: Choices,
    iterate: Iterate,
    potentials: Singles,
    routes: Routes,
    scales: Singles,
    rates: Rates,
    levies: Levies | None,
    step: int,
    first_block: int,
    last_block: int,
    sums: Singles,
) -> None:
    """Take one step in a range of blocks."""
    opened, mixing = choices.hub_values.astype(np.float32), choices.shares.astype(np.float32)
    joined = choices.arc_values.astype(np.float32)
    for arc in range(len(joined)):
        if counts.is_joined or choices.arc_states[arc] == IN:
            joined[arc] = _AMPLE
    _sweep(
        blocks.rough_weights, iterate, potentials, routes, scales, rates, opened, joined, mixing,
        step % rates.idle == 0, levies, first_block, last_block, sums,
    )  # fmt: skip


@kernel
def take_steps(
    blocks: Blocks,
    counts: Counts,
    choices: Choices,
    iterate: Iterate,
    potentials: Singles,
    routes: Routes,
    scales: Singles,
    rates: Rates,
    levies: Levies | None,
    steps: int,
    sums: Singles,
) -> float:
    """Step everything, and return the last step's estimate of the relaxation's optimum."""
    estimate = 0.0
    for step in range(steps):
        # A literal 0 would compile a second `sweep`, and leave the one that threads call cold.
        sweep(
            blocks, counts, choices, iterate, potentials, routes, scales, rates, levies, step,
            np.int64(0), len(scales), sums,  # type: ignore[arg-type]
        )  # fmt: skip
        if levies is not None:
            move_levies(levies, choices, sums)
        estimate = move_network(blocks, counts, choices, routes, rates, sums)
    return estimate
