import numpy as np
import pytest

import hubarc
from hubarc.problem import Instance, Node, Pricer, Rules
from tests.support.enumeration import KINDS, price, random_case

LINE = [
    Node(name, x=x, y=0, setup_cost=100) for name, x in zip("abcd", (0, 1, 11, 13), strict=True)
]
FLOWS = [[7, 0, 0, 2], [0, 0, 0, 0], [0, 0, 0, 5], [0, 0, 0, 0]]


def test_a_worked_example():
    result = hubarc.evaluate(Instance(LINE, FLOWS), ["b", "c"], [("c", "b")], 0.5, collection=3)
    assert result.objective == 200 + 2 * (3 * 1 + 0.5 * 10 + 2) + 5 * 2
    assert [each.volume for each in result.hub_volumes] == [2, 7]
    assert [(each.arc, each.volume) for each in result.arc_volumes] == [(("b", "c"), 2)]


def test_self_flows_go_to_a_hub_and_back():
    costs = [
        hubarc.evaluate(Instance(LINE, FLOWS), ["b"], [], 0.5, self_flows=counted).objective
        for counted in (False, True)
    ]
    assert costs[1] - costs[0] == 7 * 2


def test_an_arc_that_only_ties_is_unused():
    result = hubarc.evaluate(Instance(LINE, FLOWS), ["b", "c"], [("b", "c")], 1.0)
    assert result.unused_arcs == [("b", "c")]


@pytest.mark.parametrize("kind", KINDS)
def test_routes_cost_what_the_definition_says(kind):
    for seed in range(15):
        instance, asked = random_case(seed, "deterministic", kind)
        network, pricer = Rules.of(instance, asked).some_network(), Pricer.of(instance, asked)
        hubs = [instance.ids[hub] for hub in network.hubs]
        arcs = [(instance.ids[i], instance.ids[j]) for i, j in network.arcs]
        cost = price(instance, asked, hubs, arcs, instance.flows)
        assert pricer.cost(network, instance.flows) == pytest.approx(cost, rel=1e-12)

        routes, d = pricer.routes(network), instance.distance_matrix
        origins, destinations = np.indices(d.shape)
        first, last = routes.first, routes.last
        legs = asked.collection * d[origins, first] + asked.distribution * d[last, destinations]
        legs += asked.alpha * d[first, last] * (first != last)
        assert pricer.carried(asked.unit_cost * legs) == pytest.approx(routes.cost, rel=1e-12)
        used = {tuple(sorted(ends)) for ends in zip(first.flat, last.flat, strict=True)}
        assert used <= {*network.arcs, *((hub, hub) for hub in network.hubs)}
