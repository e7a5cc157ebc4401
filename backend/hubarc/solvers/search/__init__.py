"""`search`: simulated annealing over hub moves and arc re-wirings. It gives no bound."""

from hubarc.problem import Network, Problem
from hubarc.solvers import single
from hubarc.solvers.abilities import Abilities
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.kernels.sample import sample_problem
from hubarc.solvers.kernels.tables import Tables
from hubarc.solvers.search.searcher import Searcher
from hubarc.solvers.solution import Solution

ABILITIES = Abilities(proves=False)


def solve(problem: Problem, control: Control) -> Solution:
    """Return the best network of several independent runs."""
    return _explore(problem, control, thorough=True)


def first_network(problem: Problem, control: Control) -> Network:
    """Return a good network quickly."""
    return _explore(problem, control, thorough=False).plan[0]


def _explore(problem: Problem, control: Control, thorough: bool) -> Solution:
    if problem.rules.single:
        return single.explore(problem, control, thorough)
    incumbent = Incumbent(problem, control)
    if not control.should_stop():
        Searcher(problem, Tables.of(problem), incumbent, control).explore(thorough)
    incumbent.report()
    return incumbent.solution()


def warm_up() -> None:
    """Compile the kernels."""
    solve(sample_problem(), Control(threads=1))
