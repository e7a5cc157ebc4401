"""Why a comparison recommends its network, for a reader who knows none of the models."""

from hubarc.formatting import counted
from hubarc.problem import Instance
from hubarc.reports.goals import futures
from hubarc.reports.wording.phrases import hubs_at
from hubarc.studies.results import Comparison

_AVERAGE = "the network planned for average demand"
_FINDINGS = {
    "cheaper": f"cost less on average than {_AVERAGE}, by more than the margin of error",
    "safer": f"left less freight late, over capacity or stranded than {_AVERAGE}",
    "as-good": "was as good as any on average: no rival that keeps the limits as well saved much",
    "unsure": "was not surely beaten, but the evidence is too thin to tell the networks apart",
}


def why_chosen(comparison: Comparison, position: int, instance: Instance) -> list[str]:
    """Say what the network at a position was chosen on, or that another is recommended."""
    if (advice := comparison.recommendation) is None:
        count = counted(len(comparison.scenarios), "scenario")
        return [
            f"It is one of several that were compared on the {count} that they were designed for. "
            "None was tested on other futures, which may be worse."
        ]
    if position != advice.strategy:
        return [f"The comparison recommends another, with {hubs_at(advice.hubs, instance)}."]
    sentences = [
        f"The networks for several goals were tested on {futures(comparison, True)}. "
        f"This one {_FINDINGS[advice.finding]}."
    ]
    return sentences + ["More scenarios are needed to be sure."] * advice.needs_more_scenarios
