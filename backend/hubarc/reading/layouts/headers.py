"""Finds a list's row of headings, and the column that holds each field."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, cast

import numpy as np

from hubarc.errors import did_you_mean
from hubarc.problem.arrays import Ints
from hubarc.reading.layouts.scenario_words import condition_called, names_scenarios
from hubarc.reading.layouts.vocabulary import (
    Meaning,
    address_part,
    first_axis,
    interpret,
    is_caption,
    names_a_scenario,
    side_of,
    words,
)
from hubarc.reading.options import ColumnField
from hubarc.reading.places import fold
from hubarc.reading.report import ReadError, listed, quoted
from hubarc.reading.tables.spelling import Kind, meaning, point
from hubarc.reading.tables.table import Table, letters

SEARCHED_ROWS = 40
Subject = Literal["pairs", "locations", "probabilities", "scenarios"]


@dataclass(eq=False)
class Header:
    """A table's headings. `row` is -1 where it has none, and the data starts at `first_row`."""

    table: Table
    row: int
    first_row: int
    texts: list[str]
    guessed: dict[int, ColumnField] | None = None
    """What the values show the columns to be, where the headings do not."""

    @cached_property
    def meanings(self) -> list[Meaning | None]:
        found = [interpret(text) for text in self.texts]
        for column, guess in (self.guessed or {}).items():
            found[column] = Meaning(guess)
        for column, axis in self.points.items() if self.row >= 0 else ():
            side = side_of(words(self.texts[column]))
            rivals = [each for each in found if side and each and each.field == side[0]]
            # A point that is all there is of an origin is its label too.
            if rivals != [found[column]]:
                found[column] = Meaning(cast(ColumnField, f"{side[0]}_{axis}" if side else axis), 9)
        fields = [each.field if each else None for each in found]
        sides = list(dict.fromkeys(f for f in fields if f in ("origin", "destination")))
        for axis in ("lat", "lon", "x", "y"):
            # In "origin, lat, lon, destination, lat, lon" the order says whose they are.
            columns = [column for column, field in enumerate(fields) if field == axis]
            if len(columns) == len(sides) == 2:
                for column, end in zip(columns, sides, strict=True):
                    found[column] = Meaning(cast(ColumnField, f"{end}_{axis}"))
        return found

    @cached_property
    def headings(self) -> list[str]:
        """The texts, made unique with the column's letter where they are blank or repeated."""
        times = Counter(self.texts)
        marks = [letters(int(number)) for number in self.table.grid.column_numbers]
        return [
            text if text and times[text] == 1 else f"{text} ({mark})" if text else mark
            for text, mark in zip(self.texts, marks, strict=True)
        ]

    @cached_property
    def subject(self) -> Subject | None:
        """What the headings, with the columns named in the options, show the table to be."""
        found = {each.field for each in self.meanings if each}
        for field, names in self.table.options.columns.items():
            is_own = field not in self.table.unmet_columns
            if any(self._locate(name, by_letter=is_own) is not None for name in names):
                found.add(field)
                if field.endswith(("_city", "_state", "_postcode", "_country")):
                    found.add(cast(ColumnField, field.partition("_")[0]))
        ends = [{"origin", "destination"}, {"origin_lat", "destination_lat"}]
        has_both = bool(found & {"lat", "x"} and self.points)
        is_placed = found >= {"lat", "lon"} or found >= {"x", "y"} or has_both
        # A table of sites may have a "start" and an "end" too.
        is_trip = "volume" in found or "distance" in found or not is_placed
        if is_trip and any(pair <= found for pair in [*ends, {"origin_x", "destination_x"}]):
            return "pairs"
        if is_placed:
            return "locations"
        if self._lists_scenarios(found) and set(self.conditions.values()) - {"volume"}:
            return "scenarios"
        if "probability" in found or any(words(text) == ["weight"] for text in self.texts):
            named = "scenario" in found or ("probability" in found and len(self.texts) <= 3)
            if named and len(self.texts) > 1:
                return "probabilities"
        facts = found & {
            "id",
            "name",
            "setup_cost",
            "handling_cost",
            "capacity",
            "candidate",
            "region",
        }
        sideless = (text for text in self.texts[1:] if not side_of(words(text)))
        is_addressed = any(map(address_part, sideless)) or found & {"city", "postcode"}
        return "locations" if found & {"id", "name"} and (len(facts) > 1 or is_addressed) else None

    def _lists_scenarios(self, found: set[ColumnField | None]) -> bool:
        """A table of sites may have a `year` and a `closed` too, but does not start with them."""
        if len(self.texts) < 2:
            return False
        is_headed = Meaning("scenario") in self.meanings or self.matching("scenario")[:1] == [0]
        return is_headed or "probability" in found or names_scenarios(self.table.title)

    @cached_property
    def conditions(self) -> dict[int, ColumnField]:
        """The columns that would hold a scenario's conditions, in a table of scenarios."""
        called = {at: condition_called(text) for at, text in enumerate(self.texts[:60]) if text}
        found = {at: each for at, each in called.items() if each}
        if len(self.texts) == 2 and not found and condition_called(self.table.title) == "outages":
            return {int(self.meanings[1] != Meaning("scenario")): "outages"}
        # Numbers under `Distances` name no table, and `Flows` may be just the totals.
        return {
            at: each
            for at, each in found.items()
            if each not in ("volume", "distance") or not self._is_amounts(at)
        }

    def _is_amounts(self, column: int) -> bool:
        grid = self.table.grid
        texts = grid.spelled(grid.codes[self.first_row : self.first_row + 200, column])
        return self.is_numeric(column) and not all(
            names_a_scenario(t) and len(t) == 4 for t in texts if t
        )

    def matching(self, field: ColumnField) -> list[int]:
        """Return the columns with a usual name for the field, the surest first."""
        ranks = {
            column: each.rank
            for column, each in enumerate(self.meanings)
            if each and each.field == field and column not in self._claimed
        }
        return sorted(ranks, key=ranks.__getitem__)

    def chosen(self, field: ColumnField) -> list[int] | None:
        """Return the columns that the options name for the field, or None if they are silent."""
        names = self.table.options.columns.get(field)
        if names is None:
            return None
        columns = []
        for name in names:
            if (column := self._locate(name)) is None:
                if field in self.table.unmet_columns:
                    return None
                hint = did_you_mean(name, self.headings)
                raise self.lacks(field, f"There is no column {quoted(name)}.{hint}")
            columns.append(column)
        self.table.unmet_columns.discard(field)
        return list(dict.fromkeys(columns))

    def one(self, field: ColumnField) -> int | None:
        """Return the field's column, and ask where two have an equal claim."""
        if (chosen := self.chosen(field)) is not None:
            return chosen[0] if chosen else None
        found = self.matching(field)
        rivals = [column for column in found if self.meanings[column] == self.meanings[found[0]]]
        if len(rivals) > 1 and field not in ("id", "name", "region"):
            raise self.undecided(field, rivals)
        return found[0] if found else None

    def axes(self, fields: tuple[ColumnField, ColumnField]) -> tuple[int | None, int | None]:
        """Return the columns of two coordinates, which are one where its cells hold both."""
        first, second = map(self.one, fields)
        return (first, first) if second is None and first in self.points else (first, second)

    def lacks(self, field: ColumnField, cause: str) -> ReadError:
        """Return the error for a field without a column, which lists the columns."""
        return self.table.error(
            f"{cause} The columns are {listed(self.headings, 40)}.",
            remedy=self.table.remedy(f"columns.{field}", *self.headings[:200]),
        )

    def undecided(self, field: ColumnField, columns: list[int]) -> ReadError:
        """Return the error for a field that several columns could hold."""
        names = [self.headings[column] for column in columns]
        return self.table.error(
            f"The {field.replace('_', ' ')} could be in any of the columns {listed(names, 20)}.",
            remedy=self.table.remedy(f"columns.{field}", *names),
        )

    def describe(self, fields: tuple[ColumnField, ...]) -> None:
        """Tell the report what can be chosen, before anything can go wrong."""
        entry = self.table.entry
        entry.headings, entry.fields = self.headings, list(fields)
        entry.header_row = 0 if self.row < 0 else int(self.table.grid.row_numbers[self.row])

    def record(self, field: ColumnField, *columns: int | None) -> None:
        """Tell the report which columns hold a field."""
        if names := [self.headings[column] for column in columns if column is not None]:
            self.table.entry.columns[field] = names

    def is_numeric(self, column: int) -> bool:
        """Whether the column is mostly numbers."""
        grid = self.table.grid
        return grid.share(grid.codes[self.first_row :, column], Kind.NUMBER, Kind.DASH) >= 0.5

    def body(self) -> Ints:
        """Return the rows below the headings, less repeats of them and notes at the end."""
        table, grid = self.table, self.table.grid
        rows = np.arange(self.first_row, grid.height)
        if self.row >= 0:
            rows = rows[(grid.codes[self.first_row :] != grid.codes[self.row]).any(axis=1)]
        rows = without_footnotes(table, rows)
        if not rows.size:
            raise table.error("There are headings, but no rows below them.")
        return rows

    def check_lengths(self, rows: Ints) -> None:
        """Refuse the rows of a text file that have more cells than there are headings."""
        table, grid = self.table, self.table.grid
        if self.row >= 0 and table.entry.sheet is None:
            length = grid.row_lengths[self.row : self.first_row].max()
            beyond = grid.filled[np.ix_(rows, np.flatnonzero(grid.column_numbers > length))]
            if (long := rows[beyond.any(axis=1)]).size:
                raise table.error(
                    f"The row has {grid.row_lengths[long[0]]} cells, but there are {length} "
                    f"headings. Put quotes around any cell that holds a {table.entry.delimiter}.",
                    int(long[0]),
                    bad_rows=long,
                )

    @cached_property
    def points(self) -> dict[int, str]:
        """The columns whose cells hold both coordinates, and the first axis of each."""
        grid, found = self.table.grid, {}
        for column, text in enumerate(self.texts[:200]):
            codes = grid.codes[self.first_row : self.first_row + 30, column]
            kinds = grid.kinds[codes].tolist()
            cells = zip(grid.spelled(codes), kinds, strict=True)
            if not (pairs := [each for each, kind in cells if kind == Kind.TEXT and point(each)]):
                continue
            axis = first_axis(text)
            # Without a heading that says so, `3, 4` could be anything.
            pairs = [each for each in pairs if axis or each.count(".") == 2]
            if len(pairs) > 0.7 * (kinds.count(Kind.NUMBER) + kinds.count(Kind.TEXT)):
                found[column] = "x" if axis in ("x", "y") else "lat"
        return found

    @cached_property
    def _claimed(self) -> set[int | None]:
        given = self.table.options.columns.items()
        return {
            self._locate(name, by_letter=field not in self.table.unmet_columns)
            for field, names in given
            for name in names
        }

    def _locate(self, name: str, *, by_letter: bool = True) -> int | None:
        numbers = [int(number) for number in self.table.grid.column_numbers]
        spellings = [(name, self.headings), (fold(name), [fold(text) for text in self.headings])]
        if self.row < 0 and not by_letter:
            return None
        if by_letter:
            spellings += [(name, list(map(letters, numbers))), (name, list(map(str, numbers)))]
        return next((known.index(wanted) for wanted, known in spellings if wanted in known), None)


def find_header(table: Table) -> Header:
    """Return the first row with usual headings, or else the row that looks most like headings."""
    grid, wanted = table.grid, table.options.header_row
    if wanted == 0:
        return Header(table, -1, 0, [""] * grid.width)
    if wanted is not None:
        if wanted not in grid.row_numbers:
            raise table.error(f"Row {wanted} is empty.", remedy=table.remedy("header_row"))
        return _header_at(table, int(np.searchsorted(grid.row_numbers, wanted)))
    counts = grid.filled[: SEARCHED_ROWS * 5].sum(axis=1)
    wide = np.flatnonzero(counts[:SEARCHED_ROWS] >= max(np.median(counts) * 0.6, 1)).tolist()
    worded = [row for row in wide if (grid.cell_kinds[row] == Kind.TEXT).sum() >= 2]
    # A line such as "Name:, Region:" may stand above the real headings.
    headers = [each for row in worded[:8] if (each := _header_at(table, row)).subject]
    # `7, Port Town, Central Station, 50.1, 8.6` has usual words too.
    headers = [each for each in headers if not any(map(_is_fraction, each.texts))]
    if headers:
        return max(headers, key=lambda each: sum(map(bool, each.meanings)))
    first = next((row for row in wide if counts[row] >= np.median(counts)), 0)
    if _is_like_data(table, first):
        return Header(table, -1, first, [""] * grid.width)
    return _header_at(table, first)


def without_footnotes(table: Table, rows: Ints) -> Ints:
    """Drop the last rows if each is one remark, such as `Source: census`."""
    grid, end = table.grid, len(rows)
    while end and grid.width > 1 and grid.filled[rows[end - 1]].sum() == 1:
        row = rows[end - 1]
        text = grid.texts[grid.codes[row].max()]
        is_set_off = end > 1 and grid.row_numbers[row] > grid.row_numbers[rows[end - 2]] + 1
        if not (is_set_off or len(text.split()) > 2 or ":" in text or text[0] in "#*("):
            break
        end -= 1
    if end < len(rows):
        remark = quoted(grid.texts[grid.codes[rows[end]].max()])
        table.notice("footnote", f"{remark}, below the table, is taken for a remark.")
    return rows[:end]


def _is_like_data(table: Table, row: int) -> bool:
    """Headings are text above numbers. A first row with numbers above numbers is data."""
    grid = table.grid
    texts = grid.spelled(grid.codes[row])
    numeric = [
        column
        for column in range(min(grid.width, 50))
        if grid.share(grid.codes[row + 1 : row + 200, column], Kind.NUMBER) >= 0.5
    ]
    is_text = grid.cell_kinds[row] == Kind.TEXT
    # Years head columns, but postcodes and volumes that happen to be as long do not.
    are_years = all(re.fullmatch(r"(19|20)\d\d", texts[column]) for column in numeric)
    if 1 < len(numeric) < grid.width and are_years:
        return False
    return not is_text[numeric].any() if numeric else not is_text.all()


def _header_at(table: Table, row: int) -> Header:
    """Return the headings in a row, joined with a second row of them where there is one."""
    grid = table.grid
    texts = grid.spelled(grid.codes[row])
    plain = Header(table, row, row + 1, texts)
    if row > 0 and plain.subject != "pairs":
        above = _spread(grid.spelled(grid.codes[row - 1]))
        joined = [
            f"{group} {text}".strip() if not text or is_caption(group) else text
            for group, text in zip(above, texts, strict=True)
        ]
        if (grouped := Header(table, row, row + 1, joined)).subject == "pairs":
            return grouped
    labels = [*plain.matching("origin"), *plain.matching("destination")]
    labels = labels or [*plain.matching("id"), *plain.matching("name")]
    if labels and row + 2 < grid.height and not grid.filled[row + 1, labels].any():
        below = grid.spelled(grid.codes[row + 1])
        if not any(below[: min(labels)]) and all(_is_subheading(text) for text in below if text):
            below = [text if any(map(str.isalnum, text)) else "" for text in below]
            joined = [f"{a} {b}".strip() for a, b in zip(texts, below, strict=True)]
            years = [b if names_a_scenario(b) else j for b, j in zip(below, joined, strict=True)]
            return Header(table, row, row + 2, years)
    return plain


def _is_fraction(text: str) -> bool:
    return re.fullmatch(r"-?\d{1,3}[.,]\d+", text) is not None and abs(meaning(text)[1]) > 1


def _is_subheading(text: str) -> bool:
    return meaning(text)[0] != Kind.NUMBER or text.startswith(("19", "20"))


def _spread(texts: list[str]) -> list[str]:
    """A merged cell's text is in its first column only."""
    spread = texts[:1]
    for text in texts[1:]:
        spread.append(text or spread[-1])
    return spread
