"""Handling costs, capacities, hours, the span and warnings go wherever their instance goes."""

import json

import pytest

from hubarc.errors import InputError
from hubarc.problem import from_document, to_document
from tests.support.planner_files import instance_of
from tests.support.services import API, answer

DOCUMENT = {
    "name": "Three",
    "nodes": [
        {"id": "A", "x": 0, "y": 0, "handling_cost": 0, "capacity": 12},
        {"id": "B", "x": 90, "y": 0, "handling_cost": 1.5},
        {"id": "C", "x": 91, "y": 0},
    ],
    "flows": [[0, 9, 1], [5, 0, 0], [0, 0, 0]],
    "hours": [[0, 2, 3], [2.5, 0, 1], [3, 1, 0]],
    "span_days": 7,
    "warnings": ["A row was left out."],
}
FILE = {"three.json": json.dumps(DOCUMENT)}


def carried(instance):
    nodes = [(node.handling_cost, node.capacity) for node in instance.nodes]
    return nodes, instance.hours.tolist(), instance.span_days, instance.warnings[:1]


WHOLE = ([(0, 12), (1.5, None), (None, None)], DOCUMENT["hours"], 7, ("A row was left out.",))


def test_they_survive_the_document_and_more_files():
    instance = from_document(DOCUMENT)
    more = {"high.csv": "from,to,pallets\nA,B,20"}
    for kept in (
        from_document(to_document(instance)),
        instance_of(FILE | more),
        instance_of(more, onto=instance),
    ):
        assert carried(kept) == WHOLE


def test_a_zone_has_those_of_its_centre():
    nodes, hours, *rest = carried(instance_of(FILE, zones=2))
    assert (nodes, hours, *rest) == (WHOLE[0][:2], [[0, 2], [2.5, 0]], *WHOLE[2:])


def test_they_survive_the_store(api):
    stored = answer(api.post(f"{API}/instances", json=DOCUMENT), 201)
    assert (stored["span_days"], stored["warnings"]) == (7, DOCUMENT["warnings"])
    url = f"{API}/instances/{stored['id']}"
    assert answer(api.get(url))["nodes"][1]["handling_cost"] == 1.5
    assert carried(from_document(answer(api.get(f"{url}/document")))) == WHOLE


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hours": [[0, 1], [1, 0]]}, "matrix of hours has 2 rows"),
        ({"span_days": 0}, "'span_days' is 0"),
        ({"warnings": "one"}, "'warnings' is not a list"),
        ({"nodes": [{"id": "A", "capacity": -1}]}, "capacity of node 'A'"),
        ({"nodes": [{"id": "A", "handling_costs": 1}]}, "Did you mean 'handling_cost'"),
    ],
)
def test_bad_values_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        from_document(DOCUMENT | changes)


def test_a_documents_own_keys_still_pass():
    nodes = [{"id": "A", "x": 0, "y": 0, "holding_cost": 1, "handling_time": 2}]
    assert from_document({"nodes": nodes, "flows": [[0]]}).nodes[0].handling_cost is None


@pytest.mark.parametrize("key", ["outages", "transport_factor", "setup_factor"])
def test_a_scenarios_key_on_the_document_gets_a_warning(key):
    read = from_document(DOCUMENT | {key: ["A"] if key == "outages" else 1.2})
    assert read.warnings[-1].startswith(f"The document's {key!r} is not used.")
    assert from_document(to_document(read)).warnings == read.warnings


@pytest.mark.parametrize("key", ["hours", "flows_low", "flows_high"])
def test_the_instances_matrix_in_a_scenario_gets_a_warning(idle_api, key):
    scenarios = [{"flows": [[1] * 3] * 3, key: [[2] * 3] * 3}]
    (warning,) = set(from_document(DOCUMENT | {"scenarios": scenarios}).warnings) - set(
        from_document(DOCUMENT).warnings
    )
    assert warning.startswith(f"A scenario's {key!r} is not used.")
    stored = idle_api.post(f"{API}/instances", json=DOCUMENT).json()["id"]
    made = idle_api.post(f"{API}/instances/{stored}/scenario-sets", json={"scenarios": scenarios})
    assert made.json()["origin"]["warnings"] == [warning]
