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
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hubarc.errors import InputError
from hubarc.formatting import listed, period
from hubarc.problem.arrays import Floats
from hubarc.problem.fleet_settings import EXAMPLE_MARK, FACTORS
from hubarc.problem.fleet_settings import Fleet as Fleet
from hubarc.problem.instance import Instance
from hubarc.problem.parameters import OF_ARCS
from hubarc.problem.settings import changed
from hubarc.problem.vehicles import Vehicle

_MOST_LANES = 250_000
_REMAINDERS = 200
_LONGEST_PERIOD = 7
# A load that fills its vehicles but for rounding needs no further one.
_GRACE = 1e-9


@dataclass(frozen=True)
class Haul:
    """One sort of lane: its mean load in a period, its mean length, its fill and its rate.

    For a unit of flow over a unit of distance, vehicles are `driven` so far and emit so much `co2`.
    """

    load: float
    length: float
    fill: float
    rate: float
    driven: float
    co2: float


@dataclass(frozen=True)
class Factors:
    """The design model's factors, to three digits, and the working behind them.

    `spare` is the room that a trunk wastes each way in a period, in trips of `trunk_vehicle`.
    `spare_driven` and `spare_co2` are what that adds for each unit of the trunk's length.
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
    spare_driven: float
    spare_co2: float

    def offered(self, is_single: bool = False) -> dict[str, float | None]:
        """Return the factors by name. Under single allocation, arcs have no costs."""
        return {n: getattr(self, n) for n in FACTORS if not (is_single and n in OF_ARCS)}

    def settings(self, given: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Return the factors by name, under the settings that were `given`, which all stand."""
        given = dict(given or {})
        return self.offered(given.get("allocation") == "single") | given


def settle(
    instance: Instance,
    given: Mapping[str, Any],
    asked: Fleet,
    alpha: str = "alpha",
    vehicles: str = "vehicles",
) -> tuple[dict[str, Any], Fleet | None]:
    """Return the settings that were `given` with the factors that vehicles add, and their fleet.

    Vehicles set factors if the run says anything about them, or gives no alpha. The last two
    arguments are what a refusal calls those two inputs.
    """
    given = {name: value for name, value in given.items() if (name, value) != ("alpha", None)}
    if asked == Fleet() and "alpha" in given:
        return given, None
    fleet = replace(asked, vehicles=asked.vehicles or instance.vehicles)
    if not fleet.vehicles:
        cure = f"Give {vehicles}, or add a table of vehicles to the input"
        if names := list(changed(asked)):
            verb = "is" if len(names) == 1 else "are"
            raise InputError(f"{listed(names)} {verb} about vehicles, and there are none. {cure}.")
        raise InputError(f"The discount factor {alpha} is missing. {cure}, or else give {alpha}.")
    if fleet.no_direct and given.get("direct") is not None:
        raise InputError("Both no_direct and a direct factor are given. Drop one of the two.")
    return derive(instance, fleet).settings(given), fleet


def fleet_cautions(instance: Instance, fleet: Fleet | None) -> list[str]:
    """Return what to tell a planner whose vehicles may not be what they meant."""
    if fleet is None:
        return []
    found, days = [], instance.span_days or 0
    if examples := [each.name for each in fleet.vehicles if each.name.endswith(EXAMPLE_MARK)]:
        found.append(f"The figures of {listed(examples)} are examples. Put in your own.")
    if fleet.periods == 1 and days > _LONGEST_PERIOD:
        found.append(
            f"The flows cover {period(days)} in one period, so freight may wait that long for a "
            "vehicle to fill. Give the number of periods, such as the working days."
        )
    return found


def derive(instance: Instance, fleet: Fleet) -> Factors:
    """Work out the factors that make the design model imitate these vehicles."""
    if not fleet.vehicles:
        raise InputError("There are no vehicles. Give at least one, with its capacity and costs.")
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
    load, emitted = best.capacity * fill, best.co2 or 0.0
    trunks = Haul(load, length, fill, trip / (load * length), 1 / load, emitted / load)
    shares = (np.arange(_REMAINDERS) + 0.5) / _REMAINDERS
    last, _, trips, co2 = _cheapest(fleet, shares * best.capacity, np.full(_REMAINDERS, length))
    spare = float((last / trip - shares).mean())
    return Factors(
        _rounded(spokes.rate),
        _rounded(min(trunks.rate / spokes.rate, 1)),
        None if fleet.no_direct else _rounded(pairs.rate / spokes.rate),
        _rounded(2 * spare * fleet.periods * best.trip_cost),
        _rounded(2 * spare * fleet.periods * best.distance_cost),
        *(fleet, spokes, trunks, pairs, best, spare),
        *(float((trips - shares).mean()), float((co2 - shares * emitted).mean())),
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
    costs, room, trips, co2 = _cheapest(fleet, needs[lanes], lengths)
    load, carried = float(weights @ loads), float(weights @ (loads * lengths))
    fill, rate = carried / float(weights @ (room * lengths)), float(weights @ costs) / carried
    driven, emitted = (float(weights @ (each * lengths)) / carried for each in (trips, co2))
    return Haul(load / float(weights.sum()), carried / load, fill, rate, driven, emitted)


def _cheapest(fleet: Fleet, loads: Floats, lengths: Floats) -> tuple[Floats, ...]:
    """Return each lane's cost, room, trips, and CO2 for a unit of distance.

    It has full vehicles of one type, and the rest in another.
    """
    costs, (room, trips, co2) = np.full(len(loads), np.inf), np.zeros((3, len(loads)))
    for main in fleet.vehicles:
        full = np.floor(loads / main.capacity)
        rest, paid = loads - full * main.capacity, full * _trip(main, lengths)
        for last in fleet.vehicles:
            more = np.maximum(np.ceil(rest / last.capacity - _GRACE), full == 0)
            cost = paid + more * _trip(last, lengths)
            at = np.flatnonzero(cost < costs)
            room[at] = full[at] * main.capacity + more[at] * last.capacity
            trips[at] = full[at] + more[at]
            co2[at] = full[at] * (main.co2 or 0.0) + more[at] * (last.co2 or 0.0)
            costs = np.minimum(cost, costs)
    return costs, room, trips, co2


def _trip(vehicle: Vehicle, length: Any) -> Any:
    return vehicle.trip_cost + vehicle.distance_cost * length


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
