"""The strategy by scenario table of a comparison."""

import math
from collections.abc import Iterable

import numpy as np

from hubarc.problem import Futures, Instance, Network, Parameters, Plan, Pricer
from hubarc.problem.arrays import Floats
from hubarc.problem.risk import tail_mean
from hubarc.solving.optima import Optimum
from hubarc.solving.reporting import named_allocation, named_arcs
from hubarc.solving.result import Result
from hubarc.studies import steps
from hubarc.studies.difference import changes
from hubarc.studies.outcomes import Outcomes
from hubarc.studies.records import Range
from hubarc.studies.results import Strategy, StrategyKind


class RegretTable:
    """The networks met so far, their costs in each scenario, and each scenario's best of them."""

    def __init__(self, instance: Instance, parameters: Parameters, optima: list[Optimum]) -> None:
        assert instance.scenarios is not None
        self.instance, self.scenarios = instance, instance.scenarios
        self.probabilities = self.scenarios.shares
        self.relative = parameters.relative_regret
        self.pricer = Pricer.of(instance, parameters)
        self.futures = Futures.of(instance, self.pricer)
        self.networks: dict[Network, Outcomes] = {}
        self.optima = optima
        self.admit(tuple(optimum.network for optimum in optima))

    def admit(self, plan: Plan) -> None:
        """Price a plan's networks, and let them better the scenario optima."""
        for network in plan:
            if network not in self.networks:
                self.networks[network] = self.priced(network)
                self.optima = steps.bettered(self.optima, network, self.costs((network,)))

    def priced(self, network: Network) -> Outcomes:
        """Return any network's figures in each scenario, without admitting it."""
        return self.networks.get(network) or Outcomes.over(self.futures, network)

    def outcomes(self, plan: Plan) -> Outcomes:
        """Return an admitted plan's figures in each scenario."""
        return Outcomes.of_plan(self.networks, plan)

    def costs(self, plan: Plan) -> Floats:
        """Return an admitted plan's cost in each scenario: infinity where it breaks a limit."""
        outcomes = self.outcomes(plan)
        return np.where(outcomes.violations(self.pricer) > 0, np.inf, outcomes.costs)

    def is_allowed(self, plan: Plan) -> bool:
        """Tell whether an admitted plan is allowed in every scenario."""
        return bool(np.isfinite(self.costs(plan)).all())

    def expected_cost(self, plan: Plan) -> float:
        """Return an admitted plan's expected cost, which is infinite if it breaks a limit."""
        return float(self.probabilities @ self.costs(plan)) if self.is_allowed(plan) else math.inf

    def cheapest(self) -> Plan:
        """Return the network of least expected cost."""
        return min(((network,) for network in self.networks), key=self.expected_cost)

    def safest(self, tail: float) -> Plan:
        """Return the network of least mean cost over a tail. That of 0 is the worst case."""
        plans = filter(self.is_allowed, ((network,) for network in self.networks))
        return min(plans, key=lambda plan: tail_mean(self.costs(plan), self.probabilities, tail))

    def steadiest(self) -> Plan:
        """Return the network of least worst regret."""
        plans = filter(self.is_allowed, ((network,) for network in self.networks))
        return min(plans, key=lambda plan: self.worst_regret(plan).low)

    def regret_ends(self, plan: Plan, relative: bool) -> list[Floats]:
        """Return the lowest and the highest that a plan's regrets can be, were it allowed."""
        costs = self.outcomes(plan).costs
        ends = np.array([each.regret(cost) for each, cost in zip(self.optima, costs, strict=True)])
        return [end / (costs - end if relative else 1.0) for end in ends.T]

    def worst_regret(self, plan: Plan) -> Range:
        """Return both ends of a plan's worst regret."""
        return Range(*(float(end.max()) for end in self.regret_ends(plan, self.relative)))

    def strategy(
        self,
        kind: StrategyKind,
        name: str,
        proven: bool,
        plan: Plan,
        base: Plan,
        result: Result | None = None,
    ) -> Strategy:
        """Return a plan's row, with its changes from the `base` plan."""
        low, high = self.regret_ends(plan, relative=False)
        best = [each.cost for each in self.optima]
        costs, late_flows, overflows, stranded_flows = self.outcomes(plan)
        is_kept = np.isfinite(self.costs(plan))
        worst = self.scenarios.names[self.regret_ends(plan, self.relative)[0].argmax()]

        def where_kept(values: Iterable[float | None]) -> list[float | None]:
            return [each if kept else None for each, kept in zip(values, is_kept, strict=True)]

        return Strategy(
            kind=kind,
            name=name,
            proven=proven,
            hubs=[self.instance.ids[hub] for hub in plan[0].hubs],
            arcs=named_arcs(self.instance, {arc for network in plan for arc in network.arcs}),
            costs=costs.tolist(),
            regrets=where_kept(low.tolist()),
            regrets_high=where_kept(high.tolist()),
            relative_regrets=where_kept(
                float(regret / cost) if cost > 0 else None
                for regret, cost in zip(low, best, strict=True)
            ),
            expected_cost=float(self.probabilities @ costs),
            worst_regret=self.worst_regret(plan) if is_kept.all() else None,
            worst_scenario=worst if is_kept.all() else None,
            changes=changes(self.instance, base, plan),
            result=result,
            late_flows=late_flows.tolist(),
            late_flow=float(self.probabilities @ late_flows),
            overflows=overflows.tolist(),
            overflow=float(self.probabilities @ overflows),
            allocation=result.allocation if result else named_allocation(self.instance, plan[0]),
            stranded_flows=stranded_flows.tolist(),
            stranded_flow=float(self.probabilities @ stranded_flows),
        )
