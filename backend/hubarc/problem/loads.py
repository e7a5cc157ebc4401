"""The load plan's problem: given hubs, whole vehicles on lanes, and routes over those lanes.

Everything here is for one period. A route changes vehicle at its `via` hubs, never its own ends.
A lane takes as long as the slowest vehicle on it. Types of one speed make a tier, slowest first.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubarc.errors import InputError
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.fleet_settings import Fleet
from hubarc.problem.instance import Instance
from hubarc.problem.parameters import Parameters
from hubarc.problem.pricing import Pricer

# A load fits if it is above a capacity by no more than this share, which is rounding.
GRACE = 1e-9


@dataclass(frozen=True, eq=False)
class Timing:
    """A lane takes `base · paces[tier]` hours. `tiers` are by type of vehicle.

    A route of more than `limit` hours is late, and with no `late_cost` it is barred.
    """

    base: Floats
    paces: Floats
    tiers: Ints
    hub_hours: float
    limit: float
    late_cost: float | None


@dataclass(frozen=True, eq=False)
class LoadProblem:
    """Nodes are by position. `handling` and `capacities` are by node, and `setup_cost` is for all
    the periods. `allocation` gives each node's hub. With no `overflow_cost`, overflow is barred.
    """

    flows: Floats
    distances: Floats
    hubs: Ints
    fleet: Fleet
    whole_routes: bool
    allocation: Ints | None
    handling: Floats
    setup_cost: float
    capacities: Floats
    counts_first_only: bool
    overflow_cost: float | None
    timing: Timing | None

    @classmethod
    def of(
        cls,
        instance: Instance,
        parameters: Parameters,
        fleet: Fleet,
        hubs: Sequence[int],
        allocation: Sequence[int] | None = None,
        whole_routes: bool = False,
    ) -> "LoadProblem":
        """Build the problem on the nominal flows."""
        slowest = min(each.speed or parameters.speed or 0.0 for each in fleet.vehicles)
        if not slowest and instance.hours is None and (parameters.promise or parameters.hub_hours):
            lacking = next(each for each in fleet.vehicles if each.speed is None)
            raise InputError(
                f"The setting {'promise' if parameters.promise else 'hub_hours'} needs travel "
                f"times, and vehicle {lacking.name!r} has no speed. Give it one, give a speed for "
                "all, or load the places with a table of hours."
            )
        pricer = Pricer.of(instance, replace(parameters, speed=slowest or None))
        capacities = pricer.capacities
        if capacities is None:
            capacities = np.full(len(instance), np.inf)
        return cls(
            _for_a_period(instance.nominal_flows, fleet),
            pricer.distances,
            np.array(sorted(hubs), dtype=np.int64),
            fleet,
            whole_routes,
            None if allocation is None else np.array(allocation, dtype=np.int64),
            pricer.handling_costs,
            float(pricer.setup_costs[list(hubs)].sum()),
            capacities / fleet.periods,
            parameters.capacity_counts == "collected",
            parameters.overflow_cost,
            _timing(instance, parameters, fleet, pricer.limit),
        )

    def __len__(self) -> int:
        return len(self.flows)

    def carrying(self, flows: Floats) -> "LoadProblem":
        """Return the problem for other flows, given for all the periods."""
        return replace(self, flows=_for_a_period(flows, self.fleet))

    @cached_property
    def sizes(self) -> Floats:
        """What each type of vehicle holds."""
        return np.array([each.capacity for each in self.fleet.vehicles])

    @cached_property
    def tariffs(self) -> Floats:
        """Each type's cost for a trip, and for a unit of distance."""
        return np.array([(each.trip_cost, each.distance_cost) for each in self.fleet.vehicles])

    @cached_property
    def lengths(self) -> Floats:
        """The distance that one more vehicle on a lane is charged for, each way that it runs."""
        return (self.distances + self.distances.T) / 2 if self.fleet.round_trips else self.distances

    def trip_costs(self, lengths: Floats) -> Floats:
        """Return what one trip of each type costs over these lengths. Types are the last axis."""
        return np.asarray(self.tariffs[:, 0] + lengths[..., None] * self.tariffs[:, 1])

    @cached_property
    def rates(self) -> Floats:
        """What a unit pays on each lane, in full vehicles of the type that is cheapest there."""
        rates = np.full(self.lengths.shape, np.inf)
        for (trip, distance), size in zip(self.tariffs, self.sizes, strict=True):
            np.minimum(rates, (trip + distance * self.lengths) / size, out=rates)
        return rates

    @cached_property
    def is_hub(self) -> Flags:
        """By node, whether freight may change vehicle there."""
        return np.isin(np.arange(len(self)), self.hubs)

    @cached_property
    def feeds(self) -> Flags:
        """The lanes that a route through hubs may take."""
        feeds = self.is_hub[:, None] | self.is_hub
        if self.allocation is not None:
            own = self.allocation[:, None] == np.arange(len(self))
            feeds = own | own.T | (self.is_hub[:, None] & self.is_hub)
        return feeds & ~np.eye(len(self), dtype=bool)

    @cached_property
    def goes_direct(self) -> Flags:
        """The pairs that may stay on one vehicle."""
        return self.feeds if self.fleet.no_direct else ~np.eye(len(self), dtype=bool)

    @property
    def promise(self) -> Timing | None:
        """The timing, if there is a promise to keep."""
        return self.timing if self.timing and self.timing.limit < math.inf else None

    @property
    def tiers(self) -> Ints:
        """By type, the tier that matters to a plan. Without a promise there is only one."""
        return self.promise.tiers if self.promise else np.zeros(len(self.sizes), dtype=np.int64)

    def onward(self, legs: Floats, stops: Floats) -> Floats:
        """Return the least sum of legs and stops from leaving each hub to reaching each node."""
        hubs, legs = self.hubs, np.where(self.feeds, legs, np.inf)
        least = legs[hubs]
        for position, hub in enumerate(hubs):
            least = np.minimum(least, least[:, hub, None] + stops[hub] + least[position])
        return least

    def least(self, legs: Floats, stops: Floats) -> Floats:
        """Return each pair's least sum of legs and stops, over the routes that it may take."""
        least = np.where(self.goes_direct, legs, np.inf)
        for hub, onward in zip(self.hubs, self.onward(legs, stops), strict=True):
            first = np.where(self.feeds[:, hub], legs[:, hub], np.inf) + stops[hub]
            np.minimum(least, first[:, None] + onward, out=least)
        return least

    @cached_property
    def quickest(self) -> Floats:
        """Each pair's hours by its quickest route, in the fastest vehicles."""
        assert self.timing is not None
        waits = np.full(len(self), self.timing.hub_hours)
        return self.least(self.timing.base * self.timing.paces[-1], waits)


def _for_a_period(flows: Floats, fleet: Fleet) -> Floats:
    return np.where(np.eye(len(flows), dtype=bool), 0.0, flows / fleet.periods)


def _timing(
    instance: Instance, parameters: Parameters, fleet: Fleet, limit: float
) -> Timing | None:
    speeds = [each.speed or parameters.speed or 0.0 for each in fleet.vehicles]
    base = instance.distance_matrix
    if instance.hours is not None:
        base, speeds = instance.hours, [1.0] * len(speeds)
    if not all(speeds):
        return None
    distinct, tiers = np.unique(speeds, return_inverse=True)
    return Timing(base, 1 / distinct, tiers, parameters.hub_hours, limit, parameters.late_cost)
