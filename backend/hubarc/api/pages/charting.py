"""Serves the plotly.min.js inside the Python package, so that no page needs another host."""

import gzip
from functools import cache
from importlib.metadata import version
from importlib.resources import files

from fastapi import APIRouter, Request, Response

router = APIRouter()


@router.get("/plotly.min.js")
def plotly_script(request: Request) -> Response:
    """Send the library once. After that a browser only asks whether it has changed."""
    headers = {"ETag": _tag(), "Cache-Control": "no-cache", "Vary": "Accept-Encoding"}
    if request.headers.get("if-none-match") == _tag():
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(_script(), headers=headers, media_type="text/javascript")
    headers["Content-Encoding"] = "gzip"
    return Response(_compressed(), headers=headers, media_type="text/javascript")


def _script() -> bytes:
    return (files("plotly") / "package_data" / "plotly.min.js").read_bytes()


@cache
def _compressed() -> bytes:
    return gzip.compress(_script(), compresslevel=5)


@cache
def _tag() -> str:
    return f'W/"plotly-{version("plotly")}"'
