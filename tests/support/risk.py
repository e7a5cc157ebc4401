"""Random mixes with every kind of uncertainty, and their optima straight from the definition."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hubarc.problem import Conditions, ScenarioSet
from tests.support.definition import arc_cost, carried, cheapest, hub_cost
from tests.support.enumeration import allowed_networks
from tests.support.mixes import limited_mix, random_mix
from tests.support.sharing import capacities, counted, shared

MODELS = (
    "expected", "worst-case", "cvar", "interval", "fuzzy", "regret", "stochastic", "base-case",
)  # fmt: skip


def risky_mix(seed, limits=None, model=None):
    """Return a mix of the other settings, with conditions or ranges. `limits` as in `limited_mix`.

    Some mixes have no network that keeps their hard limits.
    """
    random, model = np.random.default_rng([16, seed]), model or MODELS[seed % len(MODELS)]
    if model == "interval" and limits in ("capacity", "both"):
        limits = "single" if limits == "both" else None
    usual = model if model in ("regret", "stochastic", "base-case") else "base-case"
    while True:
        drawn = int(random.integers(10**6))
        instance, parameters = (
            limited_mix(drawn, usual, limits) if limits else random_mix(drawn, usual)
        )
        count = sum(map(len, allowed_networks(instance, parameters).values()))
        if 4 < count <= (80 if limits in ("capacity", "both") else 250):
            break

    def pick(*values):
        return values[random.integers(len(values))]

    size, flows = len(instance), instance.flows
    if model in ("interval", "fuzzy"):
        high = flows * pick(1.0, 1.2, random.uniform(1, 4, flows.shape))
        high = high + (random.random(flows.shape) < 0.2) * pick(0.0, 1.0, 50.0)
        low = flows * random.random(flows.shape) * (random.random(flows.shape) < 0.8)
        own = {"budget": pick(0.0, 0.4, 1.0, 2.5, 4.0, 7.3, 100.0)}
        if model == "fuzzy":
            own = {"credibility": pick(0.0, 0.2, 0.5, 0.6, 0.9, 1.0)}
        ranged = replace(instance, flows_low=low, flows_high=high, scenarios=None)
        return ranged, replace(parameters, model=model, **own)

    stack = [*instance.scenarios.flows, *[flows] * pick(0, 1, 2)]
    shares = random.dirichlet(np.ones(len(stack)))
    if len(stack) > 1 and random.random() < 0.15:
        shares[0] = 0
    transport, setup, roads, outages = random.random(4) < 0.5
    outages = outages and parameters.allocation != "single"
    factors = (1.0, 1.0, 0.5, 1.4, 3.0) + (0.0,) * (
        seed % 5 == 0 and not parameters.relative_regret
    )

    def conditions():
        detours = 1 + (random.random((size, size)) < 0.3) * random.uniform(-0.5, 3, (size, size))
        detours = pick(detours, np.maximum(detours, detours.T))
        out = random.choice(instance.ids, pick(0, 1, 1, 2, 3) * outages, replace=False)
        return Conditions(
            pick(*factors) if transport else 1.0,
            pick(*factors) if setup else 1.0,
            pick(None, instance.distance_matrix * detours) if roads else None,
            tuple(map(str, out)),
        )

    some = [conditions() for _ in stack]
    scenarios = ScenarioSet.of(stack, None, shares / shares.sum(), [pick(*some) for _ in stack])
    tail = pick(0.05, 0.3, 0.5, 0.8, 1.0) if model == "cvar" else None
    return replace(instance, scenarios=scenarios), replace(parameters, model=model, tail=tail)


def _dearest(values, weights, mass):
    """Add up values times weights, the highest first, until that mass is used."""
    amount = 0.0
    for value, weight in sorted(zip(values, weights, strict=True), reverse=True):
        amount, mass = amount + value * min(weight, mass), mass - min(weight, mass)
    return amount


class RiskEnumeration:
    """Every allowed network in every future. `best` is infinite if none keeps the hard limits."""

    def __init__(self, instance, parameters):
        self.instance, self.parameters = instance, parameters
        self.networks = allowed_networks(instance, parameters)
        self._futures = self._planned()
        self._transport = cache(self._routed)
        self.table = {
            hubs: np.array([self.costs(hubs, each) for each in choices])
            for hubs, choices in self.networks.items()
        }
        self.optima = np.min([rows.min(axis=0) for rows in self.table.values()], axis=0)
        is_own = parameters.model == "stochastic"
        rows = [[own.min(axis=0)] if is_own else own for own in self.table.values()]
        self.best = min(self.value(row) for own in rows for row in own)

    def _planned(self):
        """List (flows, transport factor, set-up factor, distances, outages)."""
        instance, model, usual = self.instance, self.parameters.model, self.instance.distance_matrix
        if model == "interval":
            return [(instance.flows, 1, 1, usual, ())]
        if model == "fuzzy":
            beta, likely = self.parameters.credibility, instance.flows
            flows = (2 - 2 * beta) * likely + (2 * beta - 1) * instance.flows_high
            if beta < 0.5:
                flows = (1 - 2 * beta) * instance.flows_low + 2 * beta * likely
            return [(flows, 1, 1, usual, ())]
        scenarios, futures = instance.scenarios, []
        for flows, c in zip(scenarios.flows, scenarios.conditions, strict=True):
            distances = usual if c.distances is None else c.distances
            futures.append((flows, c.transport_factor, c.setup_factor, distances, c.outages))
        if model != "base-case":
            return futures
        parts = list(zip(*futures, strict=True))[:4]
        return [(*(np.tensordot(scenarios.probabilities, np.array(p), 1) for p in parts), ())]

    def costs(self, hubs, choice):
        """Return the cost in each future of hubs with their arcs, or with each place's hub."""
        instance, parameters = self.instance, self.parameters
        is_single, found = parameters.allocation == "single", []
        fixed = hub_cost(instance, parameters, hubs)
        fixed += 0 if is_single else arc_cost(instance, parameters, choice)
        for position, (_, _, setup_factor, _, out) in enumerate(self._futures):
            working = tuple(hub for hub in hubs if hub not in out)
            left = choice if is_single else tuple(a for a in choice if set(a) <= set(working))
            found.append(setup_factor * fixed + self._transport(position, working, left))
        return np.array(found)

    def _routed(self, position, hubs, choice):
        flows, factor, _, distances, _ = self._futures[position]
        instance = replace(self.instance, distances=distances, scenarios=None)
        parameters = replace(self.parameters, unit_cost=self.parameters.unit_cost * float(factor))
        flows, routes = carried(parameters, flows), []
        if parameters.allocation == "single":
            homes = dict(zip(instance.ids, choice, strict=True))
            routes = cheapest(instance, parameters, hubs, (), homes)[1]
        elif hubs or parameters.direct is not None:
            routes = cheapest(instance, parameters, hubs, choice)[1]
        least = np.min([np.full(flows.shape, np.inf), *(each.kept for each in routes)], axis=0)
        surges = np.zeros(flows.shape)
        if parameters.budget:
            surges = carried(parameters, instance.flows_high - instance.flows)
        if np.isinf(least[flows + surges > 0]).any():
            return np.inf
        if (rooms := capacities(instance, parameters)) is not None and flows.any():
            costs = np.array([each.kept.ravel() for each in routes])
            counts = counted(parameters, [each.path for each in routes], len(rooms))
            return shared(
                costs, counts, flows.ravel(), rooms, parameters.overflow_cost, strict=True
            )[0]
        least[np.isinf(least)] = 0
        extras = (surges * least).ravel()
        return (flows * least).sum() + _dearest(extras, [1] * len(extras), parameters.budget or 0)

    def value(self, costs):
        """Return the model's objective for a row of costs."""
        parameters = self.parameters
        if np.isinf(costs).any():
            return np.inf
        if parameters.model == "regret":
            return max((costs - self.optima) / (self.optima if parameters.relative_regret else 1))
        if parameters.model in ("expected", "stochastic", "cvar"):
            tail = parameters.tail or 1
            return _dearest(costs, self.instance.scenarios.probabilities, tail) / tail
        return max(costs)

    def check(self, result, *, proven=True):
        """Assert that a result is allowed, priced rightly and, if `proven`, optimal."""
        parameters, hubs = self.parameters, tuple(result.hubs)
        owners = result.scenarios if parameters.model == "stochastic" else [result]
        rows = []
        for owner in owners:
            homes = owner.allocation and map(owner.allocation.get, self.instance.ids)
            choice = tuple(homes or owner.arcs)
            assert choice in self.networks[hubs]
            rows.append(self.costs(hubs, choice))
        row = np.diag(rows) if len(rows) > 1 else rows[0]
        slack = 1e-6 * (1 if parameters.relative_regret else row.max()) + 1e-12
        assert result.objective_low - slack <= self.value(row) <= result.objective + slack
        assert result.bound is None or result.bound <= self.best + slack / 100
        assert sum(vars(result.breakdown).values()) == pytest.approx(result.cost, rel=1e-9)
        if parameters.model not in ("base-case", "interval", "fuzzy"):
            assert [each.cost for each in result.scenarios] == pytest.approx(
                row, rel=1e-7, abs=1e-7
            )
        if proven or result.status == "optimal":
            assert result.status == "optimal"
            assert result.objective == pytest.approx(self.best, abs=slack)
        if proven and parameters.model in ("regret", "stochastic"):
            optima = [each.optimal_cost for each in result.scenarios]
            assert optima == pytest.approx(self.optima, rel=1e-6, abs=1e-9)
