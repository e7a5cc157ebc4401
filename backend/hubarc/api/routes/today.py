"""Today's network, and the baseline that a run's savings are measured against."""

from fastapi import APIRouter

from hubarc.api.deps import DatabaseDep, JobsDep
from hubarc.api.large import JsonRoute
from hubarc.api.schemas.runs import RunPublic, public_run
from hubarc.store import runs, today
from hubarc.studies.baseline import Baseline
from hubarc.studies.records import Options

router = APIRouter(tags=["analysis"], route_class=JsonRoute)


class ChosenRun(Options):
    """The network of a run."""

    run_id: str | None
    """A run of the kind `solve` or `evaluate`, of the same instance. Null: no network."""


@router.get("/instances/{instance_id}/today")
def read_today(instance_id: str, database: DatabaseDep) -> Baseline | None:
    """Return today's network, of which each new run keeps a copy as its `baseline`, or null."""
    return today.todays_network(database, instance_id)


@router.put("/instances/{instance_id}/today")
def choose_today(instance_id: str, chosen: ChosenRun, database: DatabaseDep) -> Baseline | None:
    """Make a run's network today's. Runs that have a baseline keep it."""
    today.choose_today(database, instance_id, chosen.run_id)
    return today.todays_network(database, instance_id)


@router.put("/runs/{run_id}/baseline")
def set_baseline(run_id: str, chosen: ChosenRun, database: DatabaseDep, jobs: JobsDep) -> RunPublic:
    """Measure this run's savings against another run's network from now on."""
    today.set_baseline(database, run_id, chosen.run_id)
    return public_run(database, jobs, runs.read_run(database, run_id))
