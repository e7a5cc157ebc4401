"""Every error as an RFC 9457 problem, or as a page outside the API."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from importlib import import_module
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from hubarc.api.labels import worded_for
from hubarc.errors import HubarcError, InputError
from hubarc.store.database import OUTAGES, describe_outage
from hubarc.store.errors import ConflictError, NotFoundError, QueueFullError
from hubarc.store.outages import explain_outage

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"

_STATUSES = {NotFoundError: 404, ConflictError: 409, InputError: 422, QueueFullError: 429}
_RETRY = {"Retry-After": "5"}
_MOST_FAULTS = 10
_NOT_JSON = "The body must be a JSON object, sent with 'Content-Type: application/json'."


class Fault(BaseModel):
    """One bad field of a request."""

    field: str
    detail: str


class ProblemDetails(BaseModel):
    """An error, after RFC 9457. `detail` is written for people."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Fault] = Field(
        [], description="The bad fields, where the request's shape is wrong."
    )


_MEANINGS = {
    400: "The body cannot be read.",
    404: "There is no such record.",
    409: "The record is not in a state that allows this.",
    422: "The input is refused. `detail` names the place and the cure.",
    503: "The database is away, busy, full or read-only. `detail` says which. Try again.",
}


def documented(meanings: Mapping[int, str]) -> dict[int | str, dict[str, Any]]:
    """Return a route's `responses` for errors with these statuses and meanings."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}}
    return {status: {"description": text, "content": content} for status, text in meanings.items()}


RESPONSES = documented(_MEANINGS)


def problem(
    request: Request,
    status: int,
    detail: str,
    headers: Mapping[str, str] | None = None,
    faults: list[Fault] | None = None,
) -> Response:
    """Return the response for an error: JSON for programs, and a page for people."""
    # A message may quote input that UTF-8 cannot hold.
    detail = worded_for(request, detail.encode(errors="replace").decode())
    if _wants_page(request):
        page: Response = import_module("hubarc.api.pages.errors").error_page(
            request, status, detail
        )
        page.headers.update(headers or {})
        return page
    title = HTTPStatus(status).phrase
    body = ProblemDetails(title=title, status=status, detail=detail, errors=faults or [])
    return Response(json.dumps(body.model_dump()), status, headers, MEDIA_TYPE)


def install(app: FastAPI) -> None:
    """Handle every error, and add the problem's schema to the OpenAPI document."""
    for kind in (HubarcError, HTTPException, RequestValidationError, *OUTAGES, Exception):
        app.add_exception_handler(kind, _handle)
    build = app.openapi

    def with_problems() -> dict[str, Any]:
        document = build()
        schema = ProblemDetails.model_json_schema(ref_template="#/components/schemas/{model}")
        document["components"]["schemas"] |= {**schema.pop("$defs"), "ProblemDetails": schema}
        return document

    app.openapi = with_problems  # type: ignore[method-assign]


def _wants_page(request: Request) -> bool:
    is_api = request.url.path.startswith("/api/")
    return not is_api and "text/html" in request.headers.get("accept", "")


def _handle(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return problem(request, error.status_code, str(error.detail), error.headers)
    if isinstance(error, RequestValidationError):
        faults = [_fault(each) for each in error.errors()[:_MOST_FAULTS]]
        return problem(request, 422, " ".join(each.detail for each in faults), faults=faults)
    if isinstance(error, OUTAGES):
        logger.warning("The database cannot be used: %s", describe_outage(error))
        return problem(request, 503, explain_outage(error), _RETRY)
    if isinstance(error, HubarcError):
        status = next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), 500)
        return problem(request, status, str(error), _RETRY if status == 429 else None)
    return problem(request, 500, "hubarc met a fault of its own. The server's log has the details.")


def _fault(error: Mapping[str, Any]) -> Fault:
    source, *path = error["loc"]
    if error["type"] == "json_invalid":
        detail = f"The body is not JSON: {error['ctx']['error']} at character {path[0]}."
        return Fault(field="body", detail=detail)
    if source == "body" and not path and error["type"] != "value_error":
        return Fault(field="body", detail=_NOT_JSON)
    field = ".".join(map(str, path or [source]))[:100].encode(errors="replace").decode()
    if error["type"] == "missing":
        return Fault(field=field, detail=f"{field!r} is missing.")
    if error["type"] == "extra_forbidden":
        return Fault(field=field, detail=f"There is no field {field!r}.")
    message = error["msg"].removeprefix("Value error, ").rstrip(".")
    return Fault(field=field, detail=f"{field!r}: {message}." if path else f"{message}.")
