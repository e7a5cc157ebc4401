"""Raises a node's bound where hubs can be full. Each scenario has its own routes and levies."""

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.control import Control
from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.chains.ascent import ChainAscent
from hubarc.solvers.exact.chains.graph import Grapher
from hubarc.solvers.exact.chains.levies import Levies
from hubarc.solvers.exact.node import Node
from hubarc.solvers.exact.state import Choices, Counts, Iterate, Routes
from hubarc.solvers.kernels.simd import Singles, lane_array
from hubarc.solvers.kernels.tables import FREE, IN, Capacities

# The step size of the levies. Like those of `schedule`, it affects only the time to a proof.
_PACE = 0.25


class CapacityAscent(ChainAscent):
    """Keeps a node's `levies` too. Each round makes new ones, so children share."""

    def __init__(
        self,
        blocks: Blocks,
        counts: Counts,
        scales: Singles,
        control: Control,
        grapher: Grapher,
        capacities: Capacities,
    ) -> None:
        super().__init__(blocks, counts, scales, control, grapher)
        weights = blocks.weights.reshape(len(capacities.shares), -1)
        self._later = float(not capacities.first_only)
        can_bind = capacities.shares < 1
        self._rooms = np.where(can_bind, capacities.shares, 0) * weights.sum(axis=1, keepdims=True)
        self._highest = np.where(can_bind, min(capacities.overflow_cost, 1e8), 0.0)
        self._scale = float(np.vdot(weights, scales) / (weights.sum() or 1))

    def _levies_of(self, node: Node) -> Floats:
        return np.zeros(self._rooms.shape) if node.levies is None else node.levies

    def _own_prices(self, node: Node) -> Floats:
        shares = np.resize(node.choices.shares, len(self._rooms))
        # The last factor covers the rounding of levies that dwarf the costs.
        refunds = shares @ (self._levies_of(node) * self._rooms) * (1 + 1e-13)
        return np.asarray(super()._own_prices(node) - refunds)

    def _case_size(self) -> int:
        return max(1, len(self._blocks.origins))

    def _levied(self, node: Node, blocks: Blocks, case: int) -> Blocks:
        levies = self._levies_of(node)[case]
        collect, trunk = blocks.collect + levies[:, None], blocks.trunk + self._later * levies
        return blocks._replace(collect=collect, trunk=trunk)

    def _fill(self, node: Node, working: Choices, new: Iterate, routes: Routes) -> bool:
        # A hub that is certain may still be full, so its routes stay in the steps.
        states = np.where(working.hub_states == IN, np.int8(FREE), working.hub_states)
        return super()._fill(node, working._replace(hub_states=states), new, routes)

    def _start_steps(self, node: Node) -> Levies:
        built_in, cases = self._levies_of(node), len(self._rooms)
        node.levies, width = built_in.copy(), len(self._levels(node).graphs[0].ids) + 1
        draw = self.schedule(node).rates(self._counts.degree, 1.0, 1.0).draw
        return Levies(
            node.levies, built_in, self._rooms, self._highest,
            np.zeros((cases, width), np.float32), lane_array(cases * width),
            np.float32(self._later), _PACE * node.damping / draw, self._scale,
        )  # fmt: skip
