"""Decides what to anneal, and for how long, for each goal."""

import math
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from hubarc.problem import Network, Plan, Problem
from hubarc.problem.arrays import Floats
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.kernels.tables import Tables
from hubarc.solvers.search.annealer import COLD, WARM, Annealer, Size
from hubarc.solvers.search.crowding import crowding_of
from hubarc.solvers.search.landscape import landscape_of
from hubarc.solvers.search.moves import neighbourhood_of
from hubarc.solvers.search.zones import zoned

# Restarts take these heats in turn: flows that sit on a few pairs need more than even ones.
HEATS = (0.04, 0.15)
ZONES = 96
# An anneal is cut to this many vector operations, which take one to two seconds.
_MOST_WORK = 4 * 10**9
# A thorough search takes some ten quick ones, and is due when a proof has taken this many.
_PATIENCE = 50


class Searcher:
    """Feeds an incumbent. For the stochastic goal it seeks hubs on the mean flows, then arcs."""

    def __init__(
        self, problem: Problem, tables: Tables, incumbent: Incumbent, control: Control
    ) -> None:
        self._problem, self._tables = problem, tables
        self._incumbent, self._control = incumbent, control
        # What fits the mean flows need not fit each scenario's.
        self._shared = problem, tables
        if problem.goal == "stochastic" and tables.capacities is None and not problem.pricers:
            self._shared = problem.on_mean(), tables.alone(0, 1.0)
        self._moves = neighbourhood_of(*self._shared)
        self._annealer = self._annealer_of(*self._shared)
        self._overdue_at = math.inf
        self._size = Size(problem.rules.max_hubs, problem.rules.arc_count)

    def explore(self, thorough: bool, share: float = 1.0) -> None:
        """Anneal from hot several times, within a share of the time left."""
        restarts, effort = (8, 12) if thorough else (2, 4)
        control = self._control.part(share)
        threads, rough = min(control.threads, restarts), self._rough()
        start = self._sized_up(rough, control.part(0.3))
        size = self._size

        def restart(number: int) -> Plan:
            random = np.random.default_rng([control.seed, number])
            part = control.part(threads / (restarts - number // threads * threads))
            # The first restart is a short one, so that a good network appears soon.
            steps = self._steps(rough, effort if number else 4)
            best = rough.run(start, size, steps, HEATS[number % len(HEATS)], random, part.part(0.6))
            if rough is not self._annealer:
                if number == 0:
                    self._incumbent.offer((best,) * self._problem.plan_size)
                steps = self._steps(self._annealer, effort / 12) // 2
                best = self._annealer.run(best, size, steps, COLD, random, part.part(0.8))
            return self._fitted((best,) * self._problem.plan_size, random, part)

        with ThreadPoolExecutor(threads) as pool:
            # Taking the results in order makes ties fall the same way on any number of threads.
            for plan in (pool.map if threads > 1 else map)(restart, range(restarts)):
                self._incumbent.offer(plan)
        if thorough and self._problem.plan_size > 1 and not self._problem.rules.exact_arcs:
            self._borrow_hubs(control)
        if not thorough:
            patience = min(_PATIENCE * max(control.elapsed(), 0.01), self._control.remaining() / 3)
            self._overdue_at = self._control.elapsed() + patience

    def resume(self) -> None:
        """Only polish the incumbent, which a search on other flows has found."""
        began, network = self._control.elapsed(), self._incumbent.plan[0]
        self._size = Size(len(network.hubs), len(network.arcs))
        self.polish(self._incumbent.plan, self._control.part(0.1))
        self._overdue_at = began + 10 * _PATIENCE * (self._control.elapsed() - began)

    def explore_if_overdue(self) -> None:
        """Search thoroughly, once, if the proof is slow: it may stop before it finds the best."""
        if self._control.elapsed() > self._overdue_at:
            self._overdue_at = math.inf
            self.explore(thorough=True, share=0.5 if self._problem.rules.exact_arcs else 0.15)

    def polish(self, plan: Plan, control: Control | None = None) -> None:
        """Improve an allowed plan without leaving its neighbourhood, and offer the result."""
        random, control = np.random.default_rng(self._control.seed), control or self._control
        if self._problem.goal == "stochastic":
            self.consider(self._fitted(plan, random, control))
        else:
            steps = self._steps(self._annealer, 1) // 4
            best = self._annealer.run(plan[0], self._size, steps, COLD, random, control)
            self.consider((best,))

    def rewired(self, plan: Plan) -> Plan:
        """Return an allowed plan with the same hubs, and arcs that are as good or better."""
        random = np.random.default_rng(self._control.seed)
        if self._problem.goal == "stochastic":
            return self._fitted(plan, random, self._control)
        steps = min(4 * len(plan[0].hubs) ** 2, self._steps(self._annealer, 1))
        size, control = self._size, self._control
        return (self._annealer.run(plan[0], size, steps, COLD, random, control, keep_hubs=True),)

    def consider(self, plan: Plan) -> bool:
        """Offer an allowed plan if a quick estimate says that it may be the best."""
        problem, best = self._problem, self._incumbent.objective
        if problem.goal == "stochastic":
            estimates = [a.estimate(n) for a, n in zip(self._by_scenario, plan, strict=True)]
            estimate = float(problem.probabilities @ estimates)
        else:
            estimate = self._annealer.estimate(plan[0])
        return estimate <= best + 1e-5 * problem.total_cost(best) and self._incumbent.offer(plan)

    def _steps(self, annealer: Annealer, effort: float) -> int:
        hubs, arcs = self._size
        choices = (hubs + min(arcs, hubs)) * len(self._tables.nodes)
        return min(int(effort * (choices + 50)), _MOST_WORK // annealer.step_work(self._size))

    def _sized_up(self, rough: Annealer, control: Control) -> Network:
        """Return a network to start from. Where costs decide the counts, first find out roughly."""
        rules, network = self._problem.rules, self._incumbent.plan[0]
        if rules.exact_arcs and rules.max_hubs < len(rules.candidates):
            return network
        random = np.random.default_rng(control.seed)
        while True:
            self._size = Size(len(network.hubs), len(network.arcs))
            network = rough.run(network, self._size, self._steps(rough, 1), WARM, random, control)
            if len(network.hubs) <= 1.25 * self._size.hubs:
                self._size = Size(len(network.hubs), len(network.arcs))
                self._incumbent.offer((network,) * self._problem.plan_size)
                return network

    def _annealer_of(self, problem: Problem, tables: Tables) -> Annealer:
        return self._annealer_on(problem, tables, map(problem.pricer.carried, problem.flows))

    def _annealer_on(self, problem: Problem, tables: Tables, flows: Iterable[Floats]) -> Annealer:
        land = landscape_of(problem, tables, flows)
        return Annealer(land, self._moves, self._tables, crowding_of(problem, tables, land))

    def _rough(self) -> Annealer:
        """Return an annealer on zones where that is much quicker, or else the true one."""
        problem, tables = self._shared
        is_by_pair = problem.pricer.bars_late or problem.surges is not None
        if problem.flows.shape[1] <= 1.5 * ZONES or is_by_pair:
            return self._annealer
        return self._annealer_on(problem, *zoned(problem, tables, ZONES))

    @cached_property
    def _by_scenario(self) -> list[Annealer]:
        return [
            self._annealer_of(self._problem.alone(scenario), self._tables.alone(scenario, factor))
            for scenario, factor in enumerate(self._problem.setup_factors)
        ]

    def _borrow_hubs(self, control: Control) -> None:
        """Try the hubs that single scenarios want: arcs paid for only where needed favour them."""
        random, count = np.random.default_rng(control.seed), self._problem.plan_size
        steps = self._steps(self._annealer, 2)
        for scenario in np.argsort(-self._problem.probabilities, kind="stable")[:8].tolist():
            if control.should_stop():
                return
            annealer, start = self._by_scenario[scenario], self._incumbent.plan[scenario]
            own = annealer.run(start, self._size, steps, HEATS[0], random, control)
            both = self._problem.rules.completed({*own.hubs, *start.hubs}, own.arcs)
            for network in filter(None, (own, both)):
                self._incumbent.offer(self._fitted((network,) * count, random, control))

    def _fitted(self, plan: Plan, random: np.random.Generator, control: Control) -> Plan:
        """Let each scenario of a stochastic problem re-wire its own arcs."""
        if self._problem.goal != "stochastic" or control.should_stop():
            return plan
        size = self._size
        arcs = size.arcs if self._problem.rules.exact_arcs else size.arcs + size.hubs
        steps = min(12 * arcs * size.hubs, self._steps(self._annealer, 1))
        return tuple(
            annealer.run(network, size, steps, WARM, random, control, keep_hubs=True)
            for annealer, network in zip(self._by_scenario, plan, strict=True)
        )
