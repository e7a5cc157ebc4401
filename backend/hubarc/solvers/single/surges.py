"""The flows of the interval model that are dearest at a point.

Each pair takes a share of its surge, up to all of it, and the shares add up to at most the budget.
No plan costs more under such flows than its objective, so their linear costs are valid.
"""

from itertools import product

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.single.tables import Tables

# A pair's cost is estimated from this many hubs of each end.
_HUBS = 3


def surged_flows(tables: Tables, hubs: Ints, point: Floats) -> Floats:
    """Return a stack of one flow matrix. It is the dearest of all where each place has one hub."""
    (ways,), places = tables.routings, np.arange(tables.size)
    columns = np.argsort(-point, axis=1)[:, :_HUBS]
    shares = point[places[:, None], columns]
    shares = shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
    ends = [end for end in zip(hubs[columns].T, shares.T, strict=True) if end[1].any()]
    costs = np.zeros(tables.surges.shape)
    for (firsts, ours), (lasts, theirs) in product(ends, repeat=2):
        unit = np.minimum(ways.hub_costs(places, firsts, places, lasts), ways.direct)
        costs += np.outer(ours, theirs) * unit
    exposures = (tables.surges * costs).ravel()
    whole = min(int(tables.budget), len(exposures) - 1)
    order, taken = np.argpartition(-exposures, whole), np.zeros(len(exposures))
    taken[order[:whole]], taken[order[whole]] = 1, min(1, tables.budget - whole)
    return np.asarray(tables.flows + taken.reshape(costs.shape) * tables.surges)
