"""The six towns with a range of flows, and with scenarios that change more than flows."""

from dataclasses import replace

import numpy as np

from hubarc.problem import from_document
from tests.support import definition
from tests.support.towns import TOWNS

_FLOWS = np.array(TOWNS["flows"], float)
_CALM, _BUSY = (each["flows"] for each in TOWNS["scenarios"])
_DETOUR = from_document(TOWNS).distance_matrix * (1 + np.tri(6))

TROUBLED = TOWNS | {
    "nodes": [node | {"setup_cost": 20} for node in TOWNS["nodes"]],
    "flows_low": (_FLOWS / 2).tolist(),
    "flows_high": (_FLOWS * (1 + np.arange(6))).tolist(),
    "scenarios": [
        {"name": "Calm", "probability": 0.5, "flows": _CALM},
        {"name": "Dear", "probability": 0.2, "flows": _BUSY}
        | {"transport_factor": 1.5, "setup_factor": 2},
        {"name": "Detour", "probability": 0.2, "flows": _CALM, "distances": _DETOUR.tolist()},
        {"name": "Flood", "probability": 0.1, "flows": _BUSY, "outages": ["C"]},
    ],
}
INSTANCE = from_document(TROUBLED)
OWN_SETTINGS = {"cvar": {"tail": 0.3}, "interval": {"budget": 2.5}, "fuzzy": {"credibility": 0.8}}


def cost_without(instance, parameters, hubs, arcs, out, flows):
    """Price what is left of a network by the definition, and add what the rest still costs."""
    left = [hub for hub in hubs if hub not in out]
    whole = [arc for arc in arcs if set(arc) <= set(left)]
    idle = definition.hub_cost(instance, parameters, set(hubs) - set(left))
    idle += definition.arc_cost(instance, parameters, [arc for arc in arcs if arc not in whole])
    return definition.price(instance, parameters, left, whole, flows) + idle


def scenario_costs(parameters, hubs, arcs):
    """Price a network without arc costs in each scenario, restated as an instance of its own."""
    costs = []
    for flows, own in zip(INSTANCE.scenarios.flows, INSTANCE.scenarios.conditions, strict=True):
        nodes = [replace(n, setup_cost=n.setup_cost * own.setup_factor) for n in INSTANCE.nodes]
        alone = replace(INSTANCE, nodes=nodes, distances=own.distances)
        rates = replace(parameters, unit_cost=parameters.unit_cost * own.transport_factor)
        costs.append(float(cost_without(alone, rates, hubs, arcs, own.outages, flows)))
    return costs
