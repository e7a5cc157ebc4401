"""What every page of one instance needs."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response

from hubarc.api.deps import DatabaseDep, LoadedRun, load_run
from hubarc.api.pages.path import steps
from hubarc.api.pages.rendering import render
from hubarc.api.schemas.instances import InstancePublic, public_instance
from hubarc.errors import InputError
from hubarc.problem import Instance
from hubarc.store import records
from hubarc.store.database import Database
from hubarc.store.instances import load_instance
from hubarc.store.records import Window
from hubarc.store.tables import InstanceRow, RunRow
from hubarc.store.today import SINGLE_KINDS as SINGLE_KINDS


@dataclass(frozen=True)
class Workspace:
    """An instance as it is listed, `record`, and with its places and nominal flows."""

    request: Request
    database: Database
    record: InstancePublic
    instance: Instance

    def run(self, run_id: str) -> LoadedRun:
        """Return one of the instance's runs."""
        run = load_run(self.database, run_id)
        if run.row.instance_id != self.record.id:
            raise InputError(f"The run {run.row.name!r} belongs to another instance.")
        return run

    def page(self, template: str, **context: Any) -> Response:
        """Render one of the instance's pages."""
        context |= {"record": self.record, "instance": self.instance, "units": self.instance.units}
        context["steps"] = steps(self.database, self.record.id)
        return render(self.request, template, **context)


def open_workspace(request: Request, database: DatabaseDep, instance_id: str) -> Workspace:
    """Return an instance's workspace, or raise `NotFoundError`."""
    record = public_instance(database, records.get(database, InstanceRow, instance_id))
    return Workspace(request, database, record, load_instance(database, instance_id))


def latest_runs(database: Database, instance_id: str, kind: str | None, most: int) -> list[RunRow]:
    """Return an instance's newest runs of one kind, or of any."""
    window = Window(limit=most)
    return records.listing(database, RunRow, window, instance_id=instance_id, kind=kind).rows


def single_networks(database: Database, instance_id: str, most: int = 100) -> list[RunRow]:
    """Return the newest runs that have one network as their result, given networks first."""
    rows = [
        row
        for kind in reversed(SINGLE_KINDS)
        for row in latest_runs(database, instance_id, kind, most)
    ]
    return [row for row in rows if row.summary is not None]


WorkspaceDep = Annotated[Workspace, Depends(open_workspace)]
