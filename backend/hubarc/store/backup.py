"""Backups. One is an SQLite file whichever database it came from, and restores into either."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from alembic.util import CommandError
from sqlalchemy import URL, Connection, DateTime, MetaData, Table, delete, event, exists, select
from sqlalchemy.exc import DBAPIError

from hubarc.errors import InputError
from hubarc.store.columns import UtcDateTime
from hubarc.store.database import Database, describe_outage
from hubarc.store.errors import StoreError
from hubarc.store.migrate import migrate
from hubarc.store.status import require_schema, schema_of

# The schema's version is written by migrating, and workers announce themselves.
_NOT_COPIED = ("alembic_version", "workers")
# A row can hold two matrices of 8 MB.
_ROWS_AT_ONCE = 16


def back_up(database: Database, file: Path) -> dict[str, int]:
    """Copy a live database, as of one moment, to a new file. Return each table's row count.

    The source is not migrated, so a new release can back up what an old one wrote.
    """
    with _failing_as("The backup failed"), _opened(file) as copy:
        try:
            migrate(copy, require_schema(database))
        except CommandError:
            raise StoreError("A newer hubarc wrote this database. Back it up with that.") from None
        with _snapshot(database) as source, copy.writing() as session:
            target = session.connection()
            return _copy_rows(source, target, _tables(target))


def restore(database: Database, backup: BinaryIO, *, replace: bool = False) -> dict[str, int]:
    """Fill an empty database from a backup, all or nothing. Return each table's row count."""
    with TemporaryDirectory(prefix="hubarc-") as folder:
        # The backup may have an older schema. A copy is upgraded, and the original left as it is.
        file = Path(folder) / "backup"
        with file.open("wb") as stream:
            shutil.copyfileobj(backup, stream)
        with _opened(file) as copy:
            _check(copy)
            migrate(copy)
            migrate(database)
            with (
                _failing_as("The restore failed, and nothing was changed"),
                _snapshot(copy) as source,
                database.writing(lock="restore") as session,
            ):
                target, tables = session.connection(), _tables(source)
                _make_room(target, tables, replace)
                return _copy_rows(source, target, tables)


def _opened(file: Path) -> closing[Database]:
    return closing(Database(URL.create("sqlite", database=str(file))))


@contextmanager
def _failing_as(words: str) -> Iterator[None]:
    try:
        yield
    except DBAPIError as error:
        raise StoreError(f"{words}: {describe_outage(error)}.") from error


@contextmanager
def _snapshot(database: Database) -> Iterator[Connection]:
    with database.engine.connect() as connection:
        if database.is_sqlite:
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def _check(copy: Database) -> None:
    try:
        with _snapshot(copy) as connection:
            is_whole = connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
        if is_whole and schema_of(copy):
            return
    except DBAPIError:
        pass
    raise InputError("This is not a whole backup. Give a file that `hubarc backup` wrote.")


def _tables(connection: Connection) -> list[Table]:
    """Return the tables of a backup, owners first. Other programs' tables are thus left alone."""
    metadata = MetaData()

    @event.listens_for(metadata, "column_reflect")
    def keep_zones(_inspector: Any, _table: Table, column: dict[str, Any]) -> None:
        is_moment = isinstance(column["type"], DateTime)
        column["type"] = UtcDateTime() if is_moment else column["type"].as_generic()

    metadata.reflect(connection)
    return [table for table in metadata.sorted_tables if table.name not in _NOT_COPIED]


def _make_room(target: Connection, tables: list[Table], replace: bool) -> None:
    for table in reversed(tables):
        if replace:
            target.execute(delete(table))
        elif target.scalar(select(exists().select_from(table))):
            raise InputError(
                "The database is not empty. Restore into a new one, "
                "or add --replace to delete all that it holds."
            )


def _copy_rows(source: Connection, target: Connection, tables: list[Table]) -> dict[str, int]:
    counts = {}
    for table in tables:
        counts[table.name] = 0
        rows = source.execute(select(table).execution_options(yield_per=_ROWS_AT_ONCE))
        for batch in rows.mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in batch])
            counts[table.name] += len(batch)
    return counts
