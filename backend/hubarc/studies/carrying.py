"""Takes a scenario set, with the recipe that drew it, to a version that has further sites."""

from dataclasses import replace
from typing import Any

from hubarc.problem import Instance, ScenarioSet, to_document
from hubarc.problem.document import scenarios_from_document
from hubarc.reading.editing import widened
from hubarc.studies.provenance import provenance


def carried(old: Instance, version: Instance) -> ScenarioSet:
    """Return the old instance's scenarios for the version. Its sites have no flow in any."""
    assert old.scenarios is not None
    return replace(widened(old.scenarios, version), recipe=_recipe(old, version))


def _recipe(old: Instance, version: Instance) -> dict[str, Any] | None:
    """The recipe draws the same futures as before, but its seed no longer gives this very set."""
    assert old.scenarios is not None
    if old.scenarios.recipe is None:
        return None
    recipe, size = dict(old.scenarios.recipe), len(version)
    # A recipe with no seed is taken on trust, which one that is in doubt must not be.
    if provenance(old).doubt is None:
        recipe.pop("seed", None)
    for end in ("low", "high"):
        if isinstance(rows := recipe.get(end), list):
            recipe[end] = [
                row + [0] * (size - len(row)) for row in rows + [[]] * (size - len(rows))
            ]
    if sources := recipe.get("sources"):
        wide = widened(scenarios_from_document(sources, old.ids), version)
        recipe["sources"] = to_document(version.with_scenarios(wide))["scenarios"]
    return recipe
