"""Branch and bound: the Lagrangian while a domain is large, and then a linear program."""

import heapq
import math
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.single import separation
from hubarc.solvers.single.bound import Bound
from hubarc.solvers.single.branching import Brancher, Step
from hubarc.solvers.single.cuts import Cutter, Stopped
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.lagrangian import Lagrangian
from hubarc.solvers.single.program import Outcome, Program
from hubarc.solvers.single.searcher import Searcher
from hubarc.solvers.single.tables import Tables
from hubarc.solvers.solution import METHOD_TOLERANCE, ROUNDING, Solver

# A domain gets a linear program once it has this many cells beyond one for each place.
_PROGRAM_CELLS = 2000
_EFFORT = 3e7
# Nodes within `METHOD_TOLERANCE` of the best share this many turns, so that ties cannot hold it up.
_SLIVER_NODES = 300
# Past this many bytes of waiting nodes, the search goes depth first.
_MOST_BYTES = 600e6


@dataclass(eq=False)
class Node:
    """No plan in the domain is better than both the incumbent and `bound`."""

    bound: float
    domain: Domain
    relaxation: Lagrangian | Program | None = None
    step: Step | None = None
    depth: int = 0
    point: Floats = field(default_factory=lambda: np.zeros(0))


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
        self._cutter, self._brancher = Cutter(tables, control.should_stop), Brancher(tables)
        self._ceiling = problem.value(tables.ceilings)
        self.root = Node(incumbent.bound or 0.0, Domain.of(tables))
        self._waiting: list[tuple[float, int, Node]] = []
        self._diving: list[Node] = []
        self._numbers = count()
        self._floor, self._slivers, self._effort = math.inf, _SLIVER_NODES, _EFFORT
        self.nodes = 0

    def search(self) -> None:
        """Work until the incumbent is proven, or until told to stop."""
        self._diving.append(self.root)
        is_full = False
        while self._diving or self._waiting:
            node = self._diving.pop() if self._diving else heapq.heappop(self._waiting)[2]
            try:
                children = self._expand(node)
            except Stopped:
                self._report(node)
                return
            if self.nodes % 64 == 0:
                is_full = self._bytes() > _MOST_BYTES
            for child in children[:0:-1]:
                if is_full:
                    self._diving.append(child)
                else:
                    heapq.heappush(self._waiting, (child.bound, -next(self._numbers), child))
            self._diving += children[:1]
            self._report()

    def bound_root(self) -> Domain | None:
        """Return what the root's bound leaves of the domain, or None if it holds nothing better."""
        try:
            is_left = self._relax(self.root)
        except Stopped:
            is_left = True
        self._report(*[self.root] * is_left)
        return self.root.domain if is_left else None

    @property
    def _total(self) -> float:
        objective = self._incumbent.objective
        return self._problem.total_cost(objective) if objective < math.inf else self._guess

    @property
    def _cutoff(self) -> float:
        """A bound of this much shows that a node holds nothing that float64 can tell is better."""
        objective = self._incumbent.objective
        return self._ceiling if objective == math.inf else objective - ROUNDING * self._total

    def _report(self, *working: Node) -> None:
        bounds = [node.bound for node in (*working, *self._diving)]
        bounds += [each[0] for each in self._waiting[:1]]
        self._incumbent.raise_bound(min([self._floor, *bounds]))

    def _bytes(self) -> int:
        nodes = [each[2] for each in self._waiting]
        relaxations = {node.relaxation for node in nodes if node.relaxation is not None}
        own = sum(node.domain.allowed.nbytes for node in nodes)
        return own + sum(each.memory for each in relaxations)

    def _expand(self, node: Node) -> list[Node]:
        """Return a node's children, the likelier first."""
        if node.bound >= self._cutoff:
            return []
        if self._control.should_stop():
            raise Stopped
        self.nodes += 1
        before = node.bound
        is_left = self._relax(node)
        if node.step is not None:
            reached = node.bound if is_left else self._cutoff
            self._brancher.learn(node.step, min(reached - before, self._total))
        if not is_left:
            return []
        if node.bound >= self._incumbent.objective - METHOD_TOLERANCE * self._total:
            self._slivers -= 1
            if self._slivers < 0:
                self._floor = min(self._floor, node.bound)
                return []
        domain = node.domain
        if self._tables.layers > 1 and np.array_equal(domain.is_alive, domain.is_open):
            self._solve_apart(node)
            return []
        hubs_only = isinstance(node.relaxation, Lagrangian)
        return [
            Node(node.bound, part, node.relaxation, step, node.depth + 1)
            for part, step in self._brancher.split(domain, node.point, hubs_only)
        ]

    def _relax(self, node: Node) -> bool:
        """Raise a node's bound and narrow its domain. Tell whether anything is left of it."""
        if not self._narrow(node, node.domain):
            return False
        if node.relaxation is None:
            self._begin(node)
        if isinstance(node.relaxation, Lagrangian) and not self._ascend(node):
            return False
        return isinstance(node.relaxation, Lagrangian) or self._cut(node)

    def _narrow(self, node: Node, domain: Domain) -> bool:
        tightened = domain.tightened(self._tables)
        if tightened is None:
            return False
        node.domain = tightened
        if tightened.is_settled:
            self._offer(tightened, tightened.allowed.astype(float))
        return not tightened.is_settled

    def _offer(self, domain: Domain, point: Floats) -> None:
        plan = self._tables.plan(domain.hubs[point.argmax(axis=2)])
        if self._problem.allows(plan):
            self._incumbent.offer(plan)

    def _apply(self, node: Node, bound: Bound) -> bool:
        """Take a bound, with all that it rules out. Tell whether anything is left."""
        if math.isnan(bound.value):
            return True
        node.bound = max(node.bound, bound.value)
        if node.bound >= self._cutoff:
            return False
        if node is self.root:
            self._report(node)
        room = self._cutoff - bound.value
        domain = node.domain.within(~(bound.taken >= room))
        domain = domain.opening((bound.closed >= room) & node.domain.is_alive)
        return domain.cells == node.domain.cells or self._narrow(node, domain)

    def _begin(self, node: Node) -> None:
        """Take the first costs at the incumbent, with some weight on the hubs near each place."""
        tables, domain = self._tables, node.domain
        remoteness = np.where(domain.allowed, tables.remoteness, np.inf)
        is_taken = tables.numbered(self._incumbent.plan)[..., None] == domain.hubs
        is_near = remoteness <= np.sort(remoteness, axis=2)[..., :3][..., -1:]
        point = (is_taken + 0.2 * is_near) * domain.allowed
        point /= point.sum(axis=2, keepdims=True)
        costs = self._cutter.costs(domain.hubs, domain.allowed, point, remoteness, self._effort)
        node.relaxation = first = Lagrangian.at(tables, domain, costs, point)
        self._guess = abs(float((first.mixed * point).sum())) or self._ceiling

    def _ranks(self, bound: Bound) -> Floats:
        """Return how far each cell is from being taken, for a unit of flow."""
        volumes = self._tables.by_layer(self._tables.volumes)[..., None] + 1e-100
        share = self._tables.max_hubs if self._tables.max_hubs < 20 else 10
        return np.asarray(bound.reduced / volumes + bound.opened * share / volumes.sum())

    def _ascend(self, node: Node) -> bool:
        """Take turns at multipliers and costs, until that stalls or a program can take over."""
        tables, gaps = self._tables, [math.inf] * 3
        assert isinstance(node.relaxation, Lagrangian)
        relaxation, is_root = node.relaxation, node is self.root
        for turn in count():
            is_alive = node.domain.is_alive
            node.relaxation = relaxation = relaxation.among(is_alive)
            node.domain = domain = node.domain.among(is_alive)
            target = min(self._incumbent.objective + 1e-4 * self._total, node.bound + self._total)
            steps, pace = (300, 0.1) if is_root and not turn else (150, 0.03)
            relaxation, bound = relaxation.ascended(domain, self._cutter, target, steps, pace)
            node.relaxation, node.point = relaxation, relaxation.point
            if bound.value < self._cutoff and (is_root or turn == 1):
                self._searcher.round(domain, node.point)
            if not self._apply(node, bound):
                return False
            domain, ranks = node.domain, self._ranks(bound)
            point = node.point * domain.allowed
            costs = self._cutter.costs(domain.hubs, domain.allowed, point, ranks, self._effort)
            gap = min(self._cutoff - node.bound, self._total)
            share = max(0.2, is_root / (turn + 2))
            node.relaxation = relaxation = relaxation.blended(costs, share, gap)
            gaps.append(self._cutoff - node.bound)
            is_stalled = gap > (0.93 if is_root else 0.7) * gaps[-4 if is_root else -2]
            is_stalled = is_stalled or (turn > 5 and gap == self._total)
            is_small = domain.cells - domain.allowed[..., 0].size <= _PROGRAM_CELLS * tables.layers
            if is_small or (is_stalled and np.array_equal(domain.is_alive, domain.is_open)):
                self._hand_over(node, relaxation, costs, bound)
                return True
            if is_stalled and is_root and self._cutter.is_coarse(domain.allowed, self._effort):
                self._effort, gaps = 4 * self._effort, [math.inf] * 3
            elif is_stalled:
                break
        return True

    def _hand_over(self, node: Node, relaxation: Lagrangian, costs: Floats, bound: Bound) -> None:
        is_alive = node.domain.is_alive
        node.domain, node.point = node.domain.among(is_alive), node.point[..., is_alive]
        linked = (bound.reduced[..., is_alive] < 0) | (node.point > 0.01)
        node.relaxation = program = Program(self._tables, node.domain, self._total, linked)
        for each in relaxation.costs, costs:
            program.add_costs(each[..., is_alive], node.point, always=True)
        separation.add_capacities(self._tables, self._cutter, program, node.point, always=True)

    def _cut(self, node: Node) -> bool:
        """Solve the program and add rows, for as long as that may settle the node."""
        tables, centre = self._tables, None
        for turn in range(200 if node.step is None else 30):
            program = node.relaxation
            assert isinstance(program, Program)
            places = node.domain.allowed[..., 0].size
            if program.size - places > 2 * (node.domain.cells - places) + 100:
                node.relaxation = program = program.narrowed(node.domain)
            outcome = program.solve(node.domain, self._control.remaining())
            if self._control.should_stop():
                raise Stopped
            if not isinstance(outcome, Outcome):
                node.point = node.domain.allowed / node.domain.allowed.sum(axis=2, keepdims=True)
                return not outcome
            node.point = point = outcome.point
            if not self._apply(node, outcome.bound):
                return False
            is_broken = program.add_links()
            is_broken |= separation.add_capacities(tables, self._cutter, program, point)
            if is_broken or separation.add_conflicts(tables, program, point):
                continue
            is_whole = bool(point.max(axis=2).min() > 1 - 1e-7)
            if is_whole:
                self._offer(node.domain, point)
            elif node.step is None or (self.nodes % 16 == 0 and not turn):
                self._searcher.round(node.domain, point, again=node.step is not None)
            ranks = np.minimum(self._ranks(outcome.bound), 1e200)
            whole = program.domain
            costs = self._cutter.costs(whole.hubs, whole.allowed, point, ranks)
            reached = self._tables.mixing.value(
                (costs * point).sum(axis=(1, 2)) + outcome.overflows
            )
            if not program.add_costs(costs, point):
                break
            centre = point if centre is None else (centre + point) / 2
            if turn:
                program.add_costs(
                    self._cutter.costs(whole.hubs, whole.allowed, centre, ranks), centre
                )
            gap = min(self._cutoff - node.bound, self._total)
            if not is_whole and reached - node.bound < (0.05 if node is self.root else 0.5) * gap:
                break
        return node.bound < self._cutoff

    def _solve_apart(self, node: Node) -> None:
        """With the hubs settled, each scenario's allocation is a problem of its own."""
        problem, hubs = self._problem, node.domain.own[node.domain.is_open].tolist()
        rules = replace(
            problem.rules, candidates=tuple(hubs), open_hubs=frozenset(hubs), max_hubs=len(hubs)
        )
        solutions = []
        for flows in problem.flows:
            alone = Problem.single(problem.pricer, rules, flows)
            solutions.append(self._solve(alone, self._control.part()))
            if solutions[-1].bound == math.inf:
                return
        self._incumbent.offer(tuple(each.plan[0] for each in solutions))
        if any(each.bound != each.objective for each in solutions):
            bound = problem.value(np.array([each.bound or 0.0 for each in solutions]))
            self._floor = min(self._floor, max(node.bound, bound))
