"""Chooses how to split a domain, by what such splits have gained before."""

from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.tables import Tables


class Step(NamedTuple):
    """A place was made to take a hub, or not to, which moved its share of it by `distance`."""

    place: int
    is_hub: bool
    is_taken: bool
    distance: float


class Brancher:
    """Splits on hubs first, and then on places' cells."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        # By whether it is of a hub, whether it is taken, and place.
        self._gains, self._distances = np.zeros((2, 2, 2, tables.size))
        volumes = tables.volumes.sum(axis=0)
        self._sizes = volumes / (volumes.mean() or 1.0) + 1e-9

    def learn(self, step: Step, gain: float) -> None:
        """Note what a step added to the bound."""
        where = int(step.is_hub), int(step.is_taken), step.place
        self._gains[where] += max(0.0, gain)
        self._distances[where] += max(step.distance, 0.05)

    def split(self, domain: Domain, point: Floats, hubs_only: bool) -> list[tuple[Domain, Step]]:
        """Return two parts of a domain, the one nearer to the point first."""
        columns = np.arange(len(domain.own))
        opened = point[0, domain.own, columns]
        is_free = domain.is_alive & ~domain.is_open
        is_split = is_free & (opened > 1e-6) & (opened < 1 - 1e-6)
        is_undecided = domain.allowed & (domain.allowed.sum(axis=2, keepdims=True) > 1)
        is_whole = not np.any(is_undecided & (point > 1e-6) & (point < 1 - 1e-6))
        is_hub = bool(
            is_split.any() or (is_free.any() and (hubs_only or is_whole or len(point) > 1))
        )
        if is_hub:
            (choices,) = np.nonzero(is_free)
            layers, places = np.zeros_like(choices), domain.own[choices]
        else:
            layers, places, choices = np.nonzero(is_undecided)
        shares = point[layers, places, choices]
        best = int(np.argmax(self._scores(is_hub, places, shares)))
        place, share = int(places[best]), float(shares[best])
        inside, outside = domain.split(int(layers[best]), place, columns == choices[best])
        parts = [
            (inside, Step(place, is_hub, True, 1 - share)),
            (outside, Step(place, is_hub, False, share)),
        ]
        return parts if share > 0.4 else parts[::-1]

    def _scores(self, is_hub: bool, places: Ints, shares: Floats) -> Floats:
        gains, distances = self._gains[int(is_hub)], self._distances[int(is_hub)]
        sizes = np.ones(len(self._sizes)) if is_hub else self._sizes
        usual = (gains.sum(axis=1) + 1e-9) / ((distances * sizes).sum(axis=1) + 1e-9)
        rates = (gains[:, places] + 0.2 * usual[:, None] * sizes[places]) / (
            distances[:, places] + 0.2
        )
        return np.asarray(rates[0] * (shares + 1e-9) * rates[1] * (1 + 1e-6 - shares))
