"""The path model of Gharavipour, Sajadieh and Ziari (2024), as arrays that any solver can take.

With z for hubs, y for arcs and x for routes, and the paper's numbers:

    minimise  max over cost rows of  offset + Σ cost · (z, y, x)        (1), (13), (19)
    one_route  Σ x of a trip = 1                                        (2)
    arc_count  Σ y of a network = q, or ≤ a limit                       (3)
    hub_count  1 ≤ Σ z ≤ p                                              (4)
    via_hub    Σ x of a trip that touch hub i ≤ z_i                     (5)
    via_arc    Σ x of a trip that ride arc a ≤ y_a                      (6)
    arc_end    y ≤ z of each of its ends                                (7), (8)

A trip is a pair in one layer of routes, which serves the scenarios that route alike, or just one.
A regret, a worst case or a tail has a cost row for each scenario, and the other goals have one.
`risk` mixes those rows, or adds the dearest surges. A direct route passes no hub, and so is always
open. A late route costs more, or under a hard promise is left out. Where all hubs are joined there
is no y. Under single allocation, y_ik gives place i the hub k instead, and y_kk is z_k:

    one_hub    Σ y_ik of a place = 1
    open_hub   y_ik ≤ z_k
    first_hub  Σ x of a trip from o that start at hub k ≤ y_ok
    last_hub   Σ x of a trip to d that end at hub k ≤ y_dk

With capacities, and w for overflow where that has a price:

    capacity   Σ flow · x that count at hub i ≤ capacity · z_i + w_i, in each scenario
"""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.problem import Plan, Problem
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.paths.capacity import limits
from hubarc.solvers.paths.decisions import Decisions
from hubarc.solvers.paths.routes import Scope, has_cost_rows, layers_of, useful_routes
from hubarc.solvers.paths.rows import Block, Rows


@dataclass(frozen=True, eq=False)
class PathModel:
    """The columns are the `choices`, then the routes, sorted by trip, then any overflow.

    For each route, `via` has its hubs and `needs` the decisions that open it, both padded with −1.
    `route_trips` is its trip, as layer · pairs + pair, and `lengths` its cost for a unit of flow.
    Every column is from 0 to 1, and in the rows stands for that share of its entry in `units`.
    `caps` limit the cost rows' shares, and are None for one plain row. The `budget` dearest rows
    of `surges` add to that one.
    """

    choices: Decisions
    trips: Block
    blocks: tuple[Block, ...]
    capacities: Rows
    via: Ints
    needs: Ints
    route_trips: Ints
    lengths: Floats
    costs: Floats
    offsets: Floats
    units: Floats
    is_regret: bool
    caps: Floats | None
    surges: Rows | None
    budget: float
    cuts: tuple[Rows, ...] = ()

    @property
    def decisions(self) -> int:
        """How many columns are whole numbers."""
        return len(self.choices)

    @property
    def size(self) -> int:
        """How many columns there are."""
        return len(self.units)

    @property
    def strands_a_trip(self) -> bool:
        """Whether a hard promise or an outage leaves some trip with no route at all."""
        return not np.diff(self.trips.starts).all()

    def values(self, plan: Plan) -> Flags:
        """Return every column's value in a plan, with each trip on its shortest open route.

        Where hubs can be full the routes are for the engine to find, so only decisions are given.
        """
        if self.capacities.count:
            return self.choices.values(plan)
        values = np.zeros(self.size, dtype=bool)
        values[: self.decisions] = self.choices.values(plan)
        is_open = (values[self.needs] | (self.needs < 0)).all(axis=1)
        lengths = np.where(is_open, self.lengths, np.inf)
        shortest = np.lexsort((lengths, self.route_trips))[self.trips.starts[:-1]]
        values[self.decisions + shortest] = True
        return values

    def conditioned(self, ceiling: float) -> "PathModel":
        """Narrow the range of the costs, and keep the value of every plan under `ceiling`.

        What a trip costs at best moves into the offset. A cost that would by itself lift a plan
        over the ceiling is lowered to just that, so no plan's value rises and bounds stay valid.
        Where hubs can be full, a sliver of a dear route may pay, so its unit shrinks instead.
        """
        costs, units = self.costs.copy(), self.units.copy()
        routes = costs[:, self.decisions : self.decisions + len(self.via)]
        least = np.minimum.reduceat(routes, self.trips.starts[:-1], axis=1)
        routes -= np.repeat(least, np.diff(self.trips.starts), axis=1)
        offsets = self.offsets + least.sum(axis=1)
        most = np.maximum(0, ceiling - offsets)[:, None]
        if self.caps is not None:
            # The share that a row cannot take goes to others, which are no lower than the lowest.
            caps, room = np.minimum(1, self.caps), max(0.0, ceiling - offsets.min())
            most += (room * (1 - caps) / np.where(caps > 0, caps, 1))[:, None]
        if (surges := self.surges) is not None:
            surges = replace(
                surges, values=np.minimum(surges.values, most[0] / min(1, self.budget))
            )
        if self.capacities.count:
            shares = np.divide(most, costs, out=np.ones(costs.shape), where=costs > most)
            units[self.decisions :] = shares.min(axis=0)[self.decisions :]
        costs = np.minimum(costs * units, most)
        return replace(self, costs=costs, offsets=offsets, units=units, surges=surges)

    def unpriced(self) -> "PathModel":
        """Return the model in which every plan costs nothing."""
        costs = np.zeros((1, self.size))
        return replace(self, costs=costs, offsets=np.zeros(1), caps=None, surges=None)

    def without(self, plan: Plan, network: int | None = None) -> "PathModel":
        """Cut off one plan, or every plan that has this one of its networks."""
        choices, columns = self.choices, np.arange(self.decisions)
        if network is not None and choices.links:
            columns = np.r_[: len(choices.hubs), slice(*choices.starts[network : network + 2])]
        chosen = choices.values(plan)[columns]
        entries = np.zeros_like(columns), columns, np.where(chosen, 1.0, -1.0)
        cut = Rows("another_plan", 1, -np.inf, float(chosen.sum() - 1), *entries)
        return replace(self, cuts=(*self.cuts, cut))


def build_model(problem: Problem, scope: Scope) -> PathModel:
    """Build the model over the hubs and arcs of a scope."""
    choices, hub_count = Decisions.of(problem, scope), len(scope.hubs)
    decisions, weights = len(choices), _weights(problem)
    wanted, tables, trips, costs, links = [], [], [], [], []
    arcs, surges = scope.usable_arcs(problem), problem.pairs.surges
    for layer, routing in enumerate(layers_of(problem)):
        pricer, group = routing.pricer, routing.members
        flows, network = problem.pairs.flows[group], group[0] % problem.plan_size
        priced = weights[:, group] * routing.factors @ flows
        # Hard limits hold even in a scenario that is given no chance.
        is_wanted = (flows if pricer.is_strict else priced).any(axis=0)
        pairs = np.flatnonzero(is_wanted if surges is None else is_wanted | (surges > 0))
        tables.append(table := useful_routes(problem, pricer, scope, arcs[network], pairs))
        wanted.append(layer * len(problem.pairs) + pairs)
        trips.append(layer * len(problem.pairs) + table.pairs)
        costs.append(priced[:, table.pairs] * table.costs)
        links.append(choices.gates(network, table.pairs, table.via))
    route_trips, via = np.concatenate(trips), _stacked([table.via for table in tables])
    gates = {"via_hub": via} | {name: _stacked([each[name] for each in links]) for name in links[0]}

    routes = decisions + np.arange(len(via))
    firsts = np.searchsorted(route_trips, np.concatenate(wanted))
    one_route = Block("one_route", np.append(firsts, len(via)), routes)
    link_count, link_end = choices.blocks()
    most_hubs = problem.rules.max_hubs
    blocks = (
        one_route,
        link_count,
        Block("hub_count", np.array([0, hub_count]), np.arange(hub_count), high=most_hubs),
        *(_by_trip(name, route_trips, routes, each, decisions) for name, each in gates.items()),
        link_end,
    )
    rooms = limits(problem, scope.hubs, via, route_trips, decisions)
    costs.append(weights[:, rooms.scenarios[: len(rooms.fines)]] * rooms.fines)

    is_regret = problem.goal == "regret"
    scales = problem.regret_scales if is_regret else np.ones(1)
    lengths = np.concatenate([table.costs for table in tables])
    return PathModel(
        choices,
        one_route,
        blocks,
        rooms.rows,
        via,
        needs=np.hstack(list(gates.values())),
        route_trips=route_trips,
        lengths=lengths,
        costs=np.hstack([choices.costs(weights), *costs]) * scales[:, None],
        offsets=-scales * problem.references if is_regret else np.zeros(len(weights)),
        units=np.ones(decisions + len(via) + len(rooms.fines)),
        is_regret=is_regret,
        caps=problem.share_caps if has_cost_rows(problem) else None,
        surges=_surges(problem, route_trips, lengths, decisions),
        budget=problem.budget,
    )


def _weights(problem: Problem) -> Floats:
    """Return how much each scenario counts in each cost row."""
    if has_cost_rows(problem):
        return np.diag(problem.share_caps > 0).astype(float)
    return problem.probabilities[None]


def _surges(problem: Problem, pairs: Ints, lengths: Floats, first_route: int) -> Rows | None:
    """Return a row for each pair that can surge, with what that would cost on each route."""
    every = problem.pairs
    if every.surges is None or not every.surges.any():
        return None
    surging, costs = np.flatnonzero(every.surges), every.surges[pairs] * lengths
    ends = zip(every.origins[surging] + 1, every.destinations[surging] + 1, strict=True)
    labels, routes = [f"{origin}_{end}" for origin, end in ends], np.flatnonzero(costs)
    entries = np.searchsorted(surging, pairs[routes]), first_route + routes, costs[routes]
    return Rows("surge", len(surging), -np.inf, 0.0, *entries, labels)


def _stacked(parts: list[Ints]) -> Ints:
    width = max(part.shape[1] for part in parts)
    return np.vstack(
        [np.pad(part, ((0, 0), (0, width - part.shape[1])), constant_values=-1) for part in parts]
    )


def _by_trip(name: str, trips: Ints, routes: Ints, gates: Ints, decisions: int) -> Block:
    """Return a row for each trip and gate, of the trip's routes that pass that gate."""
    keys = (trips[:, None] * decisions + gates)[gates >= 0]
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    members = np.repeat(routes, (gates >= 0).sum(axis=1))[order]
    return Block(name, np.append(firsts, len(keys)), members, keys[order[firsts]] % decisions)
