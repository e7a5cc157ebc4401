"""A sampled set remembers its recipe, for as long as that is true."""

import json
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Conditions, ScenarioSet, from_document, generate_scenarios, to_document
from hubarc.studies.builders import build_scenarios
from hubarc.studies.options import StressOptions
from hubarc.studies.provenance import provenance
from hubarc.studies.sampling import COMPARE_STREAM, STRESS_STREAM
from hubarc.studies.stress import default_sampling, stress_test
from tests.support.studies import contested_case

PLAIN, PARAMETERS = contested_case(0)
CONDITIONS = (Conditions(), Conditions(transport_factor=2), Conditions(outages=("n0",)))
STORIES = PLAIN.with_scenarios(replace(PLAIN.scenarios, conditions=CONDITIONS))
ENDS = PLAIN.with_scenarios(ScenarioSet.of([PLAIN.flows, 3 * PLAIN.flows], ["Lean", "Fat"]))
RECIPES = {
    "paper": (PLAIN, {"recipe": "paper"}),
    "percent": (PLAIN, {"recipe": "percent", "city_percent": 30, "overall_percent": 10}),
    "around": (STORIES, {"recipe": "percent", "around": "scenarios"}),
    "names": (ENDS, {"recipe": "between", "low": "Lean", "high": "Fat"}),
    "mixed": (ENDS, {"recipe": "between", "low": np.zeros((7, 7)).tolist(), "high": "Fat"}),
}
NETWORK = {"name": "West", "hubs": ["n0", "n1"], "arcs": [("n0", "n1")]}


def drawn(name, count=4, seed=1):
    instance, recipe = RECIPES[name]
    return instance.with_scenarios(build_scenarios(instance, recipe, count, seed))


def with_recipe(instance, recipe):
    return instance.with_scenarios(replace(instance.scenarios, recipe=recipe))


def edited(instance, *kept):
    rows = [each if isinstance(each, dict) else {"source": each} for each in kept]
    return build_scenarios(instance, {"recipe": "edit", "scenarios": rows})


def stressed(instance, **options):
    return stress_test(instance, PARAMETERS, StressOptions(networks=[NETWORK], draws=50, **options))


@pytest.mark.parametrize("name", RECIPES)
def test_the_document_alone_gives_fresh_draws_around_the_right_means(name):
    instance = from_document(json.loads(json.dumps(to_document(drawn(name, count=200)))))
    sampler = provenance(instance).sampler
    draws = list(islice(sampler.fresh(0, COMPARE_STREAM), 600))
    mean = sampler.centres.mean()
    assert np.mean([each.flows for each in draws]) == pytest.approx(mean.mean(), rel=0.05)
    assert instance.scenarios.mean().mean() == pytest.approx(mean.mean(), rel=0.1)
    conditions = set(RECIPES[name][0].scenarios.conditions)
    assert {each.conditions for each in draws} == set(instance.scenarios.conditions) == conditions


@pytest.mark.parametrize("name", RECIPES)
@pytest.mark.parametrize("stream", [STRESS_STREAM, COMPARE_STREAM])
def test_fresh_draws_never_repeat_the_sets_own(name, stream):
    # The paper's generator would get this seed for the first fresh draw.
    treacherous = int(np.random.default_rng([0, stream]).integers(2**31))
    for seed in (0, 1, 2, treacherous):
        instance = drawn(name, seed=seed)
        fresh = islice(provenance(instance).sampler.fresh(0, stream), 8)
        own = {flows.tobytes() for flows in instance.scenarios.flows}
        assert own.isdisjoint(each.flows.tobytes() for each in fresh)


def test_an_edit_keeps_the_recipe_only_while_it_is_true():
    instance = drawn("around", count=3)
    renamed = edited(instance, "S3", {"source": "S1", "name": "First"}, "S2")
    assert provenance(instance.with_scenarios(renamed)).sampler is not None
    chances = [{"source": f"S{n}", "probability": n / 6} for n in (1, 2, 3)]
    twice = {"source": "S1", "name": "Again"}
    for kept in (["S1", "S2"], chances, ["S1", "S2", twice]):
        assert edited(instance, *kept).recipe is None
    history = with_recipe(instance, {"recipe": "history", "period": "week"})
    assert provenance(history.with_scenarios(edited(history, "S1", "S3"))).period == "week"
    assert edited(history, "S1", twice).recipe is None
    growth = {"recipe": "growth", "scenarios": [{"name": "Flat"}]}
    assert build_scenarios(instance, growth).recipe is None


def test_a_recipe_that_does_not_give_the_scenarios_is_not_used():
    of_other_flows = PLAIN.with_scenarios(generate_scenarios(2 * PLAIN.flows))
    document = to_document(drawn("percent"))
    document["scenarios"][2]["flows"][1][4] += 1
    for instance in (of_other_flows, from_document(document)):
        found = stressed(instance)
        assert (found.from_recipe, found.around_scenarios) == (False, True)
        assert "not what their recipe draws" in found.notes[0]


@pytest.mark.parametrize(
    ("recipe", "words"),
    [
        ({"recipe": "dice"}, "dice"),
        ({"recipe": "percent", "percent": 120}, "less than or equal to 100"),
        ({"recipe": "paper", "sede": 1}, "sede"),
        ({"recipe": "paper", "seed": -1}, "The seed"),
        ({"recipe": "percent", "around": "scenarios"}, "none as its 'sources'"),
        ({"recipe": "between", "low": [[1]], "high": [[2]]}, "Row 1 of the low matrix"),
        ({"recipe": "history", "period": "moon"}, "period"),
    ],
)
def test_a_malformed_recipe_is_refused_with_its_cure(recipe, words):
    with pytest.raises(InputError, match=f"'scenario_recipe'.*{words}.*remove it"):
        stressed(with_recipe(PLAIN, recipe))


def test_stress_takes_the_recipe_by_default_and_a_set_without_one_repeats_as_before():
    instance = drawn("paper")
    found, earlier = stressed(instance), stressed(with_recipe(instance, None))
    assert (found.from_recipe, earlier.from_recipe) == (True, False)
    assert found.networks == stressed(instance, sampling={"recipe": "paper"}).networks
    assert earlier.networks == stressed(instance, sampling=default_sampling(instance)).networks
    assert found.networks != earlier.networks


def test_ends_that_differ_in_their_conditions_are_refused():
    with pytest.raises(InputError, match="only flows can be drawn between"):
        build_scenarios(STORIES, {"recipe": "between", "low": "S1", "high": "S2"})
