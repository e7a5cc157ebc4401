"""Answers in words, for the command, the pages and the report. All of it is plain text."""

from collections.abc import Sequence
from functools import partial, singledispatch

from hubarc import formatting
from hubarc.choices import Stopped
from hubarc.formatting import counted, flow, listed, money, number, per, percent, span
from hubarc.problem import Instance
from hubarc.problem.parameters import SETTINGS
from hubarc.reports import limits
from hubarc.solving.result import Result
from hubarc.studies.calibration import Calibration
from hubarc.studies.records import Range
from hubarc.studies.results import (
    Changes,
    Comparison,
    Difference,
    ScenarioSaving,
    Strategy,
    Stress,
    StressedNetwork,
    Sweep,
    WhyNot,
)

OBJECTIVE_NAMES = {model: name.lower() for model, name in formatting.OBJECTIVE_NAMES.items()}

BREAKS_PROMISE = limits.breaks(promise=True, capacities=False)
unpaid_lateness = limits.unpaid

_MOST_NAMES = 12
# With fewer draws, the 5th and 95th percentiles are guesses between two of them.
_FEWEST_FOR_PERCENTILES = 20
_STOPPED = {
    "time_limit": "The time limit ended the work.",
    "cancelled": "The work was stopped early.",
    "memory": "The proof does not fit in memory, so more time would not help.",
    "precision": "What is left is too small, beside the total cost, to settle.",
}


def node_name(node_id: str, instance: Instance) -> str:
    """Return a node's name, or its id where it has none."""
    return instance.nodes[instance.index(node_id)].label


def arc_name(arc: Sequence[str], instance: Instance) -> str:
    """Return an arc by the names of its ends."""
    return "–".join(node_name(end, instance) for end in arc)


def amount(ends: Range, instance: Instance, *, relative: bool = False) -> str:
    """Return money, or a share if `relative`, with both ends where they differ."""
    return span(ends.low, ends.high, formatting.measure(relative, instance.units))


def objective(result: Result, instance: Instance) -> str:
    """Return a result's objective, with both ends where it is an unproven regret."""
    ends = Range(result.objective_low, result.objective)
    return amount(ends, instance, relative=result.relative_regret)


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


def swept_value(sweep: Sweep, value: float, instance: Instance) -> str:
    """Return a value of a sweep's setting, with its unit."""
    return formatting.in_unit(value, SETTINGS[sweep.over].unit, instance.true_units)


def headline(result: Result, instance: Instance) -> str:
    """State a result's network and objective in one sentence."""
    period = per(None if result.relative_regret else instance.span_days)
    value, measure = objective(result, instance) + period, OBJECTIVE_NAMES[result.model]
    if limits.is_on_mean(result):
        value = money(result.cost, instance.units) + period
    outcome = f"{'an' if measure.startswith('e') else 'a'} {measure}"
    arcs = counted(len(result.arcs), "arc") if result.arcs else "no arcs"
    if result.allocation:
        arcs = "one hub for each place" + " chosen anew in each scenario" * reallocates(result)
    elif len(result.arc_volumes) > len(result.arcs):
        count = arc_count(result)
        arcs = f"{count} {'arc' if count == '1' else 'arcs'} chosen anew in each scenario"
    value += limits.unpaid(result, instance)
    hubs = hubs_at(result.hubs, instance)
    if result.method is None:
        return f"The network of {hubs}, with {arcs}, has {outcome} of {value}."
    return f"Open {hubs}, with {arcs}, for {outcome} of {value}."


def reallocates(result: Result) -> bool:
    """Tell whether some place's hub differs by scenario."""
    return any(row.allocation != result.allocation for row in result.scenarios)


def caveats(instance: Instance) -> list[str]:
    """Return what a reader of any result should know about its data."""
    return list(instance.warnings)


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
        sentences = [
            f"This is not proven optimal: no allowed network does better than {bound}, "
            f"which is {percent(result.gap)} less."
        ]
    if result.method is not None and limits.is_on_mean(result):
        sentences.append(
            "The base case minimises the cost on the mean flows, here "
            f"{objective(result, instance)}. With capacities that is not the expected cost."
        )
    if unproven := sum(row.proven is False for row in result.scenarios):
        sentences.append(
            f"The optimum is not proven for {counted(unproven, 'scenario')}, "
            "so regrets are given as ranges."
        )
    return " ".join(sentences + why_stopped(result.stopped))


def where_worst(strategy: Strategy) -> str:
    """Name the scenario of a strategy's worst regret, if it has any and ranges leave no doubt."""
    worst = strategy.worst_regret
    is_known = worst is not None and worst.is_exact and worst.high > 0
    return f" in {strategy.worst_scenario}" if is_known else ""


def how_joined(result: Result) -> str:
    """Say how a result's hubs hang together."""
    if result.allocation:
        return "Each place uses one"
    if result.isolated_hubs:
        return f"{len(result.isolated_hubs):,} on no arc"
    if len(result.arc_volumes) > len(result.arcs):
        return "Each on an arc in some scenario"
    groups = [{hub} for hub in result.hubs]
    for arc in result.arcs:
        joined = set().union(*(group for group in groups if not group.isdisjoint(arc)))
        groups = [joined, *(group for group in groups if group.isdisjoint(arc))]
    return "All joined by arcs" if len(groups) == 1 else f"In {len(groups):,} separate groups"


def changes_in_words(changes: Changes, instance: Instance, lead: str = "The changes") -> str:
    """Say what to open, close, add and drop."""
    parts = [
        f"{verb} {hubs_at(hubs, instance, 'the' if verb == 'close' else 'a')}"
        for verb, hubs in (("open", changes.hubs_added), ("close", changes.hubs_removed))
        if hubs
    ] + [
        f"{verb} the {'arc' if len(arcs) == 1 else 'arcs'} "
        + listed([arc_name(arc, instance) for arc in arcs], _MOST_NAMES)
        for verb, arcs in (("add", changes.arcs_added), ("drop", changes.arcs_removed))
        if arcs and changes.places_moved is None
    ]
    if moved := [node_name(place, instance) for place in changes.places_moved or ()]:
        whom = listed(moved) if len(moved) < 6 else counted(len(moved), "place")
        parts.append(f"give {whom} another hub")
    same = "arcs" if changes.places_moved is None else "the allocation"
    return f"{lead}: {'; '.join(parts)}." if parts else f"The hubs and {same} are the same."


@singledispatch
def verdict(outcome: object, instance: Instance) -> list[str]:
    """Put a result, a study's result or a `Difference` into words. The answer comes first."""
    raise TypeError(f"There are no words for a {type(outcome).__name__}.")


@verdict.register
def _result(result: Result, instance: Instance) -> list[str]:
    return [headline(result, instance), proof(result, instance)]


@verdict.register
def _comparison(comparison: Comparison, instance: Instance) -> list[str]:
    base, robust = comparison.strategy("base-case"), comparison.strategy("regret")
    before, after = (
        each and amount(each, instance, relative=comparison.relative_regret)
        for each in (base.worst_regret, robust.worst_regret)
    )
    moves = changes_in_words(robust.changes, instance, "From the base case to min-max regret")
    if (base.hubs, base.arcs, base.allocation) == (robust.hubs, robust.arcs, robust.allocation):
        scope = "here" if base.proven and robust.proven else "among the networks found"
        sentences = [
            f"Robustness costs nothing {scope}: the base-case network is also the min-max regret "
            f"one. Its worst regret is {after}{where_worst(robust)}."
        ]
    else:
        cost = with_share(abs(comparison.robustness_cost), base.expected_cost, instance)
        saving = comparison.robustness_saving
        effect = f"The worst regret is {after} for both networks."
        if saving is None:
            broken = sum(regret is None for regret in base.regrets)
            effect = (
                f"The base case overflows in {counted(broken, 'scenario')}, by "
                f"{flow(base.overflow, instance.units)} on average, which its cost does not count. "
                f"The min-max regret network fits them all, with a worst regret of {after}."
            )
        elif before != after:
            is_trade = saving.low > 0 and comparison.robustness_cost >= 0
            effect = (
                f"{'In return, the' if is_trade else 'The'} worst regret is {after}, where "
                f"the base case has {before}{where_worst(base)}."
            )
        change = f"takes {cost} off" if comparison.robustness_cost < 0 else f"adds {cost} to"
        sentences = [f"Robustness {change} the expected cost. {effect}", moves]
    closing = _study_proof(all(each.proven for each in comparison.strategies), comparison.stopped)
    return [*sentences, *_values_of_knowing(comparison, instance), closing]


def _values_of_knowing(comparison: Comparison, instance: Instance) -> list[str]:
    def worth(value: Range) -> str:
        return amount(value, instance) if value.high > 0 else "nothing"

    stochastic, flexibility = (
        comparison.value_of_stochastic_solution,
        comparison.value_of_flexibility,
    )
    chosen = "each place's hub" if comparison.strategy("regret").allocation else "the arcs"
    lead = f"Choosing {chosen} once the scenario is known"
    hubs = "The base-case hubs suit that best, so the value of the stochastic solution is zero."
    if stochastic is None:
        hubs = "No way was found to fit every scenario with the base-case hubs."
    elif stochastic.high > 0 and flexibility is None:
        hubs = (
            f"Placing the hubs with that in mind saves {worth(stochastic)} on the base-case hubs: "
            "the value of the stochastic solution."
        )
    elif stochastic.high > 0:
        hubs = (
            f"Of that, {worth(stochastic)} comes from placing the hubs with it in mind: "
            "the value of the stochastic solution."
        )
    gain = f"cost {money(comparison.strategy('stochastic').expected_cost, instance.units)}"
    if flexibility is not None:
        gain = f"save {worth(flexibility)}"
    return [
        f"{lead} would {gain} on average. {hubs}",
        "Knowing the scenario before placing the hubs would save "
        f"{worth(comparison.value_of_perfect_information)} more: the value of perfect information.",
    ]


@verdict.register
def _sweep(sweep: Sweep, instance: Instance) -> list[str]:
    solved = [(point.value, point.result) for point in sweep.points if point.result is not None]
    if not solved:
        return ["No point of the sweep was solved.", *why_stopped(sweep.stopped)]
    (start, first), (end, last) = solved[0], solved[-1]
    before, after = objective(first, instance), objective(last, instance)
    measure = limits.objective_name(*(result for _, result in solved))
    swept, at = SETTINGS[sweep.over].phrase, partial(swept_value, sweep, instance=instance)
    if len(solved) == 1:
        sentences = [f"With {swept} at {at(start)}, the {measure} is {before}."]
    else:
        always = [each.hub for each in sweep.hub_counts if each.count == len(solved)]
        sentences = [
            f"As {swept} goes from {at(start)} to {at(end)}, the {measure} goes from {before} "
            f"to {after}.",
            f"Every network of the sweep has {hubs_at(always, instance)}."
            if always
            else "No hub is chosen at every point.",
        ]
        if first.service and last.service and (first.service.late_flow or last.service.late_flow):
            old, new = percent(first.service.on_time_share), percent(last.service.on_time_share)
            sentences.insert(1, f"The share on time goes from {old} to {new}.")
        if first.service and last.service and (first.service.overflow or last.service.overflow):
            old, new = (
                flow(each.overflow, instance.units) for each in (first.service, last.service)
            )
            sentences.insert(1, f"The overflow goes from {old} to {new}.")
    if len(solved) > 1 and first.model == "regret":
        sentences.append("Each regret is measured from the scenario optima at its own point.")
    if unsolved := [at(point.value) for point in sweep.points if point.result is None]:
        values = listed(unsolved, _MOST_NAMES)
        sentences.append(f"The sweep holds no network with {swept} at {values}.")
    proven = all(result.status == "optimal" for _, result in solved)
    return [*sentences, _study_proof(proven, sweep.stopped)]


@verdict.register
def _why_not(answer: WhyNot, instance: Instance) -> list[str]:
    city, best = node_name(answer.node, instance), answer.best
    closing = _study_proof(answer.proven, answer.stopped)
    if answer.already_hub:
        return [f"{city} already has a hub in the best network found.", closing]
    is_regret, size = best.model == "regret", abs(answer.extra)
    measure = limits.objective_name(best, answer.with_hub)
    extra = percent(size) if best.relative_regret else money(size, instance.units)
    if not is_regret:
        extra = with_share(size, best.objective, instance)
    effect = f"{'raises' if answer.extra > 0 else 'lowers'} the {measure} by {extra}"
    sentences = [f"A hub at {city} {effect if size else f'leaves the {measure} as it is'}."]
    if not answer.proven:
        ends = amount(answer.extra_range, instance, relative=best.relative_regret)
        is_range = any(side.objective_low != side.objective for side in (best, answer.with_hub))
        compared = "the upper ends for " * is_range + "the networks found"
        sentences.append(f"That is between {compared}. Between the optima, the change is {ends}.")
    if is_regret or measure != OBJECTIVE_NAMES[best.model]:
        change = money(answer.extra_cost, instance.units, signed=True)
        sentences.append(f"The expected cost changes by {change}.")
    if any(overflows := [s.service.overflow for s in (best, answer.with_hub) if s.service]):
        old, new = (flow(each, instance.units) for each in overflows)
        sentences.append(f"The overflow goes from {old} to {new}.")
    if answer.barred:
        sentences.append(f"The present settings allow no hub at {city}.")
    if answer.barred and is_regret:
        sentences.append("Both regrets are measured from scenario optima that may use it.")
    return [*sentences, changes_in_words(answer.changes, instance), closing]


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
    return sentences + [_breach(each, instance) for each in others] + why_stopped(stress.stopped)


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
        )
        if is_broken
    )


@verdict.register
def _difference(difference: Difference, instance: Instance) -> list[str]:
    def effect(saving: float, before: float) -> str:
        size = with_share(abs(saving), before, instance)
        return f"costs {size} more" if saving < 0 else f"saves {size if saving else 'nothing'}"

    def beside(row: Difference | ScenarioSaving) -> str:
        return "".join(
            f", and the {what} goes from {flow(old, instance.units)} to {flow(new, instance.units)}"
            for what, old, new in (
                ("late flow", row.late_before, row.late_after),
                ("overflow", row.overflow_before, row.overflow_after),
            )
            if old or new
        )

    basis = "on average" if difference.basis == "expected" else "on the nominal flows"
    change = effect(difference.saving, difference.before) + per(instance.span_days)
    sentences = [f"Changing network {change} {basis}{beside(difference)}."]
    if any(savings := [row.saving for row in difference.scenarios]):
        worst = min(difference.scenarios, key=lambda row: row.saving)
        sentences.append(
            f"It is cheaper in {sum(saving > 0 for saving in savings)} of "
            f"{counted(len(savings), 'scenario')}. At worst, in {worst.name}, it "
            f"{effect(worst.saving, worst.before)}{beside(worst)}."
        )
    return [*sentences, changes_in_words(difference.changes, instance), *difference.notes]


@verdict.register
def _calibration(calibration: Calibration, _: Instance) -> list[str]:
    levels = [f"{effect.factor} {number(effect.chosen)}" for effect in calibration.effects]
    lead = "On trials that were cut short, the" if calibration.stopped else "The"
    return [f"{lead} levels that did best are {listed(levels)}.", *why_stopped(calibration.stopped)]


def hubs_at(hubs: Sequence[str], instance: Instance, article: str = "a") -> str:
    """Return `a hub at A`, or `hubs at A and B`."""
    names = listed([node_name(hub, instance) for hub in hubs], _MOST_NAMES)
    if len(hubs) == 1:
        return f"{article} hub at {names}"
    return f"{'' if article == 'a' else 'the '}hubs at {names}"


def with_share(value: float, whole: float, instance: Instance) -> str:
    """Return an amount with its share of a whole."""
    text = money(value, instance.units)
    return f"{text} ({percent(value / whole)})" if whole > 0 else text


def _study_proof(proven: bool, stopped: Stopped | None) -> str:
    lead = "Not every network here is proven optimal."
    if proven:
        lead = "Every network here is proven optimal for its own goal."
    return " ".join([lead, *why_stopped(stopped)])


def why_stopped(stopped: Stopped | None) -> list[str]:
    """Return the sentence that says what ended the work early, if anything did."""
    return [] if stopped is None else [_STOPPED[stopped]]
