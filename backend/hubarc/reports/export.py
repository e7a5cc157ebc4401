"""Writes a run in any of the export formats."""

import json
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Literal, get_args

from hubarc.errors import InputError
from hubarc.formatting import listed
from hubarc.problem import Instance
from hubarc.reports.case.tables import SHEETS
from hubarc.reports.formats.csv_file import csv_chunks
from hubarc.reports.formats.geojson import check_geographic, collected, feature_collection
from hubarc.reports.formats.report import report_html
from hubarc.reports.formats.workbook import write_workbook
from hubarc.reports.record import Record
from hubarc.reports.writing import replacing
from hubarc.studies.kinds import ALL_KINDS

Format = Literal["xlsx", "csv", "geojson", "html"]

FORMATS: tuple[Format, ...] = get_args(Format)


def formats_for(kind: str, instance: Instance) -> list[Format]:
    """Return the formats that a run of this kind can be exported in."""
    has_map = instance.coordinates == "geographic" and ALL_KINDS[kind].has_networks
    return [each for each in FORMATS if has_map or each != "geojson"]


def check_export(path: Path | str, instance: Instance, kind: str = "solve") -> Format:
    """Return the format that a file's name asks for, or say why the run cannot have it."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        endings = ", ".join(f".{each}" for each in FORMATS)
        raise InputError(f"{path} names no export format. End it in one of: {endings}.")
    if suffix not in formats_for(kind, instance):
        check_geographic(instance)
        title = ALL_KINDS[kind].title.lower()
        raise InputError(f"A {title} has no network to write to {path}. Export Excel or CSV.")
    return suffix


def check_case(format: str, table: str | None, given: str) -> None:
    """Refuse what was `given` for the case, if the file would not hold the case."""
    if format not in ("html", "xlsx") and not (format == "csv" and table in ("summary", *SHEETS)):
        raise InputError(
            f"This file does not hold the case, so it has no use for {given}. Export the report, "
            "the workbook or the table 'case', or leave that out."
        )


def export_chunks(
    record: Record, format: Format, *, table: str | None = None, strategy: int | None = None
) -> Iterator[bytes]:
    """Return a file's contents. Any `InputError` is raised now, not while they are read.

    `table` chooses a CSV file's table, and `strategy` one of a study's networks.
    """
    if given := record.one_off.model_dump(exclude_none=True):
        check_case(format, table, listed(list(given)))
    if format == "csv":
        return csv_chunks(record, table, strategy)
    if format == "xlsx":
        workbook = BytesIO()
        write_workbook(record, workbook, strategy)
        return iter([workbook.getvalue()])
    if format == "html":
        return iter([report_html(record, strategy).encode()])
    check_geographic(record.instance)
    own = record.view.features() if strategy is None else None
    features = (
        collected(record.instance, own) if own else feature_collection(record.answer(strategy))
    )
    return iter([json.dumps(features, ensure_ascii=False, allow_nan=False).encode()])


def export(
    path: Path | str, record: Record, *, table: str | None = None, strategy: int | None = None
) -> None:
    """Write a run to a file, in the format that its name ends in."""
    format = check_export(path, record.instance, record.kind)
    if strategy is None and record.baseline and format == "xlsx":
        # The routes are then those of the network that the case is for.
        strategy = record.view.recommended()
    chunks = export_chunks(record, format, table=table, strategy=strategy)
    with replacing(Path(path)) as draft, draft.open("wb") as file:
        file.writelines(chunks)
