"""The uncertainty under which the speed benchmark tries the measures of risk.

Each function returns settings, and may put another `instance` among them.
"""

from dataclasses import replace

import numpy as np

import hubarc
from hubarc import Conditions, ScenarioSet


def tail(_):
    """The dearest fifth of the scenarios."""
    return {"tail": 0.2}


def tail_and_prices(instance):
    """The same, where transport costs 20% less to 40% more, and hubs half to twice as much."""
    random = np.random.default_rng(0)
    conditions = [
        Conditions(random.uniform(0.8, 1.4), random.uniform(0.5, 2))
        for _ in instance.scenarios.names
    ]
    scenarios = replace(instance.scenarios, conditions=tuple(conditions))
    return tail(instance) | {"instance": instance.with_scenarios(scenarios)}


def surges(instance):
    """Each flow may rise by up to 200%, and 5% of the pairs do."""
    flows, size = instance.nominal_flows, len(instance)
    high = flows * np.random.default_rng(0).uniform(1, 3, flows.shape)
    ranged = replace(instance, flows=flows, flows_high=high, scenarios=None)
    return {"instance": ranged, "budget": 0.05 * size * (size - 1)}


def outages(instance):
    """Ten equally likely scenarios, in each of which one hub of the cheapest network is out."""
    hubs = hubarc.solve(instance, 10, 5, 0.2).hubs
    assert len(hubs) == 10
    conditions = [Conditions(outages=(hub,)) for hub in hubs]
    scenarios = ScenarioSet.of([instance.nominal_flows] * 10, conditions=conditions)
    return {"instance": instance.with_scenarios(scenarios)}
