"""Runs simulated annealing on one landscape, in slices that can be stopped."""

from typing import NamedTuple

import numpy as np

from hubarc.problem import Network
from hubarc.problem.arrays import Ints
from hubarc.solvers.control import Control
from hubarc.solvers.kernels.tables import OUT, Tables
from hubarc.solvers.search.crowding import Crowding, crowded
from hubarc.solvers.search.landscape import Landscape, Scratch, appraise, scratch_for
from hubarc.solvers.search.moves import Neighbourhood, anneal

# Temperatures, as shares of the transport cost that falls to one hub.
WARM, COLD = 0.01, 0.003
_STAGES = 12
# A slice is this many vector operations, or some 20 ms.
_SLICE_WORK = 30_000_000


class Size(NamedTuple):
    """About how many hubs and arcs a good network has."""

    hubs: int
    arcs: int


class Annealer:
    """Its methods may run in several threads at once."""

    def __init__(
        self, land: Landscape, moves: Neighbourhood, tables: Tables, crowding: Crowding | None
    ) -> None:
        self._land, self._moves, self._tables, self._crowding = land, moves, tables, crowding

    def step_work(self, size: Size) -> int:
        """Return about how many vector operations it takes to price a network of that size."""
        land = self._land
        scenarios, origins, chunks, _ = land.flows.shape
        # Reading the flows is bound by memory, and a poor move is seen after a few scenarios.
        passes, cases = size.hubs, len(land.trunk) // len(land.setup_costs)
        if len(land.promise.late_costs):
            passes += 4 * (size.hubs + min(land.route_arcs, 3) * size.arcs)
        read = max(1.0, len(land.caps) / land.caps.sum()) if len(land.caps) else min(scenarios, 3)
        if self._crowding is not None:
            passes = (passes + 4 * min(scenarios, 3)) * scenarios * (2 + size.hubs)
        else:
            passes = int(passes * min(cases, read) + 4 * read + 12 * bool(len(land.surges)))
        return int(chunks * (origins * passes + 4 * size.arcs * min(land.route_arcs, size.hubs)))

    def estimate(self, network: Network) -> float:
        """Return a network's objective to about six digits of its cost, or with full hubs less."""
        hubs, arcs = self._tables.numbered(network)
        land, scratch, crowding = self._working_memory(len(hubs))
        if crowding is None:
            return appraise(land, scratch, hubs, np.searchsorted(hubs, arcs), np.inf)
        return crowded(land, scratch, crowding, hubs, np.searchsorted(hubs, arcs), np.inf)

    def run(
        self,
        start: Network,
        size: Size,
        steps: int,
        heat: float,
        random: np.random.Generator,
        control: Control,
        *,
        keep_hubs: bool = False,
    ) -> Network:
        """Cool from `heat` over that many steps, or faster if time is short. Return the best."""
        began, allowed = control.elapsed(), control.remaining()
        if control.should_stop():
            return start
        moves = self._moves._replace(hub_share=0.0) if keep_hubs else self._moves
        memory = self._working_memory(moves.max_hubs)
        designs = np.stack([self._design(start)] * 2)
        stride = max(8, min(steps // _STAGES, _SLICE_WORK // self.step_work(size)))
        value = anneal(*memory, moves, designs, 0, 0.0, 0)
        for done in range(0, steps, stride):
            if control.should_stop():
                break
            progress = max(done / steps, (control.elapsed() - began) / allowed)
            share = heat * (COLD / heat) ** progress
            if progress > 0.9:
                designs[0], share = designs[1], 0.0
            temperature = share * self._transport(designs[1], value) / size.hubs
            seed = int(random.integers(2**31))
            value = anneal(*memory, moves, designs, stride, temperature, seed)
        return self._network(designs[1])

    def _working_memory(self, max_hubs: int) -> tuple[Landscape, Scratch, Crowding | None]:
        land, crowding = self._land, self._crowding
        if crowding is not None:
            land, crowding = crowding.for_a_run(land, max_hubs)
        return land, scratch_for(land, max_hubs), crowding

    def _transport(self, design: Ints, value: float) -> float:
        land = self._land
        setup_cost = land.setup_costs[design[2 : 2 + design[0]]].sum() * land.setup_factors[0]
        return max(0.0, float(value + land.offsets[0] - land.scales[0] * setup_cost))

    def _design(self, network: Network) -> Ints:
        moves, (hubs, arcs) = self._moves, self._tables.numbered(network)
        slots = np.searchsorted(hubs, arcs)
        if moves.is_joined:
            slots = np.argwhere(np.triu(moves.arc_states[np.ix_(hubs, hubs)] != OUT))
        design = np.zeros(2 + moves.max_hubs + 2 * moves.arc_count, dtype=np.int64)
        design[: 2 + len(hubs)] = len(hubs), len(slots), *hubs
        design[2 + moves.max_hubs :][: slots.size] = slots.ravel()
        return design

    def _network(self, design: Ints) -> Network:
        hubs, slots = design[2 : 2 + design[0]], design[2 + self._moves.max_hubs :].reshape(-1, 2)
        return self._tables.network(hubs, hubs[slots[: design[1]]])
