"""A team's server: signing in, and waiting for a worker."""

from playwright.sync_api import expect

from hubarc.store import tokens
from tests.support import browsing as user
from tests.support.services import Deployment, isolated_settings


def test_a_planner_signs_in_and_is_told_that_no_worker_is_alive(chromium, tmp_path):
    with Deployment(tmp_path, runners=0) as team, chromium.new_page(base_url=team.url) as page:
        team.serve()
        database = isolated_settings(**team.settings).open_database()
        token = tokens.create(database, "Planning")
        database.engine.dispose()
        page.goto("/")
        assert user.serious_faults(page) == []
        user.fill(page, Your_token=token)
        user.press(page, "Sign in")
        expect(page.get_by_role("banner")).to_contain_text("Planning")
        assert user.serious_faults(page) == []

        user.press(page, "Open the example")
        expect(page.get_by_text("No worker is alive.")).to_be_visible()
        user.press(page, "Find the best network")
        expect(page.locator(".lead")).to_contain_text("No worker is alive")
        assert user.serious_faults(page) == []
        user.press(page, "Cancel the run")
        expect(page.locator(".lead")).to_contain_text("cancelled before it had an answer")
