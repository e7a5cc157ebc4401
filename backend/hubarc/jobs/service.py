"""The jobs as the server sees them, whichever way they are run."""

import logging
from typing import TYPE_CHECKING, Self

from hubarc.jobs.recovery import Recovery, settle_cancel
from hubarc.jobs.request import RunRequest
from hubarc.jobs.runner import Runner
from hubarc.jobs.settings import JobSettings
from hubarc.jobs.submission import submit
from hubarc.logs import about_run
from hubarc.store import runs, workers
from hubarc.store.database import Database
from hubarc.store.tables import RunRow, WorkerRow

if TYPE_CHECKING:
    from hubarc.jobs.broker import Broker

logger = logging.getLogger(__name__)


class Jobs:
    """Inside a `with` block, hands runs to Celery, or without a broker to its own runners."""

    def __init__(self, database: Database, settings: JobSettings) -> None:
        self._database = database
        self._settings = settings
        self._recovery = Recovery(database, settings, self._announce)
        self._runners: list[Runner] = []
        self.broker: Broker | None = None

    def __enter__(self) -> Self:
        if self._settings.broker_url is None:
            count = self._settings.runners
            self._runners = [Runner(self._database, self._settings) for _ in range(count)]
        else:
            # The embedded mode never needs Celery, which is slow to import.
            from hubarc.jobs import broker

            self.broker = broker.Broker(self._settings)
        for runner in self._runners:
            runner.start()
        self._recovery.start()
        return self

    def __exit__(self, *_: object) -> None:
        for runner in self._runners:
            runner.interrupt()
        self._recovery.stop()
        for runner in self._runners:
            runner.stop()
        if self.broker is not None:
            self.broker.close()

    def submit(
        self,
        request: RunRequest,
        idempotency_key: str | None = None,
        *,
        numbered: bool = False,
        as_today: bool | None = None,
    ) -> RunRow:
        """Check a run and queue it. Once this returns, the run cannot be lost."""
        run = submit(
            self._database,
            self._settings,
            request,
            idempotency_key,
            numbered=numbered,
            as_today=as_today,
        )
        if run.state == "queued":
            with about_run(run.id):
                logger.info("The run is queued.")
            self._announce(run.id)
        return run

    def cancel(self, run_id: str) -> None:
        """Cancel a queued run now, or ask the worker of a running one to stop."""
        run = runs.request_cancel(self._database, run_id)
        if run.state == "queued":
            with about_run(run.id):
                settle_cancel(self._database, run)

    def workers(self) -> list[WorkerRow]:
        """Return the workers and embedded runners that are alive."""
        return workers.alive(self._database, self._settings.lease_seconds)

    def _announce(self, run_id: str) -> None:
        if self.broker is not None:
            self.broker.announce(run_id)
        for runner in self._runners:
            runner.wake()
