import pytest
from sqlalchemy import event, func, select

from hubarc.store.tables import Base
from tests.support.documents import small_document
from tests.support.services import API, answer, app_client, read, submit, upload


@pytest.fixture
def client(tmp_path, database_url):
    with app_client(tmp_path, database_url=database_url, runners=0) as opened:
        yield opened


def names(client, kind, /, **query):
    return [item["name"] for item in answer(client.get(f"{API}/{kind}", params=query))["items"]]


def test_lists_are_paged_searched_and_filtered(client):
    titles = ["Århus north", "100% of Köln", "north_sea", "Straße"]
    ids = [upload(client, small_document(name=title))["id"] for title in titles]
    assert names(client, "instances") == titles[::-1]
    page = answer(client.get(f"{API}/instances", params={"limit": 2, "offset": 1}))
    assert (page["total"], [item["id"] for item in page["items"]]) == (4, [ids[2], ids[1]])
    for search, found in [("NORTH århus", 0), ("%", 1), ("_", 2), ("STRASSE", 3), (ids[1], 1)]:
        assert names(client, "instances", search=search) == [titles[found]]
    assert names(client, "instances", search="' OR 1=1 --") == []

    submit(client, ids[0], name="First")
    client.post(f"{API}/runs/{submit(client, ids[1], name='Second')}/cancel")
    submit(client, ids[1], name="Third", kind="compare")
    assert names(client, "runs", instance_id=ids[1]) == ["Third", "Second"]
    assert names(client, "runs", state="queued", kind="solve") == ["First"]
    assert names(client, "runs", search="köln sec") == ["Second"]
    assert names(client, "scenario-sets", instance_id=ids[0]) == ["3 scenarios"]
    for query in ({"limit": 0}, {"offset": 10**30}, {"search": "\0"}, {"instance_id": "\0"}):
        answer(client.get(f"{API}/runs", params=query), 422)


def test_a_new_name_shows_everywhere_and_is_found(client):
    instance = upload(client, small_document())
    run_id = submit(client, instance["id"])
    ids = {
        "instances": instance["id"],
        "scenario-sets": instance["scenario_sets"][0]["id"],
        "runs": run_id,
    }
    for kind, record_id in ids.items():
        path = f"{API}/{kind}/{record_id}"
        assert answer(client.patch(path, json={"name": f" Øre {kind} "}))["name"] == f"Øre {kind}"
        for bad in ("", "  ", "a\0b", "x" * 201, None):
            answer(client.patch(path, json={"name": bad}), 422)
        assert names(client, kind, search="øRE") == [f"Øre {kind}"]
    run = read(client, run_id)
    assert (run["instance_name"], run["scenario_set_name"]) == (
        "Øre instances",
        "Øre scenario-sets",
    )
    document = answer(client.get(f"{API}/instances/{instance['id']}/document"))
    assert document["name"] == "Øre instances"


def test_a_deletion_takes_what_its_preview_says(client):
    document = {key: value for key, value in small_document().items() if key != "flows"}
    instance, other = upload(client, document), upload(client, document)
    path = f"{API}/instances/{instance['id']}"
    extra = answer(client.post(f"{path}/scenario-sets", json={"generate": {}}), 201)
    first = instance["scenario_sets"][0]
    run_ids = [submit(client, instance["id"], scenario_set_id=first["id"]) for _ in range(3)]
    submit(client, instance["id"], scenario_set_id=extra["id"])
    submit(client, other["id"])
    client.post(f"{API}/runs/{run_ids[1]}/cancel")

    def totals():
        kinds = ("instances", "scenario-sets", "runs", "runs?state=queued")
        return [answer(client.get(f"{API}/{kind}"))["total"] for kind in kinds]

    for target, expected in [
        (f"{API}/runs/{run_ids[0]}", [0, 0, 1, 1]),
        (f"{API}/scenario-sets/{first['id']}", [0, 1, 2, 1]),
        (path, [1, 1, 1, 1]),
        (f"{API}/instances/{other['id']}", [1, 1, 1, 1]),
    ]:
        if target == path:
            # The nominal flows were the deleted set's mean, and they stay.
            assert "flows" in answer(client.get(f"{path}/document"))
        before = totals()
        assert list(answer(client.get(f"{target}/deletion")).values()) == expected
        assert client.delete(target).status_code == 204
        assert [was - now for was, now in zip(before, totals(), strict=True)] == expected
        answer(client.get(target), 404)
    with client.app.state.database.reading() as session:
        for table in Base.metadata.sorted_tables:
            assert session.scalar(select(func.count()).select_from(table)) == 0


def test_lists_walk_an_index_and_read_nothing_large(idle_api):
    instance_id = upload(idle_api, small_document())["id"]
    submit(idle_api, instance_id)
    engine, statements = idle_api.app.state.database.engine, []

    def note(_connection, _cursor, statement, values, *_):
        statements.append((statement, values))

    event.listen(engine, "before_cursor_execute", note)
    filters = ["", "?state=done", "?kind=sweep", f"?instance_id={instance_id}", "?search=a"]
    for path in ["instances", "scenario-sets", *(f"runs{each}" for each in filters)]:
        answer(idle_api.get(f"{API}/{path}"))
    event.remove(engine, "before_cursor_execute", note)

    everything = " ".join(statement for statement, _ in statements)
    for large in (".nodes", ".flows,", ".distances", "scenario_flows", "run_results", "_progress"):
        assert large not in everything
    pages = [each for each in statements if "ORDER BY runs.created_at DESC" in each[0]]
    assert len(pages) == len(filters)
    with engine.connect() as connection:
        for statement, values in pages:
            plan = str(connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {statement}", values).all())
            assert "USING INDEX ix_runs_" in plan
            assert "TEMP B-TREE" not in plan
