"""Finds a hub for each place that a given allocation leaves out: least violation, then least cost.

A few choices are all priced. Otherwise places move one at a time, which needs no compiled code, so
the service can do it while the planner types. A run then hands that start to a method, for a proof.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from hubarc.problem import Futures, Instance, Network, Parameters, Pricer, Problem, Rules
from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.routing import Legs
from hubarc.solvers.control import Control
from hubarc.solvers.solution import PROOF_TOLERANCE, Solution
from hubarc.solving import methods
from hubarc.studies.outcomes import Outcomes

_MOST_PRICINGS = 750
# A pricing of more places than this counts as several.
_FEW_PLACES = 50
_MOST_PASSES = 20
_MOST_SECONDS = 60.0
# Where nothing keeps the limits, a method is given them at this many times the dearest route.
_PROHIBITIVE = 1e3


@dataclass(frozen=True, eq=False)
class Completion:
    """The `known` hub of some places, every hub among them, and futures with `shares`.

    Networks are priced by the futures. The moves and the method go by one `pricer`, which is a mere
    guide where the futures have others.
    """

    instance: Instance
    pricer: Pricer
    known: Mapping[int, int]
    futures: Futures
    shares: Floats

    @property
    def flows(self) -> Floats:
        """The futures' flow matrices."""
        return self.futures.flows

    @cached_property
    def hubs(self) -> Ints:
        """The hubs, in order."""
        return np.unique(list(self.known.values()))

    @cached_property
    def free(self) -> list[int]:
        """The places that have no hub yet."""
        return [place for place in range(len(self.instance)) if place not in self.known]

    def nearest(self) -> Network:
        """Give each free place its nearest hub."""
        distances = self.pricer.distances
        nearest = self.hubs[(distances[:, self.hubs] + distances[self.hubs].T).argmin(axis=1)]
        return Network.single(self.known.get(at, hub) for at, hub in enumerate(nearest.tolist()))

    def best(self, control: Control | None = None) -> tuple[Network, bool]:
        """Return the best network found, and whether it is proven. Only a `control` solves."""
        count, start = len(self.hubs) ** len(self.free), self.nearest()
        if count == 1:
            return start, True
        effort = len(self.flows) * max(1, (len(self.instance) / _FEW_PLACES) ** 2)
        if count <= _MOST_PRICINGS / effort:
            return min(self._all(), key=self._rank), True
        best = min(start, self._descended(start), key=self._rank)
        if control is None or control.should_stop():
            return best, False
        # Cost is convex in the flows, so the optimum on their mean is a bound on the expected cost.
        solution = self._solved(self.pricer, best, control)
        best = min(best, solution.plan[0], key=self._rank)
        violation, cost = self._rank(best)
        bound = solution.bound if set(self.futures.pricers) == {self.pricer} else None
        if not violation and cost - (bound or 0.0) <= PROOF_TOLERANCE * cost:
            return best, True
        found = [best, solution.plan[0]]
        if violation:
            found += self._solved(self._lenient(best), best, control).plan
        return min([*found, *map(self._descended, found)], key=self._rank), False

    def _all(self) -> Iterator[Network]:
        for picks in product(self.hubs.tolist(), repeat=len(self.free)):
            hubs = {**self.known, **dict(zip(self.free, picks, strict=True))}
            yield Network.single(hubs[place] for place in range(len(hubs)))

    def _rank(self, network: Network) -> tuple[float, float]:
        """Violations that differ by rounding alone are the same."""
        outcomes = Outcomes.over(self.futures, network)
        violation = self._weights @ outcomes.violations(self.pricer)
        return float(f"{violation:.9g}"), float(self.shares @ outcomes.costs)

    @cached_property
    def _weights(self) -> Floats:
        """A limit must hold in a scenario of no probability too."""
        return np.maximum(self.shares, 1e-6)

    @cached_property
    def _mean(self) -> Floats:
        return self.pricer.carried(np.einsum("s,sod->od", self.shares, self.flows))

    def _solved(self, pricer: Pricer, start: Network, control: Control) -> Solution:
        ids, hubs = self.instance.ids, set(self.hubs.tolist())
        nodes = [replace(node, candidate=at in hubs) for at, node in enumerate(self.instance.nodes)]
        ties = tuple((ids[place], ids[hub]) for place, hub in self.known.items())
        asked = Parameters(alpha=1, allocation="single", ties=ties)
        rules = Rules.of(replace(self.instance, nodes=tuple(nodes)), asked)
        problem = Problem.single(pricer, rules, self._mean)
        seconds = min(control.remaining() / 4, _MOST_SECONDS)
        part = control.part(time_limit=seconds, start=(start,))
        return methods.solver(methods.choose("auto", problem, part.options))(problem, part)

    def _lenient(self, network: Network) -> Pricer:
        price = _PROHIBITIVE * (float(self.pricer.route_costs(network).max()) or 1.0)
        rates = self.pricer.rates
        if self.pricer.bars_late:
            rates = replace(rates, late_cost=price)
        if self.pricer.bars_overflow:
            rates = replace(rates, overflow_cost=price)
        return replace(self.pricer, rates=rates)

    def _descended(self, start: Network) -> Network:
        """Move one place at a time. Freight that may go direct counts as taking no room."""
        pricer, count = self.pricer, len(self.hubs)
        at = np.searchsorted(self.hubs, start.allocation)
        legs = pricer.leg_costs(self.hubs), pricer.leg_hours(self.hubs)
        direct = pricer.direct_costs(in_time=True), pricer.direct_costs()
        must_pass = np.isinf(direct[0]) if pricer.bars_late else np.isinf(direct[1])
        must_pass = pricer.carried(must_pass * 1.0)
        members, loads = np.eye(count)[at], np.zeros((len(self.flows), count))
        rooms = np.inf if pricer.capacities is None else pricer.capacities[self.hubs]

        def burden(place: int) -> Floats:
            """Return what a place that has been taken out would add to each hub's load."""
            sent = self.flows[:, place] * must_pass[place]
            if pricer.capacities is None or pricer.counts_first_only:
                return np.asarray(sent.sum(axis=1, keepdims=True) * np.ones(count))
            both = sent + self.flows[:, :, place] * must_pass[:, place]
            return np.asarray((both.sum(axis=1) - sent[:, place])[:, None] - both @ members)

        def put(place: int, hub: int) -> None:
            loads[:, hub] += burden(place)[:, hub]
            at[place], members[place, hub] = hub, 1

        members[:] = 0
        for place, hub in enumerate(at.tolist()):
            put(place, hub)
        for _ in range(_MOST_PASSES):
            before = at.copy()
            for place in self.free:
                members[place] = 0
                added = burden(place)
                loads[:, at[place]] -= added[:, at[place]]
                above = np.maximum(loads + added - rooms, 0) - np.maximum(loads - rooms, 0)
                cost, late = self._at_each_hub(place, at, legs, direct)
                cost += (pricer.rates.overflow_cost or 0.0) * (self.shares @ above)
                violation = late * pricer.bars_late + self._weights @ above * pricer.bars_overflow
                is_least = violation <= violation.min() * (1 + 1e-9)
                put(place, int(np.where(is_least, cost, np.inf).argmin()))
            if np.array_equal(before, at):
                break
        return Network.single(self.hubs[at])

    def _at_each_hub(
        self, place: int, at: Ints, legs: tuple[Legs, Legs | None], direct: tuple[Floats, Floats]
    ) -> tuple[Floats, Floats]:
        """Return the cost and the late flow of a place's freight, both ways, at each hub."""
        places, hubs = np.arange(len(at)), np.arange(len(self.hubs))[:, None]
        others = np.where(places == place, hubs, at)

        def along(own: Legs, first: Ints, last: Ints, ends: tuple[Ints | int, ...]) -> Floats:
            collect, trunk, deliver = own
            through = collect[first, ends[0]] + trunk[first, last] * (first != last)
            return np.asarray(through + deliver[last, ends[1]])

        costs, lates = np.zeros((2, len(hubs)))
        for first, last, ends in ((hubs, others, (place, places)), (others, hubs, (places, place))):
            flows = self._mean[ends] * np.where(places == place, 0.5, 1)
            cost = in_time = along(legs[0], first, last, ends)
            if legs[1] is not None:
                is_late = along(legs[1], first, last, ends) > self.pricer.limit
                in_time = np.where(is_late, np.inf, cost)
            in_time = np.minimum(in_time, direct[0][ends])
            anyhow = np.minimum(cost, direct[1][ends]) + (self.pricer.rates.late_cost or 0.0)
            late = np.isinf(in_time) if self.pricer.bars_late else anyhow < in_time
            costs += np.where(late, anyhow, in_time) @ flows
            lates += late @ flows
        return costs, lates
