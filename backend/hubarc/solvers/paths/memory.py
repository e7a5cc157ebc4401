"""How much memory a path model takes, and how much it may."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from hubarc.errors import InputError
from hubarc.problem import Problem
from hubarc.solvers.paths.routes import Size, has_cost_rows, layers_of

# Peak bytes for each route with its rows, measured on AP25 and rounded up to allow for a tree.
BYTES_PER_ROUTE = {"scip": 10_000, "cp_sat": 6_000, "file": 2_000}
# A route has two more coefficients for each later arc. For each scenario that it serves, it has one
# in a cost row, and about two with capacities.
_BYTES_PER_COEFFICIENT = 200
# The table of cost rows, with its copies, has a cell for each other scenario too.
_BYTES_PER_CELL = 32
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

_turns = threading.Condition()
_reserved: list[float] = []


def allowance() -> int:
    """Return half of the memory of this machine, or of this container."""
    total = int(psutil.virtual_memory().total)
    for limit in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            total = min(total, int(Path(limit).read_text()))
    return total // 2


def needed(problem: Problem, size: Size, use: str) -> float:
    """Return the bytes that a model of this size takes in an engine, or to be written."""
    served, is_rowed = len(problem.flows) / len(layers_of(problem)), has_cost_rows(problem)
    rows = is_rowed + (problem.surges is not None) + 2 * (problem.pricer.capacities is not None)
    each = BYTES_PER_ROUTE[use] + served * rows * _BYTES_PER_COEFFICIENT
    each += is_rowed * (len(problem.flows) - served) * _BYTES_PER_CELL
    return size.routes * each + 2 * size.later_arcs * _BYTES_PER_COEFFICIENT


def refuse_too_large(problem: Problem, size: Size, use: str, cure: str) -> None:
    """Refuse a model that would not fit."""
    if math.isinf(size.routes):
        raise InputError(f"The model would have too many possible routes to list. {cure}")
    if (taken := needed(problem, size, use)) > allowance():
        raise InputError(
            f"The model would have about {size.routes:,.0f} routes and need {taken / 1e9:,.1f} GB, "
            f"and {allowance() / 1e9:,.1f} GB, half of this machine's memory, is allowed. {cure}"
        )


@contextmanager
def reserved(size: float, should_stop: Callable[[], bool]) -> Iterator[None]:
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
