"""One hub for each place, and hubs that can be full, from today's network to a what-if."""

from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.depots import DEPOTS
from tests.support.services import read, upload


def test_a_planner_goes_from_todays_allocation_to_one_that_fits(page, server):
    home = f"/instances/{upload(server.client, DEPOTS)['id']}"
    page.goto(f"{home}/today?preset=paper")
    user.unfold(page, "Allocation and capacity")
    user.choose(page, "Allocation", "One hub for each place")
    expect(page.get_by_role("radio", name="Draw a trunk line")).to_have_count(0)
    page.get_by_role("radio", name="Give a place its hub").check()
    for place in "AB":
        user.click_place(page, place)
    user.choose(page, "Place", "C")
    user.choose(page, "Its hub", "E")
    user.press(page, "Add")
    user.unfold(page, "Paste a list")
    user.fill(page, Places_and_their_hubs="C,B\nD,X")
    user.press(page, "Add the list")
    expect(user.alert(page)).to_contain_text("Line 2, “D,X”, is not a place and its hub")
    user.fill(page, Places_and_their_hubs="Depot\tHub\nc\tB\n\nD; E")
    user.press(page, "Add the list")
    chips = ["Hub at B", "Hub at E", "A → B", "C → B", "D → E"]
    expect(user.chips(page)).to_have_text([f"{each}×" for each in chips])
    expect(user.field(page, "Overflow cost")).to_have_count(0)
    user.fill(page, Hub_capacity=85)
    user.choose(page, "Capacity counts", "At the first hub only")
    expect(page.locator("#price")).to_contain_text("No hub was given for F")
    user.solve(page, "Save and price this network")
    expect(user.stat(page, "Over capacity")).to_be_visible()

    page.goto(home)
    expect(user.field(page, "Trunk lines")).to_have_count(0)
    user.fill(page, Hubs=2)
    expect(user.alert(page)).to_contain_text("give an “Overflow cost”")
    user.fill(page, Hubs=3)
    user.solve(page)
    expect(page.locator(".answer .notice")).to_contain_text("over capacity goes from")
    expect(page.locator("#map .legend")).to_contain_text("Territory of a hub")
    expect(page.get_by_role("group", name="Capacities")).to_contain_text("Room left")
    assert user.serious_faults(page) == []

    page.get_by_role("radio", name="Tie a place to a hub").check()
    user.choose(page, "Place", "B")
    user.choose(page, "Its hub", "A")
    user.press(page, "Add")
    tied = read(server.client, user.solve(page, "Solve again"))
    assert (tied["request"]["ties"], tied["result"]["allocation"]["B"]) == ([["B", "A"]], "A")
