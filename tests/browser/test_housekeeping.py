"""Listing, searching, renaming and deleting."""

from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import finished


def test_an_instance_is_renamed_found_and_deleted_with_a_warning(page, server, towns):
    finished(server.client, towns)
    page.goto(f"/instances/{towns}")
    user.unfold(page, "Manage")
    user.press(page, "Rename")
    user.fill(page, New_name="Ölands Åkeri")
    assert user.serious_faults(page) == []
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Ölands Åkeri")

    page.goto("/")
    page.get_by_role("searchbox").fill("åkeri")
    page.keyboard.press("Enter")
    page.wait_for_url("**/?search=*")
    expect(page.get_by_role("rowheader")).to_have_text(["Ölands Åkeri"])
    user.press(page, "Delete Ölands Åkeri")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("This also deletes 1 scenario set and 1 run.")
    assert user.serious_faults(page) == []
    page.keyboard.press("Enter")
    expect(dialog).to_have_count(0)
    assert server.client.get(f"/api/v1/instances/{towns}").is_success

    user.press(page, "Delete Ölands Åkeri")
    user.press(dialog, "Delete")
    expect(page.get_by_text("No data set matches")).to_be_visible()
    assert server.client.get(f"/api/v1/instances/{towns}").status_code == 404


def test_runs_are_paged_and_go_with_their_scenario_set(page, server, towns):
    for name in ("First", "Second", "Third"):
        finished(server.client, towns, name=name)
    page.goto(f"/instances/{towns}/runs?limit=2")
    expect(page.get_by_role("rowheader")).to_contain_text(["Third", "Second"])
    user.follow(page, "Older")
    user.follow(page, "First")
    user.unfold(page, "More")
    user.press(page, "Delete")
    user.press(page.get_by_role("dialog"), "Delete")
    expect(page.get_by_role("link", name="Runs (2)")).to_be_visible()

    user.follow(page, "Data")
    user.follow(page, "Scenarios")
    user.press(page, "Delete 2 scenarios")
    expect(page.get_by_role("dialog")).to_contain_text("This also deletes 2 runs.")
    user.press(page.get_by_role("dialog"), "Delete")

    expect(page.get_by_text("There are no scenarios yet")).to_be_visible()
    expect(page.get_by_role("link", name="Runs (0)")).to_be_visible()
