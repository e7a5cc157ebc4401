"""The parts of a quick pricing that weigh the dearest scenarios, or the dearest surges."""

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import Singles, load, spread, total, where_less


@kernel
def tail_mean(values: Floats, caps: Floats, order: Ints) -> float:
    """Weigh the highest values by their caps, to 1 in all. Sort `order`, which nearly is."""
    for rank in range(1, len(order)):
        while rank and values[order[rank - 1]] < values[order[rank]]:
            order[rank - 1], order[rank] = order[rank], order[rank - 1]
            rank -= 1
    left, mean = 1.0, 0.0
    for scenario in order:
        share = min(left, caps[scenario])
        left, mean = left - share, mean + share * values[scenario]
    return mean


@kernel
def _above(surges: Singles, routes: Singles, pivot: float) -> tuple[float, float]:
    """Return the sum of the extra costs that are above a pivot, and their number."""
    origins, chunks, _ = surges.shape
    amount, zero = 0.0, spread(np.float32(0))
    counts = zero
    for origin in range(origins):
        line = zero
        for row in range(origin * chunks, (origin + 1) * chunks):
            extra = load(surges, row) * load(routes, row)
            line += where_less(zero + pivot, extra, extra, 0.0)
            counts += where_less(zero + pivot, extra, 1.0, 0.0)
        amount += total(line)
    return amount, total(counts)


@kernel
def protection(
    surges: Singles, routes: Singles, budget: float, pivots: Floats, enough: float
) -> float:
    """Add up the `budget` dearest extra costs, or return any value over `enough` if that is more.

    The budget's last lies between two pivots, and the mean of those between is the next. The first
    is `pivots[0]`, where the last call left it.
    """
    sure_sum = sure_count = wide_sum = wide_count = least = 0.0
    pivot = pivots[0]
    for _ in range(60):
        amount, count = _above(surges, routes, pivot)
        if count <= budget and pivot == 0:
            return amount
        if count <= budget:
            sure_sum, sure_count = amount, count
        else:
            wide_sum, wide_count = amount, count
        most = amount + (budget - count) * pivot
        pivot = max(0.0, (wide_sum - sure_sum) / (wide_count - sure_count)) if wide_count else 0.0
        least = sure_sum + (budget - sure_count) * pivot
        if least > enough:
            return least
        if most - least <= 1e-6 * most:
            break
    pivots[0] = pivot
    return least
