"""Suggests trunk lines for given hubs, so that a planner need only name those.

It is a local search on the usual flows, for the least late flow that is barred and then the least
cost. It sets capacities aside and proves nothing, but is quick enough to follow a planner's typing.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np

from hubarc.errors import InputError
from hubarc.problem import Instance, Network, Parameters, Pricer
from hubarc.problem.arrays import Floats
from hubarc.studies.outcomes import Outcomes

Lines = frozenset[tuple[int, int]]
Rank = tuple[float, float, int]

MOST_HUBS = 30
# Each further place is counted with the nearest of the hubs and of this many busiest others.
_MOST_OTHERS = 50
# The pricings of a descent, times the number of hubs.
_EFFORT = 2_400
# Beyond this, starting with all hubs joined takes too long.
_FEW_HUBS = 12


def cheap_lines(
    instance: Instance, parameters: Parameters, hubs: Sequence[str]
) -> list[tuple[str, str]]:
    """Return the cheapest trunk lines found between these hubs, and of equal sets the smallest."""
    given = Network.from_ids(instance, hubs, []).hubs
    if len(given) > MOST_HUBS:
        raise InputError(
            f"Trunk lines are chosen for at most {MOST_HUBS} hubs, and there are {len(given)}. "
            "Draw them yourself."
        )
    pricer, flows = _merged(instance, replace(parameters, capacity_counts="none"), given)
    own = range(len(given))

    @cache
    def rank(lines: Lines) -> Rank:
        outcomes = Outcomes.of(pricer, Network.of(own, sorted(lines)), flows[None])
        violation, cost = outcomes.violations(pricer)[0], outcomes.costs[0]
        return float(f"{violation:.9g}"), float(f"{cost:.12g}"), len(lines)

    pairs = sorted(combinations(own, 2), key=lambda ends: -pricer.distances[ends])
    stars: list[Lines] = [frozenset(ends for ends in pairs if hub in ends) for hub in own]
    star = min(stars, key=rank)
    starts = [star, frozenset(pairs)] if len(given) <= _FEW_HUBS else [star]
    pricings = max(len(pairs), _EFFORT // len(given))
    found = (_descended(start, pairs, rank, pricings) for start in starts)
    best = min(found, key=rank)
    ids = [instance.ids[hub] for hub in given]
    return [(ids[a], ids[b]) for a, b in sorted(best)]


def _merged(
    instance: Instance, parameters: Parameters, hubs: Sequence[int]
) -> tuple[Pricer, Floats]:
    """Return the pricer and the flows of the hubs, in their order, and of the busiest others."""
    whole = Pricer.of(instance, parameters)
    flows = whole.carried(instance.nominal_flows)
    busiest = np.argsort(-(flows.sum(axis=0) + flows.sum(axis=1)), kind="stable")
    kept = np.concatenate([hubs, busiest[~np.isin(busiest, hubs)][:_MOST_OTHERS]])
    nearest = whole.distances[:, kept].argmin(axis=1)
    nearest[kept] = np.arange(len(kept))
    members, square = np.eye(len(kept))[nearest], np.ix_(kept, kept)
    pricer = Pricer(
        whole.distances[square],
        whole.setup_costs[kept],
        rates=whole.rates,
        handling_costs=whole.handling_costs[kept],
        hours=None if whole.hours is None else whole.hours[square],
    )
    return pricer, members.T @ flows @ members


def _descended(
    lines: Lines, pairs: list[tuple[int, int]], rank: Callable[[Lines], Rank], pricings: int
) -> Lines:
    """Take each change that gains, until none does or the pricings are used up."""

    def changes() -> Iterator[Lines]:
        yield from (frozenset([pair]) for pair in pairs)
        others = [pair for pair in reversed(pairs) if pair not in lines]
        yield from (frozenset(swap) for swap in product(sorted(lines), others))

    while True:
        start = lines
        for change in changes():
            if (pricings := pricings - 1) < 0:
                return lines
            if len(change) > 1 and lines != start:
                break
            lines = min(lines, lines ^ change, key=rank)
        if lines == start:
            return lines
