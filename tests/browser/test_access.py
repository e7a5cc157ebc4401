from contextlib import closing

import pytest
from playwright.sync_api import expect

from hubarc.store import tokens
from tests.support.services import isolated_settings


@pytest.fixture
def token(server):
    with closing(isolated_settings(**server.settings).open_database()) as database:
        yield tokens.create(database, "planning")
        tokens.clear(database)


def test_signing_in_working_and_signing_out(token, page, server):
    page.goto("/docs")
    page.get_by_label("Your token").fill(token)
    page.get_by_role("button", name="Sign in").click()
    expect(page).to_have_url(f"{server.url}/docs")

    # The API's documentation works under the policy, and its writes pass as our own.
    operation = page.locator(".opblock", has=page.locator('[data-path="/api/v1/example"]'))
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    with page.expect_response("**/api/v1/example?name=truckloads") as answered:
        operation.get_by_role("button", name="Execute").click()
    assert answered.value.status == 201

    page.goto("/runs")
    expect(page.get_by_role("banner")).to_contain_text("planning")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    page.goto("/runs")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_an_injected_script_does_not_run(page, complaints):
    page.goto("/")
    with page.expect_console_message(lambda line: "Content Security Policy" in line.text):
        page.evaluate("""() => document.body.append(
            Object.assign(document.createElement("script"), {text: "document.title = 'ran'"}))""")
    assert page.title() != "ran"
    complaints.clear()
