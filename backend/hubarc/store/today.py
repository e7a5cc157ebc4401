"""Which run holds an instance's network of today, and the copy of it that other runs keep."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from hubarc.errors import InputError
from hubarc.solving.result import Result
from hubarc.store import records
from hubarc.store.database import Database
from hubarc.store.errors import ConflictError
from hubarc.store.tables import InstanceRow, ResultRow, RunRow
from hubarc.studies.baseline import Baseline
from hubarc.studies.options import NamedNetwork

# The kinds of run whose result is one network.
SINGLE_KINDS = ("solve", "evaluate")
# Submissions take this lock too, so none sees two networks of today, or misses the first.
LOCK = "queue"


def todays_run(database: Database, instance_id: str) -> RunRow | None:
    """Return the run that holds today's network, if one does."""
    with database.reading() as session:
        return _todays(session, instance_id)


def todays_network(database: Database, instance_id: str) -> Baseline | None:
    """Return today's network, as a run that was submitted now would keep it."""
    with database.reading() as session:
        records.require(session, InstanceRow, instance_id)
        row = _todays(session, instance_id)
        return None if row is None else _network(session, row)


def choose_today(database: Database, instance_id: str, run_id: str | None) -> None:
    """Make a run's network today's, or with None have none. No run's baseline changes."""
    with database.writing(lock=LOCK) as session:
        records.require(session, InstanceRow, instance_id, keep=True)
        _choose(session, instance_id, _own_run(session, instance_id, run_id))


def set_baseline(database: Database, run_id: str, other_id: str | None) -> None:
    """Measure one run's savings against another's network from now on, or against none."""
    with database.writing(lock=LOCK) as session:
        row = records.require(session, RunRow, run_id, keep=True)
        if (other := _own_run(session, row.instance_id, other_id)) is row:
            raise InputError("A run cannot be its own baseline. Name another run.")
        row.baseline = None if other is None else _network(session, other).model_dump(mode="json")


def pin(session: Session, row: RunRow, as_today: bool | None) -> None:
    """Give a run that is being added its baseline, or else make it today's network.

    Unless `as_today` says, the first network that is given becomes today's.
    """
    current = _todays(session, row.instance_id)
    if as_today and row.kind != "evaluate":
        raise InputError(
            "Only a run of the kind 'evaluate' can be submitted as today's network. Let this one "
            "finish, then choose it with PUT /instances/{id}/today."
        )
    if as_today or (as_today is None and current is None and row.kind == "evaluate"):
        session.flush()
        _choose(session, row.instance_id, row)
    elif current is not None:
        row.baseline = _network(session, current).model_dump(mode="json")


def _todays(session: Session, instance_id: str) -> RunRow | None:
    return session.scalar(
        select(RunRow).where(RunRow.instance_id == instance_id, RunRow.is_today.is_(True))
    )


def _own_run(session: Session, instance_id: str, run_id: str | None) -> RunRow | None:
    row = None if run_id is None else records.require(session, RunRow, run_id, keep=True)
    if row is not None and row.instance_id != instance_id:
        raise InputError(f"The run {row.name!r} belongs to another instance.")
    return row


def _choose(session: Session, instance_id: str, row: RunRow | None) -> None:
    """Runs that were made while there was no network of today have had no saving. They get one."""
    if (current := _todays(session, instance_id)) is not None:
        current.is_today = False
    if row is None:
        return
    network = _network(session, row).model_dump(mode="json")
    row.is_today = True
    if current is None:
        lacking = RunRow.instance_id == instance_id, RunRow.baseline.is_(None), RunRow.id != row.id
        session.execute(update(RunRow).where(*lacking).values(baseline=network))


def _network(session: Session, row: RunRow) -> Baseline:
    """A given network is known before it is priced, but for the places that it gives no hub."""
    if row.kind not in SINGLE_KINDS:
        raise InputError(
            f"The run {row.name!r} does not have one network as its result. Name a run of the kind "
            "'solve' or 'evaluate'."
        )
    if (stored := session.get(ResultRow, row.id)) is not None:
        network = NamedNetwork.of(row.name, Result.from_dict(stored.result))
        return Baseline(**dict(network), run_id=row.id)
    if row.kind != "evaluate":
        raise ConflictError(f"The run {row.name!r} has no network yet: it is {row.state}.")
    given = row.request["study"]
    allocation = given.get("allocation") or None
    if row.request.get("allocation") == "single":
        ties = {place: hub for place, hub in row.request.get("ties", ()) if hub in given["hubs"]}
        allocation = ties | {hub: hub for hub in given["hubs"]} | (allocation or {})
    return Baseline(
        name=row.name, hubs=given["hubs"], arcs=given["arcs"], allocation=allocation, run_id=row.id
    )
