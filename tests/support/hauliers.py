"""Four depots in two pairs, whose load plans are proven at once."""

TRAILER = {"name": "Trailer", "capacity": 10, "distance_cost": 1, "trip_cost": 20, "co2": 0.9}
VAN = {"name": "Van", "capacity": 2, "distance_cost": 0.6, "trip_cost": 10, "co2": 0.2}
_PLACES = {"A": ("Aachen", 50.8, 6.1), "B": ("Bonn", 50.7, 7.1)}
_PLACES |= {"C": ("Celle", 52.6, 10.1), "D": ("=Dassel", 51.8, 9.7)}
_FLOWS = [[0, 15, 10, 10], [5, 0, 15, 10], [10, 10, 0, 20], [5, 15, 10, 0]]

DEPOTS = {
    "name": "Four depots",
    "units": {"flow": "pallets", "distance": "km", "currency": "€"},
    "nodes": [
        {"id": key, "name": name, "lat": lat, "lon": lon, "setup_cost": 50}
        for key, (name, lat, lon) in _PLACES.items()
    ],
    "flows": _FLOWS,
    "scenarios": [
        {"name": "Usual", "flows": _FLOWS},
        {"name": "Peak", "flows": [[3 * each for each in row] for row in _FLOWS]},
    ],
    "vehicles": [TRAILER],
}
