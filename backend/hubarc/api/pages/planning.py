"""The forms that start runs. With `?from=RUN` each opens on that run's settings."""

from dataclasses import dataclass, replace
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse, RedirectResponse

from hubarc.api.deps import DatabaseDep, LoadedRun, SettingsDep, load_run
from hubarc.api.large import JsonRoute
from hubarc.api.pages import goals, presets
from hubarc.api.pages.fleets import FleetForm
from hubarc.api.pages.path import newest
from hubarc.api.pages.ranges import suggested_ranges
from hubarc.api.pages.rendering import render
from hubarc.api.pages.suggestions import Source, StartDep, timed_for, usual_hubs
from hubarc.api.pages.workspace import (
    SINGLE_KINDS,
    Workspace,
    WorkspaceDep,
    latest_runs,
    single_networks,
)
from hubarc.jobs.request import RunRequest
from hubarc.problem.parameters import OF_MODELS
from hubarc.store.instances import load_instance
from hubarc.store.today import todays_run
from hubarc.studies.baseline import TODAY
from hubarc.studies.joining import cheap_lines
from hubarc.studies.options import MAX_DRAWS, MAX_SWEEP_POINTS, NamedNetwork
from hubarc.studies.records import parse
from hubarc.studies.today import price

router = APIRouter(prefix="/instances/{instance_id}", route_class=JsonRoute)

_MOST_OFFERED = 12


@dataclass(frozen=True)
class _Offer:
    """A network that can be stressed, and the run that it comes from."""

    run: LoadedRun
    network: NamedNetwork


@router.get("")
def solve_page(space: WorkspaceDep, asked: StartDep) -> Response:
    """Ask for the best network, or for a comparison of strategies."""
    return _form(space, "solve", asked)


@router.get("/sweep")
def sweep_page(space: WorkspaceDep, settings: SettingsDep, asked: StartDep) -> Response:
    """Ask for a sweep."""
    asked = timed_for("sweep", asked, settings.max_time_limit)
    ranges = suggested_ranges(space.instance, asked.parameters())
    # More hubs pay only if they can have more trunk lines, which two methods need a number of.
    frees_arcs = asked.kind != "sweep" and dict(asked)["method"] not in ("ga", "cpsat")
    if frees_arcs:
        free = replace(asked.parameters(), arcs=None, max_arcs=None)
        ranges["hubs"] = suggested_ranges(space.instance, free)["hubs"]
    for model, name in OF_MODELS.items():
        if goals.GOALS[model].lacks(space.instance, bool(space.record.scenario_sets)):
            del ranges[name]
    over = "hubs"
    if asked.kind == "sweep" and asked.study:
        over, values = asked.study["over"], sorted(asked.study["values"])
        step = round((values[-1] - values[0]) / max(1, len(values) - 1), 9)
        ranges[over] = (values[0], values[-1], step or ranges[over][2])
    context = {"ranges": ranges, "over": over, "frees_arcs": frees_arcs}
    context |= {"most_points": MAX_SWEEP_POINTS}
    return _form(space, "sweep", asked, **context)


@router.get("/calibrate")
def calibration_page(space: WorkspaceDep, settings: SettingsDep, asked: StartDep) -> Response:
    """Ask for a calibration of the genetic algorithm."""
    asked = timed_for("calibrate", asked, settings.max_time_limit)
    if presets.preset_of(dict(asked)) == "realistic":
        # The genetic algorithm knows only the paper's model, so only the rates stay.
        plain: dict[str, Any] = {"vehicles": [], "direct": None, "route_arcs": 1}
        plain |= {"arc_cost": 0, "arc_distance_cost": 0, "promise": None, "late_cost": None}
        plain |= {"handling_cost": 0, "hub_capacity": None, "overflow_cost": None}
        plain |= presets.first_settings(space.instance, None, "paper")
        hubs = asked.parameters().hubs or usual_hubs(space.record)
        asked = asked.model_copy(update=plain | {"hubs": hubs, "arcs": hubs - 1})
    if asked.parameters().model not in (each.model for each in goals.OF_THE_PAPER):
        model = "base-case" if asked.scenario_set_id else "deterministic"
        asked = asked.model_copy(update={"model": model})
    return space.page("instances/calibrate.html", asked=asked)


@router.get("/today")
def today_page(space: WorkspaceDep, asked: StartDep, source: Source = None) -> Response:
    """Enter a network by hand, starting from nothing or from a run's."""
    network: dict[str, Any] = {"hubs": [], "arcs": [], "allocation": {}}
    today = todays_run(space.database, space.record.id)
    name = "Another network" if today else TODAY
    run = load_run(space.database, source) if source else None
    if run and run.row.kind in SINGLE_KINDS and run.row.summary is not None:
        own = run.result.allocation or {}
        if run.row.kind == "evaluate":
            # What was left to complete stays so.
            own = (run.request.study or {}).get("allocation") or {}
        network = {
            "hubs": run.result.hubs,
            "arcs": [] if run.result.allocation else run.result.arcs,
            "allocation": {place: hub for place, hub in own.items() if place != hub},
        }
        asked = asked.model_copy(update={"allocation": "single"} if run.result.allocation else {})
        name = f"{run.row.name[:150]}, edited"
    elif run and run.row.kind == "outages":
        network |= {key: (run.request.study or {})[key] for key in ("hubs", "arcs")}
        name = f"{(run.request.study or {})['name'][:150]}, edited"
    saved = latest_runs(space.database, space.record.id, "evaluate", 5)
    return _form(
        space, "today", asked, network=network, name=name, saved=saved, today=today, source=run
    )


@router.post("/today/price")
def price_piece(
    request: Request, database: DatabaseDep, instance_id: str, asked: RunRequest
) -> Response:
    """Show what the network being entered would cost. Nothing is stored."""
    instance = load_instance(database, instance_id, asked.scenario_set_id)
    network = parse(NamedNetwork, (asked.study or {}) | {"name": "Given"}, "The network")
    asked = asked.settled(instance)
    context = {"result": price(instance, asked.parameters(), network), "asked": asked}
    return render(
        request, "instances/price.html", 200, units=instance.units, instance=instance, **context
    )


@router.post("/today/lines")
def lines_piece(database: DatabaseDep, instance_id: str, asked: RunRequest) -> Response:
    """Suggest trunk lines for the hubs being entered, as pairs of ids. Nothing is stored."""
    instance = load_instance(database, instance_id)
    network = parse(NamedNetwork, (asked.study or {}) | {"name": "Given"}, "The network")
    return JSONResponse(cheap_lines(instance, asked.settled(instance).parameters(), network.hubs))


@router.get("/case")
def case_page(space: WorkspaceDep) -> Response:
    """Go to the case for the newest network that was found, or say what it still needs."""
    found = newest(space.database, space.record.id, "solve")
    if found and found.baseline:
        return RedirectResponse(f"/runs/{found.id}#case", 303)
    return space.page("instances/case.html", found=found)


@router.get("/stress")
def stress_page(space: WorkspaceDep, asked: StartDep, source: Source = None) -> Response:
    """Choose networks from finished runs to price on fresh draws."""
    database, instance_id = space.database, space.record.id
    rows = single_networks(database, instance_id, _MOST_OFFERED)
    rows += latest_runs(database, instance_id, "compare", 3)
    named = _offers(load_run(database, source)) if source else []
    others = [
        each for row in rows if row.id != source for each in _offers(load_run(database, row.id))
    ]
    context = {"offers": named + others, "ticked": len(named) or 3, "most_draws": MAX_DRAWS}
    return space.page("instances/stress.html", asked=asked, **context)


def _form(space: Workspace, page: str, asked: RunRequest, **context: Any) -> Response:
    """Render a form on which vehicles may set the factors."""
    fleet = FleetForm.of(space, asked)
    context |= {"presets": presets, "preset": presets.preset_of(dict(asked))}
    return space.page(f"instances/{page}.html", asked=asked, fleet=fleet, **context)


def _offers(run: LoadedRun) -> list[_Offer]:
    if run.stored.result is None:
        return []
    return [
        _Offer(run, each) for each in run.record.view.to_stress(run.row.name, run.request.study)
    ]
