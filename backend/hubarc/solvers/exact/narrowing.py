"""Takes the constants out of a node, where they dwarf what is still to be decided.

One huge flow, or a forced hub at a huge price, makes every plan cost nearly the same. Multipliers
in float32 cannot tell those plans apart, but they can once the shared part is gone.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from hubarc.problem import Plan, Pricer, Problem
from hubarc.solvers.exact.state import Choices
from hubarc.solvers.kernels.tables import IN, OUT, Tables

# A problem is worth solving afresh if at most this share of its cost is left in it.
_MOST_LEFT = 0.01


def narrowed(problem: Problem, tables: Tables, choices: Choices, plan: Plan) -> Problem | None:
    """Return a problem that allows every plan of the node, each at its objective less a constant.

    None means that too little is constant. `plan` is one of the node's.
    """
    hub_states = choices.hub_states
    if tables.capacities is not None or problem.goal == "tail" or problem.surges is not None:
        return None
    ends, times = np.unique(choices.arc_ends[choices.arc_states == IN], axis=0, return_counts=True)
    certain = tables.network(np.flatnonzero(hub_states == IN), ends[times == problem.plan_size])
    possible = tables.network(
        np.flatnonzero(hub_states != OUT), choices.arc_ends[choices.arc_states != OUT]
    )
    whole = problem.costs(plan)
    if not certain.hubs or np.isinf(whole).any():
        return None
    flows = problem.flows.copy()
    for pricer, positions in problem.futures.by_pricer().items():
        least, most = (pricer.route_costs(each, strict=True) for each in (possible, certain))
        flows[positions] *= least < most

    @cache
    def without_constants(pricer: Pricer) -> Pricer:
        setup_costs = pricer.setup_costs.copy()
        setup_costs[list(certain.hubs)] = 0
        rates = replace(pricer.rates, arc_cost=0) if problem.rules.exact_arcs else pricer.rates
        return replace(pricer, setup_costs=setup_costs, rates=rates)

    rest = replace(
        problem,
        pricer=without_constants(problem.pricer),
        pricers=tuple(map(without_constants, problem.pricers)),
        rules=replace(
            problem.rules,
            max_hubs=min(problem.rules.max_hubs, len(possible.hubs)),
            candidates=possible.hubs,
            open_hubs=frozenset(certain.hubs),
            open_arcs=frozenset(certain.arcs),
        ),
        flows=flows,
    )
    left = rest.costs(plan)
    if left @ problem.regret_scales > _MOST_LEFT * (whole @ problem.regret_scales):
        return None
    if problem.goal == "regret":
        return replace(rest, references=problem.references - (whole - left))
    return rest
