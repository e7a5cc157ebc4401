"""What shortens a large root with chained arcs, switched on for problems that can be enumerated."""

from dataclasses import replace

import numpy as np
import pytest

from hubarc.problem import Instance, Parameters, Problem
from hubarc.solvers import exact
from hubarc.solvers.control import Control
from hubarc.solvers.exact.chains import ascent
from hubarc.solvers.exact.priming import Primer
from hubarc.solvers.exact.team import Team
from hubarc.solving.run import solve_instance
from tests.support.enumeration import Enumeration
from tests.support.larger import scattered
from tests.support.mixes import random_mix
from tests.support.searching import silence_the_search


@pytest.fixture
def _all_are_large(monkeypatch):
    monkeypatch.setattr(ascent, "LEAST_CELLS", 1)
    monkeypatch.setattr(exact, "LEAST_CELLS", 0)
    silence_the_search(monkeypatch)


def calls_of(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(1) or function(*given))
    return calls


@pytest.mark.usefixtures("_all_are_large")
def test_primed_scenarios_and_shared_roots_equal_enumeration(monkeypatch):
    starts, fills = calls_of(monkeypatch, Primer, "start"), calls_of(monkeypatch, Team, "fill")
    for seed in range(30):
        instance, parameters = random_mix(seed, "regret")
        truth = Enumeration(instance, replace(parameters, route_arcs=2 + seed % 2))
        if truth.best < np.inf:
            truth.check(solve_instance(instance, truth.parameters, "exact", Control(threads=3)))
    assert len(starts) > 10
    assert len(fills) > 10


@pytest.mark.parametrize("settings", [{"hubs": 5, "arcs": 4}, {"direct": 1.5, "arc_cost": 1.0}])
def test_threads_that_share_a_root_prove_what_one_does(settings, monkeypatch):
    problem = Problem.of(scattered(12), Parameters(alpha=0.2, route_arcs=2, **settings))
    alone = exact.solve(problem, Control(threads=1))
    monkeypatch.setattr(ascent, "LEAST_CELLS", 1)
    fills = calls_of(monkeypatch, Team, "fill")
    together = exact.solve(problem, Control(threads=3))
    assert fills
    assert together.is_proven(problem)
    assert together.objective == pytest.approx(alone.objective, rel=1e-9)


def test_tempering_raises_a_bound_but_never_above_the_optimum(monkeypatch):
    price, gains = ascent.ChainAscent.price, []

    def both(self, node):
        if node.choices.hub_states.any() or node.choices.arc_states.any():
            return price(self, node)
        with monkeypatch.context() as plain:
            plain.setattr(ascent, "temper", lambda *given: given[4])
            before = price(self, node).bound
        pricing = price(self, node)
        assert pricing.bound <= best * (1 + 1e-12)
        gains.append(pricing.bound > before + 0.01 * best)
        return pricing

    monkeypatch.setattr(ascent.ChainAscent, "price", both)
    free = {"arcs": None, "max_arcs": None, "open_arcs": (), "closed_arcs": (), "open": ()}
    for seed in range(30):
        instance, parameters = random_mix(seed, "deterministic")
        parameters = replace(parameters, **free, route_arcs=2, arc_cost=1.0 + seed)
        if (best := Enumeration(instance, parameters).best) < np.inf:
            exact.reduce_problem(Problem.of(instance, parameters), Control(threads=1))
    assert any(gains)


def test_a_root_without_flows_is_tempered_too():
    empty = Instance(scattered(6).nodes, np.zeros((6, 6)))
    problem = Problem.of(empty, Parameters(alpha=0.2, route_arcs=2, hub_cost=1.0, arc_cost=1.0))
    assert exact.solve(problem, Control(threads=1)).is_proven(problem)
