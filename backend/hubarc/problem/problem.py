"""What a method is given: arrays, rules and a goal."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from hubarc.errors import InputError
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.instance import Instance
from hubarc.problem.network import Plan
from hubarc.problem.parameters import Parameters, arc_capacity
from hubarc.problem.pricing import Pricer
from hubarc.problem.promise import refuse_out_of_reach
from hubarc.problem.rules import Rules
from hubarc.problem.settings import changed
from hubarc.problem.shortage import refuse_shortage

Goal = Literal["cost", "regret", "stochastic"]


@dataclass(frozen=True, eq=False)
class Pairs:
    """The pairs with flow in some scenario. `flows[scenario, pair]` is that flow."""

    origins: Ints
    destinations: Ints
    flows: Floats
    unit_cost: float = 1.0

    @property
    def weights(self) -> Floats:
        """The flows times the unit cost."""
        return self.flows * self.unit_cost

    def __len__(self) -> int:
        return len(self.origins)


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise, over the plans that the rules allow:

        cost        the cost under the one matrix in `flows`
        regret      max over s of regret_scales[s] · (cost_s − references[s])
        stochastic  Σ probabilities[s] · cost_s, where each scenario has its own arcs or allocation

    A plan that breaks a hard promise or capacity under any of `flows` has an infinite objective.
    `references` are the scenarios' best known costs. `against` sets them, and the scales.
    `features` names what was asked for beyond the defaults, so that a method can refuse it.
    """

    pricer: Pricer
    rules: Rules
    goal: Goal
    flows: Floats
    probabilities: Floats
    references: Floats
    relative: bool = False
    features: frozenset[str] = frozenset()
    scales: Floats | None = None

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters) -> "Problem":
        """Build the problem, or explain why the parameters do not suit the instance."""
        problem, features = cls._posed(instance, parameters), set(changed(parameters))
        refuse_out_of_reach(instance, problem.pricer, problem.rules, problem.flows)
        refuse_shortage(instance, problem.pricer, problem.rules, problem.flows)
        if parameters.arcs is None and parameters.max_arcs is None and not problem.rules.single:
            features.add("a free number of arcs")
        if problem.pricer.handling_costs.any() and not parameters.handling_cost:
            features.add("the places' handling costs")
        if problem.pricer.capacities is None:
            features -= {"hub_capacity", "capacity_counts", "overflow_cost"}
        elif parameters.hub_capacity is None:
            features.add("the places' capacities")
        return replace(problem, features=frozenset(features))

    @classmethod
    def _posed(cls, instance: Instance, parameters: Parameters) -> "Problem":
        pricer, rules = Pricer.of(instance, parameters), Rules.of(instance, parameters)
        model, scenarios = parameters.model, instance.scenarios
        if model == "deterministic":
            return cls.single(pricer, rules, instance.nominal_flows)
        if scenarios is None:
            raise InputError(
                f"The {model} model needs scenarios, and this instance has none. "
                "Add or generate some, or use the deterministic model."
            )
        if model == "base-case":
            return cls.single(pricer, rules, scenarios.mean())
        relative = model == "regret" and parameters.relative_regret
        references = np.zeros(len(scenarios))
        return cls(pricer, rules, model, scenarios.flows, scenarios.shares, references, relative)

    @classmethod
    def single(cls, pricer: Pricer, rules: Rules, flows: Floats) -> "Problem":
        """Build the problem of least cost under one flow matrix."""
        return cls(pricer, rules, "cost", flows[None], np.ones(1), np.zeros(1))

    def on_mean(self) -> "Problem":
        """Return the problem of least cost under the probability-weighted mean flows."""
        mean = np.einsum("s,sod->od", self.probabilities, self.flows)
        return self.single(self.pricer, self.rules, mean)

    def against(self, references: Floats) -> "Problem":
        """Return the regret problem measured from these scenario optima."""
        scales = 1 / references if self.relative else None
        return replace(self, references=references, scales=scales)

    @property
    def regret_scales(self) -> Floats:
        """What turns each scenario's excess cost into its regret."""
        return np.ones(len(self.flows)) if self.scales is None else self.scales

    @property
    def plan_size(self) -> int:
        """How many networks a plan holds."""
        return len(self.flows) if self.goal == "stochastic" else 1

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether (o, d) always costs the same as (d, o), so that the two are one pair."""
        pricer, rates = self.pricer, self.pricer.rates
        matrices = [pricer.distances, None if rates.promise is None else pricer.hours]
        ends_alike = rates.collection == rates.distribution and not pricer.counts_first_only
        return ends_alike and all(each is None or np.array_equal(each, each.T) for each in matrices)

    @property
    def has_spare_arcs(self) -> bool:
        """Whether arcs are free to add, and need not be built where they carry nothing."""
        return not (self.rules.exact_arcs or self.pricer.rates.prices_arcs)

    @property
    def is_joined(self) -> bool:
        """Whether all hubs are in effect joined, so that there is nothing to decide about arcs."""
        return self.has_spare_arcs and self.rules.arc_count >= arc_capacity(self.rules.max_hubs)

    @cached_property
    def _is_pair(self) -> Flags:
        used = self.flows.max(axis=0) > 0
        if not self.pricer.rates.self_flows:
            np.fill_diagonal(used, False)
        return np.asarray(np.triu(used | used.T) if self.is_symmetric else used)

    @property
    def pair_count(self) -> int:
        """How many pairs there are, found without building them."""
        return int(np.count_nonzero(self._is_pair))

    @cached_property
    def pairs(self) -> Pairs:
        """The pairs to route, sorted by origin, then destination."""
        origins, destinations = map(np.ascontiguousarray, np.nonzero(self._is_pair))
        weights = np.empty((len(self.flows), len(origins)))
        for row, flows in zip(weights, self.flows, strict=True):
            row[:] = flows[origins, destinations]
            if self.is_symmetric:
                row += flows[destinations, origins] * (origins != destinations)
        return Pairs(origins, destinations, weights, self.pricer.rates.unit_cost)

    def allows(self, plan: Plan) -> bool:
        """Tell whether a plan has the right size, shares its hubs and obeys the rules."""
        return len(plan) == self.plan_size and all(
            network.hubs == plan[0].hubs and self.rules.allows(network) for network in set(plan)
        )

    def costs(self, plan: Plan) -> Floats:
        """Return the plan's total cost under each flow matrix."""
        if len(plan) == 1:
            return self.pricer.costs(plan[0], self.flows, strict=True)
        pairs = zip(plan, self.flows[:, None], strict=True)
        return np.concatenate([self.pricer.costs(*each, strict=True) for each in pairs])

    def violation(self, plan: Plan) -> float:
        """Return the flow that breaks a hard promise or capacity, over all flow matrices."""
        total = 0.0
        for network, matrices in zip(plan, np.split(self.flows, len(plan)), strict=True):
            routes = self.pricer.routes(network)
            total += sum(self.pricer.traffic(network, each, routes).violation for each in matrices)
        return total

    def value(self, costs: Floats) -> float:
        """Return the objective of a plan with these costs."""
        if np.isinf(costs).any():
            return np.inf
        if self.goal == "regret":
            return float(np.max(self.regret_scales * (costs - self.references)))
        return float(self.probabilities @ costs)

    def objective(self, plan: Plan) -> float:
        """Price a plan in float64."""
        return self.value(self.costs(plan))

    def total_cost(self, objective: float) -> float:
        """Return the total cost that a proof's tolerance is a share of, in objective units."""
        if self.goal == "regret":
            return max(float(np.max(self.regret_scales * self.references)), objective)
        return objective
