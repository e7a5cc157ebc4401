"""Primal-dual steps (Chambolle and Pock, 2011) on the linear relaxation of the path model.

    min  Σ f_i·z_i + Σ_k w_k · Σ_r c_rk·x_rk
    Σ_r x_rk = 1   (λ_k)        Σ_{r through i} x_rk ≤ z_i   (u_ik)
    x_rk ≤ y_r on an arc, and x_rk ≤ z_r through one hub

One pass over the blocks moves λ and u along the residuals, then x along the reduced costs at the
extrapolated λ and u. What a route then draws above its y or z is the gain from more of that arc or
hub, and y and z follow their gains. For a regret or a tail, w mixes the scenarios, whose shares π
follow their regrets or costs. Nothing here is trusted: it only supplies multipliers to `bound`.
"""

from typing import NamedTuple

import numpy as np

from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.projection import project
from hubarc.solvers.exact.state import Choices, Counts, Iterate, Routes
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import (
    Singles,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
    where_less,
)


class Rates(NamedTuple):
    """Step sizes. Those of λ, u and the levels shrink with the routes that a pair is split over."""

    price: float
    toll: float
    draw: float
    hub: float
    arc: float
    share: float
    price_crowding: float
    toll_crowding: float
    level: float
    level_crowding: float
    idle: float


@kernel
def _sweep(
    weights: Singles,
    iterate: Iterate,
    routes: Routes,
    scales: Singles,
    rates: Rates,
    opened: Singles,
    joined: Singles,
    shares: Singles,
    sums: Singles,
) -> None:
    """Step λ, u and x. `sums` gets the gains by hub, then by arc, then the cost by scenario."""
    prices, cell_starts, cell_hubs, tolls, cell_draws, link_starts, _, link_draws = iterate
    caps, cell_costs, links, link_costs, _, _, costs = routes
    hub_count, count = len(opened), weights.shape[1]
    arc_gains, row_costs = sums[hub_count:], sums[hub_count + len(joined) :]
    loads, leading = row_costs[len(shares) :], row_costs[len(shares) + hub_count :]
    zero = spread(np.float32(0))
    for row in range(len(sums)):
        store(sums, row, zero)
    for block in range(count):
        # Unsigned indices spare each look-up the test for a negative one.
        cells = range(np.uint64(cell_starts[block]), np.uint64(cell_starts[block + 1]))
        own_links = range(np.uint64(link_starts[block]), np.uint64(link_starts[block + 1]))
        scale, routed, spent, crowd = load(scales, block), zero, zero, zero
        for link in own_links:
            capacity = joined[links[link, 0]]
            if capacity > 0:
                flow = minimum(load(link_draws, link), capacity)
                routed += flow
                crowd += where_less(zero, flow, 1.0, 0.0)
                spent += flow * load(link_costs, link)
                for hub in (links[link, 1], links[link, 2]):
                    store(loads, hub, load(loads, hub) + flow)
        toll_step = rates.toll * scale / (1.0 + rates.toll_crowding * crowd)
        for cell in cells:
            hub, toll = cell_hubs[cell], load(tolls, cell)
            flow = minimum(load(cell_draws, cell), opened[hub])
            excess = load(loads, hub) + flow - opened[hub]
            routed += flow
            crowd += where_less(zero, flow, 1.0, 0.0)
            spent += flow * load(cell_costs, cell) + toll * excess
            stepped = maximum(toll + toll_step * excess, zero)
            store(tolls, cell, stepped)
            store(leading, hub, stepped + stepped - toll)
            store(loads, hub, zero)
        price, price_step = (
            load(prices, block),
            rates.price * scale / (1.0 + rates.price_crowding * crowd),
        )
        spent += price * (1.0 - routed)
        store(costs, block, spent)
        stepped = minimum(price + price_step * (1.0 - routed), load(caps, block))
        store(prices, block, stepped)
        price = stepped + stepped - price

        weight = zero
        for row in range(len(shares)):
            own_weight = load(weights, row * count + block)
            weight += shares[row] * own_weight
            store(row_costs, row, load(row_costs, row) + spent * own_weight)
        draw_step = rates.draw / scale
        worth = weight / draw_step
        for cell in cells:
            hub = cell_hubs[cell]
            flow, toll = minimum(load(cell_draws, cell), opened[hub]), load(leading, hub)
            draw = maximum(flow + draw_step * (price - toll - load(cell_costs, cell)), zero)
            store(cell_draws, cell, draw)
            gain = weight * toll + worth * maximum(draw - opened[hub], zero)
            store(sums, hub, load(sums, hub) + gain)
        for link in own_links:
            arc, toll = (
                links[link, 0],
                load(leading, links[link, 1]) + load(leading, links[link, 2]),
            )
            flow = minimum(load(link_draws, link), joined[arc])
            draw = maximum(flow + draw_step * (price - toll - load(link_costs, link)), zero)
            store(link_draws, link, draw)
            store(arc_gains, arc, load(arc_gains, arc) + worth * maximum(draw - joined[arc], zero))


@kernel
def take_steps(
    blocks: Blocks,
    counts: Counts,
    choices: Choices,
    iterate: Iterate,
    routes: Routes,
    scales: Singles,
    rates: Rates,
    steps: int,
    sums: Singles,
) -> float:
    """Step everything, and return the last step's estimate of the relaxation's optimum."""
    estimate = 0.0
    for _ in range(steps):
        opened, joined = (
            choices.hub_values.astype(np.float32),
            choices.arc_values.astype(np.float32),
        )
        mixing = choices.shares.astype(np.float32)
        _sweep(blocks.rough_weights, iterate, routes, scales, rates, opened, joined, mixing, sums)
        estimate = move_network(blocks, counts, choices, routes, rates, sums)
    return estimate


@kernel
def move_network(
    blocks: Blocks, counts: Counts, choices: Choices, routes: Routes, rates: Rates, sums: Singles
) -> float:
    """Step z, y and the shares along a sweep's sums, and estimate the relaxation's optimum."""
    hub_values, arc_values, shares = choices.hub_values, choices.arc_values, choices.shares
    hub_count, arc_count = len(hub_values), len(arc_values)
    estimate = setup_factor = setup_cost = 0.0
    for hub in range(hub_count):
        setup_cost += blocks.setup_costs[hub] * hub_values[hub]
    for arc in range(arc_count):
        setup_cost += choices.arc_costs[arc] * arc_values[arc]
    for row in range(len(shares)):
        regret = blocks.setup_factors[row] * setup_cost - blocks.offsets[row]
        regret += total(load(sums, hub_count + arc_count + row))
        estimate += shares[row] * regret
        setup_factor += shares[row] * blocks.setup_factors[row]
        shares[row] = shares[row] + rates.share * regret if len(shares) > 1 else 1.0
    if len(shares) > 1:
        even, free = np.full(len(shares), rates.share), np.zeros(len(shares), np.int8)
        project(shares, even, free, 1.0, 1.0, blocks.share_caps)

    # An item that draws little flow has small gains, and so takes long steps.
    least_mass = 1e-4 * routes.hub_masses.max() + 1e-30
    paces = np.empty(max(hub_count, arc_count))
    for hub in range(hub_count):
        paces[hub] = rates.hub / (routes.hub_masses[hub] + least_mass)
        gain = total(load(sums, hub)) - setup_factor * blocks.setup_costs[hub]
        hub_values[hub] += paces[hub] * gain
    fewest, most = float(counts.fewest_hubs), float(counts.most_hubs)
    project(hub_values, paces, choices.hub_states, fewest, most, None)
    if counts.is_joined:
        return estimate
    for arc in range(arc_count):
        paces[arc] = rates.arc / (routes.arc_masses[arc] + least_mass)
        gain = total(load(sums, hub_count + arc)) - setup_factor * choices.arc_costs[arc]
        arc_values[arc] += paces[arc] * gain
    for layer in range(blocks.layers):
        part = slice(choices.layer_starts[layer], choices.layer_starts[layer + 1])
        fewest, most = float(counts.fewest_arcs), float(counts.arcs)
        project(arc_values[part], paces[part], choices.arc_states[part], fewest, most, None)
    return estimate
