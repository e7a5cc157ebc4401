"""`hubarc convert`: a planner's files to one instance document."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubarc.cli.reading import Inputs, reads_files
from hubarc.errors import InputError

if TYPE_CHECKING:
    from hubarc.files.report import Report, TableReport


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command()(convert)


@reads_files
def convert(
    inputs: Inputs,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Where to write the document. Default: stdout."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="The instance's name.")] = None,
) -> None:
    """Read flows, locations and distances, and write them as one instance document."""
    from hubarc.problem import to_document

    if output and output.exists() and any(f.exists() and output.samefile(f) for f in inputs.files):
        raise InputError(f"{output} is one of the files to read. Write to another file.")
    reading = inputs.understand(name)
    print(_understood(reading.report), file=sys.stderr)
    document = to_document(reading.require())
    if output is None:
        print(json.dumps(document))
    else:
        _write(output, (json.dumps(document, ensure_ascii=False) + "\n").encode())


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def _understood(report: "Report") -> str:
    from hubarc.files.report import amount, counted

    figures = [counted(report.node_count or 0, "node")]
    if report.scenarios:
        figures.append(counted(len(report.scenarios), "scenario"))
    figures.append(f"total flow {amount(report.total_flow or 0)}")
    lines = [f"{table.name}: {_described(table)}" for table in report.tables]
    return "\n".join([*lines, f"Read {', '.join(figures)}."])


def _described(table: "TableReport") -> str:
    from hubarc.files.report import listed

    if table.role is None:
        return f"a whole instance ({table.format})"
    if table.role == "ignore":
        return "ignored"
    details = [f"{field} {listed(names, 3)}" for field, names in table.columns.items() if names]
    if table.rows:
        details = [f"{table.layout}".replace("-", " "), f"rows are {table.rows}"]
    return f"{table.role} ({'; '.join(details)})" if details else table.role
