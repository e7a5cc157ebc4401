"""Six depots with two scenarios, of which the peak fills hubs that can take the mean."""

import numpy as np

from hubarc.problem import from_document

_POINTS = {"A": (0, 0), "B": (9, 2), "C": (4, 11), "D": (31, 3), "E": (40, 9), "F": (36, 17)}
_USUAL = np.random.default_rng(3).integers(1, 10, (6, 6)) * (1 - np.eye(6))
_PEAK = _USUAL * np.array([2.0, 2, 2, 1, 1, 1])[:, None]

DEPOTS = {
    "nodes": [{"id": name, "lon": x / 10, "lat": y / 10} for name, (x, y) in _POINTS.items()],
    "flows": _USUAL.tolist(),
    "scenarios": [
        {"name": "Usual", "probability": 0.75, "flows": _USUAL.tolist()},
        {"name": "Peak", "probability": 0.25, "flows": _PEAK.tolist()},
    ],
}


def depots():
    return from_document(DEPOTS)
