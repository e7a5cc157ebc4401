"""All hubs joined: the bound from a few working hubs, against a plain search of every set."""

from itertools import combinations

import numpy as np
import pytest

from hubarc.problem import Instance, Network, Node, Parameters, Problem
from hubarc.solvers.control import Control
from hubarc.solvers.exact.ascent import step_scales
from hubarc.solvers.exact.blocks import blocks_of
from hubarc.solvers.exact.chains import joined
from hubarc.solvers.exact.node import root_node
from hubarc.solvers.exact.relaxations import ascents, counts_of
from hubarc.solvers.kernels.tables import Tables
from hubarc.solving.run import solve_instance
from tests.support.larger import scattered
from tests.support.searching import silence_the_search

LATE = {"promise": 1, "speed": 60, "late_cost": 20, "direct": 1.6}


@pytest.mark.parametrize(
    "more", [{}, LATE, {"closed_arcs": [("n1", "n4"), ("n2", "n7")], "collection": 3}]
)
@pytest.mark.parametrize("alpha", [0.2, 0.8])
def test_no_bound_passes_the_optimum_though_most_hubs_are_idle(alpha, more, monkeypatch):
    silence_the_search(monkeypatch)
    monkeypatch.setattr(joined, "_NEWCOMERS", 1)
    monkeypatch.setattr(joined, "_ROOM", 1)
    instance, parameters = scattered(11), Parameters(hubs=3, alpha=alpha, **more)
    problem, seen = Problem.of(instance, parameters), []
    best = min(
        problem.objective((Network.of(hubs, {*combinations(hubs, 2)} - problem.rules.closed_arcs),))
        for count in range(1, 4)
        for hubs in combinations(range(11), count)
    )
    result = solve_instance(instance, parameters, "exact", Control(on_progress=seen.append))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-6))
    assert max(each.bound or 0 for each in seen) <= best * (1 + 1e-12)


@pytest.mark.parametrize("working", [(), (0,), (3,), (0, 3), (1, 2)])
def test_a_route_is_paid_for_whichever_of_its_hubs_work(working):
    flows = np.zeros((4, 4))
    flows[0, 3] = 1
    line = Instance([Node(str(i), x=10 * i, y=0) for i in range(4)], flows)
    problem, plan = Problem.of(line, Parameters(hubs=2, alpha=0.1)), (Network.of([1]),)
    tables = Tables.of(problem)
    blocks, counts = blocks_of(problem, tables), counts_of(problem, tables, plan)
    root = root_node(problem, tables, blocks, plan, 0.0)
    root.working = np.isin(range(4), working)
    new = ascents(problem, tables, blocks, counts, step_scales(blocks, root.iterate, 0.0))
    assert new(Control(threads=1)).price(root).bound <= 3
