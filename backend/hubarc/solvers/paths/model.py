"""The path model of Gharavipour, Sajadieh and Ziari (2024), as arrays that any solver can take.

With z for hubs, y for arcs and x for routes, and the paper's numbers:

    minimise  max over cost rows of  offset + Σ cost · (z, y, x)        (1), (13), (19)
    one_route  Σ x of a trip = 1                                        (2)
    arc_count  Σ y of a network = q                                     (3)
    hub_count  1 ≤ Σ z ≤ p                                              (4)
    via_hub    Σ x of a trip that touch hub i ≤ z_i                     (5)
    via_arc    x ≤ y of its arc                                         (6)
    arc_end    y ≤ z of each of its ends                                (7), (8)

A trip is a pair in one network of the plan. A regret has a cost row for each scenario, and the
other goals have one.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hubarc.problem import Network, Plan, Problem
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.paths.routes import Scope, useful_routes


@dataclass(frozen=True, eq=False)
class Block:
    """Rows that each add up some columns: row r has `members[starts[r]:starts[r + 1]]`.

    With `gates`, the sum is at most the column `gates[r]`. Without, it is from `low` to `high`.
    """

    name: str
    starts: Ints
    members: Ints
    gates: Ints | None = None
    low: int = 1
    high: int = 1

    def __len__(self) -> int:
        return len(self.starts) - 1


@dataclass(frozen=True, eq=False)
class PathModel:
    """The columns are the hubs, then each network's arcs, then the routes, sorted by trip.

    The hubs and arcs are the `decisions`, of which some are `forced` to 1. For each route,
    `needs` is the decision that opens it, `route_trips` its trip, as network · pairs + pair, and
    `lengths` its cost for a unit of flow.
    """

    scope: Scope
    forced: Flags
    trips: Block
    blocks: tuple[Block, ...]
    needs: Ints
    route_trips: Ints
    lengths: Floats
    costs: Floats
    offsets: Floats
    is_regret: bool

    @property
    def decisions(self) -> int:
        """How many columns are hubs or arcs."""
        return len(self.forced)

    @property
    def size(self) -> int:
        """How many columns there are."""
        return self.decisions + len(self.needs)

    def plan(self, values: Floats) -> Plan:
        """Read a plan from the values of the decisions."""
        chosen = np.asarray(values) > 0.5
        hubs = self.scope.hubs[chosen[: len(self.scope.hubs)]]
        spans = pairwise(_arc_starts(self.scope))
        return tuple(
            Network.of(hubs, arcs[chosen[start:end]])
            for arcs, (start, end) in zip(self.scope.arcs, spans, strict=True)
        )

    def values(self, plan: Plan) -> Flags:
        """Return every column's value in a plan, with each trip on its shortest open route."""
        values = np.zeros(self.size, dtype=bool)
        values[: self.decisions] = _decisions(self.scope, plan)
        lengths = np.where(values[self.needs], self.lengths, np.inf)
        shortest = np.lexsort((lengths, self.route_trips))[self.trips.starts[:-1]]
        values[self.decisions + shortest] = True
        return values

    def conditioned(self, ceiling: float) -> "PathModel":
        """Narrow the range of the costs, and keep the value of every plan under `ceiling`.

        What a trip costs at best moves into the offset. A cost that would by itself lift a plan
        over the ceiling is lowered to just that, so no plan's value rises and bounds stay valid.
        """
        costs = self.costs.copy()
        routes = costs[:, self.decisions :]
        least = np.minimum.reduceat(routes, self.trips.starts[:-1], axis=1)
        routes -= np.repeat(least, np.diff(self.trips.starts), axis=1)
        offsets = self.offsets + least.sum(axis=1)
        np.minimum(costs, np.maximum(0, ceiling - offsets)[:, None], out=costs)
        return replace(self, costs=costs, offsets=offsets)


def build_model(problem: Problem, scope: Scope) -> PathModel:
    """Build the model over the hubs and arcs of a scope."""
    rules, hub_count, arc_starts = problem.rules, len(scope.hubs), _arc_starts(scope)
    decisions = int(arc_starts[-1])
    hub_columns = np.zeros(len(problem.pricer.distances), dtype=np.int64)
    hub_columns[scope.hubs] = np.arange(hub_count)
    # The hub columns that each decision touches. A hub touches itself twice.
    ends = hub_columns[np.vstack([np.column_stack([scope.hubs, scope.hubs]), *scope.arcs])]

    found = []
    for network, (arcs, weights) in enumerate(zip(scope.arcs, _weights(problem), strict=True)):
        table = useful_routes(problem, scope.hubs, arcs, np.flatnonzero(weights.any(axis=0)))
        needs = table.ways + (table.ways >= hub_count) * (arc_starts[network] - hub_count)
        trips = network * len(problem.pairs) + table.pairs
        costs = weights[:, table.pairs] * table.lengths
        found.append((trips, needs, table.lengths, costs))
    trips, needs, lengths, costs = (np.hstack(part) for part in zip(*found, strict=True))

    routes = decisions + np.arange(len(needs))
    arc_columns, on_arc = np.arange(hub_count, decisions), needs >= hub_count
    one_route = Block("one_route", _starts(trips), routes)
    count = rules.arc_count
    blocks = (
        one_route,
        Block("arc_count", arc_starts - hub_count, arc_columns, low=count, high=count),
        Block("hub_count", np.array([0, hub_count]), np.arange(hub_count), high=rules.max_hubs),
        _via_hub(trips, routes, ends[needs], hub_count),
        _each_gated("via_arc", routes[on_arc], needs[on_arc]),
        _each_gated("arc_end", np.repeat(arc_columns, 2), ends[hub_count:].ravel()),
    )

    is_regret = problem.goal == "regret"
    scales = problem.regret_scales if is_regret else np.ones(1)
    offsets = -scales * problem.references if is_regret else np.zeros(1)
    setup = np.zeros((len(scales), decisions))
    setup[:, :hub_count] = problem.pricer.setup_costs[scope.hubs]
    costs = np.hstack([setup, costs]) * scales[:, None]
    forced = _decisions(scope, (Network.of(rules.open_hubs, rules.open_arcs),) * len(scope.arcs))
    return PathModel(
        scope, forced, one_route, blocks, needs, trips, lengths, costs, offsets, is_regret
    )


def _weights(problem: Problem) -> Floats:
    """Return the weights by network, cost row and pair."""
    if problem.goal == "stochastic":
        return (problem.probabilities[:, None] * problem.pairs.weights)[:, None]
    return problem.pairs.weights[None]


def _arc_starts(scope: Scope) -> Ints:
    """Return the column at which each network's arcs start, and that at which the last end."""
    return np.cumsum([len(scope.hubs), *map(len, scope.arcs)])


def _decisions(scope: Scope, plan: Plan) -> Flags:
    chosen = [np.isin(scope.hubs, plan[0].hubs)]
    for arcs, network in zip(scope.arcs, plan, strict=True):
        wanted = set(network.arcs)
        chosen.append(np.array([(min(arc), max(arc)) in wanted for arc in arcs.tolist()], bool))
    return np.concatenate(chosen)


def _starts(keys: Ints) -> Ints:
    """Return where each run of equal keys starts, and where the last one ends."""
    return np.append(np.flatnonzero(np.diff(keys, prepend=-1)), len(keys))


def _via_hub(trips: Ints, routes: Ints, ends: Ints, hub_count: int) -> Block:
    touches = np.column_stack([np.ones(len(ends), dtype=bool), ends[:, 0] != ends[:, 1]])
    keys = (trips[:, None] * hub_count + ends)[touches]
    order = np.argsort(keys, kind="stable")
    starts = _starts(keys[order])
    members = np.repeat(routes, touches.sum(axis=1))[order]
    return Block("via_hub", starts, members, keys[order[starts[:-1]]] % hub_count)


def _each_gated(name: str, members: Ints, gates: Ints) -> Block:
    return Block(name, np.arange(len(members) + 1), members, gates)
