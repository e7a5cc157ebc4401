"""How one flow matrix travels through a network, which with capacities depends on the flows."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hubarc.problem.arrays import Floats
from hubarc.problem.balancing import GRACE, Balance, Patterns
from hubarc.problem.network import Network
from hubarc.problem.routes import Routes, Volumes

if TYPE_CHECKING:
    from hubarc.problem.pricing import Pricer

_LEAST_STEP = 1e-7


class Traffic:
    """The routes of least violation, then of least cost. Arrays by hub follow `network.hubs`.

    `cheapest` are the network's routes where no hub is full. `flows` leave out the
    `stranded_flow`, which has no route.
    """

    def __init__(self, pricer: "Pricer", network: Network, flows: Floats, cheapest: Routes) -> None:
        self.network, self.flows, self.stranded_flow = network, pricer.carried(flows), 0.0
        if pricer.out:
            self.stranded_flow = float(self.flows.sum(where=cheapest.stranded))
            self.flows = self.flows * ~cheapest.stranded
        self.pricer, self._cheapest, self._hubs = pricer, cheapest, list(network.hubs)
        self.capacities = np.full(len(self._hubs), np.inf)
        if pricer.capacities is not None:
            self.capacities = pricer.capacities[self._hubs]

    @cached_property
    def cost(self) -> float:
        """The total cost, with no charge for breaking a hard promise or capacity."""
        fixed = self.pricer.fixed_cost(self.network)
        if self.pricer.capacities is None:
            return float(np.einsum("od,od->", self.flows, self._cheapest.cost)) + fixed
        return self._balance.cost + fixed

    @property
    def loads(self) -> Floats:
        """The flow that counts against each hub's capacity."""
        return self._balance.loads

    @property
    def overflows(self) -> Floats:
        """The flow above each hub's capacity."""
        return self._balance.overflows

    @property
    def overflow(self) -> float:
        """The flow above capacity, over all hubs."""
        return 0.0 if self.pricer.capacities is None else float(self.overflows.sum())

    @property
    def full(self) -> list[bool]:
        """Whether each hub has no room left."""
        return list(map(bool, self.loads >= self.capacities * (1 - GRACE)))

    @property
    def prices(self) -> Floats:
        """The charge for a unit at each hub that would make these routes the cheapest."""
        return self._balance.prices

    @cached_property
    def late_flow(self) -> float:
        """The flow on late routes."""
        if self.pricer.rates.promise is None:
            return 0.0
        parts = [(self._cheapest, self.flows)] if self.pricer.bars_late else self.parts
        return sum(float(flows.sum(where=routes.late)) for routes, flows in parts)

    @property
    def violation(self) -> float:
        """The flow that breaks a hard promise, is above hard capacities, or is stranded."""
        late = self.late_flow if self.pricer.bars_late else 0.0
        return self.stranded_flow + late + (self.overflow if self.pricer.bars_overflow else 0.0)

    def savings(self) -> list[float | None]:
        """Return what one more unit of capacity at each hub would save, in the same network.

        Where a hard capacity is broken, room would first buy less overflow, so there is no figure.
        """
        if self.pricer.bars_overflow and self.overflow:
            return [None] * len(self._hubs)
        savings: list[float | None] = [0.0] * len(self._hubs)
        # Where one unit would be lost in rounding, take the mean over a few more.
        trial, step = self._new_balance(), max(1.0, _LEAST_STEP * float(self.flows.sum()))
        for hub in np.flatnonzero(self.prices > 0).tolist():
            trial.capacities = self.capacities + step * (np.arange(len(savings)) == hub)
            saving = (self._balance.cost - trial.settle().cost) / step
            savings[hub] = float(np.clip(saving, 0.0, self.prices[hub]))
        return savings

    @cached_property
    def parts(self) -> list[tuple[Routes, Floats]]:
        """Routes, and the flows that take them. A pair that is split has flow in several parts."""
        if self.pricer.capacities is None or len(self._balance.rounds) == 1:
            return [(self._cheapest, self.flows)]
        shares = self._balance.shares()
        routings = {
            int(number): self._routes(self._balance.rounds[number])
            for number in np.flatnonzero(shares.any(axis=1))
        }
        order = np.argsort(-shares, axis=0, kind="stable")[: (shares > 0).sum(axis=0).max()]
        parts: list[tuple[Routes, Floats]] = []
        for numbers, own in zip(order, np.take_along_axis(shares, order, axis=0), strict=True):
            picks = np.where(own > 0, numbers, order[0]).tolist()
            routes = Routes.by_origin([routings[number] for number in picks])
            flows = self.flows * own[:, None]
            for earlier, taken in parts:
                is_same = routes.same_as(earlier)
                taken += flows * is_same
                flows[is_same] = 0
            parts.append((routes, flows))
        return parts

    def volumes(self) -> Volumes:
        """Add up the flows by hub and by arc."""
        volumes = Volumes({}, {})
        for routes, flows in self.parts:
            volumes.add(routes.volumes(self.network, flows))
        return volumes

    @cached_property
    def _balance(self) -> Balance:
        return self._new_balance().settle()

    def _new_balance(self) -> Balance:
        pricer, rates = self.pricer, self.pricer.rates
        legs = pricer.leg_costs(np.array(self._hubs))
        dearest = max(
            float(c.max(where=c < np.inf, initial=0)) for c in (self._cheapest.cost, *legs)
        )
        dearest += rates.late_cost or 0.0
        return Balance(self._patterns, self.capacities, rates.overflow_cost, dearest)

    def _routes(self, prices: Floats) -> Routes:
        has_choice = not self.network.allocation or self.pricer.rates.direct is not None
        if has_choice and prices.any():
            return self.pricer.routes(self.network, prices)
        return self._cheapest

    def _patterns(self, prices: Floats) -> Patterns:
        routes = self._routes(prices)
        counted = routes.ways[:, :, : 1 if self.pricer.counts_first_only else None]
        loads = routes.hub_loads(self.flows, counted)[:, self._hubs]
        return Patterns(np.einsum("od,od->o", self.flows, routes.cost), loads)
