"""The dialogs that rename and delete a record."""

from typing import Literal

from fastapi import APIRouter, Request, Response

from hubarc.api.deps import DatabaseDep
from hubarc.api.pages.rendering import render
from hubarc.store import records
from hubarc.store.instances import MAX_NAME_LENGTH
from hubarc.store.tables import InstanceRow, Named, RunRow, ScenarioSetRow

router = APIRouter(prefix="/dialogs")

Collection = Literal["instances", "scenario-sets", "runs"]

_RECORDS: dict[Collection, tuple[type[Named], str]] = {
    "instances": (InstanceRow, "data set"),
    "scenario-sets": (ScenarioSetRow, "scenario set"),
    "runs": (RunRow, "run"),
}


@router.get("/rename/{collection}/{record_id}")
def rename_dialog(
    request: Request, database: DatabaseDep, collection: Collection, record_id: str
) -> Response:
    """Ask for a new name."""
    table, noun = _RECORDS[collection]
    name = records.get(database, table, record_id).name
    return render(request, "dialogs/rename.html", noun=noun, name=name, longest=MAX_NAME_LENGTH)


@router.get("/delete/{collection}/{record_id}")
def delete_dialog(
    request: Request, database: DatabaseDep, collection: Collection, record_id: str
) -> Response:
    """Say what a deletion takes with it, and ask whether to go on."""
    table, noun = _RECORDS[collection]
    row = records.get(database, table, record_id)
    return render(
        request,
        "dialogs/delete.html",
        noun=noun,
        name=row.name,
        deletion=records.deletion(database, table, record_id),
        is_today=isinstance(row, RunRow) and row.is_today,
    )
