"""What the forms hold before the planner changes anything."""

import math
from typing import Annotated, Any

from fastapi import Depends, Query

from hubarc.api.deps import SettingsDep
from hubarc.api.pages.fleets import fleet_of, with_factors
from hubarc.api.pages.presets import (
    TRUNKS_IN_A_ROW,
    WITH_A_RATE,
    Preset,
    first_settings,
    has_hub_costs,
    preset_of,
    seconds_for,
)
from hubarc.api.pages.workspace import Workspace, WorkspaceDep, latest_runs
from hubarc.api.schemas.instances import InstancePublic
from hubarc.choices import ExampleName, Model
from hubarc.jobs.request import RunRequest
from hubarc.problem.fleet_settings import FACTORS, OF_LOAD_PLANS
from hubarc.problem.parameters import COSTS, OF_MODELS
from hubarc.reading.example import EXAMPLES, bundled_example
from hubarc.store.tables import InstanceRow, Json, RunRow
from hubarc.studies.kinds import Kind

# The run whose settings a form opens on.
Source = Annotated[str | None, Query(alias="from")]

_MOST_HUBS = 8
_RUNS_SEARCHED = 30
_SOLVES_IN_A_STUDY = 5


def example_of(record: InstancePublic | InstanceRow) -> ExampleName | None:
    """Tell which bundled example a stored instance is a copy of, if any."""
    for name in EXAMPLES:
        example = bundled_example(name).instance
        if (record.name, record.node_count) == (example.name, len(example)):
            return name
    return None


def usual_hubs(record: InstancePublic) -> int:
    """Return a number of hubs that suits an instance's size."""
    return max(1, min(round(math.sqrt(record.node_count)), _MOST_HUBS, record.candidate_count))


def suggest(record: InstancePublic, longest: float) -> RunRequest:
    """Return a run of the paper's model that suits an instance's size, and is allowed on it."""
    hubs = usual_hubs(record)
    newest = record.scenario_sets[-1] if record.scenario_sets else None
    chosen = {
        "instance_id": record.id,
        "scenario_set_id": newest and newest.id,
        "model": "regret" if newest and len(newest.scenarios) > 1 else "deterministic",
        "hubs": hubs,
        "arcs": hubs - 1,
        "alpha": WITH_A_RATE["alpha"],
        "time_limit": min(seconds_for("paper", record.node_count), longest),
    }
    return RunRequest.model_validate(chosen)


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
    preset: Preset | None = None,
) -> RunRequest:
    """Return the settings of the run that the address names, or else suggest some.

    Those start from the newest run, or with a `preset` from the newest of that sort.
    """
    suggested = suggest(space.record, settings.max_time_limit)
    rows = latest_runs(space.database, space.record.id, None, _RUNS_SEARCHED)
    # A calibration has left out whatever its method does not know.
    rows = [row for row in rows if row.kind != "calibrate"]
    earlier = next((row.request for row in rows if preset in (None, preset_of(row.request))), None)
    example = example_of(space.record)
    if source is not None:
        run = space.run(source)
        changes, earlier = dict(run.request), run.row.request
    elif earlier is not None:
        changes = _carried_over(space, earlier)
    else:
        changes = first_settings(space.instance, example, preset)
    if earlier is not None and earlier.get("kind") == "trucks":
        # A load plan has no factors of its own, and no count of hubs if they were given.
        fleet, is_single = fleet_of(earlier, space.instance), earlier.get("allocation") == "single"
        changes = {k: v for k, v in changes.items() if v is not None and k not in FACTORS}
        changes |= with_factors(space.instance, fleet, is_single)
        changes |= {} if is_single else _design_costs(rows)
        changes |= {"hubs": None} if source is None and _prices_hubs(space, earlier) else {}
    if source is None and example is None:
        seconds = seconds_for(preset_of(changes), space.record.node_count)
        changes["time_limit"] = min(seconds, settings.max_time_limit)
    if any(each.id == scenario_set_id for each in space.record.scenario_sets):
        changes["scenario_set_id"] = scenario_set_id
    if model is not None:
        changes |= dict.fromkeys(OF_MODELS.values()) | {"model": model}
    return suggested.model_copy(update=changes)


def _carried_over(space: Workspace, earlier: Json) -> dict[str, Any]:
    """Costs describe the business and not one question about it. So does leaving counts to them."""
    changes = {key: value for key, value in earlier.items() if key in COSTS}
    request = RunRequest.model_validate(earlier)
    last, is_real = request.parameters(), preset_of(earlier) == "realistic"
    is_free = last.hubs is None and request.kind not in ("stress", "trucks")
    if is_real and request.kind not in ("solve", "compare"):
        is_free = is_free or _prices_hubs(space, earlier)
    if is_free or (is_real and last.hubs):
        changes["hubs"] = None if is_free else last.hubs
    if is_free or is_real or last.prices_arcs or last.allocation == "single":
        changes["arcs"] = None
    return changes | (vars(fleet) if (fleet := fleet_of(earlier, space.instance)) else {})


def _prices_hubs(space: Workspace, request: Json) -> bool:
    return bool(request.get("hub_cost")) or has_hub_costs(space.instance)


def _design_costs(rows: list[RunRow]) -> dict[str, Any]:
    """Return the newest design's values of the costs that a load plan neither takes nor sets."""
    first = {"route_arcs": TRUNKS_IN_A_ROW}
    request = next((row.request for row in rows if row.kind != "trucks"), first)
    return {key: request[key] for key in (request.keys() & COSTS) - {*OF_LOAD_PLANS, *FACTORS}}


StartDep = Annotated[RunRequest, Depends(_starting_point)]
