"""`exact`: branch and bound on the Lagrangian of the path model. docs/solver.md has the outline."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem import Plan, Problem
from hubarc.problem.arrays import Ints
from hubarc.solvers import single
from hubarc.solvers.abilities import Abilities
from hubarc.solvers.control import Control
from hubarc.solvers.exact.chains.graph import DEEPEST
from hubarc.solvers.exact.priming import Primer
from hubarc.solvers.exact.team import LEAST_CELLS
from hubarc.solvers.exact.tree import Tree
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.kernels.sample import sample_problem
from hubarc.solvers.kernels.simd import WIDTH
from hubarc.solvers.kernels.tables import OUT, Tables
from hubarc.solvers.quick_bound import lowest_costs
from hubarc.solvers.search.searcher import Searcher
from hubarc.solvers.solution import Solution

# Pairs times candidates, times scenarios if their routes differ, times the arcs of a route.
# Each takes up to about 25 bytes a thread.
MOST_MULTIPLIERS = 80_000_000


@dataclass(frozen=True, eq=False)
class Reduction:
    """The root's solution, and hubs and arcs (by network) that hold it and every better plan."""

    solution: Solution
    hubs: Ints
    arcs: tuple[Ints, ...]


def fits(problem: Problem) -> bool:
    """Tell whether the bound fits in memory. If not, `solve` searches and gives a weak bound."""
    if problem.rules.single:
        return single.fits(problem)
    depth = min(problem.pricer.rates.route_arcs, DEEPEST + 1, problem.rules.max_hubs)
    cases = max(problem.plan_size, len(problem.futures.routings))
    size = problem.pair_count * len(problem.rules.candidates) * cases * depth
    return size <= MOST_MULTIPLIERS


ABILITIES = Abilities(proves=True, fits=fits)


def solve(problem: Problem, control: Control) -> Solution:
    """Return a proven optimum, or when stopped the best plan and a valid bound."""
    if problem.rules.single:
        return single.solve(problem, control)
    incumbent, tree = _start(problem, Tables.of(problem), control)
    if tree is not None:
        tree.search()
    incumbent.report()
    return incumbent.solution()


def reduce_problem(problem: Problem, control: Control) -> Reduction:
    """Search, then rule out every hub and arc that the root's bound can."""
    if problem.rules.single:
        no_arcs = np.zeros((0, 2), dtype=np.int64)
        return Reduction(*single.reduce(problem, control), (no_arcs,) * problem.plan_size)
    tables = Tables.of(problem)
    incumbent, tree = _start(problem, tables, control)
    if tree is None:
        hubs = tables.nodes
        layers = [np.argwhere(np.triu(tables.arc_states != OUT))] * problem.plan_size
    else:
        tree.bound_root()
        choices = tree.root.choices
        hubs = tables.nodes[choices.hub_states != OUT]
        is_kept = (choices.arc_states != OUT) & (choices.hub_states[choices.arc_ends] != OUT).all(1)
        layers = np.split(
            choices.arc_ends[is_kept],
            np.searchsorted(np.flatnonzero(is_kept), choices.layer_starts[1:-1]),
        )
    solution = incumbent.solution()
    arcs = (
        np.unique(tables.nodes[np.concatenate([kept, tables.numbered(network)[1]])], axis=0)
        for kept, network in zip(layers, solution.plan, strict=True)
    )
    return Reduction(solution, np.union1d(hubs, solution.plan[0].hubs), tuple(arcs))


def is_worth_priming(problem: Problem) -> bool:
    """Tell whether the root takes so long that problems with other flows should share its start."""
    rules, pricer = problem.rules, problem.pricer
    is_chained = pricer.rates.route_arcs > 1 and not problem.is_joined
    is_large = problem.pair_count * len(rules.candidates) >= 2 * WIDTH * LEAST_CELLS
    return is_chained and is_large and pricer.capacities is None and fits(problem)


def prime(problem: Problem, control: Control) -> tuple[Plan, Primer | None]:
    """Work on the root, from a good plan. Return the best plan and the multipliers."""
    incumbent, tree = _start(problem, Tables.of(problem), control, is_searched=True)
    return incumbent.plan, None if tree is None else tree.primer()


def warm_up() -> None:
    """Compile the kernels."""
    for problem in sample_problem(), sample_problem(route_arcs=2), sample_problem(arcs=None):
        solve(problem, Control(threads=1))


def warm_up_capacity() -> None:
    """Compile the further kernels that capacities need."""
    solve(sample_problem(hub_capacity=150, overflow_cost=1), Control(threads=1))


def _start(
    problem: Problem, tables: Tables, control: Control, is_searched: bool = False
) -> tuple[Incumbent, Tree | None]:
    """Find a first plan, and plant a tree on it if there is time and room."""
    incumbent = Incumbent(problem, control)
    lowest = problem.value(lowest_costs(problem.futures, problem.rules))
    # No network beats a scenario's optimum, so that a regret is never below 0.
    incumbent.raise_bound(max(0.0, lowest))
    if control.should_stop() or incumbent.objective <= max(0.0, lowest):
        return incumbent, None
    searcher = Searcher(problem, tables, incumbent, control)
    if not fits(problem):
        incumbent.gave_up = "memory"
        searcher.explore(thorough=True)
        return incumbent, None
    if is_searched or control.primer is not None:
        searcher.resume()
    else:
        searcher.explore(thorough=False, share=0.5)
    if control.should_stop():
        return incumbent, None
    incumbent.phase = "Proving the best network"
    return incumbent, Tree(problem, tables, incumbent, searcher, control, solve)
