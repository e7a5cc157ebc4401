"""Primal-dual steps (Chambolle and Pock, 2011) on the linear relaxation of the path model."""

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.state import Choices, Counts, Iterate, Routes
from hubarc.solvers.jit import kernel
from hubarc.solvers.simd import Singles, load, maximum, minimum, spread, store, total, where_less
from hubarc.solvers.tables import FREE, IN, States


@kernel
def project(values: Floats, rates: Floats, states: States, least: float, most: float) -> None:
    """Move the free values to the nearest point of [0, 1] whose sum is from `least` to `most`."""
    shift, low, high, target = 0.0, -np.inf, np.inf, 0.0
    for attempt in range(60):
        amount = slope = 0.0
        lower_bend, upper_bend = -np.inf, np.inf
        for each in range(len(values)):
            if states[each] == FREE:
                value = values[each] - shift * rates[each]
                amount += min(1.0, max(0.0, value))
                slope += rates[each] if 0 < value < 1 else 0.0
            else:
                amount += states[each] == IN
        if attempt == 0:
            target = min(most, max(least, amount))
        if abs(amount - target) < 1e-6:
            break
        if amount > target:
            low = shift
        else:
            high = shift
        shift += (amount - target) / slope if slope > 0 else 0.0
        if not low < shift < high:
            if attempt == 0 or np.isinf(high - low):
                for each in range(len(values)):
                    if states[each] == FREE:
                        lower_bend = max(lower_bend, values[each] / rates[each])
                        upper_bend = min(upper_bend, (values[each] - 1) / rates[each])
                low, high = max(low, upper_bend), min(high, lower_bend)
            shift = (low + high) / 2
    for each in range(len(values)):
        moved = min(1.0, max(0.0, values[each] - shift * rates[each]))
        values[each] = moved if states[each] == FREE else states[each] == IN


@kernel
def take_steps(
    blocks: Blocks,
    counts: Counts,
    choices: Choices,
    iterate: Iterate,
    routes: Routes,
    scales: Singles,
    steps: int,
    tune: Floats,
    sums: Singles,
) -> None:
    price_rate, toll_rate, draw_rate = np.float32(tune[0]), np.float32(tune[1]), np.float32(tune[2])
    weights, shares = blocks.rough_weights, choices.shares
    hub_values, arc_values, starts = choices.hub_values, choices.arc_values, choices.layer_starts
    prices, cell_starts, cell_hubs, tolls, cell_draws, link_starts, _, link_draws = iterate
    caps, cell_costs, links, link_costs, hub_masses, arc_masses = routes
    hub_count, arc_count, count = len(hub_values), len(arc_values), weights.shape[1]
    loads, leading = sums[:hub_count], sums[hub_count : 2 * hub_count]
    hub_gains, arc_gains = sums[2 * hub_count : 3 * hub_count], sums[3 * hub_count :]
    row_costs = sums[3 * hub_count + arc_count :]
    floor = 1e-4 * hub_masses.max() + 1e-30
    hub_rates, arc_rates = tune[3] / (hub_masses + floor), tune[4] / (arc_masses + floor)
    share_rates, all_free = np.full(len(shares), tune[5]), np.zeros(len(shares), dtype=np.int8)
    opened, joined = np.empty(hub_count, np.float32), np.empty(arc_count, np.float32)
    mixing = np.empty(len(shares), np.float32)
    zero = spread(np.float32(0))
    for _ in range(steps):
        for row in range(3 * hub_count + arc_count + len(shares)):
            store(sums, row, zero)
        for hub in range(hub_count):
            opened[hub] = hub_values[hub]
        for arc in range(arc_count):
            joined[arc] = arc_values[arc]
        for row in range(len(shares)):
            mixing[row] = shares[row]
        for block in range(count):
            weight = zero
            for row in range(len(shares)):
                weight += mixing[row] * load(weights, row * count + block)
            scale = load(scales, block)
            eagerness, worth = draw_rate / scale, weight * scale * (1 / draw_rate)
            routed = spent = zero
            crowd = zero
            for link in range(link_starts[block], link_starts[block + 1]):
                link = np.uint32(link)
                capacity = joined[np.uint32(links[link, 0])]
                if capacity > 0:
                    first, last = links[link, 1], links[link, 2]
                    flow = minimum(load(link_draws, link), capacity)
                    routed += flow
                    crowd += where_less(zero, flow, 1.0, 0.0)
                    spent += flow * load(link_costs, link)
                    store(loads, first, load(loads, first) + flow)
                    store(loads, last, load(loads, last) + flow)
            toll_step = toll_rate * scale / (1.0 + tune[7] * crowd)
            for cell in range(cell_starts[block], cell_starts[block + 1]):
                hub = np.uint32(cell_hubs[np.uint32(cell)])
                flow, toll = minimum(load(cell_draws, cell), opened[hub]), load(tolls, cell)
                excess = load(loads, hub) + flow - opened[hub]
                routed += flow
                crowd += where_less(zero, flow, 1.0, 0.0)
                spent += flow * load(cell_costs, cell) + toll * excess
                raised = maximum(toll + toll_step * excess, zero)
                store(tolls, cell, raised)
                store(loads, hub, zero)
                store(leading, hub, raised + raised - toll)
            price = load(prices, block)
            spent += price * (1.0 - routed)
            raised = minimum(
                price + price_rate * scale * (1.0 - routed) / (1.0 + tune[6] * crowd),
                load(caps, block),
            )
            store(prices, block, raised)
            price = raised + raised - price
            for cell in range(cell_starts[block], cell_starts[block + 1]):
                hub = np.uint32(cell_hubs[np.uint32(cell)])
                flow, toll = minimum(load(cell_draws, cell), opened[hub]), load(leading, hub)
                draw = maximum(flow + eagerness * (price - toll - load(cell_costs, cell)), zero)
                store(cell_draws, cell, draw)
                gain = weight * toll + worth * maximum(draw - opened[hub], zero)
                store(hub_gains, hub, load(hub_gains, hub) + gain)
            for link in range(link_starts[block], link_starts[block + 1]):
                link = np.uint32(link)
                arc, first, last = np.uint32(links[link, 0]), links[link, 1], links[link, 2]
                surplus = (
                    price - load(leading, first) - load(leading, last) - load(link_costs, link)
                )
                flow = minimum(load(link_draws, link), joined[arc])
                draw = maximum(flow + eagerness * surplus, zero)
                store(link_draws, link, draw)
                gain = worth * maximum(draw - joined[arc], zero)
                store(arc_gains, arc, load(arc_gains, arc) + gain)
            if len(shares) > 1:
                for row in range(len(shares)):
                    cost = spent * load(weights, row * count + block)
                    store(row_costs, row, load(row_costs, row) + cost)

        setup_factor = setup_cost = 0.0
        for row in range(len(shares)):
            setup_factor += shares[row] * blocks.setup_factors[row]
        for hub in range(hub_count):
            setup_cost += blocks.setup_costs[hub] * hub_values[hub]
            gain = total(load(hub_gains, hub)) - setup_factor * blocks.setup_costs[hub]
            hub_values[hub] += hub_rates[hub] * gain
        project(hub_values, hub_rates, choices.hub_states, counts.fewest_hubs, counts.most_hubs)
        for arc in range(arc_count):
            arc_values[arc] += arc_rates[arc] * total(load(arc_gains, arc))
        for layer in range(blocks.layers):
            part = slice(starts[layer], starts[layer + 1])
            project(arc_values[part], arc_rates[part], choices.arc_states[part], 0, counts.arcs)
        if len(shares) > 1:
            for row in range(len(shares)):
                cost = total(load(row_costs, row)) + blocks.setup_factors[row] * setup_cost
                shares[row] += share_rates[row] * (cost - blocks.offsets[row])
            project(shares, share_rates, all_free, 1, 1)
