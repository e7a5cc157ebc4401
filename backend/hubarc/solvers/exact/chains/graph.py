"""The states that a route can be in between two arcs.

A route starts in the state of its first hub, and each arc but its last takes it to another. A state
stands for some of the ways to one hub with one number of arcs, and its hours are the least of
theirs. That can only make a route look punctual. Ways along the arcs that the relaxation uses get
states of their own, whose hours are true.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.routing import Legs
from hubarc.solvers.exact.blocks import Indices
from hubarc.solvers.exact.state import Choices, Numbers
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.tables import OUT, Fares, Tables

# Arcs are counted this far. A longer route stays in the last states, as if it had no limit.
DEEPEST = 3
# An arc is in use once its y has been above this.
_USED = 0.1


class Graph(NamedTuple):
    """The first states are the hubs. The others follow by `ids`, and so by their number of arcs.

    An id spells a way, one digit a hub. `after[state, hub]` is where an arc to that hub leads, or
    −1, and a state `goes_on` if any arc leads on. `by_hub[hub_starts[hub]:]` lists a hub's states,
    its own first. `hours[state, origin]` is the time so far.
    No route from an origin over an arc to a hub costs less than `inward[hub, origin]`, and none
    from a hub over an arc to a destination less than `onward[hub, destination]`. `use` is the
    highest y that each arc has had.
    """

    ids: Ints
    hubs: Indices
    after: Indices
    goes_on: Flags
    hub_starts: Indices
    by_hub: Indices
    hours: Floats
    trunk_hours: Floats
    deliver_hours: Floats
    limit: float
    late_cost: float
    inward: Floats
    onward: Floats
    use: Floats


class Exits(NamedTuple):
    """The `arcs` at a hub, and their far `heads`, from `starts[layer · hubs + hub]` on."""

    starts: Ints
    heads: Numbers
    arcs: Numbers

    @classmethod
    def of(cls, choices: Choices) -> "Exits":
        """List a node's open arcs by each of their ends."""
        count, layers = len(choices.hub_states), len(choices.layer_starts) - 1
        layer_of = np.repeat(np.arange(layers), np.diff(choices.layer_starts))
        keys = (layer_of[:, None] * count + choices.arc_ends).ravel()
        order = np.argsort(keys, kind="stable")
        heads = choices.arc_ends[:, ::-1].ravel()[order]
        starts = np.searchsorted(keys[order], np.arange(layers * count + 1))
        return cls(starts, heads.astype(np.uint32), (order // 2).astype(np.uint32))


class _Reach(NamedTuple):
    """One case's part of a graph. `quickest[arcs][hub, origin]` are the least hours so far."""

    hours: Legs
    quickest: list[Floats]
    inward: Floats
    onward: Floats


class Grapher:
    """Builds the graphs for a node's open hubs and the arcs that it uses.

    There is one for each of the `fares`: those of each repeat of the blocks, or one for all.
    """

    def __init__(self, tables: Tables, fares: Sequence[Fares], route_arcs: int) -> None:
        self._tables, self.fares, self.route_arcs = tables, fares, route_arcs
        self._depth, self._base = min(route_arcs - 1, DEEPEST), len(tables.nodes) + 2
        costs = Legs(fares[0].collect, fares[0].trunk, fares[0].deliver)
        self._no_hours = Legs(*map(np.zeros_like, costs))
        reaches = {pricer: self._reach(own) for pricer, own in {f.pricer: f for f in fares}.items()}
        self._reaches = [reaches[each.pricer] for each in fares]

    def _reach(self, fares: Fares) -> _Reach:
        tables, route_arcs = self._tables, self.route_arcs
        hours = fares.hours if tables.is_timed else self._no_hours
        barred = np.where(tables.arc_states == OUT, np.inf, 0.0)
        quickest, into = [hours.collect], hours.trunk.T + barred
        for depth in range(1, self._depth + 1):
            arcs = route_arcs - depth if depth == DEEPEST else 1
            quickest.append(_closure(into, quickest[-1], arcs) if tables.is_timed else quickest[-1])
        inward = _closure(fares.trunk.T + barred, fares.collect, route_arcs)
        onward = _closure(fares.trunk + barred, fares.deliver, route_arcs)
        return _Reach(hours, quickest, inward, onward)

    def graphs(self, choices: Choices, old: Graph | None = None) -> tuple[Graph, ...]:
        """Return the graphs for these choices. They keep the old one's ways, so as to settle."""
        use = self._use(choices, old)
        base, count = self._base, len(choices.hub_states)
        open_hubs, ways = np.flatnonzero(choices.hub_states != OUT), self._ways_in_use(use)
        ids = [np.arange(1, count + 1)]
        for depth, (own_ids, _) in enumerate(ways, 1):
            ids += [own_ids, self._shared_id(open_hubs, depth)]
        order = np.argsort(np.concatenate(ids))
        every = np.concatenate(ids)[order]

        def times(reach: _Reach) -> Floats:
            found = [so_far := reach.hours.collect]
            for depth, (own_ids, earlier) in enumerate(ways, 1):
                took = reach.hours.trunk[own_ids // base % base - 1, own_ids % base - 1]
                so_far = so_far[earlier] + took[:, None]
                found += [so_far, reach.quickest[depth][open_hubs]]
            return np.concatenate(found)[order]

        hubs, depths = every % base - 1, self._depths(every)
        after = np.full((len(every), count), -1, dtype=np.int32)
        for depth in range(min(self.route_arcs - 1, DEEPEST + 1)):
            shared = np.searchsorted(every, self._shared_id(open_hubs, min(depth + 1, DEEPEST)))
            after[np.ix_(depths == depth, open_hubs)] = shared
        own = np.flatnonzero((depths > 0) & (every // base % base != base - 1))
        after[np.searchsorted(every, every[own] // base), hubs[own]] = own
        after[own] = np.where(self._passes(every[own]), -1, after[own])
        by_hub = np.argsort(hubs, kind="stable")
        states = (
            every,
            hubs.astype(np.int32),
            after,
            np.asarray((after >= 0).any(axis=1)),
            np.searchsorted(hubs[by_hub], np.arange(count + 1)).astype(np.int32),
            by_hub.astype(np.int32),
        )
        # The hours are added up in another order here than in the pricer.
        terms = min(self._tables.limit * (1 + 1e-13), 1e30), self._tables.late_cost
        by_hours = {id(reach.hours): reach for reach in self._reaches}
        hours = {key: (times(r), r.hours.trunk, r.hours.deliver) for key, r in by_hours.items()}
        return tuple(
            Graph(*states, *hours[id(reach.hours)], *terms, reach.inward, reach.onward, use)
            for reach in self._reaches
        )

    def least_costs(self) -> Iterator[Floats]:
        """Yield what each pair pays at least, were every hub and arc there and nothing late."""
        for fares, reach in zip(self.fares, self._reaches, strict=True):
            arrivals = np.ascontiguousarray(np.minimum(fares.collect, reach.inward).T)
            yield np.minimum(_min_plus(arrivals, fares.deliver), fares.direct)

    def sources(self, old: Graph, new: Graph) -> Ints:
        """Return the old state that each new one, but for the hubs, takes its potentials from."""
        ids = new.ids[len(new.inward) :]
        shared = self._shared_id(ids % self._base - 1, self._depths(ids))
        return np.searchsorted(old.ids, np.where(np.isin(ids, old.ids), ids, shared))

    def _shared_id(self, hubs: Ints, depth: Ints | int) -> Ints:
        """Spell a way whose earlier hubs may be any, which the highest digit stands for."""
        return np.asarray((self._base**depth - 1) * self._base + hubs + 1)

    def _depths(self, ids: Ints) -> Ints:
        return np.searchsorted(self._base ** np.arange(1, DEEPEST + 2), ids, side="right")

    def _passes(self, ids: Ints) -> Flags:
        """Mark the hubs of each way, to which no route returns."""
        digits = ids[:, None] // self._base ** np.arange(DEEPEST + 1) % self._base
        return np.asarray((digits[:, :, None] == np.arange(1, self._base - 1)).any(axis=1))

    def _use(self, choices: Choices, old: Graph | None) -> Floats:
        """Return how much each arc is used, where hours matter."""
        use = np.zeros(self._tables.arc_states.shape)
        if self._tables.is_timed and self._depth:
            ends, values = tuple(choices.arc_ends.T), choices.arc_values
            values = np.where(values > _USED, values, 0)
            np.maximum.at(use, ends, values if old is None else np.maximum(values, old.use[ends]))
        return use + use.T

    def _ways_in_use(self, use: Floats) -> list[tuple[Ints, Ints]]:
        """Return, for each number of arcs, the ways that are used most, and those they extend."""
        base, count = self._base, len(use)
        ids, shares = np.arange(1, count + 1), np.ones(count)
        found = []
        for _ in range(self._depth):
            further = np.minimum(shares[:, None], use[ids % base - 1])
            further[self._passes(ids)] = 0
            ways, hubs = np.nonzero(further)
            best = np.argsort(-further[ways, hubs], kind="stable")[: 3 * count + 300]
            ways, hubs = ways[best], hubs[best]
            ids, shares = ids[ways] * base + hubs + 1, further[ways, hubs]
            found.append((ids, ways))
        return found


def _closure(trunk: Floats, legs: Floats, most_arcs: int) -> Floats:
    """Return the least of Σ trunk[hub, next] + legs[last, node], over 1 to `most_arcs` arcs."""
    trunk = np.ascontiguousarray(trunk)
    least = _min_plus(trunk, legs)
    for _ in range(most_arcs - 1):
        further = _min_plus(trunk, least)
        if not (further < least).any():
            break
        least = np.minimum(least, further)
    return np.minimum(least, 1e30)


@kernel
def _min_plus(left: Floats, right: Floats) -> Floats:
    least = np.full((len(left), right.shape[1]), np.inf)
    for row in range(len(left)):
        for middle in range(len(right)):
            along = left[row, middle]
            for column in range(right.shape[1]):
                value = along + right[middle, column]
                least[row, column] = value if value < least[row, column] else least[row, column]
    return least
