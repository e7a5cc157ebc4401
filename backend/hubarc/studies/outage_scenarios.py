"""Scenarios to design against: the usual one, and one for the loss of each of some places."""

from collections import Counter
from collections.abc import Sequence

from pydantic import Field

from hubarc.errors import InputError
from hubarc.formatting import counted, percent
from hubarc.limits import MAX_SCENARIOS
from hubarc.problem import Instance, ScenarioSet
from hubarc.studies.builders import build_scenarios
from hubarc.studies.recipes import GrowthRecipe, GrowthScenario
from hubarc.studies.records import Options

USUAL = "All hubs working"
# A hub is out for about a week in a year, unless all together would be for over half of it.
_USUAL_PROBABILITY, _MOST_TOGETHER = 0.02, 0.5
_LONGEST_NAME = 150


class OutageRisk(Options):
    """Which places can be out of action, one at a time, and how likely each is."""

    probability: float | None = Field(default=None, gt=0, le=1)
    """That of each outage. By default 0.02, or less where all would add up to over 0.5."""
    every_candidate: bool = False
    """Let every candidate fail too, so that no design escapes by moving its hubs."""

    def places(self, instance: Instance, hubs: Sequence[str]) -> list[str]:
        """Return the ids of the places that can fail, in the instance's order."""
        own = set(map(instance.index, hubs))
        nodes = enumerate(instance.nodes)
        return [n.id for at, n in nodes if at in own or (self.every_candidate and n.candidate)]

    def recipe(self, instance: Instance, hubs: Sequence[str]) -> GrowthRecipe:
        """Return the scenarios, all on the nominal flows."""
        if not (places := self.places(instance, hubs)):
            raise InputError("There is no hub to lose. Give at least one.")
        if len(places) >= MAX_SCENARIOS:
            raise InputError(
                f"The loss of each of {len(places):,} places makes {len(places) + 1:,} scenarios, "
                f"and the limit is {MAX_SCENARIOS}. Let fewer places fail."
            )
        each = self.probability or usual_probability(len(places))
        if (together := each * len(places)) > 1 + 1e-9:
            raise InputError(
                f"{counted(len(places), 'outage')} of {percent(each)} each add up to "
                f"{percent(together)}. Give each at most 1 in {len(places)}."
            )
        outages = [
            GrowthScenario(name=f"{name} out", probability=each, outages=[place])
            for place, name in zip(places, _names(instance, places), strict=True)
        ]
        usual = GrowthScenario(name=USUAL, probability=max(0.0, 1 - together))
        return GrowthRecipe(scenarios=[usual, *outages])

    def scenarios(self, instance: Instance, hubs: Sequence[str]) -> ScenarioSet:
        """Build the set."""
        return build_scenarios(instance, self.recipe(instance, hubs))


def usual_probability(count: int) -> float:
    """Return the probability of each of so many outages, where none is given."""
    return min(_USUAL_PROBABILITY, _MOST_TOGETHER / count)


def _names(instance: Instance, places: list[str]) -> list[str]:
    """Number the places that share a name."""
    labels = [instance.nodes[instance.index(place)].label[:_LONGEST_NAME] for place in places]
    if max(Counter(labels).values()) == 1:
        return labels
    return [f"{number}. {label}" for number, label in enumerate(labels, 1)]
