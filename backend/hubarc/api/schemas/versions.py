"""A new version of an instance."""

from pydantic import BaseModel, Field, StrictBool

from hubarc.errors import InputError
from hubarc.jobs.request import Name, Number
from hubarc.limits import MAX_NODES
from hubarc.problem import Instance, Node
from hubarc.reading.editing import edited
from hubarc.studies.records import Options


class _HubFacts(Options):
    setup_cost: Number = 0
    handling_cost: Number | None = None
    """Null: the run's own."""
    capacity: Number | None = None
    """Null: the run's own."""


class PlaceChange(_HubFacts):
    """What changes at one place. A field that is left out stays as it is."""

    id: str
    candidate: StrictBool = True


class NewSite(_HubFacts):
    """A place with no flow. It has `lat` and `lon`, or `x` and `y`, as the other places do."""

    name: Name
    id: Name | None = None
    """Left out, it is the name."""
    lat: Number | None = None
    lon: Number | None = None
    x: Number | None = None
    y: Number | None = None
    region: Name | None = None
    """Left out, it is that of the nearest place."""


class VersionCreate(Options):
    """Changes to places, and new candidate sites."""

    name: Name | None = None
    """Left out, it is the old name with the next version's number."""
    places: list[PlaceChange] = Field(default_factory=list, max_length=MAX_NODES)
    sites: list[NewSite] = Field(default_factory=list, max_length=MAX_NODES)
    today: StrictBool = True
    """Price today's network on the new version too, if the old one has such a run."""

    def applied_to(self, instance: Instance) -> Instance:
        """Return the instance as it would be, or raise `InputError`."""
        changes = {}
        for place in self.places:
            if place.id in changes:
                raise InputError(f"The place {place.id!r} is listed twice. List each once.")
            changes[place.id] = place.model_dump(exclude_unset=True, exclude={"id"})
        sites = [
            Node(site.id or site.name, **site.model_dump(exclude={"id"})) for site in self.sites
        ]
        return edited(instance, changes, sites)


class VersionChecked(BaseModel):
    """What to know before saving a version."""

    notes: list[str]
