"""How vehicles set the factors of the design model, which knows only rates and fixed costs.

Each sort of lane is priced in whole vehicles on the instance's own nominal flows for one period.
Its rate is that cost over the load times the distance.

spoke    What each place sends, and what it receives, over the mean distance to its √n nearest
         places: the neighbourhood that a hub serves. This rate is `unit_cost`.
trunk    Full vehicles of the type that is cheapest over the mean trip. `alpha` is this rate over
         the spokes'. Whatever a trunk carries, its last vehicle each way runs part empty: half,
         on average, or less where smaller types take the rest. That room is the arc's cost.
direct   Every pair on a lane of its own. `direct` is this rate over the spokes'.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hubarc.errors import InputError
from hubarc.problem.arrays import Floats
from hubarc.problem.checks import check_number
from hubarc.problem.instance import Instance
from hubarc.problem.vehicles import Vehicle, check_vehicles

FACTORS = ("unit_cost", "alpha", "direct", "arc_cost", "arc_distance_cost")

_MOST_LANES = 250_000
_REMAINDERS = 200
# A load that fills its vehicles but for rounding needs no further one.
_GRACE = 1e-9


@dataclass(frozen=True)
class Fleet:
    """Types of vehicle, and how they run. The flows cover `periods` equal periods."""

    vehicles: tuple[Vehicle, ...]
    periods: float = 1
    round_trips: bool = False
    no_direct: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "vehicles", check_vehicles(self.vehicles))
        check_number(self.periods, "The number of periods", 1e-3, 1e6)
        if not self.vehicles:
            raise InputError(
                "There are no vehicles. Give at least one, with its capacity and costs."
            )


@dataclass(frozen=True)
class Haul:
    """One sort of lane: its mean load in a period, its mean length, its fill and its rate."""

    load: float
    length: float
    fill: float
    rate: float


@dataclass(frozen=True)
class Factors:
    """The design model's factors, to three digits, and the working behind them.

    `spare` is the room that a trunk wastes each way in a period, in trips of `trunk_vehicle`.
    """

    unit_cost: float
    alpha: float
    direct: float | None
    arc_cost: float
    arc_distance_cost: float
    fleet: Fleet
    spokes: Haul
    trunks: Haul
    pairs: Haul
    trunk_vehicle: Vehicle
    spare: float

    def settings(self, given: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Return the factors by name, under the settings that were `given`, which all stand."""
        return {name: getattr(self, name) for name in FACTORS} | dict(given or {})


def derive(instance: Instance, fleet: Fleet) -> Factors:
    """Work out the factors that make the design model imitate these vehicles."""
    distances, loads = instance.distance_matrix, instance.nominal_flows / fleet.periods
    np.fill_diagonal(loads, 0)
    if not (loads * distances).any():
        raise InputError(
            "No flow travels any distance, so vehicles give no rates. Check the flows, or give "
            "alpha in place of vehicles."
        )
    pairs = _haul(fleet, loads.ravel(), loads.T.ravel(), distances.ravel())
    ends = loads.sum(axis=1), loads.sum(axis=0)
    reach = _neighbourhoods(distances)
    reach = np.where(reach > 0, reach, pairs.length)
    spokes = _haul(fleet, np.concatenate(ends), np.concatenate(ends[::-1]), np.tile(reach, 2))

    length = float((loads * distances).sum() / loads.sum())
    best = min(fleet.vehicles, key=lambda each: _trip(each, length) / each.capacity)
    # On round trips, the weaker direction leaves room. Trunks are taken to be as uneven as spokes.
    fill = float(loads.sum() / np.maximum(*ends).sum()) if fleet.round_trips else 1.0
    trip = _trip(best, length)
    trunks = Haul(best.capacity * fill, length, fill, trip / (best.capacity * fill * length))
    shares = (np.arange(_REMAINDERS) + 0.5) / _REMAINDERS
    last = _cheapest(fleet, shares * best.capacity, np.full(_REMAINDERS, length))[0]
    spare = float((last / trip - shares).mean())
    return Factors(
        _rounded(spokes.rate),
        _rounded(min(trunks.rate / spokes.rate, 1)),
        None if fleet.no_direct else _rounded(pairs.rate / spokes.rate),
        _rounded(2 * spare * fleet.periods * best.trip_cost),
        _rounded(2 * spare * fleet.periods * best.distance_cost),
        *(fleet, spokes, trunks, pairs, best, spare),
    )


def _neighbourhoods(distances: Floats) -> Floats:
    """Return each place's mean distance to the √n nearest others."""
    others = (distances + distances.T) / 2
    np.fill_diagonal(others, np.inf)
    count = math.isqrt(len(distances))
    return np.asarray(np.partition(others, count - 1, axis=1)[:, :count].mean(axis=1))


def _haul(fleet: Fleet, loads: Floats, returns: Floats, lengths: Floats) -> Haul:
    """Price lanes in whole vehicles. Of very many, the heaviest and an even sample stand in."""
    needs = np.maximum(loads, returns) if fleet.round_trips else loads
    lanes = np.flatnonzero(needs)
    weights = np.ones(len(lanes))
    if len(lanes) > 2 * _MOST_LANES:
        order = np.argpartition(-(loads * lengths)[lanes], _MOST_LANES)
        heavy, rest = order[:_MOST_LANES], np.sort(order[_MOST_LANES:])
        sample = rest[np.linspace(0, len(rest) - 1, _MOST_LANES).astype(np.int64)]
        lanes = lanes[np.concatenate([heavy, sample])]
        weights = np.repeat([1, len(rest) / _MOST_LANES], _MOST_LANES)
    loads, lengths = loads[lanes], lengths[lanes]
    costs, room = _cheapest(fleet, needs[lanes], lengths)
    load, carried = float(weights @ loads), float(weights @ (loads * lengths))
    fill, rate = carried / float(weights @ (room * lengths)), float(weights @ costs) / carried
    return Haul(load / float(weights.sum()), carried / load, fill, rate)


def _cheapest(fleet: Fleet, loads: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Return each lane's cost and room, with full vehicles of one type and the rest in another."""
    costs, room = np.full(len(loads), np.inf), np.zeros(len(loads))
    for main in fleet.vehicles:
        full = np.floor(loads / main.capacity)
        rest, paid = loads - full * main.capacity, full * _trip(main, lengths)
        for last in fleet.vehicles:
            more = np.maximum(np.ceil(rest / last.capacity - _GRACE), full == 0)
            cost = paid + more * _trip(last, lengths)
            room = np.where(cost < costs, full * main.capacity + more * last.capacity, room)
            costs = np.minimum(cost, costs)
    return costs, room


def _trip(vehicle: Vehicle, length: Any) -> Any:
    return vehicle.trip_cost + vehicle.distance_cost * length


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
