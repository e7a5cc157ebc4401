"""A tiny problem whose solving makes a method compile its kernels."""

from typing import Any

import numpy as np

from hubarc.problem import Instance, Node, Parameters, Problem, generate_scenarios


def sample_problem(arcs: int | None = 2, **settings: Any) -> Problem:
    """Return a regret problem of eight nodes. The other goals use the same kernels."""
    random = np.random.default_rng(0)
    nodes = tuple(Node(str(i), x=x, y=y) for i, (x, y) in enumerate(random.random((8, 2))))
    instance = Instance(nodes, scenarios=generate_scenarios(np.ones((8, 8)), 2))
    arcs = None if "allocation" in settings else arcs
    return Problem.of(instance, Parameters(3, arcs, 0.5, "regret", **settings))
