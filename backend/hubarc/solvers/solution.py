"""What a method returns. Each method is a function `solve(problem, control) -> Solution`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from hubarc.choices import Stopped
from hubarc.problem import Plan, Problem
from hubarc.solvers.control import Control

# "Optimal" is proven to this share of the total cost.
PROOF_TOLERANCE = 1e-6
# What a method aims for. A regret's proof adds two such errors: its own and the scenario optima's.
METHOD_TOLERANCE = 4e-7
# A regret, or another difference of costs, must also be proven to this share of itself.
DIFFERENCE_TOLERANCE = 1e-3
# Pricing a network in float64 loses less than this share of its cost.
ROUNDING = 1e-14


def allowance(total: float, difference: float) -> float:
    """Return how far apart the ends of a difference of such totals may be, and count as one."""
    wanted = min(PROOF_TOLERANCE * total, DIFFERENCE_TOLERANCE * abs(difference))
    return max(wanted, ROUNDING * total)


def excess(cost: float, other: float) -> float:
    """Return how far a cost is above another. Tied networks may differ in their last bits."""
    return cost - other if cost - other > 2 * math.ulp(other) else 0.0


def blur(total: float, difference: float) -> float:
    """Return what rounding may have added to a difference that float64 cannot give closely enough.

    One that is no more than rounding is taken for a tie.
    """
    noise = ROUNDING * total
    return noise if noise < abs(difference) < noise / DIFFERENCE_TOLERANCE else 0.0


@dataclass(frozen=True)
class Solution:
    """An allowed plan, its `Problem.objective`, and a valid lower bound if the method has one.

    `stopped` says what kept the method from going on, where something did. A plan that breaks a
    hard promise or capacity has an infinite objective. An infinite bound proves that all do.
    """

    plan: Plan
    objective: float
    bound: float | None = None
    stopped: Stopped | None = field(default=None, compare=False)

    def is_proven(self, problem: Problem) -> bool:
        """Tell whether the bound has met the objective."""
        if math.isinf(self.objective):
            return self.bound == self.objective
        allowed = PROOF_TOLERANCE / 2 * problem.total_cost(self.objective)
        return self.bound is not None and self.objective - self.bound <= allowed


Solver = Callable[[Problem, Control], Solution]
