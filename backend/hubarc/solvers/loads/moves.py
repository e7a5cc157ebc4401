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

_WORK_A_MOVE = 50
# How often a move takes a vehicle from a lane, lends one, and takes off some of a place's pairs.
_CLOSES, _LENDS, _EMPTIES = 0.5, 0.5, 0.4
# How often it bars that lane from growing again, and keeps the vehicles that it has left idle.
_SHUTS, _IDLES = 0.7, 0.8
_MOST_BESIDE = 6


@bare_kernel
def build(yard: Yard, pairs: Ints, flows: Floats) -> bool:
    """Place these flows. Tell whether each had a route."""
    tally = yard.tally[0]
    for position in range(len(pairs)):
        if tally.free < RESERVE or not _place_all(yard, pairs[position], flows[position]):
            return False
        settle(yard, flag(True))
        keep(yard)
    return True


@bare_kernel
def reprice(yard: Yard, squeeze: float) -> None:
    """Change what an overload costs."""
    tally = yard.tally[0]
    tally.squeeze = squeeze
    for at in range(len(yard.lanes)):
        if yard.lanes[at].load:
            refit(yard, at, 0.0)
    settle(yard, flag(True))


@bare_kernel
def anneal(yard: Yard, work: int, heat: float, blend: float, items: Floats) -> None:
    """Try moves for so much work. Each also pays `blend` times the rate for the room it uses."""
    tally = yard.tally[0]
    tally.work = 0
    while tally.work < work and tally.free >= RESERVE:
        tally.spent = tally.used = 0.0
        tally.thrift = 0.1 + 0.5 * chance(tally)
        tally.work += _WORK_A_MOVE
        hope = _ruin(yard)
        allowed = -heat * math.log(1 - chance(tally))
        is_whole = _recreate(yard, items, allowed + hope, blend)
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
def _ruin(yard: Yard) -> float:
    """Take parcels off. Return what idle vehicles may yet be found to save."""
    tally, lanes, size = yard.tally[0], yard.lanes, yard.tally[0].size
    seed = _any_parcel(yard, 3 if chance(tally) < 0.5 else 1)
    parcel = yard.parcels[seed]
    leg = int(chance(tally) * (parcel.stops + 1))
    start, end = wide(parcel.path[leg]), wide(parcel.path[leg + 1])
    at, pair = start * size + end, pair_of(tally, parcel)
    lane, closes = lanes[at], chance(tally) < _CLOSES
    vehicle = yard.stairs[lane.band, lane.tier, 0].room
    outward = leg == 0 if (leg == 0) != (leg == parcel.stops) else chance(tally) < 0.5
    kept = _step_below(yard, lane) if closes else lane.load - chance(tally) * vehicle / 2
    _take(yard, seed)
    _take_riders(yard, at, lane.load - kept)
    if closes and tally.round_trips:
        _take_riders(yard, end * size + start, lanes[end * size + start].load - kept)
    if chance(tally) < _EMPTIES:
        _take_place(yard, pair // size if outward else pair % size, outward, chance(tally))
    for _ in range(int(chance(tally) * (_MOST_BESIDE + 1))):
        # Make room on a lane that some parcel taken off could ride instead.
        parcel = yard.parcels[yard.lists[TAKEN, int(chance(tally) * tally.taken)]]
        hub, node = _any_hub(yard), wide(parcel.path[int(chance(tally) * (parcel.stops + 2))])
        beside = node * size + hub if chance(tally) < 0.5 else hub * size + node
        _take_riders(yard, beside, chance(tally) * 0.4 * vehicle)
    hope = lane.rate * vehicle / 2
    if chance(tally) > _IDLES:
        hope = 0.0
        settle(yard, flag(False))
    if closes:
        refit(yard, at, kept)
        lane.shut = chance(tally) < _SHUTS
    if chance(tally) < _LENDS:
        lent = _alternative(yard, pair, start if outward else end, outward)
        if lent != at and (lanes[lent].feeds or lanes[lent].direct):
            more = vehicle * chance(tally) if chance(tally) < 0.5 else tally.crumb
            refit(yard, lent, lanes[lent].room + more)
    return float(hope)


@bare_kernel
def _alternative(yard: Yard, pair: int, node: int, outward: bool) -> int:
    """Return a pair's direct lane, or the likelier of two between a node of its route and a hub."""
    size, lanes, chosen, least = yard.tally[0].size, yard.lanes, pair, math.inf
    for _ in range(0 if chance(yard.tally[0]) < 0.2 else 2):
        hub = _any_hub(yard)
        own = node * size + hub if outward else hub * size + node
        rest = hub * size + pair % size if outward else pair // size * size + hub
        if lanes[own].length + lanes[rest].length / 2 < least:
            chosen, least = own, lanes[own].length + lanes[rest].length / 2
    return chosen


@inline_kernel
def _any_hub(yard: Yard) -> int:
    return int(yard.hubs[int(chance(yard.tally[0]) * yard.onward.shape[2])].node)


@bare_kernel
def _any_parcel(yard: Yard, draws: int) -> int:
    """Return the largest of so many parcels drawn at random."""
    tally, chosen = yard.tally[0], NONE
    while draws:
        at = int(chance(tally) * tally.top)
        if yard.parcels[at].rides:
            draws -= 1
            if chosen == NONE or yard.parcels[at].flow > yard.parcels[chosen].flow:
                chosen = at
    return chosen


@bare_kernel
def _step_below(yard: Yard, lane: Any) -> float:
    """Return the room of a cheaper mix: the next below the lane's, or one further down."""
    vehicle = yard.stairs[lane.band, lane.tier, 0].room
    need = lane.room - vehicle * chance(yard.tally[0])
    room, _ = step_for(yard.stairs, lane, wide(lane.tier), need, math.inf)
    if room >= lane.room:
        room, _ = step_for(yard.stairs, lane, wide(lane.tier), lane.room - vehicle, math.inf)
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
def _recreate(yard: Yard, items: Floats, most: float, blend: float) -> bool:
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
        if mode < 0.8:
            key = parcel.flow * (1 + key)
        elif mode < 0.9:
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
