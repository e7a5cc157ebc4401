"""Scenario sets."""

from fastapi import APIRouter, Response

from hubarc.api.deps import DatabaseDep, IdFilter, WindowDep
from hubarc.api.large import JsonRoute, document_response
from hubarc.api.schemas.common import Page, Rename
from hubarc.api.schemas.documents import InstanceDocument
from hubarc.api.schemas.instances import ScenarioSetCreate, ScenarioSetPublic
from hubarc.problem import generate_scenarios
from hubarc.problem.document import scenario_warnings, scenarios_from_document
from hubarc.store import records
from hubarc.store.instances import add_scenario_set, load_instance
from hubarc.store.records import Deletion
from hubarc.store.tables import InstanceRow, ScenarioSetRow

router = APIRouter(tags=["scenario sets"], route_class=JsonRoute)


@router.post("/instances/{instance_id}/scenario-sets", status_code=201)
def create_scenario_set(
    instance_id: str, given: ScenarioSetCreate, database: DatabaseDep
) -> ScenarioSetPublic:
    """Store uploaded scenarios, or generate some from the nominal flows."""
    instance, name, origin = load_instance(database, instance_id), given.name or "", None
    if given.generate is None:
        scenarios = scenarios_from_document(given.scenarios, instance.ids, given.scenario_recipe)
    else:
        count, seed = given.generate.count, given.generate.seed
        scenarios = generate_scenarios(instance.nominal_flows, count, seed)
        name = name or f"{count} generated, seed {seed}"
        origin = {"kind": "generated", "count": count, "seed": seed}
    warnings = scenario_warnings(given.scenarios or [])
    row = add_scenario_set(database, instance_id, scenarios, name, origin, warnings)
    return ScenarioSetPublic.model_validate(row)


@router.get("/scenario-sets")
def list_scenario_sets(
    database: DatabaseDep, window: WindowDep, instance_id: IdFilter = None
) -> Page[ScenarioSetPublic]:
    """List scenario sets, newest first."""
    found = records.listing(database, ScenarioSetRow, window, instance_id=instance_id)
    items = list(map(ScenarioSetPublic.model_validate, found.rows))
    return Page[ScenarioSetPublic].of(items, found.total, window)


@router.get("/instances/{instance_id}/scenario-sets")
def list_scenario_sets_of_instance(
    instance_id: str, database: DatabaseDep, window: WindowDep
) -> Page[ScenarioSetPublic]:
    """List one instance's scenario sets, newest first."""
    return list_scenario_sets(database, window, records.get(database, InstanceRow, instance_id).id)


@router.get("/scenario-sets/{scenario_set_id}")
def read_scenario_set(scenario_set_id: str, database: DatabaseDep) -> ScenarioSetPublic:
    """Describe a scenario set."""
    return ScenarioSetPublic.model_validate(records.get(database, ScenarioSetRow, scenario_set_id))


@router.get("/scenario-sets/{scenario_set_id}/document", response_model=InstanceDocument)
def read_scenario_set_document(scenario_set_id: str, database: DatabaseDep) -> Response:
    """Return the instance document with this set as its scenarios."""
    row = records.get(database, ScenarioSetRow, scenario_set_id)
    return document_response(load_instance(database, row.instance_id, row.id))


@router.patch("/scenario-sets/{scenario_set_id}")
def rename_scenario_set(
    scenario_set_id: str, change: Rename, database: DatabaseDep
) -> ScenarioSetPublic:
    """Rename a scenario set."""
    row = records.rename(database, ScenarioSetRow, scenario_set_id, change.name)
    return ScenarioSetPublic.model_validate(row)


@router.get("/scenario-sets/{scenario_set_id}/deletion")
def preview_scenario_set_deletion(scenario_set_id: str, database: DatabaseDep) -> Deletion:
    """Count what deleting the scenario set would remove."""
    return records.deletion(database, ScenarioSetRow, scenario_set_id)


@router.delete("/scenario-sets/{scenario_set_id}", status_code=204)
def delete_scenario_set(scenario_set_id: str, database: DatabaseDep) -> None:
    """Delete a scenario set with the runs that used it."""
    records.remove(database, ScenarioSetRow, scenario_set_id)
