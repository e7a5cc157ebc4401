"""The database, for the commands that look after it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from hubarc.startup import loading

if TYPE_CHECKING:
    from hubarc.store.database import Database


@contextmanager
def opened_store(*, upgrade: bool = True) -> Iterator["Database"]:
    """Open the database that the settings name. If it fails, say so in one line."""
    with loading():
        from sqlalchemy.exc import SQLAlchemyError

        from hubarc.settings import load_settings
        from hubarc.store.errors import StoreError
        from hubarc.store.migrate import migrate
        from hubarc.store.outages import report_outage

    with closing(load_settings().open_database()) as database:
        if upgrade:
            migrate(database)
        try:
            yield database
        except SQLAlchemyError as error:
            raise StoreError(f"The database cannot be used: {report_outage(error)}") from error
