"""The table of an instance's places, in which they are edited."""

from dataclasses import asdict

from fastapi import APIRouter, Response

from hubarc.api.pages.workspace import WorkspaceDep
from hubarc.store.naming import version_name
from hubarc.store.tables import Json
from hubarc.store.today import todays_run

router = APIRouter()


@router.get("/instances/{instance_id}/places")
def places_page(space: WorkspaceDep) -> Response:
    """Edit the places and add sites, for a new version."""
    instance, flows = space.instance, space.instance.nominal_flows
    totals = flows.sum(axis=0) + flows.sum(axis=1) - 2 * flows.diagonal()
    places: list[Json] = [
        asdict(node) | {"name": node.label, "flow": max(0.0, total)}
        for node, total in zip(instance.nodes, totals.tolist(), strict=True)
    ]
    if instance.coordinates != "geographic":
        for place, (x, y) in zip(places, instance.points.tolist(), strict=True):
            place |= {"x": x, "y": y, "lat": None, "lon": None}
    return space.page(
        "instances/places.html",
        places=places,
        name=version_name(space.database, instance.name),
        today=todays_run(space.database, space.record.id),
    )
