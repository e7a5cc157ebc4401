"""A load plan by node position, and its one pricer. Every reported figure comes from here."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.loads import GRACE, LoadProblem


@dataclass(frozen=True, eq=False)
class Routing:
    """`flows[route]` rides along `paths[route]`: its nodes from end to end, then −1s."""

    paths: Ints
    flows: Floats

    @cached_property
    def stops(self) -> Ints:
        """How often each route changes vehicle."""
        return np.asarray((self.paths >= 0).sum(axis=1) - 2)

    @cached_property
    def destinations(self) -> Ints:
        """Where each route ends."""
        return self.paths[np.arange(len(self.paths)), self.stops + 1]

    def legs(self, size: int) -> tuple[Ints, Ints]:
        """Return every leg's route, and its lane as `start · size + end`."""
        routes, steps = np.nonzero(self.paths[:, 1:] >= 0)
        return routes, self.paths[routes, steps] * size + self.paths[routes, steps + 1]

    def loads(self, size: int) -> Floats:
        """Return the load of every lane, as `legs` numbers them."""
        routes, lanes = self.legs(size)
        return np.bincount(lanes, self.flows[routes], size * size).astype(float)

    def through(self, size: int, first_only: bool = False) -> Floats:
        """Return the flow that changes vehicle at each node, or that does so there first."""
        routes, steps = np.nonzero(self.paths[:, 2 : 3 if first_only else None] >= 0)
        return np.bincount(self.paths[routes, steps + 1], self.flows[routes], size).astype(float)


@dataclass(frozen=True, eq=False)
class Loading:
    """Routes, and `counts[lane, type]` of vehicles on the `lanes` that run, which are sorted."""

    problem: LoadProblem
    routing: Routing
    lanes: Ints
    counts: Ints

    @cached_property
    def loads(self) -> Floats:
        """What each lane carries."""
        return self.routing.loads(len(self.problem))[self.lanes]

    @property
    def distances(self) -> Floats:
        """How long each lane is."""
        return self.problem.distances.ravel()[self.lanes]

    @property
    def lane_costs(self) -> Floats:
        """What each lane's vehicles cost in a period."""
        return np.asarray((self.counts * self.problem.trip_costs(self.distances)).sum(axis=1))

    @cached_property
    def lane_hours(self) -> Floats | None:
        """How long each lane's slowest vehicle takes."""
        if (timing := self.problem.timing) is None:
            return None
        paces = ((self.counts > 0) * timing.paces[timing.tiers]).max(axis=1)
        return np.asarray(timing.base.ravel()[self.lanes] * paces)

    @cached_property
    def hours(self) -> Floats | None:
        """How long each route takes."""
        if self.problem.timing is None or self.lane_hours is None:
            return None
        routes, lanes = self.routing.legs(len(self.problem))
        legs = self.lane_hours[np.searchsorted(self.lanes, lanes)]
        waits = self.problem.timing.hub_hours * self.routing.stops
        return np.bincount(routes, legs, len(waits)) + waits

    @cached_property
    def late(self) -> Flags:
        """Which routes break the promise."""
        if self.problem.promise is None or self.hours is None:
            return np.zeros(len(self.routing.flows), dtype=bool)
        return self.hours > self.problem.promise.limit

    @property
    def late_flow(self) -> float:
        """The flow on those routes."""
        return float(self.routing.flows[self.late].sum())

    @cached_property
    def handled(self) -> Floats:
        """By node, the flow that changes vehicle there."""
        return self.routing.through(len(self.problem))

    @cached_property
    def counted(self) -> Floats:
        """By node, the flow that counts against its capacity."""
        return self.routing.through(len(self.problem), self.problem.counts_first_only)

    @cached_property
    def overflow(self) -> Floats:
        """By node, the flow above its capacity."""
        above = self.counted - self.problem.capacities
        return np.where(above > GRACE * self.counted, above, 0.0)

    @cached_property
    def parts(self) -> dict[str, float]:
        """What it costs over all the periods, by part. What is barred is not charged."""
        problem, promise = self.problem, self.problem.promise
        each = {
            "trips": self.counts.sum(axis=0) @ problem.tariffs[:, 0],
            "distance": self.distances @ self.counts @ problem.tariffs[:, 1],
            "handling": self.handled @ problem.handling,
            "lateness": self.late_flow * ((promise and promise.late_cost) or 0.0),
            "overflow": self.overflow.sum() * (problem.overflow_cost or 0.0),
        }
        parts = {name: float(cost * problem.fleet.periods) for name, cost in each.items()}
        return parts | {"hubs": problem.setup_cost}

    @property
    def cost(self) -> float:
        """The sum of the parts."""
        return math.fsum(self.parts.values())

    @cached_property
    def violation(self) -> float:
        """The flow that breaks a hard promise or a hard capacity."""
        promise = self.problem.promise
        late = self.late_flow if promise and promise.late_cost is None else 0.0
        return late + (float(self.overflow.sum()) if self.problem.overflow_cost is None else 0.0)

    @property
    def rank(self) -> tuple[float, float]:
        """What makes one plan better than another: less violation, and then less cost."""
        return self.violation, self.cost
