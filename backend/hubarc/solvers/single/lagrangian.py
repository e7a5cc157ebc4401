"""The relaxation for large domains: one mixture of costs for each scenario, and the ascent."""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.problem.arrays import Flags, Floats
from hubarc.solvers.single.ascent import BARRED, Location, ascend
from hubarc.solvers.single.bound import Bound
from hubarc.solvers.single.cuts import Cutter
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.tables import Tables


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """`costs` are by scenario, place and hub. `point` is the ascent's latest mean solution."""

    tables: Tables
    costs: Floats
    shares: Floats
    multipliers: Floats
    point: Floats

    @classmethod
    def at(cls, tables: Tables, domain: Domain, costs: Floats, point: Floats) -> "Lagrangian":
        """Begin with each place's multiplier at its second lowest cost."""
        shares = tables.mixing.shares(np.full(len(costs), 1 / len(costs)))
        first = cls(tables, costs, shares, np.zeros(0), point)
        if tables.mixing.is_tail:
            first = replace(first, shares=tables.mixing.worst(first.values(costs)))
        lowest = np.sort(np.where(domain.allowed, first.mixed, np.inf), axis=2)[..., :2]
        multipliers = lowest.max(axis=2, initial=-np.inf, where=np.isfinite(lowest))
        return replace(first, multipliers=multipliers)

    @property
    def weights(self) -> Floats:
        """What each scenario's cost counts for."""
        return self.shares * self.tables.mixing.scales

    @property
    def mixed(self) -> Floats:
        """The costs by layer, place and hub."""
        return self.tables.by_layer(self.weights[:, None, None] * self.costs)

    @property
    def memory(self) -> int:
        """About how many bytes it takes."""
        return self.costs.nbytes + self.point.nbytes

    def among(self, columns: Flags) -> "Lagrangian":
        """Drop the other hubs."""
        return replace(self, costs=self.costs[..., columns], point=self.point[..., columns])

    def values(self, costs: Floats) -> Floats:
        """Return each scenario's part in the objective at the point, under these costs."""
        shares = self.point / np.maximum(self.point.sum(axis=2, keepdims=True), 1e-300)
        mixing = self.tables.mixing
        return np.asarray(mixing.scales * ((costs * shares).sum(axis=(1, 2)) - mixing.references))

    def blended(self, costs: Floats, share: float) -> "Lagrangian":
        """Mix in new costs, and shift the shares to scenarios that fare worse at the point."""
        mixing, shares = self.tables.mixing, self.shares
        costs = self.costs + share * (costs - self.costs)
        if mixing.is_tail:
            shares = mixing.shares(shares + share * (mixing.worst(self.values(costs)) - shares))
        elif not mixing.is_fixed:
            values = self.values(costs)
            spread = float(np.ptp(values)) / 2 or 1.0
            shares = (shares + 1e-3) * np.exp(2 * share * (values - values.max()) / spread)
            shares = mixing.shares(shares / shares.sum())
        blend = replace(self, costs=costs, shares=shares)
        held = self.point + 1e-9 * (self.point.sum(axis=2, keepdims=True) == 0)
        shift = ((blend.mixed - self.mixed) * held).sum(axis=2) / held.sum(axis=2)
        return replace(blend, multipliers=self.multipliers + shift)

    def ascended(
        self, domain: Domain, cutter: Cutter, target: float, steps: int, pace: float
    ) -> tuple["Lagrangian", Bound]:
        """Improve the multipliers, and return the bound that they prove."""
        tables, own, columns = self.tables, domain.own, np.arange(len(domain.own))
        mixed, constant = self.mixed, -float(self.weights @ tables.mixing.references)
        costs = np.where(domain.allowed, mixed, BARRED)
        opening = costs[:, own, columns].sum(axis=0)
        costs[:, own, columns] = BARRED
        loads, capacities = np.zeros((len(own), 0, tables.size)), np.zeros(len(own))
        if tables.limits_loads:
            assert tables.capacities is not None
            loads = cutter.loads(domain.hubs, domain.allowed, self.point)
            capacities = tables.capacities[domain.hubs]
        is_hard = tables.overflow_cost == np.inf
        highest = (
            np.full(len(self.shares), np.inf) if is_hard else self.weights * tables.overflow_cost
        )
        volumes = tables.by_layer(tables.volumes).ravel()
        location = Location(
            np.ascontiguousarray(costs.reshape(-1, len(own)).T),
            opening, own, domain.is_open, tables.max_hubs, loads, capacities, highest,
            volumes / (volumes.mean() or 1.0) + 0.1,
        )  # fmt: skip
        multipliers = self.multipliers.copy()
        point, prices = np.zeros(location.costs.shape), np.zeros(loads.shape[:2])
        ascend(location, target - constant, steps, pace, multipliers.reshape(-1), point, prices)
        size = 0.0
        if prices.any():
            mixed = mixed + tables.by_layer(np.einsum("ks,ksi->sik", prices, loads))
            mixed[0, own, columns] -= prices.sum(axis=1) * capacities
            size = 2 * float(prices.sum(axis=1) @ capacities)
        bound = Bound.of(mixed, constant, multipliers, domain.allowed, own, tables.max_hubs, size)
        return replace(self, multipliers=multipliers, point=point.T.reshape(mixed.shape)), bound
