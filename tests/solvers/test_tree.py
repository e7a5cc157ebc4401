"""The tree on instances large enough to branch, against a table of every network."""

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

from hubarc.problem import Network, Parameters, Problem
from hubarc.solvers import exact
from hubarc.solvers.control import Control
from hubarc.solvers.exact import frontier
from hubarc.solvers.exact.branching import Brancher
from hubarc.solvers.quick_bound import quick_bounds
from hubarc.solvers.search.searcher import Searcher
from tests.support.enumeration import KINDS, price, random_case
from tests.support.larger import scattered

GOALS = ("base-case", "regret", "stochastic")


@cache
def tabulated(seed):
    """Return an instance with random distances, and the cost of each network in each scenario."""
    random = np.random.default_rng(seed)
    distances = random.uniform(30, 100, (9, 9)) * (1 - np.eye(9))
    distances = distances + distances.T if seed % 2 else distances
    instance = replace(scattered(9, seed), distances=distances)
    parameters = Parameters(4, 2 + seed % 3, 0.3, collection=1 + seed // 4)
    table = {}
    for hubs in (*combinations(range(9), 3), *combinations(range(9), 4)):
        for arcs in combinations(combinations(hubs, 2), parameters.arcs):
            named = [f"n{hub}" for hub in hubs], [(f"n{i}", f"n{j}") for i, j in arcs]
            costs = price(instance, parameters, *named, instance.scenarios.flows)
            table[Network(hubs, arcs)] = costs
    return instance, parameters, table


def posed(seed, model):
    """Return a problem and its optimum."""
    instance, parameters, table = tabulated(seed)
    problem = Problem.of(instance, replace(parameters, model=model))
    costs = np.array(list(table.values()))
    if model == "regret":
        optima = costs.min(axis=0)
        return problem.against(optima), (costs - optima).max(axis=1).min()
    if model == "base-case":
        return problem, costs.mean(axis=1).min()
    by_hubs = {}
    for network, row in table.items():
        by_hubs[network.hubs] = np.minimum(row, by_hubs.get(network.hubs, row))
    return problem, min(row.mean() for row in by_hubs.values())


@pytest.fixture
def blind(monkeypatch):
    """Take away every source of good networks but the leaves, and count the branchings."""
    for name in ("explore", "polish", "consider"):
        monkeypatch.setattr(Searcher, name, lambda *_, **__: False)
    branchings, split = [], Brancher.split
    monkeypatch.setattr(Brancher, "split", lambda *given: branchings.append(1) or split(*given))
    return branchings


@pytest.mark.parametrize("depth_first", [False, True])
@pytest.mark.parametrize("model", GOALS)
def test_branching_alone_reaches_the_optimum_and_no_bound_passes_it(
    model, depth_first, blind, monkeypatch
):
    if depth_first:
        monkeypatch.setattr(frontier, "_MOST_BYTES", 0)
    for seed in range(6):
        (problem, optimum), seen = posed(seed, model), []
        solution = exact.solve(problem, Control(threads=1 + seed % 2, on_progress=seen.append))
        assert solution.objective == pytest.approx(optimum, abs=1e-6 * problem.total_cost(optimum))
        assert solution.is_proven(problem)
        assert max(progress.bound or 0 for progress in seen) <= optimum * (1 + 1e-12)
    assert len(blind) > 6


@pytest.mark.parametrize("model", GOALS)
def test_a_stop_at_any_moment_leaves_a_valid_bound(model, blind):
    (problem, optimum), bounds = posed(1, model), set()
    for polls in range(0, 200, 7):
        left = iter(range(polls))
        control = Control(threads=1, stop=lambda left=left: next(left, None) is None)
        solution = exact.solve(problem, control)
        assert problem.allows(solution.plan)
        assert solution.bound <= optimum * (1 + 1e-12) <= solution.objective * (1 + 1e-9)
        bounds.add(solution.bound)
    assert len(bounds) > 3


def test_the_reduction_keeps_every_better_network(blind):
    dropped = 0
    for seed in range(6):
        table, (problem, _) = tabulated(seed)[2], posed(seed, "base-case")
        ranked = [network for _, network in sorted((row.mean(), n) for n, row in table.items())]
        reduction = exact.reduce_problem(problem, Control(start=(ranked[3],)))
        kept = set(map(tuple, reduction.arcs[0].tolist()))
        dropped += 36 - len(kept)
        for network in ranked[:4]:
            assert set(network.hubs) <= set(reduction.hubs)
            assert set(network.arcs) <= kept
    assert dropped > 0


@pytest.mark.parametrize("kind", KINDS)
def test_the_quick_bound_is_valid(kind):
    for seed in range(20):
        problem = Problem.of(*random_case(seed, "deterministic", kind))
        (bound,) = quick_bounds(problem.pricer, problem.rules, problem.flows)
        assert 0 <= bound <= exact.solve(problem, Control(threads=1)).objective


@pytest.mark.parametrize("factor", [1e-12, 1e11])
def test_units_do_not_matter(factor):
    instance, parameters, _ = tabulated(0)
    nodes = [replace(node, setup_cost=node.setup_cost * factor) for node in instance.nodes]
    scaled = replace(instance, nodes=nodes, distances=instance.distances * factor)
    plain, other = (
        exact.solve(Problem.of(each, parameters), Control()) for each in (instance, scaled)
    )
    assert other.plan == plain.plan
    assert other.bound == pytest.approx(plain.objective * factor, rel=1e-6, abs=0)
