"""Each scenario's own optimum, C*(s), which regrets are measured from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from hubarc.choices import Stopped
from hubarc.problem import Futures, Network, Plan, Problem, Rules
from hubarc.problem.arrays import Floats
from hubarc.solvers.control import Control
from hubarc.solvers.quick_bound import lowest_costs
from hubarc.solvers.solution import ROUNDING, Solution, Solver, allowance, blur, excess
from hubarc.solving.fingerprints import fingerprint
from hubarc.solving.sharing import Value, share

PHASE = "Solving each scenario alone"
# A solve takes about this long, for each cell of its flow matrix, just to get started.
_LEAST_SECONDS_PER_CELL = 2e-7
# Float64 may hide a better network once its step is this share of all pairs at their median cost.
_HARMLESS = 1e-4
_PRIMING_SHARE = 0.3

Priming = Callable[[Problem, Control], tuple[Plan, object]]


@dataclass(frozen=True)
class Optimum:
    """A scenario's best known network and cost, and a lower bound on its optimum.

    It is `proven` to a share of the cost, which may not be enough for a small regret.
    """

    network: Network
    cost: float
    bound: float
    proven: bool
    stopped: Stopped | None = None

    def regret(self, cost: float) -> tuple[float, float]:
        """Return both ends of the regret of a cost, which are one where the proof is that close."""
        low = excess(cost, self.cost)
        doubt = blur(cost, low)
        if not doubt and self.cost - self.bound <= allowance(cost, low) / 2:
            return low, low
        return low - doubt if low > ROUNDING * cost else 0.0, cost - self.bound + doubt

    def or_better(self, network: Network, cost: float) -> "Optimum":
        """Take an allowed network that was found elsewhere, if it costs less."""
        if cost >= self.cost:
            return self
        return replace(self, network=network, cost=cost, bound=min(self.bound, cost))


def scenario_optima(
    futures: Futures,
    rules: Rules,
    solve: Solver,
    control: Control,
    *,
    start: Network | None = None,
    assisting: bool = False,
    prime: Priming | None = None,
) -> list[Optimum]:
    """Solve each future alone. Proven optima go to the ledger, and are taken from it.

    Each solve begins at `start`, which also stands in for those that there is no time for.
    With `prime` they begin at what that finds on their mean, if all have one pricer.
    """
    pricers, flows = futures.pricers, futures.flows

    @cache
    def unsolved() -> tuple[Floats, Floats]:
        assert start is not None
        return futures.costs((start,), strict=True), lowest_costs(futures, rules)

    def compute(position: int, part: Control) -> tuple[Value, bool]:
        problem = Problem.single(pricers[position], rules, flows[position])
        if start is None:
            solution = solve(problem, part)
        elif part.remaining() < _LEAST_SECONDS_PER_CELL * flows[0].size or part.cancelled():
            cost, bound = (float(each[position]) for each in unsolved())
            solution = Solution((start,), cost, bound, part.stop_reason() or "time_limit")
        else:
            solution = solve(problem, replace(part, start=(start,), primer=primer))
        (network,), proven = solution.plan, solution.is_proven(problem)
        value = {
            **network.to_values(),
            "cost": solution.objective,
            "bound": max(0.0, (solution.bound or 0.0) - _hidden(problem, solution)),
            "proven": proven,
            "stopped": solution.stopped,
        }
        return value, proven and solution.stopped is None and solution.objective < np.inf

    keys = [""] * len(flows)
    if control.ledger is not None:
        common = {pricer: fingerprint("optimum", pricer, rules) for pricer in set(pricers)}
        keys = [fingerprint(common[pricer], matrix) for pricer, matrix in futures]
    primer, ledger = None, control.ledger
    missing = (ledger is None or ledger.get(key) is None for key in keys)
    if prime and start and len(set(pricers)) == 1 and sum(missing) > 1:
        control.report(PHASE, done=0, total=len(keys))
        mean = Problem.single(pricers[0], rules, flows.mean(axis=0))
        (start,), primer = prime(mean, control.part(_PRIMING_SHARE, start=(start,)))
    values = share(keys, compute, control, PHASE, assisting=assisting, in_turn=primer is not None)
    return [
        Optimum(
            Network.of(each["hubs"], each["arcs"], each.get("allocation", ())),
            *(each[name] for name in ("cost", "bound", "proven", "stopped")),
        )
        for each in values
    ]


def _hidden(problem: Problem, solution: Solution) -> float:
    """Return how much cheaper a network may be than float64 shows, where giants hide the rest."""
    if not solution.is_proven(problem) or solution.objective == np.inf:
        return 0.0
    costs = problem.flows[0] * problem.pricer.route_costs(solution.plan[0])
    costs, step = costs[costs > 0], np.spacing(solution.objective)
    is_coarse = len(costs) and step > _HARMLESS * len(costs) * np.median(costs)
    return 2 * ROUNDING * solution.objective if is_coarse else 0.0
