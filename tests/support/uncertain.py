"""A document with every kind of uncertainty."""

_FLOWS = [[0, 9, 1], [5, 0, 0], [0, 2, 0]]

UNCERTAIN = {
    "name": "Three",
    "nodes": [
        {"id": "A", "name": "Aarau", "x": 0, "y": 0},
        {"id": "B", "name": "Basel", "x": 90, "y": 0},
        {"id": "C", "name": "Chur", "x": 91, "y": 0},
    ],
    "flows": _FLOWS,
    "flows_low": [[0, 8, 0], [4, 0, 0], [0, 1, 0]],
    "flows_high": [[0, 12, 1], [7, 0, 3], [0, 2.5, 0]],
    "scenarios": [
        {"name": "Calm", "probability": 0.75, "flows": _FLOWS},
        {
            "name": "Flood",
            "probability": 0.25,
            "flows": _FLOWS,
            "transport_factor": 1.2,
            "setup_factor": 0.9,
            "outages": ["B"],
            "distances": [[0, 120, 121], [125, 0, 1], [126, 1, 0]],
        },
    ],
    "scenario_recipe": {"recipe": "paper"},
}
