import html
import json
import re

import numpy as np
import pytest

from hubarc.problem import Parameters, from_document
from tests.support.enumeration import price
from tests.support.services import API, answer, finished, submit, upload
from tests.support.towns import TOWNS

TODAY = {"hubs": ["B", "C"], "arcs": [["B", "C"]]}
INSTANCE = from_document(TOWNS)


def todays_cost(flows, alpha=0.2, **factors):
    return price(INSTANCE, Parameters(2, 1, alpha, **factors), *TODAY.values(), flows)


def build(client, towns, status=201, **body):
    return answer(
        client.post(f"{API}/instances/{towns['id']}/scenario-sets/build", json=body), status
    )


def scenarios_of(client, scenario_set):
    return answer(client.get(f"{API}/scenario-sets/{scenario_set['id']}/document"))["scenarios"]


def test_builds_and_stores_a_set_from_a_recipe(api):
    towns = upload(api, TOWNS)
    recipe = {"recipe": "growth", "scenarios": [{"name": "Boom", "overall": 50}]}
    grown = build(api, towns, recipe=recipe)
    assert (grown["name"], grown["origin"]["kind"]) == ("1 growth scenario", "growth")
    assert np.allclose(scenarios_of(api, grown)[0]["flows"], 1.5 * INSTANCE.flows)
    drawn = build(api, towns, recipe={"recipe": "percent", "percent": 10}, count=7, name="Noise")
    assert (drawn["name"], len(drawn["scenarios"])) == ("Noise", 7)


def test_an_edit_is_saved_as_a_new_set(api):
    towns = upload(api, TOWNS)
    (original,) = towns["scenario_sets"]
    edits = [
        {"source": "Calm", "name": "Slump", "probability": 0.1},
        {"source": "Busy", "probability": 0.9},
    ]
    recipe = {"recipe": "edit", "scenarios": edits}
    edited = build(api, towns, recipe=recipe, scenario_set_id=original["id"])
    assert [tuple(each.values()) for each in edited["scenarios"]] == [("Slump", 0.1), ("Busy", 0.9)]
    assert scenarios_of(api, original) == TOWNS["scenarios"]
    assert "no scenarios" in build(api, towns, 422, recipe=recipe)["detail"]
    assert "count" in build(api, towns, 422, recipe={"recipe": "paper"}, count=True)["detail"]


def test_prices_a_network_at_once(api):
    towns = upload(api, TOWNS)
    url, body = f"{API}/instances/{towns['id']}/price", TODAY | {"alpha": 0.4, "collection": 3}
    nominal = answer(api.post(url, json=body))
    assert nominal["cost"] == pytest.approx(todays_cost(INSTANCE.flows, 0.4, collection=3))
    priced = answer(api.post(url, json=body | {"scenario_set_id": towns["scenario_sets"][0]["id"]}))
    costs = todays_cost(INSTANCE.scenarios.flows, 0.4, collection=3)
    assert [row["cost"] for row in priced["scenarios"]] == pytest.approx(costs)
    assert "not a hub" in answer(api.post(url, json=body | {"hubs": ["B"]}), 422)["detail"]


def test_the_saving_of_a_run_or_a_strategy_over_todays_network(api):
    towns = upload(api, TOWNS)
    today = finished(api, towns["id"], kind="evaluate", study=TODAY, alpha=0.9)
    robust = finished(api, towns["id"], model="regret")
    found = answer(api.get(f"{API}/runs/{robust['id']}/difference", params={"before": today["id"]}))
    before = todays_cost(INSTANCE.scenarios.flows)
    after = [row["cost"] for row in robust["result"]["scenarios"]]
    assert [row["saving"] for row in found["scenarios"]] == pytest.approx(before - after)
    assert found["repriced"]
    assert found["verdict"][0].startswith("Changing network saves")

    compared = finished(api, towns["id"], kind="compare", model="regret")
    for position, strategy in enumerate(compared["result"]["strategies"]):
        query = {"before": today["id"], "strategy": position}
        found = answer(api.get(f"{API}/runs/{compared['id']}/difference", params=query))
        assert found["after"] == pytest.approx(strategy["expected_cost"])


def test_runs_of_two_instances_are_not_compared(idle_api):
    one, other = (submit(idle_api, upload(idle_api, TOWNS)["id"]) for _ in range(2))
    for before, status in ((other, 422), (one, 409), ("0" * 32, 404)):
        answer(idle_api.get(f"{API}/runs/{one}/difference", params={"before": before}), status)


def test_a_citys_routes(api):
    run = finished(api, upload(api, TOWNS)["id"], model="stochastic")
    url = f"{API}/runs/{run['id']}/routes"
    cities = [answer(api.get(url, params={"node": c, "scenario": "Busy"})) for c in INSTANCE.ids]
    for way in ("outgoing", "incoming"):
        total = sum(route["cost"] for city in cities for route in city[way])
        assert total == pytest.approx(run["result"]["scenarios"][1]["cost"])
    assert "Århus" in answer(api.get(url, params={"node": "Arhus"}), 422)["detail"]


def test_a_stored_set_remembers_its_recipe_and_its_recommended_network_opens(api):
    towns = upload(api, TOWNS)
    recipe = {"recipe": "between", "low": np.zeros((6, 6)).tolist(), "high": "Busy"}
    drawn = build(api, towns, recipe=recipe, scenario_set_id=towns["scenario_sets"][0]["id"])
    asked = {"kind": "compare", "scenario_set_id": drawn["id"], "study": {"draws": 5}}
    run = finished(api, towns["id"], **asked)
    assert (run["result"]["held_out"]["count"], run["result"]["notes"]) == (5, [])
    page = api.get(f"/runs/{run['id']}").text
    start = re.search(r'data-start="([^"]*)">Open the recommended network', page)[1]
    opened = finished(api, **json.loads(html.unescape(start)))
    assert opened["result"]["hubs"] == run["result"]["recommendation"]["hubs"]
    assert answer(api.get(f"{API}/runs/{run['id']}/figures/held-out"))["data"]
