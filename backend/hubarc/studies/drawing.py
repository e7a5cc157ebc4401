"""Prices networks on the same fresh draws, one draw in memory at a time."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from hubarc.limits import MAX_FLOW_CELLS
from hubarc.problem import Conditions, Instance, Network, Pricer
from hubarc.problem.arrays import Floats
from hubarc.solvers.control import Control
from hubarc.studies.outcomes import Outcomes
from hubarc.studies.sampling import Draw

PHASE = "Pricing fresh draws"

_REPORTS = 100
_REPORT_SECONDS = 1.0
# From a draw's flows, and whether it may be given up, to the fields of `Outcomes` by network.
_Pricing = Callable[[Floats, bool], Floats | None]


def room_for_networks(instance: Instance) -> int:
    """Return how many networks' routes fit in memory together."""
    return MAX_FLOW_CELLS // len(instance) ** 2


def price_draws(
    instance: Instance,
    pricer: Pricer,
    networks: list[Network],
    draws: Iterator[Draw],
    count: int,
    control: Control,
) -> dict[Network, Outcomes]:
    """Price `count` draws, each under its own conditions. When stopped, price at least one."""

    @lru_cache(max(1, room_for_networks(instance) // len(networks)))
    def pricing(conditions: Conditions) -> _Pricing:
        way = _by_routes if pricer.capacities is None else _by_traffic
        return way(pricer.under(conditions, instance), networks, control)

    priced: list[Floats] = []
    reported = -math.inf
    while len(priced) < count and not (priced and control.should_stop()):
        is_due = len(priced) % math.ceil(count / _REPORTS) == 0
        if is_due or control.elapsed() > reported + _REPORT_SECONDS:
            control.report(PHASE, done=len(priced), total=count)
            reported = control.elapsed()
        flows, conditions = next(draws)
        if (figures := pricing(conditions)(flows, bool(priced))) is None:
            break
        priced.append(figures)
    return {each: Outcomes(*own) for each, own in zip(networks, np.transpose(priced), strict=True)}


def _by_routes(pricer: Pricer, networks: list[Network], _: Control) -> _Pricing:
    """Without capacities, each network's routes serve every draw."""
    unit_costs = np.empty((len(networks), pricer.distances.size))
    may_fail, nothing = pricer.rates.promise is not None or pricer.out, np.zeros(len(networks))
    failing = np.zeros((2, len(networks), unit_costs.shape[1] if may_fail else 0), dtype=bool)
    for position, network in enumerate(networks):
        unit_costs[position] = pricer.route_costs(network).ravel()
        if may_fail:
            routes = pricer.routes(network)
            failing[:, position] = routes.late.ravel(), routes.stranded.ravel()
    fixed_costs = np.array([pricer.fixed_cost(network) for network in networks])

    def price(flows: Floats, _: bool) -> Floats:
        costs = np.einsum("np,p->n", unit_costs, flows.ravel()) + fixed_costs
        late = stranded = nothing
        if may_fail:
            late, stranded = np.einsum("knp,p->kn", failing, flows.ravel())
        return np.array([costs, late, nothing, stranded])

    return price


def _by_traffic(pricer: Pricer, networks: list[Network], control: Control) -> _Pricing:
    """With capacities, a draw that overflows takes a linear program for each network."""
    routes = {network: pricer.routes(network) for network in networks}

    def price(flows: Floats, may_stop: bool) -> Floats | None:
        found = []
        for network in networks:
            if may_stop and control.should_stop():
                return None
            found.append(Outcomes.of(pricer, network, flows[None], routes[network]))
        return np.concatenate(found, axis=1)

    return price
