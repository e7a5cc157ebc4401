"""What a case's figures rest on, in plain words."""

from hubarc import formatting
from hubarc.formatting import counted, flow, in_unit, listed, money, number, percent
from hubarc.problem.fleet_settings import FACTORS
from hubarc.reports.case import words
from hubarc.reports.case.making import Case
from hubarc.reports.tables.summary import asked
from hubarc.studies.kinds import ALL_KINDS

_SAID_ELSEWHERE = ("model", "alpha", "unit_cost", "direct", "relative_regret")


def assumptions(case: Case) -> list[tuple[str, str]]:
    """Return each subject, and what is assumed about it."""
    rows = {
        "Data": _data(case),
        "Distances": _distances(case),
        "Transport": _transport(case),
        "Hubs": _hubs(case),
        "Other settings": _settings(case),
        "Today's network": _today(case),
        "Driving and CO2": _driving(case),
        "Payback": _payback(case),
        "Amounts": _amounts(case),
        "Not modelled": "\n".join(case.record.view.not_modelled),
    }
    return [(subject, text) for subject, text in rows.items() if text]


def _data(case: Case) -> str:
    instance, on = case.instance, words.basis(case)
    total = flow(float(instance.nominal_flows.sum()), instance.units)
    when = formatting.per(case.span_days)
    lead = f"{counted(len(instance), 'place')}, with a usual flow of {total}{when}."
    return lead + f" Figures are {on}, unless a scenario is named." * bool(on)


def _distances(case: Case) -> str:
    if case.instance.distances is not None:
        return "From the table of distances in the data."
    factor = case.instance.straight_lines.factor
    return f"Straight lines{f' times {number(factor)}' * (factor != 1)}, and not measured on roads."


def _transport(case: Case) -> str:
    rates, units = case.parameters, case.instance.known_units
    names = listed([each.name for each in case.vehicles])
    if case.answer is None:
        return (
            f"Whole vehicles ({names}) on every lane, {_leaving(case, case.record.result.periods)}."
        )
    named = f" ({units.flow} × {units.distance})" * bool(units.flow and units.distance)
    direct = "All freight passes a hub."
    if rates.direct is not None:
        direct = f"A direct lane costs {percent(rates.direct)} of it."
    text = (
        f"The usual rate is {money(rates.unit_cost, units)} for a unit of freight and "
        f"distance{named}. A trunk line costs {percent(rates.alpha)} of that rate. {direct}"
    )
    if (working := case.record.working) and (taken := set(working.taken) & set(FACTORS[:3])):
        which = "These rates" if len(taken) == len(FACTORS[:3]) else "Some of these rates"
        leaving = _leaving(case, working.factors.fleet.periods)
        text += f" {which} are worked out from the vehicles ({names}), {leaving}."
    return text


def _leaving(case: Case, periods: float) -> str:
    times = "once" if periods == 1 else f"{number(periods)} times"
    return f"which leave {times}{formatting.per(case.span_days) or ' in the period of the flows'}"


def _hubs(case: Case) -> str:
    if not any(side.parts["hubs"] for side in (case.today, case.new) if side):
        return "They have no fixed cost."
    return "A hub's fixed cost is taken to recur, and to cover the same period as the flows."


def _settings(case: Case) -> str:
    unread = (*_SAID_ELSEWHERE, *ALL_KINDS[case.record.kind].unread, *case.record.view.unread())
    units = case.instance.known_units
    return " ".join(
        f"{each.label}: {value}."
        if isinstance(value, str)
        else f"{each.label}: {each.reads.lower().format(in_unit(value or 0, each.unit, units))}."
        for each, value in asked(case.parameters, case.instance, always=())
        if each.name not in unread
    )


def _today(case: Case) -> str:
    if case.today is None:
        return "None is set against it, so there is no saving to show."
    how = "with the same vehicles and rules, on the usual flows"
    if case.answer is not None:
        how = (
            "with the same rates, routes, flows, promise and capacities. Its freight takes the "
            "best routes that it allows, so its cost may differ from what the accounts show"
        )
    return f"“{case.today.name}” is {'priced' if case.answer else 'planned'} {how}."


def _driving(case: Case) -> str:
    if not case.vehicles:
        return "No vehicles were given, so there is no figure for either."
    text = "Counted from the whole vehicles on each lane."
    if case.answer is not None:
        text = (
            "Estimated from the vehicles and their average fill on each sort of lane, as the rates "
            "are. A load plan counts whole vehicles."
        )
    fleet = case.record.fleet
    if not (fleet.round_trips if fleet else case.record.study.get("round_trips")):
        text += " Empty returns are left out."
    if case.examples:
        return f"{text} CO2 is left out, because some vehicles' figures are examples."
    if case.new.co2 is None:
        lacking = listed([each.name for each in case.vehicles if each.co2 is None])
        return f"{text} CO2 is left out, because there is no figure for {lacking}."
    unit = case.instance.known_units.distance or "unit of distance"
    own = listed([f"{v.name} {number(v.co2)}" for v in case.vehicles if v.co2 is not None])
    return f"{text} CO2 is for driving alone, whatever the load, in kg per {unit}: {own}."


def _payback(case: Case) -> str:
    if case.payback is None:
        return "One-off costs of opening and closing hubs are not counted." * bool(case.today)
    costs, units = case.record.one_off, case.instance.units
    return (
        f"Opening a hub costs {money(costs.opening_cost or 0, units)} once, and closing one "
        f"{money(costs.closing_cost or 0, units)}. The whole saving starts at once, and no "
        "interest is counted. These costs played no part in choosing the network."
    )


def _amounts(case: Case) -> str:
    text = "They are for the period that the flows cover, which the data does not name."
    if case.span_days is not None:
        text = f"They are for {formatting.period(case.span_days)}, the period that the flows cover."
    if case.rounding > 1:
        step = money(case.rounding, case.instance.units)
        text += f" Large ones are rounded to the nearest {step}, so sums may be a little off."
    return text
