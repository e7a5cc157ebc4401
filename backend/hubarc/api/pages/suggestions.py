"""What the forms hold before the planner changes anything."""

import math
from typing import Annotated, Any

from fastapi import Depends, Query

from hubarc.api.deps import SettingsDep
from hubarc.api.pages.fleets import first_fleet, fleet_of, has_own_vehicles, with_factors
from hubarc.api.pages.workspace import Workspace, WorkspaceDep, latest_runs
from hubarc.api.schemas.instances import InstancePublic
from hubarc.choices import ExampleName, Model
from hubarc.jobs.request import RunRequest
from hubarc.problem.fleet_settings import FACTORS, OF_LOAD_PLANS
from hubarc.problem.parameters import COSTS, OF_MODELS
from hubarc.problem.settings import changed
from hubarc.reading.example import EXAMPLES, REALISTIC_PARAMETERS, bundled_example
from hubarc.store.tables import InstanceRow, Json
from hubarc.studies.kinds import Kind

# The run whose settings a form opens on.
Source = Annotated[str | None, Query(alias="from")]

_MOST_HUBS = 8
_RUNS_SEARCHED = 30
_SOLVES_IN_A_STUDY = 5
# Up to so many places, so many seconds.
_TIME_LIMITS = ((100, 60), (300, 120), (math.inf, 300))


def example_of(record: InstancePublic | InstanceRow) -> ExampleName | None:
    """Tell which bundled example a stored instance is a copy of, if any."""
    for name in EXAMPLES:
        example = bundled_example(name).instance
        if (record.name, record.node_count) == (example.name, len(example)):
            return name
    return None


def suggest(record: InstancePublic, longest: float) -> RunRequest:
    """Return a first run that suits an instance's size, and is allowed on it."""
    hubs = max(1, min(round(math.sqrt(record.node_count)), _MOST_HUBS, record.candidate_count))
    newest = record.scenario_sets[-1] if record.scenario_sets else None
    seconds = next(limit for size, limit in _TIME_LIMITS if record.node_count <= size)
    chosen = {
        "instance_id": record.id,
        "scenario_set_id": newest and newest.id,
        "model": "regret" if newest and len(newest.scenarios) > 1 else "deterministic",
        "hubs": hubs,
        "arcs": hubs - 1,
        "alpha": 0.5,
        "time_limit": min(seconds, longest),
    }
    if name := example_of(record):
        settings = bundled_example(name).settings
        chosen |= {"hubs": None, "arcs": None, **settings, "model": chosen["model"]}
    return RunRequest.model_validate(chosen)


def realistic(space: Workspace, asked: RunRequest) -> dict[str, Any] | None:
    """Return the request for the example's realistic network, unless the form is past that."""
    if not (example_of(space.record) == "truckloads" and asked.scenario_set_id):
        return None
    if asked.parameters().direct is not None:
        return None
    kept = asked.model_dump(include={"instance_id", "scenario_set_id", "time_limit"})
    return kept | changed(REALISTIC_PARAMETERS) | {"name": "A realistic network"}


def timed_for(kind: Kind, asked: RunRequest, longest: float) -> RunRequest:
    """Allow a study of many solves more time, unless the settings were such a study's already."""
    if asked.kind == kind or asked.time_limit is None:
        return asked
    seconds = min(asked.time_limit * _SOLVES_IN_A_STUDY, longest)
    return asked.model_copy(update={"time_limit": seconds})


def _starting_point(
    space: WorkspaceDep,
    settings: SettingsDep,
    source: Source = None,
    scenario_set_id: str | None = None,
    model: Model | None = None,
) -> RunRequest:
    """Return the settings of the run that the address names, or else suggest some."""
    suggested = suggest(space.record, settings.max_time_limit)
    changes: dict[str, Any] = {}
    earlier: Json | None = None
    if source is not None:
        run = space.run(source)
        changes, earlier = dict(run.request), run.row.request
    elif latest := latest_runs(space.database, space.record.id, None, 1):
        earlier = latest[0].request
        # Costs describe the business and not one question about it, so they carry over.
        changes = {key: value for key, value in latest[0].request.items() if key in COSTS}
        # So does leaving a count to the costs.
        last = RunRequest.model_validate(latest[0].request).parameters()
        is_free = last.hubs is None and latest[0].kind not in ("stress", "trucks")
        changes |= {"hubs": None} if is_free else {}
        has_count = not (is_free or last.prices_arcs or last.allocation == "single")
        changes |= {} if has_count else {"arcs": None}
        changes |= vars(fleet) if (fleet := fleet_of(earlier, space.instance)) else {}
    if earlier is None and has_own_vehicles(space.instance):
        changes |= with_factors(space.instance, first_fleet(space.instance), is_single=False)
    elif earlier is not None and earlier.get("kind") == "trucks":
        # A load plan has no factors of its own, and no count of hubs if they were given.
        fleet, is_single = fleet_of(earlier, space.instance), earlier.get("allocation") == "single"
        changes = {k: v for k, v in changes.items() if v is not None and k not in FACTORS}
        changes |= with_factors(space.instance, fleet, is_single)
        changes |= {} if is_single else _design_costs(space)
    if any(each.id == scenario_set_id for each in space.record.scenario_sets):
        changes["scenario_set_id"] = scenario_set_id
    if model is not None:
        changes |= dict.fromkeys(OF_MODELS.values()) | {"model": model}
    return suggested.model_copy(update=changes)


def _design_costs(space: Workspace) -> dict[str, Any]:
    """Return the newest design's values of the costs that a load plan neither takes nor sets."""
    rows = latest_runs(space.database, space.record.id, None, _RUNS_SEARCHED)
    request = next((row.request for row in rows if row.kind != "trucks"), {})
    return {key: request[key] for key in (request.keys() & COSTS) - {*OF_LOAD_PLANS, *FACTORS}}


StartDep = Annotated[RunRequest, Depends(_starting_point)]
