"""Lets a request in, or says why not. It leaves the token's name in `request.state.token_name`."""

from urllib.parse import quote, urlencode

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from hubarc.api import API_PREFIX
from hubarc.api.access.origins import check_host, check_site
from hubarc.api.polling import briefly
from hubarc.errors import InputError
from hubarc.settings import Settings
from hubarc.store import tokens
from hubarc.store.database import Database

_PROBES = ("/health", "/health/ready")
_OPEN_PATHS = (*_PROBES, *(API_PREFIX + path for path in _PROBES), "/sign-in", "/sign-out")


def is_open(path: str) -> bool:
    """Tell whether a path needs no token: health, and what it takes to sign in."""
    return path in _OPEN_PATHS or path.startswith("/static/")


def cookie_name(request: Request) -> str:
    """Return the sign-in cookie's name. It has the port, as a host's ports share their cookies."""
    _, colon, port = request.headers.get("host", "").rpartition(":")
    return f"hubarc_{port}" if colon and port.isascii() and port.isdigit() else "hubarc"


def refuse_open_server(settings: Settings, database: Database) -> None:
    """Raise `InputError` rather than serve beyond this machine without a token."""
    if settings.is_exposed and not tokens.any_valid(database):
        raise InputError(
            f"Other machines can reach {settings.host}, so a token is needed. Make one with "
            "'hubarc token create NAME'. In a container whose port is published only on "
            "127.0.0.1, set HUBARC_PUBLISHED_LOCALLY=true instead."
        )


class Gate:
    """Checks the host, the sending site and the token, before any of the body is read."""

    def __init__(self, app: ASGIApp, settings: Settings, database: Database) -> None:
        self._app = app
        self._settings = settings
        self._database = database

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer one request."""
        answer = await self._choose(Request(scope)) if scope["type"] == "http" else self._app
        await answer(scope, receive, send)

    async def _choose(self, request: Request) -> ASGIApp:
        request.state.token_name = None
        check_host(request.headers, self._settings)
        check_site(request.method, request.headers)
        if is_open(request.scope["path"]):
            return self._app
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        token = token.strip() if scheme.lower() == "bearer" else ""
        sign_in = request.cookies.get(cookie_name(request), "")
        # Nothing is cached, so a new token or a revocation holds at once, on every server.
        caller = await briefly(
            lambda: tokens.identify(self._database, token=token, sign_in=sign_in)
        )
        request.state.token_name = caller.token_name
        if caller.token_name or not (caller.tokens_exist or self._settings.is_exposed):
            return self._app
        if "text/html" in request.headers.get("accept", "") and request.method == "GET":
            return _to_sign_in(request)
        detail = (
            "This token is not valid. It may have been revoked."
            if token
            else "This server needs a token. Sign in, or send 'Authorization: Bearer TOKEN'."
        )
        raise HTTPException(401, detail, {"WWW-Authenticate": 'Bearer realm="hubarc"'})


def _to_sign_in(request: Request) -> RedirectResponse:
    path, query = quote(request.scope["path"]), request.scope["query_string"].decode("latin-1")
    wanted = f"{path}?{query}" if query else path
    return RedirectResponse(f"/sign-in?{urlencode({'next': wanted})}", 303)
