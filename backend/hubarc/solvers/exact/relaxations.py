"""Picks the relaxation that suits a problem, and the counts that it obeys."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hubarc.problem import Plan, Problem
from hubarc.solvers.control import Control
from hubarc.solvers.exact.ascent import Ascent
from hubarc.solvers.exact.blocks import Blocks, scenario_rows
from hubarc.solvers.exact.chains.ascent import ChainAscent
from hubarc.solvers.exact.chains.capacity import CapacityAscent
from hubarc.solvers.exact.chains.graph import Grapher
from hubarc.solvers.exact.chains.joined import JoinedAscent
from hubarc.solvers.exact.state import Counts
from hubarc.solvers.exact.surges import SurgeAscent, Surges
from hubarc.solvers.kernels.simd import Singles
from hubarc.solvers.kernels.tables import Fares, Tables


def counts_of(problem: Problem, tables: Tables, plan: Plan) -> Counts:
    """Return a problem's counts. Where they are free, those of a good plan set the pace."""
    rules, network = problem.rules, plan[0]
    arcs, hubs = rules.arc_count, rules.max_hubs
    if not rules.exact_arcs:
        arcs, hubs = len(network.arcs), len(network.hubs)
    # Arcs that cost nothing more are read as "at most": a leaf is filled up with any.
    fewest_arcs = rules.fewest_arcs if tables.arc_costs.any() else 0
    fewest_hubs = max(
        rules.fewest_hubs, tables.capacities.fewest_hubs() if tables.capacities else 0
    )
    limits = fewest_hubs, rules.max_hubs, fewest_arcs, rules.arc_count
    return Counts(*limits, problem.is_joined, arcs, 2 * arcs / hubs)


def ascents(
    problem: Problem, tables: Tables, blocks: Blocks, counts: Counts, scales: Singles
) -> Callable[[Control], Ascent | SurgeAscent]:
    """Return what makes each thread's ascent."""
    route_arcs, capacities = tables.route_arcs, tables.capacities
    fares = [tables.fares[case] for case in tables.cases[scenario_rows(problem, tables)[:, 0]]]
    fares = fares[:1] if tables.has_one_fare else fares
    if route_arcs > 1 and counts.is_joined:
        route_arcs = route_arcs if any(_chains_can_pay(problem, tables, f) for f in fares) else 1
    is_plain = route_arcs == 1 and len(fares) == 1 and not (tables.is_timed or counts.is_joined)
    grapher = None if is_plain and capacities is None else Grapher(tables, fares, route_arcs)

    def new(control: Control, blocks: Blocks) -> Ascent:
        if grapher is None:
            return Ascent(blocks, counts, scales, control)
        if capacities is None:
            kind = JoinedAscent if counts.is_joined and route_arcs == 1 else ChainAscent
            return kind(blocks, counts, scales, control, grapher)
        return CapacityAscent(blocks, counts, scales, control, grapher, capacities)

    if (surges := Surges.of(problem, blocks, tables.length)) is None:
        return lambda control: new(control, blocks)
    return lambda control: SurgeAscent(blocks, surges, partial(new, control))


def _chains_can_pay(problem: Problem, tables: Tables, fares: Fares) -> bool:
    """Tell whether two arcs can beat, in money or time, the one that joins their ends."""
    legs = [fares.trunk, *[fares.hours.trunk] * tables.is_timed]
    # A chain that wins by rounding alone saves less than the bound's own margin for that.
    return bool(problem.rules.closed_arcs) or any(
        ((trunk[:, hub, None] + trunk[hub]) * (1 + 1e-15) < trunk)[
            ~np.eye(len(trunk), dtype=bool)
        ].any()
        for trunk in legs
        for hub in range(len(trunk))
    )
