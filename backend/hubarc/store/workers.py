"""Which workers are alive."""

from sqlalchemy import delete, select

from hubarc.store.columns import Clock
from hubarc.store.database import Database
from hubarc.store.tables import WorkerRow, WorkerState

_FORGET_SECONDS = 3_600


def sign_in(
    database: Database,
    worker_id: str,
    *,
    name: str,
    state: WorkerState,
    threads: int,
    run_id: str | None,
) -> None:
    """Record that a worker is alive now, and forget those long dead."""
    values = {"name": name, "state": state, "threads": threads, "run_id": run_id}
    statement = database.upsert(WorkerRow).values(id=worker_id, touched=Clock(), **values)
    renewed = {**values, "touched": Clock()}
    with database.writing() as session:
        session.execute(statement.on_conflict_do_update(index_elements=["id"], set_=renewed))
        session.execute(delete(WorkerRow).where(WorkerRow.touched < Clock() - _FORGET_SECONDS))


def sign_out(database: Database, worker_id: str) -> None:
    """Record that a worker has stopped."""
    with database.writing() as session:
        session.execute(delete(WorkerRow).where(WorkerRow.id == worker_id))


def alive(database: Database, lease: float) -> list[WorkerRow]:
    """Return the workers heard from in the last `lease` seconds."""
    query = select(WorkerRow).where(WorkerRow.touched >= Clock() - lease)
    with database.reading() as session:
        return list(session.scalars(query.order_by(WorkerRow.name, WorkerRow.id)))
