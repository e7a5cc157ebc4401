"""The report, and through it the charts, in a real browser."""

import json
import shlex
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from hubarc.problem import Instance, Node
from hubarc.reports.export import export
from hubarc.reports.formats import report
from hubarc.reports.record import Record
from hubarc.solvers.options import MethodOptions
from tests.support.browsing import launched_chromium
from tests.support.commands import hubarc
from tests.support.drawing import NAMES, SCENARIOS, priced, solved, studied


@pytest.fixture(scope="module")
def browser():
    with launched_chromium("--disable-3d-apis") as launched:
        yield launched


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a run's report from disk. Any console message or request fails the test."""
    page, complaints = browser.new_page(viewport={"width": 1100, "height": 900}), []
    page.on("console", lambda line: complaints.append(line.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on(
        "request",
        lambda sent: sent.url.startswith(("file:", "blob:")) or complaints.append(sent.url),
    )

    def open_report(record):
        export(tmp_path / "report.html", record)
        page.goto((tmp_path / "report.html").as_uri())
        page.locator(".js-plotly-plot").last.locator(".trace").first.wait_for(state="attached")
        return page

    yield open_report
    page.close()
    assert complaints == []


def test_names_are_drawn_as_written(opened):
    page = opened(studied("compare"))
    drawn = page.locator(".js-plotly-plot svg text").all_text_contents()

    assert page.locator(".js-plotly-plot").count() == 7
    assert set(NAMES) | set(SCENARIOS) <= set(drawn)
    assert page.title() == "=Islands</title> · hubarc"
    assert set(SCENARIOS) <= set(page.locator("td").all_text_contents())
    assert page.locator("main b, main i, main script:not([type])").count() == 0

    place = page.locator(".js-plotly-plot").first
    place.scroll_into_view_if_needed()
    place.locator(".point").last.hover(force=True)
    heading = place.locator(".hovertext tspan.line").first.text_content()
    assert heading.rsplit(" (", 1)[0] in NAMES


def test_the_report_repeats_its_run(opened, tmp_path):
    forced = {
        "open": ("F",),
        "closed": ("A",),
        "open_arcs": (("D", "F"),),
        "closed_arcs": (("B", "D"),),
    }
    record = solved(relative_regret=True, self_flows=True, unit_cost=0.123456789, **forced)
    page = opened(
        replace(record, seed=7, options=MethodOptions(warm_start=False), scenario_regrets=True)
    )
    with page.expect_download() as download:
        page.get_by_role("link", name="save instance.json").click()
    download.value.save_as(tmp_path / "instance.json")
    _, command, name, *flags = shlex.split(page.locator("#command").text_content())

    again = json.loads(hubarc(command, tmp_path / name, *flags, "--json").stdout)
    assert again["scenarios"] == record.result.to_dict()["scenarios"]
    assert again["objective"] == record.result.objective


def test_every_hub_of_a_crowded_map_has_a_name_that_touches_no_other(opened):
    places = np.random.default_rng(1).normal((10, 50), (6, 3), (150, 2)).tolist()
    nodes = tuple(
        Node(str(n), f"Warehouse {n}", lon=lon, lat=lat) for n, (lon, lat) in enumerate(places)
    )
    answer = priced(Instance(nodes, np.eye(150, k=1)), range(24), [(n, n + 1) for n in range(10)])
    page = opened(Record(answer.instance, answer.parameters, answer.result))
    labels = page.locator(".annotation-text")
    boxes = labels.evaluate_all("labels => labels.map(label => label.getBoundingClientRect())")

    assert {f"Warehouse {n}" for n in range(24)} <= set(labels.all_text_contents())
    for a, b in combinations(boxes, 2):
        is_beside = a["right"] <= b["left"] or b["right"] <= a["left"]
        assert is_beside or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


def test_data_too_large_to_carry_is_named_by_its_totals(monkeypatch):
    monkeypatch.setattr(report, "MOST_EMBEDDED_CELLS", 10)
    html = report.report_html(solved())

    assert 'id="instance"' not in html
    assert "The data is too large" in html
    assert f"{solved().instance.flows.sum():,.0f} &lt;b&gt;t" in html
