"""The best plan and bound so far, shared by a method's threads and told to the caller."""

import math
import threading

from hubarc.choices import Stopped, foremost
from hubarc.problem import Plan, Problem
from hubarc.solvers.control import Control
from hubarc.solvers.solution import Solution

SEARCHING = "Searching for a good network"
_REPORT_SECONDS = 0.05


class Incumbent:
    """Starts from the caller's plan, or from any allowed one, so that there is always an answer.

    Until some plan keeps a hard promise and capacities, it holds the one of least violation.
    """

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control = problem, control
        self._lock = threading.Lock()
        self._reported = -_REPORT_SECONDS
        self.phase = SEARCHING
        self.plan = control.start or (problem.rules.some_network(),) * problem.plan_size
        self.objective = problem.objective(self.plan)
        self._violation = self._violation_of(self.plan, self.objective)
        self.bound: float | None = None
        self.gave_up: Stopped | None = None
        self._seen = {self.plan}

    def offer(self, plan: Plan) -> bool:
        """Price an allowed plan, and keep it if it is the best yet."""
        if plan in self._seen:
            return False
        objective = self._problem.objective(plan)
        violation = self._violation_of(plan, objective) if math.isinf(self.objective) else 0.0
        with self._lock:
            self._seen.add(plan)
            if (objective, violation) >= (self.objective, self._violation):
                return False
            self.plan, self.objective, self._violation = plan, objective, violation
        self.report()
        return True

    def _violation_of(self, plan: Plan, objective: float) -> float:
        return self._problem.violation(plan) if math.isinf(objective) else 0.0

    def raise_bound(self, bound: float) -> None:
        """Record a bound that holds for every plan better than the best."""
        with self._lock:
            self.bound = bound if self.bound is None else max(self.bound, bound)
        if self._control.elapsed() - self._reported >= _REPORT_SECONDS:
            self.report()

    def solution(self) -> Solution:
        """Return the plan with its objective and bound."""
        with self._lock:
            bound = None if self.bound is None else min(self.bound, self.objective)
            plan, objective = self.plan, self.objective
        stopped = foremost([self.gave_up, self._control.stop_reason()])
        return Solution(plan, objective, bound, None if bound == objective else stopped)

    def report(self) -> None:
        """Tell the caller where things stand."""
        self._reported, best = self._control.elapsed(), self.solution()
        if math.isinf(best.objective):
            self._control.report(SEARCHING)
        else:
            self._control.report(self.phase, best.objective, best.bound, best.plan)
