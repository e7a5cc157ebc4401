"""A saving stays put, and reads the same on the page, in the report and in the workbook."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.drawing import sheets
from tests.support.hauliers import DEPOTS
from tests.support.services import finished, read, upload

TABLE = "rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim()))"


def download(page, button, path):
    with page.expect_download() as started:
        user.press(page, button)
    started.value.save_as(path)
    return path


def test_the_page_the_report_and_the_workbook_agree(page, server, tmp_path):
    depots = upload(server.client, DEPOTS)["id"]
    asked = {"hubs": None, "arcs": None, "alpha": None, "periods": 5, "model": "expected"}
    asked |= {"no_direct": True, "promise": 9, "speed": 60, "late_cost": 3}
    study = {"hubs": ["A", "D"], "regrets": False}
    today = finished(server.client, depots, kind="evaluate", name="<As run>", study=study, **asked)
    run = finished(server.client, depots, **asked | {"closed": ["A"]})

    page.goto(f"/instances/{depots}/today?from={today['id']}")
    expect(page.get_by_label("Make this today's network")).not_to_be_checked()
    user.click_place(page, "C")
    edited = user.solve(page, "Save and price this network")
    expect(page.locator("#saving")).to_contain_text("Against “<As run>”")
    assert not read(server.client, edited)["is_today"]
    user.unfold(page, "More")
    user.press(page, "Make this today's network")
    expect(page.locator(".answer .badge.good")).to_have_text("Today's network")

    page.goto(f"/runs/{run['id']}")
    user.drawn(page)
    expect(page.locator("#saving")).to_contain_text("Today's network is now “<As run>, edited”")
    user.fill(page, Closing_a_hub=90_000, Days_that_the_flows_cover=7)
    expect(page.locator("#payback")).to_contain_text("pays back in")
    assert user.serious_faults(page) == []
    headline = page.locator("#saving strong").inner_text()
    payback = page.locator("#payback").inner_text()
    rows = page.locator("#case tbody tr").evaluate_all(TABLE)
    steps = page.locator("#case .bartext").all_text_contents()
    report = download(page, "Download the case", tmp_path / "case.html")
    book = sheets(download(page, "As a workbook", tmp_path / "case.xlsx").read_bytes())

    printed = page.context.new_page()
    printed.goto(report.as_uri())
    lead = headline.replace("for the period of the flows", "a week")
    expect(printed.locator(".lead")).to_have_text(lead)
    expect(printed.locator("#case")).to_contain_text(payback)
    assert printed.locator("#case table").first.locator("tbody tr").evaluate_all(TABLE) == rows
    expect(printed.locator("#case .bartext")).to_have_text(steps)
    printed.emulate_media(media="print")
    expect(printed.locator(".appendix")).to_be_hidden()
    pdf = printed.pdf(prefer_css_page_size=True)
    printed.close()
    assert re.search(rb"/MediaBox \[0 0 59[45][.\d]* 84[12]", pdf)
    assert len(re.findall(rb"/Type /Page\b", pdf)) <= 3

    exact = {row["Measure"]: list(row.values())[1:3] for row in book["Case"]}
    assert {"Cost", "On time", "CO2, estimated"} <= {name for name, *_ in rows}
    for name, *texts, _ in rows:
        for text, value in zip(texts, exact[name], strict=True):
            size = re.match(r"€?([\d,.]+)([kM%]?)", text)
            scale = {"": 1, "k": 1e3, "M": 1e6, "%": 0.01}[size[2]]
            half = 0.5 * scale / 10 ** len(size[1].partition(".")[2])
            assert user.amount(size[1]) * scale == pytest.approx(value, rel=5e-4, abs=half), name
    assert exact["Cost"] == pytest.approx([today["result"]["cost"], run["result"]["cost"]])
    assert f"saves €{exact['Saving'][1]:,.0f} " in headline
    amounts = [abs(row["Amount (€)"]) for row in book["Waterfall"]]
    assert list(map(user.amount, steps)) == pytest.approx(amounts, abs=0.5)
    assert payback in [row["Value"] for row in book["Summary"]]

    user.press(page, "Set this run against it")
    expect(page.locator("#saving")).to_contain_text("Against “<As run>, edited”")
