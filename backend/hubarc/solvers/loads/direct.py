"""The plan without hubs, which every other is shown beside."""

import numpy as np

from hubarc.problem.loading import Loading, Routing
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.loads.mixes import fitted


def all_direct(problem: LoadProblem) -> Loading:
    """Put every pair on its own lane, in the cheapest vehicles for its load and its lateness."""
    paths = np.argwhere(problem.flows > 0)
    routing, promise = Routing(paths, problem.flows[problem.flows > 0]), problem.promise
    slow = fitted(problem, routing)
    if promise is None or len(promise.paces) == 1:
        return slow
    in_time = promise.base.ravel()[:, None] * promise.paces <= promise.limit
    tiers = in_time.argmax(axis=1) * (problem.flows.ravel() > 0)
    fast = fitted(problem, routing, tiers)
    if promise.late_cost is None:
        return fast
    gains, size = np.zeros(problem.flows.size), len(problem)
    gains[slow.lanes] = slow.lane_costs - fast.lane_costs
    gains[paths @ (size, 1)] += promise.late_cost * routing.flows * (1.0 * slow.late - fast.late)
    gains += problem.fleet.round_trips * gains.reshape(size, size).T.ravel()
    return fitted(problem, routing, tiers * (gains > 0))
