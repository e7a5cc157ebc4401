"""The path model's whole-number columns: the hubs, then each network's links.

A link is an arc, or under single allocation a place with a hub other than itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import combinations, pairwise

import numpy as np

from hubarc.problem import Network, Plan, Problem
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.paths.routes import Scope
from hubarc.solvers.paths.rows import Block


class Decisions(ABC):
    """`links` has a (links, 2) array of nodes for each network, whose columns begin at `starts`."""

    def __init__(self, problem: Problem, scope: Scope, links: tuple[Ints, ...]) -> None:
        self._problem, self._scope, self.hubs, self.links = problem, scope, scope.hubs, links
        self.starts = np.cumsum([len(scope.hubs), *map(len, links)])
        self._link_columns = np.arange(len(scope.hubs), len(self))

    @staticmethod
    def of(problem: Problem, scope: Scope) -> "Decisions":
        """Return what there is to decide within a scope."""
        if problem.rules.single:
            return _Allocations(problem, scope)
        return _Arcs(problem, scope, () if problem.is_joined else scope.arcs)

    def __len__(self) -> int:
        return int(self.starts[-1])

    def plan(self, values: Floats) -> Plan:
        """Read a plan from the values of these columns."""
        chosen = np.asarray(values) > 0.5
        hubs = self.hubs[chosen[: len(self.hubs)]]
        if not self.links:
            arcs = set(combinations(sorted(hubs.tolist()), 2)) - self._problem.rules.closed_arcs
            return (Network.of(hubs, arcs),) * self._problem.plan_size
        spans = zip(self.links, pairwise(self.starts), strict=True)
        return tuple(self._network(hubs, links[chosen[start:end]]) for links, (start, end) in spans)

    def values(self, plan: Plan) -> Flags:
        """Return these columns' values in a plan."""
        chosen = [np.isin(self.hubs, plan[0].hubs)]
        for network, links in zip(plan, self.links, strict=False):
            wanted = set(self._links_of(network))
            chosen.append(np.array([tuple(link) in wanted for link in links.tolist()], bool))
        return np.concatenate(chosen)

    def forced(self) -> Flags:
        """Tell which columns must be 1."""
        rules = self._problem.rules
        return self.values(
            (Network.of(rules.open_hubs, rules.open_arcs),) * self._problem.plan_size
        )

    def costs(self, weights: Floats) -> Floats:
        """Return what each column costs, for each row of weights on the scenarios."""
        setup_costs = [pricer.setup_costs[self.hubs] for pricer in self._problem.futures.pricers]
        return np.pad(weights @ setup_costs, ((0, 0), (0, len(self._link_columns))))

    @abstractmethod
    def blocks(self) -> tuple[Block, Block]:
        """Return the rows that count the links, and those that give a link its hubs."""

    @abstractmethod
    def gates(self, network: int, pairs: Ints, via: Ints) -> dict[str, Ints]:
        """Return the links that routes need, as columns padded with −1, by the name of the rows."""

    @abstractmethod
    def _network(self, hubs: Ints, links: Ints) -> Network: ...

    @abstractmethod
    def _links_of(self, network: Network) -> Iterable[tuple[int, int]]: ...


class _Arcs(Decisions):
    """Where all hubs are joined there are no links."""

    def costs(self, weights: Floats) -> Floats:
        """A scenario pays for the arcs of its own network."""
        costs = super().costs(weights)
        for scenario, pricer in enumerate(self._problem.futures.pricers if self.links else ()):
            network = scenario % len(self.links)
            own = weights[:, scenario, None] * pricer.arc_costs(*self.links[network].T)
            costs[:, self.starts[network] : self.starts[network + 1]] += own
        return costs

    def blocks(self) -> tuple[Block, Block]:
        rules, columns = self._problem.rules, self._link_columns
        ends = self._scope.ends(np.vstack([np.empty((0, 2), np.int64), *self.links])).ravel()
        counts = self.starts - len(self.hubs)
        return (
            Block("arc_count", counts, columns, low=rules.fewest_arcs, high=rules.arc_count),
            Block("arc_end", np.arange(len(ends) + 1), np.repeat(columns, 2), ends),
        )

    def gates(self, network: int, pairs: Ints, via: Ints) -> dict[str, Ints]:
        # The padding of `via` finds the extra row and column.
        columns = np.full((len(self.hubs) + 1,) * 2, -1)
        if self.links:
            starts, ends = self._scope.ends(self.links[network]).T
            columns[starts, ends] = np.arange(*self.starts[network : network + 2])
        return {"via_arc": np.maximum(columns, columns.T)[via[:, :-1], via[:, 1:]]}

    def _network(self, hubs: Ints, links: Ints) -> Network:
        return Network.of(hubs, links)

    def _links_of(self, network: Network) -> Iterable[tuple[int, int]]:
        return [*network.arcs, *((end, start) for start, end in network.arcs)]


class _Allocations(Decisions):
    """A hub's own column also says that it serves itself."""

    def __init__(self, problem: Problem, scope: Scope) -> None:
        is_link = problem.rules.may_use(scope.hubs)
        is_link[scope.hubs, np.arange(len(scope.hubs))] = False
        self._places, self._homes = np.nonzero(is_link)
        links = np.column_stack([self._places, scope.hubs[self._homes]])
        super().__init__(problem, scope, (links,) * problem.plan_size)

    def _columns(self, network: int) -> Ints:
        """Return the column by place and hub, or −1, as for the padding of `via`."""
        columns = np.full((len(self._problem.pricer.distances), len(self.hubs) + 1), -1)
        columns[self._places, self._homes] = np.arange(*self.starts[network : network + 2])
        columns[self.hubs, np.arange(len(self.hubs))] = np.arange(len(self.hubs))
        return columns

    def blocks(self) -> tuple[Block, Block]:
        rows = np.sort(np.vstack([self._columns(network) for network in range(len(self.links))]))
        homes = np.tile(self._homes, len(self.links))
        return (
            Block("one_hub", np.append(0, (rows >= 0).sum(axis=1).cumsum()), rows[rows >= 0]),
            Block("open_hub", np.arange(len(homes) + 1), self._link_columns, homes),
        )

    def gates(self, network: int, pairs: Ints, via: Ints) -> dict[str, Ints]:
        columns, every = self._columns(network), self._problem.pairs
        last = np.where(via[:, -1] < 0, via[:, 0], via[:, -1])
        return {
            "first_hub": columns[every.origins[pairs], via[:, 0], None],
            "last_hub": columns[every.destinations[pairs], last, None],
        }

    def _network(self, hubs: Ints, links: Ints) -> Network:
        allocation = np.arange(len(self._problem.pricer.distances))
        allocation[links[:, 0]] = links[:, 1]
        return Network.of(hubs, (), allocation)

    def _links_of(self, network: Network) -> Iterable[tuple[int, int]]:
        return enumerate(network.allocation)
