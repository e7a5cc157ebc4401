"""Random flow matrices, one at a time, for new scenario sets and for stress tests."""

from collections.abc import Callable

import numpy as np

from hubarc.errors import InputError, did_you_mean
from hubarc.problem import Instance, generate_scenarios
from hubarc.problem.arrays import Floats, cell_name, check_matrix
from hubarc.studies.recipes import BetweenRecipe, PaperRecipe, PercentRecipe, Sampling

Sampler = Callable[[np.random.Generator], Floats]


def sampler(instance: Instance, sampling: Sampling) -> Sampler:
    """Check a recipe against the instance, and return the function that makes one draw."""
    match sampling:
        case PercentRecipe():
            return _within_percent(instance, sampling)
        case BetweenRecipe():
            return _between(instance, sampling)
        case PaperRecipe():
            return lambda random: generate_scenarios(
                instance.nominal_flows, 1, int(random.integers(2**31))
            ).flows[0]


def scenario_position(instance: Instance, name: str) -> int:
    """Find one of the instance's scenarios by name."""
    if instance.scenarios is None:
        raise InputError(f"There are no scenarios, so none is named {name!r}. Choose a set first.")
    names = instance.scenarios.names
    if name not in names:
        raise InputError(f"No scenario is named {name!r}.{did_you_mean(name, names)}")
    return names.index(name)


def pair_factors(city_factors: Floats) -> Floats:
    """Give each flow the mean of its two ends' factors, so that equal ends pass theirs on whole."""
    return np.asarray((city_factors[:, None] + city_factors) / 2)


def _within_percent(instance: Instance, recipe: PercentRecipe) -> Sampler:
    centres, chances = instance.nominal_flows[None], np.ones(1)
    if recipe.around == "scenarios":
        if instance.scenarios is None:
            raise InputError("There are no scenarios to draw around. Draw around 'nominal'.")
        centres, chances = instance.scenarios.flows, instance.scenarios.probabilities
    size = len(instance)

    def draw(random: np.random.Generator) -> Floats:
        def swing(percent: float, *shape: int) -> Floats:
            return random.uniform(1 - percent / 100, 1 + percent / 100, shape)

        flows = swing(recipe.percent, size, size)
        flows *= centres[random.choice(len(chances), p=chances / chances.sum())]
        flows *= pair_factors(swing(recipe.city_percent, size) * swing(recipe.overall_percent, 1))
        return flows

    return draw


def _between(instance: Instance, recipe: BetweenRecipe) -> Sampler:
    low, high = _matrix(instance, recipe.low, "low"), _matrix(instance, recipe.high, "high")
    if (crossed := np.argwhere(low > high)).size:
        row, column = crossed[0]
        raise InputError(
            f"{cell_name('The low matrix', row, column, instance.ids)} is {low[row, column]:g}, "
            f"above the high matrix's {high[row, column]:g}. "
            "Swap the two, or correct that flow."
        )
    width = high - low
    return lambda random: low + width * random.random(low.shape)


def _matrix(instance: Instance, given: str | list[list[float]], word: str) -> Floats:
    if isinstance(given, str):
        position = scenario_position(instance, given)
        assert instance.scenarios is not None
        return np.asarray(instance.scenarios.flows[position])
    size = len(instance)
    for number, row in enumerate(given, 1):
        if len(row) != size:
            raise InputError(
                f"Row {number} of the {word} matrix has {len(row)} values, but there are {size} "
                f"nodes. Give {size} rows of {size} values."
            )
    matrix = np.array(given, dtype=np.float64).reshape(len(given), size)
    check_matrix(matrix, f"The {word} matrix", instance.ids)
    return matrix
