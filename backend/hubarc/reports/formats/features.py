"""Places and lines as GeoJSON features."""

from typing import Any

import numpy as np

from hubarc.problem import Arc, Instance
from hubarc.reports.formats.globe import cut_at_edge, great_circle_path, wrapped

Feature = dict[str, Any]


def place_feature(instance: Instance, position: int, kind: str, facts: dict[str, Any]) -> Feature:
    """Return a point with a place's id, name and region."""
    node, (lon, lat) = instance.nodes[position], instance.points[position]
    names = {"kind": kind, "id": node.id, "name": node.label, "region": node.region}
    return _feature("Point", [float(wrapped(lon)), float(lat)], names | facts)


def line_feature(instance: Instance, ends: Arc, properties: dict[str, Any]) -> Feature:
    """Return the great circle between two places, with their ids and names."""
    start, end = (instance.nodes[node] for node in ends)
    names = {"from": start.id, "from_name": start.label, "to": end.id, "to_name": end.label}
    path = great_circle_path(*instance.points[list(ends)])
    pieces = [np.round(piece, 6).tolist() for piece in cut_at_edge(path)]
    if len(pieces) == 1:
        return _feature("LineString", pieces[0], properties | names)
    return _feature("MultiLineString", pieces, properties | names)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
