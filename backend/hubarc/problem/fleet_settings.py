"""The vehicles of a run, and how they run. It needs no NumPy."""

from dataclasses import dataclass

from hubarc.problem.settings import check_settings, setting, settings_of
from hubarc.problem.vehicles import Vehicle, check_vehicles

VEHICLES = "Vehicles"
# The settings that vehicles can set.
FACTORS = ("unit_cost", "alpha", "direct", "arc_cost", "arc_distance_cost")
EXAMPLE_MARK = " (example)"


@dataclass(frozen=True)
class Fleet:
    """Types of vehicle, and how they run. With no types, those of the instance are meant."""

    vehicles: tuple[Vehicle, ...] = ()
    periods: float = setting(
        "Periods", "The flows cover this many, such as 250 working days. Vehicles leave in each.",
        VEHICLES, default=1.0, low=1e-3, high=1e6, phrase="the number of periods",
    )  # fmt: skip
    round_trips: bool = setting(
        "Round trips", "Both directions of a lane run the same vehicles.", VEHICLES, default=False
    )
    no_direct: bool = setting(
        "No direct lanes", "Every lane has a hub at one end or both.", VEHICLES, default=False
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "vehicles", check_vehicles(self.vehicles))
        check_settings(self)


FLEET_SETTINGS = settings_of(Fleet)
FLEET_KEYS = ("vehicles", *FLEET_SETTINGS)
# What a load plan takes of the design's settings: to choose hubs, and then for any hubs.
OF_CHOOSING = ("hubs", "open", "closed", "ties")
OF_LOAD_PLANS = (
    *OF_CHOOSING, "hub_cost", "handling_cost", "promise", "speed", "hub_hours", "late_cost",
    "allocation", "hub_capacity", "capacity_counts", "overflow_cost",
)  # fmt: skip
# Parameters must have an alpha, for which a load plan has no use.
UNUSED_ALPHA = 1.0
