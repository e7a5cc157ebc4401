"""Starts a root from the multipliers of another, whose problem has other flows.

Multipliers are for a unit of each pair's flow, so they carry over, and any give a valid bound.
"""

from dataclasses import dataclass

import numpy as np

from hubarc.solvers.exact.blocks import Blocks
from hubarc.solvers.exact.node import Node


@dataclass(frozen=True, eq=False)
class Primer:
    """A root that has been worked on, and its blocks. Nothing writes to either."""

    blocks: Blocks
    root: Node

    def start(self, blocks: Blocks, root: Node) -> None:
        """Move a new root to where this one has got to, if it has the same pairs."""
        own, known, count = root.choices, self.root.choices, len(root.choices.hub_states)
        if not (
            np.array_equal(blocks.origins, self.blocks.origins)
            and np.array_equal(blocks.destinations, self.blocks.destinations)
        ):
            return
        places = np.searchsorted(own.arc_ends @ [count, 1], known.arc_ends @ [count, 1])
        own.hub_values[:], own.arc_values[:], root.arc_scores[:] = known.hub_values, 0, np.inf
        own.arc_values[places], root.arc_scores[places] = known.arc_values, self.root.arc_scores
        # The graph may lack states that this root needs, so a round must come before any pricing.
        root.iterate, root.levels, root.is_warm = self.root.iterate, self.root.levels, True
