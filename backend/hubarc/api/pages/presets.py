"""The two sets of settings that a form can start from: realistic ones, and the paper's model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

from hubarc.api.pages.fleets import first_fleet, has_own_vehicles, with_factors
from hubarc.api.pages.folds import capacity_count
from hubarc.choices import ExampleName
from hubarc.problem import Instance
from hubarc.problem.settings import changed
from hubarc.reading.example import REALISTIC_PARAMETERS, bundled_example
from hubarc.reading.presets import example_vehicles
from hubarc.reading.tables.units import UNITS

Preset = Literal["realistic", "paper"]

LABELS: dict[Preset, str] = {"realistic": "Realistic", "paper": "The paper's model"}
# The factors that go with a rate, where no vehicles set them.
WITH_A_RATE = {"alpha": 0.5, "direct": 1.5}
TRUNKS_IN_A_ROW = 2

_KILOMETRES_AN_HOUR, _HOURS_AT_A_HUB = 60, 2
# Up to so many places, so many seconds. With trunks in a row, more time seldom brings a proof.
_TIME_LIMITS: dict[Preset, tuple[tuple[float, float], ...]] = {
    "realistic": ((100, 20), (300, 30), (math.inf, 60)),
    "paper": ((100, 60), (300, 120), (math.inf, 300)),
}


def preset_of(request: Mapping[str, Any]) -> Preset:
    """Tell which preset a request is nearer to."""
    is_real = request.get("vehicles") or request.get("direct") is not None
    is_real = is_real or request.get("route_arcs", 1) > 1 or request.get("kind") == "trucks"
    return "realistic" if is_real else "paper"


def seconds_for(preset: Preset, places: int) -> float:
    """Return the time limit to suggest for one solve."""
    return next(limit for size, limit in _TIME_LIMITS[preset] if places <= size)


def first_settings(
    instance: Instance, example: ExampleName | None, preset: Preset | None
) -> dict[str, Any]:
    """Return what a preset changes in the paper's model. The example of truckloads opens on it."""
    if example == "truckloads":
        if preset == "realistic":
            return {"hubs": None, "arcs": None} | _without_model(changed(REALISTIC_PARAMETERS))
        return _without_model(bundled_example(example).settings)
    if preset == "paper":
        return {"capacity_counts": "none"} if capacity_count(instance) else {}
    found = {"arcs": None, "route_arcs": TRUNKS_IN_A_ROW, **WITH_A_RATE, **_timing(instance)}
    found |= {"hubs": None} if has_hub_costs(instance) else {}
    fleet = first_fleet(instance)
    if not has_own_vehicles(instance):
        fleet = replace(fleet, vehicles=example_vehicles(instance))
    if has_own_vehicles(instance) or _kilometres(instance):
        found |= with_factors(instance, fleet, is_single=False)
    return found | (_without_model(bundled_example(example).settings) if example else {})


def has_hub_costs(instance: Instance) -> bool:
    """Tell whether the data prices hubs, so that their number needs no limit."""
    return any(node.setup_cost for node in instance.nodes if node.candidate)


def _without_model(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name != "model"}


def _kilometres(instance: Instance) -> float | None:
    """Return the length of the unit of distance, if it is a known one."""
    unit = UNITS.get(instance.known_units.distance.casefold())
    return unit.size if unit and unit.family == "length" else None


def _timing(instance: Instance) -> dict[str, Any]:
    if instance.hours is not None:
        return {"hub_hours": _HOURS_AT_A_HUB}
    if (size := _kilometres(instance)) is None:
        return {}
    return {"speed": float(f"{_KILOMETRES_AN_HOUR / size:.2g}"), "hub_hours": _HOURS_AT_A_HUB}
