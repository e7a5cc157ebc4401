"""The stretches that a program lets freight ride: single legs, or whole routes that are in time."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from hubarc.problem.arrays import Flags, Ints
from hubarc.problem.loads import LoadProblem, Timing

Stretch = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True, eq=False)
class Columns:
    """A share of the pair `pairs[column]` rides along `paths[column]`, its nodes and then −1s.

    `tiers[column, leg]` is the slowest that will do there. A `late` one pays the late cost.
    """

    pairs: Ints
    paths: Ints
    tiers: Ints
    late: Flags


def every_way(problem: LoadProblem, most: int) -> Columns | None:
    """Return columns from which any allowed route can be made, or None if they exceed `most`."""
    pairs, promise = np.flatnonzero(problem.flows), problem.promise
    if len(pairs) > most:
        return None
    found: list[tuple[int, Stretch, bool]] = []
    onward = None
    if promise is not None:
        waits = np.full(len(problem), promise.hub_hours)
        onward = problem.onward(promise.base * promise.paces[-1], waits)
    for pair in pairs.tolist():
        origin, end = divmod(pair, len(problem))
        ways: list[Iterator[tuple[Stretch, bool]]] = []
        if promise is None or promise.late_cost is not None:
            is_late = promise is not None
            ways.append(((leg, (0,)), is_late and leg[0] == origin) for leg in _legs(problem, pair))
        if promise is not None and onward is not None:
            left = dict(zip(problem.hubs.tolist(), onward[:, end].tolist(), strict=True))
            ways.append((each, False) for each in _in_time(problem, promise, (origin,), end, left))
        for way in ways:
            for stretch, late in way:
                found.append((pair, stretch, late))
                if len(found) > most:
                    return None
    width = max((len(path) for _, (path, _), _ in found), default=2)
    paths, tiers = np.full((len(found), width), -1), np.zeros((len(found), width - 1), np.int64)
    for column, (_, (path, needs), _) in enumerate(found):
        paths[column, : len(path)], tiers[column, : len(needs)] = path, needs
    owners, late_flags = [pair for pair, _, _ in found], [late for _, _, late in found]
    return Columns(np.array(owners, np.int64), paths, tiers, np.array(late_flags, bool))


def _legs(problem: LoadProblem, pair: int) -> Iterator[tuple[int, int]]:
    origin, end = divmod(pair, len(problem))
    between = [hub for hub in problem.hubs.tolist() if hub not in (origin, end)]
    for leg in product([origin, *between], [*between, end]):
        if (problem.goes_direct if leg == (origin, end) else problem.feeds)[leg]:
            yield leg


def _in_time(
    problem: LoadProblem,
    promise: Timing,
    path: tuple[int, ...],
    end: int,
    left: dict[int, float],
    hours: float = 0.0,
) -> Iterator[Stretch]:
    """Yield each way to finish a path in time, with each slowest choice of tiers that does."""
    last, pace = path[-1], promise.paces[-1]
    is_open = (problem.feeds if len(path) > 1 else problem.goes_direct)[last, end]
    if is_open and hours + promise.base[last, end] * pace <= promise.limit:
        whole = (*path, end)
        legs = promise.base[whole[:-1], whole[1:]].tolist()
        allowed = promise.limit - promise.hub_hours * (len(path) - 1)
        yield from ((whole, tiers) for tiers in _slowest(legs, promise.paces.tolist(), allowed))
    for hub, rest in left.items():
        then = hours + promise.base[last, hub] * pace + promise.hub_hours
        is_new = hub not in path and hub != end
        if is_new and problem.feeds[last, hub] and then + rest <= promise.limit:
            yield from _in_time(problem, promise, (*path, hub), end, left, then)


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
