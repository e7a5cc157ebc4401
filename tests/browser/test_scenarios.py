"""Scenario sets in a planner's terms."""

import numpy as np
import pytest
from playwright.sync_api import expect

from hubarc.problem import from_document
from tests.support import browsing as user
from tests.support.towns import TOWNS


def saved(page, server, button="Save the scenarios"):
    """Press a button that saves a set, and return its scenarios."""
    before = page.url
    user.press(page, button)
    page.wait_for_url(lambda url: url != before and "/scenario-sets/" in url)
    path = f"/api/v1/scenario-sets/{user.record_id(page)}/document"
    return server.client.get(path).json()["scenarios"]


def flow_list(name, volume):
    text = f"origin,destination,volume\nB,C,{volume}\nD,E,{volume}\n"
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def test_growth_is_given_overall_and_by_place(page, server, towns):
    page.goto(f"/instances/{towns}/scenarios")
    page.get_by_role("link", name="Growth").click()
    page.wait_for_url("**/growth")
    calm, boom = (page.get_by_role("group", name="Scenario").nth(at) for at in (0, 1))
    calm.get_by_label("Overall growth").fill("-10")
    calm.get_by_label("Probability").fill("70")
    boom.get_by_label("Probability").fill("20")
    boom.get_by_label("Where").select_option(label="B")
    user.press(page, "Save the scenarios")
    expect(user.alert(page)).to_contain_text("add up to 90%")
    page.reload()
    boom.get_by_label("Probability").fill("30")

    first, second = saved(page, server)

    nominal = np.array(TOWNS["flows"])
    assert [first["probability"], second["probability"]] == pytest.approx([0.7, 0.3])
    assert first["flows"] == pytest.approx(0.9 * nominal)
    assert second["flows"][1] == pytest.approx(1.25 * nominal[1])
    assert second["flows"][2][3] == nominal[2, 3]


def test_a_drawn_set_is_edited_into_a_new_one_and_planned_with(page, server, towns):
    page.goto(f"/instances/{towns}/scenarios/percent")
    user.fill(page, Scenarios=3, Name_of_the_set="Swings")
    drawn = saved(page, server)
    user.field(page, f"Name of {drawn[0]['name']}").fill("Slump")
    user.field(page, f"Keep {drawn[1]['name']}").uncheck()
    expect(page.locator("#total")).to_contain_text("66.67%")
    user.press(page, "Scale to 100%")

    edited = saved(page, server, "Save as a new set")

    assert edited == [
        drawn[0] | {"name": "Slump", "probability": 0.5},
        drawn[2] | {"probability": 0.5},
    ]
    new_id = user.record_id(page)
    user.follow(page, "Plan with this set")
    expect(user.field(page, "Scenario set")).to_have_value(new_id)


def test_scenarios_come_from_the_published_generator(page, server, towns):
    page.goto(f"/instances/{towns}/scenarios/paper")
    flows = np.array([scenario["flows"] for scenario in saved(page, server)])
    assert len(flows) == 5
    assert (flows <= 10 * np.array(TOWNS["flows"])).all()
    assert (flows > 5 * np.array(TOWNS["flows"])).any()


def test_scenarios_are_drawn_between_two_files(page, server, towns):
    page.goto(f"/instances/{towns}/scenarios/between")
    user.field(page, "Low flows").set_input_files(flow_list("low.csv", 10))
    user.field(page, "High flows").set_input_files(flow_list("high.csv", 20))
    volumes = {scenario["flows"][1][2] for scenario in saved(page, server)}
    assert len(volumes) == 5
    assert all(10 <= volume <= 20 for volume in volumes)


def test_scenarios_are_uploaded_for_a_stored_instance(page, server, towns):
    page.goto(f"/instances/{towns}/scenarios/upload")
    page.locator("#files").set_input_files([flow_list("Dry.csv", 3), flow_list("Wet.csv", 8)])
    scenarios = saved(page, server, "Save and continue")
    assert {each["name"]: each["flows"][1][2] for each in scenarios} == {"Dry": 3, "Wet": 8}


def test_a_scenario_is_disrupted_and_then_edited(page, server, towns):
    page.goto(f"/instances/{towns}/scenarios/growth")
    boom = page.get_by_role("group", name="Scenario").nth(1)
    boom.get_by_label("Where").select_option(label="B")
    boom.locator("summary").click()
    boom.get_by_label("Transport dearer by").fill("20")
    user.press(boom, "Put a hub out of action")
    boom.get_by_label("Out of action").select_option(label="C")
    user.press(boom, "Lengthen or close a road")
    boom.get_by_label("Between").select_option(label="B")
    boom.get_by_label("Longer by").fill("100")
    boom.get_by_label("Longer by").blur()
    page.reload()

    calm, struck = saved(page, server)

    assert calm.keys() == {"name", "probability", "flows"}
    assert (struck["transport_factor"], struck["outages"]) == (1.2, ["C"])
    assert struck["distances"][1] == pytest.approx(2 * from_document(TOWNS).distance_matrix[1])
    expect(page.get_by_role("table")).to_contain_text("transport +20%; C out of action")
    user.unfold(page, "Costs, outages and roads")
    page.get_by_label("Hubs and trunk lines dearer by").fill("-10")
    user.choose(page, "In the scenario", "Local boom")
    user.press(page, "Remove this outage")
    page.reload()
    assert not user.serious_faults(page)

    edited = saved(page, server, "Save as a new set")

    del struck["outages"]
    assert edited == [calm | {"setup_factor": 0.9}, struck]


def test_a_range_is_made_as_percentages_or_read_on_request(page, server, towns):
    def totals():
        path = f"/api/v1/instances/{user.record_id(page)}"
        return server.client.get(path).json()["flow_range"]

    page.goto(f"/instances/{towns}/scenarios/range")
    user.press(page, "Save as a new version")
    page.wait_for_url(lambda url: towns not in url)
    total = np.sum(TOWNS["flows"])
    assert totals() == pytest.approx({"low": 0.8 * total, "high": 1.3 * total})

    text = "from,to,km,low,likely,high\nB,C,50,4,5,8\n"
    user.upload_files(page, {"name": "f.csv", "mimeType": "text/csv", "buffer": text.encode()})
    expect(user.stat(page, "Scenarios")).to_have_text("3")
    user.press(page, "Read them as low, likely and high flows")
    expect(user.stat(page, "High flow")).to_have_text("8")
    page.goto(f"/instances/{user.save_upload(page)}")
    assert totals() == {"low": 4, "high": 8}
