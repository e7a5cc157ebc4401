"""Compiles the kernels once per install, before any clock starts."""

import threading
from collections.abc import Callable, Iterable

from hubarc.choices import Compiled, Family
from hubarc.problem import Instance, Parameters
from hubarc.solving import methods

MESSAGE = "Compiling the solver for this machine. This happens once, and takes about a minute."


def family_of(instance: Instance, parameters: Parameters) -> Family:
    """Tell which kernels a problem needs."""
    if parameters.allocation == "single":
        return "single"
    rooms = parameters.hub_capacity, *(node.capacity for node in instance.nodes)
    is_limited = parameters.capacity_counts != "none" and any(each is not None for each in rooms)
    return "capacity" if is_limited else "multiple"


def warm_up(
    notify: Callable[[str], None] | None = None,
    wanted: Iterable[Compiled] = ("exact",),
    family: Family = "multiple",
) -> None:
    """Load the methods' kernels, for one family of problems.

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
            methods.warm_up(method, family)
