"""Where all hubs are joined and a route has one arc, steps need only a few *working* hubs.

The bound holds once no route costs less than λ with its tolls. The steps see to that between
working hubs, and what they leave is taken off λ. An *idle* hub is then given the tolls that it
needs beside those. If they add up to more than it may earn, it starts to work.
"""

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.exact.ascent import Pricing
from hubarc.solvers.exact.blocks import Blocks, mixed
from hubarc.solvers.exact.chains.ascent import ChainAscent
from hubarc.solvers.exact.chains.graph import Graph
from hubarc.solvers.exact.chains.survey import Survey, survey
from hubarc.solvers.exact.node import Node
from hubarc.solvers.exact.schedule import WORKING_CHILD, WORKING_ROOT, Schedule
from hubarc.solvers.exact.state import Choices, Iterate
from hubarc.solvers.kernels.jit import inline_kernel, kernel
from hubarc.solvers.kernels.simd import (
    Lanes,
    any_less,
    largest,
    load,
    maximum,
    minimum,
    spread,
    store,
    total,
    where_less,
    widen,
)
from hubarc.solvers.kernels.tables import BARRED, IN, OUT

# So many idle hubs start to work in a round. Past `_ROOM` beside those in use, the dearest stop.
_NEWCOMERS, _ROOM = 12, 40


class JoinedAscent(ChainAscent):
    """Keeps a node's `working` hubs and `hub_flips` too. Each round makes new ones."""

    def schedule(self, node: Node) -> Schedule:
        """Return how hard to work on a node."""
        return WORKING_ROOT if node.decision is None else WORKING_CHILD

    def price(self, node: Node) -> Pricing | None:
        """Evaluate the Lagrangian function, and note which hubs earn too much."""
        if (pricing := super().price(node)) is not None:
            node.hub_flips = pricing.hub_flips
        return pricing

    def _quota(self, node: Node) -> int:
        return 0

    def _shortlist(self, node: Node, quota: int, per_hub: int) -> tuple[Ints, Choices]:
        choices, flips = node.choices, node.hub_flips
        assert flips is not None
        is_open, was_working = choices.hub_states != OUT, self._working(node)
        in_use = is_open & ((choices.hub_values > 0) | (choices.hub_states == IN))
        ranked = np.argsort(flips, kind="stable")
        new = ranked[(is_open & ~was_working)[ranked]][:_NEWCOMERS]
        old = ranked[(was_working & ~in_use)[ranked]][:_ROOM]
        node.working = working = in_use.copy()
        working[new] = working[old] = True
        kept = np.flatnonzero(working[choices.arc_ends].all(axis=1))
        states = np.where(working, choices.hub_states, np.int8(OUT))
        return kept, choices.with_arcs(kept)._replace(hub_states=states)

    def _working(self, node: Node) -> Flags:
        working = node.choices.hub_values > 0 if node.working is None else node.working
        return np.asarray(working & (node.choices.hub_states != OUT))

    def _price_span(
        self, node: Node, number: int, first: int, last: int, prices: tuple[Floats, Floats]
    ) -> float:
        choices, working, revenue = node.choices, self._working(node), 0.0
        hubs = np.flatnonzero(working), np.flatnonzero(~working & (choices.hub_states != OUT))
        closed = np.full((len(working), len(working)), BARRED)
        closed[tuple(choices.arc_ends.T)] = closed[tuple(choices.arc_ends.T[::-1])] = 0
        for blocks, graph, start, end in self._cases(node, first, last):
            shared = blocks, graph, choices.shares, node.iterate, blocks.trunk + closed, *hubs
            revenue += _add_prices(*shared, start, end, self._surveys[number][1], prices[0])
        return revenue


@inline_kernel
def _shortfall(
    seen: Survey, graph: Graph, trunk: Floats, price: Lanes, first: int, last: int
) -> Lanes:
    """Return how far a route over one arc, with its tolls, is below λ."""
    cost = load(seen.collect, first) + load(seen.tolls, first) + trunk[first, last]
    cost += load(seen.tolls, last) + load(seen.deliver, last)
    hours = (
        load(seen.hours, first) + graph.trunk_hours[first, last] + load(seen.deliver_hours, last)
    )
    return price - cost - where_less(graph.limit, hours, graph.late_cost, 0.0)


@kernel
def _add_prices(
    blocks: Blocks,
    graph: Graph,
    shares: Floats,
    iterate: Iterate,
    trunk: Floats,
    working: Ints,
    idle: Ints,
    first_block: int,
    last_block: int,
    seen: Survey,
    hub_prices: Floats,
) -> float:
    """Add a range of blocks' tolls to the hubs' prices, and return their Σ w·λ."""
    collect, deliver, _, alone, tolls, inward, onward, _, _ = seen
    hubs, zero, revenue = np.concatenate((working, idle)), spread(0.0), 0.0
    firsts, lasts = np.empty_like(hubs), np.empty_like(hubs)
    budgets, landings = np.empty(len(trunk)), np.empty(len(trunk))
    for block in range(first_block, last_block):
        price = widen(load(iterate.prices, block))
        price = minimum(price, load(blocks.direct, block % len(blocks.origins)))
        survey(blocks, graph, iterate, hubs, block, seen)
        # A route has nothing to pay unless it starts at one of `firsts` and ends at one of `lasts`.
        first_count = last_count = working_firsts = working_lasts = 0
        for place, hub in enumerate(hubs):
            toll = maximum(load(tolls, hub), price - load(alone, hub))
            store(tolls, hub, toll)
            budget, landing = price - toll - load(collect, hub), toll + load(deliver, hub)
            budgets[hub], landings[hub] = largest(budget), -largest(0.0 - landing)
            firsts[first_count] = lasts[last_count] = hub
            first_count += any_less(load(onward, hub), budget)
            last_count += any_less(load(inward, hub) + landing, price)
            if place < len(working):
                working_firsts, working_lasts = first_count, last_count

        for part in range(4):
            # Between working hubs, from them, to them, and last between idle ones.
            starts = firsts[:working_firsts] if part < 2 else firsts[working_firsts:first_count]
            ends = lasts[working_lasts:last_count] if part % 2 else lasts[:working_lasts]
            for first in starts:
                for last in ends:
                    if budgets[first] - landings[last] <= trunk[first, last]:
                        continue
                    short = maximum(_shortfall(seen, graph, trunk, price, first, last), zero)
                    if part == 0:
                        price -= short
                    elif any_less(zero, short):
                        short *= 0.5 if part == 3 else 1.0
                        if part != 1:
                            store(tolls, first, load(tolls, first) + short)
                        if part != 2:
                            store(tolls, last, load(tolls, last) + short)
            if part:
                for hub in firsts[working_firsts:first_count]:
                    budgets[hub] = largest(price - load(tolls, hub) - load(collect, hub))
                for hub in lasts[working_lasts:last_count]:
                    landings[hub] = -largest(0.0 - load(tolls, hub) - load(deliver, hub))

        weight = mixed(blocks.weights, shares, block, zero)
        revenue += total(weight * price)
        for hub in hubs:
            hub_prices[hub] -= total(weight * load(tolls, hub))
    return revenue
