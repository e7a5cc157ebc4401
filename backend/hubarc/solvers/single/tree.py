"""Branch and bound: lowest bound first, with short dives."""

import heapq
import math
from dataclasses import replace
from itertools import count

import numpy as np

from hubarc.problem import Problem
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.single.branching import Brancher
from hubarc.solvers.single.cuts import Stopped
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.lagrangian import Lagrangian
from hubarc.solvers.single.relaxing import Node, Relaxer
from hubarc.solvers.single.searcher import Searcher
from hubarc.solvers.single.tables import Tables
from hubarc.solvers.solution import METHOD_TOLERANCE, Solver

# A dive ends once its bound is this share of the way from the lowest one to the incumbent.
_DIVE = 0.5
# Nodes within `METHOD_TOLERANCE` of the best share this many turns, so that ties cannot hold it up.
_SLIVER_NODES = 300
# Past this many bytes of waiting nodes, the search goes depth first.
_MOST_BYTES = 600e6


class Tree:
    """`solve` is called for a scenario alone, once the hubs of a stochastic plan are settled."""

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
        self._relaxer = Relaxer(problem, tables, incumbent, searcher, control)
        self._brancher = Brancher(tables)
        self._root = Node(incumbent.bound or 0.0, Domain.of(tables))
        self._waiting: list[tuple[float, int, Node]] = []
        self._diving: list[Node] = []
        self._floor, self._slivers = math.inf, _SLIVER_NODES
        self._nodes = 0

    def search(self) -> None:
        """Work until the incumbent is proven, or until told to stop."""
        self._diving.append(self._root)
        numbers, is_full, patience = count(), False, max(16, self._tables.size // 2)
        while self._diving or self._waiting:
            node = self._diving.pop() if self._diving else heapq.heappop(self._waiting)[2]
            if node.bound >= self._relaxer.cutoff:
                continue
            try:
                children = self._expand(node)
            except Stopped:
                self._diving.append(node)
                break
            self._nodes += 1
            if self._nodes % (4 + len(self._waiting) // 64) == 0:
                is_full = self._bytes() > _MOST_BYTES
            lowest = self._waiting[0][0] if self._waiting else node.bound
            goes_on = node.bound - lowest <= _DIVE * (self._relaxer.cutoff - lowest)
            for child in reversed(children):
                if is_full or (goes_on and child is children[0]):
                    self._diving.append(child)
                else:
                    heapq.heappush(self._waiting, (child.bound, -next(numbers), child))
            self._report()
            if self._nodes >= patience:
                # A slow proof may be for want of a better plan.
                self._searcher.persist()
                patience *= 2
        self._report()

    def bound_root(self) -> Domain | None:
        """Return what the root's bound leaves of the domain, or None if it holds nothing better."""
        try:
            is_left = self._relaxer.relax(self._root)
        except Stopped:
            is_left = True
        self._incumbent.raise_bound(self._root.bound if is_left else math.inf)
        return self._root.domain if is_left else None

    def _report(self) -> None:
        bounds = [node.bound for node in self._diving] + [each[0] for each in self._waiting[:1]]
        self._incumbent.raise_bound(min([self._floor, *bounds]))

    def _bytes(self) -> int:
        nodes = [each[2] for each in self._waiting]
        relaxations = {node.relaxation for node in nodes if node.relaxation is not None}
        own = sum(node.domain.allowed.nbytes for node in nodes)
        return own + sum(each.memory for each in relaxations)

    def _expand(self, node: Node) -> list[Node]:
        """Return a node's children, the likelier first."""
        if self._control.should_stop():
            raise Stopped
        relaxer, before = self._relaxer, node.bound
        is_left = relaxer.relax(node)
        if node.step is not None:
            reached = node.bound if is_left else relaxer.cutoff
            self._brancher.learn(node.step, min(reached - before, relaxer.total))
        if not is_left:
            return []
        if node.bound >= self._incumbent.objective - METHOD_TOLERANCE * relaxer.total:
            self._slivers -= 1
            if self._slivers < 0:
                self._floor = min(self._floor, node.bound)
                return []
        if self._tables.layers > 1 and node.domain.has_settled_hubs:
            self._solve_apart(node)
            return []
        hubs_only = isinstance(node.relaxation, Lagrangian)
        return [
            Node(node.bound, part, node.relaxation, step)
            for part, step in self._brancher.split(node.domain, node.point, hubs_only)
        ]

    def _solve_apart(self, node: Node) -> None:
        """With the hubs settled, each scenario's allocation is a problem of its own."""
        problem, hubs = self._problem, node.domain.own[node.domain.is_open].tolist()
        rules = replace(
            problem.rules, candidates=tuple(hubs), open_hubs=frozenset(hubs), max_hubs=len(hubs)
        )
        solutions = []
        for scenario in range(len(problem.flows)):
            if self._control.should_stop():
                raise Stopped
            alone = replace(problem.alone(scenario), rules=rules)
            solutions.append(self._solve(alone, self._control.part()))
            if solutions[-1].bound == math.inf:
                return
        self._incumbent.offer(tuple(each.plan[0] for each in solutions))
        if any(each.bound != each.objective for each in solutions):
            bound = problem.value(np.array([each.bound or 0.0 for each in solutions]))
            self._floor = min(self._floor, max(node.bound, bound))
