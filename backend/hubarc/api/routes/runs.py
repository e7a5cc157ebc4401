"""Runs."""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Request, Response

from hubarc.api.deps import DatabaseDep, IdFilter, JobsDep, SettingsDep, WindowDep
from hubarc.api.errors import documented
from hubarc.api.labels import HEADER, worded_for
from hubarc.api.large import JsonRoute
from hubarc.api.polling import briefly
from hubarc.api.schemas.common import Page, Rename
from hubarc.api.schemas.runs import (
    RunChecked,
    RunCreated,
    RunItem,
    RunPublic,
    public_run,
    run_items,
)
from hubarc.jobs.request import RunRequest
from hubarc.jobs.submission import cautions_for, checked
from hubarc.store import records, runs
from hubarc.store.records import Deletion
from hubarc.store.tables import RunRow, RunState
from hubarc.studies.kinds import Kind

router = APIRouter(prefix="/runs", tags=["runs"], route_class=JsonRoute)

IdempotencyKey = Annotated[
    str | None,
    Header(
        min_length=1,
        max_length=255,
        pattern=r"^[ -~]+$",
        description="A request repeated with the same key returns the run that it first made.",
    ),
]
AsToday = Annotated[
    bool | None,
    Query(description="For the kind evaluate: make it today's network. Default: if there is none."),
]


@router.post("", status_code=202, responses=documented({429: "The queue is full."}))
def create_run(
    given: RunRequest,
    request: Request,
    response: Response,
    database: DatabaseDep,
    jobs: JobsDep,
    idempotency_key: IdempotencyKey = None,
    today: AsToday = None,
) -> RunCreated:
    """Check a run and queue it. Poll it until it is done, failed or cancelled."""
    # The pages make up names of their own, whereas a program keeps the name that it gives.
    numbered = HEADER in request.headers
    run_id = jobs.submit(given, idempotency_key, numbered=numbered, as_today=today).id
    response.headers["Location"] = f"{request.url.path}/{run_id}"
    run = _read(run_id, database, jobs)
    return RunCreated(**dict(run), notes=cautions_for(database, run.request, given))


@router.post("/check", response_model_exclude_unset=True)
def check_run(
    given: RunRequest, asking: Request, database: DatabaseDep, settings: SettingsDep
) -> RunChecked:
    """Refuse what `POST /runs` would, or return the request with its defaults. Queue nothing."""
    request = checked(database, settings, given)
    notes = [worded_for(asking, note) for note in cautions_for(database, request, given)]
    return RunChecked.model_validate(dict(request) | ({"notes": notes} if notes else {}))


@router.get("")
async def list_runs(
    database: DatabaseDep,
    window: WindowDep,
    instance_id: IdFilter = None,
    scenario_set_id: IdFilter = None,
    state: RunState | None = None,
    kind: Kind | None = None,
) -> Page[RunItem]:
    """List runs, newest first. `search` also looks at the instance's name."""
    owners = {"instance_id": instance_id, "scenario_set_id": scenario_set_id}

    def page() -> Page[RunItem]:
        found = records.listing(database, RunRow, window, **owners, state=state, kind=kind)
        return Page[RunItem].of(run_items(database, found.rows), found.total, window)

    return await briefly(page)


@router.get("/{run_id}")
async def read_run(run_id: str, database: DatabaseDep, jobs: JobsDep) -> RunPublic:
    """Return a run with its request, progress and result."""
    return await briefly(lambda: _read(run_id, database, jobs))


@router.post("/{run_id}/cancel")
def cancel_run(run_id: str, database: DatabaseDep, jobs: JobsDep) -> RunPublic:
    """Stop a run within 2 seconds, keeping its best network. A finished run stays as it is."""
    jobs.cancel(run_id)
    return _read(run_id, database, jobs)


@router.patch("/{run_id}")
def rename_run(run_id: str, change: Rename, database: DatabaseDep, jobs: JobsDep) -> RunPublic:
    """Rename a run."""
    records.rename(database, RunRow, run_id, change.name)
    return _read(run_id, database, jobs)


@router.get("/{run_id}/deletion")
def preview_run_deletion(run_id: str, database: DatabaseDep) -> Deletion:
    """Count what deleting the run would remove."""
    return records.deletion(database, RunRow, run_id)


@router.delete("/{run_id}", status_code=204)
def delete_run(run_id: str, database: DatabaseDep) -> None:
    """Delete a run, and stop it if it is unfinished."""
    records.remove(database, RunRow, run_id)


def _read(run_id: str, database: DatabaseDep, jobs: JobsDep) -> RunPublic:
    return public_run(database, jobs, runs.read_run(database, run_id))
