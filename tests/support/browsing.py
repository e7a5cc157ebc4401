"""What a planner does in the browser, for tests."""

import re
import shutil
from contextlib import closing, contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

# A first run may have to wait for the solver to be compiled, on a busy machine.
RUN_PATIENCE = 400_000
# The shell is the same engine without the browser's own windows, which are slow to draw.
_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")

_POINT_OF_PLACE = """(map, id) => {
    const trace = map.data.find((each) => each.customdata?.includes(id));
    const at = trace.customdata.indexOf(id);
    const {xaxis, yaxis} = map._fullLayout;
    const box = map.getBoundingClientRect();
    return [
        box.left + xaxis._offset + xaxis.l2p(trace.x[at]),
        box.top + yaxis._offset + yaxis.l2p(trace.y[at]),
    ];
}"""


@contextmanager
def launched_chromium(*flags):
    """Yield a browser, or skip the test where there is none."""
    path = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if path is None:
        pytest.skip("There is no Chromium on PATH")
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=path, args=flags)) as browser,
    ):
        yield browser


def press(scope, name):
    """Press a button, once the page's scripts are ready for it."""
    button = scope.get_by_role("button", name=name, exact=True)
    button.wait_for()
    button.page.wait_for_load_state()
    button.click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    page.wait_for_load_state()


def field(scope, label):
    return scope.get_by_label(label, exact=True).filter(visible=True)


def fill(scope, **by_label):
    """Fill fields in. An underscore in a label stands for a space."""
    for label, value in by_label.items():
        field(scope, label.replace("_", " ")).fill(str(value))


def choose(scope, label, words):
    field(scope, label).select_option(label=words)


def unfold(page, summary):
    page.locator("summary", has_text=summary).click()


def alert(page):
    return page.get_by_role("alert").filter(visible=True)


def chips(page):
    return page.locator("[data-editor] .chips li")


def stat(page, label):
    """Return the figure that stands under a label."""
    term = page.locator("dt", has_text=re.compile(f"^{re.escape(label)}$"))
    return page.locator(".stats > div", has=term).locator(".value")


def amount(text):
    """Return the number in a formatted amount."""
    return float(re.sub(r"[^\d.]", "", text))


def exact(page, label):
    """Return the amount behind a figure, having checked that the figure is that amount, rounded."""
    figure = stat(page, label)
    value = amount(figure.get_attribute("title"))
    assert amount(figure.inner_text()) == pytest.approx(value, rel=0.005, abs=0.5)
    return value


def drawn(page):
    """Wait until every figure in sight is drawn, and return them."""
    figures = page.locator(".figure:not([data-lazy])").filter(visible=True)
    for figure in figures.all():
        expect(figure.locator(".main-svg").first).to_be_attached()
    return figures


def solve(page, button="Find the best network", scope=None):
    """Press a button that starts a run, wait for its answer, and return the run's id."""
    before = page.url
    press(scope or page, button)
    page.wait_for_url(lambda url: url != before and "/runs/" in url, wait_until="commit")
    expect(page.locator(".answer:not(#watch)")).to_be_visible(timeout=RUN_PATIENCE)
    page.wait_for_load_state()
    drawn(page)
    return record_id(page)


def record_id(page):
    return page.url.split("?")[0].rsplit("/", 1)[1]


def click_place(page, node_id):
    """Click a place on the map with the mouse, once it has answered the hover."""
    drawn(page)
    chart = page.locator("#map")
    chart.scroll_into_view_if_needed()
    page.mouse.move(0, 0)
    expect(chart.locator(".hovertext")).to_have_count(0)
    page.mouse.move(*chart.evaluate(_POINT_OF_PLACE, node_id), steps=2)
    expect(chart.locator(".hovertext")).to_have_count(1)
    page.mouse.down()
    page.mouse.up()


def upload_files(page, *paths):
    page.goto("/upload")
    page.locator("#files").set_input_files(paths)


def save_upload(page):
    """Save what the upload page understood, and return the new instance's id."""
    press(page, "Save and continue")
    page.wait_for_url("**/instances/*/today")
    return page.url.split("/")[-2]


def open_form(page, instance_id, tab=""):
    """Open a form on the paper's model."""
    page.goto(f"/instances/{instance_id}{tab}?preset=paper")


def serious_faults(page):
    """Return what axe-core finds serious or critical."""
    violations = Axe().run(page).response["violations"]
    return [
        (page.url, fault["id"], [node["html"][:200] for node in fault["nodes"][:3]])
        for fault in violations
        if fault["impact"] in ("serious", "critical")
    ]
