"""Bounds a node: by the Lagrangian while its domain is large, and then by a linear program."""

import math
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.single import separation
from hubarc.solvers.single.bound import Bound
from hubarc.solvers.single.branching import Step
from hubarc.solvers.single.cuts import Cutter, Stopped
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.lagrangian import Lagrangian
from hubarc.solvers.single.program import Outcome, Program
from hubarc.solvers.single.searcher import Searcher
from hubarc.solvers.single.tables import Tables
from hubarc.solvers.solution import ROUNDING

# A domain gets a linear program once a layer has this many cells beyond one for each place, or
# some times as many if the Lagrangian has stalled.
_PROGRAM_CELLS = 1200
_STALLED_TIMES = 2.5
# A program keeps a dense row for each layer, so layers times cells may be no more than this.
_MOST_ENTRIES = 200_000
# The least share that new costs get in the mixture.
_SHARE = 0.2
# How many pairs of cells a turn compares at first. Short cuts lose little only on plain ways.
_EFFORT, _GENERAL_EFFORT = 3e7, 3e9
# An ascent cannot be interrupted, so it visits no more cells than this.
_ASCENT_CELLS = 3e8


@dataclass(eq=False)
class Node:
    """No plan in the domain is better than both the incumbent and `bound`.

    The root is the node that no `step` led to. `point` is where its relaxation ended.
    """

    bound: float
    domain: Domain
    relaxation: Lagrangian | Program | None = None
    step: Step | None = None
    point: Floats = field(default_factory=lambda: np.zeros(0))


class Relaxer:
    """Its methods tell whether anything is left of the node, and raise `Stopped` when they must."""

    def __init__(
        self,
        problem: Problem,
        tables: Tables,
        incumbent: Incumbent,
        searcher: Searcher,
        control: Control,
    ) -> None:
        self._problem, self._tables, self._incumbent = problem, tables, incumbent
        self._searcher, self._control = searcher, control
        self._cutter, self._turns = Cutter(tables, control.should_stop), count()
        self._ceiling = self._guess = problem.value(tables.ceilings)
        self._effort = _EFFORT if tables.ways.plain else _GENERAL_EFFORT

    @property
    def total(self) -> float:
        """The total cost in the objective's units, or a guess at it while there is no plan."""
        objective = self._incumbent.objective
        return self._problem.total_cost(objective) if objective < math.inf else self._guess

    @property
    def cutoff(self) -> float:
        """A bound of this much shows that a node holds nothing that float64 can tell is better."""
        objective = self._incumbent.objective
        return self._ceiling if objective == math.inf else objective - ROUNDING * self.total

    def relax(self, node: Node) -> bool:
        """Raise a node's bound and narrow its domain."""
        if not self._narrow(node, node.domain):
            return False
        if node.relaxation is None:
            self._begin(node)
        if isinstance(node.relaxation, Lagrangian) and not self._ascend(node, node.relaxation):
            return False
        if isinstance(node.relaxation, Program) and not self._cut(node, node.relaxation):
            return False
        return node.bound < self.cutoff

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
        """Take a bound, with all that it rules out."""
        node.bound = max(node.bound, bound.value)
        if node.bound >= self.cutoff:
            return False
        if node.step is None:
            self._incumbent.raise_bound(node.bound)
        room = self.cutoff - bound.value
        domain = node.domain.within(~(bound.taken >= room))
        domain = domain.opening((bound.closed >= room) & node.domain.is_alive)
        return domain.cells == node.domain.cells or self._narrow(node, domain)

    def _gap(self, node: Node) -> float:
        return min(self.cutoff - node.bound, self.total)

    def _ranks(self, bound: Bound) -> Floats:
        """Return how far each cell is from being taken, for a unit of flow."""
        volumes = self._tables.by_layer(self._tables.volumes)[..., None] + 1e-100
        return np.asarray(np.minimum(bound.reduced / volumes, 1e200))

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

    def _ascend(self, node: Node, relaxation: Lagrangian) -> bool:
        """Take turns at multipliers and costs, until that stalls or a program can take over."""
        gaps, is_root = [math.inf] * 3, node.step is None
        for turn in count():
            is_alive = node.domain.is_alive
            relaxation, domain = relaxation.among(is_alive), node.domain.among(is_alive)
            target = min(self._incumbent.objective + 1e-4 * self.total, node.bound + self.total)
            steps, pace = (300, 0.1) if is_root and not turn else (150, 0.03)
            steps = min(steps, int(_ASCENT_CELLS / domain.allowed.size))
            relaxation, bound = relaxation.ascended(domain, self._cutter, target, steps, pace)
            node.domain, node.point = domain, relaxation.point
            if bound.value < self.cutoff and (is_root or turn == 1):
                self._searcher.round(domain, node.point)
            if not self._apply(node, bound):
                return False
            domain, ranks = node.domain, self._ranks(bound)
            costs = self._cutter.costs(domain.hubs, domain.allowed, node.point, ranks, self._effort)
            share = max(_SHARE, is_root / (turn + 2))
            node.relaxation = relaxation = relaxation.blended(costs, share)
            gaps.append(self._gap(node))
            is_stalled = gaps[-1] >= (0.93 * gaps[-4] if is_root else 0.7 * gaps[-2])
            if self._suits_program(domain, is_stalled):
                self._hand_over(node, [relaxation.costs, costs], bound)
                break
            if is_stalled and is_root and self._cutter.is_coarse(domain.allowed, self._effort):
                self._effort, gaps = 4 * self._effort, [math.inf] * 3
            elif is_stalled:
                break
        return True

    def _suits_program(self, domain: Domain, is_stalled: bool) -> bool:
        layers = self._tables.layers
        if layers > 1 and layers * domain.cells > _MOST_ENTRIES:
            return False
        most = _PROGRAM_CELLS * (_STALLED_TIMES if is_stalled else 1)
        is_small = domain.cells / layers - self._tables.size <= most
        return is_small or (is_stalled and domain.has_settled_hubs)

    def _hand_over(self, node: Node, costs: list[Floats], bound: Bound) -> None:
        is_alive = node.domain.is_alive
        node.domain, node.point = node.domain.among(is_alive), node.point[..., is_alive]
        linked = (bound.reduced[..., is_alive] < 0) | (node.point > 0.01)
        node.relaxation = program = Program(self._tables, node.domain, self.total, linked)
        for each in costs:
            program.add_costs(each[..., is_alive], node.point, always=True)
        separation.add_capacities(self._tables, self._cutter, program, node.point, always=True)

    def _cut(self, node: Node, program: Program) -> bool:
        """Solve the program and add rows, for as long as that may settle the node."""
        tables, centre, gaps, is_root = self._tables, None, [math.inf] * 5, node.step is None
        places = tables.layers * tables.size
        for _ in range(200 if is_root else 30):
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
            elif is_root or next(self._turns) % 32 == 0:
                self._searcher.round(node.domain, point, again=not is_root)
            hubs, allowed, ranks = (
                program.domain.hubs,
                program.domain.allowed,
                self._ranks(outcome.bound),
            )
            costs = self._cutter.costs(hubs, allowed, point, ranks)
            if not program.add_costs(costs, point):
                break
            # Costs from between the recent optima keep the next one from straying far.
            centre = point if centre is None else (centre + point) / 2
            if centre is not point:
                program.add_costs(self._cutter.costs(hubs, allowed, centre, ranks), centre)
            # The optimum can rise no higher than what its point really costs.
            highest = tables.mixing.value((costs * point).sum(axis=(1, 2)) + outcome.overflows)
            gaps.append(self._gap(node))
            hope = min(highest - node.bound, 2 * (gaps[-6] - gaps[-1]))
            if not is_whole and hope < (0.1 if is_root else 0.5) * gaps[-1]:
                break
        return True
