"""What the tests of the studies share."""

import json
import threading
from dataclasses import replace

import numpy as np

from hubarc.problem import Instance, Node, Parameters, ScenarioSet
from hubarc.solvers.control import Control
from tests.support.enumeration import allowed_networks, price


class MemoryLedger:
    """A ledger that keeps its values as JSON, as the database does, and counts the claims."""

    def __init__(self):
        self.values, self.held, self.claims = {}, set(), 0
        self._lock = threading.Lock()

    def get(self, key):
        return json.loads(self.values[key]) if key in self.values else None

    def claim(self, key):
        with self._lock:
            if key in self.held or key in self.values:
                return False
            self.held.add(key)
            self.claims += 1
            return True

    def release(self, key, value):
        with self._lock:
            if value is not None:
                self.values[key] = json.dumps(value)
            self.held.remove(key)


def cost_tables(instance, parameters):
    """Map each allowed tuple of hubs to its costs, by set of arcs and by scenario."""
    flows = instance.scenarios.flows
    return {
        hubs: np.array([price(instance, parameters, hubs, arcs, flows) for arcs in arc_sets])
        for hubs, arc_sets in allowed_networks(instance, parameters).items()
    }


def contested_case(seed, model="regret", size=7):
    """Return a case whose scenarios each favour other nodes, so that the strategies differ."""
    random = np.random.default_rng(seed)
    nodes = [
        Node(f"n{i}", x=x, y=y, setup_cost=50.0)
        for i, (x, y) in enumerate(random.uniform(0, 100, (size, 2)))
    ]
    weights = random.uniform(0.2, 2, (3, size)) ** 3
    flows = weights[:, :, None] * weights[:, None, :]
    scenarios = ScenarioSet.of(flows, probabilities=[0.6, 0.3, 0.1])
    return Instance(nodes, flows[0], scenarios), Parameters(3, 1, 0.2, model)


def hard_case(model="regret"):
    """Return a case that no method proves in seconds."""
    instance, parameters = contested_case(0, model, size=90)
    flows = np.random.default_rng(0).uniform(0, 2, (3, 90, 90))
    even = replace(instance, flows=flows[0], scenarios=ScenarioSet.of(flows))
    return even, replace(parameters, hubs=24, arcs=12)


def cancelled():
    """Return a control on which the user has already asked to stop."""
    return Control(stop=lambda: True)


def holds(ends, value, scale):
    """Tell whether a range holds a value, to the tolerance of a proof."""
    return ends.low - 2e-6 * scale - 1e-12 <= value <= ends.high + 2e-6 * scale + 1e-12
