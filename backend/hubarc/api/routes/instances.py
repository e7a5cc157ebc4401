"""Instances."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from hubarc.api.deps import DatabaseDep, JobsDep, WindowDep
from hubarc.api.errors import documented
from hubarc.api.large import JsonRoute, document_response
from hubarc.api.schemas.common import Page, Rename
from hubarc.api.schemas.documents import InstanceDocument
from hubarc.api.schemas.instances import (
    FlowRangeCreate,
    InstanceDetail,
    InstancePublic,
    public_instance,
    public_instances,
)
from hubarc.api.today import carry_today
from hubarc.errors import InputError
from hubarc.reading.documents import read_document
from hubarc.reading.flow_range import with_flow_range
from hubarc.store import records
from hubarc.store.instances import add_instance, add_version, load_instance, scenario_sets_of
from hubarc.store.records import Deletion
from hubarc.store.tables import InstanceRow

router = APIRouter(prefix="/instances", tags=["instances"], route_class=JsonRoute)


# The body is read as a file would be, which finds more faults and names them better.
_DOCUMENT = {"application/json": {"schema": {"$ref": "#/components/schemas/InstanceDocument"}}}


async def _document_text(request: Request) -> str:
    if "json" not in request.headers.get("content-type", "json").partition(";")[0].lower():
        raise InputError("Send the document with 'Content-Type: application/json'.")
    try:
        return (await request.body()).decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"Byte {error.start + 1} is not UTF-8. Send the JSON in UTF-8.") from None


@router.post(
    "", status_code=201, openapi_extra={"requestBody": {"required": True, "content": _DOCUMENT}}
)
def create_instance(
    text: Annotated[str, Depends(_document_text)], database: DatabaseDep
) -> InstancePublic:
    """Store an instance document. Its scenarios become its first scenario set."""
    return public_instance(database, add_instance(database, read_document("Request body", text)))


@router.get("")
def list_instances(database: DatabaseDep, window: WindowDep) -> Page[InstancePublic]:
    """List instances, newest first."""
    found = records.listing(database, InstanceRow, window)
    return Page[InstancePublic].of(public_instances(database, found.rows), found.total, window)


@router.get("/{instance_id}")
def read_instance(instance_id: str, database: DatabaseDep) -> InstanceDetail:
    """Describe an instance, with its nodes and its scenario sets."""
    public = public_instance(database, records.get(database, InstanceRow, instance_id))
    return InstanceDetail(**vars(public), nodes=list(load_instance(database, instance_id).nodes))


@router.get("/{instance_id}/document", response_model=InstanceDocument)
def read_instance_document(
    instance_id: str, database: DatabaseDep, scenario_set_id: str | None = None
) -> Response:
    """Return the instance document, with the set that it came with or with the one named."""
    if scenario_set_id is None:
        records.get(database, InstanceRow, instance_id)
        sets = scenario_sets_of(database, [instance_id])[instance_id]
        scenario_set_id = next((row.id for row in sets if row.origin["kind"] == "instance"), None)
    return document_response(load_instance(database, instance_id, scenario_set_id))


@router.post(
    "/{instance_id}/flow-range", status_code=201, responses=documented({429: "The queue is full."})
)
def create_flow_range(
    instance_id: str, given: FlowRangeCreate, database: DatabaseDep, jobs: JobsDep
) -> InstancePublic:
    """Store a new version with low and high flows. The sets and today's network go along."""
    instance = load_instance(database, instance_id)
    ends = {"−": given.percent_below, "+": given.percent_above}
    told = " to ".join(f"{sign}{size:g}%" for sign, size in ends.items() if size is not None)
    changed = with_flow_range(instance, given.percent_below, given.percent_above)
    changed = replace(changed, name=given.name or f"{instance.name[:160]}, {told}")
    row = add_version(database, instance_id, changed)
    if given.today:
        carry_today(database, jobs, instance_id, row.id)
    return public_instance(database, row)


@router.patch("/{instance_id}")
def rename_instance(instance_id: str, change: Rename, database: DatabaseDep) -> InstancePublic:
    """Rename an instance."""
    row = records.rename(database, InstanceRow, instance_id, change.name)
    return public_instance(database, row)


@router.get("/{instance_id}/deletion")
def preview_instance_deletion(instance_id: str, database: DatabaseDep) -> Deletion:
    """Count what deleting the instance would remove."""
    return records.deletion(database, InstanceRow, instance_id)


@router.delete("/{instance_id}", status_code=204)
def delete_instance(instance_id: str, database: DatabaseDep) -> None:
    """Delete an instance with its scenario sets and runs."""
    records.remove(database, InstanceRow, instance_id)
