"""How much memory a path model takes, and how much it may."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from hubarc.errors import InputError
from hubarc.problem import Problem

# Peak bytes for each route with its rows, measured on AP25 and rounded up to allow for a tree.
BYTES_PER_ROUTE = {"scip": 10_000, "cp_sat": 6_000, "file": 2_000}
# A regret adds a coefficient for each route and scenario.
_BYTES_PER_COEFFICIENT = 200
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

_turns = threading.Condition()
_reserved: list[int] = []


def allowance() -> int:
    """Return half of the memory of this machine, or of this container."""
    total = int(psutil.virtual_memory().total)
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            total = min(total, int(Path(limit).read_text()))
    return total // 2


def needed(problem: Problem, routes: int, use: str) -> int:
    """Return the bytes that a model of so many routes takes in an engine, or to be written."""
    rows = len(problem.flows) if problem.goal == "regret" else 0
    return routes * (BYTES_PER_ROUTE[use] + rows * _BYTES_PER_COEFFICIENT)


def refuse_too_large(problem: Problem, routes: int, use: str, cure: str) -> None:
    """Refuse a model that would not fit."""
    if (size := needed(problem, routes, use)) > allowance():
        raise InputError(
            f"The model would have about {routes:,} routes and need {size / 1e9:,.1f} GB, and "
            f"{allowance() / 1e9:,.1f} GB, half of this machine's memory, is allowed. {cure}"
        )


@contextmanager
def reserved(size: int, should_stop: Callable[[], bool]) -> Iterator[None]:
    """Wait until a model fits beside those that other threads are solving, or should stop."""
    with _turns:
        while _reserved and sum(_reserved) + size > allowance() and not should_stop():
            _turns.wait(0.05)
        _reserved.append(size)
    try:
        yield
    finally:
        with _turns:
            _reserved.remove(size)
            _turns.notify_all()
