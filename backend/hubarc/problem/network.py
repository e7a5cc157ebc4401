"""A network of hubs and arcs, by node position."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hubarc.errors import InputError
from hubarc.problem.instance import Instance

Arc = tuple[int, int]


@dataclass(frozen=True, order=True)
class Network:
    """Sorted hubs, and sorted arcs with the lower end first. `Network.of` does the sorting."""

    hubs: tuple[int, ...]
    arcs: tuple[Arc, ...]

    @classmethod
    def of(cls, hubs: Iterable[int], arcs: Iterable[Iterable[int]] = ()) -> "Network":
        """Build a network from hubs and arcs in any order."""
        return cls(tuple(sorted(set(map(int, hubs)))), tuple(sorted(set(map(as_arc, arcs)))))

    @classmethod
    def from_ids(
        cls, instance: Instance, hubs: Iterable[str], arcs: Iterable[Sequence[str]] = ()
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
        return network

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
