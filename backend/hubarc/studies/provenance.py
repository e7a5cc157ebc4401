"""What a scenario set remembers of how it was made, and whether that is still true of it.

A sampled set's `recipe` is the recipe as it was given, with the `count` and `seed` of the draws,
and as `sources` any scenarios that it read. Periods of history have `{"recipe": "history"}`.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from hubarc.errors import InputError
from hubarc.problem import Instance, ScenarioSet, to_document
from hubarc.problem.document import scenarios_from_document
from hubarc.problem.scenarios import check_seed, check_size
from hubarc.studies.recipes import BetweenRecipe, EditRecipe, PercentRecipe, Recipe, Sampling
from hubarc.studies.records import Options, parse
from hubarc.studies.sampling import Sampler, sampled, sampler

_KEY = "'scenario_recipe'"


class _History(Options):
    recipe: Literal["history"]
    period: Literal["day", "week", "month", "quarter", "year"] | None = None


class _Drawn(Options):
    count: int | None = None
    seed: int | None = None
    sources: list[Any] = Field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Provenance:
    """Where futures come from that a set's networks have not seen.

    A `sampler` draws them, or the set's scenarios are each a `period` of history. A `doubt` says
    why a recipe is not used.
    """

    sampler: Sampler | None = None
    period: str | None = None
    doubt: str | None = None


def remembering(
    built: ScenarioSet, instance: Instance, recipe: Recipe, count: int, seed: int
) -> ScenarioSet:
    """Give a set that was just built from an instance the recipe that is true of it, if any."""
    remembered = None
    if isinstance(recipe, EditRecipe):
        assert instance.scenarios is not None
        is_true = _is_still_true(instance.scenarios, built)
        remembered = instance.scenarios.recipe if is_true else None
    elif recipe.recipe != "growth":
        remembered = recipe.model_dump(mode="json") | {"count": int(count), "seed": int(seed)}
        if sources := _sources(instance, recipe):
            remembered["sources"] = to_document(instance.with_scenarios(sources))["scenarios"]
    return replace(built, recipe=remembered)


def provenance(instance: Instance, *, verify: bool = True) -> Provenance:
    """Read the recipe of an instance's set, and refuse one that is malformed.

    To `verify` it, the set is drawn again from its seed. A recipe without one is taken on trust.
    """
    scenarios = instance.scenarios
    if scenarios is None or scenarios.recipe is None:
        return Provenance()
    try:
        return _read(instance, scenarios, dict(scenarios.recipe), verify)
    except InputError as error:
        place = "" if str(error).startswith(_KEY) else f"{_KEY}: "
        raise InputError(
            f"The scenarios' {place}{error} Correct the recipe, or remove it from the document."
        ) from None


def _read(
    instance: Instance, scenarios: ScenarioSet, given: dict[str, Any], verify: bool
) -> Provenance:
    if given.get("recipe") == "history":
        period = parse(_History, given, _KEY).period or "period"
        if scenarios.has_conditions and len(set(_checksums(scenarios))) < len(scenarios):
            return Provenance(
                doubt=f"Some scenarios share one {period}'s flows, so none is held out."
            )
        if _is_even(scenarios):
            return Provenance(period=period)
        return Provenance(doubt=f"The {period}s are not equally likely, so none is held out.")
    drawn = parse(_Drawn, {k: given.pop(k) for k in _Drawn.model_fields if k in given}, _KEY)
    sampling, source = parse(Sampling, given, _KEY), instance
    if drawn.sources:
        source = instance.with_scenarios(scenarios_from_document(drawn.sources, instance.ids))
    elif _sources(instance, sampling):
        raise InputError("It reads other scenarios, and has none as its 'sources'.")
    found = Provenance(sampler(source, sampling))
    if drawn.seed is None:
        return found
    count = len(scenarios) if drawn.count is None else drawn.count
    check_size(count, len(instance))
    check_seed(drawn.seed)
    if verify and not _are_alike(sampled(source, sampling, count, drawn.seed), scenarios):
        return Provenance(
            doubt="The scenarios are not what their recipe draws from these nominal flows, so the "
            "recipe is not used. To test on fresh draws, draw the set again."
        )
    return found


def _sources(instance: Instance, recipe: Recipe) -> ScenarioSet | None:
    """Return the instance's scenarios that a recipe reads."""
    own = instance.scenarios
    if own and isinstance(recipe, PercentRecipe) and recipe.around == "scenarios":
        return own
    if own and isinstance(recipe, BetweenRecipe):
        names = [name for name in own.names if name in (recipe.low, recipe.high)]
        if read := list(map(own.names.index, names)):
            return ScenarioSet.of(own.flows[read], names, None, [own.conditions[at] for at in read])
    return None


def _is_still_true(before: ScenarioSet, after: ScenarioSet) -> bool:
    """Any set may be renamed and reordered, and a history thinned out."""
    if before.recipe is None or not _is_even(after):
        return False
    old, new = (
        Counter(zip(_checksums(each).tolist(), each.conditions, strict=True))
        for each in (before, after)
    )
    return new <= old if before.recipe.get("recipe") == "history" else new == old


def _are_alike(drawn: ScenarioSet, given: ScenarioSet) -> bool:
    if len(drawn) != len(given) or not _is_even(given):
        return False
    first, second = (np.sort(_checksums(each)) for each in (drawn, given))
    is_same = np.allclose(first, second, rtol=1e-9, atol=0)
    return is_same and Counter(drawn.conditions) == Counter(given.conditions)


def _is_even(scenarios: ScenarioSet) -> bool:
    return bool(np.allclose(scenarios.shares, 1 / len(scenarios), rtol=1e-3, atol=0))


def _checksums(scenarios: ScenarioSet) -> Any:
    weights = np.random.default_rng(0).uniform(1, 2, scenarios.flows.shape[1:])
    return np.array([(flows * weights).sum() for flows in scenarios.flows])
