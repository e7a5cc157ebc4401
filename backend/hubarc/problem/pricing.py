"""The one float64 pricer. Every reported cost comes from here, and so do the solvers' tables.

through hubs   unit_cost · (χ·d(o, h1) + α·Σ d(h_i, h_i+1) + δ·d(hk, d)) + Σ handling at h_i
direct         unit_cost · direct · d(o, d), where o ≠ d
hours          the travel hours of the legs + k · hub_hours
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hubarc.errors import InputError
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.instance import Instance
from hubarc.problem.network import Network
from hubarc.problem.parameters import Parameters
from hubarc.problem.routes import Routes
from hubarc.problem.routes import Volumes as Volumes
from hubarc.problem.routing import Legs, Router, Ways
from hubarc.problem.scenarios import Conditions
from hubarc.problem.traffic import Traffic

# A route that takes just the promised hours is in time, however its legs were rounded.
_GRACE = 1e-12
# The first release's pricer took these in place of `rates`, and had them as attributes.
_FACTORS = ("alpha", "collection", "distribution", "unit_cost", "self_flows")


@dataclass(frozen=True, eq=False, init=False)
class Pricer:
    """Prices networks. Without capacities routes do not depend on flows, and serve every scenario.

    By node, `setup_costs` include the hub cost, and `capacities` are infinite where there is none.
    They are None if no node has one. `hours` are for travel, and None if unknown.

    No route passes the nodes that are `out`. The costs of hubs and arcs have the `setup_factor` in
    them already, and arcs are paid for by the `usual_distances`, where those are others.
    """

    distances: Floats
    setup_costs: Floats
    rates: Parameters
    handling_costs: Floats
    hours: Floats | None
    capacities: Floats | None
    out: tuple[int, ...]
    setup_factor: float
    usual_distances: Floats | None

    def __init__(
        self,
        distances: Floats,
        setup_costs: Floats,
        *factors: float,
        rates: Parameters | None = None,
        handling_costs: Floats | None = None,
        hours: Floats | None = None,
        capacities: Floats | None = None,
        out: tuple[int, ...] = (),
        setup_factor: float = 1.0,
        usual_distances: Floats | None = None,
        **named: Any,
    ) -> None:
        named.update(zip(_FACTORS[: len(factors)], factors, strict=True))
        if rates is None:
            rates = Parameters(**named)
        elif named:
            rates = replace(rates, **named)
        if handling_costs is None:
            handling_costs = np.full(len(distances), rates.handling_cost)
        vars(self).update(distances=distances, setup_costs=setup_costs, rates=rates)
        vars(self).update(handling_costs=handling_costs, hours=hours, capacities=capacities)
        vars(self).update(out=out, setup_factor=setup_factor, usual_distances=usual_distances)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            return getattr(self.rates, name) if name in _FACTORS else self.__getattribute__(name)

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters) -> "Pricer":
        """Build the pricer for an instance. It keeps only the settings that price a network."""
        rates, hours = Parameters.of_costs(parameters), instance.hours
        if hours is None and rates.speed is not None:
            hours = instance.distance_matrix / rates.speed
        if hours is None and (rates.promise is not None or rates.hub_hours):
            name = "hub_hours" if rates.promise is None else "promise"
            raise InputError(
                f"The setting {name} needs travel times. Give a speed, or load the places with a "
                "table of hours."
            )
        if rates.late_cost is not None and rates.promise is None:
            raise InputError("Without a promise nothing is late. Give one, or drop late_cost.")
        setup_costs = np.array([node.setup_cost + rates.hub_cost for node in instance.nodes])
        own = (node.handling_cost for node in instance.nodes)
        handling = np.array([rates.handling_cost if each is None else each for each in own], float)
        more: dict[str, Any] = {
            "handling_costs": handling,
            "hours": hours,
            "capacities": _capacities(instance, rates),
        }
        return cls(instance.distance_matrix, setup_costs, rates=rates, **more)

    def under(self, conditions: Conditions, instance: Instance) -> "Pricer":
        """Return the pricer of one scenario. This one must be that of the usual conditions."""
        if conditions.is_usual:
            return self
        rates, factor = self.rates, conditions.setup_factor
        rates = replace(
            rates,
            unit_cost=rates.unit_cost * conditions.transport_factor,
            arc_cost=rates.arc_cost * factor,
            arc_distance_cost=rates.arc_distance_cost * factor,
        )
        out = tuple(sorted(map(instance.index, conditions.outages)))
        own = replace(
            self, rates=rates, setup_costs=self.setup_costs * factor, setup_factor=factor, out=out
        )
        if (distances := conditions.distances) is None:
            return own
        hours = distances / rates.speed if instance.hours is None and rates.speed else self.hours
        return replace(own, distances=distances, usual_distances=self.distances, hours=hours)

    @property
    def limit(self) -> float:
        """The most hours of a route that is in time."""
        return math.inf if self.rates.promise is None else self.rates.promise * (1 + _GRACE)

    @property
    def bars_late(self) -> bool:
        """Whether the promise is a hard one."""
        return self.rates.promise is not None and self.rates.late_cost is None

    @property
    def bars_overflow(self) -> bool:
        """Whether there are capacities, and hard ones."""
        return self.capacities is not None and self.rates.overflow_cost is None

    @property
    def is_strict(self) -> bool:
        """Whether a network can break a hard promise or a hard capacity, or strand flow."""
        return self.bars_late or self.bars_overflow or bool(self.out)

    @property
    def counts_first_only(self) -> bool:
        """Whether freight counts against the capacity of its first hub alone."""
        return self.capacities is not None and self.rates.capacity_counts == "collected"

    def leg_costs(self, hubs: Ints, prices: Floats | float = 0.0) -> Legs:
        """Return what a unit of flow pays on each leg to, between and from these hubs.

        It also pays a hub's entry in `prices`, where it counts against that hub's capacity.
        A leg to or from a hub that is out costs infinity.
        """
        rates, first = self.rates, self.handling_costs[hubs] + prices
        later = self.handling_costs[hubs] if self.counts_first_only else first
        legs = Legs(
            rates.unit_cost * rates.collection * self.distances.T[hubs] + first[:, None],
            rates.unit_cost * rates.alpha * self.distances[np.ix_(hubs, hubs)] + later,
            rates.unit_cost * rates.distribution * self.distances[hubs],
        )
        if self.out:
            is_out = np.isin(hubs, self.out)
            legs.collect[is_out] = legs.deliver[is_out] = np.inf
            legs.trunk[is_out] = legs.trunk[:, is_out] = np.inf
        return legs

    def leg_hours(self, hubs: Ints) -> Legs | None:
        """Return how long each leg takes, or None where there is no promise to keep."""
        if self.hours is None or self.rates.promise is None:
            return None
        hours, wait = self.hours, self.rates.hub_hours
        return Legs(hours.T[hubs] + wait, hours[np.ix_(hubs, hubs)] + wait, hours[hubs])

    def direct_costs(self, in_time: bool = False) -> Floats:
        """Return what a unit pays to go direct, but for lateness: infinity where it may not."""
        if self.rates.direct is None:
            return np.full(self.distances.shape, np.inf)
        costs = self.rates.unit_cost * self.rates.direct * self.distances
        np.fill_diagonal(costs, np.inf)
        if in_time and self.hours is not None:
            costs[self.hours > self.limit] = np.inf
        return costs

    def arc_costs(self, starts: Ints, ends: Ints) -> Floats:
        """Return what the arcs between these nodes cost to run."""
        distances = self.distances if self.usual_distances is None else self.usual_distances
        lengths = (distances[starts, ends] + distances[ends, starts]) / 2
        return self.rates.arc_cost + self.rates.arc_distance_cost * lengths

    def setup_cost(self, network: Network) -> float:
        """Return the cost of setting up the network's hubs."""
        return float(self.setup_costs[list(network.hubs)].sum())

    def running_cost(self, network: Network) -> float:
        """Return the cost of running the network's arcs."""
        if not (self.rates.prices_arcs and network.arcs):
            return 0.0
        return float(self.arc_costs(*np.transpose(network.arcs)).sum())

    def fixed_cost(self, network: Network) -> float:
        """Return what the network costs whatever it carries."""
        return self.setup_cost(network) + self.running_cost(network)

    def route_costs(self, network: Network, strict: bool = False) -> Floats:
        """Return `Routes.cost`. If `strict`, it is infinite where a pair has no allowed route."""
        cost, barred = self.barred_costs(network)
        return np.where(barred, np.inf, cost) if strict and self.is_strict else cost

    def barred_costs(self, network: Network) -> tuple[Floats, Flags]:
        """Return `Routes.cost`, and the pairs that break a hard promise or are stranded."""
        router = self._router(network)
        cost, late, stranded = self._cheapest(router, router.ways())
        return cost, stranded | late if self.bars_late else stranded

    def traffic(self, network: Network, flows: Floats, routes: Routes | None = None) -> Traffic:
        """Route one flow matrix, with capacities. Pass the routes to save finding them again."""
        return Traffic(self, network, flows, routes or self.routes(network))

    def routes(self, network: Network, prices: Floats | None = None) -> Routes:
        """Route every pair, as if no hub could be full.

        Of equally cheap routes it takes one in time, with the fewest hubs. `prices` at the hubs, as
        in `leg_costs`, steer the choice, but are no part of the routes' cost.
        """
        router = self._router(network, 0.0 if prices is None else prices)
        ways = router.ways()
        cost, late, stranded = self._cheapest(router, ways)
        choice = router.choose(ways, in_time=router.hours is not None)
        if late.any():
            choice = np.where(late, router.choose(ways), choice)
        if self.rates.direct is not None:
            dearer = self.direct_costs() + (self.rates.late_cost or 0.0)
            direct = np.where(late, dearer, self.direct_costs(in_time=True))
            choice[direct <= cost * (1 + 1e-15)] = len(ways.last)
        choice[stranded] = len(ways.last)
        nodes = np.array([*network.hubs, -1], dtype=np.int16)
        via = np.pad(nodes[ways.via], ((0, 0), (0, 1), (0, 0)), constant_values=-1)
        routes = Routes(cost, late, via, choice, stranded)
        return routes if prices is None else replace(routes, cost=self._costs_along(routes))

    def _costs_along(self, routes: Routes) -> Floats:
        rates, lengths = self.rates, routes.along(self.distances)
        factors = rates.collection, rates.alpha, rates.distribution, rates.direct or 0.0
        cost = routes.at_hubs(self.handling_costs) + routes.late * (rates.late_cost or 0.0)
        for factor, length in zip(factors, lengths, strict=True):
            cost += rates.unit_cost * factor * length
        return self.carried(cost)

    def _router(self, network: Network, prices: Floats | float = 0.0) -> Router:
        hubs = np.array(network.hubs)
        costs, hours = self.leg_costs(hubs, prices), self.leg_hours(hubs)
        if network.allocation:
            is_foreign = hubs[:, None] != network.allocation
            costs.collect[is_foreign] = costs.deliver[is_foreign] = np.inf
            return Router(costs, hours, self.limit, ~np.eye(len(hubs), dtype=bool), 1)
        starts, ends = np.searchsorted(hubs, np.reshape(network.arcs, (-1, 2))).T
        joined = np.zeros((len(hubs), len(hubs)), dtype=bool)
        joined[starts, ends] = joined[ends, starts] = True
        return Router(costs, hours, self.limit, joined, self.rates.route_arcs)

    def _cheapest(self, router: Router, ways: Ways) -> tuple[Floats, Flags, Flags]:
        """Return each pair's cost, whether its route is late, and whether it has none."""

        def least(in_time: bool) -> Floats:
            cost = router.cheapest(ways, in_time)
            if self.rates.direct is not None:
                np.minimum(cost, self.direct_costs(in_time), out=cost)
            if not self.rates.self_flows:
                np.fill_diagonal(cost, 0)
            return cost

        cost, late = least(False), np.zeros(self.distances.shape, dtype=bool)
        if router.hours is not None:
            in_time, anyhow = least(True), cost + (self.rates.late_cost or 0.0)
            late = np.isinf(in_time) if self.bars_late else anyhow < in_time
            cost = np.where(late, anyhow, in_time)
        if not self.out:
            return cost, late, np.zeros_like(late)
        stranded = np.isinf(cost)
        return np.where(stranded, 0.0, cost), late & ~stranded, stranded

    def route_hours(self, routes: Routes) -> Floats | None:
        """Return how long each pair's route takes, if travel times are known."""
        if self.hours is None:
            return None
        return routes.along(self.hours).total() + self.rates.hub_hours * routes.stops

    def costs(self, network: Network, flows: Floats, strict: bool = False) -> Floats:
        """Return the total cost under each of a stack of flow matrices.

        If `strict`, it is infinite under a matrix that breaks a hard limit or strands flow.
        """
        if self.capacities is not None:
            routes = self.routes(network)
            traffics = (self.traffic(network, matrix, routes) for matrix in flows)
            return np.array([np.inf if strict and t.violation else t.cost for t in traffics])
        cost, barred = self.barred_costs(network)
        totals = np.asarray(np.einsum("sod,od->s", flows, cost) + self.fixed_cost(network))
        if strict and self.is_strict:
            totals[flows[:, barred].any(axis=1)] = np.inf
        return totals

    def cost(self, network: Network, flows: Floats) -> float:
        """Return the total cost under one flow matrix."""
        return float(self.costs(network, flows[None])[0])

    def carried(self, flows: Floats) -> Floats:
        """Return a flow matrix without the self-flows, where those are left out."""
        return flows if self.rates.self_flows else flows * ~np.eye(len(flows), dtype=bool)

    def volumes(self, network: Network, flows: Floats, routes: Routes | None = None) -> Volumes:
        """Add up one flow matrix by hub and by arc. Pass the routes to save finding them again."""
        return self.traffic(network, flows, routes).volumes()


def _capacities(instance: Instance, rates: Parameters) -> Floats | None:
    usual = math.inf if rates.hub_capacity is None else rates.hub_capacity
    own = (node.capacity for node in instance.nodes)
    capacities = np.array([usual if each is None else each for each in own], float)
    if np.isfinite(capacities).any():
        return None if rates.capacity_counts == "none" else capacities
    if rates.overflow_cost is not None:
        raise InputError(
            "Without capacities nothing overflows. Give a hub_capacity, or drop overflow_cost."
        )
    return None
