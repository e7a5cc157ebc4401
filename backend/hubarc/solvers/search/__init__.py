"""`search`: simulated annealing over hub moves and arc re-wirings. It gives no bound."""

from hubarc.problem import Problem
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.sample import sample_problem
from hubarc.solvers.search.searcher import Searcher
from hubarc.solvers.solution import Solution
from hubarc.solvers.tables import Tables

_RESTARTS = 8


def solve(problem: Problem, control: Control) -> Solution:
    """Return the best network of several independent runs."""
    incumbent = Incumbent(problem, control)
    Searcher(problem, Tables.of(problem), incumbent, control).explore(_RESTARTS, effort=3.0)
    incumbent.report()
    return incumbent.solution()


def warm_up() -> None:
    """Compile the kernels."""
    solve(sample_problem(), Control(threads=1))
