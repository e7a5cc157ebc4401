"""The routes that a network gives, and what adds up along them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.network import Arc, Network
from hubarc.problem.routing import Hubs


class Parts(NamedTuple):
    """A matrix's entries along each pair's route, by kind of leg."""

    collection: Floats
    trunk: Floats
    delivery: Floats
    direct: Floats

    def total(self) -> Floats:
        """Return the sum over the whole route."""
        return self.collection + self.trunk + self.delivery + self.direct


@dataclass(frozen=True)
class Volumes:
    """The flow through each hub, and along each arc in both directions together."""

    hubs: dict[int, float]
    arcs: dict[Arc, float]

    def add(self, more: "Volumes", share: float = 1.0) -> None:
        """Take in a share of other volumes."""
        for hub, volume in more.hubs.items():
            self.hubs[hub] = self.hubs.get(hub, 0.0) + share * volume
        for arc, volume in more.arcs.items():
            self.arcs[arc] = self.arcs.get(arc, 0.0) + share * volume


@dataclass(frozen=True, eq=False)
class Routes:
    """Each pair's cheapest route, as matrices by origin and destination.

    `cost` is the money for a unit of flow, and is 0 on the diagonal where self-flows are left out.
    A pair takes the hubs `ways[origin, choice]`, padded with −1. The last way has none: it is the
    direct one. Where late routes are barred, a pair is `late` only if it has no other. One that
    outages leave `stranded` has no route: it is given the last way, at no cost.
    """

    cost: Floats
    late: Flags
    ways: Hubs
    choice: Ints
    stranded: Flags

    @classmethod
    def by_origin(cls, sources: list["Routes"]) -> "Routes":
        """Take each origin's routes from the entry at its position."""
        count, depth = np.max([each.ways.shape[1:] for each in sources], axis=0)
        ways = np.full((len(sources), count, depth), -1, np.int16)
        for origin, each in enumerate(sources):
            ways[origin, : each.ways.shape[1], : each.ways.shape[2]] = each.ways[origin]
        cost, late, choice, stranded = (
            np.array([getattr(each, name)[origin] for origin, each in enumerate(sources)])
            for name in ("cost", "late", "choice", "stranded")
        )
        return cls(cost, late, ways, choice, stranded)

    def same_as(self, other: "Routes") -> Flags:
        """Mark the pairs that pass the same hubs here and there."""
        is_same = self.stops == other.stops
        for stop in range(min(self.ways.shape[2], other.ways.shape[2])):
            here, there = (each._by_pair(each.ways[:, :, stop]) for each in (self, other))
            is_same &= here == there
        return np.asarray(is_same)

    def via(self, origin: int, destination: int) -> list[int]:
        """Return one route's hubs in order."""
        hubs = self.ways[origin, self.choice[origin, destination]]
        return [hub for hub in hubs.tolist() if hub >= 0]

    @cached_property
    def stops(self) -> Ints:
        """How many hubs each route passes."""
        return self._by_pair((self.ways >= 0).sum(axis=2))

    @cached_property
    def first(self) -> Ints:
        """Each route's first hub, or −1 if it is direct."""
        return self._by_pair(self.ways[:, :, 0].astype(np.int64))

    @cached_property
    def last(self) -> Ints:
        """Each route's last hub, or −1 if it is direct."""
        ends = (self.ways >= 0).sum(axis=2, keepdims=True) - 1
        return self._by_pair(np.take_along_axis(self.ways, ends, axis=2)[:, :, 0].astype(np.int64))

    def along(self, matrix: Floats) -> Parts:
        """Add up distances or hours along each route."""
        nodes, is_direct = np.arange(len(matrix)), self.first < 0
        tails, heads = self.ways[:, :, :-1], self.ways[:, :, 1:]
        return Parts(
            np.where(is_direct, 0.0, matrix[nodes[:, None], self.first]),
            self._by_pair((matrix[tails, heads] * (heads >= 0)).sum(axis=2)),
            np.where(is_direct, 0.0, matrix[self.last, nodes]),
            matrix * is_direct,
        )

    def at_hubs(self, values: Floats) -> Floats:
        """Add up one value a node over each route's hubs."""
        return self._by_pair((values[self.ways] * (self.ways >= 0)).sum(axis=2))

    def loads(self, flows: Floats) -> Floats:
        """Add up a flow matrix by origin and way."""
        size, count, _ = self.ways.shape
        cells = (np.arange(size)[:, None] * count + self.choice).ravel()
        return np.bincount(cells, flows.ravel(), size * count).reshape(size, -1).astype(np.float64)

    def hub_loads(self, flows: Floats, counted: Hubs) -> Floats:
        """Add up a flow matrix by origin and node, over the `counted` part of the ways."""
        size = len(flows)
        cells = np.arange(size)[:, None, None] * (size + 1) + 1 + counted
        weights = np.broadcast_to(self.loads(flows)[..., None], counted.shape)
        sums = np.bincount(cells.ravel(), weights.ravel(), size * (size + 1))
        return sums.reshape(size, -1)[:, 1:].astype(np.float64)

    def volumes(self, network: Network, flows: Floats) -> Volumes:
        """Add up a flow matrix by hub and by arc. Of an allocation's arcs, list those in use."""
        size, loads = len(network.hubs) + 1, self.loads(flows)
        numbers = np.zeros(len(flows) + 1, dtype=np.int64)
        numbers[list(network.hubs)] = np.arange(1, size)
        ways, weights = numbers[self.ways], np.broadcast_to(loads[..., None], self.ways.shape)
        through = np.bincount(ways.ravel(), weights.ravel(), size)
        steps = (ways[..., :-1] * size + ways[..., 1:]).ravel()
        between = np.bincount(steps, weights[..., 1:].ravel(), size * size).reshape(size, size)
        between = between + between.T
        along = {(i, j): float(between[numbers[i], numbers[j]]) for i, j in network.joins}
        listed = set(network.arcs)
        return Volumes(
            dict(zip(network.hubs, through[1:].tolist(), strict=True)),
            {arc: volume for arc, volume in along.items() if volume or arc in listed},
        )

    def _by_pair(self, by_way: np.ndarray) -> np.ndarray:
        return np.take_along_axis(by_way, self.choice, axis=1)
