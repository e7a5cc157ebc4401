"""A small instance of our own, for tests that are about the service and not the answer."""

_PLACES = {"Århus": (0, 0), "B": (9, 1), "C": (4, 7), "D": (12, 9), "E": (1, 11), "F": (15, 3)}


def _flows(tilt):
    positions = range(len(_PLACES))
    return [[(i != j) * (1 + (i * tilt + j * j) % 7) for j in positions] for i in positions]


TOWNS = {
    "name": "Six towns",
    "nodes": [{"id": name, "x": x, "y": y} for name, (x, y) in _PLACES.items()],
    "flows": _flows(1),
    "scenarios": [
        {"name": "Calm", "probability": 0.75, "flows": _flows(2)},
        {"name": "Busy", "probability": 0.25, "flows": _flows(5)},
    ],
}
