"""What a load plan asks for, beyond the parameters."""

from pydantic import Field, field_validator

from hubarc.limits import MAX_NODES
from hubarc.problem import Vehicle
from hubarc.problem.vehicles import check_vehicles
from hubarc.studies.records import Options


class GivenHubs(Options):
    """Hubs by node id. A load plan chooses its own lanes, so it takes no arcs."""

    hubs: list[str] = Field(min_length=1, max_length=MAX_NODES)
    allocation: dict[str, str] | None = None
    """Each place's one hub, if it is to keep to one."""


class TrucksOptions(Options):
    """Decide how many vehicles run on each lane, and how the freight rides on them."""

    hubs: list[str] = Field(default_factory=list, max_length=MAX_NODES)
    """Left out, they are chosen by what their load plans cost."""
    allocation: dict[str, str] | None = None
    """Each place's one hub, if it is to keep to one."""
    vehicles: list[Vehicle] = Field(default_factory=list)
    """Left out, they are the instance's."""
    periods: float = Field(default=1, ge=1e-3, le=1e6)
    """The equal periods that the flows cover, such as 250 working days. The plan is for one."""
    round_trips: bool = False
    """Both directions of a lane run the same vehicles."""
    no_direct: bool = False
    """Bar the lanes that have a hub at neither end."""
    whole_routes: bool = False
    """Send each pair along one route."""
    today: GivenHubs | None = None
    """Other hubs to plan in the same way, so that a saving compares like with like."""
    scenarios: bool = True
    """Plan each scenario too, if there are any."""

    @field_validator("vehicles")
    @classmethod
    def _distinct(cls, vehicles: list[Vehicle]) -> list[Vehicle]:
        return list(check_vehicles(vehicles))
