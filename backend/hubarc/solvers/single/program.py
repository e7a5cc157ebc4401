"""The relaxation for small domains: a linear program that gains rows as they are found broken.

HiGHS only finds multipliers. They price the rows into the cells' costs, and `Bound` does the rest.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.single.bound import Bound
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.highs import add_rows, new_program
from hubarc.solvers.single.tables import Tables

# A row that has been slack for this many solves is dropped.
_PATIENCE = 12
_BROKEN = 1e-7
_SPARE_SCENARIOS = 7


@dataclass(frozen=True, eq=False)
class Outcome:
    """The optimum, with what each scenario pays there for overflow."""

    bound: Bound
    point: Floats
    overflows: Floats


class Program:
    """Its columns are the domain's cells, then the scenarios' costs, overflows and mixing.

    Its first rows give each place a hub, and limit the hubs. The rest are *links*, by which a cell
    needs its hub, and *cuts*, which are kept here too as `cuts @ columns ≥ floors`.
    """

    def __init__(self, tables: Tables, domain: Domain, total: float, linked: Flags) -> None:
        """`total` is about what the objective's terms add up to. `linked` cells get links now."""
        self._tables, self.domain, self._total = tables, domain, total
        self._cells = layers, places, columns = np.nonzero(domain.allowed)
        self.size = size = len(places)
        numbers = np.full(domain.allowed.shape, -1)
        numbers[self._cells] = np.arange(size)
        self._hub_cells = numbers[0, domain.own, np.arange(len(domain.own))]
        self._hub_of = self._hub_cells[columns]
        mixing, scenarios = tables.mixing, len(tables.flows)
        self._unit = _power_of_two(total / 1e5)
        self._money = self._unit / _power_of_two(float(mixing.scales.max()))
        self._volume = _power_of_two(float(tables.flows.sum(axis=(1, 2)).max()) / 1e3)
        is_soft = tables.limits_loads and tables.overflow_cost < np.inf
        spills = scenarios * len(domain.hubs) * is_soft
        self._costs = slice(size, size + scenarios)
        self._spills = slice(self._costs.stop, self._costs.stop + spills)
        width = self._spills.stop + (0 if mixing.is_fixed else 1 + scenarios)
        scales = mixing.scales * self._money / self._unit
        self._references = mixing.scales * mixing.references / self._unit
        values = np.zeros((scenarios, width))
        values[:, self._costs] = np.diag(scales)
        if is_soft:
            rates = scales * tables.overflow_cost * self._volume / self._money
            values[:, self._spills] = np.repeat(np.diag(rates), len(domain.hubs), axis=1)
        least = mixing.shares(mixing.least) if mixing.is_fixed else mixing.least
        self._objective = (least[:, None] * values).sum(axis=0)
        self._constant = -float(least @ self._references)
        self._lower, self._upper = np.zeros(width), np.full(width, np.inf)
        self._upper[self._costs] = tables.ceilings / self._money
        self._upper[self._spills] = 4e3
        if not mixing.is_fixed:
            self._objective[self._spills.stop :] = [1 - least.sum(), *(mixing.most - least)]
            highest = (mixing.scales * tables.ceilings).max() / self._unit + self._references.max()
            self._lower[self._spills.stop] = -self._references.max()
            self._upper[self._spills.stop :] = highest
        self._highs = new_program(self._objective, self._lower, self._upper)
        self._is_allowed = np.ones(size, dtype=bool)
        self._rows = count = domain.allowed[..., 0].size
        ones = np.ones(count)
        add_rows(
            self._highs, ones, ones, layers * tables.size + places, np.arange(size), np.ones(size)
        )
        hubs = self._hub_cells[self._hub_cells >= 0]
        limits = np.zeros(1), np.full(1, float(tables.max_hubs))
        add_rows(self._highs, *limits, np.zeros_like(hubs), hubs, np.ones(len(hubs)))
        # For each further row its cell, or -1 if it is a cut, and how long it has been slack.
        self._links, self._ages = np.zeros(0, np.int64), np.zeros(0)
        self._cuts, self._floors = np.zeros((0, width)), np.zeros(0)
        self._values = np.zeros(width)
        self._needs_link = (self._hub_of != np.arange(size)) & ~domain.is_open[columns]
        self._is_copy = places == domain.own[columns]
        self._link(self._needs_link & (linked[self._cells] | self._is_copy))
        if not mixing.is_fixed:
            values = -values
            values[:, self._spills.stop] = 1
            values[:, self._spills.stop + 1 :] = np.eye(scenarios)
            self._cut(values, -self._references, age=-np.inf)

    def narrowed(self, domain: Domain) -> "Program":
        """Return a program for a part of the domain, with the rows that have been in use."""
        linked = np.zeros(self.domain.allowed.shape, dtype=bool)
        linked[self._cells] = np.isin(np.arange(self.size), self._links[self._ages < 4])
        program = Program(self._tables, domain, self._total, linked)
        is_kept = np.ones(self._cuts.shape[1], dtype=bool)
        is_kept[: self.size] = domain.allowed[self._cells]
        ages = self._ages[self._links < 0]
        recent = (ages >= 0) & (ages < _PATIENCE / 2)
        program._cut(self._cuts[recent][:, is_kept], self._floors[recent])
        return program

    @property
    def memory(self) -> int:
        """About how many bytes it takes."""
        return 6 * self._cuts.nbytes + 2000 * self.size

    def solve(self, domain: Domain, seconds: float) -> Outcome | bool:
        """Solve within a part of the domain. Failing that, tell whether that is proven empty."""
        highs, is_allowed = self._highs, domain.allowed[self._cells]
        changed = np.flatnonzero(is_allowed != self._is_allowed).astype(np.int32)
        upper = np.where(is_allowed[changed], np.inf, 0)
        highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), upper)
        self._is_allowed = is_allowed
        self._drop_slack()
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        for _ in range(2):
            highs.run()
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return self._outcome(domain)
            if status == highspy.HighsModelStatus.kInfeasible:
                _, exists, ray = highs.getDualRay()
                if exists and self._bound(domain, np.array(ray), 0.0).value > 0:
                    return True
            highs.clearSolver()
        return False

    def _outcome(self, domain: Domain) -> Outcome:
        solution = self._highs.getSolution()
        self._values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        self._ages += 1
        self._ages[(duals[self._rows + 1 :] != 0) & (self._ages > 0)] = 0
        point = np.zeros(domain.allowed.shape)
        point[self._cells] = np.clip(self._values[: self.size], 0, 1) * self._is_allowed
        scenarios = len(self._tables.flows)
        spills = self._values[self._spills].reshape(scenarios, -1).sum(axis=1) * self._volume
        overflows = spills * self._tables.overflow_cost if spills.any() else spills
        return Outcome(self._bound(domain, duals, 1.0), point, overflows)

    def _bound(self, domain: Domain, duals: Floats, weight: float) -> Bound:
        """Return what multipliers prove of `weight` times the objective."""
        prices = np.maximum(duals[self._rows + 1 :][self._links < 0], 0)
        used, size = np.flatnonzero(prices), self.size
        prices, cuts, floors = prices[used], self._cuts[used], self._floors[used]
        reduced = weight * self._objective - np.einsum("r,rc->c", prices, cuts)
        ends = np.minimum(reduced[size:] * self._lower[size:], reduced[size:] * self._upper[size:])
        constant = weight * self._constant + prices @ floors + ends.sum()
        terms = abs(self._constant) * weight + 2 * prices @ np.abs(floors)
        costs = np.zeros(domain.allowed.shape)
        costs[self._cells] = reduced[:size] * self._unit
        return Bound.of(
            costs,
            constant * self._unit,
            duals[: self._rows].reshape(costs.shape[:2]) * self._unit,
            domain.allowed,
            domain.own,
            self._tables.max_hubs,
            terms * self._unit,
        )

    def add_links(self) -> bool:
        """Add the links that the latest optimum breaks, and tell whether there are any."""
        cells = self._values[: self.size]
        is_broken = self._needs_link & (cells > cells[self._hub_of] + _BROKEN)
        self._link(is_broken)
        return bool(is_broken.any())

    def add_costs(self, costs: Floats, point: Floats, always: bool = False) -> bool:
        """Add the scenarios' linear costs, where the latest optimum is below them."""
        _, places, columns = self._cells
        rows = np.zeros((len(costs), len(self._values)))
        # Each place's cost at its likeliest hub goes to the other side, which keeps a row small.
        likeliest = np.where(self.domain.allowed, point, -1).argmax(axis=2, keepdims=True)
        bases = np.take_along_axis(costs, likeliest, axis=2)[..., 0]
        above = (costs[:, places, columns] - bases[:, places]) / self._money
        rows[:, : self.size] = -np.minimum(above, 1e9) * self._in_layer(np.arange(len(costs)))
        rows[:, self._costs] = np.eye(len(costs))
        floors, mixing = bases.sum(axis=1) / self._money, self._tables.mixing
        if not mixing.is_fixed:
            # Only the worst scenarios count, so the rest can wait.
            values = mixing.scales * ((costs * point).sum(axis=(1, 2)) - mixing.references)
            is_due = always | (floors - np.einsum("rc,c->r", rows, self._values) > _BROKEN)
            count = np.count_nonzero(mixing.worst(values)) + _SPARE_SCENARIOS
            worst = np.argsort(np.where(is_due, -values, np.inf))[:count]
            rows, floors = rows[worst], floors[worst]
        return self._cut_off(rows, floors, -np.inf if always else _BROKEN)

    def add_loads(self, loads: Floats, scenarios: Ints, columns: Ints, always: bool) -> bool:
        """Add the capacities of these hubs in these scenarios, given the loads of each by place."""
        assert self._tables.capacities is not None
        rows, each = np.zeros((len(loads), len(self._values))), np.arange(len(loads))
        is_counted = self._in_layer(scenarios) & (self._cells[2] == columns[:, None])
        rows[:, : self.size] = -loads[:, self._cells[1]] * is_counted / self._volume
        capacities = self._tables.capacities[self.domain.hubs[columns]]
        rows[each, self._hub_cells[columns]] += capacities / self._volume
        if self._spills.stop > self._spills.start:
            rows[each, self._spills.start + scenarios * len(self.domain.hubs) + columns] = 1
        return self._cut_off(rows, np.zeros(len(rows)), -np.inf if always else _BROKEN)

    def add_limits(self, weights: list[Floats], limits: list[float]) -> bool:
        """Add rows by which the cells' weights add up to no more than a limit."""
        rows = np.zeros((len(weights), len(self._values)))
        for row, each in zip(rows, weights, strict=True):
            row[: self.size] = -each[self._cells]
        return self._cut_off(rows, -np.array(limits, dtype=float), 1e-4)

    def _in_layer(self, scenarios: Ints) -> Flags:
        return np.asarray(self._cells[0] == scenarios[:, None] * (self._tables.layers > 1))

    def _cut_off(self, rows: Floats, floors: Floats, least: float) -> bool:
        is_broken = floors - np.einsum("rc,c->r", rows, self._values) > least
        self._cut(rows[is_broken], floors[is_broken])
        return bool(is_broken.any())

    def _cut(self, rows: Floats, floors: Floats, age: float = 0.0) -> None:
        if not len(rows):
            return
        # HiGHS refuses huge entries.
        shrink = np.ldexp(1.0, -np.maximum(0, np.frexp(np.abs(rows).max(axis=1))[1] - 32))
        rows, floors = rows * shrink[:, None], floors * shrink
        numbers, columns = np.nonzero(rows)
        add_rows(self._highs, floors, floors + np.inf, numbers, columns, rows[numbers, columns])
        self._cuts, self._floors = np.vstack([self._cuts, rows]), np.append(self._floors, floors)
        self._links = np.append(self._links, np.full(len(rows), -1))
        self._ages = np.append(self._ages, np.full(len(rows), age))

    def _link(self, is_linked: Flags) -> None:
        cells = np.flatnonzero(is_linked)
        if not len(cells):
            return
        # A hub's own cells are the same in every layer.
        is_copy, count = self._is_copy[cells], len(cells)
        columns = np.column_stack([self._hub_of[cells], cells]).ravel()
        rows, values = np.repeat(np.arange(count), 2), np.tile([1.0, -1.0], count)
        add_rows(self._highs, np.zeros(count), np.where(is_copy, 0, np.inf), rows, columns, values)
        self._links = np.append(self._links, cells)
        self._ages = np.append(self._ages, np.where(is_copy, -np.inf, 0))

    def _drop_slack(self) -> None:
        is_old = self._ages > np.where(self._links < 0, _PATIENCE, 4 * _PATIENCE)
        if np.count_nonzero(is_old[self._links < 0]) < 5:
            return
        rows = (self._rows + 1 + np.flatnonzero(is_old)).astype(np.int32)
        self._highs.deleteRows(len(rows), rows)
        is_kept = ~is_old[self._links < 0]
        self._cuts, self._floors = self._cuts[is_kept], self._floors[is_kept]
        self._links, self._ages = self._links[~is_old], self._ages[~is_old]


def _power_of_two(value: float) -> float:
    """Return one near the value, so that scaling by it is exact."""
    return float(np.ldexp(1.0, np.frexp(value)[1]))
