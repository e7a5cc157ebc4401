"""A run as an Excel workbook."""

from collections.abc import Iterator, Sequence
from itertools import chain, count, islice
from math import ceil
from textwrap import wrap
from typing import IO, Any

from xlsxwriter import Workbook

from hubarc.errors import InputError
from hubarc.problem import Units
from hubarc.reports.case.making import case_of
from hubarc.reports.record import Record
from hubarc.reports.tables.catalogue import chosen_answer, tables
from hubarc.reports.tables.network_tables import route_count, routes_table
from hubarc.reports.tables.summary import summary_table
from hubarc.reports.tables.table import Cell, Table

# Excel's limit, less the headings.
ROWS_A_SHEET = 1_048_575
# Past these, a workbook takes many minutes to write, and about as long to open.
MOST_ROUTES = 3_000_000
MOST_SCENARIO_CELLS = 3_000_000

_LONGEST_TEXT = 32_767
_CUT = " … (cut at Excel's limit: the CSV export has it all)"
_ROWS_TO_SIZE_BY = 200
_WIDEST = 70
_PROSE = ("Summary", "Assumptions")


def write_workbook(record: Record, target: IO[bytes], strategy: int | None = None) -> None:
    """Write a sheet for each table. Routes past Excel's last row go on in further sheets."""
    answer = chosen_answer(record, strategy)
    if (rows := record.view.route_rows()) > MOST_ROUTES:
        raise InputError(
            f"This run's routes take {rows:,} rows, and a workbook holds at most {MOST_ROUTES:,}. "
            "Export each table as CSV."
        )
    sheets = tables(record, answer, case := case_of(record, strategy))
    if answer is not None:
        routes, notes = route_count(answer), []
        if routes > MOST_ROUTES:
            raise InputError(
                f"This run has {routes:,} routes, and a workbook holds at most {MOST_ROUTES:,}. "
                "Export CSV, which has them all."
            )
        if routes > ROWS_A_SHEET:
            notes.append(f"The {routes:,} routes fill {ceil(routes / ROWS_A_SHEET)} sheets.")
        scenario_cells = 2 * routes * len(answer.result.scenarios)
        if answer.shares_routes and scenario_cells > MOST_SCENARIO_CELLS:
            sheets["routes"] = routes_table(answer, by_scenario=False)
            notes.append("Each route's flow and cost by scenario are in the CSV export only.")
        sheets["summary"] = summary_table(record, answer, notes, case)
    with Workbook(target, {"constant_memory": True, "use_zip64": True}) as book:
        writer = _Writer(book, record.instance.true_units)
        for table in sheets.values():
            writer.add(table)


class _Writer:
    def __init__(self, book: Any, units: Units) -> None:
        self._book, self._units = book, units
        heading = {"bold": True, "font_color": "#ffffff", "bg_color": "#0b3c5d"}
        self._headings = [book.add_format(heading | {"align": side}) for side in ("right", "left")]
        self._prose = book.add_format({"text_wrap": True, "valign": "top"})
        self._numbers = {
            pattern: book.add_format({"num_format": pattern})
            for pattern in ("General", "#,##0", "#,##0.00", "0.00%")
        }
        self._facts = {
            pattern: book.add_format({"num_format": pattern, "align": "left", "valign": "top"})
            for pattern in self._numbers
        }

    def add(self, table: Table) -> None:
        """Write a table on as many sheets as it needs."""
        rows = iter(table.rows)
        for number in count(1):
            sample = list(islice(rows, min(_ROWS_TO_SIZE_BY, ROWS_A_SHEET)))
            if number > 1 and not sample:
                return
            sheet = self._book.add_worksheet(table.title + (f" {number}" if number > 1 else ""))
            self._head(sheet, table, sample)
            self._fill(sheet, table, islice(chain(sample, rows), ROWS_A_SHEET))

    def _head(self, sheet: Any, table: Table, sample: list[Sequence[Cell]]) -> None:
        sheet.freeze_panes(1, 0)
        for position, column in enumerate(table.columns):
            heading, cells = column.heading(self._units), (row[position] for row in sample)
            lengths = [len(f"{c:,.2f}" if isinstance(c, int | float) else c or "") for c in cells]
            # A heading needs room for its filter's button too.
            sheet.set_column(
                position, position, min(max([len(heading) + 3, *lengths]) + 2, _WIDEST)
            )
            is_left = not column.is_numeric or table.title in _PROSE
            self._text(sheet, 0, position, heading, self._headings[is_left])

    def _fill(self, sheet: Any, table: Table, rows: Iterator[Sequence[Cell]]) -> None:
        is_summary = table.title in _PROSE
        styles, prose = (self._facts, self._prose) if is_summary else (self._numbers, None)
        quantities, line = [column.quantity for column in table.columns], 0
        for line, row in enumerate(rows, 1):
            if is_summary:
                # Not every program makes room for wrapped text by itself.
                lines = max(len(wrap(str(cell), _WIDEST - 4)) for cell in row)
                sheet.set_row(line, min(15 * lines + 1, 400))
            for position, cell in enumerate(row):
                if isinstance(cell, str):
                    self._text(sheet, line, position, cell, prose)
                elif cell is not None:
                    style = styles[_pattern(cell, quantities[position])]
                    sheet.write_number(line, position, cell, style)
        if not is_summary:
            sheet.autofilter(0, 0, line, len(quantities) - 1)

    def _text(self, sheet: Any, line: int, position: int, text: str, style: Any) -> None:
        """Write text as text: `write` would make a formula of '=1+1' and a link of an address."""
        if len(text) > _LONGEST_TEXT:
            text = text[: _LONGEST_TEXT - len(_CUT)] + _CUT
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such a string for its own markup, but escapes it in parts.
            sheet.write_rich_string(
                line, position, text[0], text[1], text[2:], *filter(None, [style])
            )
        elif text:
            sheet.write_string(line, position, text, style)


def _pattern(value: float, quantity: str) -> str:
    if quantity == "share":
        return "0.00%"
    if quantity in ("count", "number") and value == round(value):
        return "#,##0"
    return "General" if 0 < abs(value) < 1 else "#,##0.00"
