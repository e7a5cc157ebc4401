"""Direct lanes, priced arcs and a delivery promise, from the form to the answer."""

import pytest
from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import finished, read

PROMISE = "Routes and delivery promise"


@pytest.fixture
def example(server):
    """It is deleted afterwards, or its costs would carry over to the next visitor's form."""
    instance_id = server.client.post("/api/v1/example").json()["id"]
    yield instance_id
    assert server.client.delete(f"/api/v1/instances/{instance_id}").is_success


def test_the_example_is_one_click_from_a_realistic_network(page, server, complaints, example):
    page.goto(f"/instances/{example}")
    user.follow(page, "Realistic")
    result = read(server.client, user.solve(page))["result"]

    expect(page.locator(".answer .badge")).to_have_text("Proven optimal")
    on_time = user.amount(user.stat(page, "On time").inner_text())
    assert on_time == pytest.approx(100 * result["service"]["on_time_share"], abs=0.05)
    parts = page.get_by_role("group", name="Parts of the cost").get_by_role("rowheader")
    expect(parts).to_have_count(8)
    for words in ("Direct lane", "Late pair"):
        expect(page.locator("#map .legend")).to_contain_text(words)
    expect(page.locator(".facts")).to_contain_text("HubsNo limit")
    expect(page.locator(".facts")).not_to_contain_text("Collection factor")
    user.choose(page, "Look at a place", "Rome (ROM)")
    expect(page.get_by_role("row", name="To Naples")).to_contain_text("direct")
    assert complaints == []


def test_a_setting_appears_with_the_one_that_it_needs(page, server, towns):
    user.open_form(page, towns)
    expect(page.locator("details.fold")).to_have_count(5)
    expect(page.locator("form input[type=number]").filter(visible=True)).to_have_count(7)
    user.unfold(page, PROMISE)
    expect(user.field(page, "Late cost")).to_have_count(0)
    user.fill(page, Promise=12, Speed=1, Late_cost=4)
    user.fill(page, Promise="", Hubs="", Trunk_lines="", Most_trunk_lines=2)
    expect(user.field(page, "Late cost")).to_have_count(0)
    expect(page.locator("[data-notes]")).to_contain_text("Nothing limits or prices hubs")

    asked = read(server.client, user.solve(page))["request"]

    assert [asked[name] for name in ("hubs", "max_arcs", "late_cost")] == [None, 2, None]
    expect(page.locator(".answer .notice")).to_contain_text("Nothing limits or prices hubs")


def test_what_if_can_leave_a_count_to_the_costs(page, server, towns):
    page.goto(f"/runs/{finished(server.client, towns, arc_cost=5)['id']}")
    user.fill(page.locator("#what-if"), Trunk_lines="")
    assert read(server.client, user.solve(page, "Solve again"))["request"]["arcs"] is None


def test_a_promise_that_cannot_be_kept_is_refused_and_nothing_typed_is_lost(page, towns):
    user.open_form(page, towns)
    user.unfold(page, PROMISE)
    user.fill(page, Promise=3, Speed=1)
    expect(user.alert(page)).to_contain_text("No network can keep a promise of 3 hours")
    user.fill(page, Hubs=1, Trunk_lines=0, Promise=16.5)
    expect(user.alert(page)).to_have_count(0)

    user.solve(page)

    expect(page.locator(".answer")).to_contain_text("No allowed network keeps a promise of 16.5")
    user.follow(page, "Change the promise or the network")
    expect(user.field(page, "Promise")).to_have_value("16.5")


def test_a_sweep_over_the_promise_explains_the_values_that_cannot_be_kept(page, server, towns):
    user.open_form(page, towns, "/sweep")
    user.choose(page, "What to vary", "The promise")
    user.fill(page, Speed=1, From=10, To=30, In_steps_of=10)

    sweep = read(server.client, user.solve(page, "Run the sweep"))["result"]

    assert [bool(point["result"]) for point in sweep["points"]] == [False, True, True]
    expect(page.locator("[data-figure$=sweep]")).to_contain_text("No network")
    expect(page.get_by_role("group", name="Values with no network")).to_contain_text("needs")
    assert user.serious_faults(page) == []


def test_todays_network_shows_the_flow_that_it_leaves_late(page, server, towns):
    best = finished(server.client, towns, model="base-case", promise=25, speed=1)
    page.goto(f"/instances/{towns}/today")
    user.click_place(page, "Århus")
    expect(page.locator("#price")).to_contain_text("late, not counted in the cost")

    user.solve(page, "Save and price this network")

    expect(page.locator(".lead")).to_contain_text("with a late flow of")
    expect(user.stat(page, "Worst regret")).to_have_count(0)
    page.goto(f"/runs/{best['id']}")
    expect(page.locator(".answer .notice")).to_contain_text("Late freight goes from")
    page.goto(f"/instances/{towns}/runs")
    expect(page.get_by_role("row", name="Given network")).to_contain_text("late")
