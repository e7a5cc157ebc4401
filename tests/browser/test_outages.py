from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import finished, read, upload
from tests.support.troubles import TROUBLED


def goal(page, words):
    return page.get_by_role("radio", name=words)


def test_from_a_result_to_a_design_against_its_outages(page, server, towns):
    first = finished(server.client, towns, allocation="single", arcs=None)
    page.goto(f"/runs/{first['id']}")
    user.unfold(page, "More")
    run = read(
        server.client, user.solve(page, "Lose each hub in turn With places free to use any hub")
    )
    worst, *_, mildest = run["result"]["losses"]
    expect(page.locator(".lead")).to_contain_text(f"Losing the hub at {worst['hub']}")
    expect(page.locator(".facts")).not_to_contain_text("Scenario set")
    expect(page.locator("#map .legend")).to_contain_text("Out of action")
    user.choose(page, "Hub that is out", "All hubs working")
    expect(page.locator("#map .legend")).not_to_contain_text("Out of action")

    user.unfold(page, "Which places can fail")
    user.fill(page, Chance_of_each_outage=50)
    user.press(page, "Design against these outages")
    expect(user.alert(page)).to_contain_text("add up to 150%")
    user.fill(page, Chance_of_each_outage=10)
    user.press(page, "Design against these outages")
    expect(goal(page, "Cheapest on average")).to_be_checked()
    result = read(server.client, user.solve(page))["result"]
    assert [row["probability"] for row in result["scenarios"][1:]] == [0.1] * 3
    expect(page.get_by_role("group", name="Scenarios")).to_contain_text(
        f"No hub at {mildest['hub']}"
    )

    page.goto(f"/instances/{towns}/today?from={run['id']}")
    assert (
        read(server.client, user.solve(page, "Lose each hub in turn"))["result"]["losses"][0]
        == worst
    )


def test_a_setting_is_sent_only_with_its_goal(page, server, towns):
    page.goto(f"/instances/{towns}")
    user.unfold(page, "More goals")
    expect(goal(page, "Safe when some flows surge Needs low and high flows.")).to_be_disabled()

    page.goto(f"/instances/{upload(server.client, TROUBLED)['id']}")
    expect(goal(page, "Safe when some flows surge")).to_be_hidden()
    goal(page, "Safe in bad years").check()
    run = read(server.client, user.solve(page))
    assert [run["request"][key] for key in ("tail", "budget", "credibility")] == [0.2, None, None]
    expect(page.locator(".lead")).to_contain_text("over the dearest 20%")

    user.unfold(page, "More")
    user.follow(page, "Sweep around these settings")
    user.choose(page, "What to vary", "The budget")
    expect(goal(page, "Safe when some flows surge")).to_be_checked()
    user.fill(page, From=0, To=2, In_steps_of=2)
    sweep = read(server.client, user.solve(page, "Run the sweep"))
    assert sweep["request"]["tail"] is None
    assert [point["result"]["budget"] for point in sweep["result"]["points"]] == [0, 2]
