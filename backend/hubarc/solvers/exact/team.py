"""Lets the threads that wait for a large root share its blocks."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

import numpy as np

from hubarc.solvers.exact.state import Iterate, Routes

Span = tuple[int, int]
Outcome = TypeVar("Outcome")

# A thread's part must have this many blocks times candidates, to be worth waking it for.
LEAST_CELLS = 10_000


class Team:
    """Works on ranges of blocks side by side. Its threads end when it is dropped."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._pool = ThreadPoolExecutor(max(1, size - 1))

    def spans(self, first: int, last: int, iterate: Iterate | None = None) -> list[Span]:
        """Split a range of blocks evenly, or by the work that they are in an iterate."""
        work = np.arange(first, last + 1)
        if iterate is not None:
            work = work + (iterate.link_starts + iterate.cell_starts)[first : last + 1]
        cuts = np.searchsorted(work, np.linspace(work[0], work[-1], self.size + 1))
        return list(pairwise((first + cuts).tolist()))

    def run(self, task: Callable[[int, int, int], Outcome], spans: Sequence[Span]) -> list[Outcome]:
        """Call `task(number, first, last)` on each span."""
        others = [self._pool.submit(task, at, *span) for at, span in enumerate(spans) if at]
        return [task(0, *spans[0]), *(other.result() for other in others)]

    def fill(
        self,
        select: Callable[[Iterate, Routes, int, int], bool],
        spans: Sequence[Span],
        new: Iterate,
        routes: Routes,
    ) -> bool:
        """Have each span selected into its own part of the arrays, then close the gaps."""
        hub_count, room = len(routes.hub_masses), len(new.link_keys) // len(spans)

        def task(number: int, first: int, last: int) -> tuple[Iterate, Routes] | None:
            cells = slice(first * hub_count, last * hub_count)
            links = slice(number * room, (number + 1) * room)
            own = Iterate(
                new.prices, np.zeros_like(new.cell_starts), new.cell_hubs[cells], new.tolls[cells],
                new.cell_draws[cells], np.zeros_like(new.link_starts), new.link_keys[links],
                new.link_draws[links],
            )  # fmt: skip
            paths = Routes(
                routes.caps, routes.cell_costs[cells], routes.links[links],
                routes.link_costs[links], np.zeros_like(routes.hub_masses),
                np.zeros_like(routes.arc_masses), routes.spent,
            )  # fmt: skip
            return (own, paths) if select(own, paths, first, last) else None

        for (first, last), part in zip(spans, self.run(task, spans), strict=True):
            if part is None:
                return False
            routes.hub_masses[:] += part[1].hub_masses
            routes.arc_masses[:] += part[1].arc_masses
            for whole, own in zip(_columns(new, routes), _columns(*part), strict=True):
                start, count = whole[0][first], own[0][last]
                whole[0][first : last + 1] = start + own[0][first : last + 1]
                for target, source in zip(whole[1:] if first else [], own[1:], strict=False):
                    target[start : start + count] = source[:count]
        return True


def _columns(iterate: Iterate, routes: Routes) -> list[list[np.ndarray]]:
    """Return the cells' starts and arrays, then the links'."""
    return [
        [
            iterate.cell_starts,
            iterate.cell_hubs,
            iterate.tolls,
            iterate.cell_draws,
            routes.cell_costs,
        ],
        [
            iterate.link_starts,
            iterate.link_keys,
            iterate.link_draws,
            routes.links,
            routes.link_costs,
        ],
    ]
