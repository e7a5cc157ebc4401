"""Finds where a labelled matrix stands in a table: its header rows and its label columns."""

from dataclasses import dataclass

import numpy as np

from hubarc.files.layouts.headers import SEARCHED_ROWS
from hubarc.files.layouts.vocabulary import interpret, names_a_total
from hubarc.files.places import Places, fold
from hubarc.files.tables.grid import Codes, Grid
from hubarc.files.tables.spelling import Kind
from hubarc.files.tables.table import Table

_SEARCHED_COLUMNS = 4
_SAMPLE = 3000


@dataclass(frozen=True)
class Frame:
    """The values start below the last header row and right of the last label column.

    A label's position is `shift` columns left of its values: R writes no cell for the corner.
    """

    header_rows: tuple[int, ...]
    label_columns: tuple[int, ...]
    first_row: int
    first_column: int
    shift: int = 0


def find_frame(table: Table, places: Places) -> Frame | None:
    """Return the first row and column that name the same places, or known ones."""
    grid = table.grid
    counts = grid.filled[: SEARCHED_ROWS * 5].sum(axis=1)
    columns = [
        _labels(grid, grid.codes[:_SAMPLE, column])
        for column in range(min(_SEARCHED_COLUMNS, grid.width - 1))
    ]
    for row in range(min(SEARCHED_ROWS, grid.height - 1)):
        if counts[row] + 1 < np.median(counts[row:]) / 2:
            continue
        heads = _labels(grid, grid.codes[row, :_SAMPLE])
        if _lacks_corner(table, row, heads, columns[0][row + 1 :] if columns else []):
            return Frame((row,), (0,), row + 1, 1, shift=1)
        for column, labels in enumerate(columns):
            across, down = heads[column + 1 :], labels[row + 1 :]
            if _are_labels(table, row, column, across, down, places):
                return _widen(grid, row, column, places)
        if counts[row] > 2 and grid.share(grid.codes[row, 1:], Kind.NUMBER) > 0.5:
            is_second_header = not grid.filled[row, 0] and row + 2 < grid.height
            if not is_second_header and counts[row] >= np.median(counts):
                break
    return None


def assume_frame(table: Table) -> Frame | None:
    """Take the first full row and the first column for labels, as the planner says they are."""
    counts = table.grid.filled[:SEARCHED_ROWS].sum(axis=1)
    row = int(np.argmax(counts >= counts.max() - 1))
    fits = row + 1 < table.grid.height and table.grid.width > 1
    return _widen(table.grid, row, 0, Places()) if fits else None


def is_serial(labels: list[str]) -> bool:
    """Whether the labels count up from 0 or from 1."""
    counting = [str(number) for number in range(len(labels) + 1)]
    return len(labels) > 1 and labels in (counting[:-1], counting[1:])


def _labels(grid: Grid, codes: Codes) -> list[str]:
    return [fold(text) for text in grid.spelled(codes)]


def _named(labels: list[str]) -> list[str]:
    return [label for label in labels if label and not names_a_total(label)]


def _lacks_corner(table: Table, row: int, heads: list[str], below: list[str]) -> bool:
    grid = table.grid
    if table.entry.sheet is not None or grid.filled[row, -1] or not grid.filled[row, 0]:
        return False
    is_short = grid.row_lengths[row] == grid.row_lengths[row + 1 :].max() - 1
    return bool(is_short and len(heads) > 2 and set(heads[:-1]) == set(below))


def _are_labels(
    table: Table, row: int, column: int, across: list[str], down: list[str], places: Places
) -> bool:
    grid = table.grid
    body = grid.codes[row + 2 : row + 200, column + 2 :] if len(across) > 3 else None
    if body is None or not body.any():
        body = grid.codes[row + 1 : row + 200, column + 1 :]
    if grid.share(body, Kind.TEXT) > 0.5:
        return False
    heads, sides = _named(across), _named(down)
    if not heads or not sides:
        return False
    common = len(set(heads) & set(sides))
    matches = common >= max(min(len(heads), len(set(sides))) / 2, min(len(heads), 2))
    known = min(places.share(heads), places.share(sides)) > 0.5
    if not matches and not known:
        return False
    if grid.share(grid.codes[row, column + 1 :], Kind.NUMBER) < 0.5:
        return True
    return _are_numeric_labels(table, row, column, heads, sides, places)


def _are_numeric_labels(
    table: Table, row: int, column: int, heads: list[str], sides: list[str], places: Places
) -> bool:
    """The first row and column of a bare symmetric matrix match too, so more is asked here."""
    grid = table.grid
    corner = grid.text(row, column)
    if not grid.filled[row, column + 1 :].mean() > 0.5:
        return False
    if grid.cell_kinds[row, column] == Kind.TEXT and corner.casefold() != "x":
        return fold(corner) not in heads and not places.find(corner)
    if column > 0 and grid.share(grid.codes[row + 1 :, column - 1], Kind.TEXT) < 0.5:
        return False
    listed = len(places.order)
    is_square = grid.height - row == grid.width - column
    hollow = is_square and not grid.filled[row:, column:].diagonal().any()
    if is_square and listed == grid.height - row and (corner or hollow):
        return False
    known = places.share(heads) > 0.8 and len(set(heads)) > 0.8 * len(heads)
    if corner:
        return corner == "0" and known and listed == len(heads) and set(heads) == set(sides)
    if known or is_serial(heads):
        return True
    whole = grid.codes[row:, column:]
    is_bare = hollow and bool((whole == whole.T).all()) and heads != sorted(heads, key=_by_size)
    return not is_bare and set(heads) == set(sides) and all(map(str.isdigit, heads))


def _by_size(label: str) -> tuple[int, str]:
    return len(label), label


def _widen(grid: Grid, row: int, column: int, places: Places) -> Frame:
    """Add the rows and columns next to the labels that label too, as names beside ids do."""
    heads = set(_labels(grid, grid.codes[row, column + 1 :])) - {""}
    sides = set(_labels(grid, grid.codes[row + 1 : _SAMPLE, column])) - {""}
    last_column = column
    while last_column + 2 < grid.width and _is_label_column(grid, row, last_column + 1, sides):
        last_column += 1
    last_row = row
    while last_row + 2 < grid.height:
        label, rest = grid.text(last_row + 1, column), grid.codes[last_row + 1, last_column + 1 :]
        if fold(label) in heads or places.find(label) or names_a_total(label):
            break
        is_heading = not label or interpret(label) is not None
        beside = {
            fold(text)
            for other in range(last_column + 1)
            if other != column
            for text in grid.spelled(grid.codes[last_row + 2 : _SAMPLE, other])
        }
        own = _labels(grid, rest[rest != 0])
        labels_too = own and (set(own) <= beside or (is_heading and is_serial(own)))
        if not (labels_too or grid.share(rest, Kind.TEXT) > 0.5 or (is_heading and not own)):
            break
        last_row += 1
    used = grid.filled[row, last_column + 1 :]
    header_rows = tuple(
        other
        for other in range(max(row - 2, 0), last_row + 1)
        if other == row or (used.any() and grid.filled[other, last_column + 1 :][used].mean() > 0.9)
    )
    # The pair that matched comes first, and serves unless the locations prefer another.
    return Frame(
        (row, *(other for other in header_rows if other != row)),
        (column, *(other for other in range(last_column + 1) if other != column)),
        last_row + 1,
        last_column + 1,
    )


def _is_label_column(grid: Grid, row: int, column: int, sides: set[str]) -> bool:
    heading, below = grid.text(row, column), grid.codes[row + 1 :, column]
    if fold(heading) in sides or names_a_total(heading):
        return False
    if grid.share(below, Kind.TEXT) > 0.5:
        return True
    found = interpret(heading)
    is_id = not heading or (found is not None and found.field == "id" and found.rank < 2)
    return is_id and len(np.unique(below)) > 0.9 * (len(below) - 2)
