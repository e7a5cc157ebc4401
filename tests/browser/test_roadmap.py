from playwright.sync_api import expect

from tests.support import browsing as user
from tests.support.documents import small_document
from tests.support.services import finished, read, upload
from tests.support.words import jargon


def test_from_a_saving_to_its_steps_and_their_maps(page, server):
    document = small_document(5)
    places = upload(server.client, document)["id"]
    best = finished(server.client, places)["result"]
    others = [node["id"] for node in document["nodes"] if node["id"] not in best["hubs"]]
    finished(server.client, places, kind="evaluate", study={"hubs": others[:3], "regrets": False})
    run = finished(server.client, places)

    page.goto(f"/runs/{run['id']}")
    path = read(server.client, user.solve(page, "See it step by step"))["result"]
    assert path["today"]["hubs"] == others[:3]
    assert path["steps"][-1]["result"]["hubs"] == best["hubs"]
    expect(page.locator(".lead")).to_contain_text("The best network is 3 changes away, and saves")
    expect(page.locator(".answer")).to_contain_text("may not be real money")
    user.drawn(page)
    page.get_by_role("row", name="1 change").get_by_role("link", name="See the map").click()
    user.drawn(page)
    expect(page.locator("main")).to_contain_text("Changing network saves")
    expect(page.locator(".answer")).to_contain_text("may not be real money")
    assert jargon(page.locator("main").text_content()) == []
