"""The part of a quick pricing that minds the hubs' capacities.

At any prices on capacity, a network's cost without limits, less the price of all its room, is at
most its true cost. Most moves are seen to be poor at the prices of the network that they start
from. For the others a few steps climb towards the best prices, along slopes found by trying them.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.simd import Singles, lane_array, load, store
from hubarc.solvers.kernels.tables import Capacities, Tables
from hubarc.solvers.search.landscape import Landscape, Scratch, appraise
from hubarc.solvers.search.risk import tail_mean

_MOST_CLIMBS = 12


class Crowding(NamedTuple):
    """`rooms` and `needed` are as in `Capacities`, and no price is above `highest`.

    `collect` and `trunk` are the legs without prices, and `usual` is about what a route costs.
    A network pays `fine` for having too little room, and again for each share of the flow that is
    short. `prices` are by scenario and slot, for the `hubs` that were last accepted.
    """

    rooms: Floats
    needed: Floats
    highest: float
    later: float
    usual: float
    fine: float
    collect: Singles
    trunk: Singles
    hubs: Ints
    prices: Floats

    def for_a_run(self, land: Landscape, max_hubs: int) -> tuple[Landscape, "Crowding"]:
        """Return a landscape whose legs may be written to, and a crowding with no prices yet."""
        collect = lane_array(*land.collect.shape[:2])
        prices = np.zeros((len(self.rooms), max_hubs))
        own = self._replace(hubs=np.full(max_hubs, -1), prices=prices)
        return land._replace(collect=collect, trunk=land.trunk.copy()), own


def crowding_of(problem: Problem, tables: Tables, land: Landscape) -> Crowding | None:
    """Pack the capacities, if any can be reached."""
    if (capacities := Capacities.of(problem, tables.nodes, tables.length)) is None:
        return None
    flows, rates = problem.flows.sum(axis=0), problem.pricer.rates
    trip = np.vdot(flows, problem.pricer.distances) / flows.sum() * rates.unit_cost / tables.length
    usual = float(trip) / 2 or 1.0
    hubs = min(problem.rules.max_hubs, 10)
    fixed = hubs * (tables.setup_costs.max() + hubs * tables.arc_costs.max())
    return Crowding(
        capacities.shares,
        capacities.needed,
        min(capacities.overflow_cost, 30.0 + 30.0 * tables.is_timed * min(tables.late_cost, 30.0)),
        float(not capacities.first_only),
        usual,
        float(10 * (land.flow_values.max() + fixed * land.setup_factors.max()) * land.scales.max()),
        land.collect,
        land.trunk,
        np.zeros(0, dtype=np.int64),
        np.zeros((0, 0)),
    )


@kernel
def _at_prices(
    land: Landscape, scratch: Scratch, crowding: Crowding, hubs: Ints, arcs: Ints, prices: Floats
) -> float:
    """Return the bound at these prices, in the one scenario that `scratch` lists."""
    scenario, chunks, refund = scratch.order[0], land.collect.shape[1], 0.0
    base = land.cases[scenario] * len(land.setup_costs)
    for slot, hub in enumerate(hubs):
        refund += prices[slot] * crowding.rooms[scenario, hub]
        for row in range((base + hub) * chunks, (base + hub + 1) * chunks):
            store(land.collect, row, load(crowding.collect, row) + prices[slot])
        for other in hubs:
            leg = base + other, hub
            land.trunk[leg] = crowding.trunk[leg] + crowding.later * prices[slot]
    worth = land.scales[scenario] * land.flow_values[scenario]
    return float(appraise(land, scratch, hubs, arcs, np.inf) - worth * refund)


@kernel
def _climb(
    land: Landscape,
    scratch: Scratch,
    crowding: Crowding,
    hubs: Ints,
    arcs: Ints,
    best_prices: Floats,
    best: float,
    enough: float,
) -> float:
    """Raise a bound by projected gradient steps, whose lengths are Barzilai and Borwein's."""
    scenario, count, nudge = scratch.order[0], len(hubs), 0.003 * crowding.usual
    worth = land.scales[scenario] * land.flow_values[scenario]
    prices, slopes, moves = best_prices.copy(), np.zeros(count), np.zeros(count)
    value, pace = best, 0.1 * crowding.usual * count
    for _ in range(_MOST_CLIMBS):
        moved = bent = promised = 0.0
        for slot in range(count):
            if crowding.rooms[scenario, hubs[slot]] < 1:
                old, prices[slot] = prices[slot], prices[slot] + nudge
                rise = _at_prices(land, scratch, crowding, hubs, arcs, prices) - value
                prices[slot], slope = old, rise / nudge / worth
                moved += moves[slot] ** 2
                bent += moves[slot] * (slopes[slot] - slope)
                slopes[slot] = slope
        if moved:
            pace = moved / max(bent, moved / (5 * pace))
        for slot in range(count):
            new = min(crowding.highest, max(0.0, prices[slot] + pace * slopes[slot]))
            moves[slot], prices[slot] = new - prices[slot], new
            promised += moves[slot] * slopes[slot]
        if promised < 2e-5 * crowding.usual:
            break
        value = _at_prices(land, scratch, crowding, hubs, arcs, prices)
        if value > best:
            best = value
            for slot in range(count):
                best_prices[slot] = prices[slot]
        if best > enough:
            break
    return best


@kernel
def crowded(
    land: Landscape, scratch: Scratch, crowding: Crowding, hubs: Ints, arcs: Ints, enough: float
) -> float:
    """Like `appraise`. The prices are kept if the objective is no more than `enough`."""
    rooms, caps, (reach, before, routes, order, ways, unused) = crowding.rooms, land.caps, scratch
    one = Scratch(reach, before, routes, np.zeros(1, dtype=np.int64), ways, unused)
    values, prices = np.zeros(len(rooms)), np.zeros((len(rooms), len(hubs)))
    short = 0.0
    for scenario in range(len(rooms)):
        room = 0.0
        for slot, hub in enumerate(hubs):
            # A hub that has moved starts from its slot's price.
            source = slot
            for other, known in enumerate(crowding.hubs):
                source = other if known == hub else source
            prices[scenario, slot] = crowding.prices[scenario, source] * (rooms[scenario, hub] < 1)
            room += rooms[scenario, hub]
        short = max(short, crowding.needed[scenario] - room)
    fine = crowding.fine * (1 + 10 * short) if short > 0 else 0.0
    found, is_mean = 0.0 if len(caps) else -np.inf, caps.sum() < 1 + 1e-9
    for turn in range(len(rooms) * (1 if short > 0 else 2)):
        one.order[0] = scenario = turn % len(rooms)
        old, limit = values[scenario], enough
        if turn < len(rooms):
            values[scenario] = _at_prices(land, one, crowding, hubs, arcs, prices[scenario])
        else:
            if len(caps):
                limit = old + (enough - found) / caps[scenario] if is_mean else np.inf
            values[scenario] = _climb(land, one, crowding, hubs, arcs, prices[scenario], old, limit)
        found = tail_mean(values, caps, order) if len(caps) else max(found, values[scenario])
        if found + fine > enough:
            return float(found + fine)
    for slot in range(len(crowding.hubs)):
        crowding.hubs[slot] = hubs[slot] if slot < len(hubs) else -1
        for scenario in range(len(rooms)):
            crowding.prices[scenario, slot] = prices[scenario, slot] if slot < len(hubs) else 0.0
    return float(found + fine)
