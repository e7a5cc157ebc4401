"""Keeps `exact` from doing the work that a test wants of `mip`."""

import math
from dataclasses import replace

from hubarc.solvers.paths import driver


def watch_the_sliver(monkeypatch):
    """`exact` settles the last digits for `mip`, and must not put right more than those."""
    close_sliver = driver._close_sliver

    def watched(problem, control, incumbent):
        before = incumbent.solution()
        close_sliver(problem, control, incumbent)
        if before.objective < math.inf:
            slack = 1e-6 * problem.total_cost(before.objective)
            assert before.objective - incumbent.objective <= slack

    monkeypatch.setattr(driver, "_close_sliver", watched)


def withhold_the_bound(monkeypatch):
    """The root's bound would prove most small cases, and leave the reduced model untried."""
    reduced = driver.reduced

    def without_bound(problem, control):
        solution, scope = reduced(problem, replace(control, on_progress=None))
        return replace(solution, bound=None), scope

    monkeypatch.setattr(driver, "reduced", without_bound)
