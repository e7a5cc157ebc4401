"""The cap on a request's body. Starlette's own answers in plain text, and without the cure."""

import asyncio
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hubarc.api.access.gate import is_open

_MEGABYTE = 2**20
# Those who have shown no token have only a token to send.
_OPEN_PATH_BYTES = 2**14
_LINGER_SECONDS = 10


class BodyLimit:
    """Answers 413 to a declared length at once, and to a chunked body as it passes the cap."""

    def __init__(self, app: ASGIApp, megabytes: int) -> None:
        self._app = app
        self._megabytes = megabytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer one request."""
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        received = 0

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            self._check(scope["path"], received)
            return message

        self._check(scope["path"], _declared_length(scope))
        return await self._app(scope, counting, send)

    def _check(self, path: str, size: int) -> None:
        if size > _OPEN_PATH_BYTES and is_open(path):
            raise HTTPException(413, "This is too long to be a token.")
        if size > self._megabytes * _MEGABYTE:
            raise HTTPException(
                413,
                f"The request is larger than this server's limit of {self._megabytes:,} MB. "
                "Send less at once, or raise HUBARC_MAX_BODY_MB.",
            )


class LingeringRefusal:
    """Sends a refusal at once, and then discards the unread body for a while.

    Many clients listen only after they have sent everything. If the connection closed before
    that, they would report a broken pipe instead of the reason.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer one request."""
        if scope["type"] != "http" or not _has_body(scope):
            return await self._app(scope, receive, send)
        is_unread, is_refusal = True, False

        async def watching() -> Message:
            nonlocal is_unread
            message = await receive()
            is_unread = message.get("more_body", False)
            return message

        async def lingering(message: Message) -> None:
            nonlocal is_refusal
            is_refusal = is_refusal or message.get("status", 0) >= 400
            is_last = message["type"] == "http.response.body" and not message.get("more_body")
            if is_refusal and is_last and is_unread:
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LINGER_SECONDS):
                        while is_unread:
                            await watching()
                message = {"type": "http.response.body"}
            await send(message)

        return await self._app(scope, watching, lingering)


def _declared_length(scope: Scope) -> int:
    length = Headers(scope=scope).get("content-length", "")
    return int(length) if length.isdecimal() else 0


def _has_body(scope: Scope) -> bool:
    return _declared_length(scope) > 0 or "transfer-encoding" in Headers(scope=scope)
