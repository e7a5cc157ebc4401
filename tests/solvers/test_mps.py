"""An MPS file, read back by another library, has the problem's optimum."""

import math

import pytest

from hubarc.choices import MODELS
from hubarc.errors import InfeasibleError
from hubarc.problem import Instance, Network, Node, Parameters, Problem
from hubarc.solvers.control import Control
from hubarc.solvers.paths.mps import mps_lines
from hubarc.solvers.paths.routes import Scope
from hubarc.solving.references import measured_problem
from tests.support.enumeration import KINDS, Enumeration, random_case
from tests.support.mixes import limited_mix, random_mix
from tests.support.mps import solve_mps


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("model", MODELS)
def test_the_file_has_the_same_optimum_and_names_its_network(model, kind):
    seed = KINDS.index(kind) + MODELS.index(model)
    check_file(*random_case(seed, model, kind, forced=seed % 2, relative=seed % 3 == 0))


@pytest.mark.parametrize("seed", range(60, 100))
def test_so_has_a_file_with_the_settings_for_routes_and_costs(seed):
    check_file(*random_mix(seed))


@pytest.mark.parametrize("seed", range(36, 48))
def test_so_has_a_file_with_single_allocation_or_capacities(seed):
    check_file(*limited_mix(seed))


def test_a_promise_that_no_network_keeps_makes_the_file_infeasible():
    line = [Node(str(x), x=x, y=0) for x in (0, 1, 10, 11)]
    instance = Instance(line, [[0, 1, 0, 0], [0] * 4, [0, 0, 0, 1], [0] * 4])
    for hubs, optimum in ((1, math.inf), (2, 2)):
        problem = Problem.of(instance, Parameters(hubs, 0, 0.5, promise=2, speed=1))
        lines = mps_lines(problem, Scope.whole(problem), instance.ids)
        assert solve_mps("\n".join(lines))[0] == optimum


def check_file(instance, parameters):
    truth = Enumeration(instance, parameters)
    try:
        problem, _ = measured_problem(instance, parameters, Control(), 1.0)
    except InfeasibleError:
        assert truth.best == math.inf
        return
    objective, ones = solve_mps("\n".join(mps_lines(problem, Scope.whole(problem), instance.ids)))
    if truth.best == math.inf:
        assert objective == math.inf
        return
    slack = 1e-6 * problem.total_cost(truth.best) + 1e-9
    assert objective == pytest.approx(truth.best, abs=slack)

    def named(word, suffix=""):
        own = (name.removesuffix(suffix) for name in ones if name.endswith(suffix))
        return [[int(n) - 1 for n in name.split("_")[1:]] for name in own if name.startswith(word)]

    hubs = [hub for (hub,) in named("hub")]
    suffixes = [f"_s{n + 1}" * (problem.goal == "stochastic") for n in range(problem.plan_size)]
    plan = tuple(Network.of(hubs, named("arc", suffix)) for suffix in suffixes)
    if problem.rules.single:
        homes = [dict(named("allocate", suffix)) for suffix in suffixes]
        plan = tuple(
            Network.single(own.get(at, at) for at in range(len(instance))) for own in homes
        )
        assert plan[0].hubs == tuple(sorted(hubs))
    elif problem.is_joined:
        plan = (problem.rules.completed(hubs, fill=True),) * problem.plan_size
    assert problem.allows(plan)
    assert problem.objective(plan) == pytest.approx(objective, abs=slack)
