"""The load plan's form, and the pieces that pages load about vehicles."""

from typing import Any

from fastapi import APIRouter, Request, Response

from hubarc.api.deps import DatabaseDep, LoadedRun, RunDep, SettingsDep
from hubarc.api.large import JsonRoute
from hubarc.api.pages.fleets import FleetForm
from hubarc.api.pages.rendering import render
from hubarc.api.pages.suggestions import Source, StartDep
from hubarc.api.pages.workspace import WorkspaceDep
from hubarc.jobs.request import RunRequest
from hubarc.reports.factors import Working
from hubarc.reports.trucks import columns
from hubarc.reports.trucks.plans import LaneKind, lanes_of, plan_of
from hubarc.store.instances import load_instance
from hubarc.store.today import todays_network

router = APIRouter(route_class=JsonRoute)

_MOST_LANES = 150
_FEW_PLACES, _SECONDS_FOR_FEW = 100, 30


@router.get("/instances/{instance_id}/trucks")
def trucks_page(
    space: WorkspaceDep,
    settings: SettingsDep,
    asked: StartDep,
    source: Source = None,
    choose: bool = False,
) -> Response:
    """Ask for a load plan: for a run's hubs, for hubs marked on the map, or to `choose` them."""
    run = space.run(source) if source else None
    study = dict(run.request.study or {}) if run and run.row.kind == "trucks" else {}
    if run and not study and run.stored.result is not None:
        study = _hubs_of(run)
    if run is None or run.row.kind != "trucks":
        seconds = _SECONDS_FOR_FEW if len(space.instance) <= _FEW_PLACES else asked.time_limit
        asked = asked.model_copy(update={"time_limit": min(seconds or 0, settings.max_time_limit)})
    if study.get("hubs"):
        # Hubs that are chosen in place of these are to be of the same sort.
        alike = {"hubs": len(study["hubs"]), "closed": [], "open": []}
        alike |= {"allocation": "single"} if study.get("allocation") else {}
        asked = asked.model_copy(update=alike)
    if not study.get("today") and (today := todays_network(space.database, space.record.id)):
        study["today"] = today.model_dump(include={"hubs", "allocation"})
    context = {"study": study, "choose": choose, "fleet": FleetForm.of(space, asked)}
    return space.page("instances/trucks.html", asked=asked, **context)


@router.post("/instances/{instance_id}/factors")
def factors_piece(
    request: Request, database: DatabaseDep, instance_id: str, asked: RunRequest
) -> Response:
    """Show how the vehicles being entered would set the factors. Nothing is stored."""
    instance = load_instance(database, instance_id)
    asked = asked.settled(instance)
    fleet = asked.fleet()
    working = Working.of(instance, asked.parameters(), fleet) if fleet else None
    return render(request, "parts/factors.html", working=working, units=instance.units)


@router.get("/runs/{run_id}/lanes")
def lanes_piece(
    request: Request,
    run: RunDep,
    scenario: str | None = None,
    today: bool = False,
    node: str | None = None,
    kind: LaneKind | None = None,
) -> Response:
    """List the lanes that a load plan's map shows."""
    instance, plan = run.instance, plan_of(run.result, scenario, today)
    if node is not None:
        instance.index(node)
    lanes = lanes_of(plan, node, kind)
    shown = columns.lanes(run.result, lanes[:_MOST_LANES], instance)
    return render(request, "runs/lanes.html", lanes=lanes, columns=shown, units=instance.units)


def _hubs_of(run: LoadedRun) -> dict[str, Any]:
    return {name: getattr(run.result, name, None) for name in ("hubs", "allocation")}
