"""Runs tasks in child processes, because only a process can be stopped at any moment."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from hubarc.errors import SolverError
from hubarc.solvers.control import core_count
from hubarc.solvers.paths.task import Finished, News, Send, Task

_POLL_SECONDS = 0.02
_DIED = Finished("its process died, which may mean that memory ran out")


class _Child:
    """One process. Threads do all reading and writing, so that no call here blocks."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # Ctrl-C is for the parent, which then keeps the best network.
            start_new_session=True,
        )
        self.messages: SimpleQueue[News | Finished] = SimpleQueue()
        self.tasks: SimpleQueue[bytes | None] = SimpleQueue()
        for job in (self._read, self._write):
            threading.Thread(target=job, name="hubarc-solver-pipe", daemon=True).start()

    def _read(self) -> None:
        assert self.process.stdout is not None
        with suppress(EOFError, pickle.UnpicklingError), self.process.stdout as pipe:
            while True:
                self.messages.put(pickle.load(pipe))
        self.kill()
        self.process.wait()
        self.messages.put(_DIED)

    def _write(self) -> None:
        assert self.process.stdin is not None
        with suppress(OSError), self.process.stdin as pipe:
            for task in iter(self.tasks.get, None):
                pipe.write(task)
                pipe.flush()

    def kill(self) -> None:
        self.process.kill()
        self.tasks.put(None)


# Starting a child takes far longer than a small solve, so some wait here for the next task.
_idle: list[_Child] = []


def run_task(task: Task, receive: Send, should_stop: Callable[[], bool], *, keep: bool) -> None:
    """Pass on the news of a task until it ends or should stop. `keep` lets its child live on."""
    child, is_free = _take(), False
    try:
        child.tasks.put(pickle.dumps(task))
        while not should_stop():
            try:
                message = child.messages.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if isinstance(message, News):
                receive(message)
            elif message.failure is None:
                is_free = True
                return
            else:
                raise SolverError(message.failure)
    finally:
        if is_free and keep and len(_idle) < core_count():
            _idle.append(child)
        else:
            child.kill()


def _take() -> _Child:
    with suppress(IndexError):
        while True:
            if (child := _idle.pop()).process.poll() is None:
                return child
    return _Child()


@atexit.register
def dismiss_idle() -> None:
    """End the children that are waiting for a task."""
    with suppress(IndexError):
        while True:
            _idle.pop().kill()


# A fork copies the list but not the threads that serve it.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
