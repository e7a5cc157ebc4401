"""The cheapest vehicles for a load: exactly for a plan, and as stairs for the search to look up."""

import math

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.loading import Loading, Routing
from hubarc.problem.loads import GRACE, LoadProblem
from hubarc.solvers.kernels.jit import kernel

STEP = np.dtype([("room", "f8"), ("trip", "f8"), ("distance", "f8")])

# With many types at nearly one rate, the best mix is a subset sum. The best by then is taken.
_MOST_TRIALS = 20_000
_BANDS = 48
_STEPS_A_VEHICLE = 16
_SPAN = 3


def fitted(problem: LoadProblem, routing: Routing, tiers: Ints | None = None) -> Loading:
    """Put the cheapest vehicles under the routes. `tiers` has the slowest allowed on each lane."""
    size = len(problem)
    needs = routing.loads(size).reshape(size, size)
    floors = np.zeros((size, size), np.int64) if tiers is None else tiers.reshape(size, size)
    if problem.fleet.round_trips:
        needs, floors = np.maximum(needs, needs.T), np.maximum(floors, floors.T)
    lanes = np.flatnonzero(needs)
    lengths = problem.lengths.ravel()[lanes]
    counts = cheapest(problem, needs.ravel()[lanes], lengths, floors.ravel()[lanes])
    return Loading(problem, routing, lanes, counts)


def cheapest(problem: LoadProblem, needs: Floats, lengths: Floats, tiers: Ints) -> Ints:
    """Return how many of each type carry each need most cheaply, with none below its tier."""
    costs = np.where(problem.tiers >= tiers[:, None], problem.trip_costs(lengths), np.inf)
    # Of types at one rate, as on a lane of no length, the largest is tried first.
    ties = np.broadcast_to(-problem.sizes, costs.shape)
    orders = np.ascontiguousarray(np.lexsort((ties, costs / problem.sizes)))
    counts, types = np.zeros(costs.shape, np.int64), len(problem.sizes)
    scratch = np.zeros(types, np.int64), np.zeros(types + 1), np.zeros(types + 1)
    _mix(needs * (1 - GRACE), costs, problem.sizes, orders, counts, *scratch)
    return counts


def stairs(problem: LoadProblem) -> tuple[Ints, np.ndarray]:
    """Sort lanes into bands of length. Return each lane's, and the steps by band and tier.

    A step is a mix that is the cheapest for its room at the band's middle length. Step 0 is the
    one vehicle with the best rate, which is added as often as a load above the last step needs.
    """
    lengths, tier_count = problem.lengths.ravel(), int(problem.tiers.max()) + 1
    band_count = _BANDS if len(problem.sizes) > 1 else 1
    marks = np.quantile(
        lengths[:: 1 + len(lengths) // 50_000], np.linspace(0, 1, 2 * band_count + 1)
    )
    bands = np.searchsorted(marks[2:-1:2], lengths)
    middles, tiers = np.repeat(marks[1::2], tier_count), np.tile(np.arange(tier_count), band_count)
    rates = problem.trip_costs(middles) / problem.sizes
    best = np.where(problem.tiers >= tiers[:, None], rates, np.inf).argmin(axis=1)
    mixes, size = [np.eye(len(problem.sizes), dtype=np.int64)[best]], problem.sizes[best]
    needs = np.full(len(best), problem.sizes.min() / 2)
    span = size * (_SPAN if band_count > 1 else 1)
    while True:
        mixes.append(cheapest(problem, needs, middles, tiers))
        rooms = mixes[-1] @ problem.sizes
        if (rooms >= span).all():
            break
        stride = np.maximum(rooms * (1 + 1e-6), needs + size / _STEPS_A_VEHICLE)
        needs = np.where(rooms >= span, needs, stride)
    figures = np.stack(mixes, axis=1) @ np.column_stack([problem.sizes, problem.tariffs])
    return bands, figures.view(STEP).reshape(band_count, tier_count, -1)


@kernel
def _mix(
    needs: Floats, costs: Floats, sizes: Floats, orders: Ints, best: Ints,
    counts: Ints, left: Floats, spent: Floats,
) -> None:  # fmt: skip
    """Branch on the types in order of rate, with the most of each first."""
    types = len(sizes)
    for lane in range(len(needs)):
        order, least, depth = orders[lane], np.inf, 0
        left[0], spent[0] = needs[lane], 0.0
        counts[0] = math.ceil(needs[lane] / sizes[order[0]]) + 1
        for _ in range(_MOST_TRIALS):
            counts[depth] -= 1
            kind = order[depth]
            rest = left[depth] - counts[depth] * sizes[kind]
            cost = spent[depth] + counts[depth] * costs[lane, kind]
            if rest <= 0:
                if cost < least:
                    least = cost
                    for position in range(types):
                        best[lane, order[position]] = counts[position] if position <= depth else 0
                continue
            after = order[min(depth + 1, types - 1)]
            hope = cost + rest * costs[lane, after] / sizes[after]
            if counts[depth] >= 0 and depth + 1 < types and hope < least:
                depth += 1
                left[depth], spent[depth] = rest, cost
                counts[depth] = math.ceil(rest / sizes[after]) + 1
            elif depth == 0:
                break
            else:
                depth -= 1
