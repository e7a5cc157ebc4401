"""Types of vehicle: what one holds, and what it costs to run. It needs no NumPy."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from hubarc.errors import InputError
from hubarc.problem.checks import check_number

MAX_VEHICLES = 12
_LEAST = 1e-9


@dataclass(frozen=True)
class Vehicle:
    """It holds `capacity` units of flow, and a trip costs `trip_cost + distance_cost · distance`.

    `co2` is kg for a unit of distance, and `speed` the distance in an hour.
    """

    name: str
    capacity: float
    distance_cost: float = 0.0
    trip_cost: float = 0.0
    co2: float | None = None
    speed: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"A vehicle has the name {self.name!r}. Give it some text as a name.")
        if self.capacity == 0 and not isinstance(self.capacity, bool):
            raise InputError(
                f"The capacity of vehicle {self.name!r} is 0, so it can carry nothing. "
                "Give what it holds, in the unit of the flows."
            )
        self._check("capacity", "capacity", _LEAST)
        self._check("distance_cost", "distance cost")
        self._check("trip_cost", "trip cost")
        if self.co2 is not None:
            self._check("co2", "CO2")
        if self.speed is not None:
            self._check("speed", "speed", _LEAST)
        if self.distance_cost == self.trip_cost == 0:
            raise InputError(
                f"Vehicle {self.name!r} has a distance cost of 0 and a trip cost of 0, so any "
                "number of them would be free. Give distance_cost, trip_cost or both."
            )

    def _check(self, field: str, words: str, low: float = 0.0) -> None:
        check_number(getattr(self, field), f"The {words} of vehicle {self.name!r}", low)
        object.__setattr__(self, field, float(getattr(self, field)))


def check_vehicles(vehicles: Iterable[Vehicle]) -> tuple[Vehicle, ...]:
    """Return the types as a tuple. Refuse too many, and repeated names."""
    types = tuple(vehicles)
    if len(types) > MAX_VEHICLES:
        raise InputError(
            f"There are {len(types):,} types of vehicle, and the limit is {MAX_VEHICLES}. "
            "List each type once, however many of it there are."
        )
    for name, times in Counter(each.name for each in types).items():
        if times > 1:
            raise InputError(f"{times} vehicles are named {name!r}. Give each type its own name.")
    return types
