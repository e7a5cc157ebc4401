"""`exact` and `search` under single allocation."""

import json
import math
from functools import cache
from itertools import count, permutations, product

import numpy as np
import pytest

from benchmarks.allocation import published
from hubarc.errors import CapacityError, NoNetworkError, PromiseError
from hubarc.problem import Instance, Network, Node, Parameters, Problem, from_document
from hubarc.solvers import exact, search, single
from hubarc.solvers.control import Control
from hubarc.solvers.single import cuts, lagrangian, relaxing, searcher
from hubarc.solvers.single.cuts import Cutter
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.searcher import Searcher
from hubarc.solvers.single.tables import Tables
from hubarc.solving import methods
from hubarc.solving.run import solve_instance
from tests.support.enumeration import Enumeration
from tests.support.mixes import limited_mix
from tests.support.shared import shared

SEEDS = range(40)
KERNELS = (cuts, "add_pairs"), (cuts, "add_loads"), (lagrangian, "ascend"), (searcher, "anneal")


@cache
def enumerated(seed):
    return Enumeration(*limited_mix(seed, limits="single" if seed % 3 == 0 else "both"))


def check(seed, method):
    truth = enumerated(seed)
    posed, proves = (truth.instance, truth.parameters), method != "search"
    control = Control(seed=seed, threads=1 + seed % 2)
    if truth.best == math.inf:
        with pytest.raises((PromiseError, CapacityError, *[NoNetworkError] * (not proves))):
            solve_instance(*posed, method, control)
        return
    result = solve_instance(*posed, method, control)
    truth.check(result, proven=proves)
    slack = 2e-6 * (1 if result.relative_regret else 1 + result.cost)
    assert result.objective == pytest.approx(truth.best, abs=slack)


@pytest.fixture
def _blind(monkeypatch):
    """The search finds these optima by itself, which would hide a bound that cuts them off."""
    for name in "explore", "persist", "round":
        monkeypatch.setattr(Searcher, name, lambda *_, **__: None)


def towns(size, roads=False, **settings):
    """Return a problem on random towns. `roads` are neither symmetric nor metric."""
    random = np.random.default_rng(size)
    points, people = random.uniform(0, 100, (size, 2)), random.uniform(1, 3, size)
    distances = np.hypot(*(points[:, None] - points).T)
    distances *= random.uniform(1, 1.6, (size, size)) if roads else 1
    nodes = [Node(str(i), handling_cost=random.uniform(0, 5)) for i in range(size)]
    flows = np.outer(people, people) * random.uniform(0, 2, (size, size))
    parameters = Parameters(alpha=0.7, allocation="single", self_flows=True, **settings)
    return Problem.of(Instance(nodes, flows, distances=distances), parameters)


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_exact_equals_enumeration(seed):
    check(seed, "exact")


@pytest.mark.usefixtures("_blind")
@pytest.mark.parametrize("seed", SEEDS)
def test_the_tree_alone_equals_enumeration(seed):
    check(seed, "exact")


@pytest.mark.usefixtures("_blind")
@pytest.mark.parametrize("seed", SEEDS[20:])
def test_so_does_the_relaxation_for_large_problems(seed, monkeypatch):
    monkeypatch.setattr(relaxing, "_PROGRAM_CELLS", -1)
    check(seed, "exact")


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_search_equals_enumeration(seed):
    check(seed, "search")


@pytest.mark.parametrize("roads", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"direct": 1.3},
        {"promise": 100, "speed": 1, "hub_hours": 3, "late_cost": 30},
        {"direct": 1.5, "hub_capacity": 3000},
        {"direct": 1.5, "hub_capacity": 2000, "capacity_counts": "collected", "overflow_cost": 9},
    ],
    ids=lambda settings: " ".join(settings),
)
def test_linear_costs_meet_the_true_ones_and_never_pass_them(settings, roads):
    problem = towns(66, roads, hubs=4, hub_cost=500, **settings)
    tables, random = Tables.of(problem), np.random.default_rng(0)
    cutter, domain, places = Cutter(tables, lambda: False), Domain.of(tables), np.arange(66)
    own = np.array(problem.rules.completed([3, 20, 41, 60]).allocation)
    others = [np.array(problem.rules.completed(random.choice(66, 4, False)).allocation)]
    for place, hub in zip(random.choice(np.setdiff1d(places, own), 4), set(own), strict=True):
        others.append(np.where(places == place, hub, own))
    true = [problem.objective((Network.single(each),)) for each in (own, *others)]
    point, ranks = (own[None, :, None] == places).astype(float), tables.remoteness[None]
    between = (point + (others[0][:, None] == places)) / 2
    for at, effort in product((point, between), (np.inf, 1)):
        assert cutter.is_coarse(domain.allowed, effort) == (effort == 1)
        (costs,) = cutter.costs(domain.hubs, domain.allowed, at, ranks, effort)
        linear = np.array([costs[places, each].sum() for each in (own, *others)])
        assert np.all(linear <= np.multiply(true, 1 + 1e-12))
        if at is point:
            assert linear[0] == pytest.approx(true[0], rel=1e-7 if effort > 1 else 0.05)


def test_the_transport_problem_is_solved_exactly():
    """With equal masses its optimum is the cheapest matching."""
    random = np.random.default_rng(0)
    for _ in range(30):
        block = random.integers(0, 9, (4, 4)) * 1.0
        nodes = [Node(str(i)) for i in range(8)]
        distances = np.block([[block * 0, block], [block.T, block * 0]])
        flows = np.zeros((8, 8))
        flows[0, 4] = 1
        settings = {"allocation": "single", "collection": 0, "distribution": 0, "alpha": 1}
        tables = Tables.of(
            Problem.of(Instance(nodes, flows, distances=distances), Parameters(**settings))
        )
        domain, point = Domain.of(tables), np.eye(8)[None]
        point[0, 0, :4] = point[0, 4, 4:] = 0.25
        costs = Cutter(tables, lambda: False).costs(domain.hubs, domain.allowed, point, -point)
        best = min(block[range(4), order].mean() for order in permutations(range(4)))
        assert (costs * point).sum() == pytest.approx(best, abs=1e-12)


def test_whenever_it_is_stopped_the_bound_holds():
    problem = towns(14, roads=True, hubs=4, hub_capacity=500)
    seen = []
    best = exact.solve(problem, Control(on_progress=seen.append))
    assert best.bound == best.objective < math.inf
    assert all(each.bound <= best.objective for each in seen if each.bound is not None)
    bounds = set()
    for looks in 0, 10, 30, 50, 70, 100, 140:
        clock = count()
        stopped = exact.solve(problem, Control(stop=lambda: next(clock) >= looks))  # noqa: B023
        assert problem.allows(stopped.plan)
        assert stopped.bound <= best.objective <= stopped.objective
        assert stopped.stopped == "cancelled" or stopped.bound == best.objective
        bounds.add(stopped.bound)
    assert len(bounds) >= 3


def test_a_seed_repeats_the_search_and_a_start_is_kept():
    problem = towns(20, hubs=5)
    network = search.first_network(problem, Control(seed=3))
    assert search.first_network(problem, Control(seed=3)) == network
    assert exact.solve(problem, Control(start=(network,), stop=lambda: True)).plan == (network,)


@pytest.mark.usefixtures("_blind")
def test_the_reduction_keeps_the_optimum_and_rules_out_hubs():
    problem = towns(20, roads=True, hubs=3, hub_capacity=1000)
    (best,) = exact.solve(problem, Control()).plan
    rough = problem.rules.completed(best.hubs)
    assert set(best.hubs) <= set(exact.reduce_problem(problem, Control(start=(rough,))).hubs)
    assert len(exact.reduce_problem(problem, Control(start=(best,))).hubs) < 20


def test_it_proves_that_places_do_not_pack_into_hubs():
    """There is room for all the flow, but no hub has room for three places."""
    nodes = [Node(str(i), x=i, y=i * i % 5) for i in range(7)]
    settings = {"allocation": "single", "hub_capacity": 17, "capacity_counts": "collected"}
    problem = Problem.of(Instance(nodes, np.ones((7, 7))), Parameters(3, alpha=0.5, **settings))
    assert exact.solve(problem, Control()).bound == math.inf


def test_ties_do_not_hold_up_a_proof():
    instance = Instance(
        [Node(str(i)) for i in range(16)], np.ones((16, 16)), distances=1 - np.eye(16)
    )
    result = solve_instance(instance, Parameters(4, alpha=0, allocation="single"))
    # Each of the 12 places that are no hub pays 1 each way, whichever they are.
    assert (result.status, result.objective) == ("optimal", 2 * 12 * 15)


def test_past_its_memory_exact_searches_and_says_so(monkeypatch):
    problem = towns(10, hubs=3)
    best = exact.solve(problem, Control())
    monkeypatch.setattr(single, "MOST_CELLS", 99)
    assert methods.choose("auto", problem, Control().options) == "search"
    solution = exact.solve(problem, Control())
    assert solution.stopped == "memory"
    assert solution.bound < best.objective == solution.objective


def test_warming_up_compiles_all_that_a_run_needs(monkeypatch):
    called = set()
    for module, name in KERNELS:
        kernel = getattr(module, name)
        assert len(kernel.signatures) <= 1
        monkeypatch.setattr(module, name, lambda *a, k=kernel: called.add(k) or k(*a))
    methods.warm_up.__wrapped__("exact", family="single")
    assert len(called) == len(KERNELS)


def test_proves_the_known_answers():
    rows = map(json.loads, shared("cases/wider-model.jsonl").read_text().splitlines())
    cases = [row for row in rows if row["topic"] == "hubs" and "allocation" in row["settings"]]
    assert cases
    for case in cases:
        result = solve_instance(from_document(case["instance"]), Parameters(**case["settings"]))
        assert result.status == "optimal", case["name"]
        assert result.objective == pytest.approx(case["objective"], rel=1e-6), case["name"]


def test_proves_the_published_values_up_to_25_nodes():
    cases = [each for each in published() if each.file in ("ap/10.3", "ap/20.3", "ap/25.3")]
    assert len(cases) == 24
    for case in cases:
        instance, settings = case.load()
        result = solve_instance(instance, Parameters(**settings))
        assert result.status == "optimal", case.title
        assert result.objective == pytest.approx(case.objective, abs=0.011), case.title
