"""Examples of vehicles, to start from. Their figures are round numbers of our own, not prices."""

from hubarc.problem import Instance, Vehicle
from hubarc.problem.fleet_settings import EXAMPLE_MARK
from hubarc.reading.tables.units import UNITS

# The cost of a kilometre and of a trip, and kg of CO2 for a kilometre.
_RUNNING = {"Trailer": (1.3, 60, 0.9), "Rigid": (0.8, 40, 0.6), "Van": (0.5, 25, 0.25)}
# What each holds, by the family of the flows' unit. Weight is in kg, and room in m³.
_HOLDS: dict[str, tuple[float, ...]] = {
    "pallets": (33, 16, 4),
    "weight": (24_000, 9_000, 1_200),
    "tons": (24, 9, 1.2),
    "room": (90, 45, 14),
    "ldm": (13.6, 6.6, 1.6),
    "parcels": (2_000, 900, 250),
    "trucks": (1, 0.5, 0.125),
}
_OTHER_WORDS = {"truckloads": "trucks", "loads": "trucks", "ftl": "trucks", "packages": "parcels"}


def example_unit(instance: Instance) -> str | None:
    """Return the unit that the examples fall back on, if they do not know that of the flows."""
    return None if _holds(instance) else "pallets"


def example_vehicles(instance: Instance) -> tuple[Vehicle, ...]:
    """Return a trailer, a rigid truck and a van, in the instance's units where they are known."""
    length = UNITS.get(instance.true_units.distance.casefold())
    size = length.size if length and length.family == "length" else 1
    return tuple(
        Vehicle(name + EXAMPLE_MARK, holds, _rounded(rate * size), trip, _rounded(co2 * size))
        for (name, (rate, trip, co2)), holds in zip(
            _RUNNING.items(), _holds(instance) or _HOLDS["pallets"], strict=True
        )
    )


def _holds(instance: Instance) -> tuple[float, ...]:
    word = instance.units.flow.strip().casefold()
    unit = UNITS.get(_OTHER_WORDS.get(word, word))
    if unit is None:
        return ()
    holds = _HOLDS.get(unit.family) or _HOLDS.get(unit.name, ())
    return tuple(_rounded(each / unit.size) for each in holds)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
