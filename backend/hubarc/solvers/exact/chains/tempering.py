"""Makes a useful bound of multipliers that have not settled.

Until they do, thousands of arcs earn more than they cost, and the bound counts every one. But with
no tolls or charges at all, each pair can still be priced at its cheapest conceivable route. Any
mixture of the two sets of multipliers is valid, and the bound is concave in it.
"""

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.fixing import relax
from hubarc.solvers.exact.state import Choices, Counts

# The shares of the multipliers that are tried, until the bound falls.
_KEPT = (1 - 0.002 * 1.6 ** np.arange(14)).tolist()


def floors(blocks: Blocks, prices: Floats) -> Floats:
    """Return each row's revenue at these prices, by pair and case or for all cases."""
    if not prices.size:
        return np.zeros(len(blocks.offsets))
    weights = blocks.weights.reshape(len(blocks.weights), -1, prices.shape[1])
    by_case = np.einsum("rcp,cp->cr", weights, np.broadcast_to(prices, weights.shape[1:]))
    return np.asarray(by_case.reshape(len(blocks.offsets), -1).sum(axis=1))


def temper(
    blocks: Blocks,
    counts: Counts,
    choices: Choices,
    floors: Floats,
    revenue: float,
    hub_prices: Floats,
    arc_prices: Floats,
) -> float:
    """Set the prices to those of the best mixture, and return its revenue."""
    factor = choices.shares @ blocks.setup_factors
    flips = np.empty_like(hub_prices), np.empty_like(arc_prices)
    given = revenue, hub_prices, arc_prices
    bare = choices.shares @ floors, factor * blocks.setup_costs, factor * choices.arc_costs
    best, chosen = revenue + relax(counts, choices, hub_prices, arc_prices, *flips), given
    for kept in _KEPT:
        income, hubs, arcs = (kept * a + (1 - kept) * b for a, b in zip(given, bare, strict=True))
        if (bound := income + relax(counts, choices, hubs, arcs, *flips)) <= best:
            break
        best, chosen = bound, (income, hubs, arcs)
    revenue, hub_prices[:], arc_prices[:] = chosen
    return revenue
