"""Projection onto a box with a limit on the sum, in a diagonal metric."""

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.tables import FREE, IN, States


@kernel
def _top(tops: Floats | None, each: int) -> float:
    return 1.0 if tops is None else tops[each]


@kernel
def project(
    values: Floats, rates: Floats, states: States, least: float, most: float, tops: Floats | None
) -> None:
    """Set the free values to clip(value − shift·rate, 0, top), for a sum within the limits.

    Without `tops` each is 1.
    The sum falls with the shift, piecewise linearly: Newton's method finds it, inside a bracket.
    """
    low = high = shift = target = 0.0
    for each in range(len(values)):
        if states[each] == FREE:
            low = min(low, (values[each] - _top(tops, each)) / rates[each])
            high = max(high, values[each] / rates[each])
    for attempt in range(100):
        amount = slope = 0.0
        for each in range(len(values)):
            if states[each] == FREE:
                value = values[each] - shift * rates[each]
                amount += min(_top(tops, each), max(0.0, value))
                slope += rates[each] if 0 < value < _top(tops, each) else 0.0
            else:
                amount += states[each] == IN
        if attempt == 0:
            target = min(most, max(least, amount))
        if abs(amount - target) < 1e-6:
            break
        low, high = (shift, high) if amount > target else (low, shift)
        shift = shift + (amount - target) / slope if slope > 0 else np.inf
        if not low < shift < high:
            shift = (low + high) / 2
    for each in range(len(values)):
        moved = min(_top(tops, each), max(0.0, values[each] - shift * rates[each]))
        values[each] = moved if states[each] == FREE else states[each] == IN
