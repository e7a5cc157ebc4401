"""How each kind of result is shown."""

from typing import Any

from hubarc.problem import Instance, Parameters
from hubarc.reports.kinds import (
    calibration,
    comparison,
    network,
    outages,
    roadmap,
    stress,
    sweep,
    trucks,
    why_not,
)
from hubarc.reports.kinds.view import View

VIEWS: tuple[type[View[Any]], ...] = (
    network.NetworkView,
    network.DifferenceView,
    comparison.ComparisonView,
    sweep.SweepView,
    why_not.WhyNotView,
    roadmap.RoadmapView,
    stress.StressView,
    outages.OutagesView,
    calibration.CalibrationView,
    trucks.TrucksView,
)


def view_of(instance: Instance, parameters: Parameters, result: object) -> View[Any]:
    """Return the view of a result, or of a `Difference`."""
    view = next(each for each in VIEWS if isinstance(result, each.shows))
    return view(instance, parameters, result)
