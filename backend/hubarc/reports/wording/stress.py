"""A stress test in words."""

from hubarc.formatting import counted, flow, listed, money, percent
from hubarc.problem import Instance
from hubarc.reports.wording.phrases import amount, verdict, why_stopped
from hubarc.studies.records import Range
from hubarc.studies.results import (
    Stress,
    StressedNetwork,
)

# With fewer draws, the 5th and 95th percentiles are guesses between two of them.
_FEWEST_FOR_PERCENTILES = 20


@verdict.register
def _stress(stress: Stress, instance: Instance) -> list[str]:
    cheapest = min(stress.networks, key=lambda network: network.mean)
    safest = min(stress.networks, key=lambda network: network.tail_mean)
    mean, tail = money(cheapest.mean, instance.units), money(safest.tail_mean, instance.units)
    draws = counted(stress.draws, "draw")
    if len(stress.networks) == 1:
        usual = Range(cheapest.percentile_5, cheapest.percentile_95)
        if stress.draws < _FEWEST_FOR_PERCENTILES:
            usual = Range(cheapest.lowest, cheapest.highest)
        share = sum(usual.low <= cost <= usual.high for cost in cheapest.costs) / stress.draws
        sentences = [
            f"Over {draws}, {cheapest.name} costs {mean} on average.",
            f"In {percent(share)} of them it costs {amount(usual, instance)}. "
            f"Its dearest 5% average {tail}.",
        ]
    else:
        as_cheap = [each.name for each in stress.networks if each.mean == cheapest.mean]
        as_safe = [each.name for each in stress.networks if each.tail_mean == safest.tail_mean]
        sentences = [
            f"Over {draws}, {listed(as_cheap)} {'cost' if as_cheap[1:] else 'costs'} least on "
            f"average, {mean}. None is cheaper than {cheapest.name} in "
            f"{percent(cheapest.cheapest_share)} of the draws.",
            f"{listed(as_safe)} {'have' if as_safe[1:] else 'has'} the lightest tail: the dearest "
            f"5% of draws average {tail}.",
        ]
    if _breach(cheapest, instance):
        sentences[0] = f"{sentences[0]} But {_breach(cheapest, instance)}"
    others = [each for each in stress.networks if _breach(each, instance) and each is not cheapest]
    sentences += [_breach(each, instance) for each in others]
    return sentences + _source(stress, instance) + why_stopped(stress.stopped)


def _source(stress: Stress, instance: Instance) -> list[str]:
    if stress.from_recipe:
        return ["The draws are fresh ones from the scenarios' own recipe."]
    scenarios = counted(len(instance.scenarios or ()), "scenario")
    around = f"The draws swing around the {scenarios}, so they do not test futures unlike those."
    return [around] * stress.around_scenarios


def _breach(network: StressedNetwork, instance: Instance) -> str:
    """Say how often a network breaks each hard limit, or return '' if it never does."""
    return " ".join(
        f"{network.name} breaks {limit} in {percent(share)} of the draws, with a mean {what} of "
        f"{flow(mean, instance.units)} that its cost does not count."
        for is_broken, limit, share, what, mean in (
            (
                network.breaks_promise,
                "the promise",
                network.late_share,
                "late flow",
                network.late_flow,
            ),
            (
                network.breaks_capacity,
                "the capacities",
                network.overflow_share,
                "overflow",
                network.overflow,
            ),
            (
                network.stranded_flow > 0,
                "the service in an outage",
                network.stranded_share,
                "stranded flow",
                network.stranded_flow,
            ),
        )
        if is_broken
    )
