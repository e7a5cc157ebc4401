"""The stretches that a program lets freight ride: single legs, or whole routes that are in time."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Flags, Ints
from hubarc.problem.loads import LoadProblem, Timing

Stretch = tuple[tuple[int, ...], tuple[int, ...]]


class Columns(NamedTuple):
    """Some of `goods[column]` rides along `paths[column]`: its nodes, and then −1s.

    Goods are a pair's number, or for all that an origin sends, that of the origin with itself.
    A column that `delivers` ends at the destination. `tiers[column, leg]` is the slowest that will
    do there, and a `late` column pays the late cost.
    """

    goods: Ints
    delivers: Flags
    paths: Ints
    tiers: Ints
    late: Flags


def every_way(
    problem: LoadProblem, most: int, lanes: Flags | None = None, pools: bool = False
) -> Columns | None:
    """Return columns that make up any allowed route on these lanes, or None if over `most`.

    If it `pools` each origin's freight, the program is smaller and its relaxation weaker.
    """
    promise, parts = problem.promise, []
    if np.count_nonzero(problem.flows) * (1 + len(problem.hubs)) > 2 * most:
        return None
    feeds, direct = (
        each & (True if lanes is None else lanes) for each in (problem.feeds, problem.goes_direct)
    )
    if promise is None or promise.late_cost is not None:
        parts.append(_legs(problem, feeds, direct, pools and not problem.whole_routes))
    if promise is not None:
        parts.append(_routes(problem, promise, feeds, direct, most + 1))
    if sum(len(each.goods) for each in parts) > most:
        return None
    width = max(each.paths.shape[1] for each in parts)
    for at, each in enumerate(parts):
        more = (0, 0), (0, width - each.paths.shape[1])
        paths, tiers = np.pad(each.paths, more, constant_values=-1), np.pad(each.tiers, more)
        parts[at] = each._replace(paths=paths, tiers=tiers)
    return Columns(*map(np.concatenate, zip(*parts, strict=True)))


def _legs(problem: LoadProblem, feeds: Flags, direct: Flags, pools: bool) -> Columns:
    """Return single legs. Where there is a promise, what rides them is taken to be late."""
    size, hubs, pairs = len(problem), problem.hubs, np.flatnonzero(problem.flows)
    own = pairs // size * (size + 1) if pools else pairs

    def starts_of(goods: Ints) -> tuple[Ints, Flags]:
        origins, ends = goods[:, None] // size, goods[:, None] % size
        starts = np.hstack([origins, np.broadcast_to(hubs, (len(goods), len(hubs)))])
        return starts, np.hstack([origins >= 0, (hubs != origins) & (hubs != ends)])

    starts, is_open = starts_of(pairs)
    is_open[:, 0] = direct.ravel()[pairs]
    is_open[:, 1:] &= feeds[hubs, pairs[:, None] % size]
    pair, start = np.nonzero(is_open)
    last = np.column_stack([own[pair], starts[pair, start], pairs[pair] % size])

    goods = np.unique(own)
    starts, is_open = starts_of(goods)
    is_open = is_open[:, :, None] & is_open[:, None, 1:] & feeds[starts[:, :, None], hubs]
    which, start, hub = np.nonzero(is_open)
    legs = np.vstack([last, np.column_stack([goods[which], starts[which, start], hubs[hub]])])
    delivers, tiers = np.arange(len(legs)) < len(last), np.zeros((len(legs), 1), np.int64)
    return Columns(
        legs[:, 0], delivers, legs[:, 1:], tiers, delivers & (problem.promise is not None)
    )


def _routes(
    problem: LoadProblem, promise: Timing, feeds: Flags, direct: Flags, most: int
) -> Columns:
    size, hubs = len(problem), problem.hubs.tolist()
    onward = problem.onward(promise.base * promise.paces[-1], np.full(size, promise.hub_hours))
    left = [dict(zip(hubs, hours, strict=True)) for hours in onward.T.tolist()]
    every = (
        stretch
        for origin, end in np.argwhere(problem.flows).tolist()
        for stretch in _in_time(feeds, direct, promise, (origin,), end, left[end])
    )
    found = list(islice(every, most))
    width = max((len(path) for path, _ in found), default=2)
    paths, tiers = np.full((len(found), width), -1), np.zeros((len(found), width - 1), np.int64)
    for column, (path, needs) in enumerate(found):
        paths[column, : len(path)], tiers[column, : len(needs)] = path, needs
    goods = np.array([path[0] * size + path[-1] for path, _ in found], np.int64)
    return Columns(goods, goods >= 0, paths, tiers, goods < 0)


def _in_time(
    feeds: Flags,
    direct: Flags,
    promise: Timing,
    path: tuple[int, ...],
    end: int,
    left: dict[int, float],
    hours: float = 0.0,
) -> Iterator[Stretch]:
    """Yield each way to finish a path in time, with each slowest choice of tiers that does."""
    last, pace = path[-1], promise.paces[-1]
    is_open = (feeds if len(path) > 1 else direct)[last, end]
    if is_open and hours + promise.base[last, end] * pace <= promise.limit:
        whole = (*path, end)
        legs = promise.base[whole[:-1], whole[1:]].tolist()
        allowed = promise.limit - promise.hub_hours * (len(path) - 1)
        yield from ((whole, tiers) for tiers in _slowest(legs, promise.paces.tolist(), allowed))
    for hub, rest in left.items():
        then = hours + promise.base[last, hub] * pace + promise.hub_hours
        is_new = hub not in path and hub != end
        if is_new and feeds[last, hub] and then + rest <= promise.limit:
            yield from _in_time(feeds, direct, promise, (*path, hub), end, left, then)


def _slowest(legs: list[float], paces: list[float], allowed: float) -> Iterator[tuple[int, ...]]:
    """Yield tiers that fit these legs in the hours allowed, the slowest such among them."""
    if not legs:
        yield ()
        return
    for tier, pace in enumerate(paces):
        left = allowed - legs[0] * pace
        if sum(legs[1:]) * paces[-1] <= left * (1 + 1e-14):
            yield from ((tier, *rest) for rest in _slowest(legs[1:], paces, left))
            if sum(legs[1:]) * paces[0] <= left:
                return
