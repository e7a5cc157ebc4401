"""The names, amounts and clauses that every kind of answer uses."""

from collections.abc import Sequence
from functools import singledispatch

from hubarc import formatting
from hubarc.choices import Stopped
from hubarc.formatting import counted, listed, money, percent, span
from hubarc.problem import Conditions, Instance
from hubarc.solving.result import Result
from hubarc.studies.records import Range
from hubarc.studies.results import (
    Changes,
)

OBJECTIVE_NAMES = {model: name.lower() for model, name in formatting.OBJECTIVE_NAMES.items()}
MOST_NAMES = 12
_STOPPED = {
    "time_limit": "The time limit ended the work.",
    "cancelled": "The work was stopped early.",
    "memory": "The proof does not fit in memory, so more time would not help.",
    "precision": "What is left is too small, beside the total cost, to settle.",
}


@singledispatch
def verdict(outcome: object, instance: Instance) -> list[str]:
    """Put a result, a study's result or a `Difference` into words. The answer comes first."""
    raise TypeError(f"There are no words for a {type(outcome).__name__}.")


def node_name(node_id: str, instance: Instance) -> str:
    """Return a node's name, or its id where it has none."""
    return instance.nodes[instance.index(node_id)].label


def arc_name(arc: Sequence[str], instance: Instance) -> str:
    """Return an arc by the names of its ends."""
    return "–".join(node_name(end, instance) for end in arc)


def hubs_at(hubs: Sequence[str], instance: Instance, article: str = "a") -> str:
    """Return `a hub at A`, or `hubs at A and B`."""
    names = listed([node_name(hub, instance) for hub in hubs], MOST_NAMES)
    if len(hubs) == 1:
        return f"{article} hub at {names}"
    return f"{'' if article == 'a' else 'the '}hubs at {names}"


def amount(ends: Range, instance: Instance, *, relative: bool = False) -> str:
    """Return money, or a share if `relative`, with both ends where they differ."""
    return span(ends.low, ends.high, formatting.measure(relative, instance.units))


def with_share(value: float, whole: float, instance: Instance) -> str:
    """Return an amount with its share of a whole."""
    text = money(value, instance.units)
    return f"{text} ({percent(value / whole)})" if whole > 0 else text


def saved(value: float, before: float, instance: Instance) -> str:
    """Return the size of a saving or a loss, rounded, with its share of the cost before."""
    text = money(formatting.rounded(abs(value)), instance.units)
    return f"{text} ({percent(abs(value) / before)})" if before > 0 else text


def objective(result: Result, instance: Instance) -> str:
    """Return a result's objective, with both ends where it is an unproven regret."""
    ends = Range(result.objective_low, result.objective)
    return amount(ends, instance, relative=result.relative_regret)


def changes_in_words(changes: Changes, instance: Instance, lead: str = "The changes") -> str:
    """Say what to open, close, add and drop."""
    parts = [
        f"{verb} {hubs_at(hubs, instance, 'the' if verb == 'close' else 'a')}"
        for verb, hubs in (("open", changes.hubs_added), ("close", changes.hubs_removed))
        if hubs
    ] + [
        f"{verb} the trunk line{'s' * (len(arcs) > 1)} "
        + listed([arc_name(arc, instance) for arc in arcs], MOST_NAMES)
        for verb, arcs in (("add", changes.arcs_added), ("drop", changes.arcs_removed))
        if arcs and changes.places_moved is None
    ]
    if moved := [node_name(place, instance) for place in changes.places_moved or ()]:
        whom = listed(moved) if len(moved) < 6 else counted(len(moved), "place")
        parts.append(f"give {whom} another hub")
    same = "trunk lines" if changes.places_moved is None else "the allocation"
    return f"{lead}: {'; '.join(parts)}." if parts else f"The hubs and {same} are the same."


def conditions_in_words(conditions: Conditions, instance: Instance) -> str:
    """Say what a scenario changes besides the flows. For the usual conditions that is nothing."""
    factors = {"transport": conditions.transport_factor}
    factors["hubs and trunk lines"] = conditions.setup_factor
    parts = [f"{what} {percent(f - 1, signed=True)}" for what, f in factors.items() if f != 1]
    parts += ["its own distances"] * (conditions.distances is not None)
    if names := [node_name(hub, instance) for hub in conditions.outages]:
        parts.append(f"no hub at {listed(names, MOST_NAMES)}")
    text = "; ".join(parts)
    return text[:1].upper() + text[1:]


def caveats(instance: Instance) -> list[str]:
    """Return what a reader of any result should know about its data."""
    return list(instance.warnings)


def study_proof(proven: bool, stopped: Stopped | None) -> str:
    """Say whether all of a study's networks are proven, and what ended it early."""
    lead = "Not every network here is proven optimal."
    if proven:
        lead = "Every network here is proven optimal for its own goal."
    return " ".join([lead, *why_stopped(stopped)])


def why_stopped(stopped: Stopped | None) -> list[str]:
    """Return the sentence that says what ended the work early, if anything did."""
    return [] if stopped is None else [_STOPPED[stopped]]
