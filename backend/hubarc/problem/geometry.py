"""Distances from coordinates, and coordinates from distances."""

import numpy as np

from hubarc.problem.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def euclidean(points: Floats) -> Floats:
    """Return the straight-line distances between rows of (x, y)."""
    x, y = points.T
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y))


def great_circle(points: Floats) -> Floats:
    """Return the haversine distances, in km, between rows of (longitude, latitude)."""
    lon, lat = np.radians(points).T
    haversine = (
        np.sin((lat[:, None] - lat) / 2) ** 2
        + np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    )
    distances = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    # Symmetry to the last bit lets the solvers merge (o, d) with (d, o).
    return np.asarray(np.maximum(distances, distances.T))


def lay_out(distances: Floats) -> Floats:
    """Place nodes in the plane by classical multidimensional scaling, for drawing only."""
    squared = ((distances + distances.T) / 2) ** 2
    np.fill_diagonal(squared, 0)
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = np.zeros((len(distances), 2))
    for axis in range(min(2, len(distances))):
        vector = vectors[:, -1 - axis]
        # An eigenvector's sign is arbitrary: fix it, so that the drawing is the same everywhere.
        sign = np.sign(vector[np.argmax(np.abs(vector))])
        points[:, axis] = sign * vector * np.sqrt(max(values[-1 - axis], 0))
    return points
