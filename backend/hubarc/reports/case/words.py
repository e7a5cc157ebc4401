"""A case in plain words, for a reader who has not seen the model."""

from hubarc import formatting
from hubarc.formatting import counted, flow, listed, number, per, percent
from hubarc.reports.case.making import Case, less
from hubarc.reports.case.standing import Outcome
from hubarc.reports.wording.phrases import arc_name, hubs_at
from hubarc.solving.result import Result
from hubarc.studies.difference import changes

LIMITS = {"late_flow": "late freight", "overflow": "freight over capacity"}
LIMITS |= {"stranded_flow": "stranded freight"}

_AIMS = {
    "deterministic": "the lowest cost on the usual flows",
    "base-case": "the lowest cost at the scenarios' average demand",
    "regret": "to stay as close as it can to each scenario's own best network",
    "stochastic": "the lowest average cost, with the same hubs rejoined to suit each scenario",
    "expected": "the lowest average cost over the scenarios",
    "worst-case": "the lowest cost in the dearest scenario",
    "cvar": "the lowest average cost over the dearest scenarios",
    "interval": "the lowest cost when some flows surge",
    "fuzzy": "the lowest cost that can be counted on, between the low and the high flows",
}
_MOST_MONTHS, _MOST_LINES = 36, 3


def period(case: Case) -> str:
    """Return what follows an amount."""
    return per(case.span_days) or " for the period of the flows"


def basis(case: Case) -> str:
    """Return which flows the figures are for, or nothing if there is only one set."""
    count = len(case.instance.scenarios or ())
    if case.is_expected:
        return f"on average over {counted(count, 'scenario')}"
    return "on the usual flows" * bool(count)


def amounts(case: Case, by_scenario: bool = False) -> str:
    """Say what period and which flows the figures are for."""
    when = formatting.period(case.span_days) if case.span_days else "the period of the flows"
    return f"Figures are for {when}{f', {basis(case)}' * (bool(basis(case)) and not by_scenario)}."


def headline(case: Case) -> str:
    """State the saving and what it is against, or else the cost, with the flow beside it."""
    new, today, on = case.new, case.today, f", {basis(case)}" * bool(basis(case))
    if today is None:
        return (
            f"{new.name} costs {case.money(new.cost)}{period(case)}{on}{_beside(case, None, new)}."
        )
    effect = _effect(case, today, new, period(case))
    return f"Against “{today.name}”, {new.name.lower()} {effect}{on}{_beside(case, today, new)}."


def title(case: Case) -> str:
    """Only a network that was found, and is not plainly worse than today's, is a recommendation."""
    is_given = case.record.kind == "evaluate" or case.position != case.record.view.recommended()
    is_better = case.saving is None or case.saving > 0 or _unpaid(case, case.today)
    return "The recommendation" if is_better and not is_given else "The finding"


def recommendation(case: Case) -> list[str]:
    """Return the headline, what to do, how it fares in the scenarios, and how sure that is."""
    sentences = [headline(case), what_changes(case), in_scenarios(case), payback(case)]
    return [each for each in (*sentences, *_grounds(case)) if each]


def what_changes(case: Case) -> str:
    """Say what opens, closes and stays, or without a baseline what there is."""
    instance, new = case.instance, case.new
    if case.today is None:
        lines = f", and {counted(new.trunk_lines, 'trunk line')}" if new.trunk_lines else ""
        return f"It has {hubs_at([each.hub for each in new.hubs], instance)}{lines}."
    kept = [each.hub for each in new.hubs if each.hub not in case.opened]
    clauses = [
        f"{verb} {hubs_at(hubs, instance, article)}"
        for verb, article, hubs in (
            ("opens", "a", case.opened),
            ("closes", "the", case.closed),
            ("keeps", "the", kept),
        )
        if hubs
    ]
    sentences = [f"It {'; it '.join(clauses)}."]
    if case.before and case.answer:
        found = changes(instance, case.before.plan, case.answer.plan)
        clauses = [
            f"{verb} {counted(len(arcs), 'trunk line')}"
            + f" ({listed([arc_name(arc, instance) for arc in arcs])})" * (len(arcs) <= _MOST_LINES)
            for verb, arcs in (("adds", found.arcs_added), ("drops", found.arcs_removed))
            if arcs and found.places_moved is None
        ]
        if found.places_moved:
            clauses.append(f"gives {counted(len(found.places_moved), 'place')} another hub")
        sentences += [f"It {' and '.join(clauses)}."] * bool(clauses)
    return " ".join(sentences)


def in_scenarios(case: Case) -> str:
    """Say how often it saves, and how it does at worst."""
    pairs = [(old, new) for old, new in case.futures if old]
    savings = [less(old.cost, new.cost) for old, new in pairs]
    if not any(savings):
        return ""
    old, new = pairs[savings.index(min(savings))]
    return (
        f"It is cheaper in {sum(each > 0 for each in savings):,} of "
        f"{counted(len(pairs), 'scenario')}. At worst, in {new.name}, it "
        f"{_effect(case, old, new)}{_beside(case, old, new)}."
    )


def payback(case: Case) -> str:
    """Say what the change costs once, and when the saving has paid for that."""
    if (found := case.payback) is None:
        return ""
    moves = ("opening", case.opened, found.opening), ("closing", case.closed, found.closing)
    if not found.total:
        return "No hub opens or closes at a one-off cost, so there is nothing to pay back."
    done = listed([f"{verb} {counted(len(hubs), 'hub')}" for verb, hubs, cost in moves if cost])
    lead = f"The one-off cost of {done} is {case.money(found.total)}"
    if (case.saving or 0) <= 0:
        return f"{lead}. With no saving, it is never paid back."
    if found.months is None:
        return f"{lead}. Its payback needs the number of days that the flows cover."
    return f"{lead}, which the saving pays back in {duration(found.months)}."


def duration(months: float) -> str:
    """Return months, or years where there are many, with no false precision."""
    if months < 1:
        return "under a month"
    if months < _MOST_MONTHS:
        return counted(round(months), "month")
    return f"{number(round(months / 12, 1))} years"


def cautions(case: Case) -> list[str]:
    """Return what must be read beside the cost and the saving."""
    found, today = [], case.today
    if case.examples:
        found.append(
            f"The figures of {listed(case.examples)} are examples, so no real rate is behind "
            "these costs."
        )
    elif case.answer and not case.vehicles and case.parameters.unit_cost == 1:
        found.append(
            "Transport is priced at the default of 1 for a unit of flow over a unit of distance. "
            "Unless that is the real rate, these costs compare networks but are not money."
        )
    for side in filter(None, (today, case.new)):
        if unpaid := _unpaid(case, side, *side.scenarios):
            subject = f"“{side.name}”" if side is today else side.name
            where = " in some scenario" * (unpaid != _unpaid(case, side))
            found.append(f"{subject} has {unpaid}{where}, for which its cost holds no charge.")
    return found + (_unlike(case) if today else [])


def _unlike(case: Case) -> list[str]:
    """Say where the two sides differ in something that is not priced."""
    today, new, rates = case.today, case.new, case.parameters
    assert today is not None
    old, own = (
        (case.before.result, case.answer.result)
        if case.before and case.answer
        else (case.record.result.today.plan, case.record.result)
    )
    found = list(old.notes) if isinstance(old, Result) else []
    if bool(old.allocation) != bool(own.allocation):
        which = f"“{today.name}”" if old.allocation else new.name.lower()
        found.append(f"Only {which} keeps each place to one hub, which is a stricter rule.")
    if today.trunk_lines == 0 and len(today.hubs) > 1:
        found.append(
            f"“{today.name}” has no trunk line between its hubs. If you run any, add them to it, "
            "or the saving may be overstated."
        )
    for noun, counts, is_priced in (
        ("hub", (len(today.hubs), len(new.hubs)), today.parts["hubs"] or new.parts["hubs"]),
        ("trunk line", (today.trunk_lines, new.trunk_lines), rates.prices_arcs),
    ):
        if not is_priced and None not in counts and counts[0] != counts[1]:
            found.append(
                f"A {noun} has no fixed cost here, which favours the network with more: "
                f"{counts[0]} today, against {counts[1]}."
            )
    return found


def _unpaid(case: Case, *outcomes: Outcome | None) -> str:
    rates = case.parameters
    charges = {"late_flow": rates.late_cost, "overflow": rates.overflow_cost}
    return listed(
        [
            words
            for key, words in LIMITS.items()
            if charges.get(key) is None and any(getattr(each, key) for each in outcomes if each)
        ]
    )


def _effect(case: Case, old: Outcome, new: Outcome, when: str = "") -> str:
    if not (saving := less(old.cost, new.cost)):
        return "costs the same"
    size = case.money(abs(saving))
    share = f" ({percent(abs(saving) / old.cost)})" if old.cost > 0 else ""
    return f"saves {size}{when}{share}" if saving > 0 else f"costs {size} more{when}{share}"


def _beside(case: Case, old: Outcome | None, new: Outcome) -> str:
    units, clauses = case.instance.units, []
    for key, words in LIMITS.items():
        after = getattr(new, key)
        if old is None and after:
            clauses.append(f"{words} of {flow(after, units)}")
        elif old is not None and ((before := getattr(old, key)) or after):
            clauses.append(f"{words} goes from {number(before)} to {flow(after, units)}")
    if not clauses:
        return ""
    text = listed(clauses)
    return f", with {text}" if old is None else f". {text[0].upper()}{text[1:]}"


def _grounds(case: Case) -> list[str]:
    if case.answer is None or case.position is None:
        return _of_load_plan(case)
    result, among = case.answer.result, case.record.view.grounds(case.position)
    if result.method is None:
        return among or ["It was priced as given, and not searched for."]
    lead = "No network that the settings allow is better for its goal, and that is proven."
    if result.status != "optimal":
        lead = "It is the best network that was found for its goal, and is not proven the best."
    return [f"{lead} The goal is {_AIMS[result.model]}.", *among]


def _of_load_plan(case: Case) -> list[str]:
    result = case.record.result
    found = ["For these hubs, no plan is cheaper, and that is proven."]
    if result.status != "optimal":
        found = [f"With these hubs, a better plan could cost at most {percent(result.gap)} less."]
    if result.choice:
        found.append("The hubs are the cheapest of those tried, and others may be cheaper.")
    if result.today is None:
        found.append("Today's hubs were not planned beside it, so it has no saving.")
    elif result.today.plan is None:
        found.append(f"Today's hubs have no plan on the same terms. {result.today.refusal or ''}")
    elif (ends := result.today.saving_range) and not ends.is_exact:
        found.append(
            "With the best possible plan for each side, the saving would lie between "
            f"{case.money(ends.low)} and {case.money(ends.high)}."
        )
    return [" ".join(found).strip()]
