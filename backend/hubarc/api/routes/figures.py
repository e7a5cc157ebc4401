"""Charts and maps, as JSON that `Plotly.react` draws as it is."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel, ConfigDict, Field

from hubarc.api.deps import InstanceDep, LoadedRun, RunDep
from hubarc.api.large import JsonRoute
from hubarc.api.routes.exports import Strategy
from hubarc.errors import InputError
from hubarc.limits import MAX_NODES
from hubarc.problem import Node
from hubarc.reading.gazetteer.index import nearest_town
from hubarc.reading.report import Spot
from hubarc.reports.answer import Answer
from hubarc.reports.figures import maps, network
from hubarc.reports.figures.convergence import convergence_figure
from hubarc.reports.figures.gallery import StudyChart, study_figure
from hubarc.reports.figures.heatmap import results_heatmap
from hubarc.reports.figures.marks import Forced
from hubarc.reports.figures.projection import Projection
from hubarc.reports.figures.regret import regret_figure
from hubarc.reports.figures.routes import routes_figure
from hubarc.reports.figures.theme import Figure
from hubarc.reports.figures.view import Size
from hubarc.reports.trucks.drawing import lanes_figure
from hubarc.reports.trucks.plans import LaneKind, plan_of
from hubarc.solving.result import IdArc, Result

router = APIRouter(tags=["figures"], route_class=JsonRoute)

_MOST_DRAWN_ARCS = 5_000


class PlotlyFigure(BaseModel):
    """A figure. `layout.meta.description` says in plain text what it shows."""

    data: list[dict[str, Any]]
    layout: dict[str, Any]
    config: dict[str, Any]


class Sketch(BaseModel):
    """What to mark on a map, by node id. It need not make a whole network."""

    model_config = ConfigDict(extra="forbid")

    hubs: list[str] = Field([], max_length=MAX_NODES)
    arcs: list[IdArc] = Field([], max_length=_MOST_DRAWN_ARCS)
    today: list[str] = Field([], max_length=MAX_NODES, description="Hubs to compare with.")
    open: list[str] = Field([], max_length=MAX_NODES)
    closed: list[str] = Field([], max_length=MAX_NODES)
    open_arcs: list[IdArc] = Field([], max_length=_MOST_DRAWN_ARCS)
    closed_arcs: list[IdArc] = Field([], max_length=_MOST_DRAWN_ARCS)
    allocation: dict[str, str] | None = Field(None, max_length=MAX_NODES)
    ties: list[IdArc] = Field([], max_length=MAX_NODES)


class Place(BaseModel):
    """A place with `lat` and `lon`, or with `x` and `y`."""

    id: str = Field(min_length=1)
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    candidate: bool = True
    flow: float = Field(0, ge=0, allow_inf_nan=False, description="It sets the size of the dot.")
    doubtful: bool = False
    added: bool = Field(False, description="Whether it is a new site.")


class Places(BaseModel):
    """Places that need not be stored."""

    nodes: list[Place] = Field(max_length=MAX_NODES)
    laid_out: bool = Field(False, description="Whether x and y were made from distances.")
    chosen: str | None = Field(None, description="The id of a place to mark.")


class MapPoint(BaseModel):
    """A point on the axes of a map of places, with that figure's `layout.meta.projection`."""

    model_config = ConfigDict(allow_inf_nan=False)

    x: float
    y: float
    projection: Projection


async def _size(
    width: Annotated[int, Query(ge=200, le=8_000, description="In pixels.")] = Size.width,
    height: Annotated[int, Query(ge=200, le=8_000, description="In pixels.")] = Size.height,
) -> Size:
    return Size(width, height)


def _other_run(
    run: RunDep,
    other: Annotated[str | None, Query(description="Another run of the same instance.")] = None,
) -> LoadedRun | None:
    return None if other is None else run.beside(other)


SizeDep = Annotated[Size, Depends(_size)]
OtherRunDep = Annotated[LoadedRun | None, Depends(_other_run)]


@router.get("/runs/{run_id}/figures/network", response_model=PlotlyFigure)
def draw_network(
    run: RunDep,
    other: OtherRunDep,
    size: SizeDep,
    scenario: Annotated[str | None, Query(description="Show this scenario's flows.")] = None,
    node: Annotated[str | None, Query(description="Show this place's routes.")] = None,
    best: Annotated[bool, Query(description="Compare with the scenario's own best.")] = False,
    strategy: Strategy = None,
    against: Strategy = None,
) -> Figure:
    """Draw a run's network, one place's routes on it, or its differences from another network.

    The other is the scenario's `best`, the run's network number `against`, or the `other` run's.
    """
    answer = run.record.answer(strategy)
    if node is not None:
        return routes_figure(answer, node, scenario, size)
    if best:
        if scenario is None:
            raise InputError("'best' compares with one scenario's own network. Name a 'scenario'.")
        return network.scenario_best_figure(answer, scenario, size)
    if other is not None:
        answer, rival = _named(run, strategy), _named(other, against)
    elif against is not None:
        rival = run.record.answer(against)
    else:
        return network.network_figure(answer, scenario, size)
    is_shared = any(row.name == scenario for row in rival.result.scenarios)
    theirs = rival.network(scenario if is_shared else None)
    return network.difference_figure(answer, theirs, rival.name, scenario, size)


@router.get("/runs/{run_id}/figures/regret", response_model=PlotlyFigure)
def draw_regret(run: RunDep, strategy: Strategy = None) -> Figure:
    """Draw a network's regret in each scenario, in money and percent."""
    return regret_figure(run.record.answer(strategy).result, run.instance.units)


@router.get("/runs/{run_id}/figures/convergence", response_model=PlotlyFigure)
def draw_convergence(run: RunDep) -> Figure:
    """Draw the best network's objective and the bound over time, also while the run goes on."""
    result = run.result if run.stored.result is not None else None
    ending = result if isinstance(result, Result) else None
    parameters = replace(run.parameters, model=ending.model) if ending else run.parameters
    return convergence_figure(run.history, parameters, run.instance.units, ending)


@router.get("/runs/{run_id}/figures/lanes", response_model=PlotlyFigure)
def draw_lanes(
    run: RunDep,
    size: SizeDep,
    scenario: Annotated[str | None, Query(description="Show this scenario's plan.")] = None,
    today: Annotated[bool, Query(description="Show the plan for today's hubs.")] = False,
    node: Annotated[str | None, Query(description="Show only this place's lanes.")] = None,
    kind: Annotated[LaneKind | None, Query(description="Show only lanes of this kind.")] = None,
) -> Figure:
    """Draw a load plan's lanes, as wide as their trips and in the colour of their fill."""
    return lanes_figure(plan_of(run.result, scenario, today), run.instance, size, node, kind)


@router.get("/runs/{run_id}/figures/{name}", response_model=PlotlyFigure)
def draw_study(run: RunDep, other: OtherRunDep, name: StudyChart) -> Figure:
    """Draw a study's chart. With an `other` run, `heatmap` shows the two runs' regrets."""
    if name == "heatmap" and other is not None:
        answers = (_named(each, None) for each in (run, other))
        return results_heatmap([(each.name, each.result) for each in answers], run.instance.units)
    return study_figure(run.record, name)


@router.get("/instances/{instance_id}/figures/map", response_model=PlotlyFigure)
def draw_instance(instance: InstanceDep, size: SizeDep) -> Figure:
    """Draw an instance's places, sized by their flow."""
    return maps.instance_figure(instance, size=size)


@router.post("/instances/{instance_id}/figures/map", response_model=PlotlyFigure)
def draw_sketch(instance: InstanceDep, sketch: Sketch, size: SizeDep) -> Figure:
    """Draw an instance with chosen and forced hubs and arcs. Nothing is stored."""
    forced = Forced(sketch.open, sketch.closed, sketch.open_arcs, sketch.closed_arcs, sketch.ties)
    return maps.instance_figure(
        instance, sketch.hubs, sketch.arcs, forced, size, sketch.today, sketch.allocation
    )


@router.post("/figures/places", response_model=PlotlyFigure)
def draw_places(places: Places, size: SizeDep) -> Figure:
    """Draw places from their coordinates. Nothing is stored."""
    return maps.places_figure(
        [Node(**place.model_dump(exclude={"flow", "doubtful", "added"})) for place in places.nodes],
        size,
        laid_out=places.laid_out,
        flows={place.id: place.flow for place in places.nodes},
        doubtful={place.id for place in places.nodes if place.doubtful},
        chosen=places.chosen,
        added={place.id for place in places.nodes if place.added},
    )


@router.post("/figures/places/spot")
def locate_point(point: MapPoint) -> Spot | None:
    """Say where on the globe a point of a map is, or null if it is off the globe."""
    if (found := point.projection.locate(point.x, point.y)) is None:
        return None
    lon, lat = (round(degrees, 4) for degrees in found)
    return Spot(f"{lat}, {lon}, near {nearest_town(lon, lat).label}", lat, lon)


def _named(run: LoadedRun, strategy: int | None) -> Answer:
    """Return a run's network, named so that it can be told from another run's."""
    answer = run.record.answer(strategy)
    return replace(answer, name=run.row.name) if isinstance(run.result, Result) else answer
