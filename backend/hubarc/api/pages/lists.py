"""The first page, and the lists of runs."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response

from hubarc.api.deps import DatabaseDep, WindowDep
from hubarc.api.pages.rendering import render
from hubarc.api.pages.suggestions import example_of
from hubarc.api.pages.workspace import WorkspaceDep
from hubarc.api.routes.case import CaseDep
from hubarc.api.schemas.instances import public_instances
from hubarc.api.schemas.runs import run_items
from hubarc.choices import ExampleName
from hubarc.problem import Units
from hubarc.reading.example import EXAMPLES, example_instance
from hubarc.store import records
from hubarc.store.database import Database
from hubarc.store.records import Window
from hubarc.store.tables import InstanceRow, RunRow, RunState

router = APIRouter()


@router.get("/")
def home_page(request: Request, database: DatabaseDep, window: WindowDep) -> Response:
    """Welcome a newcomer, or list the instances."""
    found = records.listing(database, InstanceRow, window)
    return render(
        request,
        "home.html",
        instances=public_instances(database, found.rows),
        total=found.total,
        window=window,
        copies={name: _stored_example(database, name) for name in EXAMPLES},
    )


def _run_listing(
    request: Request,
    database: DatabaseDep,
    window: WindowDep,
    state: Annotated[RunState | Literal[""], Query()] = "",
) -> dict[str, Any]:
    owner = request.path_params.get("instance_id")
    found = records.listing(database, RunRow, window, instance_id=owner, state=state or None)
    owners = (
        records.get(database, InstanceRow, each) for each in {r.instance_id for r in found.rows}
    )
    measures_of = {each.id: (Units(**each.units), each.span_days) for each in owners}
    runs = run_items(database, found.rows)
    return {
        "runs": runs,
        "total": found.total,
        "window": window,
        "state": state,
        "measures_of": measures_of,
    }


RunListing = Annotated[dict[str, Any], Depends(_run_listing)]


@router.get("/runs")
def runs_page(request: Request, listing: RunListing) -> Response:
    """List every instance's runs."""
    return render(request, "runs/all.html", **listing)


@router.get("/instances/{instance_id}/runs")
def instance_runs_page(space: WorkspaceDep, listing: RunListing) -> Response:
    """List one instance's runs."""
    return space.page("instances/runs.html", **listing)


@router.get("/runs/{run_id}/saving")
def saving_piece(request: Request, case: CaseDep) -> Response:
    """Show a run's saving in a list."""
    return render(request, "runs/listed.html", case=case)


def _stored_example(database: Database, name: ExampleName) -> str | None:
    """Find an earlier copy of an example, so that opening it again does not make another."""
    namesakes = records.listing(database, InstanceRow, Window(example_instance(name).name)).rows
    return next((row.id for row in namesakes if example_of(row) == name), None)
