"""A new version of an instance, and what goes along with it."""

import numpy as np
import pytest

from tests.support.services import API, answer, app_client, submit, upload
from tests.support.towns import TOWNS

SITE = {"name": "Junction", "x": 1.5, "y": 2.5, "setup_cost": 3}
CHANGE = {"id": "Århus", "capacity": 500}
TODAY = {
    "kind": "evaluate",
    "name": "Ours",
    "study": {"hubs": ["Århus", "B"], "arcs": [["Århus", "B"]]},
}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with app_client(tmp_path_factory.mktemp("versions"), runners=0) as started:
        yield started


def version_of(client, instance_id, status=201, **body):
    return answer(client.post(f"{API}/instances/{instance_id}/versions", json=body), status)


def documents(client, record):
    sets = answer(client.get(f"{API}/instances/{record['id']}"))["scenario_sets"]
    return [answer(client.get(f"{API}/scenario-sets/{each['id']}/document")) for each in sets]


def runs_of(client, record):
    items = answer(client.get(f"{API}/runs", params={"instance_id": record["id"]}))["items"]
    return [answer(client.get(f"{API}/runs/{each['id']}")) for each in items]


@pytest.mark.parametrize("sites", [[], [SITE]])
def test_a_version_has_the_sets_and_todays_network_and_the_old_one_stays(client, sites):
    old = upload(client, TOWNS | {"name": f"With {len(sites)}"})
    path = f"{API}/instances/{old['id']}/scenario-sets"
    drawn = answer(client.post(path, json={"generate": {"count": 3}}), 201)
    submit(client, old["id"], **TODAY, scenario_set_id=drawn["id"], unit_cost=7)
    before = documents(client, old)
    new = version_of(client, old["id"], places=[CHANGE], sites=sites)

    assert documents(client, old) == before
    assert (new["name"], new["flows_given"]) == (f"{old['name']}, version 2", old["flows_given"])
    for was, now in zip(before, documents(client, new), strict=True):
        assert now["nodes"][:6] == [was["nodes"][0] | CHANGE, *was["nodes"][1:]]
        assert [node["id"] for node in now["nodes"][6:]] == [site["name"] for site in sites]
        for one, other in zip(was["scenarios"], now["scenarios"], strict=True):
            assert other == one | {"flows": np.pad(one["flows"], (0, len(sites))).tolist()}
    (today,) = runs_of(client, new)
    assert (today["name"], today["scenario_set_id"]) == ("Ours", new["scenario_sets"][1]["id"])
    assert (today["request"]["unit_cost"], today["request"]["study"]["hubs"]) == (7, ["Århus", "B"])

    third = version_of(client, new["id"], places=[{"id": "Århus", "capacity": None}], today=False)
    assert (third["name"], third["run_count"]) == (f"{old['name']}, version 3", 0)
    assert "capacity" not in documents(client, third)[0]["nodes"][0]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "Nothing is changed"),
        ({"places": [{"id": "Århus", "candidate": True}]}, "Nothing is changed"),
        ({"places": [CHANGE, CHANGE]}, "'Århus' is listed twice"),
        ({"places": [CHANGE | {"x": 1}]}, "x"),
        ({"places": [{"id": "Århus", "setup_cost": True}]}, "not true or false"),
        ({"sites": [{"name": "Nowhere"}]}, "Give the site 'Nowhere' x and y"),
    ],
)
def test_a_refused_version_stores_nothing(client, body, words):
    old = upload(client, TOWNS)["id"]
    count = answer(client.get(f"{API}/instances"))["total"]
    assert words in version_of(client, old, 422, **body)["detail"]
    assert answer(client.get(f"{API}/instances"))["total"] == count


def test_a_check_tells_of_estimates_that_then_stay_with_the_version(client):
    points = np.array([(node["x"], node["y"]) for node in TOWNS["nodes"]])
    roads = 1.3 * np.linalg.norm(points[:, None] - points, axis=2)
    old = upload(client, TOWNS | {"distances": roads.tolist()})["id"]
    checked = answer(client.post(f"{API}/instances/{old}/versions/check", json={"sites": [SITE]}))
    assert "to and from Junction are estimates" in checked["notes"][0]
    assert version_of(client, old, sites=[SITE])["warnings"] == checked["notes"]


def test_with_a_full_queue_nothing_is_stored_without_its_network_of_today(tmp_path):
    with app_client(tmp_path, runners=0, max_queued_runs=1) as client:
        old = upload(client, TOWNS)["id"]
        submit(client, old, **TODAY)
        version_of(client, old, 429, places=[CHANGE])
        answer(client.post(f"{API}/example?name=pallets"), 429)
        assert answer(client.get(f"{API}/instances"))["total"] == 1
