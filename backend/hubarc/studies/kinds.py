"""The kinds of run, by the names that requests give them."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel

from hubarc.choices import Method
from hubarc.errors import InputError
from hubarc.problem import Instance, Parameters
from hubarc.solvers.control import Control
from hubarc.studies import calibration, comparison, outages, roadmap, stress, sweeps, today, why_not
from hubarc.studies.records import parse
from hubarc.studies.trucks.work import TrucksWork
from hubarc.studies.work import SolveWork, Work

KINDS: dict[str, type[Work[Any]]] = {
    "evaluate": today.EvaluateWork,
    "compare": comparison.CompareWork,
    "sweep": sweeps.SweepWork,
    "why-not": why_not.WhyNotWork,
    "roadmap": roadmap.RoadmapWork,
    "stress": stress.StressWork,
    "outages": outages.OutagesWork,
    "calibrate": calibration.CalibrateWork,
    "trucks": TrucksWork,
}
ALL_KINDS: dict[str, type[Work[Any]]] = {"solve": SolveWork, **KINDS}
if TYPE_CHECKING:
    StudyKind = str
    Kind = str
else:
    StudyKind, Kind = Literal[tuple(KINDS)], Literal[tuple(ALL_KINDS)]


def work_of(
    kind: str,
    instance: Instance,
    parameters: Parameters,
    method: Method,
    control: Control | None,
    study: BaseModel | dict[str, Any] | None,
    scenario_regrets: bool | None = None,
) -> Work[Any]:
    """Return a run's work, with its options checked and their defaults filled in."""
    if kind not in ALL_KINDS:
        raise InputError(f"There is no study {kind!r}. Use one of: {', '.join(KINDS)}.")
    work = ALL_KINDS[kind]
    options = parse(work.options, study or {}, f"The options of the {kind} study")
    return work(instance, parameters, method, control or Control(), options, scenario_regrets)


def run_study(*task: Any) -> Any:
    """Run the arguments of `work_of`, and return the result as JSON values."""
    return work_of(*task).run().to_dict()
