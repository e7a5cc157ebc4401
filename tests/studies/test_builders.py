import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Instance, Node, ScenarioSet, generate_scenarios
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
