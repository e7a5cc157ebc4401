"""Generated instances that are too large for plain enumeration."""

import numpy as np

from hubarc.problem import Instance, Node, generate_scenarios


def scattered(size, seed=0, scenarios=3):
    """Return uniform points with nearly equal flows, on which many networks nearly tie."""
    random = np.random.default_rng(seed)
    nodes = [
        Node(f"n{i}", x=x, y=y, setup_cost=20 * cost)
        for i, (x, y, cost) in enumerate(random.uniform(0, 100, (size, 3)))
    ]
    flows = random.uniform(0.9, 1.1, (size, size))
    return Instance(nodes, flows, generate_scenarios(flows, scenarios, seed))
