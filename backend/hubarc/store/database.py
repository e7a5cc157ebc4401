"""The connection to SQLite or Postgres, and its two kinds of transaction."""

import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, exc, func, make_url, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from hubarc.errors import InputError
from hubarc.store.tables import Base

# The database is away or busy, and the same call may work later.
OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)

_BUSY_SECONDS = 30


class Database:
    """Hands out short transactions. The rows that they return stay readable afterwards."""

    def __init__(self, url: str | URL) -> None:
        self.url = _parsed(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = _sqlite(self.url) if self.is_sqlite else _postgres(self.url)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        """Open a session that waits for no writer."""
        with Session(self.engine) as session:
            yield session

    @contextmanager
    def writing(self, lock: str | None = None) -> Iterator[Session]:
        """Open a transaction, and commit it. Those that name the same `lock` take turns."""
        with Session(self.engine, expire_on_commit=False) as session, session.begin():
            if self.is_sqlite:
                # A transaction that reads first would fail, not wait, on meeting another writer.
                session.connection().exec_driver_sql("BEGIN IMMEDIATE")
            elif lock is not None:
                key = zlib.crc32(f"hubarc {lock}".encode())
                session.execute(select(func.pg_advisory_xact_lock(key)))
            yield session

    def upsert(self, table: type[Base]) -> sqlite.Insert | postgresql.Insert:
        """Return an INSERT that has `on_conflict_do_update`."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    def ping(self) -> None:
        """Raise one of `OUTAGES` unless the database answers."""
        with self.reading() as session:
            session.execute(select(1))

    def close(self) -> None:
        """Close the pooled connections."""
        self.engine.dispose()


def describe_outage(error: Exception) -> str:
    """Return the driver's own first line, without the statement and its values."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def _parsed(url: str | URL) -> URL:
    cure = "Give postgresql://USER:PASSWORD@HOST/NAME, or leave it unset to use SQLite."
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        raise InputError(f"HUBARC_DATABASE_URL is not a URL. {cure}") from None
    if parsed.get_backend_name() in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if parsed.get_backend_name() != "sqlite" or parsed.database in (None, "", ":memory:"):
        raise InputError(f"HUBARC_DATABASE_URL names neither Postgres nor an SQLite file. {cure}")
    return parsed.set(drivername="sqlite")


def _postgres(url: URL) -> Engine:
    # Without these, a host that vanishes would hold a caller for many minutes.
    patience = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 30_000}
    options = {key: value for key, value in patience.items() if key not in url.query}
    return create_engine(url, pool_pre_ping=True, pool_size=10, connect_args=options)


def _sqlite(url: URL) -> Engine:
    folder = Path(url.database or "").parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {str(folder)!r} cannot be made: {error.strerror}. "
            "Set HUBARC_DATA_DIR to a folder that you can write to."
        ) from None
    options = {"timeout": _BUSY_SECONDS, "isolation_level": None}
    engine = create_engine(url, pool_size=20, max_overflow=-1, connect_args=options)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # An accepted run must survive a power cut.
    connection.execute("PRAGMA synchronous = FULL")
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            # The switch to WAL ignores the busy timeout when two processes try it at once.
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
