"""The vehicles that a form opens on, and the factors that they set."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from hubarc.api.pages.workspace import Workspace, latest_runs
from hubarc.errors import InputError
from hubarc.formatting import period
from hubarc.jobs.request import RunRequest
from hubarc.problem import Instance
from hubarc.problem.document import vehicle_to_document, vehicles_from_document
from hubarc.problem.fleet import derive
from hubarc.problem.fleet_settings import EXAMPLE_MARK, FLEET_SETTINGS, Fleet
from hubarc.reading.example import example_instance
from hubarc.reading.presets import example_unit, example_vehicles
from hubarc.store.tables import Json

_RUNS_SEARCHED = 30
_WORKING_DAYS = 250


@dataclass(frozen=True)
class FleetForm:
    """What the editor of vehicles holds. If it `is_on`, the `derived` factors are left blank."""

    fleet: Fleet
    is_on: bool
    derived: list[str]
    vehicles: list[Json]
    examples: list[Json]
    example_unit: str | None

    @classmethod
    def of(cls, space: Workspace, asked: RunRequest) -> "FleetForm":
        """Open on the request's vehicles, or else on the last that are known."""
        instance, own = space.instance, asked.fleet()
        fleet = own or _latest(space) or first_fleet(instance)
        fleet = replace(fleet, vehicles=fleet.vehicles or example_vehicles(instance))
        offered = derive(instance, own).offered() if own else {}
        derived = [name for name, value in offered.items() if getattr(asked, name) == value]
        lists = (fleet.vehicles, example_vehicles(instance))
        vehicles, examples = (list(map(vehicle_to_document, each)) for each in lists)
        return cls(fleet, own is not None, derived, vehicles, examples, example_unit(instance))


def fleet_of(request: Json, instance: Instance) -> Fleet | None:
    """Return the vehicles of a stored request: those that it plans, or that set its factors."""
    is_plan = request.get("kind") == "trucks"
    given = request["study"] if is_plan else request
    vehicles = vehicles_from_document(given.get("vehicles", []))
    if not (vehicles := vehicles or (instance.vehicles if is_plan else ())):
        return None
    return Fleet(vehicles, **{name: given[name] for name in FLEET_SETTINGS})


def first_fleet(instance: Instance) -> Fleet:
    """Return the instance's own vehicles, if any, to run on each working day of its span."""
    days = 365 if instance.name == example_instance().name else instance.span_days or 1
    periods = _WORKING_DAYS if period(days) == "a year" else max(1, round(days * 5 / 7))
    return Fleet(instance.vehicles, periods)


def has_own_vehicles(instance: Instance) -> bool:
    """Tell whether an instance has vehicles that are more than the template's examples."""
    return any(not each.name.endswith(EXAMPLE_MARK) for each in instance.vehicles)


def with_factors(instance: Instance, fleet: Fleet | None, is_single: bool) -> dict[str, Any]:
    """Return the fields of a request whose factors these vehicles set. Costs decide the arcs."""
    with suppress(InputError):
        if fleet is not None:
            factors = derive(instance, fleet).offered(is_single)
            return vars(fleet) | {"vehicles": list(fleet.vehicles), "arcs": None} | factors
    return {}


def _latest(space: Workspace) -> Fleet | None:
    rows = latest_runs(space.database, space.record.id, None, _RUNS_SEARCHED)
    return next(filter(None, (fleet_of(row.request, space.instance) for row in rows)), None)
