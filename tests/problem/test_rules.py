from itertools import combinations

import pytest

from hubarc import InputError
from hubarc.problem import Instance, Node, Parameters, Problem, Rules

FOUR = Instance(
    [Node(name, x=place, y=0, candidate=name != "d") for place, name in enumerate("abcd")],
    [[1] * 4] * 4,
)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"arcs": 4}, "4 arcs do not fit between 3 hubs, which carry at most 3.* at least 4 hubs"),
        ({"hubs": 4, "arcs": 4}, "needs at least 4 hubs, but only 3 nodes are candidates"),
        ({"hubs": 0}, "number of hubs is 0"),
        ({"hubs": 2.5}, "number of hubs is 2.5"),
        ({"alpha": float("nan")}, "alpha is missing"),
        ({"unit_cost": -1.0}, "unit cost is negative"),
        ({"model": "regret"}, "needs scenarios"),
        ({"open": ["A"]}, "No node has the id 'A'. Did you mean 'a'"),
        ({"open": "ab"}, "a list of node ids"),
        ({"open": ["a"], "closed": ["a"]}, "'a' is forced open, but is also forced closed"),
        ({"open_arcs": [("a", "d")]}, "'d' is an end of an arc .* not a candidate"),
        ({"hubs": 2, "open": ["c"], "open_arcs": [("a", "b")]}, "3 hubs are forced open"),
        ({"open_arcs": [("a", "b"), ("b", "c")]}, "2 arcs are forced in"),
        ({"open_arcs": [("a", "b")], "closed_arcs": [("b", "a")]}, "both in and out"),
        ({"closed_arcs": [("a", "a")]}, "is not an arc"),
        ({"closed_arcs": list(combinations("abc", 2))}, "With 3 arcs forced out"),
    ],
)
def test_impossible_requests_are_refused_with_the_numbers(changes, message):
    with pytest.raises(InputError, match=message):
        Problem.of(FOUR, Parameters(**{"hubs": 3, "arcs": 1, "alpha": 0.5} | changes))


def test_the_one_way_round_the_closed_arcs_is_found():
    rules = Rules.of(FOUR, Parameters(2, 1, 0.5, closed_arcs=[("a", "b"), ("a", "c")]))
    assert rules.some_network().arcs == ((1, 2),)
