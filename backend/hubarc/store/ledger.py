"""The solvers' `Ledger` in the database: scenario optima and sweep points, kept and shared."""

import math
import threading
import time
from contextlib import suppress
from typing import Any, Self

from sqlalchemy import delete, select, update
from sqlalchemy.exc import IntegrityError

from hubarc.store.columns import Clock
from hubarc.store.database import OUTAGES, Database
from hubarc.store.tables import PartRow

# The ledger only saves work, so a solve goes on without it. An IntegrityError means that the
# instance was deleted in mid-run.
_FAULTS = (*OUTAGES, IntegrityError)


class StoredLedger:
    """Claims are renewed inside a `with` block, and lapse `lease` seconds after their holder dies.

    A part is found by its key from any instance, and deleted with the instance that made it.
    One that another holder has kept us from for `patience` seconds is ours to solve as well: an
    answer that is not final is never shared, so waiting on could leave no time for our own.
    """

    def __init__(
        self,
        database: Database,
        instance_id: str,
        holder: str,
        lease: float,
        patience: float = math.inf,
    ) -> None:
        self._database = database
        self._instance_id = instance_id
        self._holder = holder
        self._lease = lease
        self._patience = patience
        self._first_asked: dict[str, float] = {}
        self._held: set[str] = set()
        self._closed = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._renew, name="ledger", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    def get(self, key: str) -> dict[str, Any] | None:
        """Return a finished part, if there is one."""
        with suppress(*_FAULTS), self._database.reading() as session:
            return session.scalar(select(PartRow.value).where(PartRow.key == key))
        return None

    def claim(self, key: str) -> bool:
        """Take on a part. False means that it is finished or someone alive is working on it."""
        now = time.monotonic()
        waited = now - self._first_asked.setdefault(key, now)
        with suppress(*_FAULTS):
            if not self._take(key) and waited <= self._patience:
                return False
        self._held.add(key)
        return True

    def release(self, key: str, value: dict[str, Any] | None) -> None:
        """End a claim, and keep the JSON value if there is one."""
        self._held.discard(key)
        self._first_asked.pop(key, None)
        with suppress(*_FAULTS), self._database.writing() as session:
            if value is None:
                mine = (PartRow.key == key) & (PartRow.holder == self._holder)
                session.execute(delete(PartRow).where(mine))
            else:
                session.execute(self._write(key, PartRow.value.is_(None), holder=None, value=value))

    def _take(self, key: str) -> bool:
        lapsed = PartRow.value.is_(None) & (PartRow.touched < Clock() - self._lease)
        # Whoever awaits a part asks often, and must not queue up as a writer to do so.
        with self._database.reading() as session:
            if session.scalar(select(PartRow.key).where(PartRow.key == key, ~lapsed)) is not None:
                return False
        with self._database.writing() as session:
            taken = self._write(key, lapsed, holder=self._holder).returning(PartRow.key)
            return session.scalar(taken) is not None

    def _write(self, key: str, unless_taken: Any, **values: Any) -> Any:
        values["touched"] = Clock()
        new = self._database.upsert(PartRow).values(
            key=key, instance_id=self._instance_id, **values
        )
        return new.on_conflict_do_update(index_elements=["key"], set_=values, where=unless_taken)

    def _renew(self) -> None:
        while not self._closed.wait(self._lease / 4):
            if keys := list(self._held):
                mine = PartRow.key.in_(keys) & (PartRow.holder == self._holder)
                with suppress(*_FAULTS), self._database.writing() as session:
                    session.execute(update(PartRow).where(mine).values(touched=Clock()))


def drop_claims(database: Database, holder: str) -> None:
    """Free the parts of a holder that is known to be dead, without waiting for them to lapse."""
    with suppress(*OUTAGES), database.writing() as session:
        session.execute(delete(PartRow).where(PartRow.holder == holder))
