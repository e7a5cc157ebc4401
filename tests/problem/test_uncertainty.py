"""Conditions and ranges: how they are priced, written, and refused."""

from dataclasses import replace

import numpy as np
import pytest

import hubarc
from hubarc import Conditions, InfeasibleError, InputError, Instance, Node, ScenarioSet
from hubarc.problem import Parameters, Problem, from_document, to_document

FLOWS = np.array([[0, 0, 10.0], [0, 0, 0], [4.0, 0, 0]])
NODES = [Node(name, x=10.0 * x, y=0, setup_cost=100) for x, name in enumerate("ABC")]
LINE = Instance(NODES, FLOWS, flows_low=FLOWS / 2, flows_high=FLOWS * [1.5, 1, 2])


def under(*conditions):
    return LINE.with_scenarios(ScenarioSet.of([FLOWS] * len(conditions), conditions=conditions))


def priced(instance, hubs="AC", arcs=(("A", "C"),), **settings):
    return hubarc.evaluate(instance, list(hubs), arcs, 0.5, **settings)


def test_each_condition_changes_its_own_part_of_the_cost():
    detour = 3 * LINE.distance_matrix
    changes = (
        {"transport_factor": 2},
        {"setup_factor": 3},
        {"distances": detour},
        {"outages": ["A"]},
    )
    instance = under(Conditions(), *(Conditions(**each) for each in changes))
    result = priced(instance, model="expected", arc_distance_cost=1, handling_cost=1)
    trunk, handling, fixed = 140, 28, 220
    assert [row.cost for row in result.scenarios] == [
        trunk + handling + fixed,
        2 * trunk + handling + fixed,
        trunk + handling + 3 * fixed,
        3 * trunk + handling + fixed,
        2 * trunk + handling / 2 + fixed,
    ]
    assert result.cost == pytest.approx(sum(vars(result.breakdown).values()))
    assert result.setup_cost == pytest.approx(200 * 7 / 5)


def test_a_scenarios_distances_change_hours_from_a_speed_but_not_given_ones():
    instance = under(Conditions(distances=3 * LINE.distance_matrix))
    terms = {"model": "expected", "promise": 3, "late_cost": 1}
    assert priced(instance, speed=10, **terms).service.late_flow == 14
    timed = replace(instance, hours=LINE.distance_matrix / 10)
    assert priced(timed, **terms).service.late_flow == 0


@pytest.mark.parametrize(
    ("settings", "objective"),
    [
        ({"model": "interval", "budget": 0}, 340),
        ({"model": "interval", "budget": 0.5}, 390),
        ({"model": "interval", "budget": 1.5}, 450),
        ({"model": "interval", "budget": 99}, 460),
        ({"model": "fuzzy", "credibility": 0}, 270),
        ({"model": "fuzzy", "credibility": 0.75}, 400),
    ],
)
def test_a_range_changes_the_objective_and_not_the_nominal_cost(settings, objective):
    result = priced(LINE, **settings)
    assert (result.objective, result.cost) == (objective, 340)


@pytest.mark.parametrize("more", [{}, {"hub_capacity": 99}, {"promise": 9, "speed": 10}])
def test_a_given_network_that_strands_flow_says_so_and_has_no_regret(more):
    instance = under(Conditions(), Conditions(outages=["B"]))
    result = priced(instance, "B", (), model="regret", **more)
    assert [(r.cost, r.stranded_flow, r.late_flow) for r in result.scenarios] == [
        (380, 0, 0),
        (100, 14, 0),
    ]
    assert {row.regret for row in result.scenarios} == {None}
    assert (result.service.stranded_flow, result.service.direct_share) == (7, 0)
    assert result.service.on_time_share == (0.5 if "promise" in more else None)
    assert "is stranded" in result.notes[0]


def test_outages_that_no_network_survives_are_refused_with_the_scenario():
    with pytest.raises(InfeasibleError, match="In scenario 'S2' every place that may be a hub"):
        hubarc.solve(under(Conditions(), Conditions(outages=[*"ABC"])), 2, 1, 0.5, model="expected")
    each = under(*(Conditions(outages=[name]) for name in "ABC"))
    with pytest.raises(InfeasibleError, match=r"In scenario 'S\d' that strands a flow of 14"):
        hubarc.solve(each, 1, 0, 0.5, model="worst-case")
    assert hubarc.solve(each, 1, 0, 0.5, model="worst-case", direct=2).objective == 660


@pytest.mark.parametrize(
    ("instance", "settings", "words"),
    [
        (under(Conditions()), {"model": "cvar"}, "needs the setting tail"),
        (under(Conditions()), {"model": "cvar", "tail": 0}, "The tail is 0"),
        (under(Conditions()), {"model": "cvar", "tail": 20}, "The tail is 20"),
        (under(Conditions()), {"model": "regret", "tail": 0.2}, "tail belongs to the cvar model"),
        (LINE, {"model": "worst-case"}, "needs scenarios"),
        (LINE, {"model": "interval", "budget": 1, "hub_capacity": 99}, "hub capacities"),
        (replace(LINE, flows_high=None), {"model": "interval", "budget": 1}, "no flows_high"),
        (replace(LINE, flows_low=None), {"model": "fuzzy", "credibility": 0.2}, "no flows_low"),
        (
            under(Conditions(outages=["A"])),
            {"model": "expected", "allocation": "single"},
            "Single allocation cannot be combined with outages",
        ),
    ],
)
def test_what_a_model_cannot_take_is_refused_by_name(instance, settings, words):
    with pytest.raises(InputError, match=words):
        Problem.of(instance, Parameters(2, None, 0.5, **settings))


@pytest.mark.parametrize("method", ["ga", "cpsat"])
def test_the_papers_methods_refuse_conditions(method):
    with pytest.raises(InputError, match="scenarios that change costs"):
        hubarc.solve(under(Conditions(2)), 2, 1, 0.5, model="regret", method=method)


def test_a_document_keeps_conditions_ranges_and_the_recipe():
    conditions = Conditions(), Conditions(1.5, 0.5, 2 * LINE.distance_matrix, ("B",))
    scenarios = ScenarioSet.of([FLOWS] * 2, None, None, conditions, {"kind": "any"})
    document = to_document(LINE.with_scenarios(scenarios))
    assert list(document["scenarios"][0]) == ["name", "probability", "flows"]
    again = from_document(document)
    assert (again.scenarios.conditions, again.scenarios.recipe) == (conditions, {"kind": "any"})
    assert np.array_equal([again.flows_low, again.flows_high], [LINE.flows_low, LINE.flows_high])


@pytest.mark.parametrize(
    ("scenario", "whole", "words"),
    [
        ({"outages": ["Z"]}, {}, "outages of scenario 'S1'.*'Z'"),
        ({"outages": "A"}, {}, "'outages' of scenario 'S1' is not a list"),
        ({"outage": ["A"]}, {}, "Did you mean 'outages'"),
        ({"transport_factor": -1}, {}, "transport_factor of scenario 'S1' is -1"),
        ({"setup_factor": "2"}, {}, "setup_factor of scenario 'S1' is '2'"),
        ({"distances": [[0]]}, {}, "distance matrix of scenario 'S1' has 1 rows"),
        ({}, {"flows_low": (3 * FLOWS).tolist()}, r"from 'A' to 'C'\) is 30, above the 20"),
        ({}, {"flows_high": (0.9 * FLOWS).tolist()}, "is 10, above the 9 of flows_high"),
        ({}, {"flows": None}, "need the likely ones"),
    ],
)
def test_a_bad_condition_or_range_is_refused_with_its_place(scenario, whole, words):
    document = to_document(under(Conditions())) | whole
    document["scenarios"][0] |= scenario
    with pytest.raises(InputError, match=words):
        from_document(document)
