"""FILE... and the reader's options. A `@command` takes them as `inputs: Inputs`."""

import os
import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hubarc.cli.terminal import notice
from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.problem import Instance
    from hubarc.reading.reader import Reading
    from hubarc.reading.report import Remedy, Report

Repeated = list[str] | None
_PURPOSES = {"bad_rows": "leave such rows out", "count_rows": "count the rows"}
_TABLE_OPTIONS = (
    "role",
    "layout",
    "decimal",
    "rows",
    "encoding",
    "delimiter",
    "header_row",
    "totals",
    "triangle",
    "missing_flows",
    "bad_rows",
    "date_order",
    "time_unit",
)


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Reading files")


@dataclass(frozen=True)
class Inputs:
    """The files and reading options as typed. TABLE is a file, a sheet or `file:sheet`."""

    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE",
            help="Flows, locations and distances, in any order: CSV, TSV, xlsx, xls, ods, "
            "an instance document, or AP or CAB text.",
        ),
    ]
    flow_tables: Annotated[
        Repeated,
        _option("--flows", "TABLE", "The file or sheet with the flows. Repeat it for scenarios."),
    ] = None
    role: Annotated[
        Repeated,
        _option(
            "--role",
            "TABLE=ROLE",
            "flows, nominal, locations, distances, hours, setup-costs, handling-costs, capacities, "
            "probabilities, scenarios, vehicles or ignore.",
        ),
    ] = None
    column: Annotated[
        Repeated,
        _option(
            "--column",
            "FIELD=COLUMN",
            "Such as volume=Pallets, or scenario= for none. TABLE:FIELD=COLUMN for one table.",
        ),
    ] = None
    decimal: Annotated[
        Repeated,
        _option(
            "--decimal",
            "MARK",
            "point or comma. This and the next eleven take TABLE=VALUE for one table.",
        ),
    ] = None
    rows: Annotated[
        Repeated, _option("--rows", "WHAT", "A matrix's rows are origins or destinations.")
    ] = None
    layout: Annotated[
        Repeated, _option("--layout", "LAYOUT", "list, matrix or unlabelled-matrix.")
    ] = None
    encoding: Annotated[
        Repeated, _option("--encoding", "NAME", "Of text files, such as cp1250.")
    ] = None
    delimiter: Annotated[
        Repeated, _option("--delimiter", "NAME", "comma, semicolon, tab, pipe or space.")
    ] = None
    header_row: Annotated[
        Repeated, _option("--header-row", "ROW", "The row of a list's headings; 0 for none.")
    ] = None
    totals: Annotated[
        Repeated, _option("--totals", "HOW", "skip what is named like a total, or keep it.")
    ] = None
    triangle: Annotated[
        Repeated, _option("--triangle", "HOW", "keep or mirror flows that fill one triangle.")
    ] = None
    missing_flows: Annotated[
        Repeated, _option("--missing-flows", "HOW", "refuse flows such as NA, or read as zero.")
    ] = None
    bad_rows: Annotated[
        Repeated, _option("--bad-rows", "HOW", "refuse rows that cannot be read, or skip them.")
    ] = None
    date_order: Annotated[
        Repeated, _option("--date-order", "ORDER", "day-first, month-first or year-first.")
    ] = None
    time_unit: Annotated[
        Repeated, _option("--time-unit", "UNIT", "Of travel times: hours, minutes, seconds, days.")
    ] = None
    flow_range: Annotated[
        bool,
        _option("--flow-range", "", "Read three columns or tables as low, likely and high flows."),
    ] = False
    percent_below: Annotated[
        float | None,
        _option("--percent-below", "PERCENT", "Make low flows this far below the nominal ones."),
    ] = None
    percent_above: Annotated[
        float | None,
        _option("--percent-above", "PERCENT", "Make high flows this far above the nominal ones."),
    ] = None
    scenarios_by: Annotated[
        str | None,
        _option(
            "--scenarios-by", "PERIOD", "A scenario for each day, week, month, quarter or year."
        ),
    ] = None
    incomplete_periods: Annotated[
        str | None,
        _option("--incomplete-periods", "HOW", "keep or drop a first or last one that lacks days."),
    ] = None
    span: Annotated[
        str | None,
        _option("--span", "SPAN", "What the flows cover: a period such as year, or some days."),
    ] = None
    count_rows: Annotated[
        bool, _option("--count-rows", "", "Count each row of a list as one unit of flow.")
    ] = False
    missing_distances: Annotated[
        str | None,
        _option("--missing-distances", "HOW", "refuse gaps, or fill by paths or coordinates."),
    ] = None
    unplaced: Annotated[
        str | None,
        _option("--unplaced", "HOW", "refuse, drop or centre places without coordinates."),
    ] = None
    probability: Annotated[
        Repeated, _option("--probability", "SCENARIO=P", "Repeat it for every scenario.")
    ] = None
    zones: Annotated[
        int | None, _option("--zones", "N", "Merge nearby places into this many zones.")
    ] = None
    units: Annotated[
        Repeated,
        _option("--units", "KIND=WORD", "Such as flow=pallets, distance=km or currency=€."),
    ] = None
    look_up: Annotated[
        str | None,
        _option("--look-up", "WHEN", "Look up the gaps in the coordinates by name, or never."),
    ] = None
    country: Annotated[
        Repeated, _option("--country", "COUNTRY", "Where named places are. Repeat it for several.")
    ] = None
    places_are: Annotated[
        str | None,
        _option("--places-are", "KIND", "towns, airports, postcodes, states or countries."),
    ] = None
    position: Annotated[
        Repeated, _option("--position", "PLACE=LAT,LON", "Put a place here. It can be repeated.")
    ] = None
    coordinates: Annotated[
        str | None,
        _option("--coordinates", "WHAT", "degrees, swapped, plane, or west or south unsigned."),
    ] = None
    same_spot: Annotated[
        str | None, _option("--same-spot", "HOW", "merge places at one spot, or keep them apart.")
    ] = None
    road_factor: Annotated[
        float | None, _option("--road-factor", "F", "Scale straight lines, such as by 1.25.")
    ] = None
    router: Annotated[
        str | None,
        _option("--router", "URL", "An OSRM server for roads. By default, HUBARC_ROUTER_URL."),
    ] = None
    roads: Annotated[
        str | None, _option("--roads", "HOW", "Ask the router, or use straight lines.")
    ] = None

    def read(self) -> "Instance":
        """Read the files, and print the notices to stderr."""
        return self.understand().require()

    def understand(
        self, name: str | None = None, seen: "Callable[[Report], None] | None" = None
    ) -> "Reading":
        """Do as `read`, but return the report too. `seen` gets it even if it has an error."""
        from hubarc.reading.options import parse_options
        from hubarc.reading.reader import understand
        from hubarc.reading.sources import load

        options = parse_options(self._options() | {"name": name})
        router = self.router or os.environ.get("HUBARC_ROUTER_URL")
        reading = understand(load(self.files), options, router=router)
        for each in reading.report.notices:
            cure = f" To change that: {_flags(each.remedy)}." if each.remedy else ""
            notice(f"{each.level.capitalize()}: {each.message}{cure}")
        if seen:
            seen(reading.report)
        if (error := reading.report.error) is not None:
            cure = f" To settle it: {_flags(error.remedy)}." if error.remedy else ""
            if other := error.other_remedy:
                cure = f" To {_PURPOSES[other.option]}: {_flags(other)}.{cure}"
            raise InputError(error.message + cure)
        return reading

    def _options(self) -> dict[str, Any]:
        options: dict[str, Any] = {
            "tables": {},
            "flows": self.flow_tables or [],
            "count_rows": self.count_rows or None,
            "missing_distances": self.missing_distances,
            "unplaced": self.unplaced,
            "zones": self.zones,
            "flow_range": self.flow_range or None,
            "percent_below": self.percent_below,
            "percent_above": self.percent_above,
            "scenarios_by": self.scenarios_by,
            "incomplete_periods": self.incomplete_periods,
            "span": self.span,
            "look_up": self.look_up,
            "country": self.country or [],
            "places_are": self.places_are,
            "positions": {
                place: point.split(",")
                for place, point in _assignments(
                    "--position", "PLACE=LAT,LON", self.position
                ).items()
            },
            "coordinates": self.coordinates,
            "same_spot": self.same_spot,
            "road_factor": self.road_factor,
            "roads": self.roads or ("router" if self.router else None),
            "probabilities": _assignments("--probability", "SCENARIO=P", self.probability),
            "units": _assignments("--units", "KIND=WORD", self.units),
        }

        def scope(table: str | None) -> Any:
            return options["tables"].setdefault(table, {}) if table else options

        for option in _TABLE_OPTIONS:
            for text in getattr(self, option) or []:
                table, _, value = text.rpartition("=")
                scope(table)[option] = value
        for text in self.column or []:
            if not (match := re.fullmatch(r"(?:(.+?):)??([\w-]+)=(.*)", text, re.DOTALL)):
                raise InputError(f"--column {text!r} must have the form FIELD=COLUMN.")
            columns = scope(match[1]).setdefault("columns", {})
            chosen = columns.setdefault(match[2].replace("-", "_"), [])
            chosen.extend([match[3]] if match[3] else [])
        return options


def _assignments(flag: str, form: str, texts: Repeated) -> dict[str, str]:
    pairs = [text.rpartition("=") for text in texts or []]
    for name, _, value in pairs:
        if not name:
            raise InputError(f"{flag} {value!r} must have the form {form}.")
    return {name: value for name, _, value in pairs}


def _flags(remedy: "Remedy") -> str:
    """Spell a remedy as it would be typed."""
    option, _, field = remedy.option.partition(".")
    if option in ("count_rows", "flow_range"):
        return f"--{option.replace('_', '-')}"
    if option == "positions":
        return "--position PLACE=LAT,LON"
    if option == "probabilities":
        return "--probability SCENARIO=P"
    flag, prefix = f"--{option.replace('_', '-')}", f"{remedy.table}=" if remedy.table else ""
    if field:
        flag, prefix = "--column", f"{remedy.table}:{field}="
    if 0 < len(remedy.choices) <= 3:
        return " or ".join(f"{flag} {shlex.quote(prefix + each)}" for each in remedy.choices)
    word = {"columns": "COLUMN", "flows": "TABLE", "zones": "N"}.get(option, option.upper())
    among = f" ({', '.join(remedy.choices)})" if remedy.choices and not field else ""
    return f"{flag} {shlex.quote(prefix + word)}{among}"
