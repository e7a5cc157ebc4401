"""Scenarios that change costs, distances or hubs, and the measures of risk, by enumeration."""

import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hubarc.errors import InfeasibleError
from hubarc.problem import Conditions, Parameters, Problem, ScenarioSet, from_document
from hubarc.solvers.control import Control
from hubarc.solvers.kernels.tables import Tables
from hubarc.solvers.search.annealer import Annealer
from hubarc.solvers.search.landscape import landscape_of
from hubarc.solvers.search.moves import neighbourhood_of
from hubarc.solving.run import solve_instance
from tests.support.larger import scattered
from tests.support.risk import RiskEnumeration, risky_mix
from tests.support.searching import silence_the_search
from tests.support.shared import shared


@cache
def enumerated(seed, limits):
    return RiskEnumeration(*risky_mix(seed, limits))


def check(seed, limits, method):
    truth = enumerated(seed, limits)
    posed, control = (truth.instance, truth.parameters), Control(seed=seed, threads=1 + seed % 2)
    if truth.best == math.inf:
        with pytest.raises(InfeasibleError):
            solve_instance(*posed, "exact", control)
    else:
        result = solve_instance(*posed, method, control)
        truth.check(result, proven=method == "exact")
        assert result.objective == pytest.approx(truth.best, abs=1e-6 * result.cost)


@pytest.mark.parametrize(
    ("seed", "limits"), [*((s, None) for s in range(40)), *((s, "capacity") for s in range(8))]
)
def test_the_tree_alone_equals_enumeration(seed, limits, monkeypatch):
    silence_the_search(monkeypatch)
    check(seed, limits, "exact")


@pytest.mark.parametrize("limits", [None, "capacity"])
@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_these_optima_and_prices_them_rightly(seed, limits):
    check(seed, limits, "search")


def varied(size):
    instance, random = scattered(size), np.random.default_rng(0)
    detours = instance.distance_matrix * random.uniform(1, 2, (size, size))
    conditions = [
        Conditions(1.5, 0.5),
        Conditions(outages=instance.ids[:2]),
        Conditions(0.7, 2.0, detours),
        Conditions(1.2),
    ]
    flows = instance.nominal_flows * random.uniform(0, 2, (4, size, size))
    scenarios = ScenarioSet.of(flows, None, [0.1, 0.2, 0.3, 0.4], conditions)
    likely = instance.nominal_flows
    return replace(instance, flows=likely, scenarios=scenarios, flows_high=likely + flows[0])


MODELS = [
    {"model": "expected"},
    {"model": "worst-case"},
    {"model": "cvar", "tail": 0.45},
    {"model": "interval", "budget": 17.5},
    {"model": "interval", "budget": 1e6},
]


@pytest.mark.parametrize("more", [{}, {"direct": 1.4, "promise": 1, "speed": 60, "late_cost": 9}])
@pytest.mark.parametrize("model", MODELS, ids=str)
def test_the_searchs_estimate_is_the_objective(model, more):
    problem = Problem.of(varied(20), Parameters(4, 3, 0.4, hub_cost=50, **model, **more))
    tables = Tables.of(problem)
    land = landscape_of(problem, tables, map(problem.pricer.carried, problem.flows))
    annealer = Annealer(land, neighbourhood_of(problem, tables), tables, None)
    for hubs in (0, 5, 11, 17), (2, 3, 9, 19):
        network = problem.rules.completed(hubs)
        assert annealer.estimate(network) == pytest.approx(problem.objective((network,)), rel=1e-5)


@pytest.mark.parametrize("model", MODELS[:3], ids=str)
def test_a_search_on_zones_minds_each_scenarios_conditions(model, monkeypatch):
    posed = varied(24), Parameters(3, 2, 0.4, **model)
    best = solve_instance(*posed, "exact")
    monkeypatch.setattr("hubarc.solvers.search.searcher.ZONES", 12)
    assert solve_instance(*posed, "search").objective == pytest.approx(best.objective, rel=0.01)


def test_proves_the_known_answers():
    rows = map(json.loads, shared("cases/wider-model.jsonl").read_text().splitlines())
    cases = [row for row in rows if row["topic"] == "risk"]
    assert cases
    for case in cases:
        posed = from_document(case["instance"]), Parameters(**case["settings"])
        result = solve_instance(*posed, "exact")
        assert result.status == "optimal", case["name"]
        assert result.objective == pytest.approx(case["objective"], rel=1e-6), case["name"]
