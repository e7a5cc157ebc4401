"""What the pages decide on the server. These tests need no Chromium."""

import gzip
import re
from datetime import UTC, datetime

import pytest

from hubarc.api.pages.ranges import suggested_ranges
from hubarc.api.pages.suggestions import suggest
from hubarc.api.schemas.instances import InstancePublic
from hubarc.problem import Parameters, Units
from hubarc.problem.parameters import COSTS, SETTINGS
from hubarc.reading.example import REALISTIC_PARAMETERS, example_instance
from tests.support.drawing import islands
from tests.support.services import app_client, submit, upload
from tests.support.towns import TOWNS

PAGE = {"Accept": "text/html"}
PLAN = {"kind": "trucks", "promise": 24, "speed": 70, "periods": 250, "study": {"hubs": ["MAD"]}}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with app_client(tmp_path_factory.mktemp("pages"), runners=0) as started:
        yield started


@pytest.mark.parametrize(("places", "candidates"), [(1, 1), (2, 2), (81, 1), (81, 3), (1000, 1000)])
def test_the_suggested_run_fits_the_candidates_and_the_servers_cap(places, candidates):
    record = InstancePublic(
        id="a1",
        name="Any",
        created_at=datetime.now(UTC),
        node_count=places,
        candidate_count=candidates,
        coordinates="planar",
        units=Units(),
        span_days=None,
        warnings=[],
        vehicles=[],
        flows_given=True,
        scenario_sets=[],
        run_count=0,
    )
    suggested = suggest(record, longest=90)
    assert 1 <= suggested.parameters().hubs <= candidates
    assert suggested.model == "deterministic"
    assert suggested.time_limit <= 90


def test_cost_factors_carry_over_to_the_next_form_but_forced_hubs_do_not(client):
    towns = upload(client, TOWNS)["id"]
    run_id = submit(client, towns, unit_cost=0.125, open=["E"])
    fresh, repeated = (
        client.get(f"/instances/{towns}{query}").text for query in ("", f"?from={run_id}")
    )
    forced = 'name="open" value="[&#34;E&#34;]"'
    assert 'name="unit_cost" value="0.125"' in fresh
    assert (forced in fresh, forced in repeated) == (False, True)


def test_counts_that_were_left_to_the_costs_stay_so_on_the_next_form(client):
    towns = upload(client, TOWNS)["id"]
    submit(client, towns, hubs=None, arcs=None, hub_cost=9)
    form = client.get(f"/instances/{towns}").text
    assert all(f'name="{name}" value=""' in form for name in ("hubs", "arcs"))


@pytest.mark.parametrize(
    ("tab", "settings"), [("", SETTINGS), ("/sweep", SETTINGS), ("/today", COSTS)]
)
def test_a_form_has_a_field_for_each_setting_that_it_reads(client, tab, settings):
    form = client.get(f"/instances/{upload(client, TOWNS)['id']}{tab}").text
    assert {name for name in SETTINGS if f'name="{name}"' in form} == set(settings)


@pytest.mark.parametrize("instance", [example_instance(), islands()], ids=["example", "islands"])
@pytest.mark.parametrize(
    "asked", [Parameters(3, 2, 0.5), Parameters(1, 0, 1, unit_cost=1e-7), REALISTIC_PARAMETERS]
)
def test_every_numeric_setting_has_a_short_range_of_allowed_values(instance, asked):
    ranges = suggested_ranges(instance, asked)
    assert set(ranges) == {name for name, each in SETTINGS.items() if each.is_numeric}
    for name, (first, last, step) in ranges.items():
        assert 0 <= (last - first) / step <= 7, name
        assert last > first or "arcs" in name
        assert [SETTINGS[name].checked(end) for end in (first, last)] == [first, last]


@pytest.mark.parametrize("path", ["?from={}", "/compare?before={0}&after={0}"])
def test_another_instances_run_is_refused(client, path):
    one, other = (upload(client, TOWNS)["id"] for _ in range(2))
    response = client.get(f"/instances/{one}{path.format(submit(client, other))}", headers=PAGE)
    assert response.status_code == 422
    assert "belongs to another data set" in response.text


@pytest.mark.parametrize("tab", ["compare", "stress", "runs"])
def test_an_empty_tab_leads_to_a_first_run(client, tab):
    towns = upload(client, TOWNS)["id"]
    body = client.get(f"/instances/{towns}/{tab}").text.split("</header>")[-1]
    assert f'href="/instances/{towns}">Find a network</a>' in body


def test_plotly_is_sent_compressed_and_only_once(client):
    plain = client.get("/plotly.min.js", headers={"Accept-Encoding": "identity"})
    with client.stream("GET", "/plotly.min.js") as packed:
        assert gzip.decompress(b"".join(packed.iter_raw())) == plain.content
    assert b"plotly.js v" in plain.content[:200]
    again = client.get("/plotly.min.js", headers={"If-None-Match": plain.headers["ETag"]})
    assert again.status_code == 304


def test_the_pallet_example_comes_with_todays_network_and_its_settings(client):
    assert 'data-example="pallets"' in client.get("/").text
    stored = client.post("/api/v1/example?name=pallets").json()["id"]
    (today,) = client.get("/api/v1/runs", params={"instance_id": stored}).json()["items"]
    assert (today["kind"], today["name"]) == ("evaluate", "Today's network")
    assert f'href="/instances/{stored}">Open the example' in client.get("/").text

    with_run = client.get(f"/instances/{stored}").text
    plan = client.post("/api/v1/runs", json=PLAN | {"instance_id": stored}).json()
    after_plan = client.get(f"/instances/{stored}").text
    for run in (today, plan):
        client.delete(f"/api/v1/runs/{run['id']}")
    for form in (with_run, after_plan, client.get(f"/instances/{stored}").text):
        for name, value in {"promise": 24, "route_arcs": 2, "periods": 250}.items():
            assert re.search(rf'name="{name}" value="{value}(\.0)?"', form)
        assert not re.search(r'name="(hubs|arcs)" value="\d', form)
