"""A haulier's yearly truckloads between 40 European cities.

The cities and their coordinates are real. Everything else is invented: market sizes, set-up costs,
the scenarios, and the flows, which come from a seeded gravity model. A truck costs €1 a kilometre,
so the default unit cost fits.
"""

from functools import cache
from typing import Any, NamedTuple

from hubarc.problem import Instance, Node, Parameters, Units
from hubarc.reading.examples.making import Example, Story, gravity_flows, scenarios_of

_SETTINGS: dict[str, Any] = {"model": "regret", "hubs": 6, "arcs": 5, "alpha": 0.6}
EXAMPLE_PARAMETERS = Parameters(**_SETTINGS)
# The same haulier with direct lanes, priced trunks and a promise. Costs decide the hubs and arcs.
REALISTIC_PARAMETERS = Parameters(
    alpha=0.6, model="regret", direct=1.2, handling_cost=30, arc_cost=100_000,
    arc_distance_cost=500, promise=36, speed=60, hub_hours=2, late_cost=200,
)  # fmt: skip

_TRUCKLOADS = 200_000


class _City(NamedTuple):
    id: str
    name: str
    lat: float
    lon: float
    market: float
    setup_millions: float


_CITIES = {
    "Iberia": (
        _City("LIS", "Lisbon", 38.722, -9.139, 2.9, 1.8),
        _City("OPO", "Porto", 41.158, -8.629, 1.8, 1.6),
        _City("MAD", "Madrid", 40.417, -3.704, 6.5, 2.4),
        _City("SVQ", "Seville", 37.389, -5.984, 1.7, 1.6),
        _City("VLC", "Valencia", 39.470, -0.376, 2.2, 1.8),
        _City("BCN", "Barcelona", 41.387, 2.169, 5.4, 2.6),
        _City("BIO", "Bilbao", 43.263, -2.935, 1.4, 2.0),
    ),
    "West": (
        _City("PAR", "Paris", 48.857, 2.352, 9.5, 3.6),
        _City("LYS", "Lyon", 45.764, 4.836, 2.8, 2.6),
        _City("MRS", "Marseille", 43.297, 5.370, 2.2, 2.4),
        _City("BOD", "Bordeaux", 44.838, -0.579, 1.6, 2.2),
        _City("LON", "London", 51.507, -0.128, 8.5, 4.2),
        _City("MAN", "Manchester", 53.481, -2.243, 3.4, 2.8),
        _City("BRU", "Brussels", 50.850, 4.352, 3.4, 3.0),
        _City("RTM", "Rotterdam", 51.924, 4.478, 5.2, 3.2),
    ),
    "Centre": (
        _City("CGN", "Cologne", 50.938, 6.960, 6.4, 3.0),
        _City("FRA", "Frankfurt", 50.111, 8.682, 4.0, 3.2),
        _City("HAM", "Hamburg", 53.551, 9.994, 4.2, 3.0),
        _City("BER", "Berlin", 52.520, 13.405, 4.2, 2.8),
        _City("MUC", "Munich", 48.135, 11.582, 4.0, 3.4),
        _City("ZRH", "Zurich", 47.377, 8.542, 2.2, 4.4),
        _City("VIE", "Vienna", 48.208, 16.374, 2.9, 2.8),
    ),
    "North": (
        _City("CPH", "Copenhagen", 55.676, 12.568, 2.4, 3.4),
        _City("GOT", "Gothenburg", 57.709, 11.975, 1.5, 2.8),
        _City("OSL", "Oslo", 59.914, 10.752, 1.8, 3.6),
        _City("STO", "Stockholm", 59.329, 18.069, 2.6, 3.2),
    ),
    "East": (
        _City("PRG", "Prague", 50.075, 14.438, 2.6, 2.0),
        _City("WAW", "Warsaw", 52.230, 21.012, 3.2, 1.8),
        _City("KRK", "Kraków", 50.065, 19.945, 2.6, 1.6),
        _City("GDN", "Gdańsk", 54.352, 18.647, 1.4, 1.6),
        _City("VNO", "Vilnius", 54.687, 25.280, 1.0, 1.4),
        _City("BUD", "Budapest", 47.498, 19.040, 2.8, 1.8),
    ),
    "South-east": (
        _City("ZAG", "Zagreb", 45.815, 15.982, 1.1, 1.6),
        _City("BEG", "Belgrade", 44.787, 20.449, 1.4, 1.4),
        _City("BUH", "Bucharest", 44.427, 26.103, 2.2, 1.4),
        _City("SOF", "Sofia", 42.698, 23.322, 1.3, 1.4),
        _City("ATH", "Athens", 37.984, 23.728, 2.6, 1.8),
    ),
    "Italy": (
        _City("MIL", "Milan", 45.464, 9.190, 6.2, 3.0),
        _City("ROM", "Rome", 41.903, 12.496, 3.8, 2.6),
        _City("NAP", "Naples", 40.852, 14.268, 2.4, 2.0),
    ),
}

_STORIES = (
    # Trade carries on as it is today.
    Story("Steady trade", 0.40, {}),
    # Makers bring production back from overseas, to Poland, Czechia and Hungary.
    Story("Factories move east", 0.20, {"East": 2.6, "South-east": 1.5, "Iberia": 0.8}),
    # Cheap solar power draws industry to Spain and Portugal.
    Story("Iberian boom", 0.20, {"Iberia": 2.2, "East": 0.8}),
    # Ships from Asia unload at Piraeus and in Italy, not on the North Sea.
    Story(
        "Southern ports win",
        0.10,
        {"ATH": 5.0, "Italy": 1.7, "South-east": 1.5, "RTM": 0.5, "HAM": 0.5},
    ),
    # Batteries and green steel make the north an exporter.
    Story("Nordic industry", 0.10, {"North": 4.0, "HAM": 1.3}),
)


@cache
def truckloads() -> Example:
    """Return the example, with today's flows and five scenarios."""
    cities = [(city, region) for region, members in _CITIES.items() for city in members]
    nodes = tuple(
        Node(
            city.id,
            city.name,
            lat=city.lat,
            lon=city.lon,
            setup_cost=round(city.setup_millions * 1e6),
            region=region,
        )
        for city, region in cities
    )
    flows = gravity_flows(nodes, [city.market for city, _ in cities], _TRUCKLOADS)
    instance = Instance(
        nodes,
        flows=flows,
        scenarios=scenarios_of(_STORIES, nodes, flows),
        name="European road freight",
        units=Units(flow="truckloads", distance="km", currency="€"),
    )
    return Example(instance, _SETTINGS)
