"""Conditions, recipes and low and high flows go in and come out of the API."""

from hubarc.problem import from_document, to_document
from tests.support.services import API, answer
from tests.support.uncertain import UNCERTAIN

WHOLE = to_document(from_document(UNCERTAIN))


def test_a_document_and_a_set_come_back_whole(idle_api):
    stored = answer(idle_api.post(f"{API}/instances", json=UNCERTAIN), 201)
    url = f"{API}/instances/{stored['id']}"
    assert answer(idle_api.get(f"{url}/document")) == WHOLE
    assert stored["flow_range"] == {"low": 13, "high": 25.5}
    calm, flood = stored["scenario_sets"][0]["scenarios"]
    assert calm == {"name": "Calm", "probability": 0.75}
    assert (flood["outages"], flood["setup_factor"], flood["own_distances"]) == (["B"], 0.9, True)

    body = {key: UNCERTAIN[key] for key in ("scenarios", "scenario_recipe")}
    added = answer(idle_api.post(f"{url}/scenario-sets", json=body), 201)
    path = f"{API}/scenario-sets/{added['id']}"
    assert answer(idle_api.get(f"{path}/document")) == WHOLE

    body["scenarios"] = [UNCERTAIN["scenarios"][0] | {"probability": 1, "outages": ["Z"]}]
    assert "'Z'" in answer(idle_api.post(f"{url}/scenario-sets", json=body), 422)["detail"]


def test_percentages_make_a_new_version_with_the_same_sets(idle_api):
    old = f"{API}/instances/{answer(idle_api.post(f'{API}/instances', json=UNCERTAIN), 201)['id']}"
    today = {"kind": "evaluate", "alpha": 0.5, "study": {"hubs": ["A"]}}
    answer(idle_api.post(f"{API}/runs", json=today | {"instance_id": old.rpartition("/")[2]}), 202)
    new = answer(idle_api.post(f"{old}/flow-range", json={"percent_above": 100}), 201)
    assert new["run_count"] == 1
    doubled = [[2 * flow for flow in row] for row in UNCERTAIN["flows"]]
    document = answer(idle_api.get(f"{API}/instances/{new['id']}/document"))
    assert document == WHOLE | {"name": "Three, +100%", "flows_high": doubled}
    assert answer(idle_api.get(f"{old}/document")) == WHOLE
    assert "percent_below" in answer(idle_api.post(f"{old}/flow-range", json={}), 422)["detail"]
