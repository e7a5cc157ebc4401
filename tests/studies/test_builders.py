from dataclasses import replace

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Conditions, Instance, Node, ScenarioSet, generate_scenarios
from hubarc.studies.builders import build_scenarios

FLOWS = np.full((3, 3), 100.0)
INSTANCE = Instance(
    [
        Node("A", x=0, y=0, region="North"),
        Node("B", x=1, y=0, region="North"),
        Node("C", x=0, y=1),
    ],
    FLOWS,
    ScenarioSet.of([FLOWS / 2, FLOWS, FLOWS * 3], ["Low", "Mid", "High"], [0.2, 0.6, 0.2]),
)


def growth(*scenarios):
    return {"recipe": "growth", "scenarios": [{"name": "Up"} | each for each in scenarios]}


def edit(*scenarios):
    return {"recipe": "edit", "scenarios": list(scenarios)}


@pytest.mark.parametrize(
    ("scenario", "flows"),
    [
        ({"overall": 10}, np.full((3, 3), 110)),
        ({"overall": -100}, np.zeros((3, 3))),
        ({"regions": {"North": 20}}, [[120, 120, 110], [120, 120, 110], [110, 110, 100]]),
        (
            {"overall": 100, "regions": {"North": 20}, "cities": {"B": -40}},
            [[240, 180, 220], [180, 120, 160], [220, 160, 200]],
        ),
    ],
)
def test_growth(scenario, flows):
    np.testing.assert_allclose(build_scenarios(INSTANCE, growth(scenario)).flows, [flows])


@pytest.mark.parametrize(
    ("recipe", "low", "high"),
    [
        ({"recipe": "percent", "percent": 30}, 70, 130),
        ({"recipe": "percent", "percent": 0, "city_percent": 30}, 70, 130),
        ({"recipe": "percent", "percent": 0, "overall_percent": 30}, 70, 130),
        ({"recipe": "between", "low": "Low", "high": "High"}, 50, 300),
        ({"recipe": "between", "low": (FLOWS / 10).tolist(), "high": "Mid"}, 10, 100),
    ],
)
def test_draws_fill_their_range_and_repeat_with_the_seed(recipe, low, high):
    flows = build_scenarios(INSTANCE, recipe, 200, seed=4).flows
    margin = (high - low) / 20
    assert low <= flows.min() < low + margin
    assert high - margin < flows.max() <= high
    assert np.array_equal(flows, build_scenarios(INSTANCE, recipe, 200, seed=4).flows)
    assert not np.array_equal(flows, build_scenarios(INSTANCE, recipe, 200, seed=5).flows)


def test_draws_around_scenarios_follow_their_probabilities():
    recipe = {"recipe": "percent", "percent": 0, "around": "scenarios"}
    values, counts = np.unique(build_scenarios(INSTANCE, recipe, 200).flows, return_counts=True)
    assert list(values) == [50, 100, 300]
    assert counts / counts.sum() == pytest.approx([0.2, 0.6, 0.2], abs=0.1)


def test_the_paper_recipe_is_the_generator():
    built = build_scenarios(INSTANCE, {"recipe": "paper"}, 3, seed=7)
    assert np.array_equal(built.flows, generate_scenarios(FLOWS, 3, 7).flows)


def test_editing_renames_reorders_and_keeps_probabilities_in_proportion():
    built = build_scenarios(INSTANCE, edit({"source": "High", "name": "Boom"}, {"source": "Mid"}))
    assert built.names == ("Boom", "Mid")
    assert list(built.flows[:, 0, 0]) == [300, 100]
    assert built.probabilities == pytest.approx([0.25, 0.75])
    weights = edit({"source": "Low", "probability": 0.9}, {"source": "Mid", "probability": 0.1})
    assert list(build_scenarios(INSTANCE, weights).probabilities) == [0.9, 0.1]


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        (growth({"regions": {"north": 5}}), "no node is in a region 'north'. Did you mean 'North'"),
        (growth({"cities": {"D": 5}}), "No node has the id 'D'"),
        (growth({"overall": -101}), "overall.*greater than or equal to -100"),
        (growth({"overall": float("nan")}), "overall.*finite"),
        (growth({"overal": 5}), "overal'"),
        (growth({"name": " "}), "name"),
        (growth({}, {}), "2 scenarios are named 'Up'"),
        (growth({"probability": 1}, {"name": "Down"}), "'Down' has no probability"),
        (edit({"source": "Low", "probability": 0.5}), "add up to 0.5"),
        (edit({"source": "Lo"}), "Did you mean 'Low'"),
        ({"recipe": "between", "low": "High", "high": "Low"}, "'A' to 'A'. is 300, above.* 50"),
        ({"recipe": "between", "low": [[1, 2, 3], [1]], "high": "Low"}, "Row 2 of the low"),
        ({"recipe": "between", "low": [], "high": "Low"}, "low matrix is 0 by 3"),
        ({"recipe": "percent", "percent": 120}, "less than or equal to 100"),
        ({"recipe": "dice"}, "'growth', 'percent'"),
    ],
)
def test_a_bad_recipe_is_refused(recipe, message):
    with pytest.raises(InputError, match=message):
        build_scenarios(INSTANCE, recipe)


def test_too_many_draws_are_refused_before_any_is_made():
    with pytest.raises(InputError, match="number of scenarios is 1000000000"):
        build_scenarios(INSTANCE, {"recipe": "percent"}, 10**9)


def conditions_of(recipe, instance=INSTANCE):
    return build_scenarios(instance, recipe).conditions


def test_growth_and_edits_set_conditions_and_edits_keep_the_rest():
    road = {"start": {"regions": ["North"]}, "percent": 50}
    built = build_scenarios(
        INSTANCE, growth({"setup_factor": 2, "outages": ["B"], "detours": [road]})
    )
    longer = INSTANCE.distance_matrix * [[1, 1, 1.5], [1, 1, 1.5], [1.5, 1.5, 1]]
    assert built.conditions == (Conditions(1, 2, longer, ("B",)),)
    copies = edit(
        {"source": "Up", "transport_factor": 3},
        {"source": "Up", "name": "Calm", "outages": [], "usual_distances": True},
    )
    assert conditions_of(copies, INSTANCE.with_scenarios(built)) == (
        Conditions(3, 2, longer, ("B",)),
        Conditions(1, 2),
    )


def test_a_closed_road_is_driven_round():
    road = {"start": {"cities": ["B"]}, "end": {"cities": ["C"]}, "closed": True}
    [conditions] = conditions_of(growth({"detours": [road]}))
    assert conditions.distances.tolist() == [[0, 1, 1], [1, 0, 2], [1, 2, 0]]


def test_an_outage_may_be_given_by_a_name_that_only_one_place_has():
    names = zip(INSTANCE.nodes, ("Ely", "Rye", "Rye"), strict=True)
    named = replace(INSTANCE, nodes=[replace(node, name=name) for node, name in names])
    assert conditions_of(growth({"outages": ["Ely"]}), named)[0].outages == ("A",)
    with pytest.raises(InputError, match="'Rye' could be 'B' or 'C'"):
        conditions_of(growth({"outages": ["Rye"]}), named)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"outages": ["Z"]}, "outages of scenario 'Up': no node has the id or the name 'Z'"),
        ({"transport_factor": -1}, "transport_factor': Input should be greater than or equal to 0"),
        ({"detours": [{"start": {"cities": ["C"]}, "closed": True}]}, "no way from 'A' to 'C'"),
        ({"detours": [{"start": {"cities": ["C"]}}]}, "either 'percent' or 'closed'"),
        ({"detours": [{"start": {}, "percent": 5}]}, "between no two places"),
    ],
)
def test_bad_conditions_are_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        conditions_of(growth(scenario))
