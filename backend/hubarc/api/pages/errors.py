"""Errors as pages."""

from http import HTTPStatus

from fastapi import Request, Response

from hubarc.api.pages.rendering import render

_HEADINGS = {
    403: "That is not allowed",
    404: "There is nothing here",
    409: "That is not ready",
    422: "That does not work",
    500: "Something went wrong",
    503: "hubarc is not available just now",
}


def error_page(request: Request, status: int, detail: str) -> Response:
    """Say what went wrong, and offer a way on."""
    phrase = HTTPStatus(status).phrase
    if detail == phrase:
        detail = "Check the address, or go on from one of these pages."
    heading = _HEADINGS.get(status, phrase)
    return render(request, "error.html", status, code=status, heading=heading, detail=detail)
