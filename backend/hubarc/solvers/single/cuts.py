"""Linear costs and loads that are never above the true ones, and meet them at a given point.

A *point* holds each place's shares of hubs, by layer, place and hub. Any mixture of such costs is
as valid as they are, so the bound needs no memory for pairs.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.single.diversion import capacity_prices
from hubarc.solvers.single.surges import surged_flows
from hubarc.solvers.single.tables import Tables, Ways
from hubarc.solvers.single.transport import Groups, Scratch, add_loads, add_pairs

_WIDEST = 16
_FEWEST_ZONES = 32
_FEWEST_HEADS = 6
# A look at the clock follows this many pairs of cells.
_STRETCH = 3e7


class Stopped(Exception):
    """The time is up, or the caller has cancelled."""


class Cutter:
    """Its arrays have a column for each of `hubs`, and hold only where `allowed`."""

    def __init__(self, tables: Tables, should_stop: Callable[[], bool]) -> None:
        self._tables, self._should_stop = tables, should_stop
        self._is_priced = tables.has_direct and tables.capacities is not None
        self._zones: dict[int, Ints] = {}
        self._chains: dict[int, Floats] = {}

    def costs(
        self, hubs: Ints, allowed: Flags, point: Floats, ranks: Floats, effort: float = np.inf
    ) -> Floats:
        """Return costs by scenario, place and hub. Cells of low rank get the highest.

        Where that would take more than `effort` pairs of cells, it takes short cuts: places go in
        zones if the ways are plain, and otherwise only the first few hubs of each are compared.
        """
        tables = self._tables
        if tables.surges.size:
            flows = surged_flows(tables, hubs, point[0])
            costs, flows = tables.own_costs_of(flows)[:, :, hubs], self._paired(flows)
        else:
            costs, flows = tables.own_costs[:, :, hubs], self._flows
        for layer in range(tables.layers):
            groups, columns = self._groups(hubs, allowed[layer], point[layer], ranks[layer], effort)
            if self._is_priced:
                for scenario in range(len(costs))[tables.scenarios(layer)]:
                    self._add_priced(scenario, hubs, point[layer], groups, columns, costs[scenario])
                continue
            for ways, chosen in tables.by_routing(layer):
                part = costs[chosen]
                self._add(ways, tables.routing_of[chosen][0], flows[chosen], groups, columns, part)
                costs[chosen] = part
        return costs

    def is_coarse(self, allowed: Flags, effort: float) -> bool:
        """Tell whether `costs` would take short cuts."""
        cells = allowed.sum(axis=(1, 2)).max()
        return bool(self._tables.size > 2 * _FEWEST_ZONES and cells**2 > effort)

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
            counts, flows = allowed[layer].sum(axis=0), tables.captive_both_ways[chosen]
            step = 1 + int(10 * _STRETCH / len(flows) / (1 + counts.max()) ** 2)
            for some in (slice(first, first + step) for first in range(0, len(hubs), step)):
                self._look_at_clock()
                add_loads(flows, np.ascontiguousarray(orders[some]), counts[some], part[some])
            loads[:, chosen] = np.maximum(part, 0)
        return loads

    @cached_property
    def _flows(self) -> Floats:
        return self._paired(self._tables.flows)

    def _paired(self, flows: Floats) -> Floats:
        both = flows + flows.transpose(0, 2, 1) if self._tables.is_mirrored else flows
        return np.ascontiguousarray(both)

    def _shortest(self, routing: int) -> Floats:
        """Return the trunk costs of the cheapest chains, which obey the triangle inequality."""
        if routing not in self._chains:
            costs = self._tables.routings[routing].trunk.copy()
            for hub in range(len(costs)):
                self._look_at_clock()
                np.minimum(costs, costs[:, hub, None] + costs[hub], out=costs)
            self._chains[routing] = costs
        return self._chains[routing]

    def _look_at_clock(self) -> None:
        if self._should_stop():
            raise Stopped

    def _add(
        self, ways: Ways, routing: int, flows: Floats, groups: Groups, columns: Ints, costs: Floats
    ) -> None:
        is_cut_short = bool(np.any(groups.heads < groups.counts))
        given = ways, flows, groups, self._shortest(routing) if is_cut_short else ways.trunk
        mirrored, fine = self._tables.is_mirrored, self._tables.usual_cost
        added, scratch = np.zeros((len(flows), *columns.shape)), Scratch.of(groups)
        count = len(groups.counts)
        step = max(1, int(count * _STRETCH / groups.counts.sum() / groups.heads.sum()))
        for first in range(0, count, step):
            self._look_at_clock()
            add_pairs(*given, mirrored, fine, first, min(count, first + step), scratch, added)
        costs[:, np.arange(len(columns))[:, None], columns] += added

    def _add_priced(
        self, scenario: int, hubs: Ints, point: Floats, groups: Groups, columns: Ints, costs: Floats
    ) -> None:
        """With direct lanes, a price on its capacity makes a full hub turn flow away."""
        tables, routing = self._tables, self._tables.routing_of[scenario]
        assert tables.capacities is not None
        ways, prices = tables.routings[routing], np.zeros(len(tables.nodes))
        prices[hubs] = capacity_prices(tables, scenario, hubs, point)
        trunk = ways.trunk + tables.handled * prices * ~np.eye(len(prices), dtype=bool)
        priced = ways._replace(collect=ways.collect + prices, trunk=trunk)
        priced = priced._replace(inward_trunk=np.ascontiguousarray(trunk.T))
        self._add(priced, routing, self._flows[scenario, None], groups, columns, costs[None])
        costs += np.diagonal(tables.flows[scenario])[:, None] * prices[hubs]
        costs[tables.nodes[hubs], np.arange(len(hubs))] -= (prices * tables.capacities)[hubs]

    def _groups(
        self, hubs: Ints, allowed: Flags, point: Floats, ranks: Floats, effort: float
    ) -> tuple[Groups, Ints]:
        """Return the groups, and for each place the columns of its group's hubs."""
        size, point = len(allowed), point * allowed
        labels = np.arange(size)
        is_coarse, head = self.is_coarse(allowed[None], effort), len(hubs)
        if is_coarse and not self._tables.ways.plain:
            head = max(_FEWEST_HEADS, int(effort / (2 * size * allowed.sum())))
        elif is_coarse:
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
        heads, numbers = np.clip(head, supports, counts), hubs[order].astype(np.uint32)
        parts = starts, members, numbers, counts, heads, supports, masses, keys[rows, order]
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
