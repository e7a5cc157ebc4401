"""Margins of error that hold for several means at once."""

import math

import numpy as np

from hubarc.problem.arrays import Floats

CONFIDENCE = 0.95


def margin(differences: Floats, rivals: int) -> float:
    """Return the half-width of Student's interval for the mean of two or more differences.

    The best of several rivals is flattered, so they share the risk of error (Bonferroni).
    """
    count = len(differences)
    factor = student(1 - (1 - CONFIDENCE) / max(1, rivals), count - 1)
    return factor * float(differences.std(ddof=1)) / math.sqrt(count)


def student(confidence: float, freedom: int) -> float:
    """Return the t that |T| stays below with this confidence.

    With t = √ν·tan θ, the density of θ on [0, π/2] is in proportion to cos θ to the power ν − 1.
    """
    edges = np.linspace(0, math.pi / 2, 20_001)
    mass = np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))
    return math.sqrt(freedom) * math.tan(np.interp(confidence * mass[-1], mass, edges[1:]))
