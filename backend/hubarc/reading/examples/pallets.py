"""A pallet carrier's year between 32 cities of Spain and Portugal.

Most pairs of cities trade about a pallet a day, so freight must share vehicles, and hubs pay. The
cities and their coordinates are real. The flows, costs, capacities and vehicles are invented.
"""

from functools import cache
from typing import NamedTuple

from hubarc.problem import Instance, Node, StraightLines, Units, Vehicle
from hubarc.reading.examples.making import Example, Story, gravity_flows, scenarios_of

_PALLETS = 250_000
_ROADS_OVER_STRAIGHT_LINES = 1.25
_VEHICLES = (
    Vehicle("Double-deck trailer", 60, distance_cost=1.5, trip_cost=90, co2=1.05),
    Vehicle("Trailer", 33, distance_cost=1.3, trip_cost=60, co2=0.9),
    Vehicle("Rigid", 16, distance_cost=0.9, trip_cost=45, co2=0.6),
    Vehicle("Van", 4, distance_cost=0.55, trip_cost=25, co2=0.25),
)
# The vehicles set the rates, direct lanes among them, and the costs decide the hubs and arcs.
_SETTINGS = {
    "model": "regret", "periods": 250, "route_arcs": 2, "handling_cost": 2, "promise": 24,
    "speed": 70, "hub_hours": 1.5, "late_cost": 20, "overflow_cost": 8,
}  # fmt: skip
# It grew by opening a hub in each big city.
_TODAY = {
    "hubs": ["MAD", "BCN", "BIO", "VGO", "LIS", "SVQ", "AGP", "VLC"],
    "arcs": [
        *(("MAD", hub) for hub in ("BCN", "BIO", "LIS", "SVQ", "VLC")),
        *(("BCN", "VLC"), ("BCN", "BIO"), ("VGO", "LIS"), ("SVQ", "AGP")),
    ],
}


class _City(NamedTuple):
    """Only a city with a site on offer has a yearly cost, and room for so many pallets a year."""

    id: str
    name: str
    lat: float
    lon: float
    market: float
    setup_cost: float = 0
    capacity: float | None = None


_CITIES = {
    "Centre": (
        _City("MAD", "Madrid", 40.417, -3.704, 6.0, 540_000, 180_000),
        _City("TOL", "Toledo", 39.863, -4.027, 1.2),
        _City("VLL", "Valladolid", 41.652, -4.724, 1.4, 290_000, 80_000),
        _City("SLM", "Salamanca", 40.970, -5.664, 0.8),
        _City("ABC", "Albacete", 38.994, -1.858, 0.8, 250_000, 80_000),
    ),
    "North-east": (
        _City("BCN", "Barcelona", 41.387, 2.169, 5.5, 580_000, 180_000),
        _City("TGN", "Tarragona", 41.119, 1.245, 1.6, 360_000, 150_000),
        _City("GRO", "Girona", 41.979, 2.821, 1.4),
        _City("ILD", "Lleida", 41.618, 0.620, 1.1),
        _City("ZAZ", "Zaragoza", 41.649, -0.889, 2.2, 320_000, 150_000),
    ),
    "North": (
        _City("BIO", "Bilbao", 43.263, -2.935, 2.2, 430_000, 150_000),
        _City("VIT", "Vitoria", 42.847, -2.672, 1.2, 320_000, 150_000),
        _City("PNA", "Pamplona", 42.813, -1.646, 1.3),
        _City("SDR", "Santander", 43.462, -3.810, 1.0),
        _City("OVD", "Oviedo", 43.362, -5.849, 1.2),
        _City("LCG", "A Coruña", 43.362, -8.412, 1.4),
        _City("VGO", "Vigo", 42.241, -8.721, 1.5, 320_000, 150_000),
    ),
    "Portugal": (
        _City("OPO", "Porto", 41.158, -8.629, 2.8, 320_000, 150_000),
        _City("BGZ", "Braga", 41.545, -8.427, 1.2),
        _City("CBP", "Coimbra", 40.203, -8.410, 1.2, 250_000, 80_000),
        _City("LIS", "Lisbon", 38.722, -9.139, 3.0, 400_000, 150_000),
        _City("FAO", "Faro", 37.019, -7.930, 0.7),
    ),
    "Andalusia": (
        _City("SVQ", "Seville", 37.389, -5.984, 2.4, 320_000, 150_000),
        _City("ODB", "Córdoba", 37.888, -4.779, 1.1, 250_000, 150_000),
        _City("AGP", "Málaga", 36.721, -4.421, 1.8, 360_000, 150_000),
        _City("GRX", "Granada", 37.177, -3.599, 1.1),
        _City("ALG", "Algeciras", 36.141, -5.456, 1.0),
        _City("LEI", "Almería", 36.834, -2.464, 1.1),
    ),
    "Levante": (
        _City("VLC", "Valencia", 39.470, -0.376, 3.2, 400_000, 180_000),
        _City("CDT", "Castellón", 39.986, -0.051, 1.4),
        _City("ALC", "Alicante", 38.345, -0.481, 1.8),
        _City("MJV", "Murcia", 37.992, -1.131, 1.9, 290_000, 150_000),
    ),
}

_STORIES = (
    # Trade carries on as it is today.
    Story("Steady trade", 0.60, {}),
    # A Portuguese carrier is bought, with its customers.
    Story("Portugal doubles", 0.15, {"Portugal": 2.0, "VGO": 1.5}),
    # Factories in Morocco send their goods through Algeciras.
    Story("Gateway to Morocco", 0.15, {"ALG": 6.0, "Andalusia": 1.4}),
    # Industry leaves the north for the coast between Murcia and Girona.
    Story("Mediterranean boom", 0.10, {"Levante": 2.2, "North-east": 1.2, "North": 0.8}),
)


@cache
def pallets() -> Example:
    """Return the example, with vehicles, capacities, four scenarios and today's network."""
    cities = [(city, region) for region, members in _CITIES.items() for city in members]
    nodes = tuple(
        Node(
            city.id,
            city.name,
            lat=city.lat,
            lon=city.lon,
            setup_cost=city.setup_cost,
            candidate=city.capacity is not None,
            region=region,
            capacity=city.capacity,
        )
        for city, region in cities
    )
    flows = gravity_flows(nodes, [city.market for city, _ in cities], _PALLETS)
    instance = Instance(
        nodes,
        flows=flows,
        scenarios=scenarios_of(_STORIES, nodes, flows),
        name="Iberian pallet network",
        units=Units(flow="pallets", distance="km", currency="€"),
        straight_lines=StraightLines(factor=_ROADS_OVER_STRAIGHT_LINES),
        span_days=365,
        vehicles=_VEHICLES,
    )
    return Example(instance, _SETTINGS, _TODAY)
