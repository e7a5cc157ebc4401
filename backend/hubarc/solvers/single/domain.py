"""Which hubs each place may still use, and what the rules make of that."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem.arrays import Flags, Ints
from hubarc.solvers.single.tables import Tables, Ways

# Past this, checking the cells against a promise takes too long, and is left to smaller domains.
_MOST_COMPARISONS = 30_000_000


@dataclass(frozen=True, eq=False)
class Domain:
    """`allowed` is by layer, place and one of `hubs`, whose places are `own`. A *cell* is an entry.

    A hub is closed if its own place may not use it, and open if that may use no other.
    """

    hubs: Ints
    own: Ints
    allowed: Flags

    @classmethod
    def of(cls, tables: Tables) -> "Domain":
        """Return what the rules allow."""
        allowed = np.repeat(tables.allowed[None], tables.layers, axis=0)
        for own, promised in zip(
            allowed, tables.promised if tables.bars_late else (), strict=False
        ):
            for ways, is_bound in promised:
                is_late = ways.collect_hours + ways.deliver_hours > ways.limit
                own &= ~(is_late & is_bound.diagonal()[:, None])
        return cls(np.arange(len(tables.nodes)), tables.nodes, allowed)

    @property
    def is_alive(self) -> Flags:
        """Which hubs are not closed."""
        return np.asarray(self.allowed[:, self.own, np.arange(len(self.own))].all(axis=0))

    @property
    def is_open(self) -> Flags:
        """Which hubs are open."""
        return np.asarray(self.is_alive & (self.allowed[:, self.own].sum(axis=2) == 1).any(axis=0))

    @property
    def has_settled_hubs(self) -> bool:
        """Whether each hub is open or closed."""
        return np.array_equal(self.is_alive, self.is_open)

    @property
    def cells(self) -> int:
        """How many cells are allowed."""
        return int(np.count_nonzero(self.allowed))

    @property
    def is_settled(self) -> bool:
        """Whether one plan is left."""
        return self.cells == self.allowed[..., 0].size

    def within(self, allowed: Flags) -> "Domain":
        """Keep only these cells."""
        return Domain(self.hubs, self.own, self.allowed & allowed)

    def among(self, columns: Flags) -> "Domain":
        """Drop the other columns."""
        allowed = np.ascontiguousarray(self.allowed[..., columns])
        return Domain(self.hubs[columns], self.own[columns], allowed)

    def split(self, layer: int, place: int, columns: Flags) -> tuple["Domain", "Domain"]:
        """Return the domains where a place uses one of these hubs, and where it does not."""
        inside, outside = self.allowed.copy(), self.allowed.copy()
        inside[layer, place] &= columns
        outside[layer, place] &= ~columns
        return Domain(self.hubs, self.own, inside), Domain(self.hubs, self.own, outside)

    def opening(self, columns: Flags) -> "Domain":
        """Open these hubs."""
        kept = np.ones(self.allowed.shape[1:], dtype=bool)
        kept[self.own[columns]] = np.eye(len(columns), dtype=bool)[columns]
        return self.within(kept)

    def tightened(self, tables: Tables) -> "Domain | None":
        """Rule out the cells that no allowed plan can use. Return None if no plan is left."""
        domain, before = self, -1
        while before != (before := domain.cells):
            domain = domain.within(domain.is_alive)
            counts = domain.allowed.sum(axis=2)
            if not counts.all():
                return None
            is_open = domain.allowed[counts == 1].any(axis=0)
            if is_open.sum() > tables.max_hubs:
                return None
            domain = domain.opening(is_open)
            if is_open.sum() == tables.max_hubs:
                domain = domain.within(is_open)
            if before != domain.cells:
                continue
            if tables.capacities is not None and tables.overflow_cost == np.inf:
                domain = domain.within(_with_room(tables, domain))
            if tables.bars_late and domain.cells * tables.size <= _MOST_COMPARISONS:
                domain = domain.within(_in_time(tables, domain))
        if domain.has_settled_hubs:
            # A place without flow has the same cost everywhere.
            is_idle = tables.by_layer(tables.volumes)[..., None] == 0
            domain = domain.within(~is_idle | (domain.allowed.cumsum(axis=2) == 1))
        return domain


def _with_room(tables: Tables, domain: Domain) -> Flags:
    """Return the cells that fit beside the places that a hub is sure to have."""
    assert tables.capacities is not None
    kept, columns = domain.allowed.copy(), np.arange(len(domain.hubs))
    for layer, allowed in enumerate(domain.allowed):
        is_sure = allowed & (allowed.sum(axis=1, keepdims=True) == 1)
        is_sure[domain.own, columns] = True
        chosen = tables.scenarios(layer)
        alone = tables.captive_loads[chosen, :, None]
        added = np.broadcast_to(alone, (len(alone), *allowed.shape))
        if tables.handled:
            hubs, places = np.nonzero(is_sure.T)
            flows = tables.captive_both_ways[chosen][:, places]
            shared = np.add.reduceat(flows, np.searchsorted(hubs, columns), axis=1)
            added = added - shared.transpose(0, 2, 1)
        loads = ((alone + added) * is_sure).sum(axis=1, keepdims=True) / 2
        kept[layer] &= (loads + added * ~is_sure <= tables.capacities[domain.hubs]).all(axis=0)
    return kept


def _in_time(tables: Tables, domain: Domain) -> Flags:
    """Return the cells from which each flow has some way to keep the promise."""
    kept = domain.allowed.copy()
    for allowed, promised in zip(kept, tables.promised, strict=True):
        for ways, is_bound in promised:
            _drop_late(ways, is_bound & ~np.eye(tables.size, dtype=bool), domain.hubs, allowed)
    return kept


def _drop_late(ways: Ways, is_bound: Flags, hubs: Ints, allowed: Flags) -> None:
    limit = ways.limit * (1 + 1e-15)
    collect, deliver = ways.collect_hours[:, hubs], ways.deliver_hours[:, hubs]
    trunk = ways.trunk_hours[np.ix_(hubs, hubs)]
    inward, outward = (np.where(allowed, each, np.inf) for each in (collect, deliver))
    for column in np.flatnonzero(allowed.any(axis=0)):
        places = np.flatnonzero(allowed[:, column])
        onward = (trunk[column] + outward).min(axis=1)
        hither = (inward + trunk[:, column]).min(axis=1)
        late = is_bound[places] & (collect[places, column, None] + onward > limit)
        late |= is_bound.T[places] & (deliver[places, column, None] + hither > limit)
        allowed[places, column] = ~late.any(axis=1)
