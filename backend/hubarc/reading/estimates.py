"""Extends a given matrix of distances or hours to new sites, which come after the known places.

A site's way to a place is its straight line times a ratio: that of the matrix to the straight line,
from the known places nearest the site to the same place. Of those ratios it takes the median,
weighted by nearness. So a site shares its neighbours' ferries, passes and one-way roads, and one
that lies on a known place has that place's row.
"""

import numpy as np

from hubarc.problem.arrays import Floats, Ints

_NEIGHBOURS = 3
_MOST_TRIED = 200


def nearest(straight: Floats, known: int) -> Ints:
    """Return each known place itself, and then the known place nearest to each site."""
    return np.concatenate([np.arange(known), straight[known:, :known].argmin(axis=1)])


def extended(matrix: Floats, straight: Floats) -> Floats:
    """Return the matrix with a row and a column for each further row of the `straight` lines."""
    known = len(matrix)
    whole = np.pad(matrix, (0, len(straight) - known))
    usual = _usual_ratio(matrix, straight[:known, :known])
    for site in range(known, len(straight)):
        near = np.argsort(straight[site, :known], kind="stable")[:_NEIGHBOURS]
        for side in (whole, whole.T):
            side[site, :site] = _row(side[:, :site], straight[:, :site], site, near, usual)
    return whole


def errors(matrix: Floats, straight: Floats) -> Floats:
    """Estimate known places from the others, and return by what share each cell is off."""
    known = len(matrix)
    straight = straight[:known, :known]
    usual, found = _usual_ratio(matrix, straight), [np.empty(0)]
    for place in range(0, known, 1 + known // _MOST_TRIED) if known > 2 else ():
        order = np.argsort(straight[place], kind="stable")
        near = order[order != place][:_NEIGHBOURS]
        counts = (matrix[place] > 0) & (np.arange(known) != place)
        estimate = _row(matrix, straight, place, near, usual)
        found.append(np.abs(estimate[counts] / matrix[place, counts] - 1))
    return np.concatenate(found)


def detoured(own: Floats, usual: Floats, anchors: Ints) -> Floats:
    """Extend a scenario's `own` distances: a site's `usual` ones change as its anchor's do."""
    known = len(own)
    factors = _ratios(own, usual[:known, :known])
    np.fill_diagonal(factors, np.nan)
    # The way from a site to its own anchor changes as little as any way from there.
    least = np.nan_to_num(np.abs(factors - 1), nan=np.inf).argmin(axis=1)
    np.fill_diagonal(factors, factors[np.arange(known), least])
    whole = usual * np.nan_to_num(factors, nan=1.0)[np.ix_(anchors, anchors)]
    whole[:known, :known] = own
    return np.asarray(whole)


def _row(matrix: Floats, straight: Floats, site: int, near: Ints, usual: float) -> Floats:
    ratios = _ratios(matrix[near], straight[near])
    away = straight[site, near]
    nearness = 1 / np.maximum(away / (away.max() or 1), 1e-6) ** 2
    order = np.argsort(ratios, axis=0)
    ratios = np.take_along_axis(ratios, order, axis=0)
    weights = np.where(np.isnan(ratios), 0, nearness[order]).cumsum(axis=0)
    middle = (weights >= weights[-1] / 2).argmax(axis=0)
    chosen = ratios[middle, np.arange(ratios.shape[1])]
    return np.asarray(straight[site] * np.nan_to_num(chosen, nan=usual))


def _usual_ratio(matrix: Floats, straight: Floats) -> float:
    return float(np.nanmedian(_ratios(matrix, straight)))


def _ratios(values: Floats, bases: Floats) -> Floats:
    return np.asarray(np.divide(values, bases, out=np.full(values.shape, np.nan), where=bases > 0))
