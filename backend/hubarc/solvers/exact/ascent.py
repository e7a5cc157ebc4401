"""One thread's means of raising a node's bound: select routes, take steps, price."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.risk import worst_shares
from hubarc.solvers.control import Control
from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.bound import add_prices
from hubarc.solvers.exact.fixing import relax
from hubarc.solvers.exact.node import Node
from hubarc.solvers.exact.schedule import (
    CHILD,
    PRICED_CHILD,
    PRICED_ROOT,
    ROOT,
    STEPS_PER_ROUND,
    Schedule,
)
from hubarc.solvers.exact.selection import select, shortlist
from hubarc.solvers.exact.state import Choices, Counts, Iterate, Routes
from hubarc.solvers.exact.steps import Rates, take_steps
from hubarc.solvers.kernels.simd import WIDTH, Singles, lane_array
from hubarc.solvers.kernels.tables import OUT

# Kernels are called on about this many vector operations, some 0.1 s, between looks at the clock.
_SLICE_WORK = 15_000_000
# Float64 sums lose far less than this share of their terms' size.
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Pricing:
    """A valid bound, and what forcing each hub or arc the other way adds to it at least.

    Where all hubs are joined, `arc_strains` are lowest for the arcs that hold the bound down most.
    """

    bound: float
    hub_flips: Floats
    arc_flips: Floats
    arc_strains: Floats | None = None


def step_scales(blocks: Blocks, iterate: Iterate, overhead: float) -> Singles:
    """Return each pair's yardstick for steps and margins: between its route cost and the mean.

    `overhead` is the least that the mean is taken to be: what prices must bear of the arcs' costs.
    """
    # What a route costs beyond three of the longest legs is lateness.
    weights, costs = blocks.weights.mean(axis=0), np.minimum(iterate.prices, 3)
    mean = max(float(np.sum(weights * costs)), overhead) / float(weights.sum() or 1)
    scales = lane_array(len(weights))
    scales[:] = 0.7 * (max(mean, 1e-15) if mean else 0.1) + 0.3 * costs
    return scales


class Ascent:
    """Owns the working memory, in which a node's iterate lives until the next node is advanced."""

    _LINK_COLUMNS, _LEAST_LINKS = 3, 2_000_000

    def __init__(self, blocks: Blocks, counts: Counts, scales: Singles, control: Control) -> None:
        self._blocks, self._counts, self._scales, self._control = blocks, counts, scales, control
        hub_count, self._count = len(blocks.trunk), blocks.weights.shape[1]
        self._cells = cells = (self._count + 1) * hub_count
        self._reserve(min(cells * hub_count, max(cells, self._LEAST_LINKS)) + hub_count**2)
        self._doubles = lane_array(4, hub_count, dtype=np.float64)
        self._singles = lane_array(4, hub_count)

    @property
    def spent(self) -> Singles:
        """About what each pair paid in the last step."""
        return self._routes.spent

    def schedule(self, node: Node) -> Schedule:
        """Return how hard to work on a node."""
        if self._counts.is_open_ended:
            return PRICED_ROOT if node.decision is None else PRICED_CHILD
        return ROOT if node.decision is None else CHILD

    def price(self, node: Node) -> Pricing | None:
        """Evaluate the Lagrangian function, unless the time runs out first."""
        blocks, choices = self._blocks, node.choices
        if (lacking := 1 - choices.shares.sum()) > 1e-14:
            # To scale them up could take a share above its cap.
            room = blocks.share_caps - choices.shares
            choices.shares[:] += worst_shares(choices.shares, room, lacking)
        factor, revenue = choices.shares @ blocks.setup_factors, 0.0
        hub_prices, arc_prices = self._own_prices(node), factor * choices.arc_costs
        stride = max(1, _SLICE_WORK // self._start_pricing(node))
        for first in range(0, self._count, stride):
            if first and self._control.should_stop():
                return None
            last = min(first + stride, self._count)
            revenue += self._add_prices(node, first, last, hub_prices, arc_prices)
        strains = None
        if self._counts.is_joined:
            strains, arc_prices = arc_prices, np.zeros_like(arc_prices)
        revenue = self._tempered(node, revenue, hub_prices, arc_prices)
        hub_flips, arc_flips = np.empty_like(hub_prices), np.empty_like(arc_prices)
        chosen = relax(self._counts, choices, hub_prices, arc_prices, hub_flips, arc_flips)
        offset = choices.shares @ blocks.offsets
        bound = revenue + chosen - offset - _ROUNDING * (abs(revenue) + abs(chosen) + abs(offset))
        # The shares sum to 1 only roughly, and a weighted sum is at most their sum times its worst.
        money = blocks.money / choices.shares.sum()
        return Pricing(float(bound * money), hub_flips * money, arc_flips * money, strains)

    def advance(self, node: Node, regret: float) -> float:
        """Take a round of steps, and return an estimate of the relaxation's optimum.

        `regret` is about the size of the objective. It sets the pace of the scenarios' shares.
        """
        blocks, choices = self._blocks, node.choices
        kept, working, routes = self._select(node)
        rates = self.schedule(node).rates(self._counts.degree, node.damping, regret / blocks.money)
        iterate = node.iterate
        work = (
            int(iterate.cell_starts[-1])
            + int(iterate.link_starts[-1])
            + blocks.weights.size // WIDTH
        )
        stride, estimate = max(1, _SLICE_WORK // (2 * work + 1)), -np.inf
        steps = self._round_length(work)
        for done in range(0, steps, stride):
            if self._control.should_stop():
                break
            estimate = self._step(node, working, routes, rates, min(stride, steps - done))
        node.hub_masses, node.arc_masses = routes.hub_masses, np.zeros(len(choices.arc_values))
        node.arc_masses[kept] = routes.arc_masses
        choices.arc_values[:] = 0
        choices.arc_values[kept] = working.arc_values
        if self._counts.is_joined:
            choices.arc_values[:] = choices.hub_values[choices.arc_ends].min(axis=1)
        return estimate * blocks.money

    def _round_length(self, work: int) -> int:
        """Return how many steps make a round, if each is that many vector operations."""
        return STEPS_PER_ROUND

    def _reserve(self, links: int) -> None:
        """Reserve working memory. What the routes do not fill is never touched."""
        self._iterates = [Iterate.empty(self._blocks, self._cells, links) for _ in range(2)]
        self._routes = Routes.empty(self._blocks, self._cells, links, self._LINK_COLUMNS)

    def _own_prices(self, node: Node) -> Floats:
        """Return what each hub costs before the tolls that it earns."""
        return np.asarray(
            node.choices.shares @ self._blocks.setup_factors * self._blocks.setup_costs
        )

    def _tempered(
        self, node: Node, revenue: float, hub_prices: Floats, arc_prices: Floats
    ) -> float:
        """Change the prices for others that give a better bound, and return their revenue."""
        return revenue

    def _start_pricing(self, node: Node) -> int:
        """Get ready to price a node, and return about how much work one block is."""
        choices = node.choices
        return len(choices.arc_states) // self._blocks.layers + 8 * len(choices.hub_states)

    def _add_prices(
        self, node: Node, first: int, last: int, hub_prices: Floats, arc_prices: Floats
    ) -> float:
        shared = self._blocks, node.choices, node.iterate
        return add_prices(*shared, first, last, self._doubles, hub_prices, arc_prices)

    def _select(self, node: Node) -> tuple[Ints, Choices, Routes]:
        """Move the node's iterate onto the routes of its most promising arcs, as many as fit."""
        quota = self._quota(node)
        per_hub = int(self.schedule(node).arcs_per_hub + 0.45 * self._counts.degree)
        kept, working = self._shortlist(node, quota, per_hub)
        while True:
            new = self._iterates[node.iterate is self._iterates[0]]
            routes = self._routes._replace(
                hub_masses=np.zeros(len(working.hub_states)), arc_masses=np.zeros(len(kept))
            )
            if self._fill(node, working, new, routes):
                node.iterate = new
                return kept, working, routes
            if len(new.link_keys) < self._LEAST_LINKS or not quota:
                self._reserve(2 * len(new.link_keys))
            else:
                quota, per_hub = min(quota, len(kept) // self._blocks.layers) // 2, per_hub // 2
                kept, working = self._shortlist(node, quota, per_hub)

    def _quota(self, node: Node) -> int:
        """Return how many arcs a layer should work on. It is cut where their routes do not fit."""
        choices, counts = node.choices, self._counts
        if counts.is_joined:
            return len(choices.arc_states)
        open_hubs = np.count_nonzero(choices.hub_states != OUT)
        quota = int((1 + counts.degree) * open_hubs) + 2 * counts.usual_arcs
        in_use = int(np.count_nonzero(choices.arc_values)) // self._blocks.layers
        if node.levels is not None and node.levels.potentials.size:
            return quota + in_use
        return (quota + 3 * in_use) // 3 if counts.is_open_ended else quota

    def _shortlist(self, node: Node, quota: int, per_hub: int) -> tuple[Ints, Choices]:
        """Return the arcs to work on, and the choices that the steps see."""
        order = np.lexsort((node.arc_scores, -node.choices.arc_values))
        kept = shortlist(node.choices, order, quota, per_hub)
        return kept, node.choices.with_arcs(kept)

    def _fill(self, node: Node, working: Choices, new: Iterate, routes: Routes) -> bool:
        return select(self._blocks, working, node.iterate, new, routes, self._scales, self._singles)

    def _step(
        self, node: Node, working: Choices, routes: Routes, rates: Rates, count: int
    ) -> float:
        sums = lane_array(
            3 * len(working.hub_states) + len(working.arc_states) + len(working.shares)
        )
        shared = self._blocks, self._counts, working, node.iterate
        return take_steps(*shared, routes, self._scales, rates, count, sums)
