"""The keywords of the Python functions. Each class inherits the settings from `Parameters`.

So a new setting is a keyword of every function, for `help` and for type checkers alike.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from inspect import Parameter, signature
from typing import Any, Literal, ParamSpec, TypeVar

from hubarc.choices import Method, Model
from hubarc.problem import Instance, Parameters, Vehicle
from hubarc.solvers.control import Progress
from hubarc.solvers.options import MethodOptions
from hubarc.solving.result import Result
from hubarc.studies.trucks.results import LoadPlan

Keywords = ParamSpec("Keywords")
Given = TypeVar("Given")
Outcome = TypeVar("Outcome")


def taking(
    keywords: Callable[Keywords, Given], without: Iterable[str] = ()
) -> Callable[[Callable[[Given], Outcome]], Callable[Keywords, Outcome]]:
    """Give a function of one dataclass that class's arguments. After `alpha` they need names."""
    declared = signature(keywords).parameters
    named = list(declared)[list(declared).index("alpha") + 1 :]
    arguments = [
        each.replace(kind=Parameter.KEYWORD_ONLY) if name in named else each
        for name, each in declared.items()
        if name not in without
    ]

    def lend(function: Callable[[Given], Outcome]) -> Callable[Keywords, Outcome]:
        public = signature(function).replace(parameters=arguments)

        @wraps(function)
        def gather(*args: Keywords.args, **kwargs: Keywords.kwargs) -> Outcome:
            try:
                typed = frozenset(public.bind(*args, **kwargs).arguments)
            except TypeError as error:
                raise TypeError(f"{function.__name__}() {error}") from None
            given = keywords(*args, **kwargs)
            object.__setattr__(given, "typed", typed)
            return function(given)

        gather.__signature__ = public  # type: ignore[attr-defined]
        gather.__annotations__ = {each.name: each.annotation for each in arguments}
        gather.__annotations__["return"] = public.return_annotation
        return gather

    return lend


# A dataclass lists the fields of its last base first, so these come before the settings.
@dataclass(frozen=True)
class _Instance:
    instance: Instance | Mapping[str, Any]


@dataclass(frozen=True)
class _Node(_Instance):
    node: str


@dataclass(frozen=True)
class _Values(_Instance):
    over: str
    values: Iterable[float]


@dataclass(frozen=True)
class _Networks(_Instance):
    networks: Mapping[str, Result | Mapping[str, Any]]


@dataclass(frozen=True)
class _Network(_Instance):
    network: Result | Mapping[str, Any]


@dataclass(frozen=True)
class _Today(_Instance):
    today: Result | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Run(Parameters, _Instance):
    """What every function takes. `Parameters` keeps ids in tuples, but takes any sequence."""

    open: Sequence[str] = ()  # type: ignore[assignment]
    closed: Sequence[str] = ()  # type: ignore[assignment]
    open_arcs: Sequence[Sequence[str]] = ()  # type: ignore[assignment]
    closed_arcs: Sequence[Sequence[str]] = ()  # type: ignore[assignment]
    ties: Sequence[Sequence[str]] | Mapping[str, str] = ()  # type: ignore[assignment]
    vehicles: Sequence[Vehicle | Mapping[str, Any]] = ()
    periods: float = 1
    round_trips: bool = False
    no_direct: bool = False
    time_limit: float | None = None
    seed: int = 0
    threads: int | None = None
    stop: Callable[[], bool] | None = None
    on_progress: Callable[[Progress], None] | None = None
    # The arguments that the call gave. Vehicles never replace a factor that is among them.
    typed: frozenset[str] = field(default=frozenset(), init=False)

    def __post_init__(self) -> None:
        """Leave the checks to the `Parameters` that are made from these."""


@dataclass(frozen=True, kw_only=True)
class Solving(Run):
    """What the functions take that choose a network."""

    method: Method = "auto"
    options: MethodOptions | None = None


@dataclass(frozen=True, kw_only=True)
class Solve(Solving):
    scenario_regrets: bool | None = None


@dataclass(frozen=True)
class Evaluate(Run):
    hubs: Iterable[str] = field()  # type: ignore[assignment]
    arcs: Iterable[Sequence[str]] = ()  # type: ignore[assignment]
    allocation: Literal["multiple", "single"] | Mapping[str, str] = "multiple"  # type: ignore[assignment]
    max_hubs: int | None = None
    scenario_regrets: bool = False


@dataclass(frozen=True)
class Compare(Solving):
    model: Model = field(default="regret", init=False)
    draws: int | None = None
    hold_out: bool = True


@dataclass(frozen=True)
class WhyNot(Solving, _Node):
    pass


@dataclass(frozen=True)
class Roadmap(Solving, _Today):
    most_changes: int = 5


@dataclass(frozen=True)
class Sweep(Solving, _Values):
    alpha: float | None = None  # type: ignore[assignment]
    scenario_regrets: bool = True


@dataclass(frozen=True)
class Stress(Run, _Networks):
    hubs: int | None = field(default=None, init=False)
    arcs: int | None = field(default=None, init=False)
    draws: int = 1_000
    sampling: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Outages(Run, _Network):
    hubs: int | None = field(default=None, init=False)
    arcs: int | None = field(default=None, init=False)


@dataclass(frozen=True)
class Trucks(Run):
    hubs: Iterable[str] | int | None = None  # type: ignore[assignment]
    network: Result | LoadPlan | Mapping[str, Any] | None = None
    today: Result | LoadPlan | Mapping[str, Any] | Iterable[str] | None = None
    whole_routes: bool = False
    scenarios: bool = True
