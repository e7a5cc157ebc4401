"""The states that a route can be in between two arcs.

A route starts in the state of its first hub, and each arc but its last takes it to another. A state
stands for some of the ways to one hub with one number of arcs, and its hours are the least of
theirs. That can only make a route look punctual. Ways along the arcs that the relaxation uses get
states of their own, whose hours are true.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.routing import Legs
from hubarc.solvers.exact.blocks import Indices
from hubarc.solvers.exact.state import Choices, Numbers
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.tables import OUT, Tables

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


class Grapher:
    """Builds the graph for a node's open hubs and the arcs that it uses."""

    def __init__(self, tables: Tables, route_arcs: int) -> None:
        self._tables, self.route_arcs = tables, route_arcs
        self._depth, self._base = min(route_arcs - 1, DEEPEST), len(tables.nodes) + 2
        costs = Legs(tables.collect, tables.trunk, tables.deliver)
        self._hours = tables.hours if tables.is_timed else Legs(*map(np.zeros_like, costs))
        barred = np.where(tables.arc_states == OUT, np.inf, 0.0)
        self._inward = _closure(tables.trunk.T + barred, tables.collect, route_arcs)
        self._onward = _closure(tables.trunk + barred, tables.deliver, route_arcs)
        self._quickest, into = [self._hours.collect], self._hours.trunk.T + barred
        for depth in range(1, self._depth + 1):
            arcs = route_arcs - depth if depth == DEEPEST else 1
            last = self._quickest[-1]
            self._quickest.append(_closure(into, last, arcs) if tables.is_timed else last)

    def graph(self, choices: Choices, old: Graph | None = None) -> Graph:
        """Return the graph for these choices. It keeps the old one's ways, so as to settle."""
        use = self._use(choices, old)
        base, count = self._base, len(choices.hub_states)
        open_hubs = np.flatnonzero(choices.hub_states != OUT)
        ids, hours = [np.arange(1, count + 1)], [self._hours.collect]
        for depth, (own_ids, own_hours) in enumerate(self._ways_in_use(use), 1):
            ids += [own_ids, self._shared_id(open_hubs, depth)]
            hours += [own_hours, self._quickest[depth][open_hubs]]
        order = np.argsort(np.concatenate(ids))
        every, times = np.concatenate(ids)[order], np.concatenate(hours)[order]
        hubs, depths = every % base - 1, self._depths(every)
        after = np.full((len(every), count), -1, dtype=np.int32)
        for depth in range(min(self.route_arcs - 1, DEEPEST + 1)):
            shared = np.searchsorted(every, self._shared_id(open_hubs, min(depth + 1, DEEPEST)))
            after[np.ix_(depths == depth, open_hubs)] = shared
        own = np.flatnonzero((depths > 0) & (every // base % base != base - 1))
        after[np.searchsorted(every, every[own] // base), hubs[own]] = own
        after[own] = np.where(self._passes(every[own]), -1, after[own])
        by_hub = np.argsort(hubs, kind="stable")
        return Graph(
            every,
            hubs.astype(np.int32),
            after,
            np.asarray((after >= 0).any(axis=1)),
            np.searchsorted(hubs[by_hub], np.arange(count + 1)).astype(np.int32),
            by_hub.astype(np.int32),
            times,
            self._hours.trunk,
            self._hours.deliver,
            # The hours are added up in another order here than in the pricer.
            min(self._tables.limit * (1 + 1e-13), 1e30),
            self._tables.late_cost,
            self._inward,
            self._onward,
            use,
        )

    def least_costs(self) -> Floats:
        """Return what each pair pays at least, were every hub and arc there and nothing late."""
        tables = self._tables
        arrivals = np.ascontiguousarray(np.minimum(tables.collect, self._inward).T)
        return np.minimum(_min_plus(arrivals, tables.deliver), tables.direct)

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
        use = np.zeros(self._tables.trunk.shape)
        if self._tables.is_timed and self._depth:
            ends, values = tuple(choices.arc_ends.T), choices.arc_values
            values = np.where(values > _USED, values, 0)
            np.maximum.at(use, ends, values if old is None else np.maximum(values, old.use[ends]))
        return use + use.T

    def _ways_in_use(self, use: Floats) -> list[tuple[Ints, Floats]]:
        """Return, for each number of arcs, the ids and hours of the ways that are used most."""
        base, count = self._base, len(use)
        ids, hours, shares = np.arange(1, count + 1), self._hours.collect, np.ones(count)
        found = []
        for _ in range(self._depth):
            further = np.minimum(shares[:, None], use[ids % base - 1])
            further[self._passes(ids)] = 0
            ways, hubs = np.nonzero(further)
            best = np.argsort(-further[ways, hubs], kind="stable")[: 3 * count + 300]
            ways, hubs = ways[best], hubs[best]
            hours = hours[ways] + self._hours.trunk[ids[ways] % base - 1, hubs][:, None]
            ids, shares = ids[ways] * base + hubs + 1, further[ways, hubs]
            found.append((ids, hours))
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
