"""What must leave or enter a set of places needs whole vehicles.

With D to cross and a type that holds Q, let f be the fraction of D / Q. Rounding gives

    Σ_t (⌊Q_t / Q⌋ + min(1, fraction of Q_t / Q over f)) · vehicles of type t  ≥  ⌈D / Q⌉
"""

import numpy as np

from hubarc.problem.arrays import Floats

# The flow is taken to be this much less, so that no load which fits within rounding is cut off.
_SLACK = 1e-7


def rounded(crossing: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Return `weights[set, divisor, type]` and `least[set, divisor]` for each crossing flow."""
    loads = crossing[:, None] * (1 - _SLACK) / sizes
    least = np.ceil(loads)
    fraction = np.maximum(loads - least + 1, 1e-12)
    ratios = sizes / sizes[:, None]
    weights = np.floor(ratios) + np.minimum(1, ratios % 1 / fraction[..., None])
    return np.minimum(weights, least[..., None]), least
