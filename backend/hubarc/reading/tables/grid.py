"""A table's cells, without its empty rows and columns.

Each distinct cell is stored, trimmed and parsed once, and the grid holds its code. Questions
about a million cells are then array look-ups.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import NDArray

from hubarc.limits import MAX_FLOW_CELLS
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.reading.report import refusal
from hubarc.reading.tables.plain import plain_numbers
from hubarc.reading.tables.spelling import Kind, mark_of, meaning

Cell = str | float
Codes = NDArray[np.int32]

# Room for labels and a few other columns beside the most flows allowed.
MAX_TABLE_CELLS = MAX_FLOW_CELLS * 6 // 5
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\ud800-\udfff]")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True, eq=False)
class Merged:
    """What a long list's rows stand for, once those that are alike have become one."""

    counts: Ints
    sums: dict[int, tuple[Floats, Floats]]
    """For each column of volumes, each row's total with a decimal point and with a comma."""
    dates: list[str]
    """Every distinct date."""


@dataclass(frozen=True, eq=False)
class Grid:
    """`codes[row, column]` indexes `texts`, `kinds` and both values. Code 0 is a blank."""

    codes: Codes
    texts: list[str]
    kinds: NDArray[np.int8]
    with_point: Floats
    with_comma: Floats
    row_numbers: Ints
    """Where each row is in the file, from 1. Likewise `column_numbers`."""
    column_numbers: Ints
    row_lengths: Ints
    """How many cells the file has in each row, blank ones included."""
    marks: dict[int, str]
    """The currency or the unit of each code that has one."""
    merged: Merged | None = None

    @property
    def height(self) -> int:
        return len(self.row_numbers)

    @property
    def width(self) -> int:
        return len(self.column_numbers)

    @cached_property
    def cell_kinds(self) -> NDArray[np.int8]:
        """The `Kind` of every cell."""
        return self.kinds[self.codes]

    @cached_property
    def filled(self) -> Flags:
        """Which cells are not blank."""
        return np.asarray(self.codes != 0)

    def text(self, row: int, column: int) -> str:
        """Return one cell's text."""
        return self.texts[int(self.codes[row, column])]

    def spelled(self, codes: Codes | Ints) -> list[str]:
        """Return the texts of a row or column of codes."""
        return [self.texts[code] for code in codes.tolist()]

    def counts(self, rows: Ints) -> Ints:
        """Return how many of the file's rows each of these stands for."""
        return np.ones(len(rows), np.int64) if self.merged is None else self.merged.counts[rows]

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Grid":
        """Return a rectangle of the cells, without its own empty rows and columns."""
        codes = self.codes[rows, columns]
        down, across = codes.any(axis=1), codes.any(axis=0)
        return replace(
            self,
            codes=codes[np.ix_(down, across)],
            row_numbers=self.row_numbers[rows][down],
            column_numbers=self.column_numbers[columns][across],
            row_lengths=self.row_lengths[rows][down],
        )

    def turned(self) -> "Grid":
        """Return the cells with rows for columns."""
        return replace(
            self,
            codes=self.codes.T,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            row_lengths=np.full(self.width, self.row_numbers[-1]),
        )

    def share(self, codes: Codes, *kinds: Kind) -> float:
        """Return the share of the filled cells that are of these kinds."""
        found = self.kinds[codes[codes != 0]]
        matching = sum(int(np.count_nonzero(found == int(kind))) for kind in set(kinds))
        return matching / found.size if found.size else 0.0


def build_grid(name: str, rows: Iterable[Sequence[Cell]], first_column: int = 1) -> Grid:
    """Build a grid from rows of text and numbers, which may differ in length."""
    numbering: dict[Cell, int] = defaultdict(count().__next__)
    flat, lengths, code_of = array("i"), array("q"), numbering.__getitem__
    for row in rows:
        flat.extend(map(code_of, row))
        lengths.append(len(row))
        if len(flat) > MAX_TABLE_CELLS:
            check_extent(name, len(lengths), max(lengths))

    row_lengths = np.array(lengths, dtype=np.int64)
    occupied, width = np.flatnonzero(row_lengths), int(row_lengths.max(initial=0))
    check_extent(name, len(occupied), width)
    codes = np.full((len(occupied), width), code_of(""), np.int32)
    codes[np.arange(width) < row_lengths[occupied, None]] = np.asarray(flat)
    del flat
    columns = np.arange(width) + first_column
    return coded_grid(numbering, codes, occupied + 1, columns, row_lengths[occupied]).part()


def coded_grid(
    cells: dict[Cell, int], codes: Codes, row_numbers: Ints, column_numbers: Ints, lengths: Ints
) -> Grid:
    """Build a grid whose codes count the `cells`, in their order. These are used up."""
    cleaned: dict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
    recode = np.fromiter((cleaned[clean(cell)] for cell in cells), np.int32, len(cells))
    cells.clear()
    distinct = list(cleaned)
    cleaned.clear()
    texts = [cell if isinstance(cell, str) else _as_typed(cell) for cell in distinct]
    is_plain, point, comma = plain_numbers([c if isinstance(c, str) else "" for c in distinct])
    kinds, marks = np.full(len(texts), Kind.NUMBER, np.int8), {}
    for code in np.flatnonzero(~is_plain).tolist():
        if isinstance(cell := distinct[code], str):
            kind, point[code], comma[code] = meaning(cell)
            kinds[code] = kind
            if kind in (Kind.NUMBER, Kind.QUANTITY) and (mark := mark_of(cell)):
                marks[code] = mark
        else:
            point[code] = comma[code] = cell
    return Grid(
        recode[codes], texts, kinds, point, comma, row_numbers, column_numbers, lengths, marks
    )


def check_extent(name: str, height: int, width: int) -> None:
    """Refuse a table that is too large to hold, before it is held."""
    if height * width > MAX_TABLE_CELLS:
        raise refusal(
            f"The table spans {height:,} rows and {width:,} columns, and the limit is "
            f"{MAX_FLOW_CELLS:,} flow cells. Remove stray cells and unused rows or columns.",
            table=name,
        )


def clean(cell: Cell) -> Cell:
    """Return a cell without its padding and its invisible characters."""
    if not isinstance(cell, str):
        return cell if cell == cell else "NaN"
    if not cell.isprintable():
        cell = _CONTROLS.sub(" ", _INVISIBLE.sub("", cell))
    cell = cell.strip()
    # Exports write ="01067" so that a spreadsheet keeps the leading zero.
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell


def _as_typed(number: float) -> str:
    """A spreadsheet stores the id 1067 as 1067.0."""
    return f"{number:.0f}" if abs(number) < 1e18 and number == int(number) else f"{number:.15g}"
