"""Keeps other web sites from using a visitor's browser to reach the server."""

from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from hubarc.hosts import host_name, is_loopback
from hubarc.settings import Settings

_READS = ("GET", "HEAD", "OPTIONS")


def check_host(headers: Headers, settings: Settings) -> None:
    """Refuse a name that is not ours: a site can point its own name at 127.0.0.1."""
    if settings.is_exposed and not settings.allowed_hosts:
        # Everything needs a token here, and a browser keeps its sign-in from other names.
        return
    name = host_name(headers.get("host", "")) or ""
    # 0.0.0.0 is what people paste from the command line, and no site can own that name.
    if is_loopback(name) or name == settings.host.lower():
        return
    if not (name and any(fnmatchcase(name, allowed) for allowed in settings.allowed_hosts)):
        raise HTTPException(
            400,
            f"This server does not answer to {headers.get('host', '')[:100]!r}. "
            "If that name is its own, add it to HUBARC_ALLOWED_HOSTS.",
        )


def check_site(method: str, headers: Headers) -> None:
    """Refuse a write that another site's page sent. Programs send none of these headers."""
    if method not in _READS and not _is_from_here(headers):
        raise HTTPException(403, "A page of another site sent this request, so it is refused.")


def _is_from_here(headers: Headers) -> bool:
    if site := headers.get("sec-fetch-site"):
        return site in ("same-origin", "none")
    # Browsers send that header only to HTTPS and loopback addresses.
    source = headers.get("origin", headers.get("referer"))
    try:
        return source is None or urlsplit(source).netloc.lower() == headers.get("host", "").lower()
    except ValueError:
        return False
