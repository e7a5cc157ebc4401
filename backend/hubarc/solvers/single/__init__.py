"""`exact` and `search` under single allocation. docs/solver.md has the outline."""

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Ints
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.kernels.sample import sample_problem
from hubarc.solvers.quick_bound import lowest_costs
from hubarc.solvers.single.searcher import Searcher
from hubarc.solvers.single.tables import Tables
from hubarc.solvers.single.tree import Tree
from hubarc.solvers.solution import Solution

# Places times candidates times scenarios. Each takes up to about 200 bytes.
MOST_CELLS = 12_000_000


def fits(problem: Problem) -> bool:
    """Tell whether the bound fits in memory."""
    return problem.flows[:, 0].size * len(problem.rules.candidates) <= MOST_CELLS


def solve(problem: Problem, control: Control) -> Solution:
    """Return a proven optimum, or when stopped the best plan and a valid bound."""
    incumbent, tree = _start(problem, control)
    if tree is not None:
        tree.search()
    incumbent.report()
    return incumbent.solution()


def reduce(problem: Problem, control: Control) -> tuple[Solution, Ints]:
    """Return the root's solution, and hubs that hold it and every better plan."""
    incumbent, tree = _start(problem, control)
    hubs = np.array(problem.rules.candidates)
    if tree is not None:
        domain = tree.bound_root()
        hubs = hubs[:0] if domain is None else domain.own[domain.is_alive]
    solution = incumbent.solution()
    return solution, np.union1d(hubs, solution.plan[0].hubs)


def explore(problem: Problem, control: Control, thorough: bool) -> Solution:
    """Return the best plan of one short search, or of several longer ones."""
    incumbent = Incumbent(problem, control)
    if not control.should_stop():
        Searcher(Tables.of(problem), incumbent, control).explore(thorough)
    incumbent.report()
    return incumbent.solution()


def warm_up() -> None:
    """Compile the kernels."""
    problem = sample_problem(allocation="single", hub_capacity=100, overflow_cost=1)
    reduce(problem, Control(threads=1))


def _start(problem: Problem, control: Control) -> tuple[Incumbent, Tree | None]:
    """Find a first plan, and plant a tree on it if there is time and room."""
    incumbent = Incumbent(problem, control)
    # No network beats a scenario's optimum, so that a regret is never below 0.
    lowest = max(0.0, problem.value(lowest_costs(problem.futures, problem.rules)))
    incumbent.raise_bound(lowest)
    if control.should_stop() or incumbent.objective <= lowest:
        return incumbent, None
    tables = Tables.of(problem)
    searcher = Searcher(tables, incumbent, control)
    if not fits(problem):
        incumbent.gave_up = "memory"
        searcher.explore(thorough=True)
        return incumbent, None
    searcher.explore(thorough=False, share=0.5)
    if control.should_stop():
        return incumbent, None
    incumbent.phase = "Proving the best network"
    return incumbent, Tree(problem, tables, incumbent, searcher, control, solve)
