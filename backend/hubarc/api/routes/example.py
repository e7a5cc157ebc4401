"""The bundled examples."""

from fastapi import APIRouter

from hubarc.api.deps import DatabaseDep, JobsDep
from hubarc.api.errors import documented
from hubarc.api.schemas.instances import InstancePublic, public_instance
from hubarc.api.today import queue_today
from hubarc.choices import ExampleName
from hubarc.jobs.request import RunRequest
from hubarc.reading.example import bundled_example
from hubarc.store.instances import add_instance
from hubarc.store.tables import Json

router = APIRouter(tags=["instances"])


@router.post("/example", status_code=201, responses=documented({429: "The queue is full."}))
def create_example(
    database: DatabaseDep, jobs: JobsDep, name: ExampleName = "truckloads"
) -> InstancePublic:
    """Store a copy of a bundled example. For `pallets`, also queue a run of today's network."""
    example = bundled_example(name)
    row = add_instance(database, example.instance)
    if example.today is not None:
        asked: Json = {"instance_id": row.id, "name": "Today's network", "kind": "evaluate"}
        asked |= {**example.settings, "model": "base-case", "study": example.today}
        queue_today(database, jobs, RunRequest.model_validate(asked))
    return public_instance(database, row)
