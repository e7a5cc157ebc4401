"""Flow matrices, each with the pricer of its own conditions."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.instance import Instance
from hubarc.problem.network import Network, Plan
from hubarc.problem.pricing import Pricer
from hubarc.problem.routes import Routes
from hubarc.problem.traffic import Traffic


@dataclass(frozen=True, eq=False)
class Routing:
    """Futures that take the same routes in any network, at `factors` times `pricer`'s cost."""

    pricer: Pricer
    members: Ints
    factors: Floats


@dataclass(frozen=True, eq=False)
class Futures:
    """`flows[s]` is priced by `pricers[s]`. Equal conditions share one pricer."""

    pricers: tuple[Pricer, ...]
    flows: Floats

    @classmethod
    def of(cls, instance: Instance, pricer: Pricer) -> "Futures":
        """Return an instance's scenarios, given the pricer of its usual conditions."""
        assert instance.scenarios is not None
        conditions = instance.scenarios.conditions
        pricers = {each: pricer.under(each, instance) for each in set(conditions)}
        return cls(tuple(pricers[each] for each in conditions), instance.scenarios.flows)

    @classmethod
    def alike(cls, pricer: Pricer, flows: Floats) -> "Futures":
        """Return a stack of flow matrices under one pricer."""
        return cls((pricer,) * len(flows), flows)

    def __len__(self) -> int:
        return len(self.flows)

    def __iter__(self) -> Iterator[tuple[Pricer, Floats]]:
        return zip(self.pricers, self.flows, strict=True)

    @property
    def is_strict(self) -> bool:
        """Whether some network may break a hard limit, or strand flow."""
        return any(pricer.is_strict for pricer in self.pricers)

    def by_pricer(self) -> dict[Pricer, list[int]]:
        """Return the futures of each pricer."""
        found = defaultdict(list)
        for position, pricer in enumerate(self.pricers):
            found[pricer].append(position)
        return found

    def parts(self, plan: Plan) -> Iterator[tuple[Pricer, Network, list[int]]]:
        """Yield each pricer and network that meet, and the futures in which they do."""
        found = defaultdict(list)
        for position, pricer in enumerate(self.pricers):
            found[pricer, plan[position % len(plan)]].append(position)
        return ((*key, positions) for key, positions in found.items())

    def stack(self, positions: list[int]) -> Floats:
        """Return the flows at these rising positions, without a copy if they are all."""
        return self.flows if len(positions) == len(self) else self.flows[positions]

    def costs(self, plan: Plan, strict: bool = False) -> Floats:
        """Return a plan's total cost in each future, as `Pricer.costs` does."""
        costs = np.empty(len(self))
        for pricer, network, positions in self.parts(plan):
            costs[positions] = pricer.costs(network, self.stack(positions), strict)
        return costs

    def traffics(self, plan: Plan) -> Iterator[Traffic]:
        """Route each future in turn. Routes are too large to keep, but for the latest."""
        routes: dict[tuple[Pricer, Network], Routes] = {}
        for position, (pricer, flows) in enumerate(self):
            key = pricer, (network := plan[position % len(plan)])
            routes = {key: routes.get(key) or pricer.routes(network)}
            yield pricer.traffic(network, flows, routes[key])

    @cached_property
    def routings(self) -> tuple[Routing, ...]:
        """The futures, grouped by their routes. With capacities each has its own."""
        return self.grouped(apart=self.pricers[0].capacities is not None)

    def grouped(self, apart: bool) -> tuple[Routing, ...]:
        """Group the futures by their routes where no hub is full, or keep each `apart`."""
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for position, pricer in enumerate(self.pricers):
            rates = pricer.rates
            # Where distance is all that a route pays for, its price changes no choice.
            rate = rates.unit_cost if rates.late_cost or pricer.handling_costs.any() else None
            key = id(pricer.distances), pricer.out, rate
            groups[position if apart else key].append(position)
        return tuple(map(self._routing, groups.values()))

    @property
    def unscaled(self) -> tuple[Routing, ...]:
        """The futures, grouped by their pricers, so that every factor is 1."""
        groups = self.by_pricer().items()
        return tuple(Routing(each, np.array(own), np.ones(len(own))) for each, own in groups)

    def _routing(self, members: list[int]) -> Routing:
        rates = np.array([self.pricers[member].rates.unit_cost for member in members])
        factors = rates / rates.max() if rates.any() else np.ones(len(members))
        return Routing(self.pricers[members[int(rates.argmax())]], np.array(members), factors)
