"""Values between pairs of places, whatever layout they came in."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from hubarc.problem.arrays import Floats, Ints
from hubarc.reading.report import ReadError
from hubarc.reading.tables.table import Table

Positions = NDArray[np.int32]
Subject = Literal["flows", "nominal", "distances", "hours", "other"]


@dataclass
class Changes:
    """A scenario's conditions as they were read. `outages` are positions in `Places`."""

    factors: dict[str, float] = field(default_factory=dict)
    outages: list[int] = field(default_factory=list)
    distances: "Pairs | None" = None

    @property
    def is_none(self) -> bool:
        """Whether the conditions are the usual ones."""
        return not self.outages and not self.distances and set(self.factors.values()) <= {1}

    def then(self, later: "Changes") -> "Changes":
        """Return these with whatever the `later` ones state in their place."""
        factors, outages = self.factors | later.factors, later.outages or self.outages
        return Changes(factors, outages, later.distances or self.distances)


@dataclass(eq=False)
class Layer:
    """One matrix's worth of values, by position in `Places`. Blank cells are absent."""

    origins: Positions
    destinations: Positions
    values: Floats
    name: str | None = None
    probability: float | None = None
    period: int = 0
    """The first day of the period that the values are of, if dates make scenarios."""
    changes: Changes = field(default_factory=Changes)

    @classmethod
    def joined(cls, layers: list["Layer"], name: str | None = None) -> "Layer":
        """Return the values of several layers as one."""
        columns = [(each.origins, each.destinations, each.values) for each in layers]
        origins, destinations, values = map(np.concatenate, zip(*columns, strict=True))
        return cls(origins, destinations, values, name)

    @classmethod
    def of(cls, origins: Ints, destinations: Ints, values: Floats) -> "Layer":
        """Keep the values that are not NaN. The three arrays broadcast against each other."""
        given = ~np.isnan(values)
        ends = (
            np.broadcast_to(end.astype(np.int32), given.shape) for end in (origins, destinations)
        )
        return cls(next(ends)[given], next(ends)[given], values[given])

    def summed(self, nodes: Ints, size: int) -> Floats:
        """Add the values up in a matrix. `nodes` gives each place's row, or -1 to leave it out."""
        rows, columns = nodes[self.origins], nodes[self.destinations]
        kept = (rows >= 0) & (columns >= 0)
        totals = np.bincount((rows * size + columns)[kept], self.values[kept], size * size)
        return totals.astype(np.float64).reshape(size, size)

    def placed(self, nodes: Ints, size: int) -> Floats:
        """Put the values in a matrix, with NaN in the gaps. Of repeated pairs the least counts."""
        rows, columns = nodes[self.origins], nodes[self.destinations]
        kept = (rows >= 0) & (columns >= 0)
        matrix = np.full(size * size, np.nan)
        np.fmin.at(matrix, (rows * size + columns)[kept], self.values[kept])
        return matrix.reshape(size, size)


@dataclass(eq=False)
class Pairs:
    """What one table says about pairs of places. It may not be known yet what the values are."""

    table: Table
    places: Ints
    layers: list[Layer]
    subject: Subject | None = None
    """What the table's own headings or title say that the values are."""
    is_list: bool = False
    unless_distances: list[ReadError] = field(default_factory=list)
    """Faults, such as NA, that are mere gaps in a table of distances."""
    unless_flows: list[ReadError] = field(default_factory=list)
    """Faults, such as a repeated pair, that are fine in a table of flows."""
    distances: Layer | None = None
    """A column of distances beside the volumes."""
    hours: Layer | None = None
    """A column of travel times beside the volumes or the distances."""
    low: Layer | None = None
    high: Layer | None = None
    """The ends of a document's nominal flows."""
    by_scenario: list["Pairs"] = field(default_factory=list)
    """The same distances again, parted by a column of scenarios."""
    days: Ints | None = None
    """The distinct dates of a list, in order. Empty if day and month cannot be told apart."""
    repeats: int = 0
    """How many rows of a list repeat an earlier pair in the same scenario."""

    @property
    def total(self) -> float:
        """The mean of the layers' sums."""
        return sum(float(layer.values.sum()) for layer in self.layers) / len(self.layers)
