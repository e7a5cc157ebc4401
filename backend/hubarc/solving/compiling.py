"""Compiles the kernels once per install, before any clock starts."""

import threading
from collections.abc import Callable, Iterable

from hubarc.choices import Compiled
from hubarc.solving import methods

MESSAGE = "Compiling the solver for this machine. This happens once, and takes about a minute."


def warm_up(
    notify: Callable[[str], None] | None = None,
    wanted: Iterable[Compiled] = ("exact",),
    single: bool = False,
) -> None:
    """Load the methods' kernels, for `single` allocation or for multiple.

    If they must be compiled first, say so once through `notify`.
    """
    from numba.core import event

    told = threading.Event()

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if notify is not None and not told.is_set():
                told.set()
                notify(MESSAGE)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        for method in wanted:
            methods.warm_up(method, single)
