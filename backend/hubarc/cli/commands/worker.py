"""`hubarc worker`."""

from importlib import import_module

from hubarc.cli.grouping import command
from hubarc.startup import loading


@command
def worker() -> None:
    """Solve the runs of a shared deployment (set HUBARC_BROKER_URL, HUBARC_DATABASE_URL)."""
    with loading():
        from hubarc.logs import configure_logging
        from hubarc.settings import load_settings

        # The worker is the outermost layer, so it is found by name.
        app = import_module("hubarc.worker.app")

    settings = load_settings()
    configure_logging(settings.log_level, settings.log_format)
    app.work(settings)
