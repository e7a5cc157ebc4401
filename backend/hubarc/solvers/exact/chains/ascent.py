"""Raises a node's bound over the graph of states."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.control import Control
from hubarc.solvers.exact.ascent import Ascent
from hubarc.solvers.exact.blocks import Blocks, legs_of
from hubarc.solvers.exact.chains.bound import add_prices
from hubarc.solvers.exact.chains.centring import UNSET, centre
from hubarc.solvers.exact.chains.graph import Exits, Graph, Grapher
from hubarc.solvers.exact.chains.levies import Levies
from hubarc.solvers.exact.chains.selection import select
from hubarc.solvers.exact.chains.steps import sweep, take_steps
from hubarc.solvers.exact.chains.survey import Survey
from hubarc.solvers.exact.chains.tempering import floors, temper
from hubarc.solvers.exact.node import Levels, Node
from hubarc.solvers.exact.schedule import (
    CHAIN_CHILD,
    CHAIN_ROOT,
    JOINED_CHILD,
    JOINED_ROOT,
    PRICED_CHAIN_ROOT,
    Schedule,
)
from hubarc.solvers.exact.state import Choices, Counts, Iterate, Routes
from hubarc.solvers.exact.steps import Rates, move_network
from hubarc.solvers.exact.team import LEAST_CELLS, Team
from hubarc.solvers.kernels.simd import Singles, lane_array


class ChainAscent(Ascent):
    """Keeps a node's `levels` beside its iterate. Each round makes new ones, so children share."""

    _LINK_COLUMNS, _LEAST_LINKS = 5, 4_000_000

    def __init__(
        self, blocks: Blocks, counts: Counts, scales: Singles, control: Control, grapher: Grapher
    ) -> None:
        super().__init__(blocks, counts, scales, control)
        self._grapher, self._usual_scales = grapher, scales.copy()
        self._scales = lane_array(self._count)
        self._scales[:] = scales
        self._by_case = [blocks]
        for fares in grapher.fares[1:]:
            collect, trunk, deliver, direct = legs_of(fares, blocks.origins, blocks.destinations)
            own = blocks._replace(collect=collect, trunk=trunk, deliver=deliver, direct=direct)
            self._by_case.append(own)
        size = self._count * len(blocks.trunk) // LEAST_CELLS
        self._teams = Team(max(1, min(control.threads, size))), Team(1)

    def schedule(self, node: Node) -> Schedule:
        """Return how hard to work on a node. Levels have further to go than tolls."""
        if self._counts.is_joined:
            return JOINED_ROOT if node.decision is None else JOINED_CHILD
        if self._grapher.route_arcs == 1:
            return super().schedule(node)
        if node.decision is not None:
            return CHAIN_CHILD
        return PRICED_CHAIN_ROOT if self._counts.is_open_ended else CHAIN_ROOT

    def _round_length(self, work: int) -> int:
        """Levels settle slowly, and on a small graph a step costs nothing beside a round."""
        return super()._round_length(work) * min(4, 1 + 4_000 // (work + 1))

    def _start_pricing(self, node: Node) -> int:
        (graph, *_), _ = self._levels(node)
        self._exits = Exits.of(node.choices)
        self._surveys = [
            (Survey.empty(graph, np.float32), Survey.empty(graph, np.float64))
            for _ in range(self._team(node).size)
        ]
        work = super()._start_pricing(node) * len(graph.ids) // len(graph.inward)
        return work // len(self._surveys) + 1

    def _team(self, node: Node) -> Team:
        """Past the root, every thread has a node of its own."""
        return self._teams[node.decision is not None]

    def _add_prices(
        self, node: Node, first: int, last: int, hub_prices: Floats, arc_prices: Floats
    ) -> float:
        def task(number: int, first: int, last: int) -> tuple[float, Floats, Floats]:
            prices = np.zeros_like(hub_prices), np.zeros_like(arc_prices)
            return self._price_span(node, number, first, last, prices), *prices

        team = self._team(node)
        revenues, by_hub, by_arc = zip(*team.run(task, team.spans(first, last)), strict=True)
        hub_prices += sum(by_hub)
        arc_prices += sum(by_arc)
        return float(sum(revenues))

    def _price_span(
        self, node: Node, number: int, first: int, last: int, prices: tuple[Floats, Floats]
    ) -> float:
        """Add one thread's blocks to its prices by hub and by arc, and return their revenue."""
        potentials, is_joined = self._levels(node).potentials, self._counts.is_joined
        joined_arcs = self._grapher.route_arcs * is_joined
        (rough, exact), revenue = self._surveys[number], 0.0
        for blocks, graph, start, end in self._cases(node, first, last):
            shared = blocks, graph, node.choices, self._exits, node.iterate, potentials
            if potentials.size:
                centre(*shared, self._scales, is_joined, start, end, rough)
            revenue += add_prices(*shared, joined_arcs, start, end, exact, *prices)
        return revenue

    def _tempered(
        self, node: Node, revenue: float, hub_prices: Floats, arc_prices: Floats
    ) -> float:
        if node.decision is not None or not self._counts.is_open_ended or self._counts.is_joined:
            return revenue
        shared = self._blocks, self._counts, node.choices
        return temper(
            *shared, floors(self._blocks, self._least_prices), revenue, hub_prices, arc_prices
        )

    @cached_property
    def _least_prices(self) -> Floats:
        pairs = self._blocks.origins, self._blocks.destinations
        return np.array([costs[pairs].ravel() for costs in self._grapher.least_costs()])

    def _cases(self, node: Node, first: int, last: int) -> Iterator[tuple[Blocks, Graph, int, int]]:
        """Split a range of blocks into those with the same legs."""
        graphs, size = self._levels(node).graphs, self._case_size()
        for case in range(first // size, -(-last // size)):
            own = case % len(graphs)
            blocks = self._levied(node, self._by_case[own], case)
            yield blocks, graphs[own], max(first, case * size), min(last, (case + 1) * size)

    def _case_size(self) -> int:
        """Return how many blocks in a row have the same legs."""
        return max(1, self._count // len(self._by_case))

    def _levied(self, node: Node, blocks: Blocks, case: int) -> Blocks:
        """Add to a case's legs what the node charges for them."""
        return blocks

    def _select(self, node: Node) -> tuple[Ints, Choices, Routes]:
        # The price of a pair that is late, or must not be, has far to go.
        usual = self._usual_scales
        self._scales[:] = usual + np.maximum(0, node.iterate.prices - 4 * usual)
        (old, *_), potentials = self._levels(node)
        graphs = self._grapher.graphs(node.choices, old)
        sources = self._grapher.sources(old, graphs[0]) - len(old.inward)
        moved = lane_array(self._count, len(sources), zeroed=False)
        node.levels = Levels(graphs, np.take(potentials, sources, axis=1, out=moved, mode="clip"))
        selected = super()._select(node)
        self._levies = self._start_steps(node)
        return selected

    def _start_steps(self, node: Node) -> Levies | None:
        """Return the levies that this round's steps move."""
        return None

    def _fill(self, node: Node, working: Choices, new: Iterate, routes: Routes) -> bool:
        graphs, potentials = self._levels(node)
        rest = self._scales, self.schedule(node).margins, self._counts.is_joined

        def task(new: Iterate, routes: Routes, first: int, last: int) -> bool:
            shared = working, node.iterate, new, potentials, routes, *rest
            seen = Survey.empty(graphs[0], np.float32)
            return all(
                select(blocks, graph, *shared, start, end, seen)
                for blocks, graph, start, end in self._cases(node, first, last)
            )

        if (team := self._team(node)).size == 1:
            return task(new, routes, 0, self._count)
        return team.fill(task, team.spans(0, self._count, node.iterate), new, routes)

    def _step(
        self, node: Node, working: Choices, routes: Routes, rates: Rates, count: int
    ) -> float:
        ((graph, *_), potentials), team = self._levels(node), self._team(node)
        size = len(working.hub_states) + len(working.arc_states) + len(working.shares)
        sums = lane_array(team.size, size + 3 * len(graph.ids) + 3)
        network = self._blocks, self._counts, working
        shared = *network, node.iterate, potentials, routes, self._scales, rates, self._levies
        if team.size == 1 or self._levies is not None:
            return take_steps(*shared, count, sums[0])
        spans, estimate = team.spans(0, self._count, node.iterate), 0.0

        def task(step: int, number: int, first: int, last: int) -> None:
            sweep(*shared, step, first, last, sums[number])

        for step in range(count):
            team.run(partial(task, step), spans)
            estimate = move_network(*network, routes, rates, sums[:, :size].sum(axis=0))
        return estimate

    def _levels(self, node: Node) -> Levels:
        if node.levels is None:
            graphs = self._grapher.graphs(node.choices)
            stored = len(graphs[0].ids) - len(graphs[0].inward)
            node.levels = Levels(graphs, lane_array(self._count, stored))
            node.levels.potentials[:] = UNSET
        return node.levels
