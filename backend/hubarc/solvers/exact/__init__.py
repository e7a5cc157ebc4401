"""`exact`: Lagrangian branch and bound."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Ints
from hubarc.solvers.control import Control
from hubarc.solvers.exact.tree import Tree
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.sample import sample_problem
from hubarc.solvers.search.searcher import Searcher
from hubarc.solvers.solution import Solution
from hubarc.solvers.tables import OUT, Tables

_MOST_CELLS = 80_000_000


@dataclass(frozen=True, eq=False)
class Reduction:
    """The root's solution, and the hubs and arcs that it and every better plan keep to."""

    solution: Solution
    hubs: Ints
    arcs: tuple[Ints, ...]


def fits(problem: Problem) -> bool:
    """Tell whether the bound's multipliers fit in memory."""
    return len(problem.pairs) * len(problem.rules.candidates) * problem.plan_size <= _MOST_CELLS


def _tree(problem: Problem, control: Control) -> Tree:
    incumbent, tables = Incumbent(problem, control), Tables.of(problem)
    searcher = Searcher(problem, tables, incumbent, control)
    searcher.explore(2, share=0.5)
    incumbent.phase = "Proving the best network"
    return Tree(problem, tables, incumbent, searcher, control, solve)


def solve(problem: Problem, control: Control) -> Solution:
    """Return a proven optimum, or when stopped the best network and a valid bound."""
    tree = _tree(problem, control)
    tree.run()
    tree.incumbent.report()
    return tree.incumbent.solution()


def reduce_problem(problem: Problem, control: Control) -> Reduction:
    """Search, then rule out the hubs and arcs that the root's bound allows."""
    tree = _tree(problem, control)
    choices, nodes = tree.run(root_only=True).choices, tree.tables.nodes
    solution = tree.incumbent.solution()
    arcs = []
    for layer, network in enumerate(solution.plan):
        part = slice(*choices.layer_starts[layer : layer + 2])
        kept = nodes[choices.arc_ends[part][choices.arc_states[part] != OUT]]
        own = np.array(network.arcs, dtype=np.int64).reshape(-1, 2)
        arcs.append(np.unique(np.concatenate([kept, own]), axis=0))
    hubs = np.union1d(nodes[choices.hub_states != OUT], solution.plan[0].hubs)
    return Reduction(solution, hubs, tuple(arcs))


def warm_up() -> None:
    """Compile the kernels."""
    solve(sample_problem(), Control(threads=1))
