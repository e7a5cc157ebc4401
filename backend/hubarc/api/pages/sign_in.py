"""Signing in to the pages with a token, and out again."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from fastapi.responses import RedirectResponse

from hubarc.api.access.gate import cookie_name
from hubarc.api.deps import DatabaseDep, SettingsDep
from hubarc.api.pages.rendering import render
from hubarc.store import tokens

router = APIRouter()


@router.get("/sign-in")
def sign_in_page(
    request: Request,
    database: DatabaseDep,
    settings: SettingsDep,
    wanted: Annotated[str, Query(alias="next")] = "/",
) -> Response:
    """Ask for a token, unless the visitor needs none."""
    caller = tokens.identify(database, sign_in=request.cookies.get(cookie_name(request), ""))
    if caller.token_name or not (caller.tokens_exist or settings.is_exposed):
        return RedirectResponse(_on_this_server(wanted), 303)
    return render(request, "sign_in.html", wanted=_on_this_server(wanted), refused=False)


@router.post("/sign-in")
def sign_in(
    request: Request,
    database: DatabaseDep,
    token: Annotated[str, Form()] = "",
    wanted: Annotated[str, Form(alias="next")] = "/",
) -> Response:
    """Trade a token for a cookie, and go on to the page that was asked for."""
    secret = tokens.sign_in(database, token.strip())
    if secret is None:
        return render(
            request, "sign_in.html", status=401, wanted=_on_this_server(wanted), refused=True
        )
    response = RedirectResponse(_on_this_server(wanted), 303)
    # Behind a proxy, only the browser's own word tells that the page came over HTTPS.
    is_https = request.headers.get("origin", request.url.scheme).startswith("https")
    response.set_cookie(
        cookie_name(request),
        secret,
        max_age=int(tokens.SIGN_IN_LASTS.total_seconds()),
        secure=is_https,
        httponly=True,
        samesite="lax",
    )
    return response


@router.post("/sign-out")
def sign_out(request: Request, database: DatabaseDep) -> Response:
    """End this browser's sign-in. The token stays valid."""
    tokens.sign_out(database, request.cookies.get(cookie_name(request), ""))
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(cookie_name(request))
    return response


def _on_this_server(path: str) -> str:
    # A browser reads //host and /\host as another site, and drops tabs and line breaks first.
    return path if re.fullmatch(r"/(?![/\\])[!-~]*", path) else "/"
