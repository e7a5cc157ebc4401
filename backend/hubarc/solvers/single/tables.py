"""A problem's costs and rules, by place and candidate."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubarc.problem import Network, Plan, Problem
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.balancing import GRACE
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
        shares = np.array(problem.probabilities)
        return cls(shares, shares, ones, zeros)

    @property
    def is_fixed(self) -> bool:
        """Whether the shares are given."""
        return len(self.least) == 1 or bool(np.all(self.least == self.most))

    def value(self, costs: Floats) -> float:
        """Return the objective of these costs."""
        values = self.scales * (costs - self.references)
        order = np.argsort(-values)
        more = np.minimum(np.cumsum((self.most - self.least)[order]), 1 - self.least.sum())
        return float(self.least @ values + np.diff(more, prepend=0) @ values[order])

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
    """

    nodes: Ints
    ways: Ways
    flows: Floats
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
        ways, distances = _ways(problem, nodes), pricer.distances
        return cls(
            nodes,
            ways,
            flows,
            pricer.setup_costs[nodes].astype(float),
            allowed,
            rules.max_hubs,
            problem.plan_size,
            Mixing.of(problem),
            capacities,
            rates.capacity_counts == "handled",
            overflow_cost,
            np.array_equal(distances, distances.T) if ways.plain else problem.is_symmetric,
        )

    @property
    def size(self) -> int:
        """How many places there are."""
        return len(self.allowed)

    def scenarios(self, layer: int) -> slice:
        """Return the scenarios that use a layer."""
        return slice(None) if self.layers == 1 else slice(layer, layer + 1)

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
        return self.flows * np.isinf(self.ways.direct) if self.has_direct else self.flows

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
    def is_bound(self) -> Flags:
        """By layer, the pairs of different places whose route through hubs must be in time."""
        return (self.by_layer(self.captive_flows) > 0) & ~np.eye(self.size, dtype=bool)

    @cached_property
    def volumes(self) -> Floats:
        """What each place sends and receives, by scenario."""
        return np.asarray(self.flows.sum(axis=1) + self.flows.sum(axis=2))

    @cached_property
    def remoteness(self) -> Floats:
        """What a unit pays to get from a place to a hub and back."""
        return self.ways.collect + self.ways.deliver

    @cached_property
    def usual_cost(self) -> float:
        """The scale of what a unit pays."""
        return float(self.remoteness.mean() / 2 + self.ways.trunk.mean()) or 1.0

    @cached_property
    def own_costs(self) -> Floats:
        """By scenario, place and hub, the costs that depend on no other place's hub."""
        ways, flows = self.ways, self.flows
        if ways.plain:
            costs = flows.sum(axis=2)[..., None] * ways.collect
            costs += flows.sum(axis=1)[..., None] * ways.deliver
        else:
            late = ways.collect_hours + ways.deliver_hours > ways.limit
            lateness = np.where(late, 0 if self.bars_late else ways.late_cost, 0)
            costs = np.einsum("sii,ik->sik", flows, self.remoteness + lateness)
        costs[:, self.nodes, np.arange(len(self.nodes))] += self.setup_costs
        return np.asarray(costs)

    @cached_property
    def ceilings(self) -> Floats:
        """By scenario, more than any plan costs that keeps a hard promise and capacity."""
        ways = self.ways
        extras = [each for each in (ways.late_cost, 2 * self.overflow_cost) if each < np.inf]
        unit = ways.collect.max() + ways.trunk.max() + ways.deliver.max() + sum(extras)
        unit = max(unit, ways.direct.max(initial=0, where=np.isfinite(ways.direct)))
        return np.asarray(1.01 * (unit * self.flows.sum(axis=(1, 2)) + self.setup_costs.sum()) + 1)

    def plan(self, allocation: Ints) -> Plan:
        """Return the plan of hubs' numbers by layer and place."""
        return tuple(Network.single(each) for each in self.nodes[allocation].tolist())

    def numbered(self, plan: Plan) -> Ints:
        """Return a plan as hubs' numbers by layer and place."""
        return np.searchsorted(self.nodes, [network.allocation for network in plan])


def _ways(problem: Problem, nodes: Ints) -> Ways:
    pricer, rates = problem.pricer, problem.pricer.rates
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
