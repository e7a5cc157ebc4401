"""Decides what to anneal, and for how long, for each goal."""

from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np

from hubarc.problem import Network, Plan, Problem
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.search.annealer import COLD, HOT, WARM, Annealer
from hubarc.solvers.tables import Tables

# A run is capped at this many vector operations, or some 5 s, at an effort of 1.
_MOST_WORK = 10**10
# Pricing in float64 takes as long as hundreds of steps, so a run offers its best only this often.
_OFFER_SECONDS = 0.2


class Searcher:
    """Feeds an incumbent. For the stochastic goal it seeks hubs on the mean flows, then arcs."""

    def __init__(
        self, problem: Problem, tables: Tables, incumbent: Incumbent, control: Control
    ) -> None:
        self._problem, self._tables = problem, tables
        self._incumbent, self._control = incumbent, control
        shared = problem
        if problem.goal == "stochastic":
            mean = np.einsum("s,sod->od", problem.probabilities, problem.flows)
            shared = Problem.single(problem.pricer, problem.rules, mean)
        self._annealer = Annealer(shared, tables)
        rules = problem.rules
        choices = (rules.max_hubs + min(rules.arc_count, 2 * rules.max_hubs)) * len(tables.nodes)
        self._steps = min(4 * choices + 200, _MOST_WORK // self._annealer.step_work)

    @cached_property
    def _by_scenario(self) -> list[Annealer]:
        pricer, rules = self._problem.pricer, self._problem.rules
        singles = (Problem.single(pricer, rules, flows) for flows in self._problem.flows)
        return [Annealer(single, self._tables) for single in singles]

    def explore(self, restarts: int, effort: float = 1.0, share: float = 1.0) -> None:
        """Anneal from hot that many times, within a share of the time left."""
        control, start = self._control.part(share), self._incumbent.plan[0]
        threads = min(control.threads, restarts)

        def restart(number: int) -> Plan:
            random = np.random.default_rng([control.seed, number])
            offered = control.elapsed()

            def on_best(network: Network) -> None:
                nonlocal offered
                if number == 0 and control.elapsed() - offered > _OFFER_SECONDS:
                    self._incumbent.offer((network,) * self._problem.plan_size)
                    offered = control.elapsed()

            steps, hubs_part = int(effort * self._steps), control.part(0.9)
            best = self._annealer.run(start, steps, HOT, random, hubs_part, on_best=on_best)
            return self._fitted((best,) * self._problem.plan_size, random, control)

        with ThreadPoolExecutor(threads) as pool:
            # Taking the results in order makes ties fall the same way on any number of threads.
            for plan in (pool.map if threads > 1 else map)(restart, range(restarts)):
                self._incumbent.offer(plan)

    def polish(self, plan: Plan, effort: float) -> None:
        """Improve an allowed plan without leaving its neighbourhood, and offer the result."""
        control = self._control
        random = np.random.default_rng(control.seed)
        if self._problem.goal == "stochastic":
            self._incumbent.offer(self._fitted(plan, random, control))
        else:
            steps = int(effort * self._steps)
            self.consider((self._annealer.run(plan[0], steps, COLD, random, control),))

    def consider(self, plan: Plan) -> bool:
        """Offer an allowed plan if a quick estimate says that it may be the best."""
        problem, best = self._problem, self._incumbent.objective
        if problem.goal == "stochastic":
            estimates = [a.estimate(n) for a, n in zip(self._by_scenario, plan, strict=True)]
            estimate = float(problem.probabilities @ estimates)
        else:
            estimate = self._annealer.estimate(plan[0])
        return estimate <= best + 1e-5 * problem.total_cost(best) and self._incumbent.offer(plan)

    def _fitted(self, plan: Plan, random: np.random.Generator, control: Control) -> Plan:
        """Let each scenario of a stochastic problem re-wire its own arcs."""
        if self._problem.goal != "stochastic" or control.should_stop():
            return plan
        rules = self._problem.rules
        steps = min(12 * rules.arc_count * rules.max_hubs, self._steps)
        return tuple(
            annealer.run(network, steps, WARM, random, control, keep_hubs=True)
            for annealer, network in zip(self._by_scenario, plan, strict=True)
        )
