"""From a list of shipments to the downloaded report, along the steps that the pages show."""

import random
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.drawing import sheets
from tests.support.services import read
from tests.support.words import jargon

CITIES = "Berlin Hamburg München Köln Frankfurt Stuttgart Leipzig Dortmund Hannover Nürnberg"
CITIES += " Bremen Kiel Augsburg Bonn Dresden Ulm"


def shipments():
    chance, rows = random.Random(0), ["Date,From,To,Pallets"]
    for number in range(3_620):
        ends = ",".join(chance.sample(CITIES.split()[: 4 if number % 2 else None], 2))
        rows.append(f"{date(2025, 1, 2) + timedelta(number // 10)},{ends},{chance.randint(25, 66)}")
    return {"name": "shipments.csv", "mimeType": "text/csv", "buffer": "\n".join(rows).encode()}


def arrive(page, step):
    """Check that the page says where the planner is, and says it in plain words."""
    expect(page.locator(".path [aria-current=step]")).to_have_text(step)
    user.drawn(page)
    assert jargon(page.locator("body").text_content()) == []


def download(page, button):
    with page.expect_download() as started:
        user.press(page, button)
    return started.value.path().read_bytes()


def test_from_a_shipment_list_to_the_report(page, server, complaints):
    user.upload_files(page, shipments())
    expect(user.stat(page, "Places")).to_have_text("16")
    assert jargon(page.locator("body").text_content()) == []
    user.save_upload(page)

    arrive(page, "Today's network")
    user.fill(page, Its_hubs="Berlin, Hambrug")
    expect(
        page.get_by_text("“Hambrug” is not a place in your data. Do you mean Hamburg?")
    ).to_be_visible()
    user.fill(page, Its_hubs="berlin, Hamburg; Munchen and Köln", Hub_cost=40_000, Promise=24)
    user.press(page, "Remove Rigid (example)")
    for vehicle, figures in zip(
        page.locator(".vehicles li").all(), [(34, 1.4, 70), (5, 0.6, 20)], strict=True
    ):
        user.fill(vehicle, **dict(zip(("Holds", "Per_km", "Per_trip"), figures, strict=True)))
    expect(user.field(page, "CO2 kg/km").first).to_have_value("0.9")
    today = read(server.client, user.solve(page, "Save and price this network"))
    arrive(page, "Today's network")
    assert set(today["result"]["hubs"]) == {"Berlin", "Hamburg", "München", "Köln"}
    assert today["result"]["arcs"]

    user.follow(page, "Find a better network")
    arrive(page, "A better network")
    found = read(server.client, user.solve(page))
    arrive(page, "A better network")
    asked, cost = found["request"], found["result"]["cost"]
    keys = ("hub_cost", "promise", "hubs", "arcs", "route_arcs", "periods")
    assert [asked[key] for key in keys] == [40_000, 24, None, None, 2, 250]
    assert [each["capacity"] for each in asked["vehicles"]] == [34, 5]
    assert asked["direct"] > 1
    assert user.exact(page, "Saving") == pytest.approx(today["result"]["cost"] - cost, abs=0.5)
    expect(page.locator(".lead")).to_contain_text(
        f"{user.stat(page, 'Total cost').inner_text()} a year"
    )
    expect(page.locator(".answer")).not_to_contain_text("real")
    saving = user.stat(page, "Saving").inner_text()

    user.follow(page, "Plan the trucks")
    arrive(page, "Trucks")
    user.follow(page, "Runs (2)")
    expect(page.get_by_role("row", name="Cheapest as things are")).to_contain_text(f"{saving} less")
    user.follow(page, "The case")
    expect(page.get_by_role("row", name="Distance driven")).to_contain_text(" km")
    assert f"saves {saving} a year" in download(page, "Download the case").decode()
    rows = {
        row["Measure"]: list(row.values())[1:3]
        for row in sheets(download(page, "As a workbook"))["Case"]
    }
    assert rows["Cost"] == pytest.approx([today["result"]["cost"], cost])
    assert complaints == []


def test_a_hub_cost_takes_the_place_of_the_suggested_number_and_folds_say_what_is_set(page, towns):
    page.goto(f"/instances/{towns}")
    routes = page.locator("summary", has_text="Routes and delivery promise")
    expect(routes).to_have_attribute("data-set", "Direct factor: 1.5 · Trunk lines in a row: 2")
    user.fill(page, Hub_cost=9)
    expect(user.field(page, "Hubs")).to_have_value("")
    user.fill(page, Hub_cost="")
    expect(user.field(page, "Hubs")).to_have_value("2")
    user.fill(page, Hubs=4, Hub_cost=9)
    expect(user.field(page, "Hubs")).to_have_value("4")

    user.open_form(page, towns, "/sweep")
    expect(user.field(page, "Trunk lines")).to_have_value("")
    user.choose(page, "What to vary", "The discount factor")
    expect(user.field(page, "Trunk lines")).to_have_value("1")
