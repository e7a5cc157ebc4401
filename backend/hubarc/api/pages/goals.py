"""The models as a form offers them: plain goals first, and the rest one click further."""

from dataclasses import dataclass

from hubarc.choices import NOMINAL_MODELS, Model
from hubarc.formatting import GOAL_NAMES
from hubarc.problem import Instance
from hubarc.studies.goals import usual_settings


@dataclass(frozen=True)
class Goal:
    """A model in a planner's words."""

    model: Model
    hint: str

    @property
    def label(self) -> str:
        """Its name, which a run takes too."""
        return GOAL_NAMES[self.model]

    def lacks(self, instance: Instance, has_scenarios: bool) -> str:
        """Name the data that the model needs and the instance has not, if any."""
        if self.model not in NOMINAL_MODELS:
            return "" if has_scenarios else "scenarios"
        ends = {
            "interval": [instance.flows_high],
            "fuzzy": [instance.flows_high, instance.flows_low],
        }
        is_missing = self.model in ends and all(each is None for each in ends[self.model])
        return "low and high flows" * is_missing


MAIN = (
    Goal("deterministic", "For your usual flows alone."),
    Goal("expected", "The least expected cost over the scenarios."),
    Goal("cvar", "Cheapest in the dear scenarios."),
    Goal("regret", "The least regret in the worst scenario."),
)
OTHERS = (
    Goal("worst-case", "The least cost in the dearest scenario."),
    Goal("stochastic", "Fix only the hubs now. Stochastic."),
    Goal("base-case", "The flows averaged, and no outage."),
    Goal("interval", "A budget of flows at their high. Interval."),
    Goal("fuzzy", "The cost kept with some credibility. Fuzzy."),
)
GOALS = {each.model: each for each in (*MAIN, *OTHERS)}
OF_THE_PAPER = tuple(
    each
    for each in GOALS.values()
    if each.model in ("deterministic", "base-case", "regret", "stochastic")
)


def suggested(instance: Instance) -> dict[str, float]:
    """Return what the models' own settings hold at first. Without high flows, fuzzy leans low."""
    return {"budget": 1, "credibility": 0.25, **usual_settings(instance)}
