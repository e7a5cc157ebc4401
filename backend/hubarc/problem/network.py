"""A network of hubs and arcs, by node position."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from hubarc.errors import InputError
from hubarc.formatting import listed
from hubarc.problem.instance import Instance

Arc = tuple[int, int]


@dataclass(frozen=True, order=True)
class Network:
    """Sorted hubs, and sorted arcs with the lower end first. `Network.of` does the sorting.

    An `allocation` holds each node's one hub. All hubs are then joined, and `arcs` only lists those
    that are to be shown and paid for.
    """

    hubs: tuple[int, ...]
    arcs: tuple[Arc, ...]
    allocation: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, hubs: Iterable[int], arcs: Iterable[Iterable[int]] = (), allocation: Iterable[int] = ()
    ) -> "Network":
        """Build a network from hubs and arcs in any order."""
        ordered = tuple(sorted(set(map(int, hubs)))), tuple(sorted(set(map(as_arc, arcs))))
        return cls(*ordered, tuple(map(int, allocation)))

    @classmethod
    def single(cls, allocation: Iterable[int]) -> "Network":
        """Build the network in which each node has this hub."""
        hubs = list(allocation)
        return cls.of(hubs, (), hubs)

    def to_values(self) -> dict[str, Any]:
        """Return JSON values that `Network.of` takes as keywords."""
        values = {"hubs": list(self.hubs), "arcs": list(map(list, self.arcs))}
        return values | ({"allocation": list(self.allocation)} if self.allocation else {})

    @classmethod
    def from_ids(
        cls,
        instance: Instance,
        hubs: Iterable[str],
        arcs: Iterable[Sequence[str]] = (),
        allocation: Mapping[str, str] | None = None,
    ) -> "Network":
        """Check and build a network that a user gave by node ids."""
        if isinstance(hubs, str):
            raise InputError(f"The hubs are the text {hubs!r}. Give a list of node ids.")
        network = cls.of(map(instance.index, hubs), [arc_from_ids(instance, arc) for arc in arcs])
        if not network.hubs:
            raise InputError("The network has no hub. Give at least one.")
        for start, end in network.arcs:
            for node in {start, end}.difference(network.hubs):
                names = [each.mention for each in instance.nodes]
                raise InputError(
                    f"The arc from {names[start]} to {names[end]} ends at "
                    f"{names[node]}, which is not a hub. Make it one, or drop the arc."
                )
        if not allocation:
            return network
        found = known_hubs(instance, network.hubs, allocation)
        if missing := [n.mention for place, n in enumerate(instance.nodes) if place not in found]:
            raise InputError(f"The allocation has no hub for {listed(missing, 5)}. Give each one.")
        return replace(network, allocation=tuple(found[place] for place in range(len(found))))

    @property
    def joins(self) -> tuple[Arc, ...]:
        """The arcs that freight may ride."""
        return tuple(combinations(self.hubs, 2)) if self.allocation else self.arcs

    @property
    def isolated_hubs(self) -> tuple[int, ...]:
        """The hubs on no arc."""
        joined = {end for arc in self.arcs for end in arc}
        return tuple(hub for hub in self.hubs if hub not in joined)


# One network, or for the stochastic model one a scenario, all with the same hubs.
Plan = tuple[Network, ...]


def as_arc(ends: Iterable[int]) -> Arc:
    """Return an arc with its lower end first."""
    low, high = sorted(map(int, ends))
    return low, high


def arc_from_ids(instance: Instance, ends: Sequence[str]) -> Arc:
    """Check and build an arc that a user gave by node ids."""
    if isinstance(ends, str) or len(ends) != 2 or ends[0] == ends[1]:
        raise InputError(f"{ends!r} is not an arc. Give the ids of two different nodes.")
    return as_arc(map(instance.index, ends))


def known_hubs(
    instance: Instance, hubs: tuple[int, ...], given: Mapping[str, str]
) -> dict[int, int]:
    """Check a user's hub for some places. A hub need not be listed, since it serves itself."""
    names, found = [node.mention for node in instance.nodes], {hub: hub for hub in hubs}
    for place, hub in ((instance.index(key), instance.index(given[key])) for key in given):
        if hub not in hubs:
            raise InputError(
                f"The allocation sends {names[place]} through {names[hub]}, which is not a hub. "
                "Make it one, or choose another."
            )
        if found.setdefault(place, hub) != hub:
            raise InputError(
                f"The allocation sends the hub {names[place]} through {names[hub]}, but a hub "
                "serves itself. Drop that entry, or that hub."
            )
    return found
