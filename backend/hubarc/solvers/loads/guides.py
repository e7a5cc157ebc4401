"""Which lanes a search should start with.

Placing flows one by one sends too much over trunks: a lane to a far hub pays only once many small
flows share it, and no short search finds hundreds of such lanes. A guide opens them beforehand.
"""

import numpy as np

from hubarc.problem.arrays import Flags, Floats
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.loads.search import Search

USUAL_SHARE = 0.45

_THINNING = (0.1, 0.2, 0.3, USUAL_SHARE)
_DIRECT_SHARE = 0.7


def by_vehicles(problem: LoadProblem, vehicles: Floats, share: float = USUAL_SHARE) -> Flags:
    """Return the lanes with this share of a vehicle, the trunks, and each place's busiest."""
    feeding = vehicles * problem.feeds
    is_busiest = (feeding >= feeding.max(axis=1)[:, None]) | (feeding >= feeding.max(axis=0))
    is_trunk = problem.is_hub[:, None] & problem.is_hub
    return np.asarray((vehicles >= share) | is_trunk | (is_busiest & problem.feeds))


def by_thinning(search: Search, control: Control) -> Flags:
    """Start with every lane of a hub, and in rounds drop those that draw little load."""
    problem, size = search.problem, search.problem.sizes.max()
    guide: Flags = problem.feeds | (problem.flows >= _DIRECT_SHARE * size)
    for share in _THINNING:
        if control.should_stop() or not search.build(guide):
            break
        loads = search.loads()
        loads = np.maximum(loads, loads.T) if problem.fleet.round_trips else loads
        guide = by_vehicles(problem, loads / size, share)
    return guide
