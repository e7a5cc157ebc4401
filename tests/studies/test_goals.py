"""Comparisons, stress tests and completed allocations where scenarios change more than flows."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

import hubarc
from hubarc.errors import InputError
from hubarc.problem import Conditions
from hubarc.reports.figures.risk import risk_figure
from hubarc.reports.kinds import view_of
from hubarc.reports.wording import verdict
from hubarc.studies import completion, holding_out
from hubarc.studies.builders import build_scenarios
from hubarc.studies.comparison import compare
from hubarc.studies.options import CompareOptions, StressOptions
from hubarc.studies.stress import stress_test
from tests.support.enumeration import allowed_networks, price
from tests.support.studies import contested_case, holds

PLAIN, PARAMETERS = contested_case(1)
SETUP = 50


def under(*conditions):
    return PLAIN.with_scenarios(replace(PLAIN.scenarios, conditions=conditions))


DETOURS = Conditions(distances=PLAIN.distance_matrix * np.linspace(1, 3, 7), setup_factor=4)
ROUGH = replace(
    under(Conditions(transport_factor=1.5), DETOURS, Conditions(outages=("n2", "n4"))),
    flows_low=0.5 * PLAIN.flows,
    flows_high=PLAIN.flows + PLAIN.scenarios.flows[2],
)


def costs_of(instance, hubs, arcs):
    """Price each scenario as a plain instance, without the hubs that are out."""
    costs = []
    for flows, own in zip(instance.scenarios.flows, instance.scenarios.conditions, strict=True):
        working = [hub for hub in hubs if hub not in own.outages]
        joined = [arc for arc in arcs if set(arc) <= set(working)]
        plain = replace(PLAIN, distances=own.distances)
        moved = price(plain, PARAMETERS, working, joined, flows) if working else np.inf
        transport = (moved - SETUP * len(working)) * own.transport_factor
        costs.append(transport + SETUP * len(hubs) * own.setup_factor)
    return np.array(costs)


@cache
def rough_comparison():
    return compare(ROUGH, replace(PARAMETERS, tail=0.5))


def test_every_model_is_compared_in_each_scenarios_own_conditions():
    found, networks = rough_comparison(), allowed_networks(PLAIN, PARAMETERS)
    tables = {h: np.array([costs_of(ROUGH, h, a) for a in sets]) for h, sets in networks.items()}
    table, chances = np.concatenate(list(tables.values())), ROUGH.scenarios.probabilities
    table = table[np.isfinite(table).all(axis=1)]
    optima = np.concatenate(list(tables.values())).min(axis=0)

    def dearer_half(costs):
        return np.sort(np.repeat(costs, [6, 3, 1]))[5:].mean()

    aims = {"expected": chances.dot, "worst-case": np.max, "cvar": dearer_half}
    aims["regret"] = lambda costs: np.max(costs - optima)
    assert [each.kind for each in found.further_strategies] == [
        *list(aims)[:3],
        "interval",
        "fuzzy",
    ]
    assert (found.tail, found.budget, found.credibility) == (0.5, 2, 0.9)
    assert all(each.proven for each in found.networks)
    for kind, aim in aims.items():
        assert aim(np.array(found.strategy(kind).costs)) == pytest.approx(min(map(aim, table)))
    for each in found.networks:
        if each.kind != "stochastic":
            costs = costs_of(ROUGH, each.hubs, each.arcs)
            assert each.regrets == pytest.approx(costs - optima, abs=1e-6)
    adaptive = min(each.min(axis=0) @ chances for each in tables.values())
    base = found.strategy("base-case").expected_cost
    assert holds(found.value_of_flexibility, base - adaptive, base)
    assert found.robustness_cost == pytest.approx(found.strategy("regret").expected_cost - base)


def test_the_chart_of_risk_and_the_goals_hold_each_networks_figures():
    found = rough_comparison()
    marks = risk_figure(found, ROUGH)["data"]
    for kind in ("base-case", "regret", "expected", "worst-case", "cvar", "interval", "fuzzy"):
        each = found.strategy(kind)
        (mark,) = (m for m in marks if each.name in m["name"].replace("<br>", " "))
        assert mark["x"] == [each.expected_cost]
    assert min(mark["y"][0] for mark in marks) == pytest.approx(
        found.strategy("cvar").result.objective
    )
    shapes = {each.name: each.shape for each in found.networks}
    best = [shapes[name] for _, name, _ in view_of(ROUGH, PARAMETERS, found).goals()]
    assert best == [found.strategy(kind).shape for kind in ("expected", "cvar", "regret")]


def test_a_model_that_cannot_be_posed_is_left_out_unless_its_setting_was_given():
    ranged = replace(ROUGH, scenarios=PLAIN.scenarios)
    roomy = replace(PARAMETERS, hub_capacity=1e9)
    assert "Interval is left out" in compare(ranged, roomy).notes[0]
    with pytest.raises(InputError, match="interval model cannot be combined with hub capacities"):
        compare(ranged, replace(roomy, budget=3))
    with pytest.raises(InputError, match="fuzzy model needs low and high flows"):
        compare(PLAIN, replace(PARAMETERS, credibility=0.8))


def test_a_base_case_that_strands_flow_is_not_recommended(monkeypatch):
    monkeypatch.setattr(holding_out, "_REGRET_DRAWS", 3)
    lone = replace(PARAMETERS, hubs=1, arcs=0)
    (hub,) = hubarc.solve(PLAIN, 1, 0, 0.2, model="base-case").hubs
    stories = under(Conditions(), Conditions(outages=(hub,)), Conditions())
    recipe = {"recipe": "percent", "percent": 5, "around": "scenarios"}
    instance = stories.with_scenarios(build_scenarios(stories, recipe, 12, seed=1))
    found = compare(instance, lone, options=CompareOptions(draws=100))
    base, advice = found.strategy("base-case"), found.recommendation
    assert (base.hubs, base.worst_regret, found.robustness_saving) == ([hub], None, None)
    assert (advice.finding, hub in advice.hubs) == ("safer", False)
    assert found.held_out.trial(found.networks.index(base)).broken_share == pytest.approx(
        0.3, abs=0.1
    )
    lead, *rest = verdict(found, instance)
    assert "it breaks no limit, where the mean-scenario network has a mean stranded flow" in lead
    assert "The mean-scenario network strands flow in" in " ".join(rest)


def test_draws_around_scenarios_keep_their_conditions_and_report_stranded_flow():
    safe = {"name": "Safe", "hubs": ["n0", "n2"], "arcs": [("n0", "n2")]}
    still = {"recipe": "percent", "percent": 0, "around": "scenarios"}
    options = StressOptions(networks=[safe, {"name": "Lone", "hubs": ["n2"]}], sampling=still)
    found = stress_test(ROUGH, PARAMETERS, options)
    kept, lone = found.networks
    assert sorted(set(kept.costs)) == pytest.approx(
        sorted(costs_of(ROUGH, safe["hubs"], safe["arcs"]))
    )
    moving = ROUGH.scenarios.flows[2].sum() - ROUGH.scenarios.flows[2].trace()
    assert (kept.stranded_flow, lone.stranded_share) == (0, pytest.approx(0.1, abs=0.03))
    assert lone.stranded_flow == pytest.approx(lone.stranded_share * moving)
    said = " ".join(verdict(found, ROUGH))
    assert "Lone breaks the service in an outage" in said
    assert "swing around the 3 scenarios" in said


@pytest.mark.parametrize("model", ["expected", "stochastic"])
def test_an_allocation_is_completed_under_the_scenarios_conditions(model, monkeypatch):
    instance, free = under(Conditions(transport_factor=0.1), DETOURS, DETOURS), PLAIN.ids[2:]

    def priced(allocation, **more):
        return hubarc.evaluate(instance, ["n0", "n1"], alpha=0.2, allocation=allocation, **more)

    wholes = (dict(zip(free, picks, strict=True)) for picks in product(["n0", "n1"], repeat=5))
    table = np.array([[row.cost for row in priced(each).scenarios] for each in wholes])
    chances = instance.scenarios.probabilities
    least = (table @ chances).min() if model == "expected" else table.min(axis=0) @ chances
    assert priced("single", model=model).cost == pytest.approx(least)
    monkeypatch.setattr(completion, "_MOST_PRICINGS", 0)
    solved = priced("single", model=model)
    is_claimed = "not proven" not in solved.notes[0]
    assert is_claimed == (model == "stochastic")
    assert solved.cost == pytest.approx(least, rel=1e-9 if is_claimed else 0.05)
