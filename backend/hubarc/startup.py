"""Makes hubarc's own processes quick to start and to end. The library leaves its host alone."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_PER_COLLECTION = 20_000


def tune_process() -> None:
    """Call this before NumPy is imported."""
    # Idle BLAS threads spin for 2 to this power cycles, by default 28, on the solver's cores.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    # Otherwise the interpreter takes every module apart, just before the system frees it all.
    atexit.register(gc.freeze)


@contextmanager
def loading() -> Iterator[None]:
    """Seldom look for garbage during large imports, nearly all of whose objects are kept."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
