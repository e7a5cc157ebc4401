"""Who may ask what of the server. These are middleware, so a new route is closed by default."""

from typing import Any

from fastapi import FastAPI
from starlette.middleware.exceptions import ExceptionMiddleware

from hubarc.api import errors
from hubarc.api.access.bodies import BodyLimit, LingeringRefusal
from hubarc.api.access.gate import Gate, refuse_open_server

RESPONSES = errors.documented(
    {
        401: "The server needs a token, and none came, or it is not valid.",
        403: "A page of another site sent the request.",
        413: "The body is larger than the server accepts.",
    }
)


def install(app: FastAPI) -> None:
    """Guard every request. Call it after the error handlers are in place."""
    refuse_open_server(app.state.settings, app.state.database)
    # The last added is the first to see a request.
    app.add_middleware(BodyLimit, megabytes=app.state.settings.max_body_mb)
    app.add_middleware(Gate, settings=app.state.settings, database=app.state.database)
    app.add_middleware(ExceptionMiddleware, handlers=_expected_errors(app))
    app.add_middleware(LingeringRefusal)
    build = app.openapi

    def with_tokens() -> dict[str, Any]:
        document = build()
        how = "From `hubarc token create NAME`. None is needed until the first is made."
        scheme = {"type": "http", "scheme": "bearer", "description": how}
        document["components"]["securitySchemes"] = {"token": scheme}
        document["security"] = [{"token": []}, {}]
        return document

    app.openapi = with_tokens  # type: ignore[method-assign]


def _expected_errors(app: FastAPI) -> dict[Any, Any]:
    # Any other must rise to the server, which logs it.
    return {kind: each for kind, each in app.exception_handlers.items() if kind is not Exception}
