"""The prices of hub capacity, and their steps.

In each scenario a unit of flow pays a *levy* μ ≥ 0 at a hub whose capacity it uses, and the hub's
set-up cost falls by μ times its capacity. No levy is above the overflow cost. What is left is a
problem without capacities, whose bound is valid for any μ.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.exact.state import Choices
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import Singles, load, store, total


class Levies(NamedTuple):
    """By scenario and hub: the `values` μ, those already `built_in` to the routes' costs, and the
    `rooms`, which are the capacities as weights. A room is 0 where `highest` allows no levy.

    By scenario and state, `shifts` are what the next sweep adds to those costs, and `carried` the
    lanes in which it adds up the loads. Past a route's first hub they count `later` times.
    """

    values: Floats
    built_in: Floats
    rooms: Floats
    highest: Floats
    shifts: Singles
    carried: Singles
    later: np.float32
    pace: float
    scale: float


@kernel
def move_levies(levies: Levies, choices: Choices, sums: Singles) -> None:
    """Step the levies along a sweep's loads, and add their terms to its gains and costs."""
    values, built_in, rooms, highest, shifts, carried, _, pace, scale = levies
    (cases, hub_count), shares = values.shape, choices.shares
    for case in range(cases):
        row, cost = case % len(shares), 0.0
        for hub in range(hub_count):
            place = case * shifts.shape[1] + hub
            flow, room, old = total(load(carried, place)), rooms[case, hub], values[case, hub]
            store(carried, place, 0.0)
            offered = room * choices.hub_values[hub]
            step = pace * (scale + old) * (flow - offered) / (room + flow + 1e-30)
            values[case, hub] = min(highest[case, hub], max(0.0, old + step))
            ahead = 2 * values[case, hub] - old
            cost += (old - built_in[case, hub]) * flow - old * offered
            shifts[case, hub] = ahead - built_in[case, hub]
            sums[hub, 0] += shares[row] * ahead * room
        sums[hub_count + len(choices.arc_values) + row, 0] += cost
