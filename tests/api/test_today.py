"""Today's network is chosen, and each run keeps the one that it was submitted under."""

import pytest

from hubarc.problem import Parameters, from_document
from tests.support.definition import price
from tests.support.services import API, answer, finished, read, submit, upload, wait_for
from tests.support.towns import TOWNS

TODAY = {"hubs": ["B", "C"], "arcs": [["B", "C"]]}
EDITED = {"hubs": ["E"], "arcs": []}
INSTANCE = from_document(TOWNS)


def give(client, towns, name, study, status=202, **query):
    body = {"instance_id": towns, "kind": "evaluate", "name": name, "alpha": 0.9}
    body["model"] = "base-case"
    body["study"] = study | {"regrets": False}
    return answer(client.post(f"{API}/runs", json=body, params=query), status)


def choose(client, path, run_id, status=200):
    return answer(client.put(f"{API}/{path}", json={"run_id": run_id}), status)


def baseline_of(client, run_id):
    return (read(client, run_id)["baseline"] or {}).get("name")


def test_a_saving_outlives_an_edit_a_new_choice_a_renaming_and_a_deletion(api):
    towns = upload(api, TOWNS)["id"]
    today = give(api, towns, "As run", TODAY)
    run = finished(api, towns)
    cost = price(INSTANCE, Parameters(alpha=0.2), *TODAY.values(), INSTANCE.flows)
    case = answer(api.get(f"{API}/runs/{run['id']}/case"))
    assert case["saving"] == pytest.approx(cost - run["result"]["cost"])

    wait_for(api, today["id"])
    beside = api.get(f"/instances/{towns}/compare?before={today['id']}&after={run['id']}").text
    assert f"saves {case['saving']:,.0f} (" in beside

    edited = give(api, towns, "Edited", EDITED)
    assert (today["is_today"], edited["is_today"]) == (True, False)
    assert choose(api, f"instances/{towns}/today", edited["id"])["hubs"] == ["E"]
    assert "Today's network is now “Edited”" in api.get(f"/runs/{run['id']}").text
    api.patch(f"{API}/runs/{today['id']}", json={"name": "Renamed"})
    api.delete(f"{API}/runs/{today['id']}")
    assert answer(api.get(f"{API}/runs/{run['id']}/case")) == case
    page = api.get(f"/runs/{run['id']}").text
    assert "Against “As run”, this network saves" in page
    assert "See them side by side" not in page

    choose(api, f"runs/{run['id']}/baseline", wait_for(api, edited["id"])["id"])
    cost = price(INSTANCE, Parameters(alpha=0.2), *EDITED.values(), INSTANCE.flows)
    assert answer(api.get(f"{API}/runs/{run['id']}/case"))["today"]["cost"] == pytest.approx(cost)


def test_a_found_network_can_be_todays_and_goes_to_a_new_version(api):
    towns = upload(api, TOWNS)["id"]
    run = finished(api, towns, model="regret")
    assert "Enter today's network" in api.get(f"/runs/{run['id']}").text
    choose(api, f"instances/{towns}/today", run["id"])
    body = {"percent_above": 10}
    version = answer(api.post(f"{API}/instances/{towns}/flow-range", json=body), 201)["id"]
    carried = answer(api.get(f"{API}/instances/{version}/today"))
    assert (carried["hubs"], carried["arcs"]) == (run["result"]["hubs"], run["result"]["arcs"])
    assert wait_for(api, carried["run_id"])["kind"] == "evaluate"


def test_runs_are_pinned_as_they_are_submitted(idle_api):
    api, towns = idle_api, upload(idle_api, TOWNS)["id"]
    early = submit(api, towns)
    give(api, towns, "A sketch", EDITED, today=False)
    assert answer(api.get(f"{API}/instances/{towns}/today")) is None
    first = give(api, towns, "First", TODAY)["id"]
    middle = submit(api, towns)
    second = give(api, towns, "Second", {"hubs": ["B", "C"], "allocation": {"D": "B"}}, today=True)
    late = submit(api, towns)
    assert choose(api, f"instances/{towns}/today", None) is None
    last = submit(api, towns)

    names = [baseline_of(api, run) for run in (early, first, middle, second["id"], late, last)]
    assert names == ["First", None, "First", None, "Second", None]
    assert read(api, late)["baseline"]["allocation"] == {"B": "B", "C": "C", "D": "B"}
    listed = answer(api.get(f"{API}/runs", params={"instance_id": towns}))["items"]
    assert not any(run["is_today"] for run in listed)


def test_what_cannot_be_a_baseline_is_refused_and_changes_nothing(idle_api):
    api, towns = idle_api, upload(idle_api, TOWNS)["id"]
    today = give(api, towns, "First", TODAY)["id"]
    foreign = give(api, upload(api, TOWNS)["id"], "Foreign", TODAY)["id"]
    study = submit(api, towns, kind="compare", model="regret")
    for run_id, status, words in (
        (submit(api, towns), 409, "no network yet"),
        (study, 422, "does not have one network"),
        (foreign, 422, "another instance"),
        ("0" * 20, 404, "run"),
    ):
        assert words in choose(api, f"instances/{towns}/today", run_id, status)["detail"]
    assert "its own baseline" in choose(api, f"runs/{today}/baseline", today, 422)["detail"]
    solve = {"instance_id": towns, "alpha": 0.2, "hubs": 2}
    answer(api.post(f"{API}/runs?today=true", json=solve), 422)
    assert answer(api.get(f"{API}/instances/{towns}/today"))["run_id"] == today
    assert answer(api.get(f"{API}/instances/{towns}"))["run_count"] == 3
