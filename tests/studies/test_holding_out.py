"""A comparison on futures that its networks have not seen, against enumeration."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Pricer, ScenarioSet
from hubarc.reports.goals import goals
from hubarc.reports.wording import verdict
from hubarc.solvers.control import Control
from hubarc.solving.optima import Optimum
from hubarc.studies import holding_out
from hubarc.studies.builders import build_scenarios
from hubarc.studies.comparison import compare
from hubarc.studies.judging import Judge
from hubarc.studies.margins import margin, student
from hubarc.studies.options import CompareOptions
from hubarc.studies.outcomes import Outcomes
from hubarc.studies.provenance import provenance
from hubarc.studies.results import Comparison
from hubarc.studies.sampling import COMPARE_STREAM
from tests.support.enumeration import price
from tests.support.studies import cancelled, contested_case, cost_tables


def sampled(seed, count=3, recipe=None):
    instance, parameters = contested_case(seed)
    built = build_scenarios(instance, recipe or {"recipe": "paper"}, count, seed)
    return instance.with_scenarios(built), parameters


def history(seed, count=6):
    instance, parameters = contested_case(seed)
    weights = np.random.default_rng(seed).uniform(0.2, 2, (count, len(instance))) ** 3
    flows, recipe = weights[:, :, None] * weights[:, None], {"recipe": "history", "period": "month"}
    return instance.with_scenarios(ScenarioSet.of(flows, recipe=recipe)), parameters


def all_costs(instance, parameters, flows):
    """Return every allowed network's cost under each of these flows."""
    tables = cost_tables(instance.with_scenarios(ScenarioSet.of(flows)), parameters)
    return np.concatenate(list(tables.values()))


@pytest.mark.parametrize(
    ("confidence", "freedom", "printed"),
    [(0.95, 1, 12.706), (0.95, 3, 3.182), (0.99, 11, 3.106), (0.95, 9_999, 1.960)],
)
def test_students_t_is_that_of_the_tables(confidence, freedom, printed):
    assert student(confidence, freedom) == pytest.approx(printed, abs=1e-3)


def test_the_best_of_several_equal_rivals_seldom_passes_its_margin():
    noise = np.random.default_rng(0).normal(size=(200, 6, 12))
    best = [max(rivals, key=np.mean) for rivals in noise]
    assert np.mean([each.mean() > margin(each, 6) for each in best]) <= 0.05
    assert np.mean([each.mean() > margin(each, 1) for each in best]) > 0.1


@pytest.mark.parametrize(("seed", "relative"), [(6, False), (1, True)])
def test_the_figures_on_fresh_draws_equal_enumerations(seed, relative):
    instance, parameters = sampled(seed)
    parameters = replace(parameters, relative_regret=relative)
    found = compare(instance, parameters, options=CompareOptions(draws=60))
    held, sampler = found.held_out, provenance(instance).sampler
    flows = np.array([each.flows for each in islice(sampler.fresh(0, COMPARE_STREAM), 60)])
    optima = all_costs(instance, parameters, flows[:30]).min(axis=0)

    def costs(each):
        arc_sets = [row.arcs for row in each.result.scenarios] if each.result else [each.arcs]
        return np.min([price(instance, parameters, each.hubs, a, flows) for a in arc_sets], axis=0)

    assert (held.count, held.regret_count, len(held.trials)) == (60, 30, len(found.networks))
    for trial, strategy in zip(held.trials, found.networks, strict=True):
        own = costs(strategy)
        savings = costs(found.strategy("base-case")) - own
        regrets = (own[:30] - optima) / (optima if relative else 1)
        expected = [own.mean(), np.sort(own)[-12:].mean(), savings.mean()]
        assert [trial.mean_cost, trial.tail_cost, trial.saving] == pytest.approx(expected, abs=1e-6)
        assert trial.margin == pytest.approx(margin(savings, found.recommendation.rivals), abs=1e-6)
        assert trial.worst_regret.high == pytest.approx(regrets.max(), abs=1e-6)
        assert trial.mean_regret.low == pytest.approx(regrets.mean(), abs=1e-6)
        assert trial.exceeded_share == np.mean(regrets > strategy.worst_regret.high + 1e-9)
    long_run, mean = found.strategy("long-run"), sampler.centres.flows
    on_mean = price(instance, parameters, long_run.hubs, long_run.arcs, mean)
    assert on_mean == pytest.approx(all_costs(instance, parameters, mean).min())
    assert Comparison.from_dict(found.to_dict()) == found


def test_the_recommendation_is_never_dearer_in_truth_and_says_what_it_found(monkeypatch):
    monkeypatch.setattr(holding_out, "_REGRET_DRAWS", 5)
    findings = set()
    for seed, draws in [(0, 2), (6, 1000), (11, 1000), (6, 3)]:
        instance, parameters = sampled(seed, count=2)
        found = compare(instance, parameters, options=CompareOptions(draws=draws))
        advice, base = found.recommendation, found.strategy("base-case")
        mean = provenance(instance).sampler.centres.flows
        ours, theirs = (price(instance, parameters, s.hubs, s.arcs, mean) for s in (advice, base))
        lead, *rest = verdict(found, instance)
        findings.add(advice.finding)
        if advice.finding == "cheaper":
            assert 0 < advice.saving - advice.margin < theirs - ours < advice.saving + advice.margin
            assert f"over 1,000 fresh draws it costs {advice.saving:,.0f} ± " in lead
        else:
            assert (advice.hubs, advice.arcs, advice.saving) == (base.hubs, base.arcs, 0)
            assert lead.startswith("Choose the mean-scenario network")
            assert ("on average" in lead) == (advice.rivals > 0)
            assert ("for now" in lead) == (advice.finding == "unsure")
        assert advice.needs_more_scenarios == ("More scenarios are needed" in " ".join(rest))
    assert findings == {"cheaper", "as-good", "unsure"}


@pytest.mark.parametrize("seed", range(2))
def test_each_period_meets_networks_that_were_designed_without_it(seed):
    instance, parameters = history(seed)
    found = compare(instance, parameters)
    costs = all_costs(instance, parameters, instance.scenarios.flows)
    regrets = costs - costs.min(axis=0)
    aims = {
        "base-case": (costs, np.mean),
        "worst-case": (costs, np.max),
        "regret": (regrets, np.max),
    }
    for kind, (table, aim) in aims.items():
        met = np.concatenate([
            regrets[aim(np.delete(table, block, axis=1), axis=1).argmin(), block]
            for block in ([0, 1], [2, 3], [4, 5])
        ])  # fmt: skip
        trial = found.held_out.trial(found.networks.index(found.strategy(kind)))
        assert trial.mean_cost == pytest.approx(met.mean() + costs.min(axis=0).mean())
        assert trial.worst_regret.high == pytest.approx(met.max())
    assert "Each month was priced on networks designed without it" in verdict(found, instance)[1]


def test_the_base_cases_network_does_not_beat_itself_under_another_name():
    instance, parameters = history(7)
    found = compare(instance, parameters)
    base, cvar = found.strategy("base-case"), found.strategy("cvar")
    theirs, ours = (found.held_out.trial(found.networks.index(each)) for each in (base, cvar))
    assert cvar.shape == base.shape
    assert ours.tail_cost < theirs.tail_cost
    winners = [each.best.strategy for each in goals(found)]
    assert all(each is base or each.shape != base.shape for each in winners)
    said = " ".join(verdict(found, instance))
    assert "the mean-scenario network is also that of Worst case and CVaR" in said
    assert "exceed the worst regret that was planned for without them" in said


def test_a_regret_is_not_quoted_bare_for_a_network_that_strands_flow_in_later_draws(monkeypatch):
    monkeypatch.setattr(holding_out, "_REGRET_DRAWS", 2)
    instance, parameters = contested_case(0)
    parameters = replace(parameters, hubs=1, arcs=0)
    stories = [
        {"name": "Calm", "probability": 0.95},
        {"name": "Storm", "probability": 0.05, "outages": instance.ids[1:]},
    ]
    told = build_scenarios(instance, {"recipe": "growth", "scenarios": stories})
    around = {"recipe": "percent", "around": "scenarios"}
    instance = instance.with_scenarios(build_scenarios(instance.with_scenarios(told), around, 2, 0))
    found = compare(instance, parameters, options=CompareOptions(draws=200))
    assert found.recommendation.finding == "safer"
    regrets = verdict(found, instance)[2]
    assert "mean-scenario network (which breaks a limit in other draws)" in regrets
    assert "long-run network (" not in regrets


def test_the_released_keys_do_not_depend_on_the_test():
    case = sampled(1)
    tested, plain = (compare(*case, options=CompareOptions(hold_out=on)) for on in (True, False))
    assert (plain.held_out, plain.recommendation) == (None, None)
    for ours, theirs in zip(tested.strategies, plain.strategies, strict=True):
        assert replace(ours, result=None) == replace(theirs, result=None)
    assert [each.kind for each in tested.strategies[3:]] == ["base-case", "regret", "stochastic"]


@pytest.mark.parametrize(
    ("case", "control", "note"),
    [
        (contested_case(1), Control(), ""),
        (history(0, count=3), Control(), "It takes 4 months to hold some out."),
        (sampled(0), cancelled(), "The networks could not be tested"),
    ],
)
def test_says_when_nothing_was_held_out(case, control, note):
    found = compare(*case, control=control)
    assert found.recommendation is None
    assert verdict(found, case[0])[1].startswith("Nothing was held out")
    assert " ".join(found.notes).startswith(note)
    assert bool(found.notes) == bool(note)


def test_a_test_that_is_stopped_keeps_its_draws_and_claims_no_regret():
    seen = []

    def stop():
        return any("Pricing fresh draws (100 of" in each.phase for each in seen[-1:])

    instance, parameters = sampled(0)
    found = compare(instance, parameters, control=Control(on_progress=seen.append, stop=stop))
    held = found.held_out
    assert (held.count, held.regret_count, held.stopped) == (101, 0, "cancelled")
    assert {each.worst_regret for each in held.trials} == {None}
    assert "no regrets on fresh draws" in " ".join(verdict(found, instance))


def test_draws_are_refused_where_none_would_be_made():
    with pytest.raises(InputError, match="no recipe to draw by"):
        compare(*history(0), options=CompareOptions(draws=10))
    with pytest.raises(InputError, match="hold_out is off"):
        compare(*sampled(0), options=CompareOptions(draws=10, hold_out=False))


@pytest.mark.parametrize(("saving", "finding"), [(0.5, "as-good"), (5.0, "cheaper")])
def test_a_negligible_saving_is_not_worth_a_higher_worst_regret(saving, finding):
    instance, parameters = sampled(6, count=2)
    found = compare(instance, parameters, options=CompareOptions(hold_out=False))
    base = found.strategy("base-case")
    rival = replace(base, kind="regret", hubs=["elsewhere"])
    usual = np.full(200, 1000.0)
    costs = usual - saving + 6 * (np.arange(200) == 0)
    outcomes = {at: Outcomes(own, *np.zeros((3, 200))) for at, own in enumerate([usual, costs])}
    optima, promised = [Optimum(None, 990.0, 990.0, True)] * 5, dict.fromkeys(outcomes, np.inf)
    judge = Judge([base, rival], outcomes, optima, promised, Pricer.of(instance, parameters), 0, 1)
    assert judge.verdict(are_periods=False)[1].finding == finding
