"""A priced network with all that is needed to route flows on it again."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hubarc.choices import NOMINAL_MODELS
from hubarc.problem import Arc, Conditions, Network, Plan, Pricer, Routes
from hubarc.problem.arrays import Floats
from hubarc.reports.limits import peaks
from hubarc.solving.measures import measure
from hubarc.solving.reporting import loads_of
from hubarc.solving.result import Breakdown, HubLoad, Service
from hubarc.studies.difference import Side
from hubarc.studies.sampling import scenario_position


@dataclass(frozen=True, eq=False)
class Traffic:
    """Where the flow goes. `spokes[node, hub]` is what passes between the two, either way.

    `network` has every arc that is ever there, and `part_time` those missing in some scenario.
    `totals` is what each node sends and receives, and `stranded` what more it would if it could.
    `direct` and `late` are flows by pair.
    """

    network: Network
    part_time: frozenset[Arc]
    hubs: dict[int, float]
    arcs: dict[Arc, float]
    spokes: Floats
    totals: Floats
    direct: Floats
    late: Floats
    stranded: Floats


def lanes(flows: Floats) -> dict[Arc, float]:
    """Return the flow between each two places that have any, both ways together, largest first."""
    both = np.triu(flows + flows.T, 1)
    starts, ends = np.nonzero(both)
    order = np.argsort(-both[starts, ends], kind="stable")
    pairs = zip(starts[order].tolist(), ends[order].tolist(), strict=True)
    return dict(zip(pairs, both[starts, ends][order].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Answer(Side):
    """A result, and the instance and parameters that it belongs to."""

    name: str = "This network"

    @cached_property
    def pricer(self) -> Pricer:
        """The pricer that priced the result."""
        return Pricer.of(self.instance, self.parameters)

    @cached_property
    def plan(self) -> Plan:
        """The network, or for the stochastic model one for each scenario."""
        return self.result.plan(self.instance)

    @cached_property
    def measures(self) -> tuple[Breakdown, Service]:
        """The result's breakdown and service, worked out anew if it was stored without them."""
        if self.result.breakdown and self.result.service:
            return self.result.breakdown, self.result.service
        loads = loads_of(self.instance, self.pricer, self.result.model, self.plan)
        return measure((pricer.traffic(n, f), p) for pricer, n, p, f in loads)

    @cached_property
    def arc_costs(self) -> dict[Arc, float]:
        """What each arc costs to run, times the probability that it is there."""
        costs = dict.fromkeys(self.network().arcs, 0.0)
        if self.parameters.prices_arcs:
            for pricer, network, share, _ in loads_of(
                self.instance, self.pricer, self.result.model, self.plan
            ):
                for arc in network.arcs:
                    costs[arc] += share * pricer.running_cost(Network(arc, (arc,)))
        return costs

    def setup_cost(self, node_id: str) -> float:
        """Return what a hub at a place costs, with the run's hub cost, as in the reported cost."""
        cost = float(self.pricer.setup_costs[self.instance.index(node_id)])
        if self.is_nominal or not self._conditions:
            return cost
        return cost * float(self.weights @ [each.setup_factor for each in self._conditions])

    @cached_property
    def _conditions(self) -> tuple[Conditions, ...]:
        """The scenarios' conditions, unless all are the usual ones."""
        scenarios = self.instance.scenarios
        return scenarios.conditions if scenarios and scenarios.has_conditions else ()

    @property
    def shares_routes(self) -> bool:
        """Whether each pair has one route, at one unit cost, whatever the scenario."""
        has_own = self.result.model == "stochastic" or self._conditions
        return not has_own and self.pricer.capacities is None

    @cached_property
    def outages(self) -> dict[str, list[str]]:
        """The scenarios in which each place is out of action."""
        found: dict[str, list[str]] = {}
        for row, conditions in zip(self.result.scenarios, self._conditions, strict=False):
            for place in conditions.outages:
                found.setdefault(place, []).append(row.name)
        return found

    def out(self, scenario: str | None = None) -> set[int]:
        """Return the places that are out in a scenario, or in all behind the reported cost."""
        if scenario is not None or self.is_nominal:
            return set(self.pricer_in(scenario).out)
        count = len(self.result.scenarios)
        return {self.instance.index(key) for key, own in self.outages.items() if len(own) == count}

    def pricer_in(self, scenario: str | None) -> Pricer:
        """Return a scenario's pricer, or else that of the usual conditions."""
        if scenario is None or not self._conditions:
            return self.pricer
        return self.pricer.under(self._conditions[self.position(scenario)], self.instance)

    @property
    def is_nominal(self) -> bool:
        """Whether the reported cost is on the nominal flows, not expected over the scenarios."""
        return self.result.model in NOMINAL_MODELS or self.instance.scenarios is None

    @property
    def weights(self) -> Floats:
        """The scenarios' probabilities, made to add up to 1 as in the reported cost."""
        assert self.instance.scenarios is not None
        return self.instance.scenarios.shares

    def position(self, scenario: str) -> int:
        """Return a scenario's place in the set."""
        return scenario_position(self.instance, scenario)

    def network(self, scenario: str | None = None) -> Network:
        """Return a scenario's network, or else the hubs with every arc that they ever have.

        Those then have the allocation, if any, of the likeliest scenario.
        """
        if len(self.plan) == 1:
            return self.plan[0]
        if scenario is not None:
            return self.plan[self.position(scenario)]
        arcs = (arc for each in self.plan for arc in each.arcs)
        return Network.of(self.plan[0].hubs, arcs, self.plan[self.weights.argmax()].allocation)

    def hub_loads(self, scenario: str | None = None) -> list[HubLoad]:
        """Return the loads in a scenario, or else each hub's highest behind the reported cost."""
        if scenario is None:
            return peaks(self.result)
        return self.result.scenarios[self.position(scenario)].hub_loads

    def parts(self, scenario: str | None = None) -> Iterator[tuple[Network, Routes, Floats]]:
        """Yield routes and their flows: one scenario's, or those behind the reported cost.

        With capacities, a pair may have flow in several parts.
        """
        for pricer, network, share, matrix in self._cases(scenario):
            for routes, flows in pricer.traffic(network, matrix).parts:
                yield network, routes, share * flows

    def loads(self, scenario: str | None = None) -> Iterator[tuple[Network, Floats]]:
        """Yield networks and their flows: one scenario's, or those behind the reported cost."""
        for _, network, share, flows in self._cases(scenario):
            yield network, self.pricer.carried(share * flows)

    def _cases(self, scenario: str | None) -> Iterable[tuple[Pricer, Network, float, Floats]]:
        if scenario is None:
            return loads_of(self.instance, self.pricer, self.result.model, self.plan)
        position, scenarios = self.position(scenario), self.instance.scenarios
        assert scenarios is not None
        return [(self.pricer_in(scenario), self.network(scenario), 1.0, scenarios.flows[position])]

    def _stranded(self, scenario: str | None) -> Floats:
        flows = np.zeros((len(self.instance),) * 2)
        for pricer, network, share, matrix in self._cases(scenario) if self.outages else ():
            if set(network.hubs) & set(pricer.out):
                flows += share * matrix * pricer.routes(network).stranded
        return np.asarray(flows.sum(axis=0) + flows.sum(axis=1))

    def traffic(self, scenario: str | None = None) -> Traffic:
        """Add up the flows by hub, arc, spoke and node."""
        whole, size = self.network(scenario), len(self.instance)
        hubs, arcs = dict.fromkeys(whole.hubs, 0.0), dict.fromkeys(whole.arcs, 0.0)
        spokes, totals = np.zeros(size * size), np.zeros(size)
        direct, late = np.zeros((2, size, size))
        part_time: set[Arc] = set()
        rows = np.arange(size) * size
        for network, routes, flows in self.parts(scenario):
            volumes = routes.volumes(network, flows)
            hubs = {hub: volume + volumes.hubs[hub] for hub, volume in hubs.items()}
            arcs = {arc: volume + volumes.arcs.get(arc, 0) for arc, volume in arcs.items()}
            by_hub = routes.first >= 0
            for cells in (rows[:, None] + routes.first, rows + routes.last):
                spokes += np.bincount(cells[by_hub], flows[by_hub], size * size)
            direct += flows * ~by_hub
            late += flows * routes.late
            totals += flows.sum(axis=0) + flows.sum(axis=1)
            part_time.update(set(whole.arcs).difference(network.arcs))
        spokes[:: size + 1] = 0
        by_place = spokes.reshape(size, size), totals, direct, late, self._stranded(scenario)
        return Traffic(whole, frozenset(part_time), hubs, arcs, *by_place)
