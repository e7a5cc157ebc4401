"""Works out each table's layout from its content, and has it read.

Locations go first and unlabelled tables last: known places tell labels from values, and give
the order that an unlabelled table relies on.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hubarc.reading.documents import add_nodes, take_apart
from hubarc.reading.intake import Intake
from hubarc.reading.layouts import unlabelled
from hubarc.reading.layouts.benchmarks import benchmark_format, read_benchmark
from hubarc.reading.layouts.end_columns import guess_ends, guess_source
from hubarc.reading.layouts.frames import Frame, assume_frame, find_frame, is_all_places
from hubarc.reading.layouts.headers import Header, find_header
from hubarc.reading.layouts.lists import read_list
from hubarc.reading.layouts.location_facts import FACT_ROLES
from hubarc.reading.layouts.location_keys import Naming, guess_locations, is_lookup, namings_in
from hubarc.reading.layouts.locations import read_locations
from hubarc.reading.layouts.matrices import read_matrix
from hubarc.reading.layouts.probabilities import (
    Probability,
    looks_like_probabilities,
    read_probabilities,
)
from hubarc.reading.layouts.scenario_table import ScenarioRow, read_scenarios, warn_of_unused
from hubarc.reading.layouts.vocabulary import interpret, subject
from hubarc.reading.pairs import Pairs
from hubarc.reading.places import Places
from hubarc.reading.report import Remedy, TableReport, listed, refusal
from hubarc.reading.tables.grid import build_grid
from hubarc.reading.tables.spelling import Kind
from hubarc.reading.tables.table import Table

_ROLES = (
    "flows", "locations", "distances", "hours", "setup-costs", "probabilities", "scenarios",
    "vehicles", "ignore",
)  # fmt: skip


@dataclass
class Parts:
    """All that the tables say."""

    places: Places = field(default_factory=Places)
    pairs: list[Pairs] = field(default_factory=list)
    probabilities: list[Probability] = field(default_factory=list)
    scenarios: list[ScenarioRow] = field(default_factory=list)


def recognise(intake: Intake) -> Parts:
    """Read every table. Errors are left in the intake."""
    recogniser = _Recogniser(intake)
    recogniser.read_all()
    recogniser.parts.pairs.sort(key=lambda pairs: intake.tables.index(pairs.table))
    _check_columns(intake)
    return recogniser.parts


def _check_columns(intake: Intake) -> None:
    """A column that was named for all tables must be in one of them."""
    for column, names in intake.options.columns.items():
        if names and all(column in table.unmet_columns for table in intake.tables):
            headings = [each for entry in intake.report.tables for each in entry.headings]
            known = f" The columns are {listed(dict.fromkeys(headings), 40)}." if headings else ""
            error = refusal(f"No table has a column {listed(names)} for its {column}.{known}")
            # The slip is the likely cause of any question about columns.
            remedy = intake.errors[0].failure.remedy if intake.errors else None
            is_cause = remedy is not None and remedy.option.startswith("columns")
            intake.errors.insert(0 if is_cause else len(intake.errors), error)


class _Recogniser:
    def __init__(self, intake: Intake) -> None:
        self.intake, self.parts = intake, Parts()
        self.places = self.parts.places
        done = intake.documents.keys() | intake.vehicles.keys()
        self.pending = [table for table in intake.tables if table not in done]
        self.headers: dict[Table, Header] = {}
        self.blocks: list[unlabelled.Block] = []
        self.namings: list[Naming] = []
        self.of_scenarios: list[Header] = []

    def read_all(self) -> None:
        intake = self.intake
        if intake.onto is not None:
            entry = TableReport("the instance", "the instance")
            stored = Table(build_grid("", []), intake.options, entry, intake.report)
            add_nodes(stored, intake.onto, self.places)
        for table, instance in intake.documents.items():
            if intake.onto is None:
                add_nodes(table, instance, self.places)
            self.parts.pairs += take_apart(table, instance, self.places)
        steps = (self._look, self._placed, self._benchmark, self._unheaded, self._unplaced)
        # A matrix with numbers for labels may be known for one only once the others are read.
        for step in (*steps, self._matrix, self._list, self._matrix, self._rest):
            for table in list(self.pending):
                intake.attempt(partial(self._take, step, table), table)
        squares = [block for block in self.blocks if not self._is_costs(block)]
        intake.attempt(partial(unlabelled.number_places, squares, self.places))
        for block in sorted(self.blocks, key=lambda block: block.labels is None):
            if self.places.order or block.labels or not intake.errors:
                intake.attempt(partial(self._read_block, block), block.table)
        for header in self.of_scenarios:
            intake.attempt(partial(self._read_scenarios, header), header.table)

    def _take(self, step: Callable[[Table], bool], table: Table) -> None:
        """A step returns whether the table is done with, which it also is after an error."""
        self.pending.remove(table)
        if not step(table):
            self.pending.append(table)

    def _look(self, table: Table) -> bool:
        if table.options.layout is None and table.entry.sheet is None:
            table.entry.format = benchmark_format(table) or table.entry.format
        self.headers[table] = header = find_header(table)
        if table.entry.format in ("ap", "cab"):
            return False
        if (table.options.role or table.options.layout or header.subject) == "scenarios":
            # Its outages wait until every place is known.
            self.of_scenarios.append(header)
            return True
        self.namings += namings_in(header)
        return False

    def _read_scenarios(self, header: Header) -> None:
        self.parts.probabilities += read_scenarios(header, self.places, self.parts.scenarios)

    def _placed(self, table: Table) -> bool:
        """Locations with coordinates set the order of the places, so they come first of all."""
        header = self.headers[table]
        placed = header.matching("lat") or header.matching("x") or table.options.columns
        return bool(placed) and self._unplaced(table)

    def _benchmark(self, table: Table) -> bool:
        if table.entry.format not in ("ap", "cab"):
            return False
        self.parts.pairs += read_benchmark(table, self.places)
        return True

    def _unheaded(self, table: Table) -> bool:
        """Where no table has headings of coordinates, the values may show which one has them."""
        header, options = self.headers[table], table.options
        if self.places.closed or header.subject not in (None, "locations") or options.layout:
            return False
        if options.role not in (None, "locations") or subject(table.title) or self._frame(table):
            return False
        is_square = table.grid.height - header.first_row == table.grid.width > 1
        if is_square and not options.role and header.is_numeric(0) and header.is_numeric(1):
            return False
        if (guessed := guess_locations(header, self.namings)) is None:
            return False
        read_locations(guessed, self.places, self.namings)
        return True

    def _unplaced(self, table: Table) -> bool:
        header, role = self.headers[table], table.options.role
        if role is None and table.options.layout is None:
            if header.subject != "locations" or self._frame(table):
                return False
        elif role != "locations" and not (role in FACT_ROLES and header.subject):
            return False
        if role is None and not table.only_sheet and self._is_unrelated(header):
            self._give_up(table, header)
        elif role is None and is_lookup(header, self.namings):
            table.entry.role = "ignore"
            message = "This repeats the places and gives them no position, so it is left out."
            table.notice("look-up-table", message, table.remedy("role", "locations"))
        elif self.intake.onto is None:
            read_locations(header, self.places, self.namings)
        else:
            table.entry.role = "ignore"
            table.notice("places-fixed", "Left out, as the instance has its places already.")
        return True

    def _matrix(self, table: Table) -> bool:
        if table.options.layout not in (None, "matrix") or not self._may_be_pairs(table):
            return False
        frame = self._frame(table)
        if frame is None and table.options.layout == "matrix":
            frame = assume_frame(table)
            if frame is None:
                raise table.error("This is too small for a matrix with labels.")
        if frame is not None:
            table.load()
            self.parts.pairs.append(read_matrix(table, frame, self.places))
        return frame is not None

    def _list(self, table: Table) -> bool:
        layout = table.options.layout
        is_list = layout == "list" or (layout is None and self.headers[table].subject == "pairs")
        if is_list and self._may_be_pairs(table):
            self.parts.pairs.append(read_list(self.headers[table], self.places))
            return True
        return False

    def _rest(self, table: Table) -> bool:
        """Try the layouts that have no telling headings or labels."""
        header, role, grid = self.headers[table], table.options.role, table.grid
        named = interpret(table.title)
        is_named = named is not None and named.field == "probability" and len(table.title) > 2
        if role == "probabilities" or (
            not role and (header.subject == "probabilities" or is_named)
        ):
            self.parts.probabilities += read_probabilities(header)
            used = {name for names in table.entry.columns.values() for name in names}
            unused = [at for at, name in enumerate(header.headings) if used and name not in used]
            warn_of_unused(header, unused)
            return True
        if not role and looks_like_probabilities(header, self.places):
            message = "This is read as probabilities, because its values add up to a whole."
            table.notice("guessed-role", message, table.remedy("role", "ignore"), "warning")
            self.parts.probabilities += read_probabilities(header)
            return True
        block = unlabelled.find_block(table, self.places)
        ends = guess_ends(header, self.places) if table.options.layout is None else None
        is_long = block is None or len(block.rows) > max(len(block.columns), 3) == 3
        if ends and is_long and grid.width > 2 and self._may_be_pairs(table):
            self.parts.pairs.append(read_list(header, self.places))
        elif block is not None and (role or table.only_sheet or self._is_plausible(block)):
            self.blocks.append(block)
        elif role in FACT_ROLES:
            read_locations(header, self.places, self.namings)
        elif (role or subject(table.title) == "flows") and (frame := self._loose_frame(table)):
            self.parts.pairs.append(read_matrix(table, frame, self.places))
        elif role or (subject(table.title) == "flows" and header.row >= 0 and grid.width > 2):
            self.parts.pairs.append(read_list(header, self.places))
        elif table.only_sheet and (deliveries := guess_source(header)):
            self.parts.pairs.append(read_list(deliveries, self.places))
        else:
            self._give_up(table, header)
        return True

    def _read_block(self, block: unlabelled.Block) -> None:
        if self._is_costs(block):
            unlabelled.read_costs(block, self.places)
        else:
            self.parts.pairs.append(unlabelled.read_block(block, self.places))

    def _frame(self, table: Table) -> Frame | None:
        """Return a matrix's frame, unless the table has the headings of a list."""
        header = self.headers[table]
        if header.subject is None or table.options.layout == "matrix":
            return find_frame(table, self.places)
        frame = find_frame(table, self.places, depth=header.row + 1)
        return frame if frame and is_all_places(table, frame, header.row, self.places) else None

    def _loose_frame(self, table: Table) -> Frame | None:
        """Accept text along the top and down the side, though the two name different places."""
        frame, grid = assume_frame(table), table.grid
        if frame is None or frame.first_column > 1 or self.headers[table].matching("volume"):
            return None
        labels = grid.codes[frame.first_row :, 0]
        is_text = grid.share(grid.codes[frame.first_row :, 1:], Kind.TEXT) > 0.2
        return None if is_text or len(np.unique(labels)) < len(labels) else frame

    def _is_unrelated(self, header: Header) -> bool:
        """A sheet of products or vehicles has ids, names and costs too, but none of our places."""
        if not self.places.closed or header.matching("lat") or header.matching("x"):
            return False
        grid = header.table.grid
        labels = grid.codes[header.first_row :, header.matching("id") + header.matching("name")]
        return not any(self.places.share(grid.spelled(column)) for column in labels.T)

    def _is_plausible(self, block: unlabelled.Block) -> bool:
        """A sheet of a few stray numbers is not a matrix that went wrong."""
        fits = block.size in (len(self.places.order), len(self.places.order) - 1)
        if block.is_vector:
            return fits and subject(block.table.title) == "other"
        is_square = len(block.rows) == len(block.columns)
        return is_square or fits or subject(block.table.title) in ("flows", "distances")

    @staticmethod
    def _may_be_pairs(table: Table) -> bool:
        return table.options.role in (None, "flows", "nominal", "distances", "hours")

    def _is_costs(self, block: unlabelled.Block) -> bool:
        """One number for each place is its set-up cost, however the lines are broken."""
        role = block.table.options.role or subject(block.table.title)
        if role == "other" and block.table.grid.filled[block.rows].sum() == len(self.places.order):
            return True
        return role in FACT_ROLES or (block.is_vector and role in (None, "other"))

    def _give_up(self, table: Table, header: Header) -> None:
        remedy = Remedy("role", table.name, _ROLES)
        table.entry.headings = header.headings[:200]
        if table.only_sheet:
            first = table.grid.spelled(table.grid.codes[max(header.row, 0)])
            raise table.error(
                "This was not recognised as flows, locations or distances. A list needs headings "
                "such as origin, destination and volume, or id, lat and lon. A matrix needs the "
                f"same places along its top and side. The table starts with {listed(first, 12)}.",
                remedy=remedy,
            )
        table.entry.role = "ignore"
        has_data = (table.grid.cell_kinds == Kind.NUMBER).any() or table.grid.width > 1
        has_data = has_data or self.places.share(table.grid.texts) > 0
        message = "This sheet was not recognised as flows, locations or distances, and is left out."
        if has_data:
            table.notice("unrecognised", message, remedy, "warning")
        else:
            table.notice("text-sheet", "This sheet holds only text, and is left out.")
