"""The path model with single allocation and capacities, and the methods that refuse them."""

import json
import math
from dataclasses import replace
from functools import cache

import pytest

from hubarc.errors import CapacityError, InfeasibleError, InputError
from hubarc.problem import Instance, Node, Parameters, Problem, from_document
from hubarc.solvers.control import Control
from hubarc.solvers.options import MethodOptions
from hubarc.solvers.paths import driver, memory
from hubarc.solvers.paths.model import build_model
from hubarc.solvers.paths.routes import Scope, estimated_size
from hubarc.solving.run import check, solve_instance
from tests.support.definition import check_measures
from tests.support.enumeration import Enumeration
from tests.support.even import even_instance
from tests.support.mixes import limited_mix
from tests.support.path_checks import watch_the_sliver, withhold_the_bound
from tests.support.shared import shared

PLAIN = MethodOptions(warm_start=False, reduce=False)
SEEDS = range(36)


@pytest.fixture(autouse=True)
def _mip_stands_alone(monkeypatch):
    watch_the_sliver(monkeypatch)


@cache
def enumerated(seed):
    return Enumeration(*limited_mix(seed))


def solve_and_check(truth, options):
    posed, control = (truth.instance, truth.parameters), Control(threads=1, options=options)
    if truth.best == math.inf:
        with pytest.raises(InfeasibleError):
            solve_instance(*posed, "mip", control)
        return
    result = solve_instance(*posed, "mip", control)
    truth.check(result)
    check_measures(result, *posed)


def test_capacities_change_the_answer_of_many_mixes_and_leave_some_with_none():
    truths = [truth for truth in map(enumerated, SEEDS) if truth.rooms is not None]
    free = [Enumeration(t.instance, replace(t.parameters, capacity_counts="none")) for t in truths]
    pairs = [(truth.best, other.best) for truth, other in zip(truths, free, strict=True)]
    assert sum(other + 1e-6 < best < math.inf for best, other in pairs) >= len(pairs) / 3
    assert any(other < best == math.inf for best, other in pairs)


@pytest.mark.parametrize("seed", SEEDS)
def test_plain_mip_equals_enumeration(seed):
    solve_and_check(enumerated(seed), PLAIN)


@pytest.mark.parametrize("seed", SEEDS[:9])
def test_reduced_or_warm_mip_equals_enumeration(seed, monkeypatch):
    withhold_the_bound(monkeypatch)
    solve_and_check(enumerated(seed), MethodOptions(reduce=seed % 5 > 0))


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_proves_the_known_answers(method):
    rows = map(json.loads, shared("cases/wider-model.jsonl").read_text().splitlines())
    cases = [row for row in rows if row["topic"] == "hubs"]
    assert len(cases) == 9
    for case in cases:
        posed = from_document(case["instance"]), Parameters(**case["settings"])
        asked = {"control": Control(options=PLAIN), "scenario_regrets": False}
        if case["objective"] is None:
            with pytest.raises(CapacityError):
                solve_instance(*posed, method, **asked)
            continue
        result = solve_instance(*posed, method, **asked)
        assert result.status == "optimal", case["name"]
        assert result.objective == pytest.approx(case["objective"], rel=1e-6), case["name"]


def on_a_line(*capacities):
    nodes = [Node(f"n{at}", x=at, y=0, capacity=room) for at, room in enumerate(capacities)]
    return Instance(nodes, [[0, 1, 1], [1, 0, 1], [1, 1, 0]])


@pytest.mark.parametrize("allocation", ["single", "multiple"])
@pytest.mark.parametrize(("room", "hub"), [(6, "n1"), (6 - 2e-8, "n2")])
def test_a_hub_may_be_exactly_full_but_not_a_hair_more(allocation, room, hub):
    asked = Parameters(hubs=1, alpha=0.5, allocation=allocation)
    result = solve_instance(on_a_line(5, room, 7), asked, "mip", Control(options=PLAIN))
    assert (result.status, result.hubs) == ("optimal", [hub])


def test_a_shortage_that_only_a_proof_shows_is_refused():
    asked = Parameters(alpha=0.5, allocation="single", capacity_counts="collected")
    posed = on_a_line(3, 3, 0), asked
    assert check(*posed, "mip") == "mip"
    with pytest.raises(CapacityError, match="No allowed network keeps the capacities"):
        solve_instance(*posed, "mip", Control(options=PLAIN))


def test_a_sliver_of_flow_takes_a_very_dear_route():
    asked = Parameters(hubs=1, alpha=0.5, direct=1e6)
    instance = on_a_line(5.9, 6 - 1e-6, 5.9)
    result = solve_instance(instance, asked, "mip", Control(options=PLAIN))
    assert (result.status, result.hubs) == ("optimal", ["n1"])
    assert result.objective == pytest.approx(9, rel=1e-6)


@pytest.mark.parametrize("method", ["ga", "cpsat"])
def test_the_papers_methods_refuse_by_name(method):
    free, limited = on_a_line(None, None, None), on_a_line(9, 9, 9)
    for instance, settings, words in [
        (free, {"allocation": "single"}, "allocation"),
        (free, {"allocation": "single", "ties": [("n0", "n1")]}, "allocation and ties"),
        (free, {"arcs": 1, "hub_capacity": 9}, "hub_capacity"),
        (limited, {"arcs": 1}, "the places' capacities"),
        (limited, {"arcs": 1, "overflow_cost": 1}, "overflow_cost and the places' capacities"),
    ]:
        with pytest.raises(InputError, match=f"with {words}. Use one that can: exact, .*mip"):
            check(instance, Parameters(hubs=2, alpha=0.5, **settings), method)
    assert check(limited, Parameters(2, 1, 0.5, capacity_counts="none"), method) == method


@pytest.mark.parametrize(
    "settings",
    [
        {"allocation": "single", "model": "stochastic"},
        {"hub_capacity": 1, "overflow_cost": 1, "model": "regret"},
        {"hub_capacity": 1, "overflow_cost": 1, "capacity_counts": "collected"},
    ],
)
def test_the_memory_check_counts_the_routes_that_are_built(settings, monkeypatch):
    posed = even_instance(10, 3), Parameters(hubs=3, alpha=0.5, **settings)
    problem = Problem.of(*posed)
    routes = len(build_model(problem, Scope.whole(problem)).via)
    assert estimated_size(problem, Scope.whole(problem)).routes == pytest.approx(routes)
    monkeypatch.setattr(memory, "allowance", lambda: routes * memory.BYTES_PER_ROUTE["scip"] - 1)
    with pytest.raises(InputError, match=f"about {routes:,} routes"):
        driver.check(problem, PLAIN, "scip")
