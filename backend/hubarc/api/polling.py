"""Runs the short reads that clients repeat, on a few threads of their own."""

from collections.abc import Callable
from typing import TypeVar

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar

Answer = TypeVar("Answer")

# More threads would only fight over the GIL. Being apart, they never wait behind an export.
_THREADS = 3
_limiter: RunVar[CapacityLimiter] = RunVar("polling")


async def briefly(read: Callable[[], Answer]) -> Answer:
    """Await a read that takes a few milliseconds."""
    limiter = _limiter.get(None)
    if limiter is None:
        _limiter.set(limiter := CapacityLimiter(_THREADS))
    return await to_thread.run_sync(read, limiter=limiter)
