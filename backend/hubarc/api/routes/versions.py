"""New versions of an instance, with changed places and new sites."""

from dataclasses import replace
from functools import partial

from fastapi import APIRouter

from hubarc.api.deps import DatabaseDep, JobsDep
from hubarc.api.errors import documented
from hubarc.api.large import JsonRoute
from hubarc.api.schemas.instances import InstancePublic, public_instance
from hubarc.api.schemas.versions import VersionChecked, VersionCreate
from hubarc.api.today import carry_today
from hubarc.errors import InputError
from hubarc.reading.editing import edit_cautions
from hubarc.store.instances import add_version, load_instance
from hubarc.store.naming import version_name
from hubarc.studies.carrying import carried

router = APIRouter(
    prefix="/instances/{instance_id}/versions", tags=["instances"], route_class=JsonRoute
)


@router.post("", status_code=201, responses=documented({429: "The queue is full."}))
def create_version(
    instance_id: str,
    given: VersionCreate,
    database: DatabaseDep,
    jobs: JobsDep,
) -> InstancePublic:
    """Store a changed copy, with the scenario sets and a queued run of today's network."""
    instance = load_instance(database, instance_id)
    version = given.applied_to(instance)
    if version.nodes == instance.nodes:
        raise InputError("Nothing is changed. Change a place, or add a site.")
    version = replace(version, name=given.name or version_name(database, instance.name))
    widen = partial(carried, version=version) if given.sites else None
    row = add_version(database, instance_id, version, widen)
    if given.today:
        carry_today(database, jobs, instance_id, row.id)
    return public_instance(database, row)


@router.post("/check")
def check_version(instance_id: str, given: VersionCreate, database: DatabaseDep) -> VersionChecked:
    """Refuse changes that cannot be made, or say what would be estimated. Store nothing."""
    instance = load_instance(database, instance_id)
    return VersionChecked(notes=edit_cautions(instance, given.applied_to(instance)))
