"""From uploaded flows to a proven network and its regrets."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.services import finished, read, submit, upload
from tests.support.towns import TOWNS


def write_csv_files(folder):
    ids = [node["id"] for node in TOWNS["nodes"]]
    places = [f"{node['id']},{node['x']},{node['y']}" for node in TOWNS["nodes"]]
    texts = {"locations.csv": ["id,x,y", *places]}
    for scenario in TOWNS["scenarios"]:
        rows = zip(ids, scenario["flows"], strict=True)
        lines = [",".join([origin, *map(str, row)]) for origin, row in rows]
        texts[f"{scenario['name']}.csv"] = [",".join(["", *ids]), *lines]
    for name, lines in texts.items():
        (folder / name).write_text("\n".join(lines), encoding="utf-8")
    return [folder / name for name in texts]


def test_a_regret_run_goes_from_upload_to_both_charts(page, server, complaints, tmp_path):
    user.upload_files(page, *write_csv_files(tmp_path))
    expect(user.stat(page, "Scenarios")).to_have_text("2")
    user.fill(page, Name="From files", Currency="£")
    user.save_upload(page)
    user.follow(page, "A better network")
    user.follow(page, "The paper's model")
    expect(page.get_by_role("radio", name="Min-max regret")).to_be_checked()
    user.fill(page, Hubs=3, Trunk_lines=2, Discount_factor=0.2)

    result = read(server.client, user.solve(page))["result"]

    assert (result["model"], result["status"], len(result["arcs"])) == ("regret", "optimal", 2)
    expect(page.locator(".answer .badge")).to_have_text("Proven optimal")
    for hub in result["hubs"]:
        expect(page.locator(".lead")).to_contain_text(hub)
        expect(page.locator("#map .annotation", has_text=hub).first).to_be_visible()
    shown = user.stat(page, "Worst regret").inner_text()
    assert shown.startswith("£")
    assert user.amount(shown) == pytest.approx(result["objective"], rel=0.01)
    assert result["objective"] > 0
    regrets = page.locator("[data-figure$=regret]")
    expect(regrets).to_contain_text("worst")
    expect(regrets).to_contain_text("Busy")
    expect(page.get_by_role("group", name="Hubs").get_by_role("rowheader")).to_have_count(3)
    assert complaints == []


def test_the_view_of_the_map_survives_a_reload(page, server, towns):
    run = finished(server.client, towns, model="regret", arcs=1)
    page.goto(f"/runs/{run['id']}")
    user.choose(page, "Scenario", "Busy")
    page.get_by_label("Compare with its own best").check()
    expect(page).to_have_url(f"/runs/{run['id']}?scenario=Busy&best=true")

    page.reload()

    expect(user.field(page, "Scenario")).to_have_value("Busy")
    assert "Best for Busy" in user.drawn(page).first.get_attribute("aria-label")


def test_bad_input_is_explained_before_queueing_and_nothing_typed_is_lost(page, server, towns):
    user.open_form(page, towns)
    user.fill(page, Hubs=3, Trunk_lines=4, Discount_factor=0.35)
    expect(user.alert(page)).to_contain_text("4 trunk lines do not fit between 3 hubs")
    with page.expect_response("**/api/v1/runs") as refusal:
        user.press(page, "Find the best network")
    assert refusal.value.status == 422

    page.reload()

    expect(user.field(page, "Discount factor")).to_have_value("0.35")
    expect(user.alert(page)).to_contain_text("4 trunk lines do not fit")
    user.fill(page, Trunk_lines=3)
    expect(user.alert(page)).to_have_count(0)
    assert server.client.get(f"/api/v1/runs?instance_id={towns}").json()["total"] == 0


@pytest.fixture(scope="module")
def hard(server):
    """The id of an instance on which 30 hubs and 15 arcs take far longer to prove than any test."""
    random = np.random.default_rng(1)
    points = random.uniform(0, 100, (150, 2)).tolist()
    nodes = [{"id": str(number), "x": x, "y": y} for number, (x, y) in enumerate(points)]
    scenarios = [{"flows": flows} for flows in random.integers(1, 4, (2, 150, 150)).tolist()]
    return upload(server.client, {"nodes": nodes, "scenarios": scenarios})["id"]


def test_an_unproven_regret_is_shown_with_both_ends(page, server, hard):
    run = finished(server.client, hard, model="regret", hubs=30, arcs=15, time_limit=1)
    page.goto(f"/runs/{run['id']}")
    expect(page.locator(".answer .badge")).to_have_text("Not proven")
    result = run["result"]
    assert user.exact(page, "Expected cost") == pytest.approx(result["cost"], abs=0.5)
    expect(page.locator(".lead")).not_to_contain_text("regret")
    if (shown := user.stat(page, "Worst regret").inner_text()) != "Not known yet":
        ends = list(map(user.amount, shown.split(" to ")))
        assert ends == pytest.approx([result["objective_low"], result["objective"]], abs=0.5)
    row = page.get_by_role("group", name="Scenarios").get_by_role("row", name="S1")
    ends = list(map(user.amount, row.get_by_role("cell").nth(3).inner_text().split(" to ")))
    first = result["scenarios"][0]
    assert ends == pytest.approx([first["regret"], first["regret_high"]], abs=0.5)
    expect(page.get_by_role("button", name="Run it again for up to 5 s")).to_be_visible()


def test_a_failed_run_says_why(page, server):
    idle = TOWNS["scenarios"][0] | {"flows": np.zeros((6, 6)).tolist()}
    stored = upload(server.client, TOWNS | {"scenarios": [idle, TOWNS["scenarios"][1]]})
    page.goto(f"/runs/{submit(server.client, stored['id'], model='regret', relative_regret=True)}")
    reason = page.locator(".answer .notice", has_text="'Calm' may cost nothing")
    expect(reason).to_be_visible(timeout=user.RUN_PATIENCE)
    assert user.serious_faults(page) == []


def test_progress_is_live_and_cancelling_keeps_the_best_network(page, server, hard):
    run_id = submit(server.client, hard, hubs=30, arcs=15, time_limit=300)
    page.goto(f"/runs/{run_id}")
    expect(user.stat(page, "Best so far")).to_contain_text(",", timeout=user.RUN_PATIENCE)
    expect(page.locator("#convergence .js-line").first).to_be_attached()

    user.press(page, "Cancel the run")

    expect(page.locator(".answer .badge")).to_have_text(["Not proven", "Cancelled"])
    expect(page.locator(".lead")).to_contain_text("with 15 trunk lines")


def test_every_method_can_be_chosen_with_its_own_settings(page, towns):
    user.open_form(page, towns)
    user.unfold(page, "For experts")
    sent = {}
    for method in ("exact", "search", "mip", "cpsat", "ga", "auto"):
        with page.expect_response(
            lambda got, m=method: f'"{m}"' in (got.request.post_data or "")
        ) as check:
            user.field(page, "Method").select_option(method)
        assert check.value.ok
        sent[method] = json.loads(check.value.request.post_data)
    assert {method for method in sent if "ga_preset" in sent[method]} == {"ga"}
    assert {method for method in sent if "reduce" in sent[method]} == {"mip", "cpsat"}
