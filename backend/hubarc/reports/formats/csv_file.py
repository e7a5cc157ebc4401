"""One of a run's tables as CSV."""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from io import StringIO
from itertools import chain, islice

from hubarc.errors import InputError
from hubarc.problem import Units
from hubarc.reports.case.making import case_of
from hubarc.reports.record import Record
from hubarc.reports.tables.catalogue import chosen_answer, tables
from hubarc.reports.tables.table import Cell, Table
from hubarc.solving.result import Result

_ROWS_A_CHUNK = 2_000
# Where the list separator is a semicolon, a spreadsheet starts a new cell after each of those too.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def csv_chunks(
    record: Record, table: str | None = None, strategy: int | None = None
) -> Iterator[bytes]:
    """Return a table as UTF-8, in chunks. By default it is the routes, or a study's main table."""
    case = None if table in (None, "routes") else case_of(record, strategy)
    found = tables(record, chosen_answer(record, strategy), case)
    if table is None:
        is_network = isinstance(record.result, Result) or strategy is not None
        table = "routes" if is_network else list(found)[1]
    if table not in found:
        raise InputError(f"This run has no table {table!r}. Use one of: {', '.join(found)}.")
    return _chunks(found[table], record.instance.true_units)


def _chunks(table: Table, units: Units) -> Iterator[bytes]:
    # Without this mark, Excel would not read the names as UTF-8.
    yield "\ufeff".encode()
    headings: Sequence[Cell] = [column.heading(units) for column in table.columns]
    rows = chain([headings], table.rows)
    while chunk := list(islice(rows, _ROWS_A_CHUNK)):
        text = StringIO()
        csv.writer(text).writerows(
            [inert(cell) if isinstance(cell, str) else cell for cell in row] for row in chunk
        )
        yield text.getvalue().encode()


@lru_cache(maxsize=4096)
def inert(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)
