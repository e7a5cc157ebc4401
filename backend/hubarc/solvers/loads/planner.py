"""Shares a load plan's time and threads between the search, the bound and the program."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from hubarc.problem import Instance, Node, Parameters, Vehicle
from hubarc.problem.arrays import Flags, Floats
from hubarc.problem.fleet_settings import Fleet
from hubarc.problem.loading import Loading
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.loads import bound, guides
from hubarc.solvers.loads.best import Best, Planned
from hubarc.solvers.loads.direct import all_direct
from hubarc.solvers.loads.program import can_recombine, prove, recombine
from hubarc.solvers.loads.search import Search

# The search takes no longer than this, however much time it is given.
_SECONDS_A_PAIR = 0.1
_TRIAL_WORK_A_PAIR = 1_500
_BOUND_STEPS = 1_000
_MOST_PROVEN_PAIRS = 132
_MOST_BRED_PAIRS = 1_300
_PARENTS = 8
# Each thread holds a whole plan.
_MOST_SEARCHED_LANES = 2_000_000


def plan(problem: LoadProblem, control: Control) -> Planned:
    """Return the best plan within the time limit. There is a first one even with no time at all."""
    planner = _Planner(problem, Best(control, bound.at_full_vehicles(problem)))
    working = control.part(stop=planner.best.is_over)
    is_small = planner.pairs <= _MOST_PROVEN_PAIRS
    is_short = working.remaining() < _SECONDS_A_PAIR * planner.pairs
    planner.start(working.part(0.12), _TRIAL_WORK_A_PAIR * planner.pairs)
    if is_small:
        planner.prove(working.part(time_limit=min(1.0, working.remaining() / 10)))
    seconds = min(working.remaining(), _SECONDS_A_PAIR * planner.pairs)
    planner.climb(working.part(time_limit=seconds / 4))
    has_none = planner.best.found.cost == math.inf
    seconds = min(seconds, working.remaining()) * (0.25 if is_small else 0.7 if has_none else 1)
    planner.search(working.part(time_limit=seconds))
    if is_small or planner.best.found.cost == math.inf:
        planner.prove(working.part())
    elif has_none:
        planner.search(working.part(time_limit=min(seconds, working.remaining())))
    found = planner.best.found
    if found.is_proven:
        return replace(found, bound=min(found.bound, found.cost))
    # The program hands back a little of its time.
    is_short = is_short or working.remaining() < working.elapsed() / 10
    return replace(found, stopped=control.stop_reason() or ("time_limit" if is_short else None))


def sketch(problem: LoadProblem, control: Control, work: float) -> Planned:
    """Return a plan after so much search and no more, which makes it the same each time."""
    planner, timeless = _Planner(problem, Best(control, 0.0)), Control(seed=control.seed)
    timeless = replace(timeless, stop=control.should_stop)
    if (search := planner.start(timeless, work / 5)) is not None:
        search.anneal(timeless, planner.best.offer, work * 3 / 5)
    return replace(planner.best.found, stopped=control.stop_reason())


def warm_up() -> None:
    """Compile the kernels."""
    instance = Instance(tuple(Node(str(i), x=i, y=i % 2) for i in range(4)), np.ones((4, 4)))
    problem = LoadProblem.of(instance, Parameters(alpha=1), Fleet((Vehicle("A", 5, 1),)), [1])
    bound.climb(problem, sketch(problem, Control(), 100).cost, Control(), 1, lambda _: None)


class _Planner:
    """`_guide` is the one whose short trial did best, where None is to start unguided."""

    def __init__(self, problem: LoadProblem, best: Best) -> None:
        self.problem, self.best = problem, best
        self.pairs = int(np.count_nonzero(problem.flows))
        self._guide: Flags | None = None
        self._rank = math.inf, math.inf
        self._fractions: Floats | None = None
        self._pool: list[Loading] = []

    def start(self, control: Control, work: float) -> Search | None:
        """Make the first plans, with a guide and without. Return the search that leads."""
        problem = self.problem
        if problem.goes_direct[problem.flows > 0].all():
            self.best.offer(all_direct(problem))
        if not self.pairs:
            return None
        leader = Search(problem, control.seed)
        if not self._leads(leader, None, control.part(0.3), work):
            return None
        if control.should_stop():
            return leader
        guided = Search(problem, control.seed)
        guide = guides.by_thinning(guided, control)
        return guided if self._leads(guided, guide, control.part(), work) else leader

    def climb(self, control: Control) -> None:
        """Find the bound, and try its fractional vehicles as a guide."""
        if (first := self.best.found.loading) is None or not self.pairs:
            return
        problem, part = self.problem, control.part(0.8)
        self._fractions = bound.climb(problem, first.cost, part, _BOUND_STEPS, self.best.prove)
        if self._fractions is not None and not control.should_stop():
            guide, search = (
                guides.by_vehicles(problem, self._fractions),
                Search(problem, control.seed),
            )
            self._leads(search, guide, control.part(), _TRIAL_WORK_A_PAIR * self.pairs)

    def search(self, control: Control) -> None:
        """Let each thread make one long run, or if the program is small enough, many short ones."""
        problem = self.problem
        if control.should_stop() or self._rank[1] == math.inf:
            return
        most = _MOST_PROVEN_PAIRS if problem.whole_routes else _MOST_BRED_PAIRS
        breeds = self.pairs <= most and can_recombine(problem)
        threads = min(control.threads, max(1, _MOST_SEARCHED_LANES // problem.flows.size))

        def explore(number: int) -> None:
            own = replace(control, seed=(control.seed + 1 + number) % 2**31, threads=threads)
            search = Search(problem, own.seed)
            if breeds:
                self._breed(search, own)
            elif search.build(self._guide):
                search.anneal(own.part(), self.best.offer)

        with ThreadPoolExecutor(threads) as others:
            running = [others.submit(explore, number) for number in range(1, threads)]
            explore(0)
            for each in running:
                each.result()

    def prove(self, control: Control) -> None:
        """Solve the whole program, if it fits."""
        found = self.best.found
        start = found.loading if found.cost < math.inf else None
        self.best.offer(prove(self.problem, control, start, self.best.prove))

    def _leads(self, search: Search, guide: Flags | None, control: Control, work: float) -> bool:
        if not search.build(guide):
            return False
        rank = search.anneal(control, self.best.offer, work).rank
        if is_better := rank < self._rank:
            self._guide, self._rank = guide, rank
        return is_better

    def _breed(self, search: Search, control: Control) -> None:
        """Pool short runs. Each misses something else, so the program makes a better one of all."""
        whole, random = control.time_limit or 0.0, np.random.default_rng(control.seed)
        short, pool = whole * min(0.15, 0.035 * control.threads), self._pool
        while not control.should_stop():
            guide = self._guide
            if self._fractions is not None and random.random() < 0.7:
                shaken = self._fractions * random.uniform(0.6, 1.4, self._fractions.shape)
                guide = guides.by_vehicles(self.problem, shaken)
            if search.build(guide):
                part = control.part(time_limit=min(short, control.remaining()))
                pool.append(search.anneal(part, self.best.offer))
            if control.elapsed() < 0.27 * whole or (leader := self.best.found.loading) is None:
                continue
            ranks = np.argsort([each.cost for each in pool]).argsort()
            chosen = np.argsort(ranks + random.uniform(0, _PARENTS, len(ranks)))[: _PARENTS - 1]
            share = 1 if control.remaining() < 0.45 * whole else 0.5
            part = control.part(share, seed=int(random.integers(2**31)))
            if child := recombine([leader, *(pool[at] for at in chosen)], part):
                self.best.offer(child)
                pool += [child] * (child.cost < leader.cost)
