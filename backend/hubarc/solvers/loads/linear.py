"""Builds a mixed-integer program from arrays, and runs HiGHS on it without being held up by it."""

import math
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.control import Control
from hubarc.solvers.solution import METHOD_TOLERANCE

_POLL_SECONDS = 0.01
# HiGHS gets this share of the time, since it hands over a heuristic's find only when that ends.
_OWN_SHARE = 0.95
_SOUND = ("kOptimal", "kTimeLimit", "kInterrupt", "kHighsInterrupt")
# Where no proof is wanted, these leave the time to its heuristics.
_HASTY = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Linear:
    """Variables lie between `lows` and `highs`, and the sum of their `costs` is to be least."""

    def __init__(self) -> None:
        self.costs, self.lows, self.highs = np.zeros(0), np.zeros(0), np.zeros(0)
        self._is_whole: Flags = np.zeros(0, bool)
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._ends: list[tuple[Floats, Floats]] = []

    def add(self, costs: Floats, highs: Floats | float, is_whole: bool) -> Ints:
        """Add variables from 0 up, and return their numbers in the shape of their costs."""
        first = len(self.costs)
        self.costs, self.lows = np.append(self.costs, costs), np.append(self.lows, 0 * costs)
        self.highs = np.append(self.highs, np.broadcast_to(highs, costs.shape))
        self._is_whole = np.append(self._is_whole, np.full(costs.size, is_whole))
        return np.arange(first, first + costs.size).reshape(costs.shape)

    def require(self, low: Any, high: Any, *terms: tuple[Any, Any, Any]) -> None:
        """Add rows between two ends. A term has rows from 0, variables and their weights."""
        first = sum(len(each) for each, _ in self._ends)
        low, high = np.broadcast_arrays(np.array(low, float), np.array(high, float))
        self._ends.append((low, high))
        for term in terms:
            rows, variables, weights = (each.ravel() for each in np.broadcast_arrays(*term))
            self._entries.append((rows + first, variables, weights.astype(float)))

    def solve(
        self,
        control: Control,
        unit: float,
        start: tuple[Ints, Floats] | None,
        on_bound: Callable[[float], None] | None,
    ) -> Floats | None:
        """Return the best values found. HiGHS counts costs in this `unit`, and completes a `start`.

        Its heuristics heed no interruption for seconds on end. So it runs in a thread of its own,
        which is left to end by itself when the control says to stop.
        """
        highs = self._loaded(unit, control, {} if on_bound else _HASTY)
        if highs is None or control.should_stop():
            return None
        found, is_left, tell = list[Floats](), threading.Event(), on_bound or (lambda _: None)

        def watch(event: Any) -> None:
            if is_left.is_set():
                event.interrupt()
            elif math.isfinite(event.data_out.mip_dual_bound):
                tell(event.data_out.mip_dual_bound * unit)

        highs.cbMipInterrupt += watch
        highs.cbMipImprovingSolution += lambda e: found.append(np.array(e.data_out.mip_solution))
        if start is not None:
            highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        thread = threading.Thread(target=highs.run, name="highs")
        try:
            thread.start()
            while thread.is_alive() and not control.should_stop():
                thread.join(_POLL_SECONDS)
        finally:
            is_left.set()
        if not thread.is_alive():
            status, info = highs.getModelStatus().name, highs.getInfo()
            if status == "kInfeasible" and start is None:
                tell(math.inf)
            elif status in _SOUND and math.isfinite(info.mip_dual_bound):
                tell(info.mip_dual_bound * unit)
            if info.primal_solution_status == highspy.kSolutionStatusFeasible:
                found.append(np.array(highs.getSolution().col_value))
        return found[-1] if found else None

    def _loaded(self, unit: float, control: Control, more: dict[str, Any]) -> Any:
        """Return None if HiGHS refuses the weights, as beyond its range."""
        rows, variables, weights = map(np.concatenate, zip(*self._entries, strict=True))
        low, high = map(np.concatenate, zip(*self._ends, strict=True))
        count = len(self.costs)
        cells, cell_of = np.unique(rows * count + variables, return_inverse=True)
        highs = highspy.Highs()
        options = {
            "output_flag": False,
            "mip_rel_gap": METHOD_TOLERANCE / 2,
            "mip_abs_gap": 0.0,
            "mip_feasibility_tolerance": 1e-8,
            "small_matrix_value": 1e-12,
            "time_limit": min(_OWN_SHARE * control.remaining(), 1e9),
            "random_seed": control.seed,
        }
        for name, value in (options | more).items():
            highs.setOptionValue(name, value)
        every = np.arange(count, dtype=np.int32)
        highs.addVars(count, self.lows, self.highs)
        highs.changeColsCost(count, every, self.costs / unit)
        highs.changeColsIntegrality(count, every, self._is_whole.astype(np.uint8))
        starts = np.searchsorted(cells // count, np.arange(len(low))).astype(np.int32)
        entries = (cells % count).astype(np.int32), np.bincount(cell_of, weights)
        status = highs.addRows(len(low), low, high, len(cells), starts, *entries)
        return None if status.name == "kError" else highs
