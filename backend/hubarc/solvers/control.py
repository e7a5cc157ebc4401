"""How a caller steers a method: time, stopping, progress, seed and settings."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from hubarc.choices import Stopped
from hubarc.problem import Plan
from hubarc.problem.checks import check_count, check_number
from hubarc.problem.scenarios import check_seed
from hubarc.solvers.options import MethodOptions


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. `objective` and `bound` are the whole run's, and None until known.

    `phase` is a few words for the planner. `done` and `total` count its parts, where it has any.
    `plan` is the best so far: give it to `Control.start` to resume.
    """

    seconds: float
    phase: str
    objective: float | None = None
    bound: float | None = None
    plan: Plan | None = None
    done: int | None = None
    total: int | None = None


class Ledger(Protocol):
    """Finished parts of runs, by a digest of their inputs, shared between runs and workers.

    It is called from several threads.
    """

    def get(self, key: str) -> dict[str, Any] | None:
        """Return a finished part, if there is one."""

    def claim(self, key: str) -> bool:
        """Take on a part. False means that it is finished or someone alive is working on it."""

    def release(self, key: str, value: dict[str, Any] | None) -> None:
        """End a claim, and keep the JSON value if there is one."""


def core_count() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Control:
    """The clock starts on creation. `stop` and `on_progress` must be quick and thread-safe.

    A `primer` is what `exact.prime` found out about a problem with other flows.
    """

    time_limit: float | None = None
    seed: int = 0
    stop: Callable[[], bool] | None = None
    on_progress: Callable[[Progress], None] | None = None
    start: Plan | None = None
    threads: int = field(default_factory=core_count)
    options: MethodOptions = field(default_factory=MethodOptions)
    ledger: Ledger | None = None
    started: float = field(default_factory=time.perf_counter)
    primer: Any = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            check_number(self.time_limit, "The time limit")
        check_seed(self.seed)
        check_count(self.threads, "The number of threads", 1, 4096)

    def elapsed(self) -> float:
        """Return the seconds since the start."""
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        """Return the seconds left, which are infinite without a limit."""
        return math.inf if self.time_limit is None else max(0.0, self.time_limit - self.elapsed())

    def cancelled(self) -> bool:
        """Tell whether the caller has asked to stop."""
        return self.stop is not None and self.stop()

    def should_stop(self) -> bool:
        """Tell whether to return the best network now."""
        return self.remaining() <= 0 or self.cancelled()

    def stop_reason(self) -> Stopped | None:
        """Tell why work must end now, if it must."""
        if self.cancelled():
            return "cancelled"
        return "time_limit" if self.remaining() <= 0 else None

    def part(self, share: float = 1.0, **changes: Any) -> "Control":
        """Return a silent control, with a new clock and no start, for a share of the time left."""
        limit = None if self.time_limit is None else self.remaining() * min(1.0, share)
        fresh: dict[str, Any] = {"time_limit": limit, "on_progress": None, "start": None}
        fresh["primer"] = None
        return replace(self, started=time.perf_counter(), **fresh | changes)

    def report(
        self,
        phase: str,
        objective: float | None = None,
        bound: float | None = None,
        plan: Plan | None = None,
        done: int | None = None,
        total: int | None = None,
    ) -> None:
        """Tell the caller where the solve stands."""
        if self.on_progress is not None:
            self.on_progress(Progress(self.elapsed(), phase, objective, bound, plan, done, total))
