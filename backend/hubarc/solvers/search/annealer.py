"""Runs simulated annealing on one cost or regret problem, in slices that can be stopped."""

from collections.abc import Callable

import numpy as np

from hubarc.problem import Network, Problem
from hubarc.problem.arrays import Ints
from hubarc.problem.parameters import arc_capacity
from hubarc.solvers.control import Control
from hubarc.solvers.search.landscape import appraise, landscape_of, scratch_for
from hubarc.solvers.search.moves import Neighbourhood, anneal
from hubarc.solvers.tables import Tables

# Temperatures, as shares of the transport cost that falls to one hub.
HOT, WARM, COLD = 0.04, 0.01, 0.003
_STAGES = 12
# A slice is this many vector operations, or some 20 ms.
_SLICE_WORK = 30_000_000


class Annealer:
    """Holds one problem's landscape. Its methods may run in several threads at once."""

    def __init__(self, problem: Problem, tables: Tables) -> None:
        self._tables, self._rules = tables, problem.rules
        self._land = landscape_of(problem, tables)
        between = problem.pricer.distances[np.ix_(tables.nodes, tables.nodes)]
        remoteness = between + between.T
        np.fill_diagonal(remoteness, -1)
        hubs, arcs = self._rules.max_hubs, self._rules.arc_count
        self._moves = Neighbourhood(
            hubs,
            0.95 if arcs in (0, arc_capacity(hubs)) else 0.65,
            len(self._rules.open_arcs),
            tables.hub_states,
            tables.arc_states,
            np.argsort(remoteness, axis=1),
        )
        scenarios, origins, chunks, _ = self._land.flows.shape
        self.step_work = origins * chunks * (hubs + min(scenarios, 5)) + 4 * arcs * chunks

    def estimate(self, network: Network) -> float:
        """Return a network's objective to about six digits of its cost."""
        hubs, arcs = self._tables.numbered(network)
        scratch = scratch_for(self._land, len(hubs))
        return appraise(self._land, scratch, hubs, np.searchsorted(hubs, arcs), np.inf)

    def run(
        self,
        start: Network,
        steps: int,
        heat: float,
        random: np.random.Generator,
        control: Control,
        *,
        keep_hubs: bool = False,
        on_best: Callable[[Network], object] | None = None,
    ) -> Network:
        """Cool from `heat` over that many steps, or faster if time is short. Return the best."""
        land, began, allowed = self._land, control.elapsed(), control.remaining()
        moves = self._moves._replace(hub_share=0.0) if keep_hubs else self._moves
        scratch = scratch_for(land, moves.max_hubs)
        designs = np.stack([self._design(start)] * 2)
        stride = max(8, min(steps // _STAGES, _SLICE_WORK // self.step_work))
        value = anneal(land, scratch, moves, designs, 0, 0.0, 0)
        for done in range(0, steps, stride):
            if control.should_stop():
                break
            progress = max(done / steps, (control.elapsed() - began) / allowed)
            share = heat * (COLD / heat) ** progress
            if progress > 0.9:
                designs[0], share = designs[1], 0.0
            temperature = share * self._transport(designs[1], value) / moves.max_hubs
            seed = int(random.integers(2**31))
            before, value = value, anneal(land, scratch, moves, designs, stride, temperature, seed)
            if on_best is not None and value < before:
                on_best(self._network(designs[1]))
        return self._network(designs[1])

    def _transport(self, design: Ints, value: float) -> float:
        land = self._land
        setup_cost = land.setup_costs[design[1 : 1 + design[0]]].sum()
        return max(0.0, float(value + np.mean(land.offsets - land.scales * setup_cost)))

    def _design(self, network: Network) -> Ints:
        hubs, arcs = self._tables.numbered(network)
        spare = np.zeros(self._rules.max_hubs - len(hubs), dtype=np.int64)
        return np.concatenate([[len(hubs)], hubs, spare, np.searchsorted(hubs, arcs).ravel()])

    def _network(self, design: Ints) -> Network:
        hubs = design[1 : 1 + design[0]]
        return self._tables.network(hubs, hubs[design[1 + self._rules.max_hubs :].reshape(-1, 2)])
