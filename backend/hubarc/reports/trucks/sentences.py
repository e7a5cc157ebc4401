"""A load plan in words."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from hubarc.formatting import counted, flow, listed, money, number, per, percent, span
from hubarc.problem import Instance, Vehicle
from hubarc.problem.fleet_settings import EXAMPLE_MARK
from hubarc.reports.wording import amount, hubs_at, node_name, verdict, why_stopped
from hubarc.studies.trucks.results import Choice, Lane, LaneSpread, Today, Trucks

Show = Callable[[float], str]

NOT_MODELLED = (
    "Multi-stop runs. A vehicle goes from one place to another, and calls nowhere on the way.",
    "Cut-off times and timetables. Freight gathers over a period, and makes every transfer.",
    "Weight against volume. Freight has one measure, so a vehicle is never full by the other.",
    "Where vehicles end up. A trip is paid for one way, unless round trips are asked for.",
)


def mix(vehicles: Mapping[str, int], types: Iterable[Vehicle] = ()) -> str:
    """Return vehicles as in `2 × Trailer, 1 × Van`. Given the `types`, examples go unmarked."""
    short = {each.name: each.name.removesuffix(EXAMPLE_MARK) for each in types}
    names = short if len(set(short.values())) == len(short) else {}
    return ", ".join(f"{n:,} × {names.get(name, name)}" for name, n in vehicles.items() if n)


def lane_name(lane: Lane | LaneSpread, instance: Instance) -> str:
    """Return a lane by the names of its ends."""
    return f"{node_name(lane.start, instance)} → {node_name(lane.end, instance)}"


def a_period(result: Trucks) -> str:
    """Return what follows a figure for one period, if the flows cover another number of them."""
    return "" if result.periods == 1 else " a period"


def whole_span(result: Trucks, instance: Instance) -> str:
    """Return what follows a cost for all the periods."""
    periods = "" if result.periods == 1 else f" over {number(result.periods)} periods"
    return per(instance.span_days) or periods


@verdict.register
def _trucks(result: Trucks, instance: Instance) -> list[str]:
    return [text for text in remarks(result, instance).values() if text]


def remarks(result: Trucks, instance: Instance, show: Show | None = None) -> dict[str, str]:
    """Return the sentences by what they are about. A page places them, and `show` may round."""
    show = show or partial(money, units=instance.units)
    totals, cost = result.totals, show(result.objective)
    lead = (
        f"Run {counted(totals.trips, 'trip')}{a_period(result)} on {counted(totals.lanes, 'lane')}"
        f", with {hubs_at(result.hubs, instance)}, for {cost}{whole_span(result, instance)}."
    )
    return {
        "lead": lead,
        "direct": _all_direct(result, instance, show),
        "today": _today(result.today, result, instance, show) if result.today else "",
        "scenarios": _scenarios(result, instance),
        "choice": _choice(result.choice, result, instance, show) if result.choice else "",
        "proof": _proof(result, instance),
    }


def _all_direct(result: Trucks, instance: Instance, show: Show) -> str:
    direct, units = result.all_direct, instance.units
    late = direct.totals.late_flow
    lateness = f", with a late flow of {flow(late, units)}{a_period(result)}" if late else ""
    lead = f"Running everything direct, with no hubs, costs {show(direct.cost)}{lateness}"
    return f"{lead}: {_against(direct.cost, result, show)}."


def _against(other: float, result: Trucks, show: Show) -> str:
    """Say how the plan stands against another cost."""
    saving = other - result.objective
    if abs(saving) <= 1e-9 * other:
        return "this plan costs the same"
    change = show(abs(saving)) + (f" ({percent(abs(saving) / other)})" if other > 0 else "")
    return f"this plan saves {change}" if saving > 0 else f"this plan costs {change} more"


def _today(today: Today, result: Trucks, instance: Instance, show: Show) -> str:
    subject = f"Today's network, with {hubs_at(today.hubs, instance)},"
    if today.plan is None:
        return f"{subject} has no plan on the same terms. {today.refusal or ''}".strip()
    cost, how = today.plan.objective, "the same way"
    if result.allocation and not today.plan.allocation:
        how = "with places free to use any hub, which this plan's are not"
    elif today.plan.allocation and not result.allocation:
        how = "with each place kept to one hub, which this plan's are not"
    sentence = (
        f"{subject} costs {show(cost)} when it is planned {how}: {_against(cost, result, show)}."
    )
    if (ends := today.saving_range) is None or ends.is_exact:
        return sentence
    low, high = (money(abs(end), instance.units) for end in (ends.low, ends.high))
    outcome = f"save {amount(ends, instance)}"
    if ends.low < 0:
        outcome = f"save up to {high}, or cost up to {low} more"
    if ends.high <= 0:
        outcome = f"cost {high} to {low} more"
    return f"{sentence} With the best possible plan for each, these hubs would {outcome}."


def _scenarios(result: Trucks, instance: Instance) -> str:
    plans = [each.plan for each in result.scenarios if each.plan is not None]
    lacking = [each.name for each in result.scenarios if each.plan is None]
    sentences = []
    if plans:
        counts, costs = [p.totals.trips for p in plans], [p.objective for p in plans]
        always = sum(each.always for each in result.lane_spreads)
        sentences.append(
            f"Over {counted(len(plans), 'scenario')}, the trips{a_period(result)} are "
            f"{span(min(counts), max(counts), number)}, and the cost is "
            f"{span(min(costs), max(costs), lambda cost: money(cost, instance.units))}."
        )
        if plans[1:]:
            lanes = counted(len(result.lane_spreads), "lane")
            sentences.append(f"Of their {lanes}, {counted(always, 'runs', 'run')} in every one.")
    if lacking:
        sentences.append(f"There is no plan for {listed(lacking, 5)}.")
    return " ".join(sentences)


def _choice(choice: Choice, result: Trucks, instance: Instance, show: Show) -> str:
    lead = (
        f"The hubs were chosen by truck cost, from {counted(len(choice.tried), 'set')} tried. "
        "That choice is not proven: others may be cheaper."
    )
    own = hubs_at(choice.design_hubs, instance)
    if not choice.design_hubs:
        return f"{lead} The design model gave no hubs to compare them with."
    if set(choice.design_hubs) == set(result.hubs):
        return f"{lead} They are the design model's own."
    if choice.design_cost is None:
        return f"{lead} The design model would open {own}, for which no plan was finished."
    cost = show(choice.design_cost)
    against = _against(choice.design_cost, result, show)
    return f"{lead} The design model would open {own}, whose plan costs {cost}: {against}."


def _proof(result: Trucks, instance: Instance) -> str:
    sentence = "For these hubs, the plan is proven optimal."
    if result.status != "optimal":
        sentence = (
            "The plan is not proven optimal: with these hubs, none costs less than "
            f"{money(result.bound, instance.units)}, which is {percent(result.gap)} less."
        )
    return " ".join([sentence, *why_stopped(result.stopped)])
