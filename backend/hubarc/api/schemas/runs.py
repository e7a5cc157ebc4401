"""Runs."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Field

from hubarc.jobs.request import RunRequest
from hubarc.jobs.service import Jobs
from hubarc.solving.result import Result
from hubarc.store import records
from hubarc.store.database import Database
from hubarc.store.runs import StoredRun, runs_ahead
from hubarc.store.tables import InstanceRow, Json, RunRow, RunState, ScenarioSetRow
from hubarc.studies.baseline import Baseline
from hubarc.studies.kinds import Kind


class Point(BaseModel):
    """The best objective and the bound at one moment. Each is null until it is known."""

    seconds: float
    objective: float | None
    bound: float | None


class RunProgress(Point):
    """Where a run stands. `done` and `total` count the parts of its `phase`, if it has any."""

    phase: str
    gap: float | None
    done: int | None
    total: int | None
    history: list[Point] = Field(description="At most 200 points, from the first to the latest.")


class Waiting(BaseModel):
    """Why a run is still queued."""

    runs_ahead: int
    workers_alive: int
    message: str


class RunSummary(BaseModel):
    """The main figures of a solved or priced network."""

    status: Literal["optimal", "feasible"]
    objective: float
    objective_low: float
    gap: float | None
    seconds: float
    hubs: list[str]
    relative_regret: bool
    late_flow: float = 0.0
    overflow: float = 0.0
    stranded_flow: float = 0.0
    cost: float | None = None


class RunItem(BaseModel):
    """A run as lists show it. Posting its `request` again repeats it."""

    id: str
    name: str
    kind: Kind
    state: RunState
    cancel_requested: bool
    attempts: int
    error: str | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    instance_id: str
    instance_name: str
    scenario_set_id: str | None
    scenario_set_name: str | None
    request: RunRequest
    summary: RunSummary | None
    is_today: Annotated[bool, BeforeValidator(bool)] = Field(
        description="Whether its network is today's, which new runs take as their baseline."
    )
    baseline: Baseline | None = Field(description="What its savings are measured against.")


class RunPublic(RunItem):
    """A run with its progress and result. A cancelled run has its best network, if it had one."""

    waiting: Waiting | None = Field(description="Null unless the run is queued.")
    progress: RunProgress | None
    # A result is passed on as it was stored. `Result` is named for the sake of OpenAPI.
    result: Annotated[dict[str, Any] | Result, Field(union_mode="left_to_right")] | None = Field(
        description="A `Result` for the kinds solve and evaluate, or else the study's own."
    )


class Cautioned(BaseModel):
    notes: list[str] = Field([], description="Where the settings may not do what is meant.")


class RunChecked(Cautioned, RunRequest):
    """A request with its defaults filled in, and `notes` if there are any. It can be posted."""


class RunCreated(Cautioned, RunPublic):
    """A run that has just been asked for."""


_COLUMNS = RunItem.model_fields.keys() - {"instance_name", "scenario_set_name"}


def run_items(database: Database, rows: Sequence[RunRow]) -> list[RunItem]:
    """Describe runs for a list."""
    instances = records.names(database, InstanceRow, {row.instance_id for row in rows})
    sets = records.names(database, ScenarioSetRow, {row.scenario_set_id for row in rows})
    return [
        RunItem(
            **_columns(row),
            instance_name=instances.get(row.instance_id, ""),
            scenario_set_name=sets.get(row.scenario_set_id),
        )
        for row in rows
    ]


def public_run(database: Database, jobs: Jobs, run: StoredRun) -> RunPublic:
    """Describe a run in full."""
    waiting = _waiting(database, jobs, run.row) if run.row.state == "queued" else None
    beside = {key: value for key, value in vars(run).items() if key != "row"}
    return RunPublic(**_columns(run.row), **beside, waiting=waiting)


def _columns(row: RunRow) -> Json:
    return {key: getattr(row, key) for key in _COLUMNS}


def _waiting(database: Database, jobs: Jobs, row: RunRow) -> Waiting:
    states, ahead = [worker.state for worker in jobs.workers()], runs_ahead(database, row)
    if not states:
        message = "No worker is alive. The run is kept, and starts as soon as one is."
    elif set(states) <= {"starting", "compiling"} and "compiling" in states:
        message = "The solver is being compiled for this machine. This happens once."
    elif ahead:
        message = f"Waiting behind {ahead:,} other run{'s' * (ahead != 1)}."
    else:
        message = "Next in line."
    return Waiting(runs_ahead=ahead, workers_alive=len(states), message=message)
