"""Which networks are allowed: counts, candidates, and forced hubs and arcs."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import combinations, islice

import numpy as np

from hubarc.errors import InputError
from hubarc.formatting import counted
from hubarc.problem.arrays import Flags, Ints
from hubarc.problem.instance import Instance
from hubarc.problem.network import Arc, Network, arc_from_ids
from hubarc.problem.parameters import Parameters, arc_capacity, hubs_needed

# Finding hubs with few closed arcs between them is NP-hard, so the attempt is bounded.
_MOST_TRIALS = 200_000
_START_HUBS = 8


@dataclass(frozen=True)
class Rules:
    """By node position. `candidates` leaves out closed hubs; `open_hubs` has open arcs' ends.

    A network has just `arc_count` arcs if `exact_arcs`, and otherwise at most that many. Under
    `single` it has an allocation, in which each of the `ties` gives a place its hub.
    """

    max_hubs: int
    arc_count: int
    candidates: tuple[int, ...]
    open_hubs: frozenset[int] = frozenset()
    open_arcs: frozenset[Arc] = frozenset()
    closed_arcs: frozenset[Arc] = frozenset()
    exact_arcs: bool = True
    single: bool = False
    ties: frozenset[tuple[int, int]] = frozenset()
    # Each node's nearest candidates first, for allocations that are made without prices.
    nearest: Ints = field(default_factory=lambda: np.zeros((0, 0), np.int64), compare=False)

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters) -> "Rules":
        """Build the rules, or explain why no network can obey them."""
        closed = set(map(instance.index, parameters.closed))
        open_arcs = frozenset(arc_from_ids(instance, arc) for arc in parameters.open_arcs)
        open_hubs = frozenset(map(instance.index, parameters.open)).union(*open_arcs)
        ties = _ties(instance, parameters, open_hubs)
        open_hubs = open_hubs.union(hub for _, hub in ties)
        # A place that is tied to another cannot be a hub, which would serve itself.
        served = {place for place, hub in ties if place != hub}
        candidates = tuple(
            position
            for position, node in enumerate(instance.nodes)
            if node.candidate and position not in closed and position not in served
        )
        max_hubs, arc_count = (
            min(parameters.hubs or len(instance), len(candidates)),
            parameters.arcs,
        )
        if arc_count is None:
            limit = parameters.max_arcs
            arc_count = (
                arc_capacity(max_hubs) if limit is None else min(limit, arc_capacity(max_hubs))
            )
        rules = cls(
            max_hubs,
            arc_count,
            candidates,
            open_hubs,
            open_arcs,
            frozenset(arc_from_ids(instance, arc) for arc in parameters.closed_arcs),
            parameters.arcs is not None,
            parameters.allocation == "single",
            ties,
        )
        if rules.single:
            trips = (instance.distance_matrix + instance.distance_matrix.T)[:, candidates]
            rules = replace(rules, nearest=np.array(candidates, np.int64)[np.argsort(trips)])
        rules._refuse_conflicts([node.mention for node in instance.nodes], closed)
        rules.some_network()
        return rules

    @property
    def fewest_arcs(self) -> int:
        """The least number of arcs that was asked for."""
        return self.arc_count if self.exact_arcs else 0

    @property
    def fewest_hubs(self) -> int:
        """The least number of hubs that those arcs need."""
        return hubs_needed(self.fewest_arcs)

    def _refuse_conflicts(self, names: list[str], closed: set[int]) -> None:
        for hub in sorted(self.open_hubs.difference(self.candidates)):
            on_arc = any(hub in arc for arc in self.open_arcs)
            wanted = "is an end of an arc that is forced in" if on_arc else "is forced open"
            if any(hub == tied for _, tied in self.ties):
                wanted = "is the hub that a place is tied to"
            barred = "is also forced closed" if hub in closed else "is not a candidate for a hub"
            raise InputError(f"Node {names[hub]} {wanted}, but {barred}. Drop one of the two.")
        for start, end in sorted(self.open_arcs & self.closed_arcs):
            raise InputError(
                f"The arc from {names[start]} to {names[end]} is forced both in and out. "
                "Drop one of the two."
            )
        if len(self.candidates) < (needed := self.fewest_hubs):
            raise InputError(
                f"A network with {counted(self.fewest_arcs, 'arc')} needs at least "
                f"{counted(needed, 'hub')}, but only "
                f"{counted(len(self.candidates), 'node is a candidate', 'nodes are candidates')} "
                "and not closed. "
                "Allow more candidates, or ask for fewer arcs."
            )
        if len(self.open_hubs) > self.max_hubs:
            raise InputError(
                f"{len(self.open_hubs)} hubs are forced open, counting "
                f"{'those that places are tied to' if self.single else 'the ends of forced arcs'}, "
                f"but the limit is {self.max_hubs}. Allow more hubs, or force fewer."
            )
        if len(self.open_arcs) > self.arc_count:
            raise InputError(
                f"{counted(len(self.open_arcs), 'arc is', 'arcs are')} forced in, but the network "
                f"has {'exactly' if self.exact_arcs else 'at most'} {self.arc_count}. "
                "Ask for more arcs, or force fewer."
            )

    def allows(self, network: Network) -> bool:
        """Tell whether a network obeys every rule."""
        hubs, arcs = set(network.hubs), set(network.arcs)
        return (
            1 <= len(hubs) <= self.max_hubs
            and self.fewest_arcs <= len(arcs) <= self.arc_count
            and self.open_hubs <= hubs <= set(self.candidates)
            and self.open_arcs <= arcs
            and not arcs & self.closed_arcs
            and all(start != end and start in hubs and end in hubs for start, end in arcs)
            and (self._allocates(network) if self.single else not network.allocation)
        )

    def _allocates(self, network: Network) -> bool:
        allocation, ties = network.allocation, self.ties.union((hub, hub) for hub in network.hubs)
        return (
            len(allocation) == len(self.nearest)
            and set(allocation) == set(network.hubs)
            and all(allocation[place] == hub for place, hub in ties)
        )

    def may_use(self, hubs: Ints) -> Flags:
        """Tell, under single allocation, which of these hubs each place may have."""
        allowed = np.ones((len(self.nearest), len(hubs)), dtype=bool)
        for place, hub in self.ties.union((hub, hub) for hub in self.open_hubs):
            allowed[place] = hubs == hub
        return allowed

    def completed(
        self, hubs: Iterable[int], arcs: Iterable[Arc] = (), fill: bool = False
    ) -> Network | None:
        """Add the forced arcs, then others between these hubs: enough, or to `fill` the limit.

        Under single allocation, give each place that is free its nearest hub instead.
        """
        hubs = sorted(hubs)
        if self.single:
            firsts = np.isin(self.nearest, hubs).argmax(axis=1)
            allocation = self.nearest[np.arange(len(firsts)), firsts]
            for place, hub in self.ties.union((hub, hub) for hub in hubs):
                allocation[place] = hub
            network = Network.of(hubs, (), allocation)
            return network if self.allows(network) else None
        chosen = self.open_arcs.union(arcs)
        taken = chosen | self.closed_arcs
        spare = (arc for arc in combinations(hubs, 2) if arc not in taken)
        wanted = self.arc_count if fill else self.fewest_arcs
        network = Network.of(hubs, [*chosen, *islice(spare, max(0, wanted - len(chosen)))])
        return network if self.allows(network) else None

    def some_network(self) -> Network:
        """Return an allowed network, whatever it costs."""
        size = self.max_hubs
        if size == len(self.candidates):
            # With no limit on hubs, a network of them all would be slow to price and to improve.
            size = min(size, max(_START_HUBS, self.fewest_hubs, len(self.open_hubs)))
        hubs = self._hubs_with_room(size) or self._hubs_with_room(self.max_hubs)
        network = None if hubs is None else self.completed(hubs)
        if network is None:
            raise InputError(
                f"With {counted(len(self.closed_arcs), 'arc')} forced out, no {self.max_hubs} hubs "
                f"were found that have {counted(self.arc_count, 'allowed arc')} between them. "
                "Force fewer arcs out, ask for fewer arcs, or allow more hubs."
            )
        return network

    def _hubs_with_room(self, size: int) -> list[int] | None:
        """Search depth first for that many hubs with few enough closed arcs between them."""
        barred: dict[int, set[int]] = {hub: set() for hub in self.candidates}
        for start, end in self.closed_arcs:
            if start in barred and end in barred:
                barred[start].add(end)
                barred[end].add(start)
        free = sorted(barred.keys() - self.open_hubs, key=lambda hub: (len(barred[hub]), hub))
        room = arc_capacity(size) - self.fewest_arcs
        room -= sum(set(arc) <= self.open_hubs for arc in self.closed_arcs)
        stack = [(sorted(self.open_hubs), 0, room)]
        for _ in range(_MOST_TRIALS):
            if not stack:
                break
            hubs, position, room = stack.pop()
            if room < 0 or len(hubs) + len(free) - position < size:
                continue
            if len(hubs) == size:
                return hubs
            hub = free[position]
            stack.append((hubs, position + 1, room))
            stack.append(([*hubs, hub], position + 1, room - len(barred[hub].intersection(hubs))))
        return None


def _ties(
    instance: Instance, parameters: Parameters, open_hubs: frozenset[int]
) -> frozenset[tuple[int, int]]:
    """Return the ties by position, or refuse those that contradict each other."""
    ties = frozenset((instance.index(place), instance.index(hub)) for place, hub in parameters.ties)
    found = {hub: hub for hub in open_hubs.union(hub for _, hub in ties)}
    for place, hub in sorted(ties):
        if (other := found.setdefault(place, hub)) != hub:
            name, first, second = (instance.nodes[node].mention for node in (place, hub, other))
            clash = "must be a hub, which serves itself" if other == place else f"also to {second}"
            raise InputError(f"Node {name} is tied to {first}, but {clash}. Drop one of the two.")
    return ties
