"""Takes runs one at a time. The embedded runner and a Celery worker are both this class."""

import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Protocol

from hubarc.jobs.attempt import Workplace, assistance, attempt
from hubarc.jobs.periodic import Periodic
from hubarc.jobs.process import SolverProcess
from hubarc.jobs.request import RunRequest
from hubarc.jobs.settings import JobSettings
from hubarc.logs import about_run
from hubarc.store import queue, workers
from hubarc.store.database import OUTAGES, Database
from hubarc.store.tables import RunRow, WorkerState, new_id

logger = logging.getLogger(__name__)

_LOOK_SECONDS = 0.5


class Messenger(Protocol):
    """Tells other workers of work. A message may be lost or repeated: the database decides."""

    def announce(self, run_id: str) -> None:
        """Say that a run is queued."""

    def invite(self, run_id: str, count: int) -> None:
        """Ask so many workers to assist with a run."""


class Runner:
    """Keeps a solver process warm, and looks in the database for work that nobody has brought.

    With a `messenger`, a run is left to its message for `pickup_seconds` first.
    """

    def __init__(
        self, database: Database, settings: JobSettings, messenger: Messenger | None = None
    ) -> None:
        self._database = database
        self._settings = settings
        self._messenger = messenger
        self._id = new_id()
        self._state: WorkerState = "starting"
        self._run_id: str | None = None
        self._solver: SolverProcess | None = None
        self._assisted: set[str | None] = set()
        self._warm_mb = 0.0
        self._busy = threading.Lock()
        self._has_started = threading.Event()
        self._closing = threading.Event()
        self._looking = Periodic("runner", _LOOK_SECONDS, self._look)
        self._presence = Periodic("heartbeat", min(1.0, settings.lease_seconds / 4), self._sign_in)

    def start(self) -> None:
        """Start the solver process, and begin to take runs when it is warm."""
        self._sign_in()
        self._presence.start()
        self._looking.start()

    def wake(self) -> None:
        """Look for a queued run now."""
        self._looking.wake()

    def interrupt(self) -> None:
        """Give the present run back to the queue, and take no other. It does not wait."""
        self._closing.set()

    def stop(self) -> None:
        """Interrupt, and end the solver process."""
        self.interrupt()
        self._looking.stop()
        self._presence.stop()
        if self._solver is not None:
            self._solver.kill()
        with suppress(*OUTAGES):
            workers.sign_out(self._database, self._id)

    def wait_until_warm(self) -> None:
        """Return when the solver process has started, or has failed to."""
        self._has_started.wait()

    def execute(self, run_id: str) -> None:
        """Solve a run if it is still queued. A second call for the same run does nothing."""
        with self._workplace() as place:
            self._execute(place, run_id)

    def assist(self, run_id: str) -> None:
        """Solve parts of a run that another worker holds, unless there is a whole run to do."""
        with self._workplace() as place:
            self._assist(place, run_id)

    def _look(self) -> None:
        delay = 0.0 if self._messenger is None else self._settings.pickup_seconds
        with self._workplace() as place:
            if run_id := queue.waiting(self._database, delay):
                self._execute(place, run_id)
                self.wake()
            else:
                self._assist(place, None)

    def _execute(self, place: Workplace, run_id: str) -> None:
        run = None if self._closing.is_set() else queue.claim(self._database, run_id)
        if run is None:
            return
        with self._working_on(run):
            self._invite(run)
            ending = attempt(place, run)
            if ending is None:
                logger.info("The run was deleted, or has passed to another worker.")
                return
            logger.info("The run is %s.%s", ending.state, f" {ending.error}" * bool(ending.error))
            if ending.state == "queued" and self._messenger is not None:
                self._messenger.announce(run.id)

    def _invite(self, run: RunRow) -> None:
        if self._messenger is not None and _has_parts(run):
            with suppress(*OUTAGES):
                alive = workers.alive(self._database, self._settings.lease_seconds)
                self._messenger.invite(run.id, sum(each.id != self._id for each in alive))

    def _assist(self, place: Workplace, run_id: str | None) -> None:
        runs = queue.running(self._database)
        self._assisted &= {run.holder for run in runs}
        for run in runs:
            if run_id in (None, run.id) and run.holder not in self._assisted and _has_parts(run):
                if not self._closing.is_set() and queue.waiting(self._database) is None:
                    with self._working_on(run):
                        if assistance(place, run):
                            self._assisted.add(run.holder)
                return

    @contextmanager
    def _working_on(self, run: RunRow) -> Iterator[None]:
        assert self._solver is not None
        self._state, self._run_id = "busy", run.id
        try:
            with about_run(run.id):
                yield
        except BaseException:
            # The solver may be in mid-job, and its answer must not be taken for the next run's.
            self._solver.kill()
            raise
        finally:
            self._state, self._run_id = "idle", None
        # Memory that one run leaves behind must not count against the next.
        if self._solver.memory_mb() > max(self._warm_mb * 2, self._settings.memory_limit_mb / 4):
            self._solver.kill()

    @contextmanager
    def _workplace(self) -> Iterator[Workplace]:
        with self._busy:
            if self._solver is None or not (self._solver.is_alive() or self._closing.is_set()):
                self._solver = SolverProcess(self._settings)
                self._warm_up(self._solver)
                self._has_started.set()
            yield Workplace(self._database, self._settings, self._solver, self._closing)

    def _warm_up(self, solver: SolverProcess) -> None:
        self._state = "starting"
        while not (solver.is_ready or self._closing.is_set()):
            message = solver.receive(0.1)
            if message["event"] == "died":
                logger.error("While starting, %s.", message["reason"])
                return
            if message["event"] == "compiling":
                self._state = "compiling"
            solver.is_ready = message["event"] == "ready"
        self._state, self._warm_mb = "idle", solver.memory_mb()
        self._presence.wake()

    def _sign_in(self) -> None:
        workers.sign_in(
            self._database,
            self._id,
            name=f"{socket.gethostname()}:{os.getpid()}",
            state=self._state,
            threads=self._settings.threads,
            run_id=self._run_id,
        )


def _has_parts(run: RunRow) -> bool:
    return RunRequest.model_validate(run.request).has_parts()
