"""What routes and pages ask for by annotation, and the loaders behind those."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from fastapi import Depends, Query, Request

from hubarc.errors import InputError
from hubarc.jobs.request import RunRequest
from hubarc.jobs.service import Jobs
from hubarc.problem import Instance, Parameters
from hubarc.reports.names import plainly_named
from hubarc.reports.record import Record
from hubarc.settings import Settings
from hubarc.solvers.control import Progress
from hubarc.store.database import Database
from hubarc.store.errors import ConflictError
from hubarc.store.instances import load_instance
from hubarc.store.records import Window
from hubarc.store.runs import StoredRun, read_run
from hubarc.store.tables import RunRow
from hubarc.studies.baseline import Baseline
from hubarc.studies.kinds import ALL_KINDS


# These are coroutines only so that FastAPI does not hand each to a thread.
async def _settings(request: Request) -> Any:
    return request.app.state.settings


async def _database(request: Request) -> Any:
    return request.app.state.database


async def _jobs(request: Request) -> Any:
    return request.app.state.jobs


async def _window(
    search: Annotated[
        str,
        Query(max_length=200, pattern=r"^[^\x00]*$", description="Words of the name, or an id."),
    ] = "",
    limit: Annotated[int, Query(ge=1, le=200)] = 50,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> Window:
    return Window(search, limit, offset)


SettingsDep = Annotated[Settings, Depends(_settings)]
DatabaseDep = Annotated[Database, Depends(_database)]
JobsDep = Annotated[Jobs, Depends(_jobs)]
WindowDep = Annotated[Window, Depends(_window)]


@dataclass(frozen=True)
class LoadedRun:
    """A run as Python objects. Its instance is loaded only when asked for."""

    database: Database
    stored: StoredRun

    @property
    def row(self) -> RunRow:
        """The id, name, kind, state, error and times."""
        return self.stored.row

    @cached_property
    def request(self) -> RunRequest:
        """What was asked, with the defaults filled in."""
        return RunRequest.model_validate(self.row.request)

    @cached_property
    def parameters(self) -> Parameters:
        """The problem's parameters."""
        return self.request.parameters()

    @cached_property
    def instance(self) -> Instance:
        """The instance, with the run's scenario set."""
        return load_instance(self.database, self.row.instance_id, self.row.scenario_set_id)

    @cached_property
    def history(self) -> list[Progress]:
        """The objective and the bound over time."""
        points = (self.stored.progress or {}).get("history", [])
        return [Progress(phase="", **point) for point in points]

    @cached_property
    def result(self) -> Any:
        """A `Result`, or the study's own result. Raises `ConflictError` if there is none."""
        if self.stored.result is None:
            raise ConflictError(f"The run {self.row.name!r} has no result: it is {self.row.state}.")
        return plainly_named(ALL_KINDS[self.row.kind].result.from_dict(self.stored.result))

    @cached_property
    def baseline(self) -> Baseline | None:
        """The network that its savings are measured against."""
        return Baseline.model_validate(self.row.baseline) if self.row.baseline else None

    @cached_property
    def record(self) -> Record:
        """The inputs and the result. Raises `ConflictError` while it has no result."""
        asked = self.request
        steering = (asked.method, asked.seed, asked.time_limit, asked.options())
        more = (asked.study or {}, self.history, self.row.name, asked.scenario_regrets)
        case = (self.instance, self.parameters, self.result, asked.kind)
        return Record(*case, *steering, *more, asked.fleet(), self.baseline)

    def beside(self, run_id: str) -> "LoadedRun":
        """Return another run of the same instance."""
        other = load_run(self.database, run_id)
        if other.row.instance_id != self.row.instance_id:
            raise InputError(
                f"The runs {self.row.name!r} and {other.row.name!r} belong to different instances. "
                "Compare two runs of one instance."
            )
        return other


def load_run(database: DatabaseDep, run_id: str) -> LoadedRun:
    """Return a run, or raise `NotFoundError`."""
    return LoadedRun(database, read_run(database, run_id))


def _instance(
    database: DatabaseDep, instance_id: str, scenario_set_id: str | None = None
) -> Instance:
    return load_instance(database, instance_id, scenario_set_id)


# An id that narrows a list.
IdFilter = Annotated[str | None, Query(pattern=r"^[0-9a-f]{1,32}$")]
# For a path with {run_id}.
RunDep = Annotated[LoadedRun, Depends(load_run)]
# For a path with {instance_id}. It has scenarios only if the query names a `scenario_set_id`.
InstanceDep = Annotated[Instance, Depends(_instance)]
