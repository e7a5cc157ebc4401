"""A solve on OR-Tools: a first network, the reductions, then the path model in a child process."""

import math
from dataclasses import replace
from functools import cache

from hubarc.errors import SolverError
from hubarc.problem import Plan, Problem
from hubarc.solvers.control import Control, Progress
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.options import MethodOptions
from hubarc.solvers.paths import memory
from hubarc.solvers.paths.children import run_task
from hubarc.solvers.paths.routes import Scope, Size, estimated_size, layers_of
from hubarc.solvers.paths.task import Engine, News, Task
from hubarc.solvers.solution import METHOD_TOLERANCE, Solution

_NAMES = {"scip": "SCIP", "cp_sat": "CP-SAT"}
# A child that held a larger model than this is ended, to give the memory back.
_KEPT_BYTES = 200_000_000
# Where they can be slow, the last digits of a proof get this long, or as long as the proof took.
_SLIVER_SECONDS = 10.0
# A proof is given up after this many plans that only the engine's tolerance lets through.
_MOST_NEAR_MISSES = 50


def check(problem: Problem, options: MethodOptions, engine: Engine) -> None:
    """Refuse a problem whose model would not fit in memory."""
    size = estimated_size(problem, Scope.whole(problem))
    if memory.needed(problem, size, engine) <= memory.allowance():
        return
    other = "exact" if can_reduce(problem) else "search"
    cure = f"Use the {other} method, which builds no such model."
    # What the reductions leave is not known yet, but it is seldom less than one network.
    rules = problem.rules
    hubs = rules.max_hubs if rules.max_hubs < len(rules.candidates) else rules.fewest_hubs
    routes = hubs**2 if rules.single else hubs + rules.fewest_arcs
    fewest = Size(len(problem.pairs) * len(layers_of(problem)) * routes)
    if can_reduce(problem) and memory.needed(problem, fewest, engine) <= memory.allowance():
        if options.reduce:
            return
        cure = "Leave the reductions on, or use the exact method, which builds no such model."
    memory.refuse_too_large(problem, size, engine, cure)


def solve(problem: Problem, control: Control, engine: Engine) -> Solution:
    """Solve the path model on an engine. When stopped, return the best plan so far."""
    incumbent = Incumbent(problem, control)
    incumbent.report()
    if not control.should_stop():
        scope = _prepare(problem, control, incumbent)
        if _is_open(problem, control, incumbent):
            close_gap(problem, control, engine, scope, incumbent)
        _close_sliver(problem, control, incumbent)
    incumbent.report()
    return incumbent.solution()


def close_gap(
    problem: Problem, control: Control, engine: Engine, scope: Scope, incumbent: Incumbent
) -> None:
    """Improve the plan and its bound, over a scope that holds that plan and every better one."""
    size = memory.needed(problem, estimated_size(problem, scope), engine)
    if size > memory.allowance():
        incumbent.phase = "The reduced model does not fit in memory: use the exact method"
        incumbent.gave_up = "memory"
        return
    incumbent.phase = f"Solving the path model on {_NAMES[engine]}"
    incumbent.report()

    found: list[Plan] = []
    priced: tuple[Plan, ...] = ()

    def receive(news: News) -> None:
        if news.plan is not None and problem.allows(news.plan):
            found[:] = [news.plan]
            incumbent.offer(news.plan)
        if news.bound is not None:
            incumbent.raise_bound(news.bound)

    with memory.reserved(size, control.should_stop):
        # Precision is a share of the first plan's cost. Where the best proves to cost far less,
        # the gap is still open, and a second pass starts from there. While no plan keeps a hard
        # limit there is no such cost, so a pass only looks for one that does.
        is_warm = control.options.warm_start or control.start is not None
        while _is_open(problem, control, incumbent):
            first = incumbent.objective
            task = _task(problem, engine, scope, incumbent.solution(), control.seed, is_warm)
            task = replace(task, priced=priced)
            try:
                run_task(task, receive, control.should_stop, keep=size <= _KEPT_BYTES)
            except SolverError as error:
                raise SolverError(
                    f"{_NAMES[engine]} failed: {error}. Use the exact method."
                ) from error
            is_warm = True
            if incumbent.objective != first:
                continue
            # The engine's best may overflow by less than its tolerance, so leave it out next.
            if problem.pricer.capacities is None or not found or len(priced) == _MOST_NEAR_MISSES:
                return
            priced += (found.pop(),)


def can_reduce(problem: Problem) -> bool:
    """Tell whether the bound that the reductions rest on fits in memory."""
    # With the reductions and the warm start off, nothing else here needs Numba.
    from hubarc.solvers.exact import fits

    return fits(problem)


def reduced(problem: Problem, control: Control) -> tuple[Solution, Scope]:
    """Return the search's plan with the root's bound, and a scope for it and every better plan."""
    from hubarc.solvers.exact import reduce_problem

    reduction = reduce_problem(problem, control)
    return reduction.solution, Scope(reduction.hubs, reduction.arcs)


def _prepare(problem: Problem, control: Control, incumbent: Incumbent) -> Scope:
    """Run the search and the reductions, as far as the options ask for them."""

    def relay(progress: Progress) -> None:
        incumbent.phase = progress.phase
        if progress.plan is not None:
            incumbent.offer(progress.plan)
        if progress.bound is not None:
            incumbent.raise_bound(progress.bound)

    options = control.options
    if options.reduce and can_reduce(problem):
        # A model that is not reduced would take far longer still, so this may use all the time.
        solution, scope = reduced(problem, control.part(on_progress=relay, start=control.start))
        incumbent.offer(solution.plan)
        if solution.bound is not None:
            incumbent.raise_bound(solution.bound)
        return scope
    if options.warm_start:
        from hubarc.solvers import search

        part = control.part(0.5, on_progress=relay, start=control.start)
        incumbent.offer(search.solve(problem, part).plan)
    return Scope.whole(problem)


def _close_sliver(problem: Problem, control: Control, incumbent: Incumbent) -> None:
    """Let `exact` settle what lies within the engine's tolerance, which a regret can be made of."""
    best = incumbent.solution()
    if best.is_proven(problem) and best.bound != best.objective and can_reduce(problem):
        from hubarc.solvers import exact

        limit = control.part().time_limit
        if problem.pricer.rates.route_arcs > 1 or problem.pricer.capacities is not None:
            # There `exact` can be far slower than the engine, whose proof already stands.
            allowed = max(_SLIVER_SECONDS, control.elapsed())
            _compile_exact()
            limit = min(control.remaining(), allowed)
        closed = exact.solve(problem, control.part(start=best.plan, time_limit=limit))
        incumbent.offer(closed.plan)
        incumbent.raise_bound(closed.bound or 0.0)


@cache
def _compile_exact() -> None:
    from hubarc.solvers import exact

    exact.warm_up()


def _is_open(problem: Problem, control: Control, incumbent: Incumbent) -> bool:
    """Tell whether there is both something left to prove and time to prove it."""
    if problem.total_cost(incumbent.objective) == 0 and incumbent.objective <= 0:
        incumbent.raise_bound(0.0)
    return not incumbent.solution().is_proven(problem) and not control.should_stop()


def _task(
    problem: Problem, engine: Engine, scope: Scope, best: Solution, seed: int, is_warm: bool
) -> Task:
    if math.isinf(best.objective):
        return Task(engine, problem, scope, None, math.inf, magnitude=1, tolerance=1, seed=seed)
    total = problem.total_cost(best.objective) or best.objective
    magnitude = max(total, best.objective)
    return Task(
        engine,
        problem,
        scope,
        hint=best.plan if is_warm else None,
        ceiling=best.objective + magnitude,
        magnitude=magnitude,
        # A quarter of the aim leaves room for a best plan at a quarter of this one's cost.
        tolerance=METHOD_TOLERANCE / 4 * total,
        seed=seed,
    )
