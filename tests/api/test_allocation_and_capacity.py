"""One hub for each place, and capacities, through the API and its pages."""

import json

import pytest

from hubarc.api.labels import HEADER, in_form_words
from tests.support.depots import DEPOTS
from tests.support.services import API, answer, upload, wait_for

RUNS = f"{API}/runs"
TODAY = {"hubs": ["B", "E"], "allocation": {"A": "B", "C": "B", "D": "E", "F": "E"}}


@pytest.fixture
def asked(api):
    limits = {"hub_capacity": 85, "capacity_counts": "collected"}
    return {"instance_id": upload(api, DEPOTS)["id"], "alpha": 0.5, "model": "base-case", **limits}


def ended(api, request):
    run = wait_for(api, answer(api.post(RUNS, json=request), 202)["id"])
    assert run["state"] == "done", run["error"]
    return run


def test_pricing_takes_the_setting_or_the_allocation_itself(api, asked):
    def priced(allocation):
        body = {"hubs": ["B", "E"], "alpha": 0.5, "allocation": allocation}
        return answer(api.post(f"{API}/instances/{asked['instance_id']}/price", json=body))

    assert priced("multiple")["allocation"] is None
    assert [priced(each)["allocation"]["A"] for each in ("single", {"A": "E"})] == ["B", "E"]


def test_todays_allocation_is_kept_shown_and_exported(api, asked):
    run = ended(api, asked | {"kind": "evaluate", "study": TODAY})
    assert (run["request"]["allocation"], run["summary"]["overflow"]) == ("single", 8.75)
    home, path = f"/instances/{asked['instance_id']}", f"{RUNS}/{run['id']}"
    assert "120 (35 over)" in api.get(f"/runs/{run['id']}").text
    assert "8.75 over capacity" in api.get(f"{home}/runs").text
    assert api.get(f"{home}/sweep").is_success
    kept = json.dumps(TODAY["allocation"]).replace('"', "&#34;")
    assert kept in api.get(f"{home}/today?from={run['id']}").text
    points = [each["properties"] for each in answer(api.get(f"{path}/export/geojson"))["features"]]
    assert (points[0]["hub"], points[1]["capacity"], points[1]["full"]) == ("B", 85, True)
    assert "Peak,B,B,120.0,85.0" in api.get(f"{path}/export/csv?table=loads").text
    assert "<h2>Allocation</h2>" in api.get(f"{path}/export/html").text
    assert api.get(f"{path}/export/xlsx").is_success
    traces = {each.get("name"): each for each in answer(api.get(f"{path}/figures/network"))["data"]}
    hues = {}
    for name in ("Place", "Hub"):
        hues |= zip(traces[name]["customdata"], traces[name]["marker"]["color"], strict=True)
    assert hues["A"] == hues["B"] == hues["C"] != hues["D"] == hues["E"]
    assert traces["Over capacity in some scenario"]["customdata"] == ["B"]


@pytest.mark.parametrize(
    ("kind", "study", "words"),
    [
        ("compare", None, "Overflow of the mean-scenario network"),
        ("why-not", {"node": "A"}, "Places with another hub"),
        ("sweep", {"over": "hub_capacity", "values": [9, 85]}, "give an “Overflow cost”"),
        ("stress", {"networks": [TODAY | {"name": "Now"}], "draws": 9}, "Breaks the capacities"),
    ],
)
def test_each_study_has_its_page_and_report(api, asked, kind, study, words):
    run = ended(api, asked | {"kind": kind, "study": study, "hubs": 3, "allocation": "single"})
    assert words in api.get(f"/runs/{run['id']}").text
    last = 1 if kind == "sweep" else 0
    assert "<h2>Loads" in api.get(f"{RUNS}/{run['id']}/export/html?strategy={last}").text


def test_a_refusal_names_settings_for_programs_and_fields_for_pages(api, asked):
    def detail(**more):
        return answer(api.post(f"{RUNS}/check", json=asked | {"hubs": 1}, **more), 422)["detail"]

    assert "give an overflow_cost" in detail()
    assert detail(headers={HEADER: "1"}).endswith("with “Capacity counts: Set capacities aside”.")
    message = "A place's id is 'late_cost' in max_arcs.csv. Drop late_cost, or use --direct."
    assert in_form_words(message) == (
        "A place's id is 'late_cost' in max_arcs.csv. Drop “Late cost”, or use “Direct factor”."
    )
