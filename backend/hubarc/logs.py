"""The logs of the server, the workers and their solver processes: one line for each event."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Literal

LogFormat = Literal["text", "json"]
LogLevel = Literal["debug", "info", "warning", "error"]

_current_run: ContextVar[str | None] = ContextVar("run", default=None)


@contextmanager
def about_run(run_id: object) -> Iterator[None]:
    """Put the run's id on every line that this thread or task logs within the block."""
    previous = _current_run.set(str(run_id))
    try:
        yield
    finally:
        _current_run.reset(previous)


def configure_logging(level: LogLevel = "info", form: LogFormat = "text") -> None:
    """Send this process's logs to stderr. Libraries speak only of trouble, whatever the level."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter() if form == "json" else _TextFormatter())
    chosen = logging.getLevelNamesMapping()[level.upper()]
    logging.basicConfig(level=max(chosen, logging.WARNING), handlers=[handler], force=True)
    logging.getLogger("hubarc").setLevel(chosen)
    logging.captureWarnings(True)


def _time(record: logging.LogRecord) -> str:
    return datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")


class _TextFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        run_id = _current_run.get()
        run = f" run={run_id}" if run_id else ""
        # A name with a line break or an escape code must not forge a line or drive a terminal.
        message = "".join(
            letter if letter.isprintable() else ascii(letter)[1:-1] for letter in record.message
        )
        return f"{_time(record)} {record.levelname} {record.name}{run} {message}"


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": _time(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "run_id": _current_run.get(),
            "message": record.getMessage(),
            "traceback": self.formatException(record.exc_info) if record.exc_info else None,
        }
        return json.dumps({key: value for key, value in line.items() if value is not None})
