"""Linear costs and loads that are never above the true ones, and meet them at a given point.

A *point* holds each place's shares of hubs, by layer, place and hub. Any mixture of such costs is
as valid as they are, so the bound needs no memory for pairs.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.single.diversion import capacity_prices
from hubarc.solvers.single.tables import Tables, Ways
from hubarc.solvers.single.transport import Groups, add_loads, add_pairs

_WIDEST = 16
_FEWEST_ZONES = 32
# A look at the clock follows this many pairs of cells.
_STRETCH = 3e7


class Stopped(Exception):
    """The time is up, or the caller has cancelled."""


class Cutter:
    """Its arrays have a column for each of `hubs`, and hold only where `allowed`."""

    def __init__(self, tables: Tables, should_stop: Callable[[], bool]) -> None:
        self._tables, self._should_stop = tables, should_stop
        self._is_mirrored = _is_mirrored(tables.ways)
        self._is_priced = tables.has_direct and tables.capacities is not None
        self._zones: dict[int, Ints] = {}
        self.work = 0.0

    def costs(
        self, hubs: Ints, allowed: Flags, point: Floats, ranks: Floats, effort: float = np.inf
    ) -> Floats:
        """Return costs by scenario, place and hub. Cells of low rank get the highest.

        Where that would take more than `effort` pairs of cells, places are taken in zones.
        """
        tables = self._tables
        costs = tables.own_costs[:, :, hubs]
        for layer in range(tables.layers):
            groups, columns = self._groups(hubs, allowed[layer], point[layer], ranks[layer], effort)
            chosen = tables.scenarios(layer)
            if not self._is_priced:
                flows = self._both_ways if self._is_mirrored else tables.flows
                self._add(tables.ways, flows[chosen], groups, columns, costs[chosen])
                continue
            for scenario in range(len(costs))[chosen]:
                self._add_priced(scenario, hubs, point[layer], groups, columns, costs[scenario])
        return costs

    def is_coarse(self, allowed: Flags, effort: float) -> bool:
        """Tell whether `costs` would take places in zones."""
        tables, cells = self._tables, allowed.sum(axis=(1, 2)).max()
        return bool(tables.ways.plain and tables.size > 2 * _FEWEST_ZONES and cells**2 > effort)

    def loads(self, hubs: Ints, allowed: Flags, point: Floats) -> Floats:
        """Return what each place adds to a hub of the flow that cannot go direct.

        It is by hub, scenario and place. A flow within a hub's territory is handled only once, and
        counts for the end that is surer to be there.
        """
        tables = self._tables
        loads = np.repeat(tables.captive_loads[None], len(hubs), axis=0)
        for layer in range(tables.layers * tables.handled):
            keys = np.where(point[layer] > 1e-9, -point[layer], self._tables.remoteness[:, hubs])
            keys[tables.nodes[hubs], np.arange(len(hubs))] = -2
            orders = np.argsort(np.where(allowed[layer], keys, np.inf).T, axis=1, kind="stable")
            chosen = tables.scenarios(layer)
            part = np.ascontiguousarray(loads[:, chosen])
            counts = allowed[layer].sum(axis=0)
            add_loads(tables.captive_both_ways[chosen], np.ascontiguousarray(orders), counts, part)
            loads[:, chosen] = np.maximum(part, 0)
        return loads

    @cached_property
    def _both_ways(self) -> Floats:
        return np.ascontiguousarray(self._tables.flows + self._tables.flows.transpose(0, 2, 1))

    def _add(self, ways: Ways, flows: Floats, groups: Groups, columns: Ints, costs: Floats) -> None:
        mirrored, fine = self._is_mirrored and not self._is_priced, self._tables.usual_cost
        added = np.zeros((len(flows), *columns.shape))
        count, work = len(groups.counts), float(groups.counts.sum()) ** 2
        step = max(1, int(count * _STRETCH / work))
        for first in range(0, count, step):
            if self._should_stop():
                raise Stopped
            add_pairs(ways, flows, groups, mirrored, fine, first, min(count, first + step), added)
        self.work += work
        costs[:, np.arange(len(columns))[:, None], columns] += added

    def _add_priced(
        self, scenario: int, hubs: Ints, point: Floats, groups: Groups, columns: Ints, costs: Floats
    ) -> None:
        """With direct lanes, a price on its capacity makes a full hub turn flow away."""
        tables, ways = self._tables, self._tables.ways
        assert tables.capacities is not None
        prices = np.zeros(len(tables.nodes))
        prices[hubs] = capacity_prices(tables, scenario, hubs, point)
        trunk = ways.trunk + tables.handled * prices * ~np.eye(len(prices), dtype=bool)
        priced = ways._replace(collect=ways.collect + prices, trunk=trunk)
        flows = tables.flows[scenario : scenario + 1]
        self._add(priced, flows, groups, columns, costs[None])
        costs += np.diagonal(flows[0])[:, None] * prices[hubs]
        costs[tables.nodes[hubs], np.arange(len(hubs))] -= (prices * tables.capacities)[hubs]

    def _groups(
        self, hubs: Ints, allowed: Flags, point: Floats, ranks: Floats, effort: float
    ) -> tuple[Groups, Ints]:
        """Return the groups, and for each place the columns of its group's hubs."""
        size, point = len(allowed), point * allowed
        labels = np.arange(size)
        if self.is_coarse(allowed[None], effort):
            count = int(size * np.sqrt(effort) / allowed.sum())
            labels = self._zoned(max(_FEWEST_ZONES, count - count % 16))
        if self._tables.ways.plain:
            labels = np.where(allowed.sum(axis=1) == 1, size + allowed.argmax(axis=1), labels)
        _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        members, starts = np.argsort(labels, kind="stable"), np.append(0, np.cumsum(sizes))
        weights = self._weights[:, None]
        masses = np.add.reduceat((point * weights)[members], starts[:-1])
        masses /= np.maximum(masses.sum(axis=1, keepdims=True), 1e-300)
        keys = np.minimum.reduceat(np.where(allowed, ranks, np.inf)[members], starts[:-1])
        is_held = masses > 1e-7
        counts = np.isfinite(keys).sum(axis=1)
        order = np.lexsort((keys, -masses * is_held))[:, : counts.max()]
        rows = np.arange(len(order))[:, None]
        masses = (masses * is_held)[rows, order[:, :_WIDEST]]
        masses[:, 0] += masses[:, 0] == 0
        masses /= masses.sum(axis=1, keepdims=True)
        supports = np.count_nonzero(masses, axis=1)
        parts = starts, members, hubs[order], counts, supports, masses, keys[rows, order]
        return Groups._make(map(np.ascontiguousarray, parts)), order[labels]

    @cached_property
    def _weights(self) -> Floats:
        volumes = self._tables.volumes.sum(axis=0)
        return np.asarray(volumes / (volumes.mean() or 1.0) + 1e-6)

    def _zoned(self, count: int) -> Ints:
        """Return each place's zone. Each new centre is the place that is worst off without."""
        if count not in self._zones:
            profiles = self._tables.remoteness[:, :: max(1, len(self._tables.nodes) // 64)]
            apart, zones = np.full(len(profiles), 1e150), np.zeros(len(profiles), np.int64)
            for zone in range(count):
                centre = np.argmax(apart * np.sqrt(self._weights))
                distances = np.abs(profiles - profiles[centre]).max(axis=1)
                zones[distances < apart] = zone
                apart = np.minimum(apart, distances)
            self._zones[count] = zones
        return self._zones[count]


def _is_mirrored(ways: Ways) -> bool:
    """Tell whether every route costs what its reverse does, but for the legs of plain ways."""
    same = [(ways.trunk, ways.trunk.T)]
    if not ways.plain:
        same += [(ways.collect, ways.deliver), (ways.direct, ways.direct.T)]
        same += [(ways.collect_hours, ways.deliver_hours), (ways.trunk_hours, ways.trunk_hours.T)]
    return all(np.array_equal(*each) for each in same)
