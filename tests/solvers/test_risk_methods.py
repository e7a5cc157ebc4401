"""Conditions and the measures of risk by `mip`, in an MPS file, and under single allocation."""

import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hubarc.errors import InfeasibleError
from hubarc.problem import Conditions, Instance, Parameters, Problem, ScenarioSet, from_document
from hubarc.solvers.control import Control
from hubarc.solvers.options import MethodOptions
from hubarc.solvers.paths.model import build_model
from hubarc.solvers.paths.mps import mps_lines
from hubarc.solvers.paths.routes import Scope, estimated_size
from hubarc.solvers.single import relaxing
from hubarc.solvers.single.annealing import Walk, anneal
from hubarc.solvers.single.cuts import Cutter
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.searcher import Searcher, _landscape
from hubarc.solvers.single.tables import Tables
from hubarc.solving.run import solve_instance
from tests.support.even import even_instance
from tests.support.mps import solve_mps
from tests.support.path_checks import watch_the_sliver, withhold_the_bound
from tests.support.risk import RiskEnumeration, risky_mix
from tests.support.shared import shared

PLAIN = MethodOptions(warm_start=False, reduce=False)
SINGLE = [*((seed, "single") for seed in range(16)), *((seed, "both") for seed in range(7))]
MULTIPLE = [*((seed, None) for seed in range(16)), *((seed, "capacity") for seed in range(3))]


@cache
def enumerated(seed, limits):
    return RiskEnumeration(*risky_mix(seed, limits))


def check(seed, limits, method, options=PLAIN):
    truth = enumerated(seed, limits)
    asked = truth.instance, truth.parameters, method, Control(threads=1, options=options)
    if truth.best == math.inf:
        with pytest.raises(InfeasibleError):
            solve_instance(*asked)
    else:
        truth.check(solve_instance(*asked))


@pytest.mark.parametrize(("seed", "limits"), MULTIPLE + SINGLE[::3])
def test_mip_equals_enumeration(seed, limits, monkeypatch):
    watch_the_sliver(monkeypatch)
    withhold_the_bound(monkeypatch)
    check(seed, limits, "mip", MethodOptions() if seed % 3 == 2 else PLAIN)


@pytest.mark.parametrize(("seed", "limits"), MULTIPLE + SINGLE[::3])
def test_a_file_has_the_same_optimum(seed, limits):
    truth = enumerated(seed, limits)
    try:
        problem = Problem.of(truth.instance, truth.parameters)
    except InfeasibleError:
        assert truth.best == math.inf
        return
    if problem.goal == "regret" and truth.best < math.inf:
        problem = problem.against(truth.optima)
    lines = mps_lines(problem, Scope.whole(problem), truth.instance.ids)
    slack = 1e-6 * problem.total_cost(truth.best) if truth.best < math.inf else 0
    assert solve_mps("\n".join(lines))[0] == pytest.approx(truth.best, abs=slack + 1e-9)


@pytest.mark.parametrize("cells", [-1, relaxing._PROGRAM_CELLS], ids=["ascent", "program"])
@pytest.mark.parametrize(("seed", "limits"), SINGLE)
def test_the_tree_alone_equals_enumeration(seed, limits, cells, monkeypatch):
    for name in "explore", "persist", "round":
        monkeypatch.setattr(Searcher, name, lambda *_, **__: None)
    monkeypatch.setattr(relaxing, "_PROGRAM_CELLS", cells)
    check(seed, limits, "exact")


def test_scenarios_that_route_alike_share_their_routes():
    instance = even_instance(6)
    conditions = [Conditions(), Conditions(1.5, 2), Conditions(outages=instance.ids[:1])]
    scenarios = ScenarioSet.of([instance.nominal_flows] * 3, conditions=conditions)
    for handling_cost, layers in (0, 2), (0.01, 3):
        parameters = Parameters(3, 2, 0.5, "worst-case", handling_cost=handling_cost)
        problem = Problem.of(replace(instance, scenarios=scenarios), parameters)
        model = build_model(problem, Scope.whole(problem))
        assert len(model.trips) == layers * len(problem.pairs)
        assert 1 <= estimated_size(problem, Scope.whole(problem)).routes / len(model.via) < 1.2


@pytest.mark.parametrize(
    "more", [{}, {"direct": 1.4, "promise": 1, "speed": 1, "late_cost": 0.3}], ids=["plain", "late"]
)
@pytest.mark.parametrize(
    "model",
    [{"model": "cvar", "tail": 0.45}, {"model": "interval", "budget": 217.5}],
    ids=["cvar", "interval"],
)
def test_estimates_and_linear_costs_meet_the_objective_and_never_pass_it(model, more):
    random, even = np.random.default_rng(0), even_instance(66)
    flows, detours = random.uniform(0, 2, (3, 66, 66)), random.uniform(1, 2, (66, 66))
    roads = Conditions(0.7, 2, even.distance_matrix * detours)
    scenarios = ScenarioSet.of(flows, None, [0.2, 0.3, 0.5], [Conditions(1.5), roads, Conditions()])
    instance = Instance(even.nodes, flows[0], scenarios, flows_high=flows[0] + flows[1])
    settings = {"alpha": 0.6, "allocation": "single", "self_flows": True, "hub_cost": 9}
    problem = Problem.of(instance, Parameters(4, **settings, **model, **more))
    tables, places = Tables.of(problem), np.arange(66)
    plans = [(problem.rules.completed(random.choice(66, 4, False)),) for _ in range(3)]
    homes, true = np.array([*map(tables.numbered, plans)]), np.array([*map(problem.costs, plans)])

    walk = Walk(homes[0].copy(), homes[0].copy(), np.array([np.inf, np.inf, 1.0]))
    anneal(_landscape(tables), walk, 200, 0.1, 0.0, 0)
    objective = problem.objective(tables.plan(walk.best))
    assert 1 - 1e-4 < walk.record[1] / objective < 1 + 1e-12
    assert objective < problem.value(true[0])

    cutter, domain = Cutter(tables, lambda: False), Domain.of(tables)
    points = (homes[..., None] == places).astype(float)
    for point, effort in (points.mean(axis=0), 1), (points[0], 1), (points[0], np.inf):
        costs = cutter.costs(domain.hubs, domain.allowed, point, tables.remoteness[None], effort)
        linear = np.einsum("sik,plik->ps", costs, points)
        assert np.all(linear <= true * (1 + 1e-12))
    assert linear[0] == pytest.approx(true[0], rel=1e-9)


def test_mip_proves_the_known_answers(monkeypatch):
    watch_the_sliver(monkeypatch)
    rows = map(json.loads, shared("cases/wider-model.jsonl").read_text().splitlines())
    cases = [row for row in rows if row["topic"] == "risk"]
    assert cases
    for case in cases:
        posed = from_document(case["instance"]), Parameters(**case["settings"])
        result = solve_instance(*posed, "mip", Control(options=PLAIN), scenario_regrets=False)
        assert result.status == "optimal", case["name"]
        assert result.objective == pytest.approx(case["objective"], rel=1e-6), case["name"]
