"""Turns a solver's reports into a checkpoint: where it stands, its history and its best network."""

import math
import threading
import time

from hubarc.problem import Network, Plan
from hubarc.solvers.control import Progress
from hubarc.store.queue import Checkpoint
from hubarc.store.tables import Json

MAX_HISTORY = 200


class Tracker:
    """Goes on from an earlier attempt's checkpoint, if there is one. Safe across threads."""

    def __init__(self, earlier: Checkpoint | None) -> None:
        saved = earlier.progress if earlier else {}
        self.plan = saved_plan(earlier)
        self._history: list[Json] = list(saved.get("history", []))
        self._values: Json = {key: saved.get(key) for key in ("objective", "bound")}
        self._stage: Json = {"phase": "Loading the data", "done": None, "total": None}
        self._earlier_seconds: float = saved.get("seconds", 0.0)
        self._started: float | None = None
        self._lock = threading.Lock()

    def start_clock(self) -> None:
        """Mark the start of the solve, which comes after loading and compiling."""
        self._started = time.perf_counter()
        self.report(Progress(0.0, "Starting"))

    def report(self, progress: Progress) -> None:
        """Take a report. What it leaves out stays as it was."""
        with self._lock:
            self._stage = {"phase": progress.phase, "done": progress.done, "total": progress.total}
            self.plan = progress.plan or self.plan
            values = self._values | _finite(objective=progress.objective, bound=progress.bound)
            if values != self._values:
                self._values = values
                self._add_point()

    def finish(self, result: Json) -> None:
        """End the history on the result's own figures, where it has any."""
        with self._lock:
            self._stage = {"phase": "Finished", "done": None, "total": None}
            if "objective" in result:
                self._values = {key: result.get(key) for key in ("objective", "bound")}
                self._stage["gap"] = result.get("gap")
                self._add_point()

    def checkpoint(self) -> Checkpoint:
        """Return the present state as JSON values."""
        with self._lock:
            point, history, plan = self._point(), list(self._history), self.plan
            progress = {**point, "gap": _gap(**self._values), **self._stage, "history": history}
        return Checkpoint(progress, None if plan is None else list(map(Network.to_values, plan)))

    def _point(self) -> Json:
        elapsed = 0.0 if self._started is None else time.perf_counter() - self._started
        return {"seconds": round(self._earlier_seconds + elapsed, 4), **self._values}

    def _add_point(self) -> None:
        self._history.append(self._point())
        if len(self._history) > MAX_HISTORY:
            self._history = _thinned(self._history)


def saved_plan(checkpoint: Checkpoint | None) -> Plan | None:
    """Return a checkpoint's best network, if it has one."""
    if checkpoint is None or not checkpoint.plan:
        return None
    return tuple(Network.of(**each) for each in checkpoint.plan)


def _finite(**values: float | None) -> Json:
    return {
        key: float(value)
        for key, value in values.items()
        if value is not None and math.isfinite(value)
    }


def _gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return max(0.0, (objective - bound) / objective) if objective > 0 else 0.0


def _thinned(history: list[Json]) -> list[Json]:
    """Drop the quarter of the points that lie closest together on a logarithmic time axis."""

    def room(position: int) -> float:
        before, after = history[position - 1], history[position + 1]
        span: float = (after["seconds"] + 0.01) / (before["seconds"] + 0.01) - 1
        # A new network is rarer, and says more, than a new bound.
        return span * (10 if history[position]["objective"] != before["objective"] else 1)

    # Never two neighbours at once, which would leave a hole.
    dropped = set(sorted(range(1, len(history) - 1, 2), key=room)[: MAX_HISTORY // 4])
    return [point for position, point in enumerate(history) if position not in dropped]
