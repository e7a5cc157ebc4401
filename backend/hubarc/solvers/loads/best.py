"""The best plan and bound so far."""

import math
import threading
from dataclasses import dataclass, replace

from hubarc.choices import Stopped
from hubarc.problem.loading import Loading
from hubarc.solvers.control import Control
from hubarc.solvers.solution import PROOF_TOLERANCE

PLANNING = "Planning the loads"


@dataclass(frozen=True)
class Planned:
    """The best plan found, which may break a hard capacity, and a bound on those that do not.

    An infinite bound proves that they all do.
    """

    loading: Loading | None
    bound: float
    stopped: Stopped | None = None

    @property
    def cost(self) -> float:
        """What the plan costs, or infinity if it is not allowed."""
        return math.inf if self.loading is None or self.loading.violation else self.loading.cost

    @property
    def is_proven(self) -> bool:
        """Whether the bound has met the cost."""
        return self.bound >= self.cost * (1 - PROOF_TOLERANCE)


class Best:
    """Keeps and reports the best plan and bound. Safe across threads."""

    def __init__(self, control: Control, floor: float) -> None:
        self.control, self.found = control, Planned(None, floor)
        self._lock = threading.Lock()

    def offer(self, loading: Loading | None) -> None:
        """Keep a plan if it is better."""
        if loading is not None:
            rank = loading.rank
            with self._lock:
                if self.found.loading is None or rank < self.found.loading.rank:
                    self._become(replace(self.found, loading=loading))

    def prove(self, value: float) -> None:
        """Keep a bound if it is higher."""
        with self._lock:
            if value > self.found.bound:
                self._become(replace(self.found, bound=value))

    def is_over(self) -> bool:
        """Tell whether there is a proof, or the work is cancelled."""
        return self.found.is_proven or self.control.cancelled()

    def _become(self, found: Planned) -> None:
        self.found = found
        if found.cost < math.inf:
            self.control.report(PLANNING, found.cost, min(found.bound, found.cost))
