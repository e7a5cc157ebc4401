"""A node of the tree, and the root that a first plan gives."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hubarc.problem import Plan, Pricer, Problem
from hubarc.problem.arrays import Flags, Floats
from hubarc.problem.risk import worst_shares
from hubarc.solvers.exact.blocks import Blocks, scenario_rows
from hubarc.solvers.exact.chains.graph import Graph
from hubarc.solvers.exact.state import Choices, Iterate
from hubarc.solvers.kernels.simd import Singles
from hubarc.solvers.kernels.tables import OUT, Tables


@dataclass(frozen=True)
class Decision:
    """The branch that made a node: what was forced, which way, and how far it had to move."""

    item: tuple[int, ...]
    state: int
    distance: float
    size: float
    bound_before: float


class Levels(NamedTuple):
    """Where routes chain arcs: `potentials` by block and state past the hubs.

    The `graphs` of all cases have the same states.
    """

    graphs: tuple[Graph, ...]
    potentials: Singles


@dataclass(eq=False)
class Node:
    """The plans that obey `choices`, none of which has an objective below `bound`.

    The rest is guidance: low `arc_scores` mark the arcs worth working on, masses say how much flow
    is drawn to a hub or an arc, and `damping` slows the steps where they have oscillated.
    """

    bound: float
    choices: Choices
    iterate: Iterate
    arc_scores: Floats
    hub_masses: Floats
    arc_masses: Floats
    damping: float = 1.0
    decision: Decision | None = None
    levels: Levels | None = None
    levies: Floats | None = None
    working: Flags | None = None
    hub_flips: Floats | None = None
    surge_shares: Floats | None = None
    surge_costs: Floats | None = None
    is_warm: bool = False

    def drop_closed_arcs(self) -> None:
        """Compact the arrays of arcs."""
        kept = np.flatnonzero(self.choices.arc_states != OUT)
        if len(kept) < len(self.arc_scores):
            self.choices = self.choices.with_arcs(kept)
            self.arc_scores, self.arc_masses = self.arc_scores[kept], self.arc_masses[kept]


def root_node(problem: Problem, tables: Tables, blocks: Blocks, plan: Plan, bound: float) -> Node:
    """Start z and y at the plan, λ at its route costs, and u at 0."""
    ends = np.argwhere(np.triu(tables.arc_states != OUT))
    iterate = Iterate.empty(blocks, 0, 0)
    rows, route_costs = scenario_rows(problem, tables), lru_cache(1)(Pricer.route_costs)
    prices = iterate.prices.reshape(len(rows), *blocks.origins.shape)
    for case, scenario in enumerate(rows[:, 0]):
        costs = route_costs(tables.fares[tables.cases[scenario]].pricer, plan[case % len(plan)])
        prices[case] = costs[blocks.origins, blocks.destinations] / tables.length
    hub_values, arc_values = np.zeros(len(tables.nodes)), np.zeros((len(plan), len(ends)))
    for network in set(plan):
        layers = [layer for layer, each in enumerate(plan) if each == network]
        hubs, arcs = tables.numbered(network)
        joined = np.zeros(tables.arc_states.shape)
        joined[tuple(arcs.T)] = hub_values[hubs] = 1
        arc_values[layers] = joined[tuple(ends.T)]
    chances, caps = np.ones(1), blocks.share_caps
    if len(plan) > 1:
        chances = problem.probabilities * problem.setup_factors / (blocks.setup_factors[0] or 1)
    shares = caps / caps.sum()
    if problem.goal == "tail":
        shares = worst_shares(problem.futures.costs(plan)[rows.ravel()], caps)
    choices = Choices(
        tables.hub_states.copy(),
        hub_values,
        np.tile(ends, (len(plan), 1)).astype(np.int32, order="C"),
        np.tile(tables.arc_states[tuple(ends.T)], len(plan)),
        arc_values.ravel(),
        np.outer(chances, tables.arc_costs[tuple(ends.T)]).ravel() / blocks.money,
        np.arange(len(plan) + 1, dtype=np.int32) * len(ends),
        shares,
    )
    by_hub, by_arc = np.zeros(hub_values.size), np.zeros(arc_values.size)
    return Node(bound, choices, iterate, by_arc, by_hub, by_arc.copy())
