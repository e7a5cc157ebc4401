"""Backups. One is an SQLite file whichever database it came from, and restores into either."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from alembic.util import CommandError
from sqlalchemy import (
    URL,
    Connection,
    DateTime,
    MetaData,
    Table,
    delete,
    event,
    exists,
    func,
    select,
)
from sqlalchemy.exc import DBAPIError

from hubarc.errors import InputError
from hubarc.store.columns import UtcDateTime
from hubarc.store.database import Database
from hubarc.store.errors import StoreError
from hubarc.store.limits import UPKEEP
from hubarc.store.migrate import migrate
from hubarc.store.outages import cause_of, report_outage
from hubarc.store.status import require_schema, schema_of

# The schema's version is written by migrating, and workers announce themselves.
_NOT_COPIED = ("alembic_version", "workers")
# A row can hold five matrices of 8 MB.
_ROWS_AT_ONCE = 8


def back_up(database: Database, file: Path) -> dict[str, int]:
    """Copy a live database, as of one moment, to a new file. Return each table's row count.

    The file is read back before this returns. The source is not migrated, so a new release can
    back up what an old one wrote.
    """
    with _failing_as("The backup failed", file.absolute().parent):
        revision = require_schema(database)
        with _opened(file) as copy:
            try:
                migrate(copy, revision)
            except CommandError:
                newer = "A newer hubarc wrote this database. Back it up with that."
                raise StoreError(newer) from None
            with database.snapshot() as source, copy.writing() as session:
                target = session.connection()
                counts = _copy_rows(source, target, _tables(target))
    if _counts_if_whole(file) != counts:
        raise StoreError("The backup failed: it did not read back whole. Try another disk.")
    return counts


def restore(database: Database, backup: BinaryIO, *, replace: bool = False) -> dict[str, int]:
    """Fill an empty database from a backup, all or nothing. Return each table's row count."""
    failed = "The restore failed, and nothing was changed"
    with TemporaryDirectory(prefix="hubarc-") as folder:
        # The backup may have an older schema. A copy is upgraded, and the original left as it is.
        file = Path(folder) / "backup"
        try:
            with file.open("wb") as stream:
                shutil.copyfileobj(backup, stream)
        except OSError as error:
            raise StoreError(
                f"{failed}: the backup could not be copied to {file.parent.parent}: "
                f"{error.strerror}. Set TMPDIR to a folder with room for it."
            ) from error
        if _counts_if_whole(file) is None:
            raise InputError("This is not a whole backup. Give a file that `hubarc backup` wrote.")
        with _opened(file) as copy:
            migrate(copy)
            migrate(database)
            with (
                _failing_as(failed),
                copy.snapshot() as source,
                database.writing("restore", UPKEEP) as session,
            ):
                target, tables = session.connection(), _tables(source)
                _make_room(target, tables, replace)
                return _copy_rows(source, target, tables)


def _opened(file: Path) -> closing[Database]:
    return closing(Database(URL.create("sqlite", database=str(file)), is_copy=True))


@contextmanager
def _failing_as(words: str, folder: Path | None = None) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, StoreError) as error:
        fault = error.__cause__ if isinstance(error, StoreError) else error
        if not isinstance(fault, DBAPIError):
            raise
        reason = report_outage(fault)
        if folder is not None and cause_of(fault) == "full":
            reason = f"the disk that holds {folder} is full. Free some space, or use another disk."
        raise StoreError(f"{words}: {reason}") from error


def _counts_if_whole(file: Path) -> dict[str, int] | None:
    """Read every page of a backup, and return each table's row count, or None if it is damaged."""
    size = file.stat().st_size
    with suppress(DBAPIError), _opened(file) as copy, copy.snapshot() as connection:
        verdict, pages, page_size = (
            connection.exec_driver_sql(f"PRAGMA {name}").scalar()
            for name in ("integrity_check", "page_count", "page_size")
        )
        # SQLite reads the missing end of a last page as zeros, and may find no fault with them.
        if verdict == "ok" and size >= (pages or 0) * (page_size or 0) and schema_of(copy):
            count = select(func.count())
            return {
                table.name: connection.execute(count.select_from(table)).scalar_one()
                for table in _tables(connection)
            }
    return None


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
