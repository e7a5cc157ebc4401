"""Chooses the cells and links that the next steps work on, and carries the iterate over to them.

A row of `links` is (arc, tail state, head state, the hub that it reaches, how many links from here
on share its y). The head of a route's last link is one past the states.
"""

import numpy as np

from hubarc.solvers.exact.blocks import Blocks, mixed
from hubarc.solvers.exact.chains.centring import ROUGH_GRACE
from hubarc.solvers.exact.chains.graph import DEEPEST, Graph
from hubarc.solvers.exact.chains.survey import Survey, survey, unless_better
from hubarc.solvers.exact.state import Choices, Iterate, Routes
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
)
from hubarc.solvers.kernels.tables import IN, OUT

# λ stays below this, so that nothing that is barred can pay.
_HIGHEST = 1e10


@kernel
def select(
    blocks: Blocks,
    graph: Graph,
    choices: Choices,
    old: Iterate,
    new: Iterate,
    potentials: Singles,
    routes: Routes,
    scales: Singles,
    margins: tuple[float, float, float, float],
    is_joined: bool,
    first_block: int,
    last_block: int,
    seen: Survey,
) -> bool:
    """Keep these blocks' links that come within a margin of paying. Tell whether all fitted.

    As shares of a pair's scale, `margins` are how far λ may rise in a round, how far a level is
    expected to, how near to paying a link must be to count towards a mass, and how near to be kept
    on an arc that is idle.
    """
    collect, deliver, deliver_hours, alone, tolls, draws, onward, hours, levels = seen
    weights, trunk, shares = blocks.rough_weights, blocks.trunk, choices.shares
    hub_states, arc_ends, after = choices.hub_states, choices.arc_ends, graph.after
    trunk_hours, limit, late_cost = graph.trunk_hours, graph.limit * ROUGH_GRACE, graph.late_cost
    old_keys, old_draws, keys, link_draws = (
        old.link_keys,
        old.link_draws,
        new.link_keys,
        new.link_draws,
    )
    links, link_costs, arc_masses = routes.links, routes.link_costs, routes.arc_masses
    hubs, count, states = np.flatnonzero(hub_states != OUT), len(trunk), len(graph.ids)
    by_hub, hub_starts, earlier = graph.by_hub, graph.hub_starts, graph.ids // (count + 2)
    arc_values, state_hubs = choices.arc_values, graph.hubs
    linked, is_live = np.zeros(count, dtype=np.bool_), np.zeros(states, dtype=np.bool_)
    spellings = (count + 2) ** DEEPEST
    cell, link = np.int64(new.cell_starts[first_block]), np.int64(new.link_starts[first_block])
    zero = spread(np.float32(0))
    for block in range(first_block, last_block):
        layer, pairs = block // len(blocks.origins) % blocks.layers, block % len(blocks.origins)
        if cell + len(hubs) > len(new.cell_hubs):
            return False
        scale = load(scales, block)
        mass = mixed(weights, shares, block, zero) * scale
        survey(blocks, graph, old, hubs, block, seen)

        # No pair pays more than a route that is certain to exist.
        store(routes.caps, block, minimum(load(blocks.direct, pairs), _HIGHEST))
        cap = minimum(load(routes.caps, block), load(old.prices, block) + margins[0] * scale)
        for hub in hubs:
            if hub_states[hub] == IN:
                cap = minimum(cap, load(alone, hub))
                store(tolls, hub, zero)
            store(levels, hub, load(tolls, hub))
            store(draws, hub, zero)
            linked[hub] = False
        store(routes.caps, block, cap)
        price = minimum(load(old.prices, block), cap)
        store(new.prices, block, price)
        leeway, near = margins[1] * scale, margins[2] * scale
        within = minimum(load(old.prices, block) + near, cap)
        for known in range(old.cell_starts[block], old.cell_starts[block + 1]):
            store(draws, old.cell_hubs[known], load(old.cell_draws, known))
        for hub in hubs:
            is_live[hub] = any_less(load(collect, hub) + load(tolls, hub) + load(onward, hub), cap)
        for state in range(count, states):
            store(levels, state, load(potentials, block * potentials.shape[1] + state - count))
            lowest = load(levels, state) - leeway
            is_live[state] = any_less(lowest + load(onward, state_hubs[state]), cap)

        known, known_end = old.link_starts[block], old.link_starts[block + 1]
        for arc in range(choices.layer_starts[layer], choices.layer_starts[layer + 1]):
            if link + 2 * states > len(keys):
                return False
            is_idle = arc_values[arc] == 0 and not is_joined
            for side in range(2):
                here, there = np.uint32(arc_ends[arc, side]), np.uint32(arc_ends[arc, 1 - side])
                first_link, drawn = link, zero
                along, took = trunk[here, there], trunk_hours[here, there]
                arc_key = 2 * (np.int64(arc_ends[arc, 0]) * count + arc_ends[arc, 1]) + side
                for place in range(hub_starts[here], hub_starts[here + 1]):
                    state = int(by_hub[place])
                    if not is_live[state]:
                        continue
                    clock, cost = load(hours, state) + took, zero + along
                    if state < count:
                        cost += load(collect, here)
                        cost += unless_better(cost, clock, load(collect, there), load(hours, there))
                    paid = load(levels, state) + load(tolls, there)
                    for is_last in range(2):
                        head = states if is_last else np.int64(after[state, there])
                        if is_last:
                            rest, to_go = load(deliver, there), load(deliver_hours, there)
                            cost += rest + where_less(limit, clock + to_go, late_cost, 0.0)
                            cost += unless_better(
                                rest + along,
                                to_go + took,
                                load(deliver, here),
                                load(deliver_hours, here),
                            )
                            worth, close = price, within
                            ceiling = cap if state < count else cap + leeway
                        elif head >= 0 and is_live[head]:
                            worth = load(levels, head)
                            ceiling, close = worth + leeway, worth + near
                        else:
                            continue
                        if is_idle:
                            ceiling = minimum(ceiling, worth + margins[3] * scale)
                        if not any_less(paid + cost, ceiling):
                            continue
                        key = 2 * (arc_key * spellings + earlier[state]) + is_last
                        while known < known_end and old_keys[known] < key:
                            known += 1
                        is_known = known < known_end and old_keys[known] == key
                        store(link_draws, link, load(old_draws, known) if is_known else zero)
                        store(link_costs, link, cost)
                        keys[link], links[link, 0], links[link, 1] = key, arc, state
                        links[link, 2], links[link, 3] = head, there
                        link += 1
                        drawn = maximum(drawn, where_less(paid + cost, close, mass, zero))
                        linked[there] = True
                        linked[here] |= state < count
                if link > first_link:
                    links[first_link, 4] = link - first_link
                    arc_masses[arc] += total(drawn)
        new.link_starts[block + 1] = link

        for hub in hubs:
            if hub_states[hub] == IN:
                continue
            cost, toll = load(alone, hub), load(tolls, hub)
            if linked[hub] or any_less(cost, cap) or any_less(zero, toll):
                new.cell_hubs[cell] = hub
                store(routes.cell_costs, cell, cost)
                store(new.tolls, cell, toll)
                store(new.cell_draws, cell, load(draws, hub))
                drawn = where_less(cost, within, mass, zero)
                routes.hub_masses[hub] += total(where_less(zero, toll, mass, drawn))
                cell += 1
        new.cell_starts[block + 1] = cell
    return True
