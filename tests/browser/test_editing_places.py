"""Editing the table of places, adding sites, and saving a new version."""

import pytest
from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import API, upload

CITIES = [("Paris", 48.86, 2.35), ("Lyon", 45.76, 4.84), ("Nîmes", 43.84, 4.36)]
CITIES += [(f"Depot {number}", 44 + number / 10, 1) for number in range(27)]
FRANCE = {
    "name": "France",
    "nodes": [
        {"id": name, "lat": lat, "lon": lon, "setup_cost": 100 - at}
        for at, (name, lat, lon) in enumerate(CITIES)
    ],
    "flows": [[1] * 30] * 30,
}


def saved_nodes(page, server):
    user.press(page, "Save as a new version")
    expect(page.locator("h1")).to_contain_text(", version ")
    stored = server.client.get(f"{API}/instances/{user.record_id(page)}").json()
    return {node["id"]: node for node in stored["nodes"]}


def click_middle(page):
    user.press(page, "Pick on the map")
    user.drawn(page)
    page.locator("#map .nsewdrag").click(force=True)


def test_places_are_sorted_edited_and_added_to_and_outlive_a_reload(page, server):
    page.goto(f"/instances/{upload(server.client, FRANCE)['id']}/places")
    names = page.locator("tbody [data-name]")
    user.press(page, "Set-up cost")
    expect(names.first).to_have_text("Paris")
    user.field(page, "Capacity: Lyon").fill("-4")
    user.press(page, "Next")
    expect(user.field(page, "Capacity: Lyon")).to_be_focused()
    user.field(page, "Capacity: Lyon").fill("40")
    user.field(page, "Capacity: Lyon").press("Enter")
    user.press(page, "Next")
    expect(names).to_have_count(5)

    user.field(page, "Filter by name or region").fill("nimes")
    user.field(page, "Set-up cost: Nîmes").fill("1")
    user.press(page, "Undo Nîmes")
    user.field(page, "Filter by name or region").fill("depot")
    user.unfold(page, "Change many at once")
    user.choose(page, "Change", "Rule them out")
    user.press(page, "Apply to the 27 listed")

    user.field(page, "Town, airport or port").fill("Dijon")
    page.locator("#found button").first.click()
    expect(page.locator("[data-notes]")).to_contain_text("Dijon would have no set-up cost")
    user.field(page, "Set-up cost: Dijon").fill("75")
    click_middle(page)
    page.locator("[aria-label^='Name: Near ']").fill("<b>Field</b>")
    page.reload()
    expect(page.locator("#tally")).to_have_text("28 places changed, 2 sites added")
    expect(page.locator("#map .legend")).to_contain_text("New site")

    nodes = saved_nodes(page, server)
    candidates = [name for name, node in nodes.items() if node["candidate"]]
    assert candidates == ["Paris", "Lyon", "Nîmes", "Dijon", "<b>Field</b>"]
    assert (nodes["Lyon"]["capacity"], nodes["Nîmes"]["setup_cost"]) == (40, 98)
    assert (nodes["Dijon"]["setup_cost"], round(nodes["Dijon"]["lat"], 1)) == (75, 47.3)
    assert nodes["<b>Field</b>"]["lat"] == pytest.approx(46.3, abs=0.3)


def test_a_site_on_a_plane_is_typed_or_picked(page, server, towns):
    page.goto(f"/instances/{towns}/places")
    user.fill(page, x=2, y=-3.5)
    user.press(page, "Add")
    click_middle(page)
    expect(page.locator("#tally")).to_have_text("2 sites added")
    *_, typed, picked = saved_nodes(page, server).values()
    assert (typed["id"], typed["x"], typed["y"]) == ("New site", 2, -3.5)
    assert (picked["id"], picked["lat"]) == ("New site 2", None)
