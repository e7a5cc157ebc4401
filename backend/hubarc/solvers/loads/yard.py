"""The search's state, and the kernels that put freight on lanes and take it off.

A parcel is some of a pair's flow on one route. Lanes and pairs are numbered `start · size + end`.
During a move only loads change. The lists of parcels by lane and by pair follow if it is kept.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hubarc.solvers.kernels.jit import bare_kernel, inline_kernel

MOST_STOPS = 8
LEGS = MOST_STOPS + 1
NONE = -1
# Less than the pricer's grace, so that what fits here fits there.
SNUG = 1 - 1e-10
# Numba would compile a kernel anew for each constant, and each width of integer, that it is given.
wide: Any = np.int64
flag: Any = np.bool_

# `room` and `paid` are for the vehicles that the lane has, which on round trips serve both ways.
# `riders` heads its list of legs, and `parcels` the list of the pair with the same ends.
LANE = np.dtype(
    [(name, "f8") for name in ("load", "room", "paid", "rate", "length", "hours")]
    + [(name, "i4") for name in ("riders", "parcels")]
    + [(name, "i1") for name in ("band", "tier", "feeds", "direct", "shut", "touched")],
    align=True,
)
PARCEL = np.dtype(
    [("flow", "f8"), ("sibling", "i4"), ("path", "i2", LEGS + 1)]
    + [(name, "i1") for name in ("stops", "tier", "late", "rides")],
    align=True,
)
# From `cost` on, the fields are the route finder's labels.
HUB = np.dtype(
    [(name, "f8") for name in ("handling", "capacity", "load", "cost", "exit", "hours")]
    + [(name, "i8") for name in ("node", "before", "stops", "settled")]
)
# `spent` is the change in cost since the move began, and `used` that in load times rate.
# A route pays the share `thrift` of the rate for room that is there already. A `crumb` is
# the least room worth filling, and `squeeze` prices an overload, as `step_for` says.
TALLY = np.dtype(
    [(name, "f8") for name in ("spent", "used", "thrift", "squeeze", "crumb")]
    + [(name, "f8") for name in ("hub_hours", "limit", "late_cost", "overflow_cost")]
    + [(name, "i8") for name in ("size", "round_trips", "whole_routes", "first_only")]
    + [(name, "i8") for name in ("touched", "taken", "placed", "free", "top", "work")]
    + [("random", "u8")]
)


class Yard(NamedTuple):
    """`asks[lane, tier]` counts the legs that need that tier, and `links[leg]` chains them.

    `onward[tier, node, hub]` has the fewest hours from a hub to a node. `lists` holds the lanes
    that a move has touched, the parcels that it took off and placed, and the free parcels.
    """

    tally: Any
    lanes: Any
    parcels: Any
    hubs: Any
    stairs: Any
    asks: Any
    links: Any
    paces: Any
    onward: Any
    lists: Any


TOUCHED, TAKEN, PLACED, FREE = range(4)


@inline_kernel
def chance(tally: Any) -> float:
    """Draw from [0, 1)."""
    tally.random = tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(tally.random >> np.uint64(11)) * 2.0**-53


@inline_kernel
def reverse(tally: Any, lane: int) -> int:
    """Return the lane that runs the other way."""
    return int(lane % tally.size * tally.size + lane // tally.size)


@bare_kernel
def step_for(stairs: Any, lane: Any, tier: int, need: float, squeeze: float) -> tuple[float, float]:
    """Return the room and the one-way cost of the vehicles that a lane takes for a need.

    Or it overloads the next smaller mix, at `squeeze` times its rate, if that costs less.
    """
    if need <= 0:
        return 0.0, 0.0
    band, need = lane.band, need * SNUG
    main, at = stairs[band, tier, 0], 1
    more = max(0, math.ceil((need - stairs[band, tier, stairs.shape[2] - 1].room) / main.room))
    while at + 1 < stairs.shape[2] and stairs[band, tier, at].room + more * main.room < need:
        at += 1
    step = stairs[band, tier, at]
    cost = step.trip + more * main.trip + (step.distance + more * main.distance) * lane.length
    room = step.room + more * main.room
    if squeeze < np.inf and (at > 1 or more):
        step, more = stairs[band, tier, max(1, at - 1)], more - (at == 1)
        less = step.trip + more * main.trip + (step.distance + more * main.distance) * lane.length
        less += squeeze * lane.rate * max(0.0, need - step.room - more * main.room)
        if less < cost:
            return need / SNUG, less
    return room, cost


@bare_kernel
def refit(yard: Yard, at: int, least: float) -> None:
    """Give a lane the vehicles for its load, or for `least` if that is more."""
    tally, lanes = yard.tally[0], yard.lanes
    back = reverse(tally, at) if tally.round_trips else at
    lane, other, tier = lanes[at], lanes[back], yard.asks.shape[1] - 1
    while tier > 0 and yard.asks[at, tier] + yard.asks[back, tier] == 0:
        tier -= 1
    room, cost = step_for(yard.stairs, lane, tier, max(lane.load, other.load, least), tally.squeeze)
    cost *= 1 + tally.round_trips
    tally.spent += cost - lane.paid
    lane.room, lane.paid, lane.tier = room, cost, tier
    other.room, other.paid, other.tier = room, cost, tier
    if not lane.touched:
        lane.touched = 1
        yard.lists[TOUCHED, tally.touched] = at
        tally.touched += 1


@bare_kernel
def carry(yard: Yard, at: int, sign: int) -> None:
    """Put a parcel on its lanes, with more vehicles where it needs them, or with −1 take it off."""
    tally, parcel = yard.tally[0], yard.parcels[at]
    flow = sign * parcel.flow
    for leg in range(parcel.stops + 1):
        number = parcel.path[leg] * tally.size + parcel.path[leg + 1]
        lane = yard.lanes[number]
        yard.asks[number, parcel.tier] += sign
        riders = 0
        for tier in range(yard.asks.shape[1]):
            riders += yard.asks[number, tier]
        lane.load = max(lane.load + flow, 1e-300) if riders else 0.0
        tally.used += flow * lane.rate
        if sign > 0 and (lane.load * SNUG > lane.room or parcel.tier > lane.tier):
            refit(yard, number, 0.0)
        elif not lane.touched:
            lane.touched = 1
            yard.lists[TOUCHED, tally.touched] = number
            tally.touched += 1
        if leg:
            hub = yard.hubs[parcel.path[leg]]
            tally.spent += flow * hub.handling
            if leg == 1 or not tally.first_only:
                tally.spent += tally.overflow_cost * overflow(hub, flow)
                hub.load += flow
    if parcel.late:
        tally.spent += flow * tally.late_cost


@inline_kernel
def overflow(hub: Any, flow: float) -> float:
    """Return how much more is above a hub's capacity once this flow is added."""
    after, before = (hub.load + flow) * SNUG - hub.capacity, hub.load * SNUG - hub.capacity
    return float(max(after, 0.0) - max(before, 0.0))


@bare_kernel
def settle(yard: Yard, is_final: bool) -> None:
    """Give every lane that the move has touched just the vehicles that it needs."""
    tally = yard.tally[0]
    for position in range(tally.touched):
        at = yard.lists[TOUCHED, position]
        refit(yard, at, 0.0)
        if is_final:
            yard.lanes[at].touched = yard.lanes[at].shut = 0
    if is_final:
        tally.touched = 0


@bare_kernel
def keep(yard: Yard) -> None:
    """Make the move last. A parcel joins any of its pair that has the same route."""
    tally, parcels = yard.tally[0], yard.parcels
    for position in range(tally.taken):
        _enlist(yard, yard.lists[TAKEN, position], False)
        release(yard, yard.lists[TAKEN, position])
    for position in range(tally.placed):
        at = yard.lists[PLACED, position]
        new = parcels[at]
        twin = yard.lanes[pair_of(tally, new)].parcels
        while twin != NONE:
            old = parcels[twin]
            is_same = old.stops == new.stops and old.tier == new.tier and old.late == new.late
            for stop in range(1, new.stops + 1):
                is_same = is_same and old.path[stop] == new.path[stop]
            if is_same:
                break
            twin = old.sibling
        if twin == NONE:
            _enlist(yard, at, True)
        else:
            parcels[twin].flow += new.flow
            for leg in range(new.stops + 1):
                yard.asks[new.path[leg] * tally.size + new.path[leg + 1], new.tier] -= 1
            release(yard, at)
    tally.taken = tally.placed = 0


@bare_kernel
def withdraw(yard: Yard, count: int) -> None:
    """Take off again the parcels that the move has placed, after the first `count`."""
    tally = yard.tally[0]
    while tally.placed > count:
        tally.placed -= 1
        carry(yard, yard.lists[PLACED, tally.placed], wide(-1))
        release(yard, yard.lists[PLACED, tally.placed])


@inline_kernel
def pair_of(tally: Any, parcel: Any) -> int:
    """Return the number of a parcel's pair."""
    return int(parcel.path[0] * tally.size + parcel.path[parcel.stops + 1])


@inline_kernel
def release(yard: Yard, at: int) -> None:
    """Free a parcel's slot."""
    tally = yard.tally[0]
    yard.lists[FREE, tally.free] = at
    tally.free += 1


@bare_kernel
def _enlist(yard: Yard, at: int, joins: bool) -> None:
    tally, parcels, links = yard.tally[0], yard.parcels, yard.links
    parcel = parcels[at]
    pair = yard.lanes[pair_of(tally, parcel)]
    parcel.rides = joins
    if joins:
        parcel.sibling, pair.parcels = pair.parcels, at
        tally.top = max(tally.top, at + 1)
    elif pair.parcels == at:
        pair.parcels = parcel.sibling
    else:
        elder = pair.parcels
        while parcels[elder].sibling != at:
            elder = parcels[elder].sibling
        parcels[elder].sibling = parcel.sibling
    # A lane's legs form a ring, so that a move can start anywhere in it.
    for leg in range(parcel.stops + 1):
        lane, own = (
            yard.lanes[parcel.path[leg] * tally.size + parcel.path[leg + 1]],
            at * LEGS + leg,
        )
        if not joins:
            before, after = links[own, 0], links[own, 1]
            links[before, 1], links[after, 0] = after, before
            lane.riders = NONE if after == own else after
        elif lane.riders == NONE:
            links[own, 0] = links[own, 1] = lane.riders = own
        else:
            before, after = links[lane.riders, 0], lane.riders
            links[own, 0], links[own, 1] = before, after
            links[before, 1] = links[after, 0] = own
