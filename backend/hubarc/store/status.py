"""What those who run the service ask about the store."""

from sqlalchemy import func, select

from hubarc.store.columns import Clock
from hubarc.store.database import Database
from hubarc.store.tables import RunRow


def longest_wait(database: Database) -> float:
    """Return the seconds for which the oldest queued run has waited, or 0 if none waits."""
    query = select(Clock() - func.min(RunRow.touched)).where(RunRow.state == "queued")
    with database.reading() as session:
        return session.scalar(query) or 0.0


def place_of(database: Database) -> str:
    """Say where a database is, without its password."""
    url = database.url.set(drivername="postgresql", query={})
    return str(database.url.database) if database.is_sqlite else url.render_as_string()
