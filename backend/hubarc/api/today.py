"""Today's network, as it goes along with an instance that has just been stored."""

from hubarc.errors import InputError
from hubarc.jobs.request import RunRequest
from hubarc.jobs.service import Jobs
from hubarc.store import records
from hubarc.store.database import Database
from hubarc.store.errors import QueueFullError
from hubarc.store.instances import scenario_sets_of
from hubarc.store.tables import InstanceRow, Json
from hubarc.store.today import todays_network, todays_run


def queue_today(database: Database, jobs: Jobs, request: RunRequest) -> None:
    """Queue a new instance's first run. If that is refused, the instance is not kept either."""
    try:
        jobs.submit(request, as_today=True)
    except (InputError, QueueFullError):
        records.remove(database, InstanceRow, request.instance_id)
        raise


def carry_today(database: Database, jobs: Jobs, old_id: str, new_id: str) -> None:
    """Price an instance's network of today on its new version, with the same settings."""
    if (run := todays_run(database, old_id)) is None:
        return
    sets = scenario_sets_of(database, [old_id, new_id])
    # A set's copy keeps its name and its time.
    copies = {(each.name, each.created_at): each.id for each in sets[new_id]}
    twins = {each.id: copies.get((each.name, each.created_at)) for each in sets[old_id]}
    moved: Json = {"instance_id": new_id, "scenario_set_id": twins.get(run.scenario_set_id or "")}
    if run.kind != "evaluate" and (network := todays_network(database, old_id)):
        study = network.model_dump(include={"hubs", "arcs", "allocation"}) | {"regrets": False}
        moved |= {"kind": "evaluate", "study": study}
    try:
        queue_today(
            database, jobs, RunRequest.model_validate(run.request | moved | {"name": run.name})
        )
    except InputError as error:
        raise InputError(
            f"{run.name!r} cannot be priced on the new version, so nothing was saved. {error} "
            "Or leave today's network behind."
        ) from None
