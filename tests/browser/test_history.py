"""From a raw list of shipments to a solved network, with nothing edited."""

import random
from datetime import date, timedelta

from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import read

TOWNS = ["Chicago,IL", "Dallas,TX", "Atlanta,GA", "Denver,CO", "Portland,OR", "Portland,ME"]
TOWNS += ["Boston,MA", "Phoenix,AZ", "Miami,FL", "Seattle,WA", "Springfield,IL", "Memphis,TN"]


def upload(page, **texts):
    files = [(f"{name}.csv", "\n".join(rows).encode()) for name, rows in texts.items()]
    user.upload_files(page, *({"name": n, "mimeType": "text/csv", "buffer": b} for n, b in files))


def test_a_dated_list_becomes_a_regret_run(page, server, complaints):
    chance = random.Random(0)
    rows = ["Ship date,Origin city,Origin state,Destination city,Destination state,Weight"]
    for number in range(700):
        day = date(2025, 1, 2) + timedelta(number // 5)
        ends = ",".join(chance.sample(TOWNS, 2))
        rows.append(f"{day:%m/%d/%Y},{ends},{chance.randint(50, 900)} kg")
    rows[9] = "01/03/2025,Chicago,IL,,,70 kg"
    upload(page, shipments=rows)

    expect(user.alert(page)).to_contain_text("row 10")
    user.press(page, "Leave out the rows that cannot be read")
    expect(user.stat(page, "Places")).to_have_text("12")
    user.drawn(page)
    assert user.serious_faults(page) == []
    user.press(page, "By month: 5 scenarios")
    user.choose(page, "Incomplete periods", "Leave them out")
    expect(user.stat(page, "Scenarios")).to_have_text("4")
    user.save_upload(page)
    expect(page.locator("header.heading")).to_contain_text("kg a month")
    user.follow(page, "A better network")

    result = read(server.client, user.solve(page))["result"]

    assert (result["model"], result["status"]) == ("regret", "optimal")
    expect(page.locator(".lead")).to_contain_text("a month.")
    expect(page.locator("#caveats")).to_contain_text("Left out 1 bad row, with a flow of 70")
    assert user.serious_faults(page) == []
    assert complaints == []


def test_zones_take_one_click_and_a_span_can_be_stated(page):
    places = ["id,x,y", *(f"P{n},{n % 40},{n // 40}" for n in range(1_100))]
    upload(
        page, places=places, trips=["from,to,kg", *(f"P{n},P{1_099 - n},2" for n in range(1_100))]
    )
    user.press(page, "Merge into 200 zones")
    expect(user.stat(page, "Places")).to_have_text("200")
    expect(page.locator("#messages")).to_contain_text("of the mean trip")
    user.choose(page, "The flows cover", "A year")
    expect(page.locator("#summary")).to_contain_text("Costs will be for a year")
