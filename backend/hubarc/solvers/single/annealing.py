"""The kernel of the search: simulated annealing over places' hubs, and over the hubs themselves."""

from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.kernels.jit import bare_kernel, kernel
from hubarc.solvers.single.tables import Mixing, Ways

# With direct lanes, a hub's load is kept in bands by what it would cost to send it direct.
BANDS = 24
# What surges cost is kept in bands too, each with a count of its pairs and their sum.
_SURGE_BANDS = 128


class Landscape(NamedTuple):
    """`inflows` are the `flows` by destination first, and `inward` the ways of the reverse trips.

    `capacities` are empty if there are none. `detours` has each band's cost, and ends with that of
    flow that cannot go direct. `usual_cost` is the scale of a unit's cost, and
    `usual_surge` that of the least surge that counts, near which the bands are narrowest.
    """

    ways: Ways
    inward: Ways
    routing_of: Ints
    flows: Floats
    inflows: Floats
    own_costs: Floats
    own_loads: Floats
    nodes: Ints
    allowed: Flags
    is_forced: Flags
    max_hubs: int
    remoteness: Floats
    capacities: Floats
    handled: bool
    detours: Floats
    overflow_cost: float
    mixing: Mixing
    usual_cost: float
    surges: Floats
    budget: float
    usual_surge: float


class Walk(NamedTuple):
    """Hubs by layer and place: where the walk is, and the `best` so far.

    `record` has the best one's violation and value, then the weight that violations have.
    """

    allocation: Ints
    best: Ints
    record: Floats


class _Books(NamedTuple):
    """`totals` has each scenario's cost, then its pairs that break a hard promise.

    Any further columns of it are the bands of surges, dearest first.
    `loads` are by hub, scenario and band. Each of the `moves` is a layer, a place and a hub.
    """

    allocation: Ints
    is_hub: Flags
    totals: Floats
    loads: Floats
    moves: Ints


@kernel
def anneal(
    land: Landscape, walk: Walk, steps: int, hub_share: float, heat: float, seed: int
) -> None:
    """Take steps at one temperature. `hub_share` of them open, close or move a hub."""
    np.random.seed(seed)
    allocation, best, record = walk
    nodes, (layers, size) = land.nodes, allocation.shape
    scenarios, candidates = len(land.flows), len(nodes)
    bands = len(land.detours) if len(land.capacities) else 0
    columns = scenarios + (_SURGE_BANDS if land.surges.size else 0)
    totals, kept_totals = np.zeros((2, columns)), np.zeros((2, columns))
    loads = np.zeros((candidates, scenarios, bands))
    kept_loads, values = np.zeros((candidates, scenarios, bands)), np.empty(scenarios)
    hubs, moves = np.empty(candidates + 1, np.int64), np.empty((2 * layers * size, 3), np.int64)
    is_hub, count = np.zeros(size, np.bool_), 0
    books = _Books(allocation, is_hub, totals, loads, moves)
    for hub in range(candidates):
        if allocation[0, nodes[hub]] == hub:
            hubs[count], is_hub[nodes[hub]] = hub, True
            count += 1
    for layer in range(layers):
        for place in range(size):
            _account(land, books, layer, place, place, 1.0)
    value = violation = np.inf
    for step in range(steps + 1):
        moved, gone, coming, temperature, is_relieved = 0, -1, -1, heat * count / size, False
        if step and np.random.random() < hub_share:
            moved, gone, coming = _change_hubs(land, books, hubs[:count])
            temperature, is_relieved = heat, np.random.random() < 0.8
        elif step:
            moved, is_relieved = _shift(land, books, hubs[:count]), np.random.random() < 0.2
        if step and not moved:
            continue
        hubs[count] = coming
        touched = hubs[: count + (coming >= 0)]
        _copy(totals, kept_totals, loads, kept_loads, touched)
        for move in range(len(moves)):
            if move == moved:
                if bands != 1 or not is_relieved or not _relieve(land, books, touched, gone, move):
                    break
                moved += 1
            layer, place = moves[move, 0], moves[move, 1]
            _account(land, books, layer, place, size, -1.0)
            allocation[layer, place], moves[move, 2] = moves[move, 2], allocation[layer, place]
            _account(land, books, layer, place, size, 1.0)
        new_value, new_violation = _score(land, totals, loads, touched, values)
        if new_violation < record[0] or (new_violation == record[0] and new_value < record[1]):
            record[0], record[1] = new_violation, new_value
            for layer in range(layers):
                for place in range(size):
                    best[layer, place] = allocation[layer, place]
        rise = new_value - value + record[2] * (new_violation - violation)
        if not step or rise <= -temperature * np.log(1 - np.random.random()):
            value, violation = new_value, new_violation
            if coming >= 0:
                is_hub[nodes[coming]], count = True, count + 1
            for position in range(count):
                if hubs[position] == gone:
                    is_hub[nodes[gone]], count = False, count - 1
                    hubs[position] = hubs[count]
                    break
        else:
            _copy(kept_totals, totals, kept_loads, loads, touched)
            for move in range(moved - 1, -1, -1):
                allocation[moves[move, 0], moves[move, 1]] = moves[move, 2]
        # The walk is to spend part of its time on either side of a hard limit.
        record[2] *= 1 + (0.4 if violation else -0.2) / (size + 50)
        record[2] = max(0.01, min(1e6, record[2]))


@bare_kernel
def _change_hubs(land: Landscape, books: _Books, hubs: Ints) -> tuple[int, int, int]:
    """List the moves that close a hub, open one, or both. Return their count and those hubs."""
    nodes, allowed, remoteness = land.nodes, land.allowed, land.remoteness
    allocation, is_hub, _, _, moves = books
    kind, gone, coming, moved = np.random.random(), -1, -1, 0
    if kind < 0.85:
        gone = hubs[np.random.randint(len(hubs))]
        if land.is_forced[gone]:
            return 0, -1, -1
    if kind < 0.7 or kind >= 0.85:
        for _ in range(1 + np.random.randint(2 * len(hubs)) if kind < 0.55 else 1):
            hub, near = np.random.randint(len(nodes)), nodes[gone]
            is_free = allowed[nodes[hub], hub] and not is_hub[nodes[hub]]
            if is_free and (coming < 0 or remoteness[near, hub] < remoteness[near, coming]):
                coming = hub
        if coming < 0:
            return 0, -1, -1
    if not 1 <= len(hubs) + (coming >= 0) - (gone >= 0) <= land.max_hubs:
        return 0, -1, -1
    # Either the new hub inherits the old one's places, or places go to the nearest.
    inherits = gone >= 0 and coming >= 0 and kind < 0.25
    for layer in range(len(allocation)):
        for place in range(len(is_hub)):
            hub = now = allocation[layer, place]
            if coming >= 0 and (place == nodes[coming] or (inherits and now == gone)):
                hub = coming
            elif now == gone:
                hub = coming
                for other in hubs:
                    is_nearer = hub < 0 or remoteness[place, other] < remoteness[place, hub]
                    if other != gone and is_nearer:
                        hub = other
            elif coming >= 0 and not (inherits or is_hub[place]) and allowed[place, coming]:
                hub = coming if remoteness[place, coming] < remoteness[place, now] else now
            if hub != now:
                moves[moved, 0], moves[moved, 1], moves[moved, 2] = layer, place, hub
                moved += 1
    return moved, gone, coming


@bare_kernel
def _shift(land: Landscape, books: _Books, hubs: Ints) -> int:
    """List a place's move to another hub, and maybe another's move back. Return their count."""
    allowed, remoteness = land.allowed, land.remoteness
    allocation, is_hub, _, loads, moves = books
    layer, place = np.random.randint(len(allocation)), np.random.randint(len(is_hub))
    hub, now, partner = -1, allocation[layer, place], -1
    for _ in range(1 + np.random.randint(len(hubs))):
        other = hubs[np.random.randint(len(hubs))]
        if other != now and (hub < 0 or remoteness[place, other] < remoteness[place, hub]):
            hub = other
    if hub < 0 or is_hub[place] or not allowed[place, hub]:
        return 0
    for _ in range(4 * len(hubs) if np.random.random() < (0.5 if loads.size else 0.1) else 0):
        other = np.random.randint(len(is_hub))
        if allocation[layer, other] == hub and allowed[other, now] and not is_hub[other]:
            detour = remoteness[other, now] - remoteness[other, hub]
            if partner < 0 or detour < remoteness[partner, now] - remoteness[partner, hub]:
                partner = other
    moves[0, 0], moves[0, 1], moves[0, 2] = layer, place, hub
    moves[1, 0], moves[1, 1], moves[1, 2] = layer, partner, now
    return 1 + (partner >= 0)


@bare_kernel
def _relieve(land: Landscape, books: _Books, hubs: Ints, gone: int, move: int) -> bool:
    """List the cheapest move from the fullest hub to one with room, if one is over and has one."""
    allocation, _, _, loads, moves = books
    full, s, excess = -1, 0, 0.0
    for hub in hubs:
        for scenario in range(loads.shape[1]):
            if loads[hub, scenario, 0] - land.capacities[hub] > excess:
                full, s, excess = hub, scenario, loads[hub, scenario, 0] - land.capacities[hub]
    if full < 0:
        return False
    layer, least = min(s, len(allocation) - 1), np.inf
    for place in range(allocation.shape[1]):
        load = land.own_loads[s, place]
        if allocation[layer, place] != full or place == land.nodes[full] or load == 0:
            continue
        for hub in hubs:
            has_room = loads[hub, s, 0] + load <= land.capacities[hub]
            if has_room and hub != gone and land.allowed[place, hub]:
                detour = land.remoteness[place, hub] - land.remoteness[place, full]
                detour *= max(1.0, load / excess)
                if detour < least:
                    least = detour
                    moves[move, 0], moves[move, 1], moves[move, 2] = layer, place, hub
    return least < np.inf


@bare_kernel
def _copy(totals: Floats, to_totals: Floats, loads: Floats, to_loads: Floats, hubs: Ints) -> None:
    for s in range(totals.shape[1]):
        to_totals[0, s], to_totals[1, s] = totals[0, s], totals[1, s]
    for s in range(loads.shape[1]):
        for band in range(loads.shape[2]):
            for hub in hubs:
                to_loads[hub, s, band] = loads[hub, s, band]


@bare_kernel
def _account(land: Landscape, books: _Books, layer: int, i: int, others: int, sign: float) -> None:
    """Add or take away a place's costs and loads, with those of its pairs with the first places."""
    allocation, _, totals, loads, _ = books
    k, bands, detours = allocation[layer, i], loads.shape[2], land.detours
    first, last = (layer, layer + 1) if len(allocation) > 1 else (0, len(land.flows))
    for s in range(first, last):
        cost, inside, broken, c = land.own_costs[s, i, k], 0.0, 0.0, land.routing_of[s]
        for side in range(2):
            ways, flows = (land.inward, land.inflows) if side else (land.ways, land.flows)
            collect, trunk, deliver, collect_hours, trunk_hours, deliver_hours = ways[:6]
            if ways.plain:
                for j in range(others):
                    cost += flows[s, i, j] * trunk[c, k, allocation[layer, j]]
            for j in range(0 if ways.plain else others):
                flow, m, direct = flows[s, i, j], allocation[layer, j], ways.direct[c, i, j]
                if j == i or flow == 0:
                    continue
                unit = collect[c, i, k] + trunk[c, k, m] + deliver[c, j, m]
                hours = collect_hours[c, i, k] + trunk_hours[c, k, m] + deliver_hours[c, j, m]
                if hours > ways.limit:
                    is_stuck = ways.late_cost == np.inf and direct == np.inf
                    unit += 0.0 if is_stuck else ways.late_cost
                    broken += is_stuck
                cost += flow * min(unit, direct)
                if bands > 1 and unit < direct:
                    band = bands - 1
                    if direct < np.inf:
                        band = int(min(bands - 2, np.sqrt((direct - unit) / detours[0] / 4)))
                    loads[m if side else k, s, band] += sign * flow
                    if land.handled and m != k:
                        loads[k if side else m, s, band] += sign * flow
            for j in range(others if bands == 1 and land.handled else 0):
                inside += flows[s, i, j] * (allocation[layer, j] == k and j != i)
        if land.ways.collect_hours[c, i, k] + land.ways.deliver_hours[c, i, k] > land.ways.limit:
            broken += land.ways.late_cost == np.inf and land.flows[s, i, i] > 0
        totals[0, s] += sign * cost
        totals[1, s] += sign * broken
        if bands:
            own = land.own_loads[s, i] if bands == 1 else land.flows[s, i, i]
            loads[k, s, bands - 1] += sign * (own - inside)
    if land.surges.size:
        _account_surges(land, books, i, others, sign)


@bare_kernel
def _account_surges(land: Landscape, books: _Books, i: int, others: int, sign: float) -> None:
    """Add or take away the surges of a place's pairs with itself and with the first places."""
    ways, hubs, totals = land.ways, books.allocation[0], books.totals
    for j in range(max(others, i + 1)):
        for side in range(1 + (j != i)):
            o, d = (j, i) if side else (i, j)
            if land.surges[o, d] == 0:
                continue
            k, m, direct = hubs[o], hubs[d], ways.direct[0, o, d]
            unit = ways.collect[0, o, k] + ways.trunk[0, k, m] + ways.deliver[0, d, m]
            if not ways.plain:
                hours = ways.collect_hours[0, o, k] + ways.trunk_hours[0, k, m]
                if hours + ways.deliver_hours[0, d, m] > ways.limit:
                    is_stuck = ways.late_cost == np.inf and direct == np.inf
                    unit += 0.0 if is_stuck else ways.late_cost
                    totals[1, 0] += sign * is_stuck
            cost = land.surges[o, d] * min(unit, direct)
            band = 1 + int((_SURGE_BANDS - 1) * land.usual_surge / (land.usual_surge + cost))
            totals[0, band] += sign * cost
            totals[1, band] += sign


@bare_kernel
def _protection(totals: Floats, budget: float) -> float:
    """Return what the dearest surges cost, or a little less: the last band counts at its mean."""
    cost = 0.0
    for band in range(1, totals.shape[1]):
        if totals[1, band] >= budget:
            return float(cost + totals[0, band] * budget / totals[1, band])
        if totals[1, band]:
            cost, budget = cost + totals[0, band], budget - totals[1, band]
    return cost


@bare_kernel
def _score(
    land: Landscape, totals: Floats, loads: Floats, hubs: Ints, values: Floats
) -> tuple[float, float]:
    """Return the objective, and a measure in its units of how far hard limits are broken."""
    least, most, scales, references = land.mixing
    value, violation, left = 0.0, 0.0, 1.0
    for s in range(len(values)):
        cost = totals[0, s] + (_protection(totals, land.budget) if land.surges.size else 0.0)
        over = totals[1, s] * cost / land.allowed.shape[0] ** 2 + 1e-9 * totals[1, s]
        for hub in hubs[: len(hubs) if loads.shape[2] else 0]:
            excess = -land.capacities[hub]
            for band in range(loads.shape[2]):
                excess += loads[hub, s, band]
            for band in range(loads.shape[2] if excess > 0 else 0):
                amount = min(excess, loads[hub, s, band])
                rate = min(land.detours[band], land.overflow_cost)
                excess -= amount
                if rate < np.inf:
                    cost += amount * rate
                elif amount > 1e-11 * land.capacities[hub] + 1e-12:
                    over += amount * land.usual_cost
        values[s] = scales[s] * (cost - references[s])
        value += least[s] * values[s]
        violation += scales[s] * abs(over) / len(values)
        left -= least[s]
    for _ in range(len(values)):
        if left <= 1e-12:
            break
        worst = 0
        for s in range(len(values)):
            worst = s if values[s] > values[worst] else worst
        share = min(left, most[worst] - least[worst])
        value, left, values[worst] = value + share * values[worst], left - share, -np.inf
    return value, violation
