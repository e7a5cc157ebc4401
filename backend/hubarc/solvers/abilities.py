"""What a method can solve. Each method's module says so in its `ABILITIES`."""

from collections.abc import Callable
from dataclasses import dataclass

from hubarc.problem import Problem

PAPER = frozenset(
    {"hubs", "arcs", "alpha", "model", "collection", "distribution", "unit_cost", "self_flows"}
    | {"open", "closed", "open_arcs", "closed_arcs", "relative_regret", "credibility"}
    # A hub cost is part of the set-up cost, and hours alone change no route.
    | {"hub_cost", "speed", "hub_hours"}
)


@dataclass(frozen=True)
class Abilities:
    """A method that `proves` gives a bound, and solves the scenario optima of its own regrets.

    It obeys these `features`, as `Problem.features` names them, or with None all. `auto` passes
    over a method whose proof does not `fit` in memory.
    """

    proves: bool
    features: frozenset[str] | None = None
    fits: Callable[[Problem], bool] = lambda _: True

    def lacks(self, problem: Problem) -> list[str]:
        """Return the problem's features that the method would not obey."""
        return [] if self.features is None else sorted(problem.features - self.features)
