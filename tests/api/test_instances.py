import json

import numpy as np
import pytest

from hubarc.problem import from_document, generate_scenarios, to_document
from tests.support.documents import small_document
from tests.support.services import API, answer, app_client, upload


def refusal(response, status=422):
    assert response.headers["content-type"] == "application/problem+json"
    problem = answer(response, status)
    assert problem["status"] == status
    return problem["detail"]


def test_a_document_comes_back_as_it_was_sent(tmp_path, database_url):
    full = small_document(name="Łódź <b>") | {"units": {"flow": "t"}}
    full["distances"] = np.arange(36).reshape(6, 6).tolist()
    full["nodes"][0] |= {"id": "007", "name": "=A1", "candidate": False, "region": "West"}
    no_flows = {key: value for key, value in small_document().items() if key != "flows"}
    documents = (full, no_flows, small_document(scenarios=0))
    with app_client(tmp_path, database_url=database_url, runners=0) as client:
        created = [upload(client, document) for document in documents]
        for stored, document in zip(created, documents, strict=True):
            back = answer(client.get(f"{API}/instances/{stored['id']}/document"))
            assert back == to_document(from_document(document))
        detail = answer(client.get(f"{API}/instances/{created[0]['id']}"))
    assert [len(stored["scenario_sets"]) for stored in created] == [1, 1, 0]
    assert detail == created[0] | {"nodes": detail["nodes"]}
    assert (detail["node_count"], detail["candidate_count"]) == (6, 5)
    assert detail["nodes"][0]["id"] == "007"


def with_flow(value):
    document = small_document()
    document["flows"][1][2] = value
    return document


def with_probabilities(*values):
    document = small_document()
    for scenario, value in zip(document["scenarios"], values, strict=True):
        scenario["probability"] = value
    return document


def test_a_bad_document_is_refused_with_its_place(idle_api):
    good = small_document()
    cases = [
        (with_flow(-4), "row 2, column 3 (from 'n1' to 'n2') is negative (-4)"),
        (with_flow(None), "row 2, column 3 (from 'n1' to 'n2') is missing"),
        (with_flow(float("nan")), "is missing"),
        (with_flow(float("inf")), "is infinite"),
        (with_flow("12"), "row 2, column 3"),
        (good | {"flows": good["flows"][:5]}, "has 5 rows, but there are 6 nodes"),
        (good | {"nodes": [*good["nodes"][:5], good["nodes"][0]]}, "Nodes 1 and 6 both"),
        (with_probabilities(0.5, 0.3, 0.1), "add up to 0.9, not 1"),
        (good | {"name": "\ud800"}, "surrogate"),
        ([1, 2], "must be an object"),
    ]
    bodies = [(json.dumps(document).encode(), words) for document, words in cases]
    bodies += [
        (b'{"nodes": [', "line 1, column 12"),
        (b'{"flows": 1, "flows": 2}', "stands twice"),
        (b'{"name": "\xe9"}', "Byte 11 is not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
    ]
    for body, words in bodies:
        headers = {"content-type": "application/json"}
        assert words in refusal(idle_api.post(f"{API}/instances", content=body, headers=headers))
    assert "Content-Type" in refusal(idle_api.post(f"{API}/instances", data={"nodes": "1"}))
    assert answer(idle_api.get(f"{API}/instances"))["total"] == 0


def test_generated_scenarios_follow_the_seed(idle_api):
    document = small_document(scenarios=0)
    path = f"{API}/instances/{upload(idle_api, document)['id']}/scenario-sets"
    made = answer(idle_api.post(path, json={"generate": {"count": 4, "seed": 9}}), 201)
    assert made["origin"] == {"kind": "generated", "count": 4, "seed": 9}
    back = answer(idle_api.get(f"{API}/scenario-sets/{made['id']}/document"))
    expected = generate_scenarios(np.array(document["flows"]), 4, 9).flows
    assert np.array_equal([scenario["flows"] for scenario in back["scenarios"]], expected)
    assert answer(idle_api.get(path))["items"] == [made]


def test_uploaded_scenarios_are_checked_against_the_instance(idle_api):
    path = f"{API}/instances/{upload(idle_api, small_document())['id']}/scenario-sets"
    scenarios = with_probabilities(0.5, 0.3, 0.2)["scenarios"]
    made = answer(idle_api.post(path, json={"name": "Ours", "scenarios": scenarios}), 201)
    assert made["scenarios"][1] == {"name": "S2", "probability": 0.3}
    assert answer(idle_api.get(f"{API}/scenario-sets/{made['id']}")) == made
    for body, words in [
        ({"scenarios": small_document(size=5)["scenarios"]}, "5 rows, but there are 6 nodes"),
        ({"scenarios": [{"flows": with_flow(-1)["flows"]}]}, "negative"),
        ({"scenarios": "all"}, "is not a list"),
        ({"generate": {"count": 201}}, "from 1 to 200"),
        ({"generate": {"seed": -1}}, "The seed"),
        ({"generate": {}, "scenarios": scenarios}, "either"),
        ({}, "either"),
    ]:
        assert words in refusal(idle_api.post(path, json=body))
    assert answer(idle_api.get(path))["total"] == 2


@pytest.mark.parametrize("record_id", ["abc123", "%00", "x" * 500])
def test_an_unknown_id_is_not_found(tmp_path, postgres, record_id):
    with app_client(tmp_path, database_url=postgres.new_database(), runners=0) as client:
        for kind in ("instances", "scenario-sets", "runs"):
            path = f"{API}/{kind}/{record_id}"
            renamed = client.patch(path, json={"name": "New"})
            previewed = client.get(f"{path}/deletion")
            for response in (client.get(path), renamed, previewed, client.delete(path)):
                assert "There is no" in refusal(response, 404)
        refusal(client.post(f"{API}/runs/{record_id}/cancel"), 404)
        refusal(client.get(f"{API}/instances/{record_id}/document"), 404)
