"""The arrays that describe one node of the tree, as the kernels take them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.exact.blocks import Blocks, Indices
from hubarc.solvers.kernels.simd import Singles, lane_array
from hubarc.solvers.kernels.tables import States

Numbers = NDArray[np.uint32]


class Counts(NamedTuple):
    """A network has from `fewest_hubs` to `most_hubs` hubs, and `fewest_arcs` to `arcs` a layer.

    If it `is_joined`, it has every arc between its hubs. `usual_arcs` and the hubs' mean `degree`
    only set the pace.
    """

    fewest_hubs: int
    most_hubs: int
    fewest_arcs: int
    arcs: int
    is_joined: bool
    usual_arcs: int
    degree: float

    @property
    def is_open_ended(self) -> bool:
        """Whether costs decide the number of arcs, rather than a limit."""
        return self.arcs > self.usual_arcs


class Choices(NamedTuple):
    """What is still open, and the fractional network. Arcs are sorted by layer, then by ends.

    `hub_values` and `arc_values` are z and y. `shares` are the scenarios' weights π, and a layer's
    arcs start at `layer_starts[layer]`.
    """

    hub_states: States
    hub_values: Floats
    arc_ends: Indices
    arc_states: States
    arc_values: Floats
    arc_costs: Floats
    layer_starts: Indices
    shares: Floats

    def copy(self) -> "Choices":
        """Return choices that can be changed without changing these."""
        changing = ("hub_states", "hub_values", "arc_states", "arc_values", "shares")
        return self._replace(**{name: getattr(self, name).copy() for name in changing})

    def with_arcs(self, kept: Ints) -> "Choices":
        """Return the choices with only the arcs at these rising positions. Hubs are shared."""
        return self._replace(
            arc_ends=self.arc_ends[kept],
            arc_states=self.arc_states[kept],
            arc_values=self.arc_values[kept],
            arc_costs=self.arc_costs[kept],
            layer_starts=np.searchsorted(kept, self.layer_starts).astype(np.int32),
        )


class Iterate(NamedTuple):
    """The multipliers and routed flows, for each block in turn.

    `prices` are λ. A *cell* is a hub that matters to a block: it has `tolls`, which are u, and
    routes flow through that hub alone. Elsewhere u is 0. A *link* is an arc, in one direction, that
    matters to a block. A *draw* is the share of a pair's flow that a route asks for, which is then
    clipped to what z or y allows.
    """

    prices: Singles
    cell_starts: Indices
    cell_hubs: Numbers
    tolls: Singles
    cell_draws: Singles
    link_starts: Indices
    link_keys: Ints
    link_draws: Singles

    @classmethod
    def empty(cls, blocks: Blocks, cells: int, links: int) -> "Iterate":
        """Return an iterate with room for that many cells and links, and none in use."""
        count = blocks.weights.shape[1]
        return cls(
            lane_array(count),
            np.zeros(count + 1, dtype=np.int32),
            np.empty(cells, dtype=np.uint32),
            lane_array(cells, zeroed=False),
            lane_array(cells, zeroed=False),
            np.zeros(count + 1, dtype=np.int32),
            np.empty(links, dtype=np.int64),
            lane_array(links, zeroed=False),
        )

    def snapshot(self) -> "Iterate":
        """Return a copy of the part in use."""
        every, cells, links = None, self.cell_starts[-1], self.link_starts[-1]
        sizes = (every, every, cells, cells, cells, every, links, links)
        arrays: list[Any] = list(self)
        return Iterate(*(array[:size].copy() for array, size in zip(arrays, sizes, strict=True)))


class Routes(NamedTuple):
    """What the steps need beside an iterate.

    λ stays below `caps`, so that no route that was left out can pay. A row of `links` is (arc,
    first hub, last hub). A mass is the weight of the pairs that a hub or an arc nearly pays for.
    `spent` is about what each pair paid in the last step.
    """

    caps: Singles
    cell_costs: Singles
    links: Numbers
    link_costs: Singles
    hub_masses: Floats
    arc_masses: Floats
    spent: Singles

    @classmethod
    def empty(cls, blocks: Blocks, cells: int, links: int, columns: int) -> "Routes":
        """Return routes with room for that many cells and links."""
        return cls(
            lane_array(blocks.weights.shape[1]),
            lane_array(cells, zeroed=False),
            np.empty((links, columns), dtype=np.uint32),
            lane_array(links, zeroed=False),
            np.zeros(0),
            np.zeros(0),
            lane_array(blocks.weights.shape[1]),
        )
