"""Decides which column of a list holds the origin, the destination, the volume and the rest."""

from dataclasses import dataclass
from itertools import combinations
from typing import cast

import numpy as np

from hubarc.files.layouts.headers import Header
from hubarc.files.layouts.locations import AXES
from hubarc.files.layouts.vocabulary import (
    NAMES,
    SCENARIOS,
    Side,
    names_a_scenario,
    names_a_total,
    subject,
    words,
)
from hubarc.files.options import ColumnField
from hubarc.files.places import Places
from hubarc.files.report import listed, quoted

SIDES: tuple[Side, Side] = ("origin", "destination")
_INLINE = tuple(
    cast(ColumnField, f"{side}_{axis}") for axes in AXES for side in SIDES for axis in axes
)
_FIELDS: tuple[ColumnField, ...] = (*SIDES, "volume", "distance", "scenario", "probability")


@dataclass
class End:
    """The columns that describe one end of each trip."""

    label: int | None
    name: int | None
    axes: dict[str, int]


@dataclass
class ListColumns:
    """Several `volumes` are one scenario each. Several `scenario` columns name one together."""

    ends: tuple[End, End]
    volumes: list[int]
    distance: int | None
    scenario: list[int]
    probability: int | None


def choose_columns(header: Header, places: Places) -> ListColumns:
    """Settle every column, and record each in the report as it is settled."""
    header.describe(_FIELDS + _INLINE)
    ends = _ends(header, places)
    distance, probability = header.one("distance"), header.one("probability")
    header.record("distance", distance)
    header.record("probability", probability)
    scenario = _scenario(header)
    header.record("scenario", *scenario)
    taken = {distance, probability, *scenario}
    for end in ends:
        taken |= {end.label, end.name, *end.axes.values()}
    volumes = _volumes(header, taken, has_distance=distance is not None)
    header.record("volume", *volumes)
    return ListColumns(ends, volumes, distance, scenario, probability)


def guess_ends(header: Header, places: Places) -> tuple[int, int] | None:
    """Find two columns that hold places, for a list whose headings do not tell."""
    grid = header.table.grid
    samples = {column: _sample(header, column) for column in range(min(grid.width, 12))}
    numeric = {column for column in samples if header.is_numeric(column)}
    for first, second in combinations(samples, 2):
        # Numbers match numeric ids by chance, so those must come first, with a volume after.
        if {first, second} & numeric and (first, second, grid.width > 2) != (0, 1, True):
            continue
        pair = samples[first], samples[second]
        if places.closed:
            if all(places.share(labels) >= 0.6 for labels in pair):
                return first, second
        elif len(set(pair[0]) & set(pair[1])) >= max(min(map(len, pair)) / 2, 1):
            return first, second
    return None


def _sample(header: Header, column: int) -> list[str]:
    grid = header.table.grid
    codes = np.unique(grid.codes[header.first_row :, column][:5000])
    return grid.spelled(codes[codes != 0])


def _ends(header: Header, places: Places) -> tuple[End, End]:
    origin, destination = ends = _end(header, "origin", places), _end(header, "destination", places)
    if origin.axes.keys() != destination.axes.keys():
        origin.axes, destination.axes = {}, {}
    unfound = not origin.axes and origin.label is None and destination.label is None
    if unfound and (guess := guess_ends(header, places)):
        origin.label, destination.label = guess
        first, second = (quoted(header.headings[column]) for column in guess)
        header.table.notice(
            "guessed-columns",
            f"No heading says origin or destination. Flows are read from column {first} to "
            f"column {second}.",
            header.table.remedy("columns.origin", *header.headings),
            "warning",
        )
    for side, end in zip(SIDES, ends, strict=True):
        header.record(side, end.label)
        for axis, column in end.axes.items():
            header.record(cast(ColumnField, f"{side}_{axis}"), column)
    for side, end in zip(SIDES, ends, strict=True):
        if end.label is None and not end.axes:
            raise header.lacks(side, f"No {side} column was found.")
    if origin.label is not None and origin.label == destination.label:
        raise header.lacks("destination", "Origin and destination are the same column.")
    return ends


def _end(header: Header, side: Side, places: Places) -> End:
    found = header.matching(side)
    label = next(iter(header.chosen(side) or []), None)
    if label is None and found:
        # Exports name a place in several ways. The one that the locations use is wanted.
        label = max(found, key=lambda column: round(places.share(_sample(header, column)), 1))
    names = [at for at in found if at != label and NAMES & set(words(header.texts[at]))]
    for axes in AXES:
        columns = {axis: header.one(cast(ColumnField, f"{side}_{axis}")) for axis in axes}
        given: dict[str, int] = {axis: at for axis, at in columns.items() if at is not None}
        if len(given) == 2:
            return End(label, next(iter(names), None), given)
    return End(label, next(iter(names), None), {})


def _scenario(header: Header) -> list[int]:
    if (chosen := header.chosen("scenario")) is not None:
        return chosen
    found = header.matching("scenario")
    named = [column for column in found if SCENARIOS & set(words(header.texts[column]))]
    varied = [column for column in found if len(_sample(header, column)) > 1]
    if named:
        return [min(named, key=header.is_numeric)]
    return sorted(varied) or found[:1]


def _volumes(header: Header, taken: set[int | None], *, has_distance: bool) -> list[int]:
    table, grid = header.table, header.table.grid
    if (chosen := header.chosen("volume")) is not None:
        return chosen
    said = table.options.role or subject(table.title)
    is_distances = said == "distances"
    if has_distance and is_distances:
        return []
    named = [column for column in header.matching("volume") if column not in taken]
    if table.options.count_rows and not is_distances:
        return []
    unnamed = [
        column
        for column, meaning in enumerate(header.meanings)
        if meaning is None and column not in taken
        if header.texts[column] or header.row < 0
        if header.is_numeric(column) or not grid.filled[header.first_row :, column].any()
    ]
    totals = [column for column in named + unnamed if _is_total(header.texts[column])]
    if len(named + unnamed) > len(totals) + 1:
        named, unnamed = ([at for at in found if at not in totals] for found in (named, unnamed))
    periods = [column for column in named + unnamed if names_a_scenario(header.texts[column])]
    if len(periods) > 1:
        # "Demand, Low, High" are three scenarios, and so are "Low, High, Strike".
        others = [column for column in named or unnamed if column not in periods]
        return _several(header, sorted(periods + ([] if named and others[1:] else others)))
    if named:
        return _best_named(header, named, unnamed)
    if has_distance and not unnamed and said not in ("flows", "nominal"):
        return []
    if not unnamed:
        raise header.lacks("volume", "No volume column was found.")
    if len(unnamed) > 1 and header.row < 0:
        raise header.undecided("volume", unnamed)
    if len(unnamed) > 1:
        return _several(header, unnamed)
    if has_distance or not (header.row < 0 or is_distances or periods):
        table.notice(
            "guessed-volume",
            f"The values are read from {quoted(header.headings[unnamed[0]])}, the only column of "
            "numbers that has no other use.",
            table.remedy("columns.volume", *header.headings),
        )
    return unnamed


def _is_total(heading: str) -> bool:
    return any(map(names_a_total, words(heading)))


def _several(header: Header, columns: list[int]) -> list[int]:
    names = [header.headings[column] for column in columns]
    header.table.notice(
        "scenario-columns",
        f"Each of the columns {listed(names)} is read as a scenario.",
        header.table.remedy("columns.volume", *names),
        "note" if all(map(names_a_scenario, names)) else "warning",
    )
    return columns


def _best_named(header: Header, named: list[int], unnamed: list[int]) -> list[int]:
    named = [column for column in named if header.is_numeric(column)] or named
    best = [column for column in named if header.meanings[column] == header.meanings[named[0]]]
    if len(best) > 1:
        if _are_one_measure([header.texts[column] for column in best]):
            return _several(header, best)
        raise header.undecided("volume", best)
    if others := [header.headings[column] for column in named[1:] + unnamed]:
        header.table.notice(
            "unused-columns",
            f"The volume is read from {quoted(header.headings[best[0]])}, and not from "
            f"{listed(others)}.",
            header.table.remedy("columns.volume", *others),
        )
    return best


def _are_one_measure(headings: list[str]) -> bool:
    """`Flow summer` and `Flow winter` are. `Flow pallets` and `Flow kg` are not."""
    phrases = [frozenset(words(heading)) for heading in headings]
    common = frozenset.intersection(*phrases)
    own = [" ".join(sorted(phrase - common)) for phrase in phrases]
    return bool(common) and len(set(own)) == len(own) and all(o and not subject(o) for o in own)
