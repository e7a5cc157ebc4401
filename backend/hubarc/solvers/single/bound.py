"""What multipliers prove, in float64. Nothing else prunes a node or rules out a cell."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints

# Rounding adds less than this share of the terms' sizes to a bound.
_MARGIN = 1.5e-15


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower bound, and what it rises by if a cell is taken, or a hub is opened or closed.

    `reduced` are the cells' costs less their multipliers.
    """

    value: float
    taken: Floats
    opened: Floats
    closed: Floats
    reduced: Floats

    @classmethod
    def of(
        cls,
        costs: Floats,
        constant: float,
        multipliers: Floats,
        allowed: Flags,
        own: Ints,
        max_hubs: int,
        size: float = 0.0,
    ) -> "Bound":
        """Relax "each place has one hub". What is left is to pick the hubs that gain the most.

        `costs` are by layer, place and hub, and `own` has each hub's place. `size` adds up the
        terms that cancelled in the costs and the constant.
        """
        columns = np.arange(len(own))
        reduced = np.where(allowed, costs - multipliers[..., None], np.inf)
        gains = np.minimum(reduced, 0)
        gains[:, own, columns] = 0
        values = reduced[:, own, columns].sum(axis=0) + gains.sum(axis=(0, 1))
        is_open = allowed[0, own, columns] & (allowed[0, own].sum(axis=1) == 1)
        free = np.flatnonzero(~is_open)
        free = free[np.argsort(values[free])]
        most, fewest = max_hubs - int(is_open.sum()), int(not is_open.any())
        count = min(most, max(fewest, int(np.sum(values[free] < 0))))
        picked, others = free[:count], free[count:]
        opened, closed = np.zeros(len(own)), np.where(is_open, np.inf, 0)
        last = values[picked[-1]] if count else -np.inf
        following = values[others[0]] if len(others) else np.inf
        opened[others] = values[others] - (last if count == most else max(last, 0))
        closed[picked] = (following if count == fewest else min(following, 0)) - values[picked]
        chosen = np.append(values[is_open], values[picked])
        size += abs(constant) + np.abs(multipliers).sum() + np.abs(chosen).sum()
        value = constant + multipliers.sum() + chosen.sum() - _MARGIN * size
        # A place that takes a cell also gives up what it gained at the hubs that are surely open.
        lost = gains[..., is_open].sum(axis=2, keepdims=True) - gains * is_open
        taken = np.maximum(reduced, 0)
        taken[:, own, columns] = np.where(allowed[:, own, columns], 0, np.inf)
        kept = 1 - 1e-12
        return cls(
            float(value), kept * (taken + opened - lost), kept * opened, kept * closed, reduced
        )
