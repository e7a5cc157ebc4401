"""The trunk lines that are suggested for given hubs."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Instance, Network, Node, Parameters, Pricer
from hubarc.studies.joining import cheap_lines
from hubarc.studies.outcomes import Outcomes

ASKED = Parameters(alpha=0.4, direct=3, route_arcs=2, arc_distance_cost=30, speed=1)


def scattered(size, seed=0):
    random = np.random.default_rng(seed)
    nodes = [Node(str(at), x=x, y=y) for at, (x, y) in enumerate(random.uniform(0, 100, (size, 2)))]
    return Instance(tuple(nodes), flows=random.uniform(0, 2000 / size**2, (size, size)))


def priced(instance, asked, hubs, lines):
    pricer, network = Pricer.of(instance, asked), Network.from_ids(instance, hubs, lines)
    outcomes = Outcomes.of(pricer, network, instance.nominal_flows[None])
    return round(outcomes.violations(pricer)[0], 6), outcomes.costs[0]


@pytest.mark.parametrize(("size", "promise"), [(12, None), (12, 90), (120, None)])
@pytest.mark.parametrize("seed", range(3))
def test_the_lines_are_within_a_percent_of_the_best_of_all(size, promise, seed):
    instance, asked, hubs = scattered(size, seed), replace(ASKED, promise=promise), list("7253")
    pairs = list(combinations(hubs, 2))
    every = (lines for count in range(7) for lines in combinations(pairs, count))
    least_late, cheapest = min(priced(instance, asked, hubs, lines) for lines in every)
    late, cost = priced(instance, asked, hubs, cheap_lines(instance, asked, hubs))
    assert (late, cost) == (least_late, pytest.approx(cheapest, rel=0.01))


def test_one_hub_has_no_line_and_very_many_are_refused():
    instance = scattered(31)
    assert cheap_lines(instance, ASKED, ["4"]) == []
    with pytest.raises(InputError, match="at most 30 hubs"):
        cheap_lines(instance, ASKED, instance.ids)
