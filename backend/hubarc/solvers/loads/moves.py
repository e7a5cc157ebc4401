"""Ruin and recreate: take related parcels off their lanes, place them again, and keep it or not.

A move may take a vehicle from one lane and bar it from getting it back, and may lend one to
another lane, so that many small parcels can shift together where none would pay to go first.
"""

import math
from typing import Any

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import bare_kernel, inline_kernel
from hubarc.solvers.loads.placing import SPARE, place
from hubarc.solvers.loads.yard import (
    LEGS,
    NONE,
    TAKEN,
    Yard,
    carry,
    chance,
    flag,
    keep,
    pair_of,
    refit,
    settle,
    step_for,
    wide,
    withdraw,
)

MOST_TAKEN = 400
# A move needs this many free parcels.
RESERVE = 2 * MOST_TAKEN * SPARE


@bare_kernel
def build(yard: Yard, pairs: Ints, flows: Floats) -> bool:
    """Place these flows. Tell whether each had a route."""
    tally = yard.tally[0]
    for position in range(len(pairs)):
        tally.spent = 0.0
        if tally.free < RESERVE or not _place_all(yard, pairs[position], flows[position]):
            return False
        settle(yard, flag(True))
        keep(yard)
    return True


@bare_kernel
def anneal(yard: Yard, work: int, heat: float, blend: float, items: Floats, P: Floats) -> None:
    """Try moves for so much work. Each also pays `blend` times the rate for the room it uses."""
    tally = yard.tally[0]
    tally.work = 0
    while tally.work < work and tally.free >= RESERVE:
        tally.spent = tally.used = 0.0
        tally.thrift = P[0] + P[1] * chance(tally)
        tally.work += 50
        hope = _ruin(yard, P)
        allowed = -heat * math.log(1 - chance(tally))
        is_whole = _recreate(yard, items, allowed + hope, blend, P)
        if is_whole:
            settle(yard, flag(False))
        if is_whole and tally.spent + blend * tally.used < allowed:
            keep(yard)
        else:
            withdraw(yard, wide(0))
            for position in range(tally.taken):
                at = wide(yard.lists[TAKEN, position])
                yard.parcels[at].rides = 1
                carry(yard, at, wide(1))
            tally.taken = 0
        settle(yard, flag(True))


@bare_kernel
def _ruin(yard: Yard, P: Floats) -> float:
    """Take parcels off. Return what idle vehicles may yet be found to save."""
    tally, lanes, size = yard.tally[0], yard.lanes, yard.tally[0].size
    seed = _any_parcel(yard)
    if chance(tally) < P[2]:
        other = _any_parcel(yard)
        seed = other if yard.parcels[other].flow > yard.parcels[seed].flow else seed
        other = _any_parcel(yard)
        seed = other if yard.parcels[other].flow > yard.parcels[seed].flow else seed
    parcel = yard.parcels[seed]
    leg = int(chance(tally) * (parcel.stops + 1))
    start, end = wide(parcel.path[leg]), wide(parcel.path[leg + 1])
    at, pair = start * size + end, pair_of(tally, parcel)
    lane = lanes[at]
    vehicle = yard.stairs[lane.band, lane.tier, 0].room
    closes, opens = chance(tally) < P[3], chance(tally) < P[4]
    outward = leg == 0 if (leg == 0) != (leg == parcel.stops) else chance(tally) < 0.5
    _take(yard, seed)
    kept = 0.0
    if closes:
        kept = _step_below(yard, lane)
        _take_riders(yard, at, lane.load - kept)
        if tally.round_trips:
            _take_riders(yard, end * size + start, lanes[end * size + start].load - kept)
    else:
        _take_riders(yard, at, chance(tally) * P[5] * vehicle)
    lent = NONE
    if opens:
        hub = yard.hubs[int(chance(tally) * yard.onward.shape[2])].node
        other = yard.hubs[int(chance(tally) * yard.onward.shape[2])].node
        if chance(tally) < P[6]:
            lent = pair
        elif outward:
            near = lanes[start * size + hub].length + P[7] * lanes[hub * size + pair % size].length
            far = (
                lanes[start * size + other].length + P[7] * lanes[other * size + pair % size].length
            )
            lent = start * size + (hub if near < far else other)
        else:
            near = lanes[hub * size + end].length + P[7] * lanes[pair // size * size + hub].length
            far = (
                lanes[other * size + end].length + P[7] * lanes[pair // size * size + other].length
            )
            lent = (hub if near < far else other) * size + end
        if lent == at or not (lanes[lent].feeds or lanes[lent].direct):
            lent = NONE
    if chance(tally) < P[8]:
        _take_place(yard, pair // size if outward else pair % size, outward, chance(tally) ** P[9])
    for _ in range(int(chance(tally) * P[10])):
        # Make room on a lane that some parcel taken off could ride instead.
        parcel = yard.parcels[yard.lists[TAKEN, int(chance(tally) * tally.taken)]]
        hub = yard.hubs[int(chance(tally) * yard.onward.shape[2])].node
        node = wide(parcel.path[int(chance(tally) * (parcel.stops + 2))])
        beside = node * size + hub if chance(tally) < 0.5 else hub * size + node
        _take_riders(yard, beside, chance(tally) * P[11] * vehicle)
    hope = 0.0
    if chance(tally) < P[12]:
        settle(yard, flag(False))
    else:
        hope = P[13] * lane.rate * vehicle
    if closes:
        refit(yard, at, kept)
        lane.shut = chance(tally) < P[14]
    if lent != NONE:
        before = tally.spent
        more = vehicle * chance(tally) if chance(tally) < 0.5 else tally.crumb
        refit(yard, lent, lanes[lent].room + more)
        hope += P[15] * (tally.spent - before)
    return hope


@inline_kernel
def _any_parcel(yard: Yard) -> int:
    tally = yard.tally[0]
    while True:
        at = int(chance(tally) * tally.top)
        if yard.parcels[at].rides:
            return at


@bare_kernel
def _step_below(yard: Yard, lane: Any) -> float:
    """Return the room of a cheaper mix: the next below the lane's, or one further down."""
    vehicle = yard.stairs[lane.band, lane.tier, 0].room
    need = lane.room - vehicle * chance(yard.tally[0])
    room, _ = step_for(yard.stairs, lane, wide(lane.tier), need)
    if room >= lane.room:
        room, _ = step_for(yard.stairs, lane, wide(lane.tier), lane.room - vehicle)
    return room


@bare_kernel
def _take(yard: Yard, at: int) -> float:
    tally, parcel = yard.tally[0], yard.parcels[at]
    if not parcel.rides or tally.taken == MOST_TAKEN:
        return 0.0
    parcel.rides = 0
    yard.lists[TAKEN, tally.taken] = at
    tally.taken += 1
    carry(yard, at, wide(-1))
    return float(parcel.flow)


@bare_kernel
def _take_riders(yard: Yard, at: int, amount: float) -> None:
    """Take at least this much off a lane. The next move goes on from where this one ends."""
    tally, lane = yard.tally[0], yard.lanes[at]
    first = lane.riders
    while first != NONE and amount > 0 and tally.taken < MOST_TAKEN:
        amount -= _take(yard, lane.riders // LEGS)
        lane.riders = yard.links[lane.riders, 1]
        if lane.riders == first:
            break


@bare_kernel
def _take_place(yard: Yard, node: int, outward: bool, share: float) -> None:
    """Take off a share of the pairs that start at a place, or that end there."""
    tally = yard.tally[0]
    for other in range(tally.size):
        if chance(tally) < share:
            pair = node * tally.size + other if outward else other * tally.size + node
            at = wide(yard.lanes[pair].parcels)
            while at != NONE:
                _take(yard, at)
                at = wide(yard.parcels[at].sibling)


@bare_kernel
def _recreate(yard: Yard, items: Floats, most: float, blend: float, P: Floats) -> bool:
    """Place what was taken, mostly the largest first. Give up once it costs more than `most`."""
    tally, count = yard.tally[0], 0
    mode = chance(tally)
    for position in range(tally.taken):
        parcel = yard.parcels[yard.lists[TAKEN, position]]
        pair, at = pair_of(tally, parcel), count
        if parcel.sibling != NONE or yard.lanes[pair].parcels != yard.lists[TAKEN, position]:
            at = 0
            while at < count and items[at, 1] != pair:
                at += 1
        if at < count:
            items[at, 2] += parcel.flow
            continue
        key = chance(tally)
        if mode < P[16]:
            key = parcel.flow * (1 + key)
        elif mode < P[17]:
            key = -yard.lanes[pair].rate * (1 + 0.3 * key)
        while at > 0 and items[at - 1, 0] < key:
            for column in range(3):
                items[at, column] = items[at - 1, column]
            at -= 1
        items[at, 0], items[at, 1], items[at, 2] = key, pair, parcel.flow
        count += 1
    for at in range(count):
        if not _place_all(yard, int(items[at, 1]), items[at, 2]):
            return False
        if tally.spent + blend * tally.used > most:
            return False
    return True


@bare_kernel
def _place_all(yard: Yard, pair: int, flow: float) -> bool:
    """Place a flow's full loads, and then the rest."""
    tally, lane = yard.tally[0], yard.lanes[pair]
    vehicle = yard.stairs[lane.band, lane.tier, 0].room
    full = 0.0 if tally.whole_routes else math.floor(flow / vehicle) * vehicle
    if 0 < full < flow * (1 - 1e-9):
        return place(yard, pair, full) and place(yard, pair, flow - full)
    return place(yard, pair, flow)
