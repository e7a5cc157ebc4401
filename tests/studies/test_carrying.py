"""A sampled set still knows its recipe in a version with a new site."""

from dataclasses import replace

import numpy as np
import pytest

from hubarc.problem import Node, from_document
from hubarc.reading.editing import edited
from hubarc.studies.builders import build_scenarios
from hubarc.studies.carrying import carried
from hubarc.studies.provenance import provenance
from tests.support.towns import TOWNS

OLD = from_document(TOWNS)
VERSION = edited(OLD, {}, [Node("Site", x=3, y=3)])


@pytest.mark.parametrize(
    "recipe",
    [
        {"recipe": "paper"},
        {"recipe": "percent", "around": "scenarios"},
        {"recipe": "between", "low": OLD.flows.tolist(), "high": (2 * OLD.flows).tolist()},
    ],
    ids=lambda recipe: recipe["recipe"],
)
def test_the_recipe_draws_about_the_same_centres_with_no_flow_at_the_site(recipe):
    old = OLD.with_scenarios(build_scenarios(OLD, recipe, 3, 1))
    before = provenance(old).sampler
    after = provenance(VERSION.with_scenarios(carried(old, VERSION))).sampler

    assert after.centres.mean() == pytest.approx(np.pad(before.centres.mean(), (0, 1)))
    flows = after.draw(np.random.default_rng(0)).flows
    assert flows.any()
    assert not flows[-1].any()
    assert not flows[:, -1].any()


def test_a_recipe_that_is_in_doubt_stays_so():
    drawn = build_scenarios(OLD, {"recipe": "percent"}, 3, 1)
    old = OLD.with_scenarios(replace(drawn, flows=2 * drawn.flows))
    assert provenance(VERSION.with_scenarios(carried(old, VERSION))).doubt
