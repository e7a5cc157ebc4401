"""Picks one of a run's load plans, and some of its lanes."""

from collections.abc import Iterable
from typing import Literal

from hubarc.errors import InputError, did_you_mean
from hubarc.studies.trucks.results import Lane, LoadPlan, Trucks

LaneKind = Literal["trunk", "spoke", "direct"]

_KINDS: tuple[LaneKind, ...] = ("direct", "spoke", "trunk")


def plan_of(result: object, scenario: str | None = None, today: bool = False) -> LoadPlan:
    """Return the plan for the nominal flows, for a scenario, or for today's hubs."""
    if not isinstance(result, Trucks):
        raise InputError(
            "This run is no load plan, so it has no lanes. Name one of the kind 'trucks'."
        )
    if today and scenario is not None:
        raise InputError("Today's hubs are planned on the nominal flows only. Name no scenario.")
    if today and result.today is None:
        raise InputError("This run has no plan for today's hubs. Run it again with them.")
    rows = {each.name: each for each in result.scenarios}
    if scenario is not None and scenario not in rows:
        hint = did_you_mean(scenario, rows)
        raise InputError(f"This run has no plan for a scenario {scenario!r}.{hint}")
    held = result.today if today else None if scenario is None else rows[scenario]
    if held is None:
        return result
    if held.plan is None:
        raise InputError(held.refusal or "The work ended before this was planned.")
    return held.plan


def trips(lane: Lane) -> int:
    """Return how many vehicles run on a lane in a period."""
    return sum(lane.vehicles.values())


def kind_of(lane: Lane, plan: LoadPlan) -> LaneKind:
    """Say whether a lane has a hub at both ends, at one, or at neither."""
    return _KINDS[(lane.start in plan.hubs) + (lane.end in plan.hubs)]


def busiest(lanes: Iterable[Lane]) -> list[Lane]:
    """Sort lanes by their trips, and then by their load."""
    return sorted(lanes, key=lambda lane: (-trips(lane), -lane.load))


def lanes_of(plan: LoadPlan, node: str | None = None, kind: LaneKind | None = None) -> list[Lane]:
    """Return the lanes, busiest first: all, or those of one place or of one kind."""
    return busiest(
        lane
        for lane in plan.lanes
        if node in (None, lane.start, lane.end) and kind in (None, kind_of(lane, plan))
    )
