"""Decides which tables of pairs hold flows, and which one holds the distances."""

from dataclasses import dataclass, field

import numpy as np

from hubarc.problem import StraightLines
from hubarc.problem.arrays import Floats, Ints
from hubarc.reading.intake import Intake
from hubarc.reading.layouts.scenario_words import end_called
from hubarc.reading.layouts.vocabulary import (
    is_derived,
    measures,
    names_a_scenario,
    subject,
    time_unit,
)
from hubarc.reading.layouts.volumes import COUNT_ROWS
from hubarc.reading.own_distances import OwnDistances, named_in, parted
from hubarc.reading.pairs import Pairs, Subject
from hubarc.reading.places import Places
from hubarc.reading.positions import known_distances
from hubarc.reading.recognition import Parts
from hubarc.reading.report import Failure, ReadError, Remedy, amount, listed, refusal
from hubarc.reading.tables.table import stem

_SAMPLE = 100
# No scenario is a thousand times another, but a table of shares or of costs can be.
_LARGEST_RATIO = 1000


@dataclass
class Roles:
    """The tables in use."""

    flows: list[Pairs]
    nominal: Pairs | None
    distances: Pairs | None
    hours: Pairs | None
    own_distances: list[OwnDistances] = field(default_factory=list)


def settle_roles(parts: Parts, intake: Intake) -> Roles:
    """Go by the options, then by headings and names, then by the values themselves."""
    every, places = parts.pairs, parts.places
    said = {pairs: _said(pairs, intake) for pairs in every}
    own = named_in(parts.scenarios, every, intake)
    said |= {each.pairs: "distances" for each in own}
    for pairs in every:
        _record(pairs, said[pairs])

    def called(*subjects: Subject | None) -> list[Pairs]:
        return [pairs for pairs in said if said[pairs] in subjects]

    lengths = [p for p in called("distances") if all(each.pairs is not p for each in own)]
    named = [row.name.text for row in parts.scenarios] + [p.scenario for p in parts.probabilities]
    is_asked = bool(parts.scenarios)
    usual, more = parted(lengths, called("flows", "nominal", None), named, is_asked=is_asked)
    own += more
    said = {pairs: role for pairs, role in said.items() if role != "distances"}
    said |= dict.fromkeys(usual, "distances")

    times = called("hours")
    if times[1:]:
        # Of several tables of times, only one that the planner chose can be the right one.
        said |= {pairs: "other" for pairs in times if not _is_stated(pairs)}
        times = called("hours")
    if len(called("flows", "nominal", None, "other", "hours")) > 1:
        others = [p for p in called("other", "hours") if not _is_stated(p)]
        guessed = _guess_distances(called(None), others, called("distances"), places)
        if guessed is not None:
            said[guessed] = "distances"
            _record(guessed, "distances")
    flows = _choose_flows(called("flows", None, "other"), said, intake)
    single: tuple[Subject, ...] = ("nominal", "distances", "hours")
    for role in single:
        if len(rivals := called(role)) > 1:
            names = listed(pairs.table.name for pairs in rivals)
            raise refusal(
                f"Each of {names} holds {role.replace('nominal', 'nominal flows')}. Keep one.",
                rivals[-1].table.remedy("role", "ignore", "flows"),
            )
    nominal, distances = (next(iter(called(role)), None) for role in single[:2])
    roles = Roles(flows, nominal, distances, next(iter(times), None), own)
    for pairs in (*flows, *called("nominal")):
        _record(pairs, "nominal" if pairs is roles.nominal else "flows")
        if pairs.unless_distances:
            raise pairs.unless_distances[0]
    for measured in (roles.distances, roles.hours, *(each.pairs for each in own)):
        if measured is not None and measured.unless_flows:
            raise measured.unless_flows[0]
    if not flows and roles.nominal is None and not (intake.onto and (parts.scenarios or own)):
        remedy = every[0].table.remedy("role", "flows") if every else None
        message = (
            "There are no flows in these files. Add a matrix of flows, or a list with the "
            "columns origin, destination and volume."
        )
        counting = COUNT_ROWS if any(pairs.is_list for pairs in every) else None
        raise ReadError(Failure(message, remedy=remedy, other_remedy=counting))
    return roles


def could_be_distances(pairs: Pairs) -> bool:
    """Whether nothing goes from a place to itself, and something between most other pairs."""
    matrix = _sample(pairs)[1]
    apart = ~np.eye(len(matrix), dtype=np.bool_)
    is_full = apart.any() and (matrix[apart] > 0).mean() >= 0.95
    return bool(len(pairs.layers) == 1 and is_full and not matrix.diagonal().any())


def _said(pairs: Pairs, intake: Intake) -> Subject | None:
    table = pairs.table
    if table.entry.format in ("document", "ap", "cab"):
        return (
            "nominal"
            if (table.options.role, pairs.subject) == ("nominal", "flows")
            else pairs.subject
        )
    titles = [table.title, *([stem(table.entry.file)] if table.only_sheet else [])]
    table.time_unit = next(filter(None, [table.time_unit, *map(time_unit, titles)]), None)
    if table.options.role in ("flows", "nominal", "distances", "hours"):
        return table.options.role
    named: Subject | None = next(filter(None, map(subject, titles)), None)
    if named == "other" and names_a_scenario(table.title):
        named = None
    if named is None and intake.options.flow_range and end_called(table.title):
        named = "flows"
    is_timed = table.time_unit or (table.options.time_unit and named == "other")
    if is_timed and named in (None, "other") and not pairs.layers[1:]:
        named = "hours"
    if pairs.is_list:
        return pairs.subject or named
    return (pairs.subject or named) if named in (None, "other") else named


def _is_stated(pairs: Pairs) -> bool:
    return pairs.table.options.role == "hours" or pairs.table.entry.format == "document"


def _record(pairs: Pairs, role: Subject | None) -> None:
    entry = pairs.table.entry
    entry.place_count = len(pairs.places)
    if entry.format not in ("document", "ap", "cab"):
        entry.role = None if role == "other" else role
    if role not in ("distances", "hours"):
        entry.total = pairs.total
        entry.scenarios = [layer.name for layer in pairs.layers if layer.name and pairs.layers[1:]]


def _sample(pairs: Pairs) -> tuple[Ints, Floats]:
    """Return some of the places, and their values with a triangle's other half filled in."""
    chosen = pairs.places[:_SAMPLE]
    nodes = np.full(pairs.places.max() + 1, -1)
    nodes[chosen] = np.arange(len(chosen))
    matrix = np.nan_to_num(pairs.layers[0].placed(nodes, len(chosen)))
    return chosen, np.where(matrix > 0, matrix, matrix.T)


def _looks_like_distances(pairs: Pairs) -> bool:
    """Road distances are nearly symmetric, and a detour is hardly ever much shorter."""
    if not could_be_distances(pairs):
        return False
    matrix = _sample(pairs)[1]
    detours = (matrix[:, :, None] + matrix[None, :, :]).min(axis=1)
    alike = np.abs(matrix - matrix.T) <= 0.3 * np.maximum(matrix, matrix.T)
    return bool(alike.mean() >= 0.95 and (matrix <= 1.25 * detours).mean() >= 0.9)


def _follows(pairs: Pairs, places: Places, distances: Pairs | None) -> bool:
    """Whether the values grow with the distances that are known already."""
    chosen, matrix = _sample(pairs)
    known = known_distances(places, chosen, StraightLines())
    if distances is not None:
        nodes = np.full(len(places.all), -1)
        nodes[chosen] = np.arange(len(chosen))
        known = distances.layers[0].placed(nodes, len(chosen))
    both = (matrix > 0) & (known > 0)
    if both.sum() < 6 or not np.ptp(matrix[both]) or not np.ptp(known[both]):
        return False
    # Among a few places any numbers can correlate by chance, so the scale must be right too.
    fits = len(chosen) > 4 or 0.95 <= np.median(matrix[both] / known[both]) <= 1.6
    scaled = matrix[both] / matrix[both].max(), known[both] / known[both].max()
    return bool(fits and np.corrcoef(*scaled)[0, 1] >= 0.9)


def _guess_distances(
    unnamed: list[Pairs], others: list[Pairs], named: list[Pairs], places: Places
) -> Pairs | None:
    unnamed = [pairs for pairs in unnamed if not names_a_scenario(pairs.table.title)] or unnamed
    has_coordinates = any(place.facts.keys() & {"lat", "x"} for place in places.all)
    alike = [pairs for pairs in unnamed if _looks_like_distances(pairs)]
    if named or has_coordinates:
        given = named[0] if named else None
        alike = [p for p in unnamed if could_be_distances(p) and _follows(p, places, given)]
    if alike and (named or len(alike) > 1):
        raise alike[-1].table.error(
            "These values could be distances or flows"
            + (f", like those of {listed([(named or alike)[0].table.name])}."),
            remedy=alike[-1].table.remedy("role", "flows", "distances", "ignore"),
        )
    if alike:
        message = "This is read as distances, because its values behave like them."
        remedy = alike[0].table.remedy("role", "flows")
        alike[0].table.notice("guessed-role", message, remedy, "warning")
        return alike[0]
    if len(others) == 1 and not named and not has_coordinates:
        table = others[0].table
        message = "With no distances or coordinates given, these values serve as the distances."
        table.notice("guessed-role", message, table.remedy("role", "flows", "ignore"), "warning")
        return others[0]
    return None


def _choose_flows(
    candidates: list[Pairs], said: dict[Pairs, Subject | None], intake: Intake
) -> list[Pairs]:
    told = [pairs for pairs in candidates if pairs.table.options.role == "flows"]
    if intake.options.flows:
        flows = [
            pairs
            for pairs in candidates
            if pairs in told or (intake.is_chosen(pairs.table.entry) and said[pairs] != "other")
        ]
    else:
        flows = candidates
        if any(said[pairs] == "flows" for pairs in candidates):
            flows = [pairs for pairs in candidates if said[pairs] != "other"]
        if len(told) < len(flows) and _are_doubtful(flows, said):
            raise _which_flows(candidates)
    for pairs in candidates:
        if pairs not in flows:
            pairs.table.entry.role = "ignore"
            if not intake.options.flows:
                message = "This is left out, as its name says that it holds costs or times."
                remedy = pairs.table.remedy("role", "flows", "distances", "hours")
                pairs.table.notice("other-measure", message, remedy, "warning")
    return flows


def _are_doubtful(flows: list[Pairs], said: dict[Pairs, Subject | None]) -> bool:
    totals = [pairs.total for pairs in flows if pairs.total]
    titles = [pairs.table.title for pairs in flows]
    return (
        (bool(totals) and max(totals) > _LARGEST_RATIO * min(totals))
        or any(said[pairs] == "other" for pairs in flows)
        or len(set(map(is_derived, titles))) > 1
        or len(set(map(measures, titles)) - {frozenset()}) > 1
    )


def _which_flows(candidates: list[Pairs]) -> ReadError:
    totals = [f"{listed([p.table.name])} (total {amount(p.total)})" for p in candidates[:10]]
    return refusal(
        f"It is not clear which of these tables hold the flows: {', '.join(totals)}. "
        "Choose one, or several if they are scenarios.",
        Remedy("flows", None, tuple(pairs.table.name for pairs in candidates)),
    )
