"""Every page, on a tablet, with names that would be markup or formulas if they were not escaped."""

import json
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from hubarc.reports.figures import theme
from tests.support import browsing as user
from tests.support.services import finished, upload
from tests.support.towns import TOWNS

TABLET = {"width": 768, "height": 1024}
PHONE = {"width": 390, "height": 844}
LIGHT, DARK = (
    {f"rgb{tuple(bytes.fromhex(colour[1:]))}" for colour in colours}
    for colours in zip(*theme.PALETTE.values(), strict=True)
)
PAINTS = """() => [...document.querySelectorAll("body, main *")].flatMap((each) => {
    const { backgroundColor, color, fill, stroke, textShadow } = getComputedStyle(each);
    return [backgroundColor, color, fill, stroke, textShadow].join().match(/rgb\\(.*?\\)/g) ?? [];
})"""
MENUS = """() => [...document.querySelectorAll(".menu")].map((menu) => {
    menu.open = true;
    const { left, right } = menu.lastElementChild.getBoundingClientRect();
    return [left, right];
})"""
IDS = [
    "<script>alert(1)</script>",
    "=1+1",
    'O\'Neil "Q"',
    "<img src=x>&amp;",
    "__proto__",
    "a/b?c#d",
]
SCENARIOS = ["</select><b id=planted>", "=SUM(A1) & %{x}"]
NAME = "\"'><b id=planted>{{ 7*7 }}</b>"
HOSTILE = TOWNS | {
    "name": NAME,
    "units": {"flow": "<i id=planted>", "currency": "<u>"},
    "nodes": [
        node | {"id": name, "region": NAME, "setup_cost": 5}
        for node, name in zip(TOWNS["nodes"], IDS, strict=True)
    ],
    "scenarios": [
        each | {"name": name} for each, name in zip(TOWNS["scenarios"], SCENARIOS, strict=True)
    ],
}
NETWORK = {"hubs": IDS[:2], "arcs": [IDS[:2]]}
VEHICLE = {"name": NAME, "capacity": 1, "distance_cost": 1}
ROUTES = {"hubs": None, "arcs": None, "direct": 1.5, "arc_cost": 2, "route_arcs": 2, "speed": 1}
RUNS = {
    "routes": ROUTES | {"model": "stochastic", "promise": 12, "late_cost": 1},
    "service": ROUTES
    | {"kind": "sweep", "late_cost": 1, "study": {"over": "promise", "values": [8, 12]}},
    "regret": {"model": "regret", "open": IDS[:1], "closed_arcs": [IDS[2:4]]},
    "stochastic": {"model": "stochastic"},
    "evaluate": {"kind": "evaluate", "hubs": 2, "arcs": 1, "study": NETWORK},
    "compare": {"kind": "compare"},
    "sweep": {"kind": "sweep", "study": {"over": "hubs", "values": [2, 3, 4]}},
    "why-not": {"kind": "why-not", "study": {"node": IDS[4]}},
    "stress": {"kind": "stress", "study": {"networks": [NETWORK | {"name": NAME}], "draws": 50}},
    "outages": {"kind": "outages", "study": NETWORK | {"name": NAME}},
    "roadmap": {"kind": "roadmap", "study": NETWORK},
    "calibrate": {"kind": "calibrate", "ga_preset": "paper", "study": {"repeats": 1}},
    "trucks": {"kind": "trucks", "hubs": 1, "arcs": None, "vehicles": [VEHICLE], "time_limit": 3}
    | {"study": {"today": {"hubs": IDS[:1]}}},
}
VIEW = urlencode({"node": IDS[5], "scenario": SCENARIOS[1]})
PAGES = [
    *("/", "/runs", "/upload", "/scenario-sets/{set}", "{instance}?from={routes}"),
    *(
        f"{{instance}}/{tab}"
        for tab in ("places", "scenarios", "sweep", "calibrate", "runs", "compare", "today", "case")
    ),
    *("{instance}/today?from={evaluate}", "{instance}/stress?from={stress}"),
    "{instance}/trucks?from={trucks}",
    "{instance}/compare?before={sweep}.1&after={compare}.0",
    *(
        f"{{instance}}/scenarios/{way}"
        for way in ("growth", "percent", "between", "paper", "upload", "range")
    ),
    *(f"/runs/{{{name}}}" for name in RUNS),
    f"/runs/{{regret}}?{VIEW}",
]


@pytest.fixture(scope="module")
def ids(server):
    stored = upload(server.client, HOSTILE)
    runs = {
        key: finished(server.client, stored["id"], name=NAME, **fields)["id"]
        for key, fields in RUNS.items()
    }
    return runs | {
        "instance": f"/instances/{stored['id']}",
        "set": stored["scenario_sets"][0]["id"],
    }


@pytest.mark.parametrize("path", PAGES)
def test_a_page_is_accessible_fits_a_tablet_and_keeps_names_as_text(page, complaints, ids, path):
    page.set_viewport_size(TABLET)
    assert page.goto(path.format_map(ids)).ok
    user.drawn(page)
    page.locator("details.fold").evaluate_all("(folds) => folds.forEach((f) => (f.open = true))")

    assert user.serious_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]
    expect(page.locator("#planted, main script, main u, img[src=x]")).to_have_count(0)
    if path != "/upload":
        expect(page.locator("main")).to_contain_text(NAME)

    page.emulate_media(color_scheme="dark")
    assert set(page.evaluate(PAINTS)) & LIGHT == set()
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for left, right in page.evaluate(MENUS):
        assert 0 <= left < right <= PHONE["width"]
    assert complaints == []


def test_the_heat_map_is_readable_on_a_dark_phone_and_prints_light(page, ids):
    page.emulate_media(color_scheme="dark")
    page.goto(f"/runs/{ids['compare']}")
    heat = page.locator("[data-figure$=heatmap]")
    page.locator("details", has=heat).locator("summary").first.click()
    heat.scroll_into_view_if_needed()
    expect(heat.locator(".ytick", has_text="Mean scenario")).to_be_visible()
    page.set_viewport_size(PHONE)
    expect(heat.locator(".annotation", has_text="Mean scenario")).to_be_visible()
    expect(heat.locator(".hm image")).to_have_attribute("width", re.compile(r"^3\d\d\b"))
    assert user.serious_faults(page) == []

    page.emulate_media(media="print")
    assert set(page.evaluate(PAINTS)) & DARK == set()


def test_hostile_names_stay_text_on_the_map_and_in_requests(page, server, ids):
    page.goto(f"/runs/{ids['evaluate']}")
    expect(page.locator("[data-figure$=regret]")).to_contain_text(SCENARIOS[1])
    page.goto(f"/runs/{ids['regret']}")
    expect(page.locator(".lead")).to_contain_text(IDS[0])
    for name in IDS[:4]:
        user.click_place(page, name)
        expect(page.locator("#place h2")).to_have_text(name)
        expect(page.locator("#map .legend")).to_contain_text(name[:12])
    page.get_by_role("radio", name="Rule out a hub").check()
    user.click_place(page, IDS[2])
    expect(user.chips(page)).to_contain_text([f"No hub at {IDS[2]}"])
    user.solve(page, "Solve again")
    expect(page.locator(".facts")).to_contain_text(f"Hubs ruled out{IDS[2]}")


def test_hostile_names_stay_text_in_the_upload_and_the_dialogs(page, ids):
    document = json.dumps(HOSTILE).encode()
    user.upload_files(page, {"name": "<b id=planted>.json", "mimeType": "", "buffer": document})
    expect(page.locator("#summary")).to_contain_text(SCENARIOS[0])
    expect(page.locator("#tables")).to_contain_text("<b id=planted>.json")
    expect(page.locator("#planted")).to_have_count(0)
    page.goto(f"{ids['instance']}/runs")
    page.get_by_role("button", name="Rename").first.click()
    expect(page.get_by_role("dialog")).to_be_visible()
    page.keyboard.press("Escape")
    page.get_by_role("button", name=f"Delete {NAME}").first.click()
    expect(page.get_by_role("dialog")).to_contain_text(NAME)


def test_a_wrong_address_gets_a_helpful_page(page, complaints):
    assert page.goto("/runs/abc").status == 404
    expect(page.locator("main")).to_contain_text("There is no run 'abc'")
    assert user.serious_faults(page) == []
    complaints[:] = [each for each in complaints if "status of 404" not in each]
