"""The path model's rows and columns for the worst of its scenarios, or of its surges.

Both are the most that Σ share · value can be, with each share up to its cap and all adding up to
a budget. By duality that is the least of budget · threshold + Σ cap · excess, where each value is
at most the threshold plus its own excess.
"""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.paths.rows import Rows


@dataclass(frozen=True, eq=False)
class Risk:
    """Each row of the `groups` is a value: its sum less its `high`. None is below `floor`."""

    groups: list[Rows]
    caps: Floats
    budget: float
    floor: float

    @property
    def excesses(self) -> Ints:
        """The values that need an excess. The others may take the whole budget."""
        return np.flatnonzero(self.caps < self.budget)

    @property
    def objective(self) -> Floats:
        """What the threshold costs, and then each excess."""
        return np.append(self.budget, self.caps[self.excesses])

    def rows(self, threshold: int) -> list[Rows]:
        """Return the rows, given the threshold's column. The excesses follow it."""
        excesses, found, first = self.excesses, [], 0
        for group in self.groups:
            own = np.flatnonzero((excesses >= first) & (excesses < first + group.count))
            rows = np.concatenate([group.rows, np.arange(group.count), excesses[own] - first])
            columns = np.r_[group.columns, np.full(group.count, threshold), threshold + 1 + own]
            values = np.append(group.values, np.full(group.count + len(own), -1.0))
            order = np.argsort(rows, kind="stable")
            found.append(
                replace(group, rows=rows[order], columns=columns[order], values=values[order])
            )
            first += group.count
        return found

    def settled(self, columns: Floats) -> Floats:
        """Return the best threshold and excesses, given the other columns' values."""
        values = np.concatenate(
            [
                np.bincount(each.rows, each.values * columns[each.columns], each.count) - each.high
                for each in self.groups
            ]
        )
        order = np.argsort(-values)
        beyond = values[order][np.cumsum(self.caps[order]) >= self.budget]
        threshold = beyond[0] if len(beyond) else self.floor
        return np.append(threshold, np.maximum(0, values[self.excesses] - threshold))
