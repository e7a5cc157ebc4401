"""Chooses the cells and links that the next steps work on, and carries the iterate over to them."""

import numpy as np

from hubarc.problem.arrays import Ints
from hubarc.solvers.exact.blocks import Blocks, mixed
from hubarc.solvers.exact.state import Choices, Iterate, Routes
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import (
    Singles,
    any_less,
    gather,
    load,
    minimum,
    spread,
    store,
    total,
    where_less,
)
from hubarc.solvers.kernels.tables import IN, OUT

# As shares of a pair's scale: how far λ may rise in a round, and how near to paying a route must be
# to count towards a mass.
_MARGIN, _NEAR = 0.4, 0.125


@kernel
def shortlist(choices: Choices, order: Ints, quota: int, per_hub: int) -> Ints:
    """Keep the forced arcs, and by `order` each layer's first `quota` and each hub's first few."""
    starts, ends = choices.layer_starts, choices.arc_ends
    layer_of = np.empty(len(ends), dtype=np.int32)
    for layer in range(len(starts) - 1):
        layer_of[starts[layer] : starts[layer + 1]] = layer
    seen = np.zeros(len(starts) - 1, dtype=np.int64)
    degrees = np.zeros((len(starts) - 1, len(choices.hub_states)), dtype=np.int64)
    kept = np.zeros(len(ends), dtype=np.bool_)
    for arc in order:
        layer, first, last = layer_of[arc], ends[arc, 0], ends[arc, 1]
        is_wanted = (
            seen[layer] < quota or min(degrees[layer, first], degrees[layer, last]) < per_hub
        )
        if is_wanted or choices.arc_states[arc] == IN:
            kept[arc] = True
            seen[layer] += 1
            degrees[layer, first] += 1
            degrees[layer, last] += 1
    return np.flatnonzero(kept)


@kernel
def select(
    blocks: Blocks,
    choices: Choices,
    old: Iterate,
    new: Iterate,
    routes: Routes,
    scales: Singles,
    scratch: Singles,
) -> bool:
    """Keep the routes that come within a margin of paying. Tell whether they all fitted."""
    weights, trunk, shares = blocks.rough_weights, blocks.trunk, choices.shares
    hub_states, arc_ends, arc_states = choices.hub_states, choices.arc_ends, choices.arc_states
    collect, deliver, tolls, draws = scratch[0], scratch[1], scratch[2], scratch[3]
    linked = np.zeros(len(trunk), dtype=np.bool_)
    old_keys, old_draws = old.link_keys, old.link_draws
    keys, link_draws = new.link_keys, new.link_draws
    links, link_costs, arc_masses = routes.links, routes.link_costs, routes.arc_masses
    hubs, forced = np.flatnonzero(hub_states != OUT), np.flatnonzero(arc_states == IN)
    zero, barred = spread(np.float32(0)), spread(np.float32(1e6))
    per_layer, cell, link = len(blocks.origins), 0, 0
    for block in range(weights.shape[1]):
        layer, pairs = divmod(block, per_layer)
        first_arc, last_arc = choices.layer_starts[layer], choices.layer_starts[layer + 1]
        if cell + len(hubs) > len(new.cell_hubs) or link + 2 * (last_arc - first_arc) > len(keys):
            return False
        scale = load(scales, block)
        mass = mixed(weights, shares, block, zero) * scale

        # No pair pays more than a route that is certain to exist.
        store(routes.caps, block, load(blocks.direct, pairs))
        cap = minimum(load(routes.caps, block), load(old.prices, block) + _MARGIN * scale)
        for hub in hubs:
            store(collect, hub, gather(blocks.collect, hub, blocks.origins, pairs))
            store(deliver, hub, gather(blocks.deliver, hub, blocks.destinations, pairs))
            store(tolls, hub, zero)
            store(draws, hub, zero)
            linked[hub] = False
            if hub_states[hub] == IN:
                cap = minimum(cap, load(collect, hub) + load(deliver, hub))
        for taken in forced:
            if first_arc <= taken < last_arc:
                for side in range(2):
                    start, end = arc_ends[taken, side], arc_ends[taken, 1 - side]
                    cost = load(collect, start) + trunk[start, end] + load(deliver, end)
                    cap = minimum(cap, cost)
        store(routes.caps, block, cap)
        store(new.prices, block, minimum(load(old.prices, block), cap))
        within = minimum(load(old.prices, block) + _NEAR * scale, cap)
        for known in range(old.cell_starts[block], old.cell_starts[block + 1]):
            if hub_states[old.cell_hubs[known]] != IN:
                store(tolls, old.cell_hubs[known], load(old.tolls, known))
                store(draws, old.cell_hubs[known], load(old.cell_draws, known))

        known, known_end = old.link_starts[block], old.link_starts[block + 1]
        for arc in range(first_arc, last_arc):
            if arc_states[arc] == IN:
                continue
            for side in range(2):
                first, last = np.uint32(arc_ends[arc, side]), np.uint32(arc_ends[arc, 1 - side])
                inward, outward = load(collect, first), load(deliver, last)
                cost = inward + trunk[first, last] + outward
                alone = minimum(inward + load(deliver, first), load(collect, last) + outward)
                cost = where_less(cost, alone, cost, barred)
                tolled = cost + load(tolls, first) + load(tolls, last)
                if not any_less(tolled, cap):
                    continue
                key = 2 * (arc_ends[arc, 0] * len(trunk) + arc_ends[arc, 1]) + side
                while known < known_end and old_keys[known] < key:
                    known += 1
                is_known = known < known_end and old_keys[known] == key
                store(link_draws, link, load(old_draws, known) if is_known else zero)
                store(link_costs, link, cost)
                keys[link], links[link, 0], links[link, 1], links[link, 2] = key, arc, first, last
                link += 1
                drawn = where_less(tolled, within, mass, zero)
                arc_masses[arc] += total(drawn)
                linked[first] = linked[last] = True
        new.link_starts[block + 1] = link

        for hub in hubs:
            if hub_states[hub] == IN:
                continue
            cost, toll = load(collect, hub) + load(deliver, hub), load(tolls, hub)
            drawn = where_less(cost, within, mass, zero)
            if linked[hub] or any_less(cost, cap) or any_less(zero, toll):
                new.cell_hubs[cell] = hub
                store(routes.cell_costs, cell, cost)
                store(new.tolls, cell, toll)
                store(new.cell_draws, cell, load(draws, hub))
                routes.hub_masses[hub] += total(where_less(zero, toll, mass, drawn))
                cell += 1
        new.cell_starts[block + 1] = cell
    return True
