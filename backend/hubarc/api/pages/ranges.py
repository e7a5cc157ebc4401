"""The values that a sweep's form suggests for each numeric setting."""

import math

import numpy as np

from hubarc.problem import Instance, Parameters
from hubarc.problem.parameters import SETTINGS, arc_capacity, hubs_needed
from hubarc.problem.settings import Setting

# The first value, the last, and the step.
Steps = tuple[float, float, float]

_STEPS = 5
_USUAL_HUBS = 6
_USUAL_SPEED = 60


def suggested_ranges(instance: Instance, asked: Parameters) -> dict[str, Steps]:
    """Go round a setting's present value, or else by the size of the instance's costs."""
    hubs, candidates = asked.hubs or _USUAL_HUBS, sum(node.candidate for node in instance.nodes)
    fewest, arcs = hubs_needed(asked.arcs or 0), asked.arcs
    most = max(fewest, min(hubs + 2, candidates))
    arcs = hubs - 1 if arcs is None else arcs
    arcs = arcs if asked.max_arcs is None else asked.max_arcs
    most_arcs = min(arcs + 2, arc_capacity(min(asked.hubs or candidates, candidates)))
    counts = (max(0, most_arcs - _STEPS), most_arcs, 1)
    known: dict[str, Steps] = {
        "hubs": (max(fewest, most - _STEPS), most, 1),
        "arcs": counts,
        "max_arcs": counts,
        "alpha": (0.2, 0.8, 0.2),
        "direct": (1, 2, 0.25),
        "route_arcs": (1, 3, 1),
        "promise": _promises(instance, asked),
        "tail": (0.2, 1, 0.2),
        "budget": _rounded(0, max(_STEPS, int(np.count_nonzero(instance.nominal_flows)) / 4)),
        "credibility": (0, 0.4, 0.1) if instance.flows_high is None else (0.5, 1, 0.1),
    }
    flows, distances = instance.nominal_flows, instance.distance_matrix
    flow = float(flows.sum()) or 1
    length = float(np.vdot(flows, distances)) / flow or 1
    fare = asked.unit_cost * length or 1
    tops = {
        "hub_cost": flow * fare / 50,
        "arc_cost": flow * fare / 200,
        "arc_distance_cost": flow * fare / 200 / length,
        "handling_cost": fare / 5,
        "late_cost": fare,
        "overflow_cost": fare,
    }
    if asked.hub_capacity is None:
        # From where the hubs can just take it all, were each unit to pass only one.
        known["hub_capacity"] = _rounded(flow / min(hubs, candidates or 1), 3 * flow / hubs)
    return {
        name: known.get(name) or _around(each, getattr(asked, name), tops.get(name))
        for name, each in SETTINGS.items()
        if each.is_numeric
    }


def _promises(instance: Instance, asked: Parameters) -> Steps:
    """A hard promise cannot be much shorter than the slowest pair's drive. A soft one can."""
    hours = instance.hours
    if hours is None:
        hours = instance.distance_matrix / (asked.speed or _USUAL_SPEED)
    slowest = float(hours.max(where=instance.nominal_flows > 0, initial=0)) or 1
    if asked.late_cost is not None:
        return _rounded(0.25 * slowest, slowest + 2 * asked.hub_hours)
    quickest = slowest + asked.hub_hours * (asked.direct is None)
    return _rounded(quickest, 1.3 * slowest + 2 * asked.hub_hours)


def _around(setting: Setting, value: float | None, top: float | None) -> Steps:
    if not value and setting.name == "speed":
        value = _USUAL_SPEED
    low, high = (value / 2, 1.5 * value) if value else (setting.low, top or setting.low + _STEPS)
    first, last, step = _rounded(max(low, setting.low), min(high, setting.high))
    if setting.kind == "count":
        return math.ceil(first), math.ceil(last), math.ceil(step)
    return first, min(last, setting.high), step


def _rounded(low: float, high: float) -> Steps:
    """Return a few round values from just above `low` to `high` or just above it."""
    rough = (high - low) / _STEPS or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * each for each in (1, 2, 2.5, 5, 10) if power * each >= 0.85 * rough)
    first, last = (step * math.ceil(end / step - 1e-9) for end in (low, high))
    return float(f"{first:.12g}"), float(f"{last:.12g}"), float(f"{step:.12g}")
