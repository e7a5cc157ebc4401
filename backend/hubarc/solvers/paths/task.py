"""What passes between a method and the child process in which its solver runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from hubarc.problem import Plan, Problem
from hubarc.solvers.paths.routes import Scope

Engine = Literal["scip", "cp_sat"]


@dataclass(frozen=True, eq=False)
class Task:
    """Close the gap to `tolerance`. No plan is wanted above `ceiling`, and `hint` is one below it.

    `magnitude` is the size of the costs involved, which the engine scales its numbers by.
    With an infinite ceiling any plan will do, and the only bound is infinity, where there is none.
    The plans that are already `priced` are left out, and a bound is for the others.
    """

    engine: Engine
    problem: Problem
    scope: Scope
    hint: Plan | None
    ceiling: float
    magnitude: float
    tolerance: float
    seed: int
    priced: tuple[Plan, ...] = ()


@dataclass(frozen=True)
class News:
    """A plan that the solver found, not yet checked or priced, or a bound over the task's scope."""

    plan: Plan | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Finished:
    """The last message about a task."""

    failure: str | None = None


Send = Callable[[News], None]
