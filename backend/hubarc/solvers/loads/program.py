"""The load plan as a mixed-integer program on HiGHS, which proves small plans optimal.

Each pair's shares of its columns form a flow from its origin. A lane's vehicles hold its load, and
also each pair's share alone, which with the rounded cuts of `cuts.py` makes the relaxation tight.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.loading import Loading, Routing
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.loads.columns import Columns
from hubarc.solvers.loads.cuts import rounded
from hubarc.solvers.loads.mixes import fitted
from hubarc.solvers.solution import METHOD_TOLERANCE

# Up to this many places, every set of them gets its cut.
_ALL_SETS = 8
_NOISE = 1e-9


class Program:
    """The variables are the columns' shares, and then whatever `_add` adds."""

    def __init__(self, problem: LoadProblem, columns: Columns) -> None:
        self.problem, self.columns = problem, columns
        self._costs: list[Floats] = []
        self._uppers: list[Floats] = []
        self._whole: list[Flags] = []
        self._rows: list[tuple[Ints, Ints, Floats]] = []
        self._ends: list[tuple[Floats, Floats]] = []
        size, paths = len(problem), columns.paths
        self._flows = flows = problem.flows.ravel()[columns.pairs]
        self._owner, self._step = np.nonzero(paths[:, 1:] >= 0)
        self._starts, self._stops = (paths[self._owner, self._step + each] for each in (0, 1))
        self._is_via = self._stops != columns.pairs[self._owner] % size
        handling = np.bincount(self._owner, problem.handling[self._stops] * self._is_via)
        late_cost = (problem.promise and problem.promise.late_cost) or 0.0
        self._add(flows * (handling + columns.late * late_cost), 1.0, problem.whole_routes)
        self._conserve()
        self._provide_vehicles()
        self._cut()
        self._limit_hubs()
        self._keep_tiers()

    def solve(
        self,
        control: Control,
        start: Loading | None,
        on_bound: Callable[[float], None],
        fixes_vehicles: bool = False,
    ) -> tuple[Loading | None, float]:
        """Return the best plan found, and a bound. An infinite one proves that there is no plan.

        If it `fixes_vehicles` to those of `start`, it only finds their best routes, and no bound.
        """
        problem, costs = self.problem, np.concatenate(self._costs)
        unit = 1e-4 * (start.cost - problem.setup_cost if start else 0) / problem.fleet.periods
        unit = unit or float(costs.max()) or 1.0
        highs = self._loaded(costs / unit, control)

        def in_money(value: float) -> float:
            return value * unit * problem.fleet.periods + problem.setup_cost

        def watch(event: Any) -> None:
            if not fixes_vehicles and math.isfinite(event.data_out.mip_dual_bound):
                on_bound(in_money(event.data_out.mip_dual_bound))
            if control.should_stop():
                event.interrupt()

        highs.cbMipInterrupt += watch
        if start is not None:
            # HiGHS finds the shares that go with these vehicles.
            found = np.searchsorted(self._links, self._link_of(start.lanes))
            counts = np.zeros(self._vehicles.shape)
            counts[found] = start.counts
            given = counts.size, self._vehicles.ravel().astype(np.int32), counts.ravel()
            if fixes_vehicles:
                highs.changeColsBounds(*given, counts.ravel())
            else:
                highs.setSolution(*given)
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None, math.inf if start is None else 0.0
        is_sound = status.name in ("kOptimal", "kTimeLimit", "kInterrupt", "kHighsInterrupt")
        bound = in_money(info.mip_dual_bound) if is_sound and not fixes_vehicles else 0.0
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None, bound
        return self._plan(np.array(highs.getSolution().col_value)), bound

    def _add(self, costs: Floats, uppers: Floats | float, is_whole: bool) -> Ints:
        first = sum(map(len, self._costs))
        self._costs.append(costs.ravel())
        self._uppers.append(np.broadcast_to(uppers, costs.shape).ravel())
        self._whole.append(np.full(costs.size, is_whole))
        return np.arange(first, first + costs.size).reshape(costs.shape)

    def _require(self, low: Any, high: Any, *terms: tuple[Any, Any, Any]) -> None:
        """Add rows between two ends. A term has rows from 0, variables and their weights."""
        first = sum(len(each) for each, _ in self._ends)
        low, high = np.broadcast_arrays(np.array(low, float), np.array(high, float))
        self._ends.append((low, high))
        for term in terms:
            rows, variables, weights = (each.ravel() for each in np.broadcast_arrays(*term))
            self._rows.append((rows + first, variables, weights.astype(float)))

    def _link_of(self, lanes: Ints) -> Ints:
        """On round trips, both directions share the vehicles of the lower lane."""
        size = len(self.problem)
        back = lanes % size * size + lanes // size
        return np.minimum(lanes, back) if self.problem.fleet.round_trips else lanes

    def _conserve(self) -> None:
        size, pairs, paths = len(self.problem), self.columns.pairs, self.columns.paths
        lasts = paths[np.arange(len(paths)), (paths >= 0).sum(axis=1) - 1]
        inner = np.flatnonzero(lasts != pairs % size)
        keys = np.concatenate([pairs * size + paths[:, 0], (pairs * size + lasts)[inner]])
        places, rows = np.unique(keys, return_inverse=True)
        sent = places % size == places // size**2
        leaving, entering = np.split(rows, [len(pairs)])
        self._require(sent, sent, (leaving, np.arange(len(pairs)), 1), (entering, inner, -1))

    def _provide_vehicles(self) -> None:
        problem, owner, size = self.problem, self._owner, len(self.problem)
        numbers = self._starts * size + self._stops
        lanes, lane_rows = np.unique(numbers, return_inverse=True)
        self._links, links = np.unique(self._link_of(lanes), return_inverse=True)
        self._lanes, self._lane_links, self._leg_links = lanes, links, links[lane_rows]
        keys = self.columns.pairs[owner] * len(lanes) + lane_rows
        shares, share_rows = np.unique(keys, return_inverse=True)
        flows, on = problem.flows.ravel()[shares // len(lanes)], shares % len(lanes)
        most = np.zeros(len(self._links))
        np.maximum.at(most, links, np.bincount(on, flows))
        self._most = np.ceil(most[:, None] / problem.sizes)
        costs = problem.trip_costs(problem.lengths.ravel()[self._links])
        self._vehicles = self._add(costs * (1 + problem.fleet.round_trips), self._most, True)
        unit = problem.sizes.min()
        self._require(
            -np.inf,
            np.zeros(len(lanes)),
            (lane_rows, owner, self._flows[owner] / unit),
            (np.arange(len(lanes))[:, None], self._vehicles[links], -problem.sizes / unit),
        )
        held = np.minimum(1, problem.sizes / flows[:, None])
        self._require(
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
            self._require(least[:, divisor], np.inf, term)

    def _limit_hubs(self) -> None:
        problem, owner = self.problem, self._owner
        hubs = problem.hubs[np.isfinite(problem.capacities[problem.hubs])]
        counts = self._is_via & np.isin(self._stops, hubs)
        if problem.counts_first_only:
            counts &= self._starts == self.columns.pairs[owner] // len(problem)
        unit, owners = float(problem.flows.max()), owner[counts]
        terms = [(np.searchsorted(hubs, self._stops[counts]), owners, self._flows[owners] / unit)]
        if problem.overflow_cost is not None:
            above = self._add(np.full(len(hubs), problem.overflow_cost * unit), np.inf, False)
            terms.append((np.arange(len(hubs)), above, np.array(-1.0)))
        self._require(-np.inf, problem.capacities[hubs] / unit, *terms)

    def _keep_tiers(self) -> None:
        """A share that needs a tier makes its lane a fast one, where no slower vehicle runs."""
        asked = self.columns.tiers[self._owner, self._step]
        for tier in np.unique(asked[asked > 0]):
            legs, slower = np.flatnonzero(asked == tier), self.problem.tiers < tier
            links, of_leg = np.unique(self._leg_links[legs], return_inverse=True)
            fast, rows = self._add(np.zeros(len(links)), 1.0, True), np.arange(len(legs))
            terms = (rows, self._owner[legs], 1), (rows, fast[of_leg], -1)
            self._require(-np.inf, np.zeros(len(legs)), *terms)
            most = self._most[links][:, slower]
            cells = np.arange(most.size).reshape(most.shape)
            barred = cells, self._vehicles[links][:, slower], 1
            self._require(-np.inf, most.ravel(), barred, (cells, fast[:, None], most))

    def _loaded(self, costs: Floats, control: Control) -> Any:
        rows, variables, weights = map(np.concatenate, zip(*self._rows, strict=True))
        low, high = map(np.concatenate, zip(*self._ends, strict=True))
        order = np.argsort(rows, kind="stable")
        highs = highspy.Highs()
        options = {
            "output_flag": False,
            "mip_rel_gap": METHOD_TOLERANCE / 2,
            "mip_abs_gap": 0.0,
            "mip_feasibility_tolerance": 1e-8,
            "small_matrix_value": 1e-12,
            "time_limit": min(control.remaining(), 1e9),
            "random_seed": control.seed,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        every = np.arange(len(costs), dtype=np.int32)
        highs.addVars(len(costs), np.zeros(len(costs)), np.concatenate(self._uppers))
        highs.changeColsCost(len(costs), every, costs)
        highs.changeColsIntegrality(len(costs), every, np.concatenate(self._whole).astype(np.uint8))
        starts = np.searchsorted(rows[order], np.arange(len(low))).astype(np.int32)
        entries = variables[order].astype(np.int32), weights[order]
        highs.addRows(len(low), low, high, len(rows), starts, *entries)
        return highs

    def _plan(self, values: Floats) -> Loading:
        """Follow each pair's shares from its origin, and so make routes of them."""
        problem, columns, size = self.problem, self.columns, len(self.problem)
        shares = values[: len(columns.pairs)].copy()
        shares = shares.round() if problem.whole_routes else shares
        leaving: dict[tuple[int, int], list[int]] = defaultdict(list)
        for column in np.flatnonzero(shares > _NOISE).tolist():
            leaving[int(columns.pairs[column]), int(columns.paths[column, 0])].append(column)
        tiers = np.zeros(size * size, np.int64)
        legs = np.flatnonzero(shares[self._owner] > _NOISE)
        asked = columns.tiers[self._owner[legs], self._step[legs]]
        np.maximum.at(tiers, self._starts[legs] * size + self._stops[legs], asked)
        routes: dict[tuple[int, ...], float] = {}
        for pair in np.unique(columns.pairs).tolist():
            own = _routes(pair, size, leaving, columns.paths, shares)
            scale = problem.flows.flat[pair] / sum(own.values())
            routes |= {path: share * scale for path, share in own.items()}
        paths = np.full((len(routes), max(map(len, routes))), -1)
        for row, path in zip(paths, routes, strict=True):
            row[: len(path)] = path
        return fitted(problem, Routing(paths, np.array(list(routes.values()))), tiers)


def _routes(
    pair: int, size: int, leaving: dict[tuple[int, int], list[int]], paths: Ints, shares: Floats
) -> dict[tuple[int, ...], float]:
    """Use up a pair's shares. A circle or a dead end, which is rounding, is dropped."""
    found: dict[tuple[int, ...], float] = defaultdict(float)
    while True:
        path, used = [pair // size], list[int]()
        while path[-1] != pair % size and path[-1] not in path[:-1]:
            column = max(leaving[pair, path[-1]], key=shares.__getitem__, default=None)
            if column is None or shares[column] <= _NOISE:
                break
            used.append(column)
            path += [node for node in paths[column, 1:].tolist() if node >= 0]
        if not used:
            return found
        used = used[path.index(path[-1]) :] if path[-1] in path[:-1] else used
        share = float(shares[used].min())
        shares[used] -= share
        if path[-1] == pair % size:
            found[tuple(path)] += share
