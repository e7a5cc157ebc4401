"""A problem's costs and rules, by place and candidate."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubarc.problem import Network, Plan, Pricer, Problem
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.balancing import GRACE
from hubarc.problem.risk import worst_shares
from hubarc.problem.routing import Legs


class Ways(NamedTuple):
    """What a unit pays, and the hours that it takes, with `collect` and `deliver` by place and hub.

    The `inward` tables are by destination first. `direct` includes lateness. It is infinite where
    barred, and so is the `late_cost`. Where the ways are `plain`, no route is late or direct, so
    that a route costs just its legs.
    """

    collect: Floats
    trunk: Floats
    deliver: Floats
    collect_hours: Floats
    trunk_hours: Floats
    deliver_hours: Floats
    inward_trunk: Floats
    inward_trunk_hours: Floats
    direct: Floats
    limit: float
    late_cost: float
    plain: bool

    def hours(self, origins: Ints, firsts: Ints, destinations: Ints, lasts: Ints) -> Floats:
        """Return how long it takes from each origin and its hub to each destination and its hub."""
        return _along(self[3:6], origins, firsts, destinations, lasts)

    def hub_costs(self, origins: Ints, firsts: Ints, destinations: Ints, lasts: Ints) -> Floats:
        """Return what a unit pays on those routes. A late one is barred only if direct is not."""
        ends = origins, firsts, destinations, lasts
        costs = _along(self[:3], *ends)
        if self.limit < np.inf:
            is_stuck = np.isinf(self.direct[np.ix_(origins, destinations)])
            is_stuck &= self.late_cost == np.inf
            costs[(self.hours(*ends) > self.limit) & ~is_stuck] += self.late_cost
        return costs


class Mixing(NamedTuple):
    """The objective is the most that `shares @ (scales · (costs − references))` can be.

    Shares lie between `least` and `most`, and add up to 1.
    """

    least: Floats
    most: Floats
    scales: Floats
    references: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Mixing":
        """State a problem's goal."""
        zeros, ones = np.zeros(len(problem.flows)), np.ones(len(problem.flows))
        if problem.goal == "regret":
            return cls(zeros, ones, np.array(problem.regret_scales), np.array(problem.references))
        if problem.goal == "tail" and problem.tail < 1:
            return cls(zeros, problem.share_caps, ones, zeros)
        shares = np.array(problem.probabilities)
        return cls(shares, shares, ones, zeros)

    @property
    def is_fixed(self) -> bool:
        """Whether the shares are given."""
        return len(self.least) == 1 or bool(np.all(self.least == self.most))

    @property
    def is_tail(self) -> bool:
        """Whether the dearest scenarios count. Unlike the worst regrets, they seldom change."""
        return not (self.is_fixed or self.references.any())

    def value(self, costs: Floats) -> float:
        """Return the objective of these costs."""
        values = self.scales * (costs - self.references)
        return float(self.worst(values) @ values)

    def worst(self, values: Floats) -> Floats:
        """Return the shares that make the most of these values."""
        return self.least + worst_shares(values, self.most - self.least, 1 - self.least.sum())

    def shares(self, wanted: Floats) -> Floats:
        """Return allowed shares near these."""
        shares = np.clip(wanted, self.least, self.most)
        lacking = 1 - shares.sum()
        room = (self.most if lacking > 0 else self.least) - shares
        return np.asarray(shares + room * min(1.0, lacking / room.sum()) if room.any() else shares)


@dataclass(frozen=True, eq=False)
class Tables:
    """Hubs are numbered by their place in `nodes`.

    A *layer* is one allocation: there is one for all scenarios, or one for each. `allowed` is by
    place and hub. `capacities` are None where none can bind, and a barred `overflow_cost` is
    infinite. If `is_mirrored`, a pair and its reverse always pay alike, but for the legs of plain
    ways.

    The tables of `ways` are stacked by `Routing`, and `routing_of` has each scenario's. Where a
    transport factor only scales the costs, it is in the `flows`. `setup_costs` are by scenario.
    `surges` are empty but for the interval model, which has one scenario and no capacities.
    """

    nodes: Ints
    ways: Ways
    routing_of: Ints
    flows: Floats
    surges: Floats
    budget: float
    setup_costs: Floats
    allowed: Flags
    max_hubs: int
    layers: int
    mixing: Mixing
    capacities: Floats | None
    handled: bool
    overflow_cost: float
    is_mirrored: bool

    @classmethod
    def of(cls, problem: Problem) -> "Tables":
        """Build the tables."""
        pricer, rules, rates = problem.pricer, problem.rules, problem.pricer.rates
        nodes = np.array(rules.candidates, dtype=np.int64)
        flows = np.array([pricer.carried(matrix) for matrix in problem.flows])
        groups, routing_of = problem.futures.routings, np.empty(len(flows), np.int64)
        # Flows may be scaled only where loads do not matter, and must not vanish from a promise.
        if pricer.capacities is not None or not all(each.factors.all() for each in groups):
            groups = problem.futures.unscaled
        for number, group in enumerate(groups):
            routing_of[group.members] = number
            flows[group.members] *= group.factors[:, None, None]
        surges = np.zeros((0, 0)) if problem.surges is None else pricer.carried(problem.surges)
        allowed = np.ones((len(pricer.distances), len(nodes)), dtype=bool)
        for place, hub in (*rules.ties, *zip(rules.open_hubs, rules.open_hubs, strict=True)):
            allowed[place] &= nodes == hub
        capacities = None if pricer.capacities is None else pricer.capacities[nodes]
        overflow_cost = np.inf if rates.overflow_cost is None else float(rates.overflow_cost)
        if capacities is not None:
            # No hub can be sent more than there is.
            total = flows.sum(axis=(1, 2)).max()
            binds = overflow_cost > 0 and capacities.min() < total
            capacities = np.minimum(capacities, 2 * total)
            if overflow_cost == np.inf:
                capacities += GRACE * (capacities + 1e-4 * total)
            capacities = capacities if binds else None
        ways = _stacked([_ways(each.pricer, nodes) for each in groups])
        maps = (each.pricer.distances for each in groups)
        return cls(
            nodes,
            ways,
            routing_of,
            flows,
            np.array(surges, dtype=float, order="C"),
            float(problem.budget),
            np.array([each.setup_costs[nodes] for each in problem.futures.pricers], dtype=float),
            allowed,
            rules.max_hubs,
            problem.plan_size,
            Mixing.of(problem),
            capacities,
            rates.capacity_counts == "handled",
            overflow_cost,
            all(np.array_equal(each, each.T) for each in maps)
            if ways.plain
            else problem.is_symmetric,
        )

    @property
    def size(self) -> int:
        """How many places there are."""
        return len(self.allowed)

    def scenarios(self, layer: int) -> slice:
        """Return the scenarios that use a layer."""
        return slice(None) if self.layers == 1 else slice(layer, layer + 1)

    @cached_property
    def routings(self) -> list[Ways]:
        """Each routing's ways."""
        tables = zip(*self.ways[:-3], strict=True)
        return [Ways._make([*each, *self.ways[-3:]]) for each in tables]

    def by_routing(self, layer: int | None = None) -> list[tuple[Ways, slice | Ints]]:
        """Return the ways in use in a layer, or in any, each with its scenarios."""
        if layer is not None and self.layers > 1:
            return [(self.routings[self.routing_of[layer]], self.scenarios(layer))]
        if len(self.routings) == 1:
            return [(self.routings[0], slice(None))]
        numbered = enumerate(self.routings)
        return [(ways, np.flatnonzero(self.routing_of == number)) for number, ways in numbered]

    def by_layer(self, values: Floats) -> Floats:
        """Add up values by scenario into values by layer."""
        return values.sum(axis=0, keepdims=True) if self.layers == 1 else values

    @cached_property
    def has_direct(self) -> bool:
        """Whether any pair may go direct."""
        return bool(np.isfinite(self.ways.direct).any())

    @property
    def limits_loads(self) -> bool:
        """Whether `captive_flows` are held to the capacities. If not, `diversion` prices them."""
        return self.capacities is not None and (self.overflow_cost == np.inf or not self.has_direct)

    @property
    def bars_late(self) -> bool:
        """Whether there is a hard promise."""
        return self.ways.limit < np.inf and self.ways.late_cost == np.inf

    @cached_property
    def captive_flows(self) -> Floats:
        """The flows that cannot go direct."""
        if not self.has_direct:
            return self.flows
        return np.asarray(self.flows * np.isinf(self.ways.direct)[self.routing_of])

    @cached_property
    def captive_both_ways(self) -> Floats:
        """Those between different places, with both directions added up."""
        flows = self.captive_flows * ~np.eye(self.size, dtype=bool)
        return np.ascontiguousarray(flows + flows.transpose(0, 2, 1))

    @cached_property
    def captive_loads(self) -> Floats:
        """By scenario and place, what those put on a hub that serves no other place."""
        flows = self.captive_flows
        received = flows.sum(axis=1) - np.einsum("sii->si", flows)
        return np.asarray(flows.sum(axis=2) + self.handled * received)

    @cached_property
    def high_flows(self) -> Floats:
        """The flows with all of their surges."""
        return self.flows + self.surges if self.surges.size else self.flows

    @cached_property
    def promised(self) -> list[list[tuple[Ways, Flags]]]:
        """By layer, its ways, each with the pairs whose route through hubs must be in time."""
        return [
            [
                (ways, self.high_flows[chosen].any(axis=0) & np.isinf(ways.direct))
                for ways, chosen in self.by_routing(layer)
            ]
            for layer in range(self.layers)
        ]

    @cached_property
    def volumes(self) -> Floats:
        """What each place sends and receives at most, by scenario."""
        return np.asarray(self.high_flows.sum(axis=1) + self.high_flows.sum(axis=2))

    @cached_property
    def remoteness(self) -> Floats:
        """What a unit pays to get from a place to a hub and back, over the routings."""
        return np.asarray((self.ways.collect + self.ways.deliver).mean(axis=0))

    @cached_property
    def usual_cost(self) -> float:
        """The scale of what a unit pays."""
        return float(self.remoteness.mean() / 2 + self.ways.trunk.mean()) or 1.0

    @cached_property
    def own_costs(self) -> Floats:
        """By scenario, place and hub, the costs that depend on no other place's hub."""
        return self.own_costs_of(self.flows)

    def own_costs_of(self, flows: Floats) -> Floats:
        """Return those under other flows."""
        costs = np.empty((len(flows), *self.allowed.shape))
        for ways, chosen in self.by_routing():
            own = flows[chosen]
            if ways.plain:
                costs[chosen] = own.sum(axis=2)[..., None] * ways.collect
                costs[chosen] += own.sum(axis=1)[..., None] * ways.deliver
            else:
                late = ways.collect_hours + ways.deliver_hours > ways.limit
                lateness = np.where(late, 0 if self.bars_late else ways.late_cost, 0)
                costs[chosen] = np.einsum(
                    "sii,ik->sik", own, ways.collect + ways.deliver + lateness
                )
        costs[:, self.nodes, np.arange(len(self.nodes))] += self.setup_costs
        return costs

    @cached_property
    def ceilings(self) -> Floats:
        """By scenario, more than any plan costs that keeps a hard promise and capacity."""
        ways = self.ways
        extras = [each for each in (ways.late_cost, 2 * self.overflow_cost) if each < np.inf]
        units = sum(legs.max(axis=(1, 2)) for legs in ways[:3]) + sum(extras)
        direct = ways.direct.max(axis=(1, 2), initial=0, where=np.isfinite(ways.direct))
        transport = np.maximum(units, direct)[self.routing_of] * self.high_flows.sum(axis=(1, 2))
        return np.asarray(1.01 * (transport + self.setup_costs.sum(axis=1)) + 1)

    def plan(self, allocation: Ints) -> Plan:
        """Return the plan of hubs' numbers by layer and place."""
        return tuple(Network.single(each) for each in self.nodes[allocation].tolist())

    def numbered(self, plan: Plan) -> Ints:
        """Return a plan as hubs' numbers by layer and place."""
        return np.searchsorted(self.nodes, [network.allocation for network in plan])


def _along(
    legs: tuple[Floats, ...], origins: Ints, firsts: Ints, destinations: Ints, lasts: Ints
) -> Floats:
    collect, trunk, deliver = legs
    total = collect[origins, firsts][:, None] + trunk[firsts][:, lasts]
    return np.asarray(total + deliver[destinations, lasts])


def _stacked(routings: list[Ways]) -> Ways:
    tables = zip(*(ways[:-3] for ways in routings), strict=True)
    stacks = (each[0][None] if len(each) == 1 else np.stack(each) for each in tables)
    return Ways._make([*stacks, *routings[0][-3:]])


def _ways(pricer: Pricer, nodes: Ints) -> Ways:
    rates = pricer.rates
    costs, hours = pricer.leg_costs(nodes), pricer.leg_hours(nodes)
    # With half of a hub's handling on either side of it, a trunk costs the same both ways.
    half = pricer.handling_costs[nodes][:, None] / 2
    costs = Legs(costs.collect - half, costs.trunk - half.T + half, costs.deliver + half)
    tables: list[Floats] = []
    for collect, trunk, deliver in costs, hours or [np.zeros_like(each) for each in costs]:
        staying = np.eye(len(nodes), dtype=bool)
        legs = collect.T, np.where(staying, 0, trunk), deliver.T
        tables += [np.array(each, dtype=float, order="C") for each in legs]
    tables += [np.ascontiguousarray(each.T) for each in tables[1::3]]
    late_cost = np.inf if rates.late_cost is None else float(rates.late_cost)
    direct = np.minimum(pricer.direct_costs(in_time=True), pricer.direct_costs() + late_cost)
    plain = hours is None and rates.direct is None
    return Ways._make([*tables, np.ascontiguousarray(direct), pricer.limit, late_cost, plain])
