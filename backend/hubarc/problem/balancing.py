"""Routes one flow matrix through hubs that can be full: a linear program, by generated columns.

A price on each full hub adds to its handling cost. The cheapest routes at those prices give every
origin one more *pattern* for its flow, and a small program mixes each origin's patterns and gives
the next prices. That ends when no origin has a better pattern. Where overflow is barred, the least
overflow is found first, and then the least cost with no more than that.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubarc.errors import SolverError
from hubarc.problem.arrays import Floats

# A load this share above a capacity fits, however its flows were rounded.
GRACE = 1e-9
# While overflow alone counts, prices are this many times a route's cost, which then settles ties.
_PROHIBITIVE = 1e11
# HiGHS's dual simplex method, twice, then its primal one, which bears a huge overflow cost better.
_STRATEGIES = (1, 1, 4)


@dataclass(frozen=True, eq=False)
class Patterns:
    """What each origin's flows cost on some routes, and the `loads[origin, hub]` they make."""

    costs: Floats
    loads: Floats


class Balance:
    """Mixes patterns. `patterns(prices)` gives the cheapest at a price for each hub.

    No route costs more than `dearest` for a unit. Without an `overflow_cost`, overflow is barred.
    """

    def __init__(
        self,
        patterns: Callable[[Floats], Patterns],
        capacities: Floats,
        overflow_cost: float | None,
        dearest: float,
    ) -> None:
        self._patterns, self._overflow_cost, self._dearest = patterns, overflow_cost, dearest or 1.0
        self._base = patterns(np.zeros(len(capacities)))
        self._total = float(self._base.loads.sum())
        self._program: Any = None
        # A column is a pattern less its origin's first: origin, round, cost, then the loads.
        self._columns = np.zeros((0, 3 + len(capacities)))
        self._known: set[bytes] = set()
        self._weights = np.zeros(0)
        self.rounds = [np.zeros(len(capacities))]
        self.prices = np.zeros(len(capacities))
        self.capacities = capacities

    @property
    def loads(self) -> Floats:
        """Each hub's load."""
        loads = self._base.loads.sum(axis=0) + self._weights @ self._columns[:, 3:]
        return np.asarray(np.maximum(loads, 0.0))

    @property
    def overflows(self) -> Floats:
        """Each hub's load above its capacity."""
        above = self.loads - self.capacities
        return np.where(above > GRACE * (self.capacities + 1e-4 * self._total), above, 0.0)

    @property
    def cost(self) -> float:
        """What the routes cost, with any charge for overflow."""
        routed = self._base.costs.sum() + self._weights @ self._columns[:, 2]
        return float(routed + (self._overflow_cost or 0.0) * self.overflows.sum())

    def shares(self) -> Floats:
        """Return the share of each origin's flow that takes the routes of each of the `rounds`."""
        shares = np.zeros((len(self.rounds), len(self._base.costs)))
        origins, rounds = self._columns[:, :2].T.astype(np.int64)
        shares[rounds, origins] = self._weights
        shares[0] = 1 - shares.sum(axis=0)
        shares[shares < 1e-13] = 0
        return np.asarray(shares / shares.sum(axis=0))

    def settle(self) -> "Balance":
        """Find the best mix for the present `capacities`."""
        if self._program is None:
            if self._overflow_cost == 0 or not self.overflows.any():
                return self
            self._build()
        program, count = self._program, len(self.capacities)
        room = (self.capacities - self._base.loads.sum(axis=0)) / self._units
        program.changeRowsBounds(count, np.arange(count), np.full(count, -np.inf), room)
        if self._overflow_cost is None:
            program.changeRowBounds(count, -np.inf, np.inf)
            least = self._improve(0.0, 1 / self._units.max())
            program.changeRowBounds(count, -np.inf, least * (1 + 1e-13))
        self._improve(1 / self._money, (self._overflow_cost or 0.0) / self._money)
        return self

    def _build(self) -> None:
        """Make a row for each hub, one for all overflow, and one for each origin."""
        # It is slow to import, and most problems have no full hub.
        import highspy

        count, origins = len(self.capacities), len(self._base.costs)
        self._units = np.clip(self.capacities, 1e-4 * self._total, self._total)
        self._money = 1e-3 * (float(self._base.costs.sum()) or self._dearest * self._total)
        self._program = program = highspy.Highs()
        for name, value in {
            "output_flag": False,
            "presolve": "off",
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-9,
            "small_matrix_value": 1e-12,
            "infinite_cost": np.inf,
        }.items():
            program.setOptionValue(name, value)
        tops = np.concatenate([np.full(count + 1, np.inf), np.ones(origins)])
        program.addRows(len(tops), np.full(len(tops), -np.inf), tops, 0, [], [], [])
        for hub, unit in enumerate(self._units / self._units.max()):
            program.addCol(0.0, 0.0, np.inf, 2, [hub, count], [-1.0, unit])

    def _improve(self, worth: float, fine: float) -> float:
        """Minimise `worth` times the routes' cost plus `fine` times the overflow."""
        program, count = self._program, len(self.capacities)
        costs = np.concatenate([fine * self._units, worth * self._columns[:, 2]])
        program.changeColsCost(len(costs), np.arange(len(costs)), costs)
        while True:
            duals = self._solve()
            prices = np.maximum(-duals[:count], 0.0) / self._units
            if not (worth or self.overflows.any()):
                break
            self.prices = prices / (worth or fine / (_PROHIBITIVE * self._dearest))
            found = self._patterns(self.prices)
            extra, shifts = found.costs - self._base.costs, found.loads - self._base.loads
            better = np.flatnonzero(worth * extra + shifts @ prices - duals[count + 1 :] < -1e-9)
            rounds = np.full(len(better), len(self.rounds))
            if not self._add(np.c_[better, rounds, extra[better], shifts[better]], worth):
                break
            self.rounds.append(self.prices)
        return float(program.getInfo().objective_function_value)

    def _solve(self) -> Floats:
        program = self._program
        for strategy in _STRATEGIES:
            program.setOptionValue("simplex_strategy", strategy)
            program.run()
            if (status := program.getModelStatus().name) == "kOptimal":
                solution = program.getSolution()
                self._weights = np.clip(solution.col_value[len(self.capacities) :], 0, 1)
                return np.array(solution.row_dual)
            program.clearSolver()
        raise SolverError(f"The flows could not be shared among the full hubs: {status}.")

    def _add(self, columns: Floats, worth: float) -> bool:
        """Add the columns that are new, and tell whether there were any."""
        keys = [row.tobytes() for row in np.delete(columns, 1, axis=1)]
        columns = columns[np.array([key not in self._known for key in keys], dtype=bool)]
        self._known.update(keys)
        size, count = len(columns), len(self.capacities)
        values = np.c_[columns[:, 3:] / self._units, np.ones(size)]
        rows = np.c_[np.tile(np.arange(count), (size, 1)), count + 1 + columns[:, 0]]
        is_entry = np.abs(values) > 1e-12
        lengths = is_entry.sum(axis=1)
        self._program.addCols(
            size, worth * columns[:, 2], np.zeros(size), np.full(size, np.inf), int(lengths.sum()),
            np.cumsum(lengths) - lengths, rows[is_entry].astype(np.int32), values[is_entry],
        )  # fmt: skip
        self._columns = np.vstack([self._columns, columns])
        self._weights = np.append(self._weights, np.zeros(size))
        return size > 0
