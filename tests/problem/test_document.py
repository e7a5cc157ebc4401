import numpy as np
import pytest

from hubarc import InputError
from hubarc.problem import from_document, generate_scenarios, to_document

NODES = [{"id": "01", "x": 0, "y": 0}, {"id": "NA", "x": 3, "y": 4, "setup_cost": 2.5}]
FLOWS = [[0, 1], [2, 0]]


def document(**changes):
    return {"nodes": NODES, "flows": FLOWS} | changes


def scenarios(*probabilities):
    return [{"flows": FLOWS, "probability": probability} for probability in probabilities]


def test_a_document_survives_a_round_trip():
    given = document(name="Pair", scenarios=scenarios(0.25, 0.75), units={"flow": "t"})
    written = to_document(from_document(given))
    assert to_document(from_document(written)) == written
    assert [node["id"] for node in written["nodes"]] == ["01", "NA"]
    assert written["scenarios"][1] == {"name": "S2", "probability": 0.75, "flows": FLOWS}


def test_given_distances_win_over_coordinates():
    assert from_document(document()).distance_matrix[0, 1] == 5
    assert from_document(document(distances=[[0, 7], [8, 0]])).distance_matrix[1, 0] == 8


def test_latitude_and_longitude_give_kilometres_across_the_date_line():
    nodes = [{"id": "a", "lat": 0, "lon": 179.5}, {"id": "b", "lat": 0, "lon": -179.5}]
    assert from_document(document(nodes=nodes)).distance_matrix[0, 1] == pytest.approx(
        111.195, abs=1e-3
    )


def test_a_layout_from_distances_keeps_them():
    distances = [[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    nodes = [{"id": name} for name in "abc"]
    points = from_document({"nodes": nodes, "flows": distances, "distances": distances}).points
    assert np.hypot(*(points[:, None] - points).T) == pytest.approx(np.array(distances))


def test_nominal_flows_default_to_the_weighted_mean():
    given = [
        {"flows": FLOWS, "probability": 0.75},
        {"flows": [[0, 5], [2, 0]], "probability": 0.25},
    ]
    assert from_document({"nodes": NODES, "scenarios": given}).nominal_flows[0, 1] == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flows": [[0, -1], [2, 0]]}, r"row 1, column 2 \(from '01' to 'NA'\) is negative \(-1\)"),
        ({"flows": [[0, 1], [None, 0]]}, "row 2, column 1 .* is missing"),
        ({"flows": [[0, 1], [float("nan"), 0]]}, "row 2, column 1 .* is missing"),
        ({"distances": [[0, float("inf")], [1, 0]]}, "distances, row 1, column 2 .* is infinite"),
        ({"flows": [[0, "1"], [2, 0]]}, "column 2 .* is '1'"),
        ({"flows": [[0, True], [2, 0]]}, "column 2 .* is True"),
        ({"flows": [[0, 10**400], [2, 0]]}, "column 2 .* is 1000"),
        ({"flows": [[0, 1]]}, "has 1 rows, but there are 2 nodes"),
        ({"flows": [[0, 1], [2]]}, "row 2 has 1 values, but there are 2 nodes"),
        ({"flows": None}, "There are no flows"),
        ({"nodes": []}, "There are no nodes"),
        ({"nodes": [NODES[0], NODES[0]]}, "Nodes 1 and 2 both have the id '01'"),
        ({"nodes": [NODES[0], {"id": "b"}]}, "Node 'b' has no x and y"),
        ({"nodes": [NODES[0], {"id": "b", "x": 1}]}, "The y of node 'b' is missing"),
        ({"nodes": [NODES[0], {"id": "b", "lat": 91, "lon": 0}]}, "from -90 to 90"),
        ({"nodes": [NODES[0], NODES[1] | {"candidate": "no"}]}, "true or false"),
        ({"nodes": [NODES[0] | {"setupCost": 1}, NODES[1]]}, "Did you mean 'setup_cost'"),
        ({"nodes": [NODES[0] | {"name": "a\0"}, NODES[1]]}, "holds a NUL"),
        ({"distance": FLOWS}, "Did you mean 'distances'"),
        ({"scenarios": scenarios(0.5, 0.4)}, "add up to 0.9, not 1"),
        ({"scenarios": scenarios(1, None)}, "probability of scenario 'S2' is missing"),
        ({"scenarios": scenarios(*[None] * 201)}, "from 1 to 200"),
        ({"scenarios": [{"name": "A", "flows": FLOWS}] * 2}, "2 scenarios are named 'A'"),
    ],
)
def test_bad_documents_are_refused_with_the_place(changes, message):
    with pytest.raises(InputError, match=message):
        from_document(document(**changes))


def test_the_generator_follows_the_paper_and_its_seed():
    nominal = np.full((60, 60), 2.0)
    factors = generate_scenarios(nominal, 5, seed=3).flows / 2
    assert 0.01 <= factors.min() < factors.max() <= 10
    assert np.mean(factors > 5) == pytest.approx(1 / 3, abs=0.01)
    assert factors.mean() == pytest.approx(2 / 3 * 2.505 + 7.5 / 3, abs=0.06)
    assert np.array_equal(generate_scenarios(nominal, 5, seed=3).flows / 2, factors)
    assert not np.array_equal(generate_scenarios(nominal, 5, seed=4).flows / 2, factors)
