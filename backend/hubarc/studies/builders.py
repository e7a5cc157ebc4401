"""Builds a new scenario set from a recipe. The instance and its own scenarios never change."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hubarc.errors import InputError
from hubarc.formatting import counted
from hubarc.problem import Instance, ScenarioSet
from hubarc.problem.arrays import Floats
from hubarc.problem.scenarios import USUAL, check_size
from hubarc.studies.disruptions import disrupted, places_in
from hubarc.studies.provenance import remembering
from hubarc.studies.recipes import (
    BetweenRecipe,
    EditedScenario,
    EditRecipe,
    GrowthRecipe,
    GrowthScenario,
    PaperRecipe,
    PercentRecipe,
    Recipe,
)
from hubarc.studies.records import parse
from hubarc.studies.sampling import pair_factors, sampled, scenario_position


def build_scenarios(
    instance: Instance, recipe: Recipe | dict[str, Any], count: int = 5, seed: int = 0
) -> ScenarioSet:
    """Follow a recipe. `count` and `seed` are for those that draw at random."""
    parsed: Recipe = parse(Recipe, recipe, "The recipe")
    match parsed:
        case GrowthRecipe():
            built = _grown(instance, parsed.scenarios)
        case EditRecipe():
            built = _edited(instance, parsed.scenarios)
        case _:
            built = sampled(instance, parsed, count, seed)
    # This checks the set.
    instance.with_scenarios(built)
    return remembering(built, instance, parsed, count, seed)


def describe_recipe(recipe: Recipe, count: int) -> str:
    """Return a name for the set that a recipe builds."""
    match recipe:
        case GrowthRecipe():
            return counted(count, "growth scenario")
        case EditRecipe():
            return counted(count, "edited scenario")
        case PercentRecipe():
            return f"{counted(count, 'draw')} within {recipe.percent:g}%"
        case BetweenRecipe():
            return f"{counted(count, 'draw')} between low and high"
        case PaperRecipe():
            return f"{counted(count, 'draw')} from the paper's generator"


def _grown(instance: Instance, scenarios: list[GrowthScenario]) -> ScenarioSet:
    check_size(len(scenarios), len(instance))
    names = [scenario.name for scenario in scenarios]
    flows = np.empty((len(scenarios), len(instance), len(instance)))
    for matrix, scenario in zip(flows, scenarios, strict=True):
        factors = _city_factors(instance, scenario) * (1 + scenario.overall / 100)
        matrix[:] = instance.nominal_flows * pair_factors(factors)
    conditions = [disrupted(instance, each.name, USUAL, each) for each in scenarios]
    return ScenarioSet.of(flows, names, _probabilities(names, scenarios), conditions)


def _city_factors(instance: Instance, scenario: GrowthScenario) -> Floats:
    growth = np.zeros(len(instance))
    for region, percent in scenario.regions.items():
        growth[places_in(instance, scenario.name, region)] = percent
    for city, percent in scenario.cities.items():
        growth[instance.index(city)] = percent
    return np.asarray(1 + growth / 100)


def _edited(instance: Instance, scenarios: list[EditedScenario]) -> ScenarioSet:
    check_size(len(scenarios), len(instance))
    positions = [scenario_position(instance, scenario.source) for scenario in scenarios]
    assert instance.scenarios is not None
    names = [scenario.name or scenario.source for scenario in scenarios]
    probabilities = _probabilities(names, scenarios)
    if probabilities is None:
        present = instance.scenarios.probabilities[positions]
        if not present.any():
            raise InputError("The scenarios that are kept all have probability 0. Give new ones.")
        probabilities = present / present.sum()
    conditions = []
    for name, position, scenario in zip(names, positions, scenarios, strict=True):
        own = instance.scenarios.conditions[position]
        own = replace(own, distances=None) if scenario.usual_distances else own
        conditions.append(disrupted(instance, name, own, scenario))
    return ScenarioSet.of(instance.scenarios.flows[positions], names, probabilities, conditions)


def _probabilities(
    names: list[str], scenarios: Sequence[GrowthScenario | EditedScenario]
) -> Floats | None:
    given = [scenario.probability for scenario in scenarios]
    if all(probability is None for probability in given):
        return None
    if None in given:
        raise InputError(
            f"Scenario {names[given.index(None)]!r} has no probability, but others have. "
            "Give one for every scenario, or for none."
        )
    return np.array(given, dtype=np.float64)
