"""The best network within each number of changes, against enumeration."""

import math

import numpy as np
import pytest

from hubarc.errors import InfeasibleError
from hubarc.problem import Parameters
from hubarc.reports.wording import verdict
from hubarc.solvers.control import Control
from hubarc.studies.roadmap import RoadmapOptions, RoadmapWork
from tests.support.enumeration import Enumeration
from tests.support.larger import scattered
from tests.support.mixes import limited_mix, random_mix


def roadmap(instance, parameters, hubs, method="exact", control=None, **more):
    options = RoadmapOptions(hubs=hubs, **more)
    return RoadmapWork(instance, parameters, method, control or Control(threads=1), options).run()


def apart(hubs, others):
    return max(len(set(hubs) - set(others)), len(set(others) - set(hubs)))


def best_within(truth, hubs, changes):
    def value(rows):
        is_own = truth.parameters.model == "stochastic"
        return truth.value(rows.min(axis=0)) if is_own else truth.value(rows).min()

    within = (value(rows) for own, rows in truth.table.items() if apart(own, hubs) <= changes)
    return min(within, default=math.inf)


@pytest.mark.parametrize("seed", range(16))
def test_each_step_is_the_best_within_its_changes(seed):
    instance, parameters = random_mix(seed) if seed % 3 else limited_mix(seed, limits="single")
    truth, random = Enumeration(instance, parameters), np.random.default_rng(seed)
    hubs = random.choice(instance.ids, random.integers(1, 5), replace=False).tolist()
    if truth.best == math.inf:
        with pytest.raises(InfeasibleError):
            roadmap(instance, parameters, hubs)
        return
    found = roadmap(instance, parameters, hubs)
    assert found.proven
    assert [step.changes for step in found.steps] == list(range(len(found.steps)))
    for step in found.steps:
        best = best_within(truth, hubs, step.changes)
        if best == math.inf:
            assert step.result is None
            assert "No network this close" in step.reason
            continue
        assert apart(step.result.hubs, hubs) <= step.changes
        slack = 1e-6 * (1 if parameters.relative_regret else step.result.cost)
        assert step.result.objective == pytest.approx(best, abs=slack)
        assert step.difference.saving == pytest.approx(found.today.cost - step.result.cost)
    assert found.steps[-1].result.objective == pytest.approx(truth.best, abs=slack)


LARGER = scattered(16), Parameters(5, 3, 0.4)
POOR = ["n0", "n1", "n2", "n3", "n4"]


def test_the_best_network_ends_a_path_that_is_cut_short():
    whole, short = (roadmap(*LARGER, POOR, most_changes=most) for most in (9, 1))
    assert len(whole.steps) > 3
    assert [step.changes for step in short.steps] == [0, 1, whole.steps[-1].changes]
    objectives = [step.result.objective for step in whole.steps]
    assert objectives == sorted(objectives, reverse=True)
    assert [step.result.objective for step in short.steps] == [*objectives[:2], objectives[-1]]


def test_a_search_claims_no_proof():
    found = roadmap(*LARGER, POOR, "search", most_changes=1)
    assert not found.proven
    assert {(step.result.status, step.result.bound) for step in found.steps} == {("feasible", None)}
    said = " ".join(verdict(found, LARGER[0]))
    assert said.startswith("The best network found")
    assert "the best saves" not in said
    assert "is the best" not in said


def test_with_no_time_it_claims_nothing_that_it_has_not_shown():
    found = roadmap(*LARGER, POOR, control=Control(time_limit=0))
    assert (found.proven, found.stopped) == (False, "time_limit")
    assert found.steps[-1].result.status == "feasible"
    assert all(step.result or "There may still be one" in step.reason for step in found.steps)
