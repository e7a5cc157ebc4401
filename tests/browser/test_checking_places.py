"""Checking an upload's places on the map."""

import csv
import random
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import read

LANES = (
    "from,to,pallets\nChicago,Dallas,50\nDallas,Chicago,5\nAtlanta,Birmingham,30\n"
    "Main Warehouse,Chicago,40\nDenver,<b>Yard</b> 7,10\nDenver,Atlanta,20\n"
)


def upload(page, text=LANES):
    user.upload_files(page, {"name": "lanes.csv", "mimeType": "text/csv", "buffer": text.encode()})


def rows(page):
    return page.locator("#place-list .place")


def row(page, name):
    return rows(page).filter(has=page.locator("strong", has_text=name))


def saved_nodes(page, server):
    document = server.client.get(f"/api/v1/instances/{user.save_upload(page)}/document").json()
    return {node["id"]: (node["lat"], node["lon"]) for node in document["nodes"]}, document


def test_places_are_corrected_by_search_and_click_and_outlive_a_reload(page, server):
    upload(page)
    expect(rows(page).locator("strong")).to_have_text(
        ["Main Warehouse", "Birmingham", "<b>Yard</b> 7", "Chicago", "Dallas", "Atlanta", "Denver"]
    )
    expect(page.get_by_role("button", name="Save and continue")).to_be_hidden()

    row(page, "Main Warehouse").press("Enter")
    page.get_by_label("Search for it").fill("indianap")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Indianapolis, Indiana, US")).to_be_focused()
    user.drawn(page)
    assert user.serious_faults(page) == []
    page.keyboard.press("Enter")
    expect(row(page, "Birmingham")).to_be_focused()
    expect(page.get_by_role("button", name="Birmingham, England")).to_be_visible()
    user.press(page, "Keep it here")

    expect(row(page, "Yard")).to_have_attribute("aria-expanded", "true")
    expect(page.locator("#reading")).to_be_empty()
    page.wait_for_load_state("networkidle")
    expect(page.locator("#map")).not_to_contain_text("Doubtful")
    user.click_place(page, "Dallas")
    expect(row(page, "Yard")).to_contain_text("Texas")
    user.fill(page, Name="Checked")

    page.reload()
    expect(page.locator("#place-counts")).to_have_text("3 checked")
    expect(user.field(page, "Name")).to_have_value("Checked")
    user.unfold(page, "Check or correct a place")
    with page.expect_download() as download:
        user.press(page, "Download locations")
    with download.value.path().open(encoding="utf-8-sig") as file:
        written = {
            row["id"]: (float(row["lat"]), float(row["lon"])) for row in csv.DictReader(file)
        }

    nodes, document = saved_nodes(page, server)
    assert written == nodes
    assert nodes["Main Warehouse"] == pytest.approx((39.77, -86.16), abs=0.02)
    assert nodes["<b>Yard</b> 7"] == pytest.approx(nodes["Dallas"], abs=0.2)
    assert "Birmingham" not in " ".join(document.get("warnings", []))
    page.go_back()
    page.reload()
    expect(page.locator("#advice")).to_be_visible()


def test_dated_shipments_between_named_cities_become_a_regret_run(page, server):
    cities = (
        "Köln,Cologne,MUENCHEN,Hamburg,Berlin,Wien,Praha,Warsaw,Milano,Lyon,Paris,Den Haag,Antwerp,"
        "Zürich,Madrid,Barcelona,Stuttgart,Leipzig,Marseille,Torino,Halle"
    )
    chance, lines = random.Random(0), ["Date,From,To,Pallets"]
    for number in range(730):
        day = date(2025, 1, 1) + timedelta(number // 2)
        ends = chance.sample(cities.split(","), 2)
        lines.append(f"{day:%d.%m.%Y},{','.join(ends)},{chance.randint(1, 33)}")
    upload(page, "\n".join(lines))
    user.press(page, "By month: 12 scenarios")
    expect(user.stat(page, "Scenarios")).to_have_text("12")
    expect(user.stat(page, "Places")).to_have_text("20")
    user.open_form(page, user.save_upload(page))

    result = read(server.client, user.solve(page))["result"]

    assert (result["model"], result["status"]) == ("regret", "optimal")
    expect(page.locator("#map")).to_contain_text("Natural Earth")
    expect(page.locator("#caveats")).to_contain_text("'Halle' is put at Halle (Saale)")


def test_a_place_opens_from_the_map_and_its_correction_can_be_undone(page, server):
    upload(page, "from,to,pallets\nChicago,Dallas,50\nDallas,Denver,5\nDenver,Chicago,9\n")
    expect(page.locator("#place-counts")).to_have_text("All found")
    expect(page.locator("#place-list")).to_be_hidden()
    user.click_place(page, "Denver")
    page.get_by_label("Search for it").fill("40.5, -105")
    user.press(page, "Latitude 40.5, longitude -105")
    expect(page.locator("#messages .chips")).to_contain_text("Denver")
    row(page, "Denver").click()
    user.press(page, "Undo the correction")
    expect(row(page, "Denver")).to_contain_text("Denver, Colorado")

    user.unfold(page, "Allow for winding roads")
    user.press(page, "Scale the distances")
    expect(page.locator("#summary")).to_contain_text("1.25 times")
    nodes, document = saved_nodes(page, server)
    assert nodes["Denver"] == pytest.approx((39.74, -104.98), abs=0.02)
    assert document["straight_lines"]["factor"] == 1.25


def test_a_correction_waits_while_the_files_lack_its_place(page):
    upload(page)
    row(page, "Birmingham").click()
    user.press(page, "Keep it here")
    expect(page.locator("#messages .chips")).to_contain_text("Birmingham")
    other = b"from,to,pallets\nChicago,Dallas,50\nDallas,Denver,5\n"
    page.locator("#files").set_input_files(
        {"name": "lanes.csv", "mimeType": "text/csv", "buffer": other}
    )
    expect(user.stat(page, "Total flow")).to_have_text("55")
    user.save_upload(page)
