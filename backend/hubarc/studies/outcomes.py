"""What a network that is only priced comes to. It may break a hard limit, or strand flow."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hubarc.problem import Network, Plan, Pricer, Routes
from hubarc.problem.arrays import Floats
from hubarc.problem.futures import Futures


class Outcomes(NamedTuple):
    """A cost, a late flow, an overflow and a stranded flow for each scenario or draw."""

    costs: Floats
    late_flows: Floats
    overflows: Floats
    stranded_flows: Floats

    @classmethod
    def of(
        cls, pricer: Pricer, network: Network, flows: Floats, routes: Routes | None = None
    ) -> "Outcomes":
        """Price a network under a stack of flow matrices, with the least violation."""
        if pricer.capacities is not None:
            routes = routes or pricer.routes(network)
            traffics = (pricer.traffic(network, matrix, routes) for matrix in flows)
            rows = [(t.cost, t.late_flow, t.overflow, t.stranded_flow) for t in traffics]
            return cls(*np.array(rows).T.copy())
        late_flows, overflows, stranded_flows = np.zeros((3, len(flows)))
        if pricer.rates.promise is not None or pricer.out:
            routes = routes or pricer.routes(network)
            late_flows = np.einsum("sod,od->s", flows, routes.late)
            stranded_flows = np.einsum("sod,od->s", flows, routes.stranded)
        return cls(pricer.costs(network, flows), late_flows, overflows, stranded_flows)

    @classmethod
    def over(cls, futures: Futures, network: Network) -> "Outcomes":
        """Price a network in each future, by that future's own pricer."""
        figures = np.empty((len(cls._fields), len(futures)))
        for pricer, positions in futures.by_pricer().items():
            figures[:, positions] = cls.of(pricer, network, futures.stack(positions))
        return cls(*figures)

    @classmethod
    def of_plan(cls, table: Mapping[Network, "Outcomes"], plan: Plan) -> "Outcomes":
        """Take each scenario's figures from its own network, or from the only one."""
        if len(plan) == 1:
            return table[plan[0]]
        rows = [[each[at] for each in table[network]] for at, network in enumerate(plan)]
        return cls(*np.array(rows).T.copy())

    @classmethod
    def of_best(cls, pricer: Pricer, table: Mapping[Network, "Outcomes"]) -> "Outcomes":
        """Take each scenario's figures from the network that `best_plan` gives it."""
        return cls.of_plan(table, best_plan(pricer, table))

    def violations(self, pricer: Pricer) -> Floats:
        """Return the flow that breaks a hard promise or capacity, or is stranded."""
        barred = self.late_flows * pricer.bars_late + self.overflows * pricer.bars_overflow
        return barred + self.stranded_flows


def best_plan(pricer: Pricer, table: Mapping[Network, Outcomes]) -> Plan:
    """Give each scenario the network of least violation, and of those the cheapest."""
    networks = sorted(table)
    if len(networks) == 1:
        return (networks[0],)
    keys = [(table[network].costs, table[network].violations(pricer)) for network in networks]
    return tuple(networks[position] for position in np.lexsort(np.swapaxes(keys, 0, 1), axis=0)[0])
