"""Random places with equal flows. Many networks nearly tie on them, so a proof is slow."""

import numpy as np

from hubarc.problem import Instance, Node, ScenarioSet


def even_instance(size, scenarios=None):
    points = np.random.default_rng(0).random((size, 2)).tolist()
    nodes = [Node(str(i), x=x, y=y) for i, (x, y) in enumerate(points)]
    flows = np.ones((size, size))
    return Instance(nodes, flows, scenarios and ScenarioSet.of([flows] * scenarios))
