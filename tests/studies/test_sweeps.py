from collections import Counter
from dataclasses import replace

import pytest

from hubarc.choices import MODELS
from hubarc.errors import InputError
from hubarc.problem import ScenarioSet
from hubarc.reports.wording import verdict
from hubarc.solvers.control import Control
from hubarc.studies.options import SweepOptions
from hubarc.studies.sweeps import SweepWork, sweep
from tests.support.enumeration import check_against_enumeration
from tests.support.studies import MemoryLedger, contested_case, hard_case

ALPHAS = SweepOptions(over="alpha", values=[0.1, 0.4, 0.7, 1.0])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("over", "values"), [("hubs", [4, 2, 3, 2]), ("arcs", [0, 1, 3]), ("alpha", [0, 0.5, 1])]
)
def test_every_point_equals_enumeration(model, over, values):
    instance, parameters = contested_case(3, model, size=6)
    found = sweep(instance, parameters, SweepOptions(over=over, values=values))
    assert found.proven
    assert [point.value for point in found.points] == sorted(set(values))
    hubs, arcs = Counter(), Counter()
    for point, value in zip(found.points, sorted(set(values)), strict=True):
        check_against_enumeration(point.result, instance, replace(parameters, **{over: value}))
        assert point.worst_regret.high == max(row.regret for row in point.result.scenarios)
        hubs.update(point.result.hubs)
        arcs.update({arc for row in point.result.scenarios for arc in row.arcs})
    assert {each.hub: each.count for each in found.hub_counts} == hubs
    assert {each.arc: each.share * 3 for each in found.arc_counts} == pytest.approx(arcs)


def test_an_impossible_point_is_explained_and_the_others_are_solved():
    instance, parameters = contested_case(0)
    found = sweep(instance, parameters, SweepOptions(over="arcs", values=[3, 4], regrets=False))
    assert [point.result is None for point in found.points] == [False, True]
    assert "4 arcs do not fit between 3 hubs" in found.points[1].reason
    assert {each.share for each in found.hub_counts} == {1.0}
    assert "no network with the number of trunk lines at 4" in " ".join(verdict(found, instance))


@pytest.mark.parametrize(
    ("over", "values", "message"),
    [
        ("hubs", [2, 2.5], "asks for 2.5 hubs"),
        ("arcs", [-1, 1], "asks for -1 arcs"),
        ("alpha", [0.5, 20], "alpha in the sweep is 20"),
        ("arcs", [4, 5], "No point of the sweep can be solved.*4 arcs do not fit"),
    ],
)
def test_refuses_values_that_make_no_sense(over, values, message):
    with pytest.raises(InputError, match=message):
        sweep(*contested_case(0), SweepOptions(over=over, values=values))


def test_cancelling_keeps_the_points_that_are_done():
    seen = []
    control = Control(threads=1, on_progress=seen.append, stop=lambda: seen[-1].done >= 2)
    found = sweep(*contested_case(0), ALPHAS, control=control)
    assert [point.result and point.result.status for point in found.points[:2]] == ["optimal"] * 2
    assert all("cancelled" in point.reason for point in found.points[2:])
    assert (found.proven, found.stopped) == (False, "cancelled")


def test_points_cut_short_by_the_clock_are_not_kept_for_other_runs():
    ledger = MemoryLedger()
    found = sweep(*hard_case(), ALPHAS, control=Control(0.2, ledger=ledger))
    assert (found.proven, found.stopped) == (False, "time_limit")
    assert found.points[0].worst_regret.low < found.points[0].worst_regret.high
    assert not any("result" in ledger.get(key) for key in ledger.values)


def test_takes_the_points_that_another_worker_solved_but_only_for_the_same_question():
    instance, parameters = contested_case(0, "base-case")
    ledger, options = MemoryLedger(), ALPHAS.model_copy(update={"regrets": False})
    SweepWork(instance, parameters, "auto", Control(ledger=ledger), options).assist()
    assert ledger.claims == 4
    shared = sweep(instance, parameters, options, control=Control(ledger=ledger))
    assert ledger.claims == 4
    assert shared.hub_counts == sweep(instance, parameters, options).hub_counts

    flows, chances = instance.scenarios.flows, instance.scenarios.probabilities
    others = [
        (instance.with_scenarios(ScenarioSet.of(flows)), parameters),
        (instance.with_scenarios(ScenarioSet.of(flows, "abc", chances)), parameters),
        (instance.with_scenarios(ScenarioSet.of(flows * 2, None, chances)), parameters),
        (instance, replace(parameters, closed=("n0",))),
    ]
    for count, case in enumerate(others, 2):
        sweep(*case, options, control=Control(ledger=ledger))
        assert ledger.claims == 4 * count
