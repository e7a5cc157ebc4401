"""The main path's pages, with their charts and refusals, as a planner reads them."""

import re
from html import unescape
from html.parser import HTMLParser

import pytest

from hubarc.api.labels import in_form_words
from tests.support.hauliers import DEPOTS
from tests.support.services import API, answer, app_client, finished, upload
from tests.support.towns import TOWNS
from tests.support.words import jargon

REAL = {"hubs": None, "arcs": None, "alpha": None, "periods": 5, "route_arcs": 2, "hub_cost": 500}
REAL |= {"promise": 9, "speed": 60, "late_cost": 3, "hub_capacity": 100, "overflow_cost": 2}
SPOKEN = ("aria-label", "placeholder", "title", "label", "data-hint", "data-chip")
CHART_WORDS = ("text", "name", "description", "hovertext", "ticktext", "x", "y")


class Words(HTMLParser):
    """What a page shows or reads out, folded or not."""

    def __init__(self, html):
        super().__init__()
        self.found = []
        self.feed(re.sub(r"<(script|style)\b.*?</\1>", "", html, flags=re.S))

    def handle_starttag(self, tag, attrs):
        self.found += [value for name, value in attrs if name in SPOKEN and value]

    def handle_data(self, data):
        self.found.append(data)


def chart_words(value, key=""):
    if isinstance(value, dict):
        return [word for name, each in value.items() for word in chart_words(each, name)]
    if isinstance(value, list):
        return [word for each in value for word in chart_words(each, key)]
    return [value] if isinstance(value, str) and key in CHART_WORDS else []


def text_of(client, path):
    response = client.get(path)
    assert response.status_code == 200, path
    return " ".join(" ".join(Words(response.text).found).split())


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with app_client(tmp_path_factory.mktemp("words")) as started:
        yield started


def test_no_page_of_the_main_path_has_the_papers_terms(client):
    depots = upload(client, DEPOTS)["id"]
    home, today = f"/instances/{depots}", {"hubs": ["A", "D"], "arcs": [["A", "D"]]}
    assert "no case to show yet" in text_of(client, f"{home}/case")
    runs = [
        finished(client, depots, **REAL | asked)["id"]
        for asked in (
            {"kind": "evaluate", "model": "base-case", "study": today},
            {"model": "regret", "open_arcs": [["A", "B"]]},
            {"scenario_regrets": True},
            {"kind": "compare"},
            {"kind": "sweep", "study": {"over": "arc_cost", "values": [1, 900]}},
            {
                "kind": "trucks",
                "route_arcs": 1,
                "time_limit": 0.5,
                "study": {"hubs": ["B"], "today": {"hubs": ["A"]}},
            },
        )
    ]
    tabs = ("", "?preset=paper", "/places", "/scenarios", "/today", "/trucks", "/case", "/sweep")
    paths = ["/", "/runs", "/upload", *(home + tab for tab in tabs), f"/runs/{runs[1]}/saving"]
    paths += [f"{home}/compare?before={runs[0]}&after={runs[1]}", f"/dialogs/delete{home}"]
    for path in [*paths, *(f"/runs/{each}" for each in runs)]:
        assert jargon(text_of(client, path)) == [], path
    charts = [f"/runs/{each}/figures/network" for each in runs[:3]]
    for each in runs:
        charts += re.findall(r'data-figure="(.*?)"', client.get(f"/runs/{each}").text)
    assert len(charts) > 15
    for path in charts:
        assert jargon(" ".join(chart_words(answer(client.get(API + unescape(path)))))) == [], path


@pytest.mark.parametrize(
    "asked",
    [
        {"hubs": 3, "arcs": 4, "alpha": 0.5},
        {"hubs": 3, "alpha": 2},
        {"hubs": 3},
        {"alpha": 0.5, "open_arcs": [["E", "F"]], "closed": ["F"]},
        {"alpha": 0.5, "arcs": 1, "max_arcs": 1},
        {"alpha": 0.5, "model": "interval", "budget": 1},
    ],
)
def test_a_refusal_is_plain_on_a_page_and_names_the_keys_to_a_program(client, asked):
    body = {"instance_id": upload(client, TOWNS)["id"], **asked}
    on_page, to_program = (
        answer(client.post(f"{API}/runs/check", json=body, headers=headers), 422)["detail"]
        for headers in ({"Hubarc-Page": "1"}, {})
    )
    assert (jargon(on_page), bool(jargon(to_program))) == ([], True)


def test_a_planners_own_words_are_left_alone():
    message = "The arc from 'arc' to Les Arcs is in “my instance”, and in arcs.csv."
    assert in_form_words(message) == message.replace("The arc", "The trunk line")


def test_networks_with_no_regret_are_told_apart_by_their_costs(client):
    alike = TOWNS | {"units": {"currency": "£"}, "scenarios": TOWNS["scenarios"][:1] * 2}
    alike["scenarios"] = [
        each | {"name": name, "probability": 0.5}
        for each, name in zip(alike["scenarios"], "AB", strict=True)
    ]
    towns = upload(client, alike)["id"]
    runs = [finished(client, towns, model="regret", arcs=arcs) for arcs in (0, 1)]
    listed, page = text_of(client, f"/instances/{towns}/runs"), f"/runs/{runs[0]['id']}"
    costs = [f"£{run['result']['cost']:,.0f}" for run in runs]
    assert [run["result"]["objective"] for run in runs] == [0, 0]
    assert re.findall(r"£[\d,]+", listed) == costs[::-1]
    assert f"for an expected cost of {costs[0]}." in text_of(client, page)
    assert "default rate of 1" in listed
    assert "default rate of 1" in text_of(client, page)
    assert "data-figure=" not in client.get(page).text
