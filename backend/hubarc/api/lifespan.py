"""What the server holds while it runs: `app.state.settings`, `.database` and `.jobs`."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from importlib import import_module

from fastapi import FastAPI

from hubarc.jobs.service import Jobs
from hubarc.jobs.settings import JobSettings
from hubarc.store.migrate import STARTUP_PATIENCE, migrate


def open_store(app: FastAPI, settings: JobSettings) -> None:
    """Migrate before serving, so that a bad setting ends the command with one clear message."""
    database = settings.open_database()
    migrate(database, patience=STARTUP_PATIENCE)
    app.state.settings = settings
    app.state.database = database
    app.state.jobs = Jobs(database, settings)


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    """Run the jobs. At the end, a run in progress goes back to the queue."""
    with closing(app.state.database), app.state.jobs:
        # Checking a run asks this method whether the problem fits, and it is slow to import.
        import_module("hubarc.solvers.exact")
        yield
