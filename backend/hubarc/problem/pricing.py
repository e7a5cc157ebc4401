"""The one float64 pricer. Every reported cost comes from here."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.instance import Instance
from hubarc.problem.network import Arc, Network
from hubarc.problem.parameters import Parameters


@dataclass(frozen=True, eq=False)
class Routes:
    """Each pair's cheapest route, as matrices by origin and destination.

    `first` and `last` are its hubs, equal on a route through one hub. `cost` is the money for a
    unit of flow, and is 0 on the diagonal where self-flows are left out.
    """

    first: Ints
    last: Ints
    cost: Floats


@dataclass(frozen=True)
class Volumes:
    """The flow through each hub, and along each arc in both directions together."""

    hubs: dict[int, float]
    arcs: dict[Arc, float]


@dataclass(frozen=True, eq=False)
class Pricer:
    """Prices networks. Routes do not depend on flows, so one routing serves every scenario."""

    distances: Floats
    setup_costs: Floats
    alpha: float
    collection: float = 1.0
    distribution: float = 1.0
    unit_cost: float = 1.0
    self_flows: bool = False

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters) -> "Pricer":
        """Build the pricer for an instance under the parameters' cost factors."""
        return cls(
            instance.distance_matrix,
            np.array([node.setup_cost for node in instance.nodes], dtype=np.float64),
            float(parameters.alpha),
            float(parameters.collection),
            float(parameters.distribution),
            float(parameters.unit_cost),
            parameters.self_flows,
        )

    def routes(self, network: Network) -> Routes:
        """Route every pair. Arcs are used only where they beat every route through one hub."""
        size = len(self.distances)
        cost = np.full((size, size), np.inf)
        first = np.zeros((size, size), dtype=np.int64)
        last = np.zeros((size, size), dtype=np.int64)

        def offer(hub: int, entry: Ints | int, reach: Floats, margin: float) -> None:
            through = reach[:, None] + self.distribution * self.distances[hub]
            better = through < cost * (1 - margin)
            np.copyto(cost, through, where=better)
            np.copyto(first, np.reshape(entry, (-1, 1)), where=better)
            np.copyto(last, hub, where=better)

        for hub in network.hubs:
            offer(hub, hub, self.collection * self.distances[:, hub], 0.0)
        for hub, neighbours in _neighbours(network).items():
            reach = (
                self.collection * self.distances[:, neighbours]
                + self.alpha * self.distances[neighbours, hub]
            )
            # The margin keeps a tie that rounding tips from counting as use of the arc.
            offer(hub, neighbours[reach.argmin(axis=1)], reach.min(axis=1), 1e-15)
        if not self.self_flows:
            np.fill_diagonal(cost, 0)
        return Routes(first, last, self.unit_cost * cost)

    def setup_cost(self, network: Network) -> float:
        """Return the cost of setting up the network's hubs."""
        return float(self.setup_costs[list(network.hubs)].sum())

    def costs(self, network: Network, flows: Floats) -> Floats:
        """Return the total cost under each of a stack of flow matrices."""
        transport = np.einsum("sod,od->s", flows, self.routes(network).cost)
        return np.asarray(transport + self.setup_cost(network))

    def cost(self, network: Network, flows: Floats) -> float:
        """Return the total cost under one flow matrix."""
        return float(self.costs(network, flows[None])[0])

    def carried(self, flows: Floats) -> Floats:
        """Return a flow matrix without the self-flows, where those are left out."""
        return flows if self.self_flows else flows * ~np.eye(len(flows), dtype=bool)

    def volumes(self, network: Network, flows: Floats, routes: Routes | None = None) -> Volumes:
        """Add up one flow matrix by hub and by arc. Pass the routes to save finding them again."""
        routes = routes or self.routes(network)
        size = len(flows)
        between = np.bincount(
            (routes.first * size + routes.last).ravel(), self.carried(flows).ravel(), size * size
        ).reshape(size, size)
        through = between.sum(axis=0) + between.sum(axis=1) - between.diagonal()
        return Volumes(
            {hub: float(through[hub]) for hub in network.hubs},
            {(i, j): float(between[i, j] + between[j, i]) for i, j in network.arcs},
        )


def _neighbours(network: Network) -> dict[int, Ints]:
    found: dict[int, list[int]] = {}
    for start, end in network.arcs:
        found.setdefault(start, []).append(end)
        found.setdefault(end, []).append(start)
    return {hub: np.array(others, dtype=np.int64) for hub, others in found.items()}
