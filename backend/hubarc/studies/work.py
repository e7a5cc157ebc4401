"""What a kind of run declares, for the service, the command and Python alike."""

from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel

from hubarc.choices import Compiled, Method
from hubarc.errors import InputError
from hubarc.formatting import GOAL_NAMES, counted
from hubarc.problem import Instance, Parameters
from hubarc.problem.cautions import cautions
from hubarc.problem.risk import refuse_single_outages
from hubarc.solvers.control import Control
from hubarc.solving import run
from hubarc.solving.result import Result
from hubarc.studies.records import Options

Study = TypeVar("Study", bound=BaseModel)


@dataclass(frozen=True)
class Work(Generic[Study]):
    """One run's work. Each kind of run is a subclass.

    `options` and `result` are the types of its `study` and of what `run` returns.
    `form` is the address of its form under an instance's, and `unread` the settings that it is
    given but has no use for. If it `is_shared`, other workers `assist`.
    """

    instance: Instance
    parameters: Parameters
    method: Method
    control: Control
    study: Study
    scenario_regrets: bool | None = None

    title: ClassVar[str]
    options: ClassVar[type[BaseModel]] = Options
    result: ClassVar[Any] = Result
    form: ClassVar[str] = ""
    unread: ClassVar[tuple[str, ...]] = ()
    is_shared: ClassVar[bool] = True
    needs_scenarios: ClassVar[bool] = False
    has_networks: ClassVar[bool] = True
    has_one_size: ClassVar[bool] = True

    @classmethod
    def name(cls, asked: Parameters, title: str = "") -> str:
        """Return the name of a run that was given none."""
        counts = {"hub": asked.hubs, "trunk line": asked.arcs}
        given = [counted(count, noun) for noun, count in counts.items() if count is not None]
        given += [f"discount factor {asked.alpha:g}"] * (asked.arcs is not None)
        title = title or cls.title
        return f"{title}: {', '.join(given)}" if given and cls.has_one_size else title

    def methods(self) -> tuple[Compiled, ...]:
        """Return the methods to load before the clock starts. `exact` finds scenario optima."""
        return (self.method,) if self.instance.scenarios is None else (self.method, "exact")

    def check(self) -> None:
        """Raise the `InputError` that `run` would, without the work."""
        run.check(self.instance, self.parameters, self.method, self.control.options)

    def cautions(self) -> list[str]:
        """Return what to tell the planner before work that has passed its `check`."""
        return cautions(self.instance, self.parameters)

    def run(self) -> Any:
        """Do the work, and return a `result`."""
        raise NotImplementedError

    def assist(self) -> None:
        """Do, into `control.ledger`, the parts of another worker's run that nobody holds."""

    def salvage(self) -> Any:
        """Make a result, if any, from the ledger of a control that has stopped. Call no solver."""


def check_regrets(instance: Instance, parameters: Parameters) -> None:
    """Refuse to solve each scenario alone, where one of them cannot be."""
    try:
        refuse_single_outages(instance, parameters)
    except InputError as error:
        raise InputError(f"{error} Or do not measure regrets.") from None


class SolveWork(Work[Options]):
    """The best network for one model."""

    title = "Best network"

    @classmethod
    def name(cls, asked: Parameters, title: str = "") -> str:
        return super().name(asked, GOAL_NAMES[asked.model])

    def check(self) -> None:
        super().check()
        if run.wants_optima(self.parameters, self.scenario_regrets):
            check_regrets(self.instance, self.parameters)

    def run(self) -> Result:
        task = (self.instance, self.parameters, self.method, self.control)
        return run.solve_instance(*task, scenario_regrets=self.scenario_regrets)

    def assist(self) -> None:
        run.assist(self.instance, self.parameters, self.method, self.control)
