"""One network, found or given, in words."""

from collections.abc import Callable
from functools import partial

from hubarc import formatting
from hubarc.formatting import counted, flow, money, number, per, percent, span
from hubarc.problem import Instance
from hubarc.reports import limits, objectives
from hubarc.reports.wording.phrases import (
    amount,
    hubs_at,
    objective,
    verdict,
    why_stopped,
)
from hubarc.solving.result import Result
from hubarc.studies.records import Range
from hubarc.studies.steps import worst_regret

_TELLING_SHARE = 0.05
_OUTCOMES = {
    "worst-case": "a cost of",
    "cvar": "a mean cost of",
    "interval": "a cost of at most",
    "fuzzy": "a cost of at most",
}


@verdict.register
def _result(result: Result, instance: Instance) -> list[str]:
    return [headline(result, instance), proof(result, instance)]


def headline(result: Result, instance: Instance, show: Callable[[float], str] | None = None) -> str:
    """State a result's network and cost in one sentence. `show` may round the amount."""
    show, period = show or partial(money, units=instance.units), per(instance.span_days)
    outcome = "a total cost of" if result.model == "deterministic" else "an expected cost of"
    value = show(result.cost) + period
    if result.model in objectives.RISK_MODELS:
        outcome = _OUTCOMES[result.model]
        value = f"{show(result.objective)}{period} {objectives.scope(result)}"
    arcs = counted(len(result.arcs), "trunk line") if result.arcs else "no trunk lines"
    if result.allocation:
        arcs = "one hub for each place" + " chosen anew in each scenario" * reallocates(result)
    elif len(result.arc_volumes) > len(result.arcs):
        count = arc_count(result)
        arcs = f"{count} trunk line{'s' * (count != '1')} chosen anew in each scenario"
    value += limits.unpaid(result, instance)
    hubs = hubs_at(result.hubs, instance)
    if result.method is None:
        return f"The network of {hubs}, with {arcs}, has {outcome} {value}."
    return f"Open {hubs}, with {arcs}, for {outcome} {value}."


def proof(result: Result, instance: Instance) -> str:
    """Say whether a result is proven, and if not, how much better a network could be."""
    if result.method is None:
        sentences = ["This network was priced as given, not optimised."]
    elif result.status == "optimal":
        sentences = ["This is proven optimal."]
    elif not result.bound:
        sentences = ["This is the best network found, and is not proven optimal."]
    else:
        bound = amount(Range(result.bound, result.bound), instance, relative=result.relative_regret)
        limit = f"does better than {bound}, which is {percent(result.gap)} less"
        if result.model == "regret":
            limit = f"has a worst regret below {bound}"
        sentences = [f"This is not proven optimal: no allowed network {limit}."]
    if result.model == "regret" and is_telling(result):
        worst = f"Its worst regret is {objective(result, instance)}."
        sentences.append(worst if result.objective else "It has no regret in any scenario.")
    if result.method is not None and objectives.is_on_mean(result):
        mean, cause = "the mean flows", "With capacities that"
        if instance.scenarios is not None and instance.scenarios.has_conditions:
            mean, cause = "the mean flows, rates and distances, with no outage", "That"
        sentences.append(
            f"Its goal is the least cost on {mean}, here {objective(result, instance)}. "
            f"{cause} is not the expected cost."
        )
    if unproven := sum(row.proven is False for row in result.scenarios):
        sentences.append(
            f"The optimum is not proven for {counted(unproven, 'scenario')}, "
            "so regrets are given as ranges."
        )
    return " ".join(sentences + why_stopped(result.stopped))


def is_telling(result: Result) -> bool:
    """Tell whether a worst regret is known well enough to be quoted outside its table."""
    if (ends := worst_regret(result)) is None:
        return False
    whole = 1.0 if result.relative_regret else result.cost
    return ends.high <= 2 * ends.low or ends.high - ends.low <= _TELLING_SHARE * whole


def arc_count(result: Result) -> str:
    """Return how many arcs a network has, with both ends if that differs by scenario."""
    counts = [len(row.arcs) for row in result.scenarios] or [len(result.arcs)]
    return span(min(counts), max(counts), number)


def late_hint(result: Result, units: formatting.Units) -> str:
    """Say how much of a result's flow is late, and what that costs."""
    service, parts = result.service, result.breakdown
    if not (service and parts and service.late_flow):
        return "Nothing is late"
    charge = "not counted in the cost"
    if parts.lateness:
        charge = f"at a cost of {money(parts.lateness, units)}"
    return f"{flow(service.late_flow, units)} late, {charge}"


def reallocates(result: Result) -> bool:
    """Tell whether some place's hub differs by scenario."""
    return any(row.allocation != result.allocation for row in result.scenarios)


def how_joined(result: Result) -> str:
    """Say how a result's hubs hang together."""
    if result.allocation:
        return "Each place uses one"
    if result.isolated_hubs:
        return f"{len(result.isolated_hubs):,} on no trunk line"
    if len(result.arc_volumes) > len(result.arcs):
        return "Each on a trunk line in some scenario"
    groups = [{hub} for hub in result.hubs]
    for arc in result.arcs:
        joined = set().union(*(group for group in groups if not group.isdisjoint(arc)))
        groups = [joined, *(group for group in groups if group.isdisjoint(arc))]
    return "All joined" if len(groups) == 1 else f"In {len(groups):,} separate groups"
