"""The load plan as a mixed-integer program. It proves small plans, and recombines larger ones.

The columns' shares form a flow from each origin. A lane's vehicles hold its load, and also each
share alone, which with the rounded cuts of `cuts.py` makes the relaxation tight.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.loading import Loading, Routing
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.loads.columns import Columns, every_way
from hubarc.solvers.loads.cuts import rounded
from hubarc.solvers.loads.linear import Linear
from hubarc.solvers.loads.mixes import fitted

_MOST_COLUMNS = 40_000
# With more vehicles than this, one more is lost in the tolerances.
_MOST_LOADS = 1e7
# Up to this many places, every set of them gets its cut.
_ALL_SETS = 8
_NOISE = 1e-9


def prove(
    problem: LoadProblem, control: Control, start: Loading | None, on_bound: Callable[[float], None]
) -> Loading | None:
    """Return the best plan found, if the program fits. An infinite bound proves there is none."""
    if control.should_stop() or (columns := _columns(problem)) is None:
        return None
    return _Program(problem, columns).solve(control, start, on_bound)


def can_recombine(problem: LoadProblem) -> bool:
    """Tell whether the program fits on every lane at once."""
    return _columns(problem, pools=True) is not None


def recombine(plans: Sequence[Loading], control: Control) -> Loading | None:
    """Improve the first plan, with each lane's vehicles between the fewest and most of them all."""
    problem = plans[0].problem
    lanes = np.zeros(problem.flows.shape, bool)
    lanes.flat[np.concatenate([each.lanes for each in plans])] = True
    if control.should_stop() or (columns := _columns(problem, lanes, pools=True)) is None:
        return None
    program = _Program(problem, columns)
    program.keep_between(plans)
    return program.solve(control, plans[0], None)


def _columns(
    problem: LoadProblem, lanes: Flags | None = None, pools: bool = False
) -> Columns | None:
    if max(problem.flows.sum(), problem.sizes.max()) > _MOST_LOADS * problem.sizes.min():
        return None
    return every_way(problem, _MOST_COLUMNS, lanes, pools)


class _Program:
    """The first variables are the columns' shares: of their pair, or else of all their goods."""

    def __init__(self, problem: LoadProblem, columns: Columns) -> None:
        self.problem, self.columns, self._linear = problem, columns, Linear()
        size, paths = len(problem), columns.paths
        self._lasts = paths[np.arange(len(paths)), (paths >= 0).sum(axis=1) - 1]
        self._origins = columns.goods // size
        self._shared = np.where(columns.delivers, self._origins * size + self._lasts, columns.goods)
        self._amounts = (problem.flows + np.diag(problem.flows.sum(axis=1))).ravel()
        self._flows = self._amounts[self._shared]

        # These are by leg.
        self._owner, self._step = owner, step = np.nonzero(paths[:, 1:] >= 0)
        self._starts, self._stops = paths[owner, step], paths[owner, step + 1]
        self._is_via = ~columns.delivers[owner] | (self._stops != self._lasts[owner])

        handling = np.bincount(owner, problem.handling[self._stops] * self._is_via)
        fines = columns.late * ((problem.promise and problem.promise.late_cost) or 0.0)
        self._linear.add(self._flows * (handling + fines), 1.0, problem.whole_routes)
        self._conserve()
        self._provide_vehicles()
        self._cut()
        self._limit_hubs()
        self._keep_tiers()

    def keep_between(self, plans: Sequence[Loading]) -> None:
        """Allow each lane no fewer and no more of each type than one of these plans has."""
        counts = np.array([self._counts(each) for each in plans])
        self._linear.lows[self._vehicles] = counts.min(axis=0)
        self._linear.highs[self._vehicles] = counts.max(axis=0)

    def solve(
        self, control: Control, start: Loading | None, on_bound: Callable[[float], None] | None
    ) -> Loading | None:
        """Return the best plan found."""
        problem, periods, given = self.problem, self.problem.fleet.periods, None
        unit = float(self._linear.costs.max()) / 100 or 1.0
        if start is not None:
            unit = 1e-4 * (start.cost - problem.setup_cost) / periods or unit
            given = self._vehicles.ravel(), self._counts(start).ravel()
        tell = on_bound and (lambda value: on_bound(value * periods + problem.setup_cost))
        values = self._linear.solve(control, unit, given, tell)
        return None if values is None else self._plan(values[: len(self._flows)])

    def _counts(self, loading: Loading) -> Floats:
        counts, links = np.zeros(self._vehicles.shape), self._link_of(loading.lanes)
        is_known = np.isin(links, self._links)
        counts[np.searchsorted(self._links, links[is_known])] = loading.counts[is_known]
        return counts

    def _link_of(self, lanes: Ints) -> Ints:
        """On round trips, both directions share the vehicles of the lower lane."""
        size = len(self.problem)
        back = lanes % size * size + lanes // size
        return np.minimum(lanes, back) if self.problem.fleet.round_trips else lanes

    def _conserve(self) -> None:
        """Each pair is delivered, and goods leave a hub as they enter it."""
        columns, size = self.columns, len(self.problem)
        pairs, ending = np.flatnonzero(self.problem.flows), np.flatnonzero(columns.delivers)
        delivered = np.searchsorted(pairs, self._shared[ending]), ending, 1
        self._linear.require(1, np.ones(len(pairs)), delivered)
        leaving = np.flatnonzero(columns.paths[:, 0] != self._origins)
        moving = np.concatenate([leaving, np.flatnonzero(~columns.delivers)])
        leaves = np.arange(len(moving)) < len(leaving)
        hubs = np.where(leaves, columns.paths[moving, 0], self._lasts[moving])
        places, rows = np.unique(columns.goods[moving] * size + hubs, return_inverse=True)
        shares = self._flows[moving] / self._amounts[columns.goods[moving]]
        self._linear.require(0, np.zeros(len(places)), (rows, moving, shares * (1 - 2 * leaves)))

    def _provide_vehicles(self) -> None:
        problem, owner, size = self.problem, self._owner, len(self.problem)
        lanes, lane_rows = np.unique(self._starts * size + self._stops, return_inverse=True)
        self._links, links = np.unique(self._link_of(lanes), return_inverse=True)
        self._lanes, self._lane_links, self._leg_links = lanes, links, links[lane_rows]
        keys = self._shared[owner] * len(lanes) + lane_rows
        shares, share_rows = np.unique(keys, return_inverse=True)
        flows, on = self._amounts[shares // len(lanes)], shares % len(lanes)
        most = np.zeros(len(self._links))
        np.maximum.at(most, links, np.bincount(on, flows))
        self._most = np.ceil(most[:, None] / problem.sizes)
        costs = problem.trip_costs(problem.lengths.ravel()[self._links])
        self._vehicles = self._linear.add(costs * (1 + problem.fleet.round_trips), self._most, True)
        unit = problem.sizes.min()
        self._linear.require(
            -np.inf,
            np.zeros(len(lanes)),
            (lane_rows, owner, self._flows[owner] / unit),
            (np.arange(len(lanes))[:, None], self._vehicles[links], -problem.sizes / unit),
        )
        held = np.minimum(1, problem.sizes / flows[:, None])
        self._linear.require(
            -np.inf,
            np.zeros(len(shares)),
            (share_rows, owner, 1),
            (np.arange(len(shares))[:, None], self._vehicles[links[on]], -held),
        )

    def _cut(self) -> None:
        problem, size = self.problem, len(self.problem)
        inside = np.eye(size, dtype=bool)
        inside = np.concatenate([inside, ~inside])
        if size <= _ALL_SETS:
            inside = (np.arange(1, 2**size - 1)[:, None] >> np.arange(size)) % 2 == 1
        crossing = ((inside @ problem.flows) * ~inside).sum(axis=1)
        weights, least = rounded(crossing, problem.sizes)
        sets, lanes = np.nonzero(inside[:, self._lanes // size] & ~inside[:, self._lanes % size])
        vehicles = self._vehicles[self._lane_links[lanes]]
        for divisor in range(len(problem.sizes)):
            term = sets[:, None], vehicles, weights[sets, divisor]
            self._linear.require(least[:, divisor], np.inf, term)

    def _limit_hubs(self) -> None:
        problem, owner = self.problem, self._owner
        hubs = problem.hubs[np.isfinite(problem.capacities[problem.hubs])]
        counts = self._is_via & np.isin(self._stops, hubs)
        if problem.counts_first_only:
            counts &= self._starts == self._origins[owner]
        unit, owners = float(problem.flows.max()), owner[counts]
        terms = [(np.searchsorted(hubs, self._stops[counts]), owners, self._flows[owners] / unit)]
        if problem.overflow_cost is not None:
            above = self._linear.add(
                np.full(len(hubs), problem.overflow_cost * unit), np.inf, False
            )
            terms.append((np.arange(len(hubs)), above, np.array(-1.0)))
        self._linear.require(-np.inf, problem.capacities[hubs] / unit, *terms)

    def _keep_tiers(self) -> None:
        """A share that needs a tier makes its lane a fast one, where no slower vehicle runs."""
        asked, require = self.columns.tiers[self._owner, self._step], self._linear.require
        for tier in np.unique(asked[asked > 0]):
            legs, slower = np.flatnonzero(asked == tier), self.problem.tiers < tier
            links, of_leg = np.unique(self._leg_links[legs], return_inverse=True)
            fast, rows = self._linear.add(np.zeros(len(links)), 1.0, True), np.arange(len(legs))
            require(-np.inf, 0 * rows, (rows, self._owner[legs], 1), (rows, fast[of_leg], -1))
            most = self._most[links][:, slower]
            cells = np.arange(most.size).reshape(most.shape)
            barred = cells, self._vehicles[links][:, slower], 1
            require(-np.inf, most.ravel(), barred, (cells, fast[:, None], most))

    def _plan(self, shares: Floats) -> Loading | None:
        """Trace each delivery back to its origin. A pair too small to trace leaves no plan."""
        problem, columns, size = self.problem, self.columns, len(self.problem)
        shares = np.where(shares > _NOISE, shares.round() if problem.whole_routes else shares, 0)
        tiers, legs = np.zeros(size * size, np.int64), np.flatnonzero(shares[self._owner])
        asked = columns.tiers[self._owner[legs], self._step[legs]]
        np.maximum.at(tiers, self._starts[legs] * size + self._stops[legs], asked)
        flows = shares * self._flows
        entering: dict[int, dict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
        for column in np.flatnonzero(flows * ~columns.delivers):
            start, hub = columns.paths[column, :2].tolist()
            entering[columns.goods[column]][hub][start] = flows[column]
        routes: dict[tuple[int, ...], float] = defaultdict(float)
        ending = np.flatnonzero(flows * columns.delivers)
        for column in ending[np.argsort(flows[ending])]:
            last = [node for node in columns.paths[column].tolist() if node >= 0]
            legs_in, origin = entering[columns.goods[column]], self._origins[column]
            for path, flow in _traced(legs_in, origin, last, flows[column]):
                routes[tuple(path[: path.index(last[-1]) + 1])] += flow
        paths = np.full((len(routes), max(map(len, routes), default=2)), -1)
        for row, nodes in zip(paths, routes, strict=True):
            row[: len(nodes)] = nodes
        pairs = np.array([each[0] * size + each[-1] for each in routes], np.int64)
        traced, wanted = np.array(list(routes.values())), problem.flows.ravel()
        carried = np.bincount(pairs, traced, size * size)
        if not carried[wanted > 0].all():
            return None
        return fitted(problem, Routing(paths, traced * (wanted[pairs] / carried[pairs])), tiers)


def _traced(
    entering: dict[int, dict[int, float]], origin: int, last: list[int], flow: float
) -> list[tuple[list[int], float]]:
    """Use up the legs that lead to a delivery. A circle or a dead end is dropped."""
    found, crumb = [], _NOISE * flow
    while flow > crumb:
        hubs = last[:1]
        while hubs[0] != origin and hubs[0] not in hubs[1:] and (legs := entering[hubs[0]]):
            hubs.insert(0, max(legs, key=legs.__getitem__))
        if hubs[0] in hubs[1:]:
            hubs = hubs[: hubs.index(hubs[0], 1) + 1]
        steps = list(pairwise(hubs))
        if not steps and hubs[0] != origin:
            break
        share = min([flow, *(entering[hub][start] for start, hub in steps)])
        for start, hub in steps:
            entering[hub][start] -= share
            if entering[hub][start] <= crumb:
                del entering[hub][start]
        if hubs[0] == origin:
            found.append((hubs + last[1:], share))
            flow -= share
    return found
