"""Lists the routes that a pair could take in some network, one more hub at each step.

A route is left out if another one is open whenever it is, and costs no more, lateness included.
That other one is a stretch of it, its reverse, or the direct lane. Where all hubs are joined, it
may also be the same route with a hub skipped. None of these loads a hub that the route does not,
unless only the first hub counts: then the other route must start at the same hub. Under single
allocation no other route through hubs is open at the same time, so only the direct lane beats one.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem import Pricer, Problem
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.routing import Legs

# A sum in another order may differ by this share, so a bound gives that much away.
_ROUNDING = 1e-13
# Bounds on the rest of a route follow it for this many arcs, and are cruder beyond.
_LOOKAHEAD = 8


class Found(NamedTuple):
    """Routes: each one's pair, its hubs `via`, and what a unit of flow pays on it.

    Hubs count through the lister's. Unless `has_direction`, they are given from the lower end,
    whichever way is taken.
    """

    pairs: Ints
    via: Ints
    costs: Floats


class Stems(NamedTuple):
    """Unfinished routes, from a pair's origin over the hubs `via`.

    `costs[stem, i]` and `hours[stem, i]` are up to the last hub, for freight that starts at the
    i-th. A route that grows from a stem must cost less than its `bar`.
    """

    pairs: Ints
    via: Ints
    costs: Floats
    hours: Floats
    bar: Floats

    def part(self, which: Ints | slice) -> "Stems":
        """Return some of the stems."""
        return Stems._make(each[which] for each in self)


def has_direction(problem: Problem) -> bool:
    """Tell whether it matters at which hub a route starts, beyond what the route costs."""
    return problem.rules.single or problem.pricer.counts_first_only


class Lister:
    """Grows the routes of some pairs over `hubs`, of which `joined` says which an arc may join."""

    def __init__(
        self, problem: Problem, pricer: Pricer, hubs: Ints, joined: Flags, pairs: Ints
    ) -> None:
        rules = problem.rules
        self.most_arcs = min(pricer.rates.route_arcs, rules.arc_count, rules.max_hubs - 1)
        self._origins, self._ends = problem.pairs.origins, problem.pairs.destinations
        self._limit, self._may_skip = pricer.limit, problem.is_joined
        self._late_cost = np.inf if pricer.rates.late_cost is None else pricer.rates.late_cost
        self._hubs, self._is_single = hubs, rules.single
        self._has_direction = has_direction(problem)
        costs = pricer.leg_costs(hubs)
        if rules.single:
            is_foreign = ~rules.may_use(hubs).T
            costs.collect[is_foreign] = costs.deliver[is_foreign] = np.inf
        hours = pricer.leg_hours(hubs) or Legs._make(map(np.zeros_like, costs))
        self._costs, self._hours = (
            legs._replace(trunk=np.where(joined, legs.trunk, np.inf)) for legs in (costs, hours)
        )
        ends = np.unique(self._ends[pairs])
        self._least_costs, self._least_hours = (
            _least_onward(legs, ends, self.most_arcs - 1) for legs in (self._costs, self._hours)
        )
        self._direct = np.minimum(
            pricer.direct_costs(in_time=True), pricer.direct_costs() + self._late_cost
        )

    def start(self, pairs: Ints) -> tuple[Found, Stems]:
        """Return the pairs' direct routes, and their stems of one hub."""
        direct = self._direct[self._origins[pairs], self._ends[pairs]]
        is_open, count = direct < np.inf, len(self._costs.trunk)
        found = Found(pairs[is_open], np.empty((is_open.sum(), 0), np.int64), direct[is_open])
        via, pairs = np.tile(np.arange(count), len(pairs))[:, None], pairs.repeat(count)
        first = via, self._origins[pairs, None]
        costs, hours = self._costs.collect[first], self._hours.collect[first]
        return found, Stems(pairs, via, costs, hours, direct.repeat(count))

    def finish(self, stems: Stems) -> tuple[Found, Stems]:
        """Return the useful routes that end with these stems, and the stems with lower bars."""
        costs = self._delivered(stems.pairs, stems.via[:, -1], stems.costs.T, stems.hours.T)
        bar = stems.bar
        if not self._has_direction:
            bar = np.minimum(bar, costs[1:].min(axis=0, initial=np.inf))
        is_kept = costs[0] < bar
        found = pairs, via, own = Found(stems.pairs[is_kept], stems.via[is_kept], costs[0, is_kept])
        if not self._has_direction:
            back, is_rising = self._priced(pairs, via[:, ::-1]), via[:, 0] <= via[:, -1]
            is_kept = np.where(is_rising, own <= back, own < back)
            via = np.where(is_rising[:, None], via, via[:, ::-1])
            found = Found(pairs[is_kept], via[is_kept], own[is_kept])
        return found, stems if self._is_single else stems._replace(bar=np.minimum(bar, costs[0]))

    def extend(self, stems: Stems) -> Stems:
        """Return the stems of one more hub that a useful route may start with."""
        pairs, via = stems.pairs, stems.via
        origins, ends, last = self._origins[pairs], self._ends[pairs], via[:, -1]
        step_costs, step_hours = self._costs.trunk[last], self._hours.trunk[last]
        costs, hours = stems.costs[:, :1] + step_costs, stems.hours[:, :1] + step_hours
        least_costs, least_hours = (
            least[min(self.most_arcs - via.shape[1], len(least) - 1)][ends]
            for least in (self._least_costs, self._least_hours)
        )
        is_late = (hours + least_hours) * (1 - _ROUNDING) > self._limit
        least = (costs + least_costs) * (1 - _ROUNDING) + np.where(is_late, self._late_cost, 0)
        is_kept = least < stems.bar[:, None]
        own_costs, own_hours = self._costs.collect.T[origins], self._hours.collect.T[origins]
        if self._is_single:
            # A place has one hub, and a hub serves itself.
            is_kept &= ((origins != ends) & (self._hubs[last] != ends))[:, None]
            is_kept &= self._hubs != origins[:, None]
        if not self._has_direction:
            is_kept &= (costs < own_costs) | ((hours < own_hours) & ~is_late)
        if self._may_skip and via.shape[1] > 1:
            is_quicker = _beats_skipping(self._hours.trunk, via) & ~is_late
            is_kept &= _beats_skipping(self._costs.trunk, via) | is_quicker
        np.put_along_axis(is_kept, via, False, axis=1)
        at = rows, hubs = np.nonzero(is_kept)
        return Stems(
            pairs[rows],
            np.column_stack([via[rows], hubs]),
            np.column_stack([stems.costs[rows] + step_costs[at][:, None], own_costs[at]]),
            np.column_stack([stems.hours[rows] + step_hours[at][:, None], own_hours[at]]),
            stems.bar[rows],
        )

    def _priced(self, pairs: Ints, via: Ints) -> Floats:
        first = via[:, 0], self._origins[pairs]
        costs, hours = self._costs.collect[first], self._hours.collect[first]
        for arc in zip(via.T[:-1], via.T[1:], strict=True):
            costs, hours = costs + self._costs.trunk[arc], hours + self._hours.trunk[arc]
        return self._delivered(pairs, via[:, -1], costs, hours)

    def _delivered(self, pairs: Ints, last: Ints, costs: Floats, hours: Floats) -> Floats:
        leg = last, self._ends[pairs]
        is_late = hours > self._limit - self._hours.deliver[leg]
        return np.asarray(costs + self._costs.deliver[leg] + np.where(is_late, self._late_cost, 0))


def _beats_skipping(trunk: Floats, via: Ints) -> Flags:
    """Tell, by stem and next hub, whether it pays to go there by way of the stem's last hub."""
    before, last = via[:, -2], via[:, -1]
    return np.asarray(trunk[before, last, None] + trunk[last] < trunk[before])


def _least_onward(legs: Legs, ends: Ints, most_arcs: int) -> list[Floats]:
    """Bound the rest of a route: by arcs left, end and hub. The last holds for any more arcs."""
    found = [legs.deliver.T]
    for arcs in range(1, most_arcs + 1):
        least = found[-1].copy()
        if arcs > _LOOKAHEAD:
            least[:] = least.min(axis=1, keepdims=True)
        for end in ends:
            least[end] = np.minimum(least[end], (legs.trunk + least[end]).min(axis=1))
        if np.array_equal(least, found[-1]):
            break
        found.append(least)
    return found
