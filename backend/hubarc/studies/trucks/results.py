"""A load plan as users see it, by node id.

Loads, flows, trips, distances and CO2 are those of one period. Money is for all the periods,
except where a field says otherwise.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from hubarc.choices import Stopped
from hubarc.notebook import Presentable
from hubarc.problem import Vehicle
from hubarc.solving.result import Record
from hubarc.studies.records import Range

Start = Annotated[str, Field(alias="from")]
End = Annotated[str, Field(alias="to")]


@dataclass(frozen=True)
class Lane:
    """A lane that runs. In JSON its ends are `from` and `to`. `cost` is for one period.

    `vehicles` counts trips by type. `hours` are its slowest vehicle's, if travel times are known.
    """

    start: Start
    end: End
    vehicles: dict[str, int]
    load: float
    capacity: float
    fill: float
    distance: float
    cost: float
    hours: float | None


@dataclass(frozen=True)
class Route:
    """Some or all of a pair's flow. `via` lists the hubs where it changes vehicle."""

    origin: str
    destination: str
    via: list[str]
    flow: float
    hours: float | None
    late: bool


@dataclass(frozen=True)
class HubLoad:
    """`handled` changes vehicle at the hub, and `load` is what counts against its `capacity`."""

    hub: str
    handled: float
    load: float
    capacity: float | None
    overflow: float


@dataclass(frozen=True)
class LoadCosts:
    """The parts that add up to a plan's `objective`. Vehicles cost `trips` and `distance`."""

    trips: float
    distance: float
    handling: float
    lateness: float
    overflow: float
    hubs: float


@dataclass(frozen=True)
class Totals:
    """What runs in one period, and how the flow travels.

    `vehicles` counts trips by type. `fill` is the share of the room that is used and
    `empty_share` the rest, both weighted by distance. `empty_space` adds up the lanes' unused
    room. `co2` is in kg, and None unless every type that runs has a figure. `on_time_share` is
    None without a promise. `direct_share` of the flow never changes vehicle.
    """

    vehicles: dict[str, int]
    trips: int
    lanes: int
    flow: float
    vehicle_distance: float
    fill: float
    empty_share: float
    empty_space: float
    co2: float | None
    on_time_share: float | None
    late_flow: float
    direct_share: float


@dataclass(frozen=True)
class AllDirect:
    """Every pair on its own lane, with no hubs. Under a hard promise late flow is not charged."""

    cost: float
    breakdown: LoadCosts
    totals: Totals


@dataclass(frozen=True)
class LoadPlan(Record):
    """A plan for one matrix of flows. With these hubs, the optimum lies in [`bound`, `objective`].

    `gap` is (objective − bound) / objective, and 0 when optimal.
    """

    status: Literal["optimal", "feasible"]
    objective: float
    bound: float
    gap: float
    stopped: Stopped | None
    hubs: list[str]
    allocation: dict[str, str] | None
    lanes: list[Lane]
    routes: list[Route]
    breakdown: LoadCosts
    totals: Totals
    hub_loads: list[HubLoad]
    all_direct: AllDirect


@dataclass(frozen=True)
class ScenarioPlan:
    """A scenario's own plan, or the `refusal` that says why it has none."""

    name: str
    probability: float
    plan: LoadPlan | None
    refusal: str | None = None


@dataclass(frozen=True)
class LaneSpread:
    """A lane over the scenarios that have a plan. It runs in `scenarios` of them, or `always`."""

    start: Start
    end: End
    always: bool
    scenarios: int
    probability: float
    fewest: int
    most: int


@dataclass(frozen=True)
class FleetSpread:
    """The trips of one type of vehicle over the scenarios that have a plan."""

    vehicle: str
    fewest: int
    mean: float
    most: int


@dataclass(frozen=True)
class Today:
    """Today's hubs, planned in the same way, or the `refusal` that says why they cannot be.

    `saving` is their plan's cost less this one's. The bounds put the difference between the two
    best plans in `saving_range`.
    """

    hubs: list[str]
    plan: LoadPlan | None
    saving: float | None
    saving_range: Range | None
    refusal: str | None = None


@dataclass(frozen=True)
class Tried:
    """Hubs that were priced by a quick load plan. `cost` is None if none was found."""

    hubs: list[str]
    source: Literal["design", "variant", "neighbour"]
    cost: float | None


@dataclass(frozen=True)
class Choice:
    """How the hubs were chosen. That no others are cheaper is never proven.

    `design_hubs` are the design model's own, and `design_cost` is what their load plan costs after
    the same effort as the chosen hubs', or None if they have none. `saving` is the difference.
    `tried` has the cheapest first.
    """

    design_hubs: list[str]
    design_cost: float | None
    saving: float | None
    tried: list[Tried]


@dataclass(frozen=True)
class Trucks(LoadPlan, Presentable):
    """The plan for the nominal flows, and what stands beside it.

    `status`, `bound` and `gap` are about that plan, with its hubs. `proven` says that every plan
    here is optimal and that no hubs were chosen. `choice` is None where the hubs were given.
    """

    seconds: float
    proven: bool
    periods: float
    vehicles: list[Vehicle]
    scenarios: list[ScenarioPlan]
    expected_cost: float | None
    lane_spreads: list[LaneSpread]
    fleet_spreads: list[FleetSpread]
    today: Today | None
    choice: Choice | None
    notes: list[str]
