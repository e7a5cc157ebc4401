"""The interval model: each pair's weight is its flow, plus a share of its surge.

Shares between 0 and 1 that add up to no more than the budget never weigh a network above its
objective. So a bound on those weights is valid, and the shares only need to follow the dear pairs.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats
from hubarc.problem.risk import worst_shares
from hubarc.solvers.exact.ascent import Ascent, Pricing
from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.node import Node
from hubarc.solvers.exact.projection import project
from hubarc.solvers.exact.schedule import Schedule
from hubarc.solvers.kernels.simd import lane_array
from hubarc.solvers.kernels.tables import FREE, OUT

# A share moves this many times the part of its extra cost that is above the budget's last.
_PACE = 2.0


class Surges(NamedTuple):
    """The surges as weights, in the order of the blocks' pairs, and the budget."""

    weights: Floats
    budget: float

    @classmethod
    def of(cls, problem: Problem, blocks: Blocks, length: float) -> "Surges | None":
        """Pack a problem's surges, if it has any."""
        if problem.surges is None:
            return None
        weights = problem.surges[blocks.origins, blocks.destinations].ravel()
        weights[len(problem.pairs) :] = 0
        return cls(weights * (length / blocks.money), problem.budget)


class SurgeAscent:
    """Runs an ascent on weights of its own, which it sets from each node's `surge_shares`."""

    def __init__(self, blocks: Blocks, surges: Surges, new: Callable[[Blocks], Ascent]) -> None:
        self._usual, self._surges, count = blocks.weights.ravel(), surges, len(blocks.origins)
        weights, rough_weights = lane_array(1, count, dtype=np.float64), lane_array(1, count)
        self._weights = weights.reshape(-1), rough_weights.reshape(-1)
        self._ascent = new(blocks._replace(weights=weights, rough_weights=rough_weights))

    def schedule(self, node: Node) -> Schedule:
        """Return how hard to work on a node."""
        return self._ascent.schedule(node)

    def price(self, node: Node) -> Pricing | None:
        """Evaluate the Lagrangian function, at the shares that the multipliers were found for."""
        self._weigh(node)
        return self._ascent.price(node)

    def advance(self, node: Node, regret: float) -> float:
        """Move the shares by what the pairs paid in the last round, then take another."""
        if node.surge_shares is not None and node.surge_costs is not None:
            node.surge_shares = self._moved(node.surge_shares, node.surge_costs, node.damping)
        self._weigh(node)
        estimate = self._ascent.advance(node, regret)
        node.surge_costs = self._surges.weights * self._ascent.spent.ravel()
        return estimate

    def _weigh(self, node: Node) -> None:
        surges, budget = self._surges
        if node.surge_shares is None:
            extras = surges * node.iterate.prices.ravel()
            node.surge_shares = worst_shares(extras, np.ones(len(surges)), budget)
        for weights in self._weights:
            weights[:] = self._usual + node.surge_shares * surges

    def _moved(self, shares: Floats, extras: Floats, damping: float) -> Floats:
        is_dear, budget = extras > 1e-9 * extras.max(initial=0), self._surges.budget
        moved, states = shares + _PACE * damping, np.where(is_dear, FREE, OUT).astype(np.int8)
        paces = _PACE * damping / np.where(is_dear, extras, 1.0)
        project(moved, paces, states, 0.0, budget, None)
        # The projection meets the budget only roughly.
        return np.asarray(np.minimum(1.0, moved * (budget / (moved.sum() or 1.0))))
