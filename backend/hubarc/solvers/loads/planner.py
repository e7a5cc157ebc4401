"""Shares a load plan's time and threads between the search, the bound and the program."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from hubarc.choices import Stopped
from hubarc.problem import Instance, Node, Parameters, Vehicle
from hubarc.problem.fleet_settings import Fleet
from hubarc.problem.loading import Loading, Routing
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.loads import bound
from hubarc.solvers.loads.columns import every_way
from hubarc.solvers.loads.mixes import fitted
from hubarc.solvers.loads.program import Program
from hubarc.solvers.loads.search import Search
from hubarc.solvers.solution import PROOF_TOLERANCE

PLANNING = "Planning the loads"

# Past this, more time has not been seen to pay.
_SECONDS_A_PAIR = 0.1
_FIRST_WORK_A_PAIR = 3_000
_BOUND_STEPS = 1_500
_MOST_PROVEN_PAIRS = 132
_MOST_COLUMNS = 40_000
# Each thread holds a whole plan.
_MOST_SEARCHED_LANES = 2_000_000


@dataclass(frozen=True)
class Planned:
    """The best plan found, which may break a hard capacity, and a bound on those that do not.

    An infinite bound proves that they all do.
    """

    loading: Loading | None
    bound: float
    stopped: Stopped | None = None

    @property
    def cost(self) -> float:
        """What the plan costs, or infinity if it is not allowed."""
        return math.inf if self.loading is None or self.loading.violation else self.loading.cost

    @property
    def is_proven(self) -> bool:
        """Whether the bound has met the cost."""
        return self.bound >= self.cost * (1 - PROOF_TOLERANCE)


class _Best:
    """Keeps and reports the best plan and bound. Safe across threads."""

    def __init__(self, control: Control, floor: float) -> None:
        self.control, self.found = control, Planned(None, floor)
        self._lock = threading.Lock()

    def offer(self, loading: Loading | None) -> None:
        if loading is not None:
            rank = loading.rank
            with self._lock:
                if self.found.loading is None or rank < self.found.loading.rank:
                    self._become(replace(self.found, loading=loading))

    def prove(self, value: float) -> None:
        with self._lock:
            if value > self.found.bound:
                self._become(replace(self.found, bound=value))

    def is_over(self) -> bool:
        return self.found.is_proven or self.control.cancelled()

    def _become(self, found: Planned) -> None:
        self.found = found
        if found.cost < math.inf:
            self.control.report(PLANNING, found.cost, min(found.bound, found.cost))


def plan(problem: LoadProblem, control: Control) -> Planned:
    """Return the best plan within the time limit. There is a first one even with no time at all."""
    pairs = int(np.count_nonzero(problem.flows))
    best = _Best(control, bound.at_full_vehicles(problem))
    search = _started(problem, control, best)
    working = control.part(stop=best.is_over)
    if search is not None:
        search.anneal(working.part(0.05), best.offer, _FIRST_WORK_A_PAIR * pairs)
    is_short = working.remaining() < _SECONDS_A_PAIR * pairs
    if not working.should_stop():
        _improve(problem, working.part(), best, search)
    found = best.found
    if found.is_proven:
        return replace(found, bound=min(found.bound, found.cost))
    return replace(found, stopped=control.stop_reason() or ("time_limit" if is_short else None))


def sketch(problem: LoadProblem, control: Control, work: float) -> Planned:
    """Return a plan after so much search and no more, which makes it the same each time."""
    best = _Best(control, 0.0)
    if (search := _started(problem, control, best)) is not None:
        search.anneal(Control(stop=control.should_stop), best.offer, work)
    return replace(best.found, stopped=control.stop_reason())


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


def warm_up() -> None:
    """Compile the kernels."""
    instance = Instance(tuple(Node(str(i), x=i, y=i % 2) for i in range(4)), np.ones((4, 4)))
    problem = LoadProblem.of(instance, Parameters(alpha=1), Fleet((Vehicle("A", 5, 1),)), [1])
    bound.climb(problem, sketch(problem, Control(), 100).cost, Control(), 1, lambda _: None)


def _started(problem: LoadProblem, control: Control, best: _Best) -> Search | None:
    if problem.goes_direct[problem.flows > 0].all():
        best.offer(all_direct(problem))
    if not problem.flows.any():
        return None
    search = Search(problem, control.seed)
    if not search.build():
        return None
    best.offer(search.loading())
    return search


def _improve(problem: LoadProblem, control: Control, best: _Best, search: Search | None) -> None:
    """The first thread proves, and then searches as the others have from the start."""
    pairs = int(np.count_nonzero(problem.flows))
    columns = every_way(problem, _MOST_COLUMNS)
    is_small = pairs <= _MOST_PROVEN_PAIRS
    seconds = min(control.remaining() * (0.96 if columns else 1), _SECONDS_A_PAIR * pairs)
    searching = control.part(time_limit=seconds)
    threads = min(control.threads, max(1, _MOST_SEARCHED_LANES // problem.flows.size))

    def anneal(number: int) -> None:
        own = Search(problem, control.seed + number) if number else search
        if own is not None and (not number or own.build()):
            own.anneal(searching.part(), best.offer)

    def solve(part: Control, fixes_vehicles: bool = False) -> None:
        start = best.found.loading if best.found.cost < math.inf else None
        if columns is not None and not part.should_stop() and (start or not fixes_vehicles):
            found, floor = Program(problem, columns).solve(part, start, best.prove, fixes_vehicles)
            best.offer(found)
            best.prove(floor)

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(anneal, number) for number in range(1, threads)]
        if is_small:
            solve(control.part(0.1, time_limit=min(1.0, control.remaining() / 10)))
        if best.found.loading is not None:
            part = control.part(0.25 if threads == 1 else 0.6)
            bound.climb(problem, best.found.loading.cost, part, _BOUND_STEPS, best.prove)
        if is_small:
            searching = control.part(time_limit=min(seconds, control.remaining() / 2) / 3)
        anneal(0)
        if is_small or best.found.cost == math.inf:
            solve(control.part(0.97))
        for other in others:
            other.result()
    solve(control.part(), fixes_vehicles=True)
