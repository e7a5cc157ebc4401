"""Solves the relaxed problem, and settles the hubs and arcs whose reduced costs decide them."""

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.exact.state import Choices, Counts
from hubarc.solvers.jit import kernel
from hubarc.solvers.tables import FREE, IN, OUT, States


@kernel
def _cheapest(prices: Floats, states: States, least: int, most: int, flips: Floats) -> float:
    """Return the least sum of `least` to `most` prices, or infinity if the states forbid that.

    `flips` gets what it costs at least to force each free item the other way: positive for one
    left out, negative for one taken. Flips of one sign add up, as they share a threshold.
    """
    amount, free = 0.0, np.empty(len(prices), dtype=np.int64)
    free_count = 0
    for each in range(len(prices)):
        flips[each] = 0.0
        if states[each] == IN:
            amount, least, most = amount + prices[each], least - 1, most - 1
        elif states[each] == FREE:
            free[free_count] = each
            free_count += 1
    if most < 0 or least > free_count:
        return np.inf
    # Few are taken, so that picking them one by one beats a sort.
    taken, last_price, next_price = 0, -np.inf, np.inf
    while taken < free_count:
        best = taken
        for position in range(taken + 1, free_count):
            if prices[free[position]] < prices[free[best]]:
                best = position
        if taken == most or (taken >= least and prices[free[best]] >= 0):
            next_price = prices[free[best]]
            break
        free[taken], free[best] = free[best], free[taken]
        last_price = prices[free[taken]]
        amount, taken = amount + last_price, taken + 1
    displaced = max(last_price, 0.0) if taken < most else last_price
    replacement = min(next_price, 0.0) if taken > least else next_price
    for position in range(free_count):
        each = free[position]
        flips[each] = prices[each] - (replacement if position < taken else displaced)
    return amount


@kernel
def relax(
    counts: Counts,
    choices: Choices,
    hub_prices: Floats,
    arc_prices: Floats,
    hub_flips: Floats,
    arc_flips: Floats,
) -> float:
    """Return the cheapest choice of hubs and arcs at these prices, and fill in the flips.

    An arc that is left out pays for its two ends as well, and a hub that is taken for its arcs.
    """
    states, ends, starts = choices.hub_states, choices.arc_ends, choices.layer_starts
    amount = _cheapest(hub_prices, states, counts.fewest_hubs, counts.most_hubs, hub_flips)
    for layer in range(len(starts) - 1):
        part = slice(starts[layer], starts[layer + 1])
        amount += _cheapest(
            arc_prices[part], choices.arc_states[part], 0, counts.arcs, arc_flips[part]
        )
    return amount


@kernel
def settle(choices: Choices, hub_flips: Floats, arc_flips: Floats, room: float) -> float:
    """Rule out every choice that costs `room` or more. Return the least such cost.

    The result is minus infinity where nothing is left.
    """
    hub_states, arc_states, ends = choices.hub_states, choices.arc_states, choices.arc_ends
    least, to_close = np.inf, np.maximum(-hub_flips, 0.0)
    for arc in range(len(arc_states)):
        if arc_states[arc] != FREE:
            continue
        to_drop, to_take = max(-arc_flips[arc], 0.0), max(arc_flips[arc], 0.0)
        for side in range(2):
            to_close[ends[arc, side]] += to_drop
            to_take += max(hub_flips[ends[arc, side]], 0.0)
        if to_take >= room:
            arc_states[arc], least = OUT, min(least, to_take)
        elif to_drop >= room:
            arc_states[arc], least = IN, min(least, to_drop)
    for hub in range(len(hub_states)):
        if hub_states[hub] != FREE:
            continue
        if hub_flips[hub] >= room:
            hub_states[hub], least = OUT, min(least, hub_flips[hub])
        elif to_close[hub] >= room:
            hub_states[hub], least = IN, min(least, to_close[hub])
    return least


@kernel
def propagate(counts: Counts, choices: Choices) -> bool:
    """Draw the consequences of the states, and tell whether some network still obeys them."""
    hub_states, arc_states, ends = choices.hub_states, choices.arc_states, choices.arc_ends
    for arc in range(len(arc_states)):
        if arc_states[arc] == IN:
            for side in range(2):
                if hub_states[ends[arc, side]] == OUT:
                    return False
                hub_states[ends[arc, side]] = IN
    if not _fill(hub_states, counts.fewest_hubs, counts.most_hubs):
        return False
    for arc in range(len(arc_states)):
        if hub_states[ends[arc, 0]] == OUT or hub_states[ends[arc, 1]] == OUT:
            arc_states[arc] = OUT
    for layer in range(len(choices.layer_starts) - 1):
        part = slice(choices.layer_starts[layer], choices.layer_starts[layer + 1])
        if not _fill(arc_states[part], 0, counts.arcs):
            return False
    return True


@kernel
def _fill(states: States, least: int, most: int) -> bool:
    """Settle the free items where the count leaves no choice. Tell whether it can be met."""
    taken = possible = 0
    for state in states:
        taken, possible = taken + (state == IN), possible + (state != OUT)
    if taken == most or possible == least:
        for each in range(len(states)):
            if states[each] == FREE:
                states[each] = OUT if taken == most else IN
    return taken <= most and possible >= least


@kernel
def shortlist(choices: Choices, order: Ints, quota: int, per_hub: int) -> Ints:
    """Return the arcs in use, and by `order` each layer's first `quota` and each hub's first few."""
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
