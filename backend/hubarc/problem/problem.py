"""What a method is given: arrays, rules and a goal."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from hubarc.choices import NOMINAL_MODELS
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.futures import Futures
from hubarc.problem.instance import Instance
from hubarc.problem.network import Plan
from hubarc.problem.outages import refuse_all_out
from hubarc.problem.parameters import Parameters, arc_capacity
from hubarc.problem.pricing import Pricer
from hubarc.problem.promise import refuse_out_of_reach
from hubarc.problem.risk import (
    planned,
    protection,
    refuse_single_outages,
    surges_of,
    tail_caps,
    tail_mean,
    tail_of,
)
from hubarc.problem.rules import Rules
from hubarc.problem.settings import changed
from hubarc.problem.shortage import refuse_shortage

Goal = Literal["cost", "regret", "stochastic", "tail"]


@dataclass(frozen=True, eq=False)
class Pairs:
    """The pairs with flow in some scenario. `flows[scenario, pair]` is that flow.

    `surges` are the problem's by pair, if it has any.
    """

    origins: Ints
    destinations: Ints
    flows: Floats
    unit_cost: float = 1.0
    surges: Floats | None = None

    @property
    def weights(self) -> Floats:
        """The flows times the unit cost."""
        return self.flows * self.unit_cost

    def __len__(self) -> int:
        return len(self.origins)


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise, over the plans that the rules allow:

        cost        the cost under the one matrix in `flows`, and the `budget` dearest `surges`
        regret      max over s of regret_scales[s] · (cost_s − references[s])
        stochastic  Σ probabilities[s] · cost_s, where each scenario has its own arcs or allocation
        tail        the mean cost over the dearest share `tail` of the probability, or at 0 the most

    Where scenarios change more than flows, each has its own of `pricers`, and `pricer` is that of
    the usual conditions. A plan that breaks a hard promise or capacity, or strands flow, under any
    of `flows` has an infinite objective.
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
    pricers: tuple[Pricer, ...] = ()
    tail: float = 0.0
    surges: Floats | None = None
    budget: float = 0.0

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters) -> "Problem":
        """Build the problem, or explain why the parameters do not suit the instance."""
        problem, features = cls._posed(instance, parameters), set(changed(parameters))
        if instance.scenarios is not None and parameters.model not in NOMINAL_MODELS:
            refuse_single_outages(instance, parameters)
            if instance.scenarios.has_conditions:
                features.add("scenarios that change costs, distances or hubs")
        for refuse in (refuse_all_out, refuse_out_of_reach, refuse_shortage):
            refuse(instance, problem.rules, problem.fullest)
        if problem.goal == "tail":
            features.add(f"the {parameters.model} model")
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
        futures = planned(instance, pricer, parameters)
        model, scenarios, tail = parameters.model, instance.scenarios, tail_of(parameters)
        if scenarios is None or model in (*NOMINAL_MODELS, "base-case"):
            alone = cls.single(futures.pricers[0], rules, futures.flows[0])
            surges = surges_of(instance, parameters)
            return replace(alone, surges=surges, budget=parameters.budget or 0.0)
        shares, (routing, *others) = scenarios.shares, futures.routings
        weights = shares[routing.members] * routing.factors
        # A scenario that weighs nothing must still keep the hard limits.
        if tail == 1 and not others and (weights.all() or not futures.is_strict):
            own = scenarios.conditions[futures.pricers.index(routing.pricer)]
            factor = scenarios.mean_conditions(instance.distance_matrix).setup_factor
            mean = np.einsum("s,sod->od", weights, futures.flows)
            return cls.single(
                pricer.under(replace(own, setup_factor=factor), instance), rules, mean
            )
        goal: Goal = "regret" if model == "regret" else "stochastic" if tail is None else "tail"
        relative = model == "regret" and parameters.relative_regret
        problem = cls(pricer, rules, goal, futures.flows, shares, np.zeros(len(futures)), relative)
        pricers = futures.pricers if scenarios.has_conditions else ()
        return replace(problem, pricers=pricers, tail=tail or 0.0)

    @classmethod
    def single(cls, pricer: Pricer, rules: Rules, flows: Floats) -> "Problem":
        """Build the problem of least cost under one flow matrix."""
        return cls(pricer, rules, "cost", flows[None], np.ones(1), np.zeros(1))

    def alone(self, scenario: int) -> "Problem":
        """Return the problem of least cost in one scenario."""
        return self.single(self.futures.pricers[scenario], self.rules, self.flows[scenario])

    def on_mean(self) -> "Problem":
        """Return the problem of least cost under the mean flows and the usual conditions."""
        mean = np.einsum("s,sod->od", self.probabilities, self.flows)
        return self.single(self.pricer, self.rules, mean)

    def against(self, references: Floats) -> "Problem":
        """Return the regret problem measured from these scenario optima."""
        scales = 1 / references if self.relative else None
        return replace(self, references=references, scales=scales)

    @cached_property
    def futures(self) -> Futures:
        """The flows, each with its pricer."""
        return Futures(self.pricers or (self.pricer,) * len(self.flows), self.flows)

    @cached_property
    def fullest(self) -> Futures:
        """The futures in which the hard limits must hold: with every surge, if there are any."""
        if self.surges is None:
            return self.futures
        return replace(self.futures, flows=self.flows + self.surges)

    @property
    def setup_factors(self) -> Floats:
        """What hubs and arcs cost in each scenario, as a multiple of what `pricer` says."""
        return np.array([each.setup_factor for each in self.pricers] or [1.0] * len(self.flows))

    @property
    def share_caps(self) -> Floats:
        """The objective is the highest mixture of the scenarios with shares of at most these."""
        return tail_caps(self.probabilities, 1.0 if self.goal == "stochastic" else self.tail)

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
        matrices = [each.distances for each in set(self.futures.pricers)]
        if rates.promise is not None:
            matrices += [each.hours for each in set(self.futures.pricers) if each.hours is not None]
        ends_alike = rates.collection == rates.distribution and not pricer.counts_first_only
        return ends_alike and self.surges is None and all(np.array_equal(m, m.T) for m in matrices)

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
        used = self.fullest.flows.max(axis=0) > 0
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
        surges = None if self.surges is None else self.surges[origins, destinations]
        return Pairs(origins, destinations, weights, self.pricer.rates.unit_cost, surges)

    def allows(self, plan: Plan) -> bool:
        """Tell whether a plan has the right size, shares its hubs and obeys the rules."""
        return len(plan) == self.plan_size and all(
            network.hubs == plan[0].hubs and self.rules.allows(network) for network in set(plan)
        )

    def costs(self, plan: Plan) -> Floats:
        """Return the plan's total cost under each flow matrix, with the dearest surges."""
        if self.surges is None:
            return self.futures.costs(plan, strict=True)
        routes, barred = self.pricer.barred_costs(plan[0])
        if self.fullest.flows[0, barred].any():
            return np.array([np.inf])
        usual = np.einsum("sod,od->s", self.flows, routes) + self.pricer.fixed_cost(plan[0])
        return np.asarray(usual + protection(self.surges * routes, self.budget))

    def violation(self, plan: Plan) -> float:
        """Return the flow that breaks a hard limit or is stranded, over all flow matrices."""
        return sum(traffic.violation for traffic in self.fullest.traffics(plan))

    def value(self, costs: Floats) -> float:
        """Return the objective of a plan with these costs."""
        if np.isinf(costs).any():
            return np.inf
        if self.goal == "regret":
            return float(np.max(self.regret_scales * (costs - self.references)))
        if self.goal == "tail":
            return tail_mean(costs, self.probabilities, self.tail)
        return float(self.probabilities @ costs)

    def objective(self, plan: Plan) -> float:
        """Price a plan in float64."""
        return self.value(self.costs(plan))

    def total_cost(self, objective: float) -> float:
        """Return the total cost that a proof's tolerance is a share of, in objective units."""
        if self.goal == "regret":
            return max(float(np.max(self.regret_scales * self.references)), objective)
        return objective
