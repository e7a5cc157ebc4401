"""Branch and bound.

Unless arcs differ in price, the tree reads q as "at most q". More arcs then never cost more, so a
leaf is filled up with any allowed arcs, and the hubs that they need are a least count.

It rules out no plan that is better by even a hair, since a regret is a difference of two optima.
That is nearly free unless many plans tie, so nodes within the tolerance share a limited effort.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from hubarc.problem import Plan, Problem
from hubarc.problem.arrays import Flags
from hubarc.solvers.control import Control
from hubarc.solvers.exact.ascent import Ascent, step_scales
from hubarc.solvers.exact.blocks import blocks_of
from hubarc.solvers.exact.branching import Brancher
from hubarc.solvers.exact.fixing import propagate, settle
from hubarc.solvers.exact.frontier import Frontier
from hubarc.solvers.exact.narrowing import narrowed
from hubarc.solvers.exact.node import Node, root_node
from hubarc.solvers.exact.priming import Primer
from hubarc.solvers.exact.relaxations import ascents, counts_of
from hubarc.solvers.exact.rounding import rounded
from hubarc.solvers.exact.surges import SurgeAscent
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.kernels.tables import BARRED, FREE, OUT, Tables
from hubarc.solvers.search.searcher import Searcher
from hubarc.solvers.solution import METHOD_TOLERANCE, Solution, Solver

# Nodes within the tolerance get as many rounds as all others had, and this many for each block.
_SPARE_BLOCK_ROUNDS = 100_000
# A rounded plan with this many times the hubs of the best is an overshoot, and slow to price.
_MOST_GROWTH = 1.5
# A tail's shares move as those of a regret of this share of the cost.
_STAKE = 0.02


class Tree:
    """Improves an incumbent and its bound. `solve` is called on the parts that split off."""

    def __init__(
        self,
        problem: Problem,
        tables: Tables,
        incumbent: Incumbent,
        searcher: Searcher,
        control: Control,
        solve: Solver,
    ) -> None:
        self._problem, self._tables, self._incumbent = problem, tables, incumbent
        self._searcher, self._control, self._solve = searcher, control, solve
        self._counts = counts_of(problem, tables, incumbent.plan)
        self._is_priced = bool(tables.arc_costs.any())
        self._ceiling = _ceiling(problem, tables)
        self._needed = _needed_hubs(problem, tables)
        self._blocks = blocks_of(problem, tables)
        self.root = root_node(problem, tables, self._blocks, incumbent.plan, incumbent.bound or 0.0)
        overhead = float(self.root.choices.arc_costs @ self.root.choices.arc_values)
        scales = step_scales(self._blocks, self.root.iterate, overhead)
        self._new_ascent = ascents(problem, tables, self._blocks, self._counts, scales)
        if control.primer is not None:
            control.primer.start(self._blocks, self.root)
        self._spare_rounds = _SPARE_BLOCK_ROUNDS // (self._blocks.weights.shape[1] + 50)
        self._frontier = Frontier(self.root)
        self._brancher = Brancher(on_arcs=problem.plan_size == 1 and not problem.is_joined)
        self._tried: set[Plan] = {incumbent.plan}
        self._next_rewiring = 0.0

    def bound_root(self) -> None:
        """Work on the root alone."""
        self._tighten(self.root, self._new_ascent(self._control))

    def primer(self) -> Primer:
        """Work on the root alone, and keep it for problems with other flows."""
        self.bound_root()
        return Primer(self._blocks, replace(self.root, iterate=self.root.iterate.snapshot()))

    def search(self) -> None:
        """Work until the incumbent is proven or the control says to stop."""
        with ThreadPoolExecutor(self._control.threads) as pool:
            others = [pool.submit(self._work) for _ in range(self._control.threads - 1)]
            self._work()
            for other in others:
                other.result()

    def _work(self) -> None:
        frontier, ascent = self._frontier, None
        try:
            while (node := frontier.take()) is not None:
                ascent = ascent or self._new_ascent(self._control)
                is_open = self._tighten(node, ascent)
                if is_open and self._control.should_stop():
                    break
                if node.decision is not None:
                    reached = node.bound if is_open else self._cutoff()
                    self._brancher.learn(node.decision, reached)
                frontier.replace(node, self._children(node) if is_open else [])
                self._incumbent.raise_bound(frontier.bound())
        finally:
            frontier.abandon()

    def _cutoff(self) -> float:
        return min(self._incumbent.objective, self._ceiling)

    def _aim(self, node: Node) -> float:
        """Return the best objective or, while no plan keeps the hard limits, a guess at it."""
        best = self._incumbent.objective
        return best if best < np.inf else node.bound + 0.02 * self._problem.total_cost(node.bound)

    def _regret(self, objective: float) -> float:
        """Return about how much is at stake between the scenarios."""
        if self._problem.goal == "tail":
            return _STAKE * objective
        return max(objective, 1e-4 * self._problem.total_cost(objective))

    def _is_close(self, node: Node) -> bool:
        best = self._cutoff()
        return node.bound >= best - METHOD_TOLERANCE * self._problem.total_cost(best)

    def _tighten(self, node: Node, ascent: Ascent | SurgeAscent) -> bool:
        """Raise the node's bound until that no longer pays. Tell whether the node is still open."""
        bounds: list[float] = []
        estimate = -np.inf
        while self._is_open(node):
            if self._control.should_stop():
                return True
            self._searcher.explore_if_overdue()
            if len(bounds) % 3 == 2:
                self._round(node, polish=node is self.root and len(bounds) % 6 == 5)
            if ascent.schedule(node).has_stalled(bounds, estimate, self._aim(node)):
                return True
            if bounds or node.is_warm:
                estimate = ascent.advance(node, self._regret(self._aim(node)))
            pricing = ascent.price(node)
            if pricing is None:
                return True
            if bounds and pricing.bound < bounds[-1]:
                node.damping = max(0.05, 0.8 * node.damping)
            bounds.append(max([pricing.bound, *bounds[-1:]]))
            node.bound = max(node.bound, pricing.bound)
            room = self._cutoff() - pricing.bound
            if room > 0:
                settle(node.choices, pricing.hub_flips, pricing.arc_flips, room, node.arc_scores)
            if pricing.arc_strains is not None:
                node.arc_scores = pricing.arc_strains
            if node is self.root:
                self._incumbent.raise_bound(self._frontier.bound())
            if not self._is_close(node):
                self._spare_rounds += 1
            elif len(bounds) > 1:
                self._spare_rounds -= len(bounds)
                return self._is_open(node)
        return False

    def _is_open(self, node: Node) -> bool:
        """Close a node that is cut off, that holds no plan, or that has one best plan."""
        if node.bound >= self._cutoff() or not propagate(self._counts, node.choices):
            return False
        node.drop_closed_arcs()
        choices, capacities = node.choices, self._tables.capacities
        if capacities and not capacities.can_hold(choices.hub_states, self._counts.most_hubs):
            return False
        if any((choices.hub_states[working] == OUT).all() for working in self._needed):
            return False
        if FREE in choices.hub_states:
            return True
        plan = rounded(choices, self._tables, self._problem.rules)
        if plan is None:
            return False
        is_crowded = np.diff(choices.layer_starts).max() > self._counts.arcs
        if FREE in choices.arc_states if self._is_priced else is_crowded:
            return True
        self._incumbent.offer(plan)
        return False

    def _round(self, node: Node, polish: bool) -> None:
        plan = rounded(node.choices, self._tables, self._problem.rules)
        most_hubs = _MOST_GROWTH * (len(self._incumbent.plan[0].hubs) + 4)
        if plan is not None and len(plan[0].hubs) <= most_hubs and plan not in self._tried:
            self._tried.add(plan)
            if self._counts.is_open_ended and len(self._tried) >= self._next_rewiring:
                # Rounding picks hubs well, but not which of many arcs pay between them.
                self._next_rewiring = 1.3 * len(self._tried)
                plan = self._searcher.rewired(plan)
            if self._searcher.consider(plan) or polish:
                self._searcher.polish(plan)

    def _children(self, node: Node) -> list[Node]:
        if self._is_close(node) and self._closes(node):
            return []
        if self._problem.plan_size == 1 or FREE in node.choices.hub_states:
            return self._brancher.split(node)
        return [] if self._solves_by_scenario(node) else [node]

    def _closes(self, node: Node) -> bool:
        """Finish a node within the tolerance: give up on it, or solve it without its constants."""
        if self._spare_rounds <= 0:
            self._frontier.discard(node.bound)
            return True
        plan = rounded(node.choices, self._tables, self._problem.rules)
        rest = plan and narrowed(self._problem, self._tables, node.choices, plan)
        if not rest:
            return False
        solution = self._solve(rest, self._control.part(threads=1, start=plan))
        self._spare_rounds -= 10 if solution.bound == solution.objective else 500
        self._take(node, [solution])
        return True

    def _take(self, node: Node, solutions: list[Solution]) -> None:
        """Finish a node with the solutions of its parts: one, or one for each scenario."""
        plan = tuple(network for solution in solutions for network in solution.plan)
        self._incumbent.offer(plan)
        if any(solution.bound == np.inf for solution in solutions):
            return
        gaps = [solution.objective - (solution.bound or 0.0) for solution in solutions]
        if np.inf in gaps:
            self._frontier.discard(node.bound)
        elif (gap := gaps[0] if len(gaps) == 1 else self._problem.probabilities @ gaps) > 0:
            self._frontier.discard(max(node.bound, float(self._problem.objective(plan) - gap)))

    def _solves_by_scenario(self, node: Node) -> bool:
        """With the hubs settled the scenarios are independent, and get a tree each."""
        problem = self._problem
        plan = rounded(node.choices, self._tables, problem.rules)
        assert plan is not None
        hubs = plan[0].hubs
        rules = replace(
            problem.rules, max_hubs=len(hubs), candidates=hubs, open_hubs=frozenset(hubs)
        )
        solutions = []
        for scenario, network in enumerate(plan):
            if self._control.should_stop():
                return False
            part = self._control.part(threads=1, start=(network,))
            solutions.append(self._solve(replace(problem.alone(scenario), rules=rules), part))
        self._take(node, solutions)
        return True


def _ceiling(problem: Problem, tables: Tables) -> float:
    """Return more than the objective of any plan that keeps the hard limits."""
    if not problem.futures.is_strict:
        return np.inf
    direct = max(each.direct.max(where=each.direct < BARRED, initial=0) for each in tables.fares)
    route = tables.length * max(tables.route_arcs + 2, direct)
    rates = problem.pricer.rates
    route += (rates.late_cost or 0.0) + (rates.overflow_cost or 0.0) * (tables.route_arcs + 1)
    fixed = tables.setup_costs.sum() + tables.arc_costs.sum() + tables.fixed_cost
    most = route * problem.fullest.flows.sum(axis=(1, 2)) + problem.setup_factors * fixed
    return problem.value(1.01 * most + 1e-300)


def _needed_hubs(problem: Problem, tables: Tables) -> list[Flags]:
    """Mark, for each outage that can strand flow, the hubs of which a plan needs one."""
    return [
        ~np.isin(tables.nodes, pricer.out)
        for pricer, flows in problem.futures
        if pricer.out and pricer.carried(flows)[np.isinf(pricer.direct_costs())].any()
    ]
