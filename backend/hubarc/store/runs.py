"""Runs as their users see them: adding, reading and asking to cancel."""

from dataclasses import dataclass

from sqlalchemy import bindparam, func, select, update
from sqlalchemy.orm import Session

from hubarc.errors import InputError
from hubarc.store import records, today
from hubarc.store.columns import Clock
from hubarc.store.database import Database
from hubarc.store.errors import NotFoundError, QueueFullError
from hubarc.store.naming import unused_name
from hubarc.store.tables import (
    RUN_STATES,
    UNFINISHED,
    InstanceRow,
    Json,
    ProgressRow,
    ResultRow,
    RunRow,
    RunState,
    ScenarioSetRow,
    is_id,
)

# Built once, because this is what clients poll.
_WHOLE_RUN = (
    select(RunRow, InstanceRow.name, ScenarioSetRow.name, ProgressRow.progress, ResultRow.result)
    .join(InstanceRow, InstanceRow.id == RunRow.instance_id)
    .outerjoin(ScenarioSetRow, ScenarioSetRow.id == RunRow.scenario_set_id)
    .outerjoin(ProgressRow, ProgressRow.run_id == RunRow.id)
    .outerjoin(ResultRow, ResultRow.run_id == RunRow.id)
    .where(RunRow.id == bindparam("run_id"))
)


@dataclass(frozen=True)
class StoredRun:
    """A run with all that belongs to it, as of one moment."""

    row: RunRow
    instance_name: str
    scenario_set_name: str | None
    progress: Json | None
    result: Json | None


def read_run(database: Database, run_id: str) -> StoredRun:
    """Return a run, or raise `NotFoundError`."""
    with database.reading() as session:
        found = session.execute(_WHOLE_RUN, {"run_id": run_id}).first() if is_id(run_id) else None
    if found is None:
        raise NotFoundError("run", run_id)
    return StoredRun(*found)


def add_run(
    database: Database,
    row: RunRow,
    max_queued: int,
    *,
    numbered: bool = False,
    as_today: bool | None = None,
) -> RunRow:
    """Queue a run. If its idempotency key has made one already, return that instead.

    If `numbered`, a name that a run of the same instance has becomes `Name (2)`, and so on.
    `as_today` is that of `today.pin`.
    """
    with database.writing(lock=today.LOCK) as session:
        if earlier := _repeated(session, row.idempotency_key, row.fingerprint):
            return earlier
        _refuse_if_full(session, max_queued)
        records.require(session, InstanceRow, row.instance_id, keep=True)
        if row.scenario_set_id is not None:
            records.require(session, ScenarioSetRow, row.scenario_set_id, keep=True)
        if numbered:
            row.name = _unused_name(session, row)
        row.touched = session.execute(select(Clock())).scalar_one()
        session.add(row)
        today.pin(session, row, as_today)
    return row


def admit(
    database: Database, key: str | None, fingerprint: str | None, max_queued: int
) -> RunRow | None:
    """Answer early what `add_run` would: return the run that a key made, or refuse a full queue."""
    with database.reading() as session:
        if earlier := _repeated(session, key, fingerprint):
            return earlier
        _refuse_if_full(session, max_queued)
    return None


def request_cancel(database: Database, run_id: str) -> RunRow:
    """Mark an unfinished run as to be cancelled, and return it."""
    with database.writing() as session:
        row = records.require(session, RunRow, run_id, keep=True)
        unfinished = update(RunRow).where(RunRow.id == run_id, RunRow.state.in_(UNFINISHED))
        session.execute(unfinished.values(cancel_requested=True))
        session.refresh(row)
        return row


def runs_ahead(database: Database, row: RunRow) -> int:
    """Count the queued runs that were submitted before this one."""
    with database.reading() as session:
        earlier = (RunRow.state == "queued") & (RunRow.created_at < row.created_at)
        return records.count(session, RunRow, earlier)


def state_counts(database: Database) -> dict[RunState, int]:
    """Count the runs in each state."""
    with database.reading() as session:
        counted = session.execute(select(RunRow.state, func.count()).group_by(RunRow.state))
        return dict.fromkeys(RUN_STATES, 0) | {row[0]: row[1] for row in counted}


def _unused_name(session: Session, row: RunRow) -> str:
    query = select(RunRow.name).where(RunRow.instance_id == row.instance_id)
    return unused_name(row.name, set(session.scalars(query)))


def _repeated(session: Session, key: str | None, fingerprint: str | None) -> RunRow | None:
    if key is None:
        return None
    earlier = session.scalar(select(RunRow).where(RunRow.idempotency_key == key))
    if earlier is not None and earlier.fingerprint != fingerprint:
        raise InputError(
            f"This Idempotency-Key made run {earlier.id} from a different request. "
            "Use a new key for each new run."
        )
    return earlier


def _refuse_if_full(session: Session, max_queued: int) -> None:
    queued = records.count(session, RunRow, RunRow.state == "queued")
    if queued >= max_queued:
        raise QueueFullError(
            f"The queue is full: it holds {queued:,}, and the limit is {max_queued:,}. "
            "Try again when some runs have finished, or cancel some."
        )
