"""Finds the tables that share a sheet, and turns those that lie on their side.

Tables are parted by empty rows or columns. Those alone prove nothing, as one table may have them
too: each part must also show by its own headings or labels what it is.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from hubarc.problem.arrays import Ints
from hubarc.reading.layouts.frames import find_frame
from hubarc.reading.layouts.headers import Header, find_header
from hubarc.reading.layouts.vocabulary import address_part, interpret, names_a_total, side_of, words
from hubarc.reading.options import TableOptions
from hubarc.reading.places import Places, fold
from hubarc.reading.tables.grid import Grid
from hubarc.reading.tables.spelling import Kind
from hubarc.reading.tables.table import Table

_MOST_TRIED = 600
_TALLEST_ON_ITS_SIDE = 60
_FACTS = {"lat", "setup_cost", "handling_cost", "capacity", "candidate"}


@dataclass(frozen=True)
class _Sign:
    """What a part shows itself to be. `labels` are its headings, and `row` is theirs."""

    kind: Literal["list", "matrix", "locations", "probabilities", "scenarios"]
    row: int
    labels: tuple[str, ...] = ()
    corner: str = ""


def parts_of(table: Table) -> list[tuple[Grid, str]]:
    """Return each table's cells and title, if the sheet holds several."""
    grids = _parted(table, table.grid)
    if not grids[1:]:
        return []
    signs = [_sign(table, grid) for grid in grids]
    is_only = sum(sign is not None and sign.kind in ("list", "matrix") for sign in signs) == 1
    titles = [_caption(grid, sign) for grid, sign in zip(grids, signs, strict=True)]
    return [
        (grid, title or (table.title if is_only else f"{table.title} {number}"))
        for number, (grid, title) in enumerate(zip(grids, titles, strict=True), 1)
    ]


def lies_on_its_side(table: Table) -> bool:
    """Whether the headings run down the first column, with a place or a trip in each other one."""
    grid = table.grid
    if grid.height > _TALLEST_ON_ITS_SIDE or grid.width < 3:
        return False
    turned = _headed(_view(table, grid.turned()))
    if turned is None or turned.kind == "probabilities":
        return False
    return _headed(_view(table, grid)) is None and find_frame(table, Places()) is None


def _parted(table: Table, grid: Grid) -> list[Grid]:
    for cut in (_stacked, _side_by_side):
        if (grids := cut(table, grid))[1:]:
            return [each for part in grids for each in _parted(table, part)]
    return [grid]


def _stacked(table: Table, grid: Grid) -> list[Grid]:
    bands = _runs(grid.row_numbers)
    if not bands[1:]:
        return [grid]
    # A row of a list has a number or two beside its labels. Headings have none, or many.
    numbers = (grid.cell_kinds == Kind.NUMBER).sum(axis=1)
    may_head = (numbers == 0) | (numbers > 2) | ~grid.filled[:, 0] | (grid.width > 4)
    starts: list[int] = []
    last: _Sign | None = None
    likely = [at for at, (start, _) in enumerate(bands) if may_head[start]]
    for at in likely[:_MOST_TRIED]:
        start, end = bands[at]
        if _is_caption(grid, start, end):
            continue
        if end - start == 1 and bands[at + 1 :]:
            end = bands[at + 1][1]
        if at and _is_caption(grid, *bands[at - 1]):
            start = bands[at - 1][0]
        band = grid.part(rows=slice(start, min(end, start + 1100)))
        sign = _sign(table, band) or _sign(table, _columns(band)[0])
        if sign is None or not _is_caption(band, 0, sign.row):
            continue
        if last and last.kind == "list" and _is_a_trip(sign):
            continue
        # Headings that merely return, as on each printed page, start nothing.
        if not (last and sign.labels and sign.labels == last.labels and not sign.row):
            starts.append(start)
        last = sign
    edges = [0, *starts[1:], grid.height]
    return [grid.part(rows=slice(*each)) for each in pairwise(edges)] if starts[1:] else [grid]


def _is_a_trip(sign: _Sign) -> bool:
    """`Newark, DE, Target, 70` has usual words by chance. Numbered headings need the surest."""
    sides = {side_of(words(text)) for text in sign.labels}
    is_numbered = any(re.match(r"(?!(19|20)\d\d$)\W?\d", text) for text in sign.labels)
    return is_numbered and sign.kind == "list" and not {("origin", 0), ("destination", 0)} <= sides


def _side_by_side(table: Table, grid: Grid) -> list[Grid]:
    runs = _runs(grid.column_numbers)
    if not 1 < len(runs) <= _MOST_TRIED:
        return [grid]
    signs = [_sign(table, grid.part(slice(1100), slice(*run))) for run in runs]
    starts = [start for (start, _), sign in zip(runs, signs, strict=True) if sign]
    # `origin, lat, lon` and `destination, lat, lon` are two halves of one list.
    if not starts[1:] or not any(sign and sign.kind in ("list", "matrix") for sign in signs):
        return [grid]
    return [grid.part(columns=slice(*each)) for each in pairwise([0, *starts[1:], grid.width])]


def _columns(grid: Grid) -> list[Grid]:
    return [grid.part(columns=slice(*run)) for run in _runs(grid.column_numbers)[:1]]


def _runs(numbers: Ints) -> list[tuple[int, int]]:
    return list(pairwise([0, *(np.flatnonzero(np.diff(numbers) > 1) + 1).tolist(), len(numbers)]))


def _is_caption(grid: Grid, start: int, end: int) -> bool:
    """Whether the rows are a title or two, or a line such as `Probability: 0.3`."""
    if end - start > 3 or (grid.filled[start:end].sum(axis=1) > 2).any():
        return False
    return end - start < 2 or not (grid.filled[start:end].sum(axis=1) == 2).all()


def _view(table: Table, grid: Grid) -> Table:
    return replace(table, grid=grid, options=TableOptions(), unmet_columns=set())


def _sign(table: Table, grid: Grid) -> _Sign | None:
    if grid.height < 2 or grid.width < 2:
        return None
    view = _view(table, grid)
    found = _labelled(view) or _headed(view)
    if found is None and lies_on_its_side(view):
        return _Sign("locations", 0)
    return found or _bare(grid)


def _headed(table: Table) -> _Sign | None:
    header = find_header(table)
    below = table.grid.height - header.first_row
    if header.subject is None or below < 1 + (header.subject not in ("pairs", "scenarios")):
        return None
    if header.subject == "locations" and not _has_facts(header):
        return None
    return _Sign(
        "list" if header.subject == "pairs" else header.subject, header.row, tuple(header.texts)
    )


def _has_facts(header: Header) -> bool:
    fields = {each.field for each in header.meanings if each}
    # Places may be called X and Y.
    if fields & _FACTS or (fields >= {"x", "y"} and fields & {"id", "name"}):
        return True
    # The addresses in the rest of a list repeat. A table of places has each place once.
    labels = header.table.grid.codes[header.first_row :, 0]
    return any(map(address_part, header.texts[1:])) and len(np.unique(labels)) == len(labels)


def _labelled(table: Table) -> _Sign | None:
    grid, frame = table.grid, find_frame(table, Places(), depth=4)
    if frame is None:
        return None
    row, column = frame.header_rows[0], frame.label_columns[0]
    heads, sides = (
        {fold(text) for text in grid.spelled(codes) if text and not names_a_total(text)}
        for codes in (grid.codes[row, frame.first_column :], grid.codes[frame.first_row :, column])
    )
    corners = [text for text in grid.spelled(grid.codes[row, : frame.first_column]) if text]
    meanings = [interpret(text) for text in corners]
    has_scenarios = corners[1:] and any(each and each.field == "scenario" for each in meanings)
    if has_scenarios or len(heads & sides) < max(2, 0.8 * len(heads)):
        return None
    titles = [text for text in corners if not side_of(words(text))]
    return _Sign("matrix", min(frame.header_rows), corner=titles[0] if titles else "")


def _bare(grid: Grid) -> _Sign | None:
    """A title above a square of numbers."""
    is_titled = grid.filled[0].sum() == 1 and grid.kinds[grid.codes[0].max()] == Kind.TEXT
    body = grid.part(rows=slice(1, None))
    is_square = body.height == body.width > 2 and grid.share(body.codes, Kind.TEXT) == 0
    return _Sign("matrix", 1) if is_titled and is_square else None


def _caption(grid: Grid, sign: _Sign | None) -> str:
    for row in reversed(range(sign.row if sign else 0)):
        texts = grid.spelled(grid.codes[row][grid.filled[row]])
        found = interpret(texts[0].partition(":")[0])
        if len(texts) == 1 and not (found and found.field == "probability"):
            return texts[0][:100]
    return sign.corner[:100] if sign else ""
