"""Scenario sets: listing them, making one, and editing one into another."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from hubarc.api.deps import DatabaseDep, WindowDep
from hubarc.api.pages.workspace import WorkspaceDep, open_workspace
from hubarc.reading.summary import in_words
from hubarc.store import records
from hubarc.store.instances import load_instance
from hubarc.store.tables import ScenarioSetRow

router = APIRouter()


@router.get("/instances/{instance_id}/scenarios")
def scenario_sets_page(space: WorkspaceDep, window: WindowDep) -> Response:
    """List an instance's scenario sets, and the ways to make another."""
    found = records.listing(space.database, ScenarioSetRow, window, instance_id=space.record.id)
    return space.page("scenarios/list.html", sets=found.rows, total=found.total, window=window)


@router.get("/instances/{instance_id}/scenarios/{way}")
def new_scenario_set_page(
    space: WorkspaceDep, way: Literal["growth", "percent", "between", "paper", "upload", "range"]
) -> Response:
    """Make a scenario set in one of the ways, or low and high flows."""
    return space.page(f"scenarios/{way}.html")


@router.get("/scenario-sets/{scenario_set_id}")
def scenario_set_page(request: Request, database: DatabaseDep, scenario_set_id: str) -> Response:
    """Show a set's scenarios, ready to be renamed and reweighted."""
    row = records.get(database, ScenarioSetRow, scenario_set_id)
    scenarios = load_instance(database, row.instance_id, row.id).scenarios
    assert scenarios is not None
    space = open_workspace(request, database, row.instance_id)
    totals = scenarios.flows.sum(axis=(1, 2)).tolist()
    changes = [in_words(space.instance, each) for each in scenarios.conditions]
    return space.page("scenarios/set.html", scenario_set=row, totals=totals, changes=changes)
