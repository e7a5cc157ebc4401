"""What a network that is only priced comes to. It may break a hard promise or capacity."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hubarc.problem import Network, Plan, Pricer, Routes
from hubarc.problem.arrays import Floats


class Outcomes(NamedTuple):
    """A cost, a late flow and an overflow for each scenario or draw."""

    costs: Floats
    late_flows: Floats
    overflows: Floats

    @classmethod
    def of(
        cls, pricer: Pricer, network: Network, flows: Floats, routes: Routes | None = None
    ) -> "Outcomes":
        """Price a network under a stack of flow matrices, with the least violation."""
        if pricer.capacities is not None:
            routes = routes or pricer.routes(network)
            traffics = (pricer.traffic(network, matrix, routes) for matrix in flows)
            return cls(*np.array([(t.cost, t.late_flow, t.overflow) for t in traffics]).T.copy())
        late_flows = np.zeros(len(flows))
        if pricer.rates.promise is not None:
            late_flows = np.einsum("sod,od->s", flows, pricer.routes(network).late)
        return cls(pricer.costs(network, flows), late_flows, np.zeros(len(flows)))

    @classmethod
    def of_plan(cls, table: Mapping[Network, "Outcomes"], plan: Plan) -> "Outcomes":
        """Take each scenario's figures from its own network, or from the only one."""
        if len(plan) == 1:
            return table[plan[0]]
        rows = [[each[at] for each in table[network]] for at, network in enumerate(plan)]
        return cls(*np.array(rows).T.copy())

    def violations(self, pricer: Pricer) -> Floats:
        """Return the flow that breaks a hard promise or capacity."""
        return self.late_flows * pricer.bars_late + self.overflows * pricer.bars_overflow


def best_plan(pricer: Pricer, table: Mapping[Network, Outcomes]) -> Plan:
    """Give each scenario the network of least violation, and of those the cheapest."""
    networks = sorted(table)
    if len(networks) == 1:
        return (networks[0],)
    keys = [(table[network].costs, table[network].violations(pricer)) for network in networks]
    return tuple(networks[position] for position in np.lexsort(np.swapaxes(keys, 0, 1), axis=0)[0])
