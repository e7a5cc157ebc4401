"""Opens each file as its tables, and gives each table its options."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice

from hubarc.errors import did_you_mean
from hubarc.problem import Instance
from hubarc.reading.documents import is_document, read_document
from hubarc.reading.layouts.headers import find_header
from hubarc.reading.layouts.scenario_words import names_scenarios
from hubarc.reading.layouts.sheets import lies_on_its_side, parts_of
from hubarc.reading.layouts.vehicles import VehicleTable, find_vehicles
from hubarc.reading.layouts.vocabulary import subject
from hubarc.reading.options import ReadOptions, TableOptions
from hubarc.reading.report import (
    Notice,
    ReadError,
    Remedy,
    Report,
    TableReport,
    listed,
    quoted,
    refusal,
)
from hubarc.reading.sources import Source, printable
from hubarc.reading.tables import delimited
from hubarc.reading.tables.decoding import decode
from hubarc.reading.tables.grid import Grid, build_grid
from hubarc.reading.tables.table import Table, letters, stem
from hubarc.reading.tables.workbooks import is_workbook, open_workbook

_SAMPLE_ROWS, _SAMPLE_COLUMNS = 6, 8
_HEAD_ROWS = 6000
_NEEDED = ("setup-costs", "probabilities", "scenarios")
_PAIRS = (None, "flows", "nominal", "distances", "hours")


@dataclass
class Intake:
    """The tables in the order given. A file that fails does not keep the rest from the report."""

    options: ReadOptions
    report: Report
    onto: Instance | None = None
    tables: list[Table] = field(default_factory=list)
    documents: dict[Table, Instance] = field(default_factory=dict)
    vehicles: dict[Table, VehicleTable] = field(default_factory=dict)
    errors: list[ReadError] = field(default_factory=list)

    def attempt(self, step: Callable[[], object], table: Table | None = None) -> None:
        """Take a step, and keep its error for later."""
        try:
            step()
        except ReadError as error:
            if table is None or not self._is_bystander(table):
                self.errors.append(error)
                return
            table.entry.role = "ignore"
            self.report.notices = [each for each in self.report.notices if each.table != table.name]
            message = "This is not among the chosen flows and cannot be read, so it is left out."
            remedy = table.remedy("role", "locations", "distances")
            table.notice("not-chosen", message, remedy, "warning")

    def _is_bystander(self, table: Table) -> bool:
        """Once the flows are named, a table that shows no other use must not stop the reading."""
        entry = table.entry
        if not self.options.flows or self.is_chosen(entry) or table.options.role:
            return False
        has_facts = entry.columns.keys() & {"lat", "x", "setup_cost", "candidate", "probability"}
        is_distances = subject(table.title) == "distances" or (
            "distance" in entry.columns and "volume" not in entry.columns
        )
        return not (has_facts or is_distances or entry.role in _NEEDED)

    def open(self, sources: list[Source]) -> None:
        """Read every file's cells."""
        for source in sources:
            if is_workbook(source):
                self.attempt(partial(self._open_workbook, source))
            else:
                self.attempt(partial(self._open_text, source, alone=len(sources) == 1))
        for table in self.tables:
            if table not in self.documents and (found := find_vehicles(table)):
                self.vehicles[table] = found
        entries = self.report.tables
        for key in (*self.options.tables, *self.options.flows):
            if not self.errors and not any(_fit(key, entry) for entry in entries):
                names = [entry.name for entry in entries]
                hint = did_you_mean(key, [entry.sheet or entry.name for entry in entries])
                raise refusal(
                    f"An option names the table {quoted(key)}, but the tables are "
                    f"{listed(names, 20)}.{hint}"
                )

    def is_chosen(self, entry: TableReport) -> bool:
        """Whether the option `flows` names the table or its workbook."""
        return any(_fit(key, entry) for key in self.options.flows)

    @staticmethod
    def is_called(key: str, table: Table) -> bool:
        """Whether a name, written as in an option, is this very table's."""
        return _fit(key, table.entry) > 1

    def _is_passed_over(self, entry: TableReport) -> bool:
        """Whether a sheet is named like flows, and others were chosen."""
        is_other = bool(self.options.flows) and not self.is_chosen(entry)
        return is_other and subject(entry.sheet or "") == "flows"

    def _open_text(self, source: Source, *, alone: bool) -> None:
        entry = TableReport(source.name, source.name)
        options = self._enter(entry)
        if options.role == "ignore":
            return
        decoded = decode(source, options.encoding, self.report)
        text, entry.encoding = decoded.start, decoded.encoding
        if not text.strip():
            raise refusal("The file is empty. Export it again.", table=source.name)
        if text.lstrip()[:200].casefold().startswith(("<?xml", "<html", "<!doctype", "%pdf")):
            raise refusal(
                "This is a web page, XML or PDF. Open it in a spreadsheet program, and save it "
                "as xlsx or CSV.",
                table=source.name,
            )
        if is_document(source.name, text):
            entry.format = "document"
            instance = read_document(
                source.name, "".join(decoded.stretches()), self.onto, alone=alone
            )
            entry.place_count = len(instance)
            self.documents[self._add(entry, options, build_grid(source.name, []))] = instance
            return
        batches, entry.delimiter = delimited.split(source.name, decoded, options.delimiter)
        rows = chain.from_iterable(batches())
        head = _head(rows)
        if len(head) == _HEAD_ROWS and options.role in _PAIRS and options.layout in (None, "list"):
            table = Table(build_grid(source.name, head), options, entry, self.report)
            if table.grid.height > _HEAD_ROWS / 4 and find_header(table).subject == "pairs":
                self._add(entry, options, table.grid).whole = batches
                return
        if not (grid := build_grid(source.name, chain(head, rows))).height:
            raise refusal("Every cell is empty. Export the file again.", table=source.name)
        self._add_all(entry, options, grid)

    def _open_workbook(self, source: Source) -> None:
        whole = TableReport(source.name, source.name, format="workbook")
        options = self._enter(whole)
        if options.role == "ignore" and not any(":" in key for key in self.options.tables):
            return
        kind, sheets = open_workbook(source)
        self.report.tables.pop()
        first = len(self.tables)
        for sheet in sheets:
            name = printable(sheet.name)
            entry = TableReport(f"{source.name}:{name}", source.name, name, kind)
            options = self._enter(entry)
            if sheet.hidden and options.role is None:
                entry.role = "ignore"
                message = f"{source.name}: The hidden sheet {quoted(name)} is left out."
                remedy = Remedy("role", entry.name, ("flows", "locations", "distances"))
                self.report.notices.append(Notice("hidden", message, "note", entry.name, remedy))
            elif options.role != "ignore":
                self.attempt(partial(self._open_sheet, entry, options, sheet.read))
        for table in self.tables[first:]:
            table.only_sheet = len(self.tables) == first + 1 and not table.entry.corner
        if not self.errors and not any(each.file == source.name for each in self.report.tables):
            raise refusal("Every sheet is empty. Export the file again.", table=source.name)

    def _open_sheet(
        self, entry: TableReport, options: TableOptions, read: Callable[[str], Grid]
    ) -> None:
        table = Table(read(entry.name), options, entry, self.report)
        is_passed_over = options.role is None and self._is_passed_over(entry)
        if not table.grid.height:
            self.report.tables.pop()
        elif is_passed_over and find_header(table).subject != "scenarios":
            entry.role = "ignore"
        else:
            self._add_all(entry, options, table.grid)

    def _enter(self, entry: TableReport) -> TableOptions:
        """Put a table in the report, and return its options: the closer key has the last word."""
        self.report.tables.append(entry)
        keys = [key for key in self.options.tables if _fit(key, entry)]
        merged = self.options.model_dump(include=set(TableOptions.model_fields))
        if any(_fit(key, entry) > 1 for key in self.options.flows):
            merged["role"] = "flows"
        elif self._is_passed_over(entry) and not names_scenarios(entry.sheet or ""):
            merged["role"] = "ignore"
        for key in sorted(keys, key=lambda key: _fit(key, entry)):
            own = self.options.tables[key].model_dump(exclude_none=True)
            merged |= own | {"columns": merged["columns"] | own["columns"]}
        options = TableOptions(**merged)
        entry.role = options.role
        return options

    def _add_all(self, entry: TableReport, options: TableOptions, grid: Grid) -> None:
        """Add each table of a sheet. One whose role or layout the planner gives is one table."""
        tables = [whole := self._add(entry, options, grid)]
        if options.layout or options.header_row is not None:
            return
        is_given = any(
            own.role and _fit(key, entry) > 1 for key, own in self.options.tables.items()
        )
        if parts := [] if is_given else parts_of(whole):
            del self.tables[-1], self.report.tables[-1], tables[-1]
            for part, caption in parts:
                corner = f"{letters(int(part.column_numbers[0]))}{part.row_numbers[0]}"
                own = replace(entry, name=f"{entry.name}:{corner}", corner=corner)
                own.columns, own.units = {}, {}
                if (own_options := self._enter(own)).role != "ignore":
                    tables.append(self._add(own, own_options, part))
                    tables[-1].caption, tables[-1].only_sheet = caption, False
        for table in tables:
            if lies_on_its_side(table):
                table.grid, table.entry.on_its_side = table.grid.turned(), True
                table.notice("on-its-side", "The headings run down the side, and are read so.")

    def _add(self, entry: TableReport, options: TableOptions, grid: Grid) -> Table:
        entry.row_count = grid.height
        corner = grid.codes[:_SAMPLE_ROWS, :_SAMPLE_COLUMNS]
        entry.sample = [[text[:60] for text in grid.spelled(row)] for row in corner]
        table = Table(grid, options, entry, self.report, self.options)
        table.unmet_columns = set(self.options.columns) - {
            column
            for key, own in self.options.tables.items()
            if _fit(key, entry)
            for column in own.columns
        }
        self.tables.append(table)
        return table


def _head(rows: Iterator[list[str]]) -> list[list[str]]:
    """Take the first rows, by which a long list's columns are chosen. A wide table is none."""
    head = list(islice(rows, 50))
    is_wide = max(map(len, head), default=0) > 200
    return head if is_wide else head + list(islice(rows, _HEAD_ROWS - len(head)))


def _fit(key: str, entry: TableReport) -> int:
    """Return 0 where a key misses a table, 1 where it names its workbook, and 2 or 3 for itself."""
    if key == entry.name:
        return 3
    path, _, sheet = key.casefold().replace("\\", "/").rpartition(":")
    file = entry.file.casefold()

    def is_file(text: str) -> bool:
        # On the command line a file goes by its path, and in the report by its bare name.
        return text in (file, stem(file)) or text.endswith(f"/{file}")

    if entry.corner and sheet == entry.corner.casefold():
        return 2 * (_fit(path, replace(entry, corner=None)) > 1)
    if entry.sheet is not None and sheet == entry.sheet.casefold() and (not path or is_file(path)):
        return 1 if entry.corner else 2
    if is_file(f"{path}:{sheet}" if path else sheet):
        return 2 if entry.format in ("text", "document") and not entry.corner else 1
    return 0
