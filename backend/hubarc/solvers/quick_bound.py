"""A weak bound that needs no memory and no time, for when the real one has neither."""

import numpy as np

from hubarc.problem import Futures, Pricer, Rules
from hubarc.problem.arrays import Floats


def lowest_costs(futures: Futures, rules: Rules) -> Floats:
    """Bound the cost of each future."""
    bounds = np.empty(len(futures))
    for pricer, positions in futures.by_pricer().items():
        bounds[positions] = quick_bounds(pricer, rules, futures.stack(positions))
    return bounds


def quick_bounds(pricer: Pricer, rules: Rules, flows: Floats) -> Floats:
    """Bound the cost of each flow matrix.

    Every flow must get to some hub and come from one, and only p nodes can be their own hub.
    """
    if not len(hubs := np.setdiff1d(rules.candidates, pricer.out)):
        return np.zeros(len(flows))
    collect, _, deliver = pricer.leg_costs(hubs)
    counted = pricer.carried(np.ones_like(pricer.distances))
    if pricer.rates.direct is not None:
        least = collect.min(axis=0)[:, None] + deliver.min(axis=0)
        transport = np.einsum(
            "sod,od->s", flows, counted * np.minimum(least, pricer.direct_costs())
        )
    else:
        sent, received = (np.einsum(f"sod,od->s{end}", flows, counted) for end in "od")
        as_hub, as_spoke = np.zeros_like(sent), np.zeros_like(sent)
        for volumes, legs in ((sent, collect), (received, deliver)):
            as_hub += volumes * legs.min(axis=0)
            legs[np.arange(len(hubs)), hubs] = legs.max()
            as_spoke += volumes * legs.min(axis=0)
        unsaved = np.sort(as_spoke - as_hub, axis=1)[:, : -rules.max_hubs].sum(axis=1)
        transport = as_hub.sum(axis=1) + unsaved
    setup_cost = np.sort(pricer.setup_costs[list(rules.candidates)])[: rules.fewest_hubs].sum()
    # The factor covers the rounding of the sums.
    return np.asarray((transport + setup_cost) * (1 - 1e-9))
