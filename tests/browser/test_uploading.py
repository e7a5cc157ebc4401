"""Planners' own files: what was understood, how to correct it, and on to a drawn network."""

import json

import pytest
from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import read
from tests.support.shared import shared
from tests.support.towns import TOWNS

PLACES = "id,x,y\nA,0,0\nB,10,0\nC,0,10\nD,11,1\n"


def text_files(**texts):
    return [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in texts.items()
    ]


def card(page, table):
    return page.get_by_role("region", name=table, exact=True)


def stored_flows(server, instance_id):
    return server.client.get(f"/api/v1/instances/{instance_id}/document").json()["flows"]


@pytest.mark.parametrize(
    ("paths", "sheet", "places", "total"),
    [
        (["swiss/swissFlow.csv", "swiss/swissLoc.csv"], None, 26, "521,510"),
        (["../tr81/turkey.xlsx"], "flow_original", 81, "67,803,927"),
        (["us-flights/airports.csv", "us-flights/flights-airport.csv"], None, 305, "7,009,728"),
    ],
    ids=["swiss", "turkey", "us-flights"],
)
def test_public_data_goes_from_upload_to_a_drawn_network(page, server, paths, sheet, places, total):
    user.upload_files(page, *(shared(f"data/planner-files/{path}").resolve() for path in paths))
    if sheet:
        expect(user.alert(page)).to_contain_text(sheet)
        page.get_by_role("checkbox", name=sheet).check()
        user.press(page, "Use the ticked ones")
    expect(user.stat(page, "Places")).to_have_text(str(places))
    expect(user.stat(page, "Total flow")).to_have_text(total)
    expect(page.locator("#map .point")).to_have_count(places)
    user.open_form(page, user.save_upload(page))
    user.unfold(page, "For experts")
    user.fill(page, Time_limit_in_seconds=2)

    result = read(server.client, user.solve(page))["result"]

    marked = page.locator("#map").evaluate("(map) => map.data.flatMap((t) => t.customdata ?? [])")
    assert len({each for each in marked if isinstance(each, str)}) == places
    assert sorted(each for each in marked if isinstance(each, list)) == sorted(result["arcs"])
    expect(page.locator("#map")).to_contain_text("Natural Earth")


def test_a_matrix_can_be_turned_and_its_decimal_mark_changed(page, server):
    matrix = ";A;B;C;D\nA;0;1,500;0;0\nB;2,250;0;0;0\nC;0;0;0;4,000\nD;0;0;0;0\n"
    user.upload_files(page, *text_files(places=PLACES, flows=matrix))
    flows = card(page, "flows.csv")
    user.choose(flows, "Decimal mark", "Comma: 1.234,5")
    expect(user.stat(page, "Total flow")).to_have_text("7.75")
    user.choose(flows, "Decimal mark", "Point: 1,234.5")
    expect(user.stat(page, "Total flow")).to_have_text("7,750")
    user.choose(flows, "Rows are", "Destinations")
    expect(page.locator("#messages .chips li")).to_have_count(2)

    assert stored_flows(server, user.save_upload(page))[0][:2] == [0, 2250]


def test_columns_and_roles_can_be_changed_and_the_change_undone(page):
    trips = "origin,destination,volume,other\nA,B,10,1\nC,D,20,2\n"
    older = "origin,destination,volume\nA,B,6\nC,D,4\n"
    user.upload_files(page, *text_files(places=PLACES, trips=trips, older=older))
    expect(user.stat(page, "Scenarios")).to_have_text("2")
    user.choose(card(page, "older.csv"), "What it holds", "Leave it out")
    expect(user.stat(page, "Total flow")).to_have_text("30")
    user.choose(card(page, "trips.csv"), "Volume", "other")
    expect(user.stat(page, "Total flow")).to_have_text("3")
    page.get_by_role("button", name="Undo: trips.csv: Volume").click()
    expect(user.stat(page, "Total flow")).to_have_text("30")
    user.press(page, "Remove older.csv")
    expect(card(page, "older.csv")).to_have_count(0)
    expect(user.stat(page, "Total flow")).to_have_text("30")


def test_an_error_names_its_place_and_adding_a_file_mends_it(page):
    user.upload_files(page, *text_files(trips="origin,destination,volume\nA,B,10\nC,D,20\n"))
    expect(user.alert(page)).to_contain_text("no locations or distances")
    expect(page.get_by_role("button", name="Save and continue")).to_be_hidden()
    assert user.serious_faults(page) == []

    page.locator("#files").set_input_files(text_files(places=PLACES))

    expect(user.stat(page, "Places")).to_have_text("4")
    user.drawn(page)
    assert user.serious_faults(page) == []


def test_too_many_places_are_merged_into_zones_with_the_same_total(page):
    numbers = range(1, 1_003)
    places = "id,x,y\n" + "".join(f"P{n},{n % 40},{n // 40}\n" for n in numbers)
    trips = "origin,destination,volume\n" + "".join(f"P{n},P{1_003 - n},2\n" for n in numbers)
    user.upload_files(page, *text_files(places=places, trips=trips))
    expect(user.alert(page)).to_contain_text("1,002")
    user.fill(page, Number_of_zones=12)
    user.press(page, "Apply")
    expect(user.stat(page, "Places")).to_have_text("12")
    expect(user.stat(page, "Total flow")).to_have_text("2,004")


def test_a_dropped_instance_document_is_saved_as_it_is(page, server):
    page.goto("/upload")
    dropped = page.evaluate_handle(
        """(text) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], "towns.json"));
            return transfer;
        }""",
        json.dumps(TOWNS),
    )
    page.dispatch_event(".dropzone", "drop", {"dataTransfer": dropped})
    assert stored_flows(server, user.save_upload(page)) == TOWNS["flows"]
    expect(page.get_by_role("heading", level=1)).to_have_text("Six towns")


def test_the_template_can_be_uploaded_as_it_comes(page, tmp_path):
    page.goto("/upload")
    with page.expect_download() as download:
        user.follow(page, "Download an Excel template")
    download.value.save_as(tmp_path / download.value.suggested_filename)
    user.upload_files(page, tmp_path / "hubarc-template.xlsx")
    expect(page.get_by_role("button", name="Save and continue")).to_be_enabled()
    expect(user.alert(page)).to_have_count(0)


def test_the_unit_of_distance_is_shown_before_it_is_saved(page, server):
    page.goto("/upload")
    lanes = "from,to,pallets,from_lat,from_lon,to_lat,to_lon\nA,B,10,51.5,-0.1,53.5,-2.2"
    page.locator("#files").set_input_files(text_files(lanes=lanes))
    page.get_by_label("Unit of distance").fill("leagues")
    expect(page.locator("#messages")).to_contain_text("not as 'leagues'")
    page.get_by_label("Unit of distance").fill("mi")
    expect(page.locator("#summary")).to_contain_text("great-circle miles")
    instance_id = user.save_upload(page)
    document = server.client.get(f"/api/v1/instances/{instance_id}/document").json()
    assert document["straight_lines"]["unit"] == "miles"
