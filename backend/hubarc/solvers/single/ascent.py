"""The kernel that raises the facility location bound, by the volume algorithm.

It only finds multipliers. `bound.py` says what they prove.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.kernels.jit import bare_kernel, kernel, vector_kernel

# What a cell costs that is not allowed, since infinity is slower to add.
BARRED = 1e200


class Location(NamedTuple):
    """A facility location problem. A *row* is a place in a layer, and `costs` are by hub and row.

    A hub's `own` place is barred there, and its cost is in `opening`. `loads` are by hub, scenario
    and place, and have no scenarios if there are no capacities. `highest` caps a scenario's prices.
    """

    costs: Floats
    opening: Floats
    own: Ints
    is_open: Flags
    max_hubs: int
    loads: Floats
    capacities: Floats
    highest: Floats
    scales: Floats


@kernel
def ascend(
    location: Location,
    target: float,
    steps: int,
    pace: float,
    best: Floats,
    point: Floats,
    prices: Floats,
) -> None:
    """Improve the rows' multipliers `best`.

    `point` gets the mean of the solutions, by hub and row, and `prices` those of capacity.
    """
    costs, opening, own, is_open, max_hubs, loads, capacities, highest, scales = location
    hubs, rows = costs.shape
    size = loads.shape[2]
    trial, direction, slope = best.copy(), np.zeros(rows), np.empty(rows)
    values, order = np.empty(hubs), np.arange(hubs)
    taken, reduced = np.empty((hubs, rows)), np.empty(rows)
    items = np.empty(size, np.int64)
    record, failures, weight, total = -np.inf, 0, 1.0, 0.0
    for step in range(steps + 1):
        is_last = step == steps or record >= target or pace < 1e-5
        if is_last:
            for row in range(rows):
                trial[row] = best[row]
        for hub in range(hubs):
            value = opening[hub]
            for row in range(own[hub], rows, size):
                value -= trial[row]
            gain = _gain(costs[hub], trial)
            if loads.shape[1] and (value + gain < 0 or is_open[hub] or is_last):
                for row in range(rows):
                    reduced[row] = costs[hub, row] - trial[row]
                gain = _fill(
                    reduced, loads[hub], own[hub], capacities[hub], highest,
                    items, taken[hub], prices[hub],
                )  # fmt: skip
            elif loads.shape[1]:
                taken[hub, 0] = -1
            values[hub] = value + gain
        if is_last:
            break
        _sort(order, values, is_open)
        value = 0.0
        for row in range(rows):
            value += trial[row]
            slope[row] = 1.0
        weight *= 1 + 4 / (step + 10)
        total += weight
        for position in range(min(max_hubs, hubs)):
            hub = order[position]
            if position and values[hub] >= 0 and not is_open[hub]:
                break
            value += values[hub]
            if not loads.shape[1] or taken[hub, 0] < 0:
                for row in range(rows):
                    taken[hub, row] = costs[hub, row] < trial[row]
            for row in range(own[hub], rows, size):
                taken[hub, row] = 1.0
            for row in range(rows):
                slope[row] -= taken[hub, row]
                point[hub, row] += weight * taken[hub, row]
        both = old = new = 0.0
        for row in range(rows):
            both += scales[row] * slope[row] * direction[row]
            old += scales[row] * direction[row] ** 2
            new += scales[row] * slope[row] ** 2
        if value > record:
            record, failures = value, 0
            if both >= 0:
                pace = min(2.0, 1.1 * pace)
            for row in range(rows):
                best[row] = trial[row]
        else:
            failures += 1
            if failures % 10 == 0:
                pace *= 0.66
        share = 1.0 if step == 0 else (old - both) / (old + new - 2 * both + 1e-300)
        share = 1.0 if step == 0 else max(0.02, min(0.2, share))
        norm = 0.0
        for row in range(rows):
            direction[row] += share * (slope[row] - direction[row])
            norm += scales[row] * direction[row] ** 2
        if norm < 1e-12:
            pace, norm = 0.0, 1.0
        length = pace * max(0.0, target - record) / norm
        for row in range(rows):
            trial[row] = best[row] + length * scales[row] * direction[row]
    for hub in range(hubs):
        for row in range(rows):
            point[hub, row] /= total


@bare_kernel
def _sort(order: Ints, values: Floats, is_open: Flags) -> None:
    """Put the open hubs first, and the rest by value. They are nearly in order already."""
    for position in range(1, len(order)):
        hub = order[position]
        for earlier in range(position - 1, -1, -1):
            other = order[earlier]
            if is_open[other] or (not is_open[hub] and values[other] <= values[hub]):
                break
            order[earlier], order[earlier + 1] = hub, other


@vector_kernel
def _gain(costs: Floats, multipliers: Floats) -> float:
    gain = 0.0
    for row in range(len(costs)):
        gain += min(0.0, costs[row] - multipliers[row])
    return gain


@bare_kernel
def _fill(
    reduced: Floats,
    loads: Floats,
    own: int,
    capacity: float,
    highest: Floats,
    items: Ints,
    taken: Floats,
    prices: Floats,
) -> float:
    """Price a hub's capacity in each scenario in turn, so that what still gains fits in it."""
    size, gain = loads.shape[1], 0.0
    for row in range(len(reduced)):
        taken[row] = reduced[row] < 0
    for s in range(len(loads)):
        first = s * size if len(reduced) > size else 0
        room, count, price, critical = capacity - loads[s, own], 0, 0.0, -1
        for place in range(size):
            if reduced[first + place] < 0 and loads[s, place] > 0:
                items[count] = place
                count += 1
        left, low, high = room, 0, count
        while low < high:
            pivot = items[(low + high) // 2]
            ratio = -reduced[first + pivot] / loads[s, pivot]
            items[(low + high) // 2], items[high - 1] = items[high - 1], pivot
            better, load = low, 0.0
            for position in range(low, high - 1):
                place = items[position]
                if -reduced[first + place] > ratio * loads[s, place]:
                    items[position], items[better] = items[better], place
                    better += 1
                    load += loads[s, place]
            if load > left:
                high, price = better, ratio
            elif load + loads[s, pivot] > left:
                price, critical, left = ratio, pivot, left - load
                break
            else:
                items[high - 1], items[better] = items[better], pivot
                low, left = better + 1, left - load - loads[s, pivot]
        if price > highest[s] or (room < 0 and highest[s] < np.inf):
            price, critical = highest[s], -1
        prices[s] = price
        gain -= price * room
        for place in range(size if price else 0):
            reduced[first + place] += price * loads[s, place]
            if place == critical:
                taken[first + place] *= left / loads[s, place]
            elif reduced[first + place] >= 0:
                taken[first + place] = 0.0
    for row in range(len(reduced)):
        gain += min(0.0, reduced[row])
    return gain
