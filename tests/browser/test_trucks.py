"""From vehicles to a downloaded plan."""

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.support import browsing as user
from tests.support.hauliers import DEPOTS
from tests.support.services import finished, read, upload


def test_from_vehicles_to_a_downloaded_plan(page, server, complaints):
    instance_id = upload(server.client, DEPOTS | {"vehicles": None})["id"]
    finished(server.client, instance_id, kind="evaluate", study={"hubs": ["A"], "regrets": False})
    page.goto(f"/instances/{instance_id}")
    user.field(page, "My vehicles").check()
    user.press(page, "Remove Van (example)")
    user.press(page, "Remove Rigid (example)")
    expect(page.locator("[data-notes]")).to_contain_text("Trailer (example) are examples")
    user.fill(page, Holds_pallets=10, Periods=5)
    user.unfold(page, "the rates that they set")
    expect(page.get_by_role("row", name="Trunk line cost by distance")).to_contain_text("6.5 €/km")

    found = read(server.client, user.solve(page))
    assert (found["request"]["arc_cost"], found["request"]["vehicles"][0]["name"]) == (
        300,
        "Trailer",
    )
    user.follow(page, "Plan the trucks")
    expect(user.chips(page)).to_have_count(len(found["result"]["hubs"]) + 1)
    plan = read(server.client, user.solve(page, "Plan the trucks"))["result"]

    assert (plan["hubs"], plan["periods"]) == (found["result"]["hubs"], 5)
    for label, cost in (
        ("Total cost", plan["objective"]),
        ("Today's hubs", plan["today"]["plan"]["objective"]),
        ("All direct", plan["all_direct"]["cost"]),
    ):
        assert user.exact(page, label) == pytest.approx(cost, abs=0.5)
    user.choose(page, "Plan", "Peak")
    user.click_place(page, "C")
    peak = plan["scenarios"][1]["plan"]["lanes"]
    own = [lane for lane in peak if "C" in (lane["from"], lane["to"])]
    expect(page.locator("#lanes tbody tr")).to_have_count(len(own))
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the plan").click()
    with download.value.path().open("rb") as file:
        _, *rows = CalamineWorkbook.from_filelike(file).get_sheet_by_name("Dispatch").to_python()
    assert sum(row[3] for row in rows if row[-1] == "Deliver") == pytest.approx(135 / 5)
    assert complaints == []


def test_a_scenario_with_no_plan_is_named_in_the_answer(page, server):
    study = {"hubs": ["B"], "periods": 5, "no_direct": True}
    instance_id = upload(server.client, DEPOTS)["id"]
    asked = {"kind": "trucks", "study": study, "hubs": None, "arcs": None, "hub_capacity": 100}
    run = finished(server.client, instance_id, **asked)
    page.goto(f"/runs/{run['id']}")
    expect(page.locator(".answer .notice.warning")).to_contain_text("There is no plan for Peak.")
