"""Random futures, one at a time, for new scenario sets and for tests on fresh draws."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubarc.errors import InputError, did_you_mean
from hubarc.problem import Conditions, Instance, ScenarioSet, generate_scenarios
from hubarc.problem.arrays import Floats, cell_name, check_matrix
from hubarc.problem.scenarios import USUAL, check_seed, check_size
from hubarc.studies.recipes import BetweenRecipe, PaperRecipe, PercentRecipe, Sampling

# A set is drawn from its seed alone. These follow a run's seed, which no set's can imitate.
STRESS_STREAM, COMPARE_STREAM = 1, 2

_PAPER_MEAN = 2 / 3 * (0.01 + 5) / 2 + 1 / 3 * (5 + 10) / 2


class Draw(NamedTuple):
    """One future."""

    flows: Floats
    conditions: Conditions = USUAL


@dataclass(frozen=True, eq=False)
class Sampler:
    """A recipe at work. Each draw swings about one of the `centres`, and has it as its mean."""

    draw: Callable[[np.random.Generator], Draw]
    centres: ScenarioSet

    def fresh(self, seed: int, stream: int) -> Iterator[Draw]:
        """Yield draws without end, none of which a set has had."""
        random = np.random.default_rng([seed, stream])
        while True:
            yield self.draw(random)


def sampler(instance: Instance, sampling: Sampling) -> Sampler:
    """Check a recipe against the instance, and return what makes its draws."""
    match sampling:
        case PercentRecipe():
            return _within_percent(instance, sampling)
        case BetweenRecipe():
            return _between(instance, sampling)
        case PaperRecipe():
            return _as_in_the_paper(instance)


def sampled(instance: Instance, sampling: Sampling, count: int, seed: int) -> ScenarioSet:
    """Draw a set of equally likely scenarios."""
    if isinstance(sampling, PaperRecipe):
        return generate_scenarios(instance.nominal_flows, count, seed)
    check_size(count, len(instance))
    check_seed(seed)
    draw, random = sampler(instance, sampling).draw, np.random.default_rng(seed)
    flows, conditions = np.empty((count, len(instance), len(instance))), []
    for matrix in flows:
        matrix[:], own = draw(random)
        conditions.append(own)
    return ScenarioSet.of(flows, conditions=conditions)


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


def _as_in_the_paper(instance: Instance) -> Sampler:
    recipe = instance.scenarios.recipe if instance.scenarios else None
    taken = (recipe or {}).get("seed")

    def draw(random: np.random.Generator) -> Draw:
        # The generator takes a seed of its own, which could be the set's.
        while (seed := int(random.integers(2**31))) == taken:
            continue
        return Draw(generate_scenarios(instance.nominal_flows, 1, seed).flows[0])

    return Sampler(draw, ScenarioSet.of(_PAPER_MEAN * instance.nominal_flows[None]))


def _within_percent(instance: Instance, recipe: PercentRecipe) -> Sampler:
    centres = ScenarioSet.of(instance.nominal_flows[None])
    if recipe.around == "scenarios":
        if instance.scenarios is None:
            raise InputError("There are no scenarios to draw around. Draw around 'nominal'.")
        centres = instance.scenarios
    size, chances = len(instance), centres.shares

    def draw(random: np.random.Generator) -> Draw:
        def swing(percent: float, *shape: int) -> Floats:
            return random.uniform(1 - percent / 100, 1 + percent / 100, shape)

        flows = swing(recipe.percent, size, size)
        flows *= centres.flows[centre := random.choice(len(chances), p=chances)]
        flows *= pair_factors(swing(recipe.city_percent, size) * swing(recipe.overall_percent, 1))
        return Draw(flows, centres.conditions[centre])

    return Sampler(draw, centres)


def _between(instance: Instance, recipe: BetweenRecipe) -> Sampler:
    low, conditions = _end(instance, recipe.low, "low")
    high, others = _end(instance, recipe.high, "high")
    if conditions != others:
        raise InputError(
            "The low and the high end differ in their costs, distances or outages, and only flows "
            "can be drawn between two ends. Choose ends that agree, or draw around the scenarios."
        )
    if (crossed := np.argwhere(low > high)).size:
        row, column = crossed[0]
        raise InputError(
            f"{cell_name('The low matrix', row, column, instance.ids)} is {low[row, column]:g}, "
            f"above the high matrix's {high[row, column]:g}. "
            "Swap the two, or correct that flow."
        )
    width = high - low
    return Sampler(
        lambda random: Draw(low + width * random.random(low.shape), conditions),
        ScenarioSet.of([low + width / 2], conditions=[conditions]),
    )


def _end(instance: Instance, given: str | list[list[float]], word: str) -> Draw:
    if isinstance(given, str):
        position = scenario_position(instance, given)
        assert instance.scenarios is not None
        return Draw(instance.scenarios.flows[position], instance.scenarios.conditions[position])
    size = len(instance)
    for number, row in enumerate(given, 1):
        if len(row) != size:
            raise InputError(
                f"Row {number} of the {word} matrix has {len(row)} values, but there are {size} "
                f"nodes. Give {size} rows of {size} values."
            )
    matrix = np.array(given, dtype=np.float64).reshape(len(given), size)
    check_matrix(matrix, f"The {word} matrix", instance.ids)
    return Draw(matrix)
