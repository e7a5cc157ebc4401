"""Connects a long job to the terminal: compiling first, progress on stderr, and Ctrl-C."""

import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING

from hubarc import formatting
from hubarc.choices import Compiled, Family
from hubarc.cli.terminal import notice, plain

if TYPE_CHECKING:
    from hubarc.solvers.control import Control, Progress

_REDRAW_SECONDS = 0.25
_LOG_SECONDS = 5.0


@contextmanager
def steered(
    control: "Control", methods: Iterable[Compiled], family: Family = "multiple"
) -> Iterator["Control"]:
    """Load these methods, then start the clock on a control that shows progress and heeds Ctrl-C.

    The first Ctrl-C asks the job for its best so far, and a second one ends the process.
    """
    from hubarc.solving.compiling import warm_up

    warm_up(notice, methods, family)
    display = _Display()
    with _interruption(display), display.showing():
        yield replace(
            control, stop=display.is_interrupted, on_progress=display.update, started=perf_counter()
        )


class _Display:
    """One line that is redrawn on a terminal, and logged now and then anywhere else."""

    def __init__(self) -> None:
        self.latest: Progress | None = None
        self.interrupted = False

    def update(self, progress: "Progress") -> None:
        self.latest = progress

    def is_interrupted(self) -> bool:
        return self.interrupted

    @contextmanager
    def showing(self) -> Iterator[None]:
        finished = threading.Event()
        painter = threading.Thread(target=self._paint, args=(finished,), daemon=True)
        painter.start()
        try:
            yield
        finally:
            finished.set()
            painter.join()

    def _paint(self, finished: threading.Event) -> None:
        started = perf_counter()
        if not sys.stderr.isatty():
            while not finished.wait(_LOG_SECONDS):
                notice(self._line(perf_counter() - started))
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(stderr=True)
        with Live(console=console, transient=True, auto_refresh=False) as live:
            while not finished.wait(_REDRAW_SECONDS):
                line = plain(self._line(perf_counter() - started), sys.stderr)
                live.update(Text(line), refresh=True)

    def _line(self, seconds: float) -> str:
        parts, progress = [f"{formatting.seconds(seconds)}:"], self.latest
        if self.interrupted:
            parts.append("Stopping. Press Ctrl-C again to quit without a result.")
        elif progress is None:
            parts.append("Starting")
        else:
            parts.append(progress.phase)
            if progress.total:
                parts.append(f"({progress.done or 0:,} of {progress.total:,})")
            for word, value in (("best", progress.objective), ("bound", progress.bound)):
                if value is not None:
                    parts.append(f" {word} {formatting.number(value)}")
        return " ".join(parts)


@contextmanager
def _interruption(display: _Display) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        display.interrupted = True
        # The system's own handler ends the process even while compiled code is running.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    # Only the main thread may handle signals.
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
