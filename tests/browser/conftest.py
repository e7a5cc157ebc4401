"""One real server and one Chromium for all the browser tests."""

import pytest
from playwright.sync_api import expect

from tests.support.browsing import launched_chromium
from tests.support.services import Deployment, upload
from tests.support.towns import TOWNS

PATIENCE = 60_000
# Chromium logs each refused request, and refusing bad input is what the server is for.
REFUSAL = "the server responded with a status of 422"


@pytest.fixture(scope="package")
def chromium():
    expect.set_options(timeout=PATIENCE)
    with launched_chromium("--disable-gpu", "--process-per-site") as browser:
        yield browser


@pytest.fixture(scope="package")
def server(chromium, tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("browser")) as deployment:
        deployment.serve()
        yield deployment


@pytest.fixture(scope="package")
def context(chromium, server):
    """Shared, so that Plotly is fetched and compiled once."""
    shared = chromium.new_context(base_url=server.url)
    shared.set_default_timeout(PATIENCE)
    # This tab keeps alive the site's one process, which holds what was compiled.
    shared.new_page().goto("/health")
    return shared


@pytest.fixture
def complaints():
    """Console errors, uncaught errors, pop-ups and requests to other hosts."""
    return []


@pytest.fixture
def page(context, server, complaints):
    """A tab that fails its test on any complaint but a refusal of bad input."""

    def on_request(request):
        if not request.url.startswith((f"{server.url}/", "data:", "blob:")):
            complaints.append(f"A request went to {request.url}")

    tab = context.new_page()
    tab.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    tab.on("pageerror", lambda error: complaints.append(str(error)))
    tab.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    tab.on("request", on_request)
    yield tab
    tab.close()
    assert [each for each in complaints if REFUSAL not in each] == []


@pytest.fixture
def towns(server):
    """The id of a new copy of six towns with two scenarios."""
    return upload(server.client, TOWNS)["id"]
