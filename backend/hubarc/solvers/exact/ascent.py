"""One thread's means of raising a node's bound: select routes, take steps, price."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.solvers.control import Control
from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.bound import add_prices
from hubarc.solvers.exact.fixing import relax, shortlist
from hubarc.solvers.exact.selection import select
from hubarc.solvers.exact.state import Choices, Counts, Iterate, Routes
from hubarc.solvers.exact.steps import take_steps
from hubarc.solvers.exact.tuning import T
from hubarc.solvers.simd import Singles, lane_array

# Kernels are called on about this many vector operations, some 0.1 s, between looks at the clock.
_SLICE_WORK = 15_000_000
# Float64 sums lose far less than this share of their terms' total size.
_ROUNDING = 1e-11


@dataclass(frozen=True)
class Pricing:
    """A valid bound, in `Blocks.money`, and what forcing each choice the other way adds to it."""

    bound: float
    hub_flips: Floats
    arc_flips: Floats


class Ascent:
    """Owns the working memory. The iterate that `advance` returns lives until its second next call."""

    def __init__(self, blocks: Blocks, counts: Counts, scales: Singles, control: Control) -> None:
        self._blocks, self._counts, self._scales, self._control = blocks, counts, scales, control
        hub_count, self._count = len(blocks.trunk), blocks.weights.shape[1]
        # Memory is only reserved here. What the routes do not fill is never touched.
        cells = (self._count + 1) * hub_count
        links = min(cells * hub_count, max(2 * cells, 2_000_000)) + hub_count**2
        self._iterates = [Iterate.empty(blocks, cells, links) for _ in range(2)]
        self._routes = Routes(
            lane_array(self._count),
            lane_array(cells, zeroed=False),
            np.empty((links, 3), dtype=np.int32),
            lane_array(links, zeroed=False),
            np.zeros(0),
            np.zeros(0),
        )
        self._doubles = lane_array(4, hub_count, dtype=np.float64)
        self._singles = lane_array(4, hub_count)
        self.hub_masses = np.zeros(hub_count)
        self.arc_masses = np.zeros(0)

    def price(self, choices: Choices, iterate: Iterate) -> Pricing | None:
        """Evaluate the Lagrangian function, unless the time runs out first."""
        blocks, arc_count = self._blocks, len(choices.arc_states)
        setup_costs = blocks.setup_costs * (choices.shares @ blocks.setup_factors)
        hub_prices, arc_prices, revenue = setup_costs.copy(), np.zeros(arc_count), 0.0
        stride = max(1, _SLICE_WORK // (arc_count // blocks.layers + 8 * len(hub_prices)))
        for first in range(0, self._count, stride):
            if first and self._control.should_stop():
                return None
            last = min(first + stride, self._count)
            revenue += add_prices(
                blocks, choices, iterate, first, last, self._doubles, hub_prices, arc_prices
            )
        hub_flips, arc_flips = np.empty_like(hub_prices), np.empty_like(arc_prices)
        chosen = relax(self._counts, choices, hub_prices, arc_prices, hub_flips, arc_flips)
        offset = choices.shares @ blocks.offsets
        rounding = _ROUNDING * (abs(revenue) + abs(chosen) + offset)
        return Pricing(float(revenue + chosen - offset - rounding), hub_flips, arc_flips)

    def advance(
        self, choices: Choices, iterate: Iterate, arc_scores: Floats, is_root: bool, regret: float
    ) -> Iterate:
        """Take a round of steps on the arcs of lowest score. It changes the choices' values."""
        blocks, hub_count = self._blocks, len(choices.hub_states)
        new = self._iterates[iterate is self._iterates[0]]
        used = choices.arc_values > 0
        quota = int(T.ws * np.count_nonzero(choices.hub_states >= 0)) + 2 * self._counts.arcs
        per_hub = int(T.deg)
        order = np.argsort(np.where(used, -1e30 * choices.arc_values, arc_scores))
        while True:
            kept = shortlist(choices, order, quota, per_hub)
            working = choices.with_arcs(kept)
            routes = self._routes._replace(
                hub_masses=np.zeros(hub_count), arc_masses=np.zeros(len(kept))
            )
            margin = T.margin if is_root else T.nmargin
            if select(
                blocks, working, iterate, new, routes, self._scales, margin, self._singles, T.near
            ):
                break
            quota, per_hub = quota // 2, per_hub // 2
        sig, hz, ay = (T.sig, T.hz, T.ay) if is_root else (T.nsig, T.nhz, T.nay)
        tune = np.array(
            [
                T.pr * sig,
                T.tr * sig,
                T.dr / sig,
                hz / sig,
                ay / sig,
                T.eta / regret,
                T.crowd,
                T.crowd2,
            ]
        )
        sums = lane_array(3 * hub_count + len(kept) + len(choices.shares))
        steps = int(T.steps if is_root else T.nsteps)
        work = (
            int(new.cell_starts[-1]) + int(new.link_starts[-1]) + len(choices.shares) * self._count
        )
        stride = max(1, _SLICE_WORK // (work + 1))
        for done in range(0, steps, stride):
            if self._control.should_stop():
                break
            count = min(stride, steps - done)
            take_steps(blocks, self._counts, working, new, routes, self._scales, count, tune, sums)
        choices.arc_values[:] = 0
        choices.arc_values[kept] = working.arc_values
        self.hub_masses, self.arc_masses = routes.hub_masses, np.zeros(len(arc_scores))
        self.arc_masses[kept] = routes.arc_masses
        return new
