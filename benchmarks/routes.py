"""The settings under which the speed benchmark tries direct lanes, costs, chains and a promise.

Each is a share of the instance's own scale, so that it means the same on any data.
"""

import numpy as np

SPEED = 60.0


def _scales(instance):
    """Return the mean distance that a unit of flow is sent, and the cost of sending all direct."""
    flows = instance.nominal_flows * ~np.eye(len(instance), dtype=bool)
    total = float(np.sum(flows * instance.distance_matrix))
    return total / flows.sum(), total


def costs(instance):
    """Direct lanes at 1.3 times the rate. A hub costs 1% of all-direct, a usual arc some 0.4%."""
    trip, total = _scales(instance)
    own = np.mean([node.setup_cost for node in instance.nodes])
    return {
        "direct": 1.3,
        "handling_cost": 0.03 * trip,
        "hub_cost": max(0.0, 0.01 * total - own),
        "arc_cost": 0.002 * total,
        "arc_distance_cost": 0.002 * total / trip,
    }


def promise(instance):
    """A promise that nine tenths of the flow would keep direct, with two waits at hubs to spare."""
    trip, _ = _scales(instance)
    far = np.quantile(
        instance.distance_matrix, 0.9, weights=instance.nominal_flows, method="inverted_cdf"
    )
    wait = 0.05 * trip / SPEED
    hours = float(far) / SPEED + 2 * wait
    return {"promise": hours, "speed": SPEED, "hub_hours": wait, "late_cost": 0.3 * trip}


def chains(_):
    """Up to three arcs in a route."""
    return {"route_arcs": 3}


def planner(instance):
    """Everything at once, with up to two arcs in a route."""
    return costs(instance) | promise(instance) | {"route_arcs": 2}


def capacity(instance):
    """Hubs that each handle at most a fifth of the flow."""
    flows = instance.nominal_flows * ~np.eye(len(instance), dtype=bool)
    return {"hub_capacity": 0.2 * float(flows.sum())}


def tight_capacity(instance):
    """Hubs that each handle at most 15% of the flow."""
    return {"hub_capacity": 0.75 * capacity(instance)["hub_capacity"]}


def single(_):
    """One hub for each place."""
    return {"allocation": "single"}


def postal(_):
    """One hub for each place, with the factors of the published AP results."""
    return {"allocation": "single", "collection": 3, "distribution": 2, "self_flows": True}
