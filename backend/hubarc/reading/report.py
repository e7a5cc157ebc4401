"""What the reader understood, what it wants the planner to know, and why it stopped."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from hubarc.errors import InputError
from hubarc.problem import StraightLines, Vehicle
from hubarc.problem.arrays import Ints
from hubarc.reading.options import (
    ColumnField,
    DateOrder,
    DecimalMark,
    Delimiter,
    Layout,
    Orientation,
    Period,
    Role,
)


@dataclass(frozen=True)
class Remedy:
    """The option that settles a doubt, so that each front end can offer it in its own way.

    `option` is a field of `TableOptions` where `table` is given, and else of `ReadOptions`.
    A column's is written `columns.volume`. `choices` is empty where the value is free.
    """

    option: str
    table: str | None = None
    choices: tuple[str, ...] = ()

    def __str__(self) -> str:
        scope = f" of the table {self.table!r}" if self.table else ""
        choices = f" to one of {listed(self.choices, 12)}" if self.choices else ""
        return f"the option {self.option!r}{scope}{choices}"


@dataclass(frozen=True)
class Notice:
    """Something that was decided or found. A warning could change the answer if it is wrong."""

    code: str
    message: str
    level: Literal["note", "warning"] = "note"
    table: str | None = None
    remedy: Remedy | None = None


@dataclass(frozen=True)
class Failure:
    """Why there is no instance. The message names the table, row and column too."""

    message: str
    table: str | None = None
    row: int | None = None
    column: int | None = None
    remedy: Remedy | None = None
    other_remedy: Remedy | None = None


class ReadError(InputError):
    """A file that cannot be read, or not without an answer from the planner."""

    def __init__(self, failure: Failure) -> None:
        super().__init__(failure)
        self.failure = failure
        self.cause = failure.message
        """The message without the place that it is about."""
        self.bad_rows: Ints | None = None
        """The rows of a table's grid that have this fault, where leaving them out cures it."""

    def __str__(self) -> str:
        failure = self.failure
        remedies = ", or ".join(
            str(each) for each in (failure.remedy, failure.other_remedy) if each
        )
        return failure.message + (f" To settle it, set {remedies}." if remedies else "")


@dataclass
class TableReport:
    """How one text file or sheet was read. `name` is its key in the option `tables`."""

    name: str
    file: str
    sheet: str | None = None
    format: str = "text"
    role: Role | None = None
    """None for a table that was not understood, and for a file that holds a whole instance."""
    layout: Layout | None = None
    headings: list[str] = field(default_factory=list)
    """The columns of a list, which are the choices for each of `fields`."""
    fields: list[ColumnField] = field(default_factory=list)
    columns: dict[ColumnField, list[str]] = field(default_factory=dict)
    header_row: int | None = None
    decimal: DecimalMark | None = None
    rows: Orientation | None = None
    encoding: str | None = None
    delimiter: Delimiter | None = None
    row_count: int = 0
    place_count: int | None = None
    total: float | None = None
    scenarios: list[str] = field(default_factory=list)
    sample: list[list[str]] = field(default_factory=list)
    """The top left corner, as text."""
    corner: str | None = None
    """The first cell, such as A6, of one of several tables on a sheet."""
    on_its_side: bool = False
    """Whether the headings run down a column."""
    date_order: DateOrder | None = None
    units: dict[str, str] = field(default_factory=dict)
    """The unit of `flow`, `distance` or `time` that the cells name, or are converted to."""
    skipped_count: int = 0
    skipped_flow: float | None = None
    skipped_rows: list[int] = field(default_factory=list)
    """The numbers of the first 10,000 bad rows that were left out."""


@dataclass(frozen=True)
class Dated:
    """The first and the last date of the flows, and how many scenarios each period would make."""

    first: str = ""
    last: str = ""
    periods: dict[Period, int] = field(default_factory=dict)
    scenarios_by: Period | None = None


@dataclass(frozen=True)
class ScenarioReport:
    """One scenario, with its total flow including self-flows."""

    name: str
    probability: float
    total_flow: float
    conditions: str = ""
    """What it changes beside the flows, in words."""


@dataclass(frozen=True)
class Point:
    """A node on the preview map. `x` is the longitude where coordinates are geographic."""

    id: str
    name: str
    x: float
    y: float
    flow: float
    candidate: bool


@dataclass(frozen=True)
class Spot:
    """Somewhere that a place could be."""

    label: str
    lat: float
    lon: float


@dataclass
class PlaceReport:
    """Where a place is and how that is known, before any zones are formed."""

    id: str
    name: str
    status: Literal["given", "found", "corrected", "doubtful", "missing"]
    flow: float
    lat: float | None = None
    lon: float | None = None
    match: str = ""
    """What its name was found as."""
    doubt: str = ""
    alternatives: list[Spot] = field(default_factory=list)
    other_ids: list[str] = field(default_factory=list)
    """Other names in the files that are read as this place."""
    doubted_ids: list[str] = field(default_factory=list)
    """Of a place with several names, those that the doubt is about."""
    facts: dict[str, str | float | bool] = field(default_factory=dict)
    """What else the files say of it, such as its `setup_cost`."""

    @property
    def rank(self) -> tuple[bool, float]:
        """Sorts the missing and doubtful first, and then by flow."""
        return self.status not in ("missing", "doubtful"), -self.flow


@dataclass
class Report:
    """All that was understood. After an `error` it holds what had been understood by then."""

    tables: list[TableReport] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    error: Failure | None = None
    name: str = ""
    node_count: int | None = None
    total_flow: float | None = None
    """Of the nominal flows, or else of the scenarios' mean. It includes `self_flow`."""
    self_flow: float | None = None
    total_low: float | None = None
    total_high: float | None = None
    scenarios: list[ScenarioReport] = field(default_factory=list)
    coordinates: Literal["geographic", "planar", "none"] | None = None
    distances: Literal["given", "great-circle", "straight-line", "road"] | None = None
    can_route: bool = False
    """Whether a router is set, and could give these places' distances."""
    points: list[Point] = field(default_factory=list)
    places: list[PlaceReport] = field(default_factory=list)
    """The missing and doubtful first, by flow. Empty where positions are not on the globe."""
    straight_lines: StraightLines = field(default_factory=StraightLines)
    dates: Dated | None = None
    span_days: float | None = None
    vehicles: list[Vehicle] = field(default_factory=list)
    suggested_zones: int | None = None
    """A count of zones that would solve faster and move the flow little."""


def refusal(message: str, remedy: Remedy | None = None, table: str | None = None) -> ReadError:
    """Return an error about the files as a whole, or about a whole table."""
    return ReadError(Failure(f"{table}: {message}" if table else message, table, remedy=remedy))


def quoted(text: str) -> str:
    """Quote a planner's text for a message, with control characters escaped."""
    return repr(text if len(text) <= 60 else f"{text[:60]}…")


def listed(names: Iterable[str], most: int = 5) -> str:
    """Quote the first few names, and count the rest."""
    every = list(names)
    shown = ", ".join(quoted(name) for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def amount(value: float) -> str:
    """Write a total with thousands separators, and with decimals only where it is small."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"
