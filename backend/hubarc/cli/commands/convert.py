"""`hubarc convert` and `hubarc template`: from a planner's files to an instance document."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubarc.cli.grouping import command
from hubarc.cli.output import Document, check_writable, write_json
from hubarc.cli.reading import Inputs
from hubarc.cli.terminal import notice
from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.reading.report import Report, TableReport


@command
def convert(
    inputs: Inputs,
    output: Document = None,
    name: Annotated[str | None, typer.Option(help="The instance's name.")] = None,
    write_places: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the places as a locations file, even if some are missing."
        ),
    ] = None,
) -> None:
    """Read flows, locations and distances, and write them as one instance document."""
    from hubarc.formatting import counted
    from hubarc.problem import to_document
    from hubarc.reading.report import amount

    check_writable(output, inputs.files)
    check_writable(write_places, inputs.files)
    reading = inputs.understand(name, lambda report: _write_places(report, write_places))
    report = reading.report
    for table in report.tables:
        notice(f"{table.name}: {_described(table)}")
    for scenario in (each for each in report.scenarios if each.conditions):
        notice(f"Scenario {scenario.name!r}: {scenario.conditions}")
    figures = [counted(report.node_count or 0, "node")]
    if report.scenarios:
        figures.append(counted(len(report.scenarios), "scenario"))
    if report.vehicles:
        figures.append(counted(len(report.vehicles), "type of vehicle", "types of vehicle"))
    ends = {"low": report.total_low, "high": report.total_high}
    told = ", ".join(f"{end} {amount(total)}" for end, total in ends.items() if total is not None)
    total = amount(report.total_flow or 0) + (f" ({told})" if told else "")
    notice(f"Read {', '.join(figures)}, total flow {total}.")
    write_json(to_document(reading.require()), output)


@command
def template(
    output: Annotated[Path, typer.Option("--output", "-o", help="Where to write it.")] = Path(
        "hubarc-template.xlsx"
    ),
) -> None:
    """Write a filled-in Excel workbook to overwrite with your own data."""
    from hubarc.reading.template import template_workbook

    try:
        # An earlier copy may hold the planner's data by now.
        with output.open("xb") as file:
            file.write(template_workbook())
    except OSError as error:
        raise InputError(f"{output} cannot be written: {error.strerror}.") from None
    notice(f"Wrote {output}.")


def _write_places(report: "Report", path: Path | None) -> None:
    from hubarc.reports.formats.locations import locations_csv
    from hubarc.reports.writing import replacing

    if path and report.places:
        with replacing(path) as draft:
            draft.write_bytes(locations_csv(report.places))
        notice(f"Wrote {path}.")
    elif path and not report.error:
        raise InputError(
            "No places were read from tables with names, or with latitudes and longitudes. "
            "Leave out --write-places."
        )


def _described(table: "TableReport") -> str:
    from hubarc.reading.report import listed

    if table.role is None:
        return "an instance document" if table.format == "document" else table.format.upper()
    if table.role == "ignore":
        return "ignored"
    details = [f"{field} {listed(names, 3)}" for field, names in table.columns.items()]
    if table.rows:
        details = [f"{table.layout}".replace("-", " "), f"rows are {table.rows}"]
    return f"{table.role} ({'; '.join(details)})" if details else table.role
