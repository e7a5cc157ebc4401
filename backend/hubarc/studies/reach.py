"""Finds the best network within so many changes of given hubs, with any method.

A change opens, closes or moves one hub. So k changes open at most k hubs, and close at most k.
No method knows that rule. This branches on which of the given hubs stay, and solves each branch
with those forced open, those that go forced closed, and no more hubs than k new ones would make.
A branch whose best network is within the changes is finished.
"""

import math
from dataclasses import dataclass, field, replace
from threading import Event

import numpy as np

from hubarc.choices import Method, Stopped, foremost
from hubarc.errors import InputError, NoNetworkError
from hubarc.problem import Instance, Parameters, Plan, Problem
from hubarc.solvers.control import Control, Progress
from hubarc.solvers.solution import METHOD_TOLERANCE
from hubarc.solving import methods
from hubarc.solving.optima import Optimum
from hubarc.studies import steps
from hubarc.studies.steps import Found

# Of the time that is left for a number of changes, what one branch may take.
_BRANCH_SHARE = 0.2


@dataclass(frozen=True)
class _Branch:
    """The plans that keep some hubs, drop others, and have at most so many."""

    kept: frozenset[int]
    dropped: frozenset[int]
    most_hubs: int

    def holds(self, plan: Plan) -> bool:
        hubs = set(plan[0].hubs)
        return self.kept <= hubs and not self.dropped & hubs and len(hubs) <= self.most_hubs

    def contains(self, other: "_Branch") -> bool:
        fits = other.most_hubs <= self.most_hubs
        return fits and self.kept <= other.kept and self.dropped <= other.dropped


@dataclass(frozen=True)
class _Outcome:
    """A branch's best known plan, and its bound: 0 if there is none, infinite if it has no plan.

    It `is_final` if more work would find nothing better.
    """

    plan: Plan | None
    bound: float
    is_final: bool
    stopped: Stopped | None = None


@dataclass
class Reach:
    """Keeps every branch and plan that it has seen, since more changes share many with fewer.

    `best` is the best with any number of changes. Regrets are measured from its `optima`.
    """

    instance: Instance
    parameters: Parameters
    method: Method
    hubs: frozenset[int]
    best: Found
    optima: list[Optimum] | None
    _seen: dict[_Branch, _Outcome] = field(default_factory=dict)
    _objectives: dict[Plan, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._problem = Problem.of(self.instance, self.parameters)
        if self.optima is not None:
            self._problem = self._problem.against(np.array([each.cost for each in self.optima]))
        whole = _Branch(frozenset(), frozenset(), self._problem.rules.max_hubs)
        self._note(whole, self.best)

    def changes(self, plan: Plan) -> int:
        """Return how many changes a plan is away."""
        own = set(plan[0].hubs)
        return max(len(own - self.hubs), len(self.hubs - own))

    def cheapest(self, changes: int) -> Plan | None:
        """Return the best plan seen within so many changes. Of equal ones it needs the fewest."""
        within = (plan for plan in self._objectives if self.changes(plan) <= changes)
        return min(within, key=lambda p: (self._objectives[p], self.changes(p)), default=None)

    def search(self, changes: int, control: Control) -> tuple[float, Stopped | None]:
        """Look for better plans. Return a bound on those within the changes, and what cut it.

        The bound means nothing if the method proves nothing.
        """
        waiting, bound, stopped = [self._branch(frozenset(), frozenset(), changes)], math.inf, None
        while waiting:
            branch = waiting.pop()
            outcome = self._outcome(branch, changes, control)
            plan, undecided = outcome.plan, self.hubs - branch.kept - branch.dropped
            is_cut_off = outcome.bound >= self._cutoff(changes)
            is_reached = plan is not None and self.changes(plan) <= changes
            if is_cut_off or is_reached or not undecided or control.should_stop():
                bound = min(bound, outcome.bound)
                if not is_cut_off:
                    stopped = foremost([stopped, outcome.stopped, control.stop_reason()])
                continue
            leaving, best = (
                undecided.difference(plan[0].hubs if plan else ()),
                self.cheapest(changes),
            )
            # Dropping first what the best so far drops leads straight to a good plan.
            hub = {min(leaving.difference(best[0].hubs if best else ()) or leaving)}
            waiting.append(self._branch(branch.kept | hub, branch.dropped, changes))
            waiting.append(self._branch(branch.kept, branch.dropped | hub, changes))
        return bound, stopped

    def _branch(self, kept: frozenset[int], dropped: frozenset[int], changes: int) -> _Branch:
        kept = self.hubs - dropped if len(dropped) == changes else kept
        most = min(self._problem.rules.max_hubs, len(self.hubs) - len(dropped) + changes)
        return _Branch(kept, dropped, most)

    def _cutoff(self, changes: int) -> float:
        """Return the bound at which a branch holds nothing better, but for the tolerance."""
        if (plan := self.cheapest(changes)) is None:
            return math.inf
        return self._objectives[plan] - self._tolerance(self._objectives[plan])

    def _tolerance(self, objective: float) -> float:
        return METHOD_TOLERANCE * min(self._problem.total_cost(objective), 1e3 * abs(objective))

    def _outcome(self, branch: _Branch, changes: int, control: Control) -> _Outcome:
        """Solve a branch, unless a wider one has settled it."""
        wider = [outcome for other, outcome in self._seen.items() if other.contains(branch)]
        bound = max(outcome.bound for outcome in wider)
        for outcome in wider:
            if outcome.is_final and outcome.plan is not None and branch.holds(outcome.plan):
                return replace(outcome, bound=bound)
        if bound < self._cutoff(changes) and not control.should_stop():
            self._solve(branch, self._cutoff(changes), control)
        own = self._seen.get(branch, _Outcome(None, 0.0, False))
        return replace(own, bound=max(bound, own.bound))

    def _solve(self, branch: _Branch, cutoff: float, control: Control) -> None:
        ids, asked, is_beaten = self.instance.ids, self.parameters, Event()

        def watch(progress: Progress) -> None:
            if progress.bound is not None and progress.bound >= cutoff:
                is_beaten.set()

        part = control.part(
            _BRANCH_SHARE, on_progress=watch, stop=lambda: is_beaten.is_set() or control.cancelled()
        )
        starts = filter(branch.holds, self._objectives)
        start = min(starts, key=self._objectives.__getitem__, default=None)
        try:
            narrower = replace(
                asked,
                hubs=branch.most_hubs,
                open=(*asked.open, *(ids[hub] for hub in sorted(branch.kept))),
                closed=(*asked.closed, *(ids[hub] for hub in sorted(branch.dropped))),
            )
            found = steps.improve(self.instance, narrower, self.method, part, start, self.optima)
        except InputError:
            # The wider problem was accepted, so it is these hubs that no network can have.
            self._seen[branch] = _Outcome(None, math.inf, True)
        except NoNetworkError as error:
            self._seen[branch] = _Outcome(None, 0.0, False, error.stopped)
        else:
            self._note(branch, found)

    def _note(self, branch: _Branch, found: Found) -> None:
        self._objectives[found.plan] = objective = self._problem.objective(found.plan)
        bound = (found.bound or 0.0) if methods.abilities(self.method).proves else objective
        self._seen[branch] = _Outcome(found.plan, bound, found.stopped is None, found.stopped)
