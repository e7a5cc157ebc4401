"""Finds the cheapest way to add freight to the plan as it stands, whole or split."""

from typing import Any

import numpy as np

from hubarc.solvers.kernels.jit import bare_kernel, inline_kernel
from hubarc.solvers.loads.yard import (
    FREE,
    MOST_STOPS,
    NONE,
    PLACED,
    SNUG,
    Yard,
    carry,
    chance,
    flag,
    overflow,
    release,
    step_for,
    wide,
    withdraw,
)

_MOST_FILLS = 4
# What one call of `place` may take of the free parcels.
SPARE = _MOST_FILLS + 3


@bare_kernel
def place(yard: Yard, pair: int, flow: float) -> bool:
    """Route some flow, in spare room first if that is cheaper. Tell whether it has a route."""
    tally, parcels = yard.tally[0], yard.parcels
    whole = _draft(yard, pair, flow, flag(True))
    cost = parcels[whole].flow
    if cost == np.inf:
        release(yard, whole)
        return False
    lane_room, hub_room = _rooms(yard, whole)
    is_tight = min(lane_room, hub_room) < flow
    if not tally.whole_routes and (is_tight or (parcels[whole].stops and chance(tally) < 0.3)):
        buys = hub_room < flow and chance(tally) < 0.5
        if _split(yard, pair, flow, cost, buys):
            release(yard, whole)
            return True
    _load(yard, whole, flow)
    return True


@bare_kernel
def _split(yard: Yard, pair: int, flow: float, rival: float, buys: bool) -> bool:
    """Fill the room in lanes, or if it `buys` that in hubs. Undo it unless it beats `rival`."""
    tally, parcels = yard.tally[0], yard.parcels
    mark, rest, spent = tally.placed, flow, 0.0
    for _ in range(_MOST_FILLS):
        crumb = min(tally.crumb, rest)
        part = _draft(yard, pair, crumb, buys)
        rate = parcels[part].flow / crumb
        if rate == np.inf or (not buys and rate * rest >= (rival - spent) * SNUG):
            release(yard, part)
            break
        lane_room, hub_room = _rooms(yard, part)
        share = min(rest, hub_room if buys else min(lane_room, hub_room))
        share = rest if share >= rest * (1 - 1e-12) else max(share, crumb)
        before = tally.spent
        _load(yard, part, share)
        spent += tally.spent - before if buys else rate * share
        rest -= share
        if rest <= 0:
            break
    if tally.placed == mark:
        return False
    if rest <= 0 and spent < rival:
        return True
    if rest > 0:
        last = _draft(yard, pair, rest, flag(True))
        if spent + parcels[last].flow < rival:
            _load(yard, last, rest)
            return True
        release(yard, last)
    withdraw(yard, mark)
    return False


@inline_kernel
def _load(yard: Yard, at: int, flow: float) -> None:
    tally = yard.tally[0]
    yard.parcels[at].flow = flow
    yard.lists[PLACED, tally.placed] = at
    tally.placed += 1
    carry(yard, at, wide(1))


@bare_kernel
def _rooms(yard: Yard, at: int) -> tuple[float, float]:
    """Return the least room on a route's lanes, and in its hubs."""
    tally, parcel, lane_room, hub_room = yard.tally[0], yard.parcels[at], np.inf, np.inf
    for leg in range(parcel.stops + 1):
        lane = yard.lanes[parcel.path[leg] * tally.size + parcel.path[leg + 1]]
        lane_room = min(lane_room, lane.room - lane.load)
        if leg == 1 or (leg > 1 and not tally.first_only):
            hub = yard.hubs[parcel.path[leg]]
            hub_room = min(hub_room, hub.capacity - hub.load)
    return lane_room, hub_room


@bare_kernel
def _draft(yard: Yard, pair: int, flow: float, buys: bool) -> int:
    """Write the cheapest route into a free parcel, with its cost in place of its flow."""
    tally = yard.tally[0]
    tally.free -= 1
    at = wide(yard.lists[FREE, tally.free])
    parcel, tiers = yard.parcels[at], len(yard.paces)
    parcel.flow, parcel.stops = np.inf, 0
    for attempt in range(tiers + (tally.late_cost < np.inf)):
        _route(yard, parcel, pair, flow, buys, attempt % tiers, attempt == tiers)
    return int(at)


@inline_kernel
def _leg(tally: Any, stairs: Any, lane: Any, flow: float, buys: bool, tier: int) -> float:
    cost = tally.thrift * lane.rate * flow
    if (lane.load + flow) * SNUG <= lane.room and tier <= lane.tier:
        return float(cost)
    if not buys or lane.shut:
        return np.inf
    _, price = step_for(
        stairs, lane, max(tier, lane.tier), max(lane.load + flow, lane.room), tally.squeeze
    )
    return float(cost + (1 - tally.thrift) * max(0.0, price * (1 + tally.round_trips) - lane.paid))


@bare_kernel
def _route(
    yard: Yard, best: Any, pair: int, flow: float, buys: bool, tier: int, late: bool
) -> None:
    """Dijkstra's search over the hubs, with one label each, which can still arrive in time."""
    tally, lanes, hubs, stairs = yard.tally[0], yard.lanes, yard.hubs, yard.stairs
    size, count, pace = tally.size, yard.onward.shape[2], yard.paces[tier]
    origin, destination = pair // size, pair % size
    fine, limit = (flow * tally.late_cost, np.inf) if late else (0.0, tally.limit)
    least, last, lane = best.flow - fine, NONE - 1, lanes[pair]
    if lane.direct and lane.hours * pace <= limit:
        cost = _leg(tally, stairs, lane, flow, buys, tier)
        if cost < least:
            least, last = cost, NONE
    least_exit = np.inf
    for position in range(count):
        node = hubs[position].node
        hub, lane = hubs[node], lanes[node * size + destination]
        hub.settled = node in (origin, destination)
        hub.cost = hub.exit = np.inf
        if lane.feeds and not hub.settled:
            hub.exit = _leg(tally, stairs, lane, flow, buys, tier)
            least_exit = min(least_exit, hub.exit)
    start, cost, hours, stops = origin, 0.0, 0.0, 0
    while cost + least_exit < least:
        tally.work += count
        nearest, lowest = NONE, np.inf
        for position in range(count):
            node = hubs[position].node
            hub, lane = hubs[node], lanes[start * size + node]
            if hub.settled:
                continue
            reach = cost + flow * hub.handling
            if lane.feeds and reach < min(hub.cost, least - least_exit) and stops < MOST_STOPS:
                then = hours + lane.hours * pace + tally.hub_hours
                if limit == np.inf or then + yard.onward[tier, destination, position] <= limit:
                    reach += _leg(tally, stairs, lane, flow, buys, tier)
                    if stops == 0 or not tally.first_only:
                        reach += tally.overflow_cost * overflow(hub, flow)
                    if reach < hub.cost:
                        hub.cost, hub.hours, hub.before, hub.stops = reach, then, start, stops + 1
            if hub.cost < lowest:
                nearest, lowest = node, hub.cost
        if nearest == NONE:
            break
        hub = hubs[nearest]
        hub.settled, start, cost, hours, stops = 1, nearest, hub.cost, hub.hours, hub.stops
        if (
            cost + hub.exit < least
            and hours + lanes[start * size + destination].hours * pace <= limit
        ):
            least, last = cost + hub.exit, start
    tally.work += count
    if last >= NONE:
        best.flow, best.tier, best.late = least + fine, tier, late
        best.stops = 0 if last == NONE else hubs[last].stops
        best.path[0], best.path[best.stops + 1] = origin, destination
        for stop in range(best.stops, 0, -1):
            best.path[stop], last = last, hubs[last].before
