"""Decides which column of a list holds the volume, or which hold one scenario each."""

import re
from dataclasses import replace

import numpy as np

from hubarc.limits import MAX_VALUE
from hubarc.reading.layouts.headers import Header
from hubarc.reading.layouts.scenario_words import end_headed
from hubarc.reading.layouts.vocabulary import (
    is_plain,
    names_a_measure,
    names_a_scenario,
    names_a_total,
    subject,
    time_unit,
    words,
)
from hubarc.reading.report import ReadError, Remedy, listed, quoted
from hubarc.reading.tables.spelling import Kind
from hubarc.reading.tables.units import UNITS

COUNT_ROWS = Remedy("count_rows")
_LARGEST_RATIO = 100


def choose_volumes(
    header: Header, taken: set[int | None], *, has_distance: bool, has_hours: bool
) -> list[int]:
    """Return the columns. There are none in a list of distances, or where rows are counted."""
    table = header.table
    if (chosen := header.chosen("volume")) is not None:
        return chosen
    said = table.options.role or subject(table.title)
    if (said == "hours" or time_unit(table.title)) and has_hours:
        return []
    if has_distance if said == "distances" else table.options.count_rows:
        return []
    named, unnamed = _candidates(header, taken)
    if table.asked.flow_range and (three := _low_likely_high(header, named, unnamed, taken)):
        return three
    periods = [column for column in named + unnamed if names_a_scenario(header.texts[column])]
    plain = [column for column in named if column not in periods]
    if len(periods) > 1 or (periods and unnamed and not plain and len(named + unnamed) > 1):
        # "Demand, Low, High" are three scenarios, and so are "Low, High, Strike".
        others = [] if plain[1:] else plain or unnamed
        if _are_several_measures([header.texts[column] for column in periods]):
            raise header.undecided("volume", periods)
        others = [column for column in others if _are_alike(header, [column, periods[0]])]
        return _several(header, sorted({*periods, *others}), named + unnamed)
    if named:
        return _best_named(header, named, unnamed)
    if (has_distance or has_hours) and not unnamed and said not in ("flows", "nominal"):
        return []
    unnamed = unnamed or [at for at, text in enumerate(header.texts) if words(text) == ["number"]]
    if not unnamed:
        raise no_volume(header)
    if len(unnamed) > 1 and (
        header.row < 0 or said == "distances" or not _could_be_scenarios(header, unnamed)
    ):
        raise header.undecided("volume", unnamed)
    if len(unnamed) > 1:
        return _several(header, unnamed, unnamed)
    if has_distance or not (header.row < 0 or said == "distances" or periods):
        table.notice(
            "guessed-volume",
            f"The values are read from {quoted(header.headings[unnamed[0]])}, the only column of "
            "numbers that has no other use.",
            table.remedy("columns.volume", *header.headings),
        )
    return unnamed


def no_volume(header: Header) -> ReadError:
    """Return the error for a list without volumes, which offers to count its rows."""
    cause = "No volume column was found. Choose one, or have each row count as one unit."
    return ReadError(replace(header.lacks("volume", cause).failure, other_remedy=COUNT_ROWS))


def _candidates(header: Header, taken: set[int | None]) -> tuple[list[int], list[int]]:
    """Return the columns named like volumes, and the other numbers that have no known use."""
    filled = header.table.grid.filled[header.first_row :]
    named = [column for column in header.matching("volume") if column not in taken]
    numeric = [
        column
        for column, text in enumerate(header.texts)
        if column not in taken and column not in named and (text or header.row < 0)
        if header.is_numeric(column)
        or (not named and _has_units(header, column))
        or (names_a_scenario(text) and not filled[:, column].any())
    ]
    unnamed = [column for column in numeric if header.meanings[column] is None]
    if unnamed or any(names_a_scenario(header.texts[column]) for column in named):
        # Beside other scenarios, "Port strike" is no place and "Long winter" no longitude.
        unnamed = [at for at in numeric if at in unnamed or not is_plain(header.texts[at])]
    totals = [at for at in named + unnamed if any(map(names_a_total, words(header.texts[at])))]
    if len(named + unnamed) > len(totals) + 1:
        named, unnamed = ([at for at in found if at not in totals] for found in (named, unnamed))
    return named, unnamed


def _low_likely_high(
    header: Header, named: list[int], unnamed: list[int], taken: set[int | None]
) -> list[int]:
    """Find `min` and `max` with the volume beside them, and any columns of scenarios."""
    ends = {at: end_headed(text) for at, text in enumerate(header.texts) if at not in taken}
    outer = [at for at, end in ends.items() if end in ("low", "high")]
    if not outer:
        return []
    others = [at for at in named + unnamed if at not in outer]
    likely = [at for at, end in ends.items() if end == "likely"] or others[:1]
    scenarios = [at for at in others if names_a_scenario(header.texts[at])]
    columns = sorted({*outer, *likely, *scenarios})
    if unused := [header.headings[at] for at in others if at not in columns]:
        remedy = header.table.remedy("columns.volume", *header.headings)
        header.table.notice("unused-columns", f"Not used: {listed(unused)}.", remedy)
    return columns


def _has_units(header: Header, column: int) -> bool:
    grid = header.table.grid
    codes = grid.codes[header.first_row :, column]
    marks = {grid.marks.get(code, "") for code in codes[:50].tolist()}
    is_time = any(mark in UNITS and UNITS[mark].measure == "time" for mark in marks)
    return grid.share(codes, Kind.QUANTITY) >= 0.5 and not is_time


def _could_be_scenarios(header: Header, columns: list[int]) -> bool:
    """Passengers and aircraft are two measures: their names say so, or else their sizes."""
    phrases = [set(words(header.texts[column])) for column in columns]
    own = set.union(*phrases) - set.intersection(*phrases)
    return not any(map(names_a_measure, own)) and _are_alike(header, columns, 10)


def _are_alike(header: Header, columns: list[int], ratio: float = _LARGEST_RATIO) -> bool:
    """Scenarios have totals of one order of size, and none of them is called just `value`."""
    grid = header.table.grid
    codes = grid.codes[header.first_row :, columns]
    # Either reading of 1,234 will do for this.
    readings = [np.nan_to_num(np.abs(each[codes])) for each in (grid.with_point, grid.with_comma)]
    least, most = (
        np.minimum(f(*readings), MAX_VALUE).sum(axis=0) for f in (np.minimum, np.maximum)
    )
    is_value = any(words(header.texts[column]) == ["value"] for column in columns)
    return not is_value and bool(least.max() <= ratio * most[most > 0].min(initial=np.inf))


def _are_several_measures(headings: list[str]) -> bool:
    """`tons 2030` and `value 2030` are two measures of one year, and not two scenarios."""
    years = [re.findall(r"\d{4}", heading) for heading in headings]
    rests = {re.sub(r"\d+", "", heading) for heading in headings}
    is_repeated = all(years) and len(set(map(tuple, years))) < len(years)
    return (
        is_repeated
        and any(subject(rest) and not names_a_scenario(rest) for rest in rests)
        and len(rests) > 1
    )


def _several(header: Header, columns: list[int], candidates: list[int]) -> list[int]:
    names = [header.headings[column] for column in columns]
    unused = listed(header.headings[column] for column in candidates if column not in columns)
    header.table.notice(
        "scenario-columns",
        f"Each of the columns {listed(names)} is read as a scenario"
        + (f", but not {unused}." if unused else "."),
        header.table.remedy("columns.volume", *(header.headings[at] for at in sorted(candidates))),
        "note" if all(map(names_a_scenario, names)) and not unused else "warning",
    )
    return columns


def _best_named(header: Header, named: list[int], unnamed: list[int]) -> list[int]:
    named = [column for column in named if header.is_numeric(column)] or named
    best = [column for column in named if header.meanings[column] == header.meanings[named[0]]]
    if len(best) > 1:
        texts = [header.texts[column] for column in best]
        if _are_one_measure(texts) and _could_be_scenarios(header, best):
            return _several(header, best, named + unnamed)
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
