"""A problem's costs and rules by candidate, in units that suit float32."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubarc.problem import Network, Pricer, Problem
from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.balancing import GRACE
from hubarc.problem.routing import Legs

States = NDArray[np.int8]
OUT, FREE, IN = -1, 0, 1
# No leg costs more than 1. To charge this for what is not allowed only relaxes a problem.
BARRED = 1e12


class Capacities(NamedTuple):
    """`shares[scenario, hub]` is the share of the scenario's flow that the hub can take, up to 1.

    By scenario, the share `needed` has no way round the hubs, and may not overflow.
    """

    shares: Floats
    needed: Floats
    overflow_cost: float
    first_only: bool

    @classmethod
    def of(cls, problem: Problem, nodes: Ints, length: float) -> "Capacities | None":
        """Return the capacities of these hubs, or None if they can make no difference."""
        pricer, fine = problem.pricer, problem.pricer.rates.overflow_cost
        if pricer.capacities is None or fine == 0:
            return None
        counted = pricer.carried(np.ones(pricer.distances.shape))
        totals = np.einsum("sod,od->s", problem.flows, counted)[:, None]
        rooms, needs = pricer.capacities[nodes], _needing_hubs(problem)
        shares = np.divide(
            rooms, totals, out=np.ones((len(totals), len(nodes))), where=rooms < totals
        )
        if (shares == 1).all():
            return None
        shares *= [~np.isin(nodes, each.out) for each in problem.futures.pricers]
        needed = needs / np.maximum(totals[:, 0], 1e-300) * (1 - 2 * GRACE) - GRACE
        fine = BARRED if fine is None else min(BARRED, fine / length)
        return cls(shares, needed * pricer.bars_overflow, fine, pricer.counts_first_only)

    def can_hold(self, hub_states: States, most_hubs: int) -> bool:
        """Tell whether so many hubs, as the states allow, have room for what needs them."""
        certain, free = self.shares[:, hub_states == IN], self.shares[:, hub_states == FREE]
        largest = -np.sort(-free, axis=1)[:, : most_hubs - certain.shape[1]]
        return bool((certain.sum(axis=1) + largest.sum(axis=1) >= self.needed).all())

    def fewest_hubs(self) -> int:
        """Return how many hubs it takes at least to hold what needs them."""
        rooms = np.cumsum(-np.sort(-self.shares, axis=1), axis=1)
        return 1 + int((rooms < self.needed[:, None]).sum(axis=1).max())


class Fares(NamedTuple):
    """What routes cost and take under one `pricer`. Legs are as in `Legs`.

    What is not allowed is `BARRED`. Without a promise the hours are empty.
    """

    pricer: Pricer
    collect: Floats
    trunk: Floats
    deliver: Floats
    direct: Floats
    hours: Legs


@dataclass(frozen=True, eq=False)
class Tables:
    """Hubs are numbered by their place in `nodes`, and costs for a unit are multiples of `length`.

    Scenarios with the same routes make one *case*. Scenario s pays `factors[s]` times the
    `fares[cases[s]]`. `late_cost` and the overflow cost are `BARRED` if not allowed, and without a
    promise the `limit` is infinite. What every network pays for its arcs is the `fixed_cost`, and
    is left out of `arc_costs`.
    """

    nodes: Ints
    length: float
    fares: tuple[Fares, ...]
    cases: Ints
    factors: Floats
    limit: float
    late_cost: float
    route_arcs: int
    setup_costs: Floats
    arc_costs: Floats
    fixed_cost: float
    hub_states: States
    arc_states: States
    capacities: Capacities | None

    @classmethod
    def of(cls, problem: Problem) -> "Tables":
        """Build the tables. A power of two is the unit of length, so that scaling is exact."""
        pricer, rules = problem.pricer, problem.rules
        nodes = np.array(rules.candidates, dtype=np.int64)
        routings = problem.futures.grouped(apart=Capacities.of(problem, nodes, 1.0) is not None)
        legs = {each.pricer: each.pricer.leg_costs(nodes) for each in routings}
        dearest = max(
            leg.max(where=leg < np.inf, initial=0) for own in legs.values() for leg in own
        )
        length, late_cost = float(np.ldexp(1.0, np.frexp(dearest)[1])), pricer.rates.late_cost
        late_cost = BARRED if late_cost is None else min(BARRED, late_cost / length)
        fares = {own: _fares(own, nodes, legs[own], length, late_cost) for own in legs}
        cases, factors = np.empty(len(problem.flows), np.int64), np.empty(len(problem.flows))
        for case, routing in enumerate(routings):
            cases[routing.members], factors[routing.members] = case, routing.factors
        hub_states = np.where(np.isin(nodes, list(rules.open_hubs)), IN, FREE).astype(np.int8)
        arc_states = np.zeros((len(nodes), len(nodes)), dtype=np.int8)
        np.fill_diagonal(arc_states, OUT)
        numbers = {node: number for number, node in enumerate(rules.candidates)}
        for state, arcs in ((IN, rules.open_arcs), (OUT, rules.closed_arcs)):
            for start, end in arcs:
                if start in numbers and end in numbers:
                    arc_states[numbers[start], numbers[end]] = state
                    arc_states[numbers[end], numbers[start]] = state
        shared = pricer.rates.arc_cost * rules.exact_arcs
        return cls(
            nodes,
            length,
            tuple(fares[each.pricer] for each in routings),
            cases,
            factors,
            pricer.limit,
            late_cost,
            max(1, min(pricer.rates.route_arcs, rules.max_hubs - 1, rules.arc_count)),
            pricer.setup_costs[nodes],
            pricer.arc_costs(nodes[:, None], nodes) - shared,
            shared * rules.arc_count,
            hub_states,
            arc_states,
            Capacities.of(problem, nodes, length),
        )

    def alone(self, scenario: int, setup_factor: float) -> "Tables":
        """Return the costs of one scenario, in the same units."""
        return replace(
            self,
            fares=(self.fares[self.cases[scenario]],),
            cases=np.zeros(1, np.int64),
            factors=self.factors[[scenario]],
            setup_costs=self.setup_costs * setup_factor,
            arc_costs=self.arc_costs if setup_factor == 1 else self.arc_costs * setup_factor,
            fixed_cost=self.fixed_cost * setup_factor,
            capacities=None,
        )

    @property
    def has_one_fare(self) -> bool:
        """Whether all cases have the same legs, as they do where only capacities part them."""
        return all(each is self.fares[0] for each in self.fares)

    @property
    def is_timed(self) -> bool:
        """Whether a route's hours can change its cost."""
        return self.limit < np.inf and self.late_cost > 0

    def network(self, hubs: Iterable[int], arcs: Ints) -> Network:
        """Return the network of these hub numbers and rows of two hub numbers."""
        return Network.of(self.nodes[list(hubs)].tolist(), self.nodes[arcs].tolist())

    def numbered(self, network: Network) -> tuple[Ints, Ints]:
        """Return a network's hubs and arcs by hub number."""
        arcs = np.array(network.arcs, dtype=np.int64).reshape(-1, 2)
        return np.searchsorted(self.nodes, network.hubs), np.searchsorted(self.nodes, arcs)


def _fares(pricer: Pricer, nodes: Ints, legs: Legs, length: float, late_cost: float) -> Fares:
    direct = np.broadcast_to(BARRED, pricer.distances.shape)
    if pricer.rates.direct is not None:
        dearer = pricer.direct_costs() / length + late_cost
        direct = np.minimum(np.minimum(dearer, pricer.direct_costs(True) / length), BARRED)
    hours = Legs(*map(np.ascontiguousarray, pricer.leg_hours(nodes) or [np.zeros((0, 0))] * 3))
    collect, trunk, deliver = (np.minimum(leg / length, BARRED, order="C") for leg in legs)
    return Fares(pricer, collect, trunk, deliver, direct, hours)


def _needing_hubs(problem: Problem) -> Floats:
    """Return each scenario's flow that has no way round the hubs."""
    futures, needs = problem.futures, np.empty(len(problem.flows))
    for pricer, positions in futures.by_pricer().items():
        is_bound = np.isinf(pricer.direct_costs(in_time=pricer.bars_late))
        flows = futures.stack(positions)
        needs[positions] = np.einsum("sod,od->s", flows, pricer.carried(1.0 * is_bound))
    return needs
