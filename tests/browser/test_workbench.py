"""Comparing, asking what-if, and taking the answer away."""

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.support import browsing as user
from tests.support.services import finished, read


def column_sum(path, sheet, heading):
    headings, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()
    return sum(row[headings.index(heading)] for row in rows)


def test_the_example_from_the_first_page_to_the_workbook(page, server, complaints, tmp_path):
    page.goto("/")
    page.get_by_text("full truckloads across Europe").click()
    page.wait_for_url("**/instances/*")
    user.fill(page, Hubs=4, Trunk_lines=3)
    first = read(server.client, user.solve(page))

    comparison = read(server.client, user.solve(page, "Compare strategies"))["result"]
    expect(page.locator(".lead")).to_contain_text("Robustness")
    expect(page.locator(".answer")).to_contain_text("Nothing was held out")
    expect(user.stat(page, "Cheapest on average")).to_have_text("Mean scenario")
    user.unfold(page, "Each strategy on the 5 scenarios")
    page.locator("[data-figure$=heatmap]").scroll_into_view_if_needed()
    for words in ("Mean scenario", "Min-max regret", "Stochastic", "Best for Iberian boom"):
        expect(page.locator("[data-figure$=heatmap]")).to_contain_text(words)
    for words in ("Mean scenario", "Min-max regret", "Stochastic", "Best for Iberian boom"):
        expect(page.locator(f".gallery .figure.map[aria-label='{words}']")).to_have_count(1)
    assert user.amount(user.stat(page, "Robustness costs").inner_text()) == pytest.approx(
        comparison["robustness_cost"], abs=0.5
    )

    page.goto(f"/runs/{first['id']}")
    assert "BOD" not in first["result"]["hubs"]
    user.click_place(page, "BOD")
    expect(page.get_by_role("group", name="Routes of Bordeaux")).to_contain_text("To Paris")
    user.press(page, "Force a hub here")
    expect(user.chips(page)).to_contain_text(["Hub at Bordeaux"])
    forced = read(server.client, user.solve(page, "Solve again"))
    assert "BOD" in forced["result"]["hubs"]
    expect(page.locator(".answer .notice")).to_contain_text(f"Against “{first['name']}”")

    user.unfold(page, "More")
    user.follow(page, "Sweep around these settings")
    user.unfold(page, "More goals")
    page.get_by_role("radio", name="mean scenario").check()
    user.fill(page, From=3, To=5)
    sweep = read(server.client, user.solve(page, "Run the sweep"))["result"]
    assert [point["value"] for point in sweep["points"]] == [3, 4, 5]
    assert [len(point["result"]["arcs"]) > 3 for point in sweep["points"]] == [False, True, True]
    assert all("BOD" in point["result"]["hubs"] for point in sweep["points"])
    expect(page.locator("[data-figure$=frequency]")).to_contain_text("Bordeaux")

    page.goto(f"/runs/{forced['id']}")
    reported = user.exact(page, "Expected cost")
    user.unfold(page, "Download")
    with page.expect_download() as download:
        page.get_by_role("link", name="Excel workbook").click()
    download.value.save_as(workbook := tmp_path / "answer.xlsx")
    routes = column_sum(workbook, "Routes", "Cost (€)")
    assert routes + column_sum(workbook, "Hubs", "Set-up cost (€)") == pytest.approx(
        reported, abs=0.5
    )
    assert complaints == []


def test_todays_network_is_clicked_together_and_set_against_a_result(page, server, towns):
    best = finished(server.client, towns, model="base-case", arcs=1, alpha=0.3)
    page.goto(f"/instances/{towns}/today")
    user.click_place(page, "Århus")
    expect(page.locator("#price")).to_contain_text("Expected cost")
    page.get_by_role("radio", name="Draw a trunk line").check()
    user.click_place(page, "E")
    expect(page.get_by_text("now click the other end")).to_be_visible()
    user.click_place(page, "F")
    expect(user.chips(page)).to_contain_text(
        ["Hub at Århus", "Hub at E", "Hub at F", "Trunk line E – F"]
    )

    today = read(server.client, user.solve(page, "Save and price this network"))["result"]

    assert (today["hubs"], today["arcs"]) == (["Århus", "E", "F"], [["E", "F"]])
    page.goto(f"/runs/{best['id']}")
    user.follow(page, "See them side by side")
    saving = user.amount(user.stat(page, "Saving").inner_text())
    assert saving == pytest.approx(today["cost"] - best["result"]["cost"], abs=0.5)
    user.follow(page, "Swap")
    assert user.amount(user.stat(page, "Extra cost").inner_text()) == saving


def test_rules_are_set_by_keyboard_and_a_conflict_is_explained(page, server, towns):
    def add(tool, *places):
        page.get_by_role("radio", name=tool).press("Space")
        for place in places:
            page.keyboard.press("Tab")
            while page.evaluate("document.activeElement.tagName") != "SELECT":
                page.keyboard.press("Tab")
            page.keyboard.type(place)
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")

    user.open_form(page, towns)
    add("Force a trunk line", "E", "F")
    add("Rule out a hub", "F")
    expect(user.alert(page)).to_contain_text("'F' is an end of a trunk line that is forced in")
    page.get_by_role("button", name="Remove: No hub at F").press("Enter")
    expect(user.alert(page)).to_have_count(0)
    page.reload()
    expect(user.chips(page)).to_contain_text(["Trunk line E – F"])

    assert read(server.client, user.solve(page))["result"]["arcs"] == [["E", "F"]]


def test_why_not_here_gives_the_extra_cost_of_a_hub(page, server, towns):
    best = finished(server.client, towns)
    outsider = next(place for place in "BCDEF" if place not in best["result"]["hubs"])
    forced = finished(server.client, towns, open=[outsider])
    page.goto(f"/runs/{best['id']}")
    user.choose(page, "Look at a place", outsider)

    user.solve(page, "Why not here?")

    extra = forced["result"]["cost"] - best["result"]["cost"]
    assert user.amount(user.stat(page, "Extra cost").inner_text()) == pytest.approx(extra, abs=0.5)


def test_a_stress_test_starts_from_a_comparison_in_relative_regret(page, server, towns):
    user.open_form(page, towns)
    user.unfold(page, "For experts")
    page.get_by_role("checkbox", name="Relative regret").check()
    assert read(server.client, user.solve(page, "Compare strategies"))["result"]["relative_regret"]
    expect(user.stat(page, "Robustness saves")).to_contain_text("%")
    user.unfold(page, "More")
    user.follow(page, "Stress these networks")
    user.choose(page, "How to draw the flows", "Between a low and a high scenario")
    user.press(page, "Run the stress test")
    expect(user.alert(page)).to_contain_text("above the high matrix's")
    user.choose(page, "How to draw the flows", "Within a percentage")
    user.field(page, "All flows, ± %").fill("15")

    stress = read(server.client, user.solve(page, "Run the stress test"))

    names = [network["name"] for network in stress["result"]["networks"]]
    assert names[:3] == ["Mean scenario", "Min-max regret", "Stochastic"]
    assert stress["request"]["study"]["sampling"]["overall_percent"] == 15
    expect(page.locator(".lead")).to_contain_text("Over 1,000 draws")


def test_calibrated_levels_are_used_with_one_click(page, server, towns):
    page.goto(f"/instances/{towns}/calibrate")
    user.choose(page, "Preset", "Paper: only the published operators")
    user.fill(page, Runs_of_each_trial=1)
    chosen = read(server.client, user.solve(page, "Run the calibration"))["result"]["chosen"]
    expect(page.locator("[data-figure$=effects]")).to_contain_text("S/N ratio")

    asked = read(server.client, user.solve(page, "Solve with these levels"))["request"]

    assert asked | chosen | {"method": "ga", "ga_preset": "paper"} == asked
    expect(page.locator("[data-figure$=convergence] .js-line").first).to_be_attached()
