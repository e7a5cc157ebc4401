"""A run as a file to download."""

import re
from dataclasses import replace
from typing import Annotated, Any
from unicodedata import normalize
from urllib.parse import quote

from fastapi import APIRouter, Depends, Query
from fastapi.responses import StreamingResponse
from pydantic import BeforeValidator

from hubarc.api.deps import RunDep
from hubarc.reports.export import Format, export_chunks
from hubarc.reports.record import Record
from hubarc.studies.payback import OneOff
from hubarc.studies.records import parse

router = APIRouter(tags=["exports"])

Strategy = Annotated[
    int | None,
    Query(
        ge=0,
        description="One of a study's networks, from 0: a comparison's strategy, a sweep's point "
        "or a stress test's network. For why-not, 0 is without the hub and 1 is with it.",
    ),
]

_MEDIA_TYPES: dict[Format, str] = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "html": "text/html",
}
_LONGEST_NAME = 60
# A form sends the fields that were left empty too.
_OrBlank = Annotated[float | None, BeforeValidator(lambda text: None if text == "" else text)]


def _asking(name: str) -> Any:
    return Query(description=OneOff.model_fields[name].description)


def _with_one_off(
    run: RunDep,
    opening_cost: Annotated[_OrBlank, _asking("opening_cost")] = None,
    closing_cost: Annotated[_OrBlank, _asking("closing_cost")] = None,
    span_days: Annotated[_OrBlank, _asking("span_days")] = None,
) -> Record:
    given = {"opening_cost": opening_cost, "closing_cost": closing_cost, "span_days": span_days}
    return replace(run.record, one_off=parse(OneOff, given, "The one-off costs"))


# A run's record, with the one-off costs that the query gives.
PaidRecord = Annotated[Record, Depends(_with_one_off)]


@router.get(
    "/runs/{run_id}/export/{format}",
    response_class=StreamingResponse,
    responses={
        200: {"description": "The file.", "content": {t: {} for t in _MEDIA_TYPES.values()}}
    },
)
def export_run(
    run: RunDep,
    record: PaidRecord,
    format: Format,
    table: Annotated[
        str | None,
        Query(description="For CSV: a sheet of the workbook, by its name in lower case."),
    ] = None,
    strategy: Strategy = None,
) -> StreamingResponse:
    """Download a run as an Excel workbook, CSV, GeoJSON or a one-file HTML report."""
    chunks = export_chunks(record, format, table=table, strategy=strategy)
    ending = f"-{table}.csv" if table and format == "csv" else f".{format}"
    headers = {"Content-Disposition": _attachment(run.row.name, ending)}
    return StreamingResponse(chunks, headers=headers, media_type=_MEDIA_TYPES[format])


def _attachment(name: str, ending: str) -> str:
    """Name a download (RFC 6266) by a run's letters and digits, which are safe everywhere."""

    def file_name(text: str) -> str:
        return ("-".join(re.findall(r"\w+", text))[:_LONGEST_NAME].strip("-") or "hubarc") + ending

    in_ascii = file_name(normalize("NFKD", name).encode("ascii", "ignore").decode())
    return f"attachment; filename=\"{in_ascii}\"; filename*=UTF-8''{quote(file_name(name))}"
