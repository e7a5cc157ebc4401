"""What follows a solve, under every model and under scenarios that change more than flows."""

import json
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

import hubarc
from hubarc.choices import NOMINAL_MODELS, Model
from hubarc.formatting import money
from hubarc.problem import Conditions, Parameters, ScenarioSet
from hubarc.reports.wording import verdict
from hubarc.solving.fingerprints import fingerprint
from hubarc.studies.difference import Side, difference
from hubarc.studies.kinds import work_of
from hubarc.studies.routes import city_routes
from tests.support.drawing import sheets, traces
from tests.support.troubles import INSTANCE, OWN_SETTINGS, scenario_costs

NETWORK = {"hubs": ["B", "C", "D"], "arcs": [("B", "C"), ("C", "D")]}
RATES = Parameters(alpha=0.3)
VAN = hubarc.Vehicle("Van", capacity=10, distance_cost=1, trip_cost=2)


def priced(model="expected", instance=INSTANCE, **network):
    settings = OWN_SETTINGS.get(model, {})
    return hubarc.evaluate(instance, **network or NETWORK, alpha=0.3, model=model, **settings)


@pytest.mark.parametrize("model", get_args(Model))
def test_the_tables_add_up_under_every_model(model, tmp_path):
    result = priced(model)
    hubarc.export(result, path := tmp_path / "network.xlsx")
    book = sheets(path.read_bytes())
    routes, setup = book["Routes"], sum(row["Set-up cost"] for row in book["Hubs"])
    assert sum(row["Cost"] for row in routes) + setup == pytest.approx(result.cost)
    costs = scenario_costs(RATES, **NETWORK)
    assert [row["Cost"] for row in book["Regret"]] == pytest.approx(costs)
    assert [row["Conditions"] for row in book["Regret"]] == [
        *("", "Transport +50%; hubs and trunk lines +100%", "Its own distances", "No hub at C")
    ]
    if model in NOMINAL_MODELS:
        assert not any(heading.startswith("Cost in") for heading in routes[0])
        return
    for row, paid in zip(result.scenarios, (60, 120, 60, 60), strict=True):
        own = [each for each in routes if each["Scenario"] == row.name]
        assert sum(each["Cost in scenario"] for each in own) + paid == pytest.approx(row.cost)
    travelled = sum(row["Flow"] * row["Length"] for row in routes)
    assert travelled == pytest.approx(result.service.distance)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("expected", "an expected cost of {}."),
        ("worst-case", "a cost of {} in the dearest scenario, Dear."),
        ("cvar", "a mean cost of {} over the dearest 30% of the scenarios, by probability."),
        ("interval", "a cost of at most {} if at most 2.5 flows rise to their high."),
        ("fuzzy", "a cost of at most {} with credibility 0.8."),
    ],
)
def test_the_headline_says_what_the_objective_is(model, words):
    result = priced(model)
    assert result.verdict()[0].endswith(words.format(money(result.objective)))


def test_a_place_has_the_routes_of_the_tables():
    result = priced()
    routes = city_routes(INSTANCE, RATES, result, "E").outgoing
    table = result.tables()["routes"]
    for heading, figure in (("Cost", "cost"), ("Flow", "flow")):
        own = [cell for at, cell in enumerate(table[heading]) if table["Origin id"][at] == "E"]
        assert sum(getattr(each, figure) for each in routes) == pytest.approx(sum(own))
    assert all(each.cost == pytest.approx(each.flow * each.unit_cost) for each in routes)
    assert not any(
        "C" in r.via for r in city_routes(INSTANCE, RATES, result, "E", "Flood").outgoing
    )


def test_a_map_marks_the_hubs_that_are_out(tmp_path):
    result = priced()
    assert len(traces(result.map("Flood").to_dict(), "Out of action")[0]["x"]) == 1
    assert not any(traces(result.map(name).to_dict(), "Out of action") for name in ("Calm", None))
    nodes = [replace(node, lat=node.y, lon=node.x) for node in INSTANCE.nodes]
    hubarc.export(priced(instance=replace(INSTANCE, nodes=nodes)), path := tmp_path / "n.geojson")
    facts = [each["properties"] for each in json.loads(path.read_text("utf-8"))["features"]]
    assert [(each["id"], each["out_in"]) for each in facts if "out_in" in each] == [
        ("C", ["Flood"])
    ]


def test_a_design_that_moves_away_from_the_outages_says_so():
    result = hubarc.solve(INSTANCE, 1, 0, 0.3, model="expected", scenario_regrets=False)
    assert result.verdict()[-1].endswith(f"none tests the loss of the hub at {result.hubs[0]}.")
    assert "none tests" not in " ".join(priced().verdict())


def test_stranded_flow_stands_beside_every_cost_and_saving():
    alone, whole = priced(hubs=["C"]), priced()
    stranded = INSTANCE.scenarios.flows[3].sum()
    assert f"a stranded flow of {stranded / 10:g} that it does not count" in alone.verdict()[0]
    assert alone.tables()["regret"]["Stranded flow"] == [0, 0, 0, stranded]
    assert "Stranded flow" in alone.tables()["summary"]["Item"]
    routes = city_routes(INSTANCE, RATES, alone, "E", "Flood")
    flows = INSTANCE.scenarios.flows[3]
    assert (routes.outgoing, routes.stranded_flow) == ([], flows[4].sum() + flows[:, 4].sum())

    found = difference(*(Side(INSTANCE, RATES, each) for each in (alone, whole)))
    assert [row.after for row in found.scenarios] == pytest.approx(scenario_costs(RATES, **NETWORK))
    assert (found.before, found.after) == pytest.approx((alone.cost, whole.cost))
    assert [row.stranded_before for row in found.scenarios] == [0, 0, 0, stranded]
    lead, worst, *_, note, _ = verdict(found, INSTANCE)
    assert f"the stranded flow goes from {stranded / 10:g} to 0" in lead
    assert f"the stranded flow goes from {stranded:g} to 0" in worst
    assert note.startswith("The first network strands freight")


def test_a_sweep_is_not_reused_for_distances_that_differ_in_one_cell():
    one, other = np.ones((2, 40, 40))
    other[20, 21] = 2
    keys = {fingerprint((Conditions(distances=each),)) for each in (one, other)}
    assert len(keys) == 2


def test_scenarios_that_differ_only_in_their_conditions_are_different_ones():
    plain = INSTANCE.with_scenarios(replace(INSTANCE.scenarios, conditions=()))
    sides = [Side(each, RATES, priced(instance=each)) for each in (plain, INSTANCE)]
    found = difference(*sides)
    assert (found.saving, found.repriced) == (0, True)
    assert "different scenarios" in found.notes[0]


@pytest.mark.parametrize(
    ("model", "values", "trend"),
    [("cvar", [0.1, 0.5, 1], -1), ("interval", [0, 2, 30], 1), ("fuzzy", [0.2, 0.5, 1], 1)],
)
def test_a_sweep_over_the_setting_of_a_model(model, values, trend):
    (over,) = OWN_SETTINGS[model]
    asked = {"hubs": 2, "arcs": 1, "alpha": 0.3, "scenario_regrets": False}
    sweep = hubarc.sweep(INSTANCE, over, values, model=model, **asked)
    objectives = [point.result.objective for point in sweep.points]
    assert sweep.proven
    assert objectives[::trend] == sorted(set(objectives))
    assert objectives in sweep.tables()["sweep"].values()
    assert list(sweep.charts()["The curves"].data[0].y) == objectives
    with pytest.raises(hubarc.InputError, match=f"{over} belongs to the {model} model"):
        hubarc.sweep(INSTANCE, over, values, **asked)


@pytest.mark.parametrize("model", ["regret", "cvar", "interval"])
def test_why_not_agrees_with_forcing_the_hub(model):
    asked = {"hubs": 2, "arcs": 1, "alpha": 0.3, "model": model} | OWN_SETTINGS.get(model, {})
    answer = hubarc.why_not(INSTANCE, "Århus", **asked)
    assert answer.proven and not answer.already_hub
    assert answer.best.objective == pytest.approx(hubarc.solve(INSTANCE, **asked).objective)
    costs = scenario_costs(RATES, answer.with_hub.hubs, answer.with_hub.arcs)
    assert [row.cost for row in answer.with_hub.scenarios] == pytest.approx(costs)
    if model != "regret":
        forced = hubarc.solve(INSTANCE, open=["Århus"], **asked)
        assert answer.with_hub.objective == pytest.approx(forced.objective)


def test_single_allocation_has_no_regrets_in_outages():
    asked = Parameters(2, None, 0.3, allocation="single")
    for kind, study in (("solve", None), ("sweep", {"over": "alpha", "values": [1]})):
        with pytest.raises(hubarc.InputError, match=r"'Flood'\. Or do not measure regrets"):
            work_of(kind, INSTANCE, asked, "auto", None, study, True).check()
    result = work_of("evaluate", INSTANCE, asked, "auto", None, {"hubs": ["B", "D"]}).run()
    assert [row.regret for row in result.scenarios] == [None] * 4
    assert "single allocation cannot be optimised for outages" in result.notes[-1]


def test_a_load_plan_follows_each_scenario():
    flows, far = INSTANCE.flows * (INSTANCE.flows > 5), 2 * INSTANCE.distance_matrix
    base = replace(INSTANCE, flows=flows, flows_low=None, flows_high=None, scenarios=None)
    conditions = [
        *(Conditions(1.5, 2), Conditions(distances=far), Conditions(outages=("C",))),
        *(Conditions(outages=("B", "C")), Conditions(0)),
    ]
    instance = base.with_scenarios(ScenarioSet.of([flows] * 5, conditions=conditions))

    def planned(instance, hubs=("B", "C"), **more):
        return hubarc.trucks(instance, hubs=hubs, vehicles=[VAN], time_limit=60, **more)

    plan = planned(instance)
    dear, detour, flood, hubless, free = plan.scenarios
    assert dear.plan.objective == pytest.approx(1.5 * (plan.objective - 40) + 80)
    assert detour.plan.objective == pytest.approx(planned(replace(base, distances=far)).objective)
    assert flood.plan.objective == pytest.approx(planned(base, ["B"]).objective + 20)
    assert hubless.plan.objective == pytest.approx(plan.all_direct.cost + 40)
    assert "transport_factor of 0" in free.refusal
    assert "every hub is out" in planned(instance, no_direct=True).scenarios[3].refusal
    network = {"hubs": ["B", "C"], "allocation": dict.fromkeys(base.ids, "B") | {"C": "C"}}
    assert "Single allocation" in planned(instance, None, network=network).scenarios[2].refusal
