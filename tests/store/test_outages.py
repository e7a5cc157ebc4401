"""A database that is locked, paused, full, read-only or in another encoding."""

import errno
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from unittest import mock

import psycopg
import pytest
from sqlalchemy import event, select, text, update

from hubarc.errors import InputError
from hubarc.jobs.recovery import Recovery
from hubarc.store import migrate as migrating
from hubarc.store import queue
from hubarc.store.database import OUTAGES, Database
from hubarc.store.limits import UPKEEP
from hubarc.store.tables import RunRow
from tests.support.documents import small_document
from tests.support.processes import eventually
from tests.support.services import (
    API,
    answer,
    app_client,
    finished,
    isolated_settings,
    read,
    submit,
    upload,
    wait_for,
)
from tests.support.site import under_way


@pytest.fixture
def url(postgres):
    return postgres.new_database()


@pytest.fixture
def client(url, tmp_path):
    with app_client(tmp_path, database_url=url, database_timeout=1, runners=0) as client:
        yield client


def held_runs(client, count):
    """Return runs that a worker has claimed, and will never speak of again."""
    instance_id = upload(client, small_document())["id"]
    database = client.app.state.database
    return [queue.claim(database, submit(client, instance_id)) for _ in range(count)]


@contextmanager
def on_every_connection(database, statement):
    def run(connection, *_):
        connection.execute(statement)

    event.listen(database.engine, "checkout", run)
    try:
        yield
    finally:
        event.remove(database.engine, "checkout", run)
        database.close()


def test_a_locked_run_holds_up_neither_the_api_nor_the_recovery_of_others(client, url):
    locked, other = held_runs(client, 2)
    with client.app.state.database.writing() as session:
        session.execute(update(RunRow).values(touched=0))
    with ThreadPoolExecutor(25) as pool, psycopg.connect(url) as holder:
        holder.execute("SELECT 1 FROM runs WHERE id = %s FOR UPDATE", [locked.id])
        assert [run.id for run in queue.abandoned(client.app.state.database, 1, 1)] == [other.id]
        cancels = [pool.submit(client.post, f"{API}/runs/{locked.id}/cancel") for _ in range(25)]
        assert read(client, locked.id)["state"] == "running"
        for cancel in cancels:
            assert "busy" in answer(cancel.result(60), 503)["detail"]


def test_a_paused_postgres_gives_503_to_many_at_once_and_is_used_again(client, postgres):
    with ThreadPoolExecutor(40) as pool, postgres.paused():
        paths = [f"{API}/runs"] * 39 + ["/health/ready"]
        # One after another, each with its own wait, they would take minutes.
        for response in pool.map(client.get, paths, timeout=40):
            assert "database" in answer(response, 503)["detail"]
    eventually(lambda: client.get("/health/ready").is_success, "readiness", 60)


def test_a_statement_has_a_limit_which_upkeep_may_pass(url):
    with closing(Database(url, timeout=0.5)) as database:
        with database.writing(limits=UPKEEP) as session:
            session.execute(text("SELECT pg_sleep(1)"))
        with pytest.raises(OUTAGES), database.reading() as session:
            session.execute(text("SELECT pg_sleep(30)"))


def test_a_writer_that_falls_silent_loses_its_lock_and_sees_an_outage(url):
    with closing(Database(url, timeout=1)) as database, closing(Database(url)) as other:
        answer = None
        with pytest.raises(OUTAGES), database.writing("turn") as silent:
            with other.writing("turn") as session:
                answer = session.scalar(select(1))
            silent.execute(select(1))
        assert answer == 1, "the outage was that of the writer who waited"
        database.ping()


def test_a_read_only_database_is_named_and_its_silent_workers_keep_their_runs(tmp_path):
    with app_client(tmp_path, runners=0, lease_seconds=3_600) as client:
        (run,) = held_runs(client, 1)
        database = client.app.state.database
        recovery = Recovery(database, isolated_settings(lease_seconds=1), lambda _: None)
        with on_every_connection(database, "PRAGMA query_only = ON"):
            for response in (client.get("/health/ready"), client.delete(f"{API}/runs/{run.id}")):
                assert "read-only" in answer(response, 503)["detail"]
            recovery.start()
            time.sleep(1.5)
        # The first sweep that can write again comes before the worker's next heartbeat.
        recovery.stop()
        recovery._sweep()
        assert queue.heartbeat(database, run, None) is False
        answer(client.get("/health/ready"))


def test_a_result_waits_for_room_on_a_disk_that_still_takes_heartbeats(tmp_path, caplog):
    with app_client(tmp_path, lease_seconds=2, threads=1) as client:
        with client.app.state.database.writing() as session:
            # A small result might fit in the pages that are free.
            session.execute(text("CREATE TABLE ballast (bytes)"))
            grow = "BEGIN INSERT INTO ballast VALUES (zeroblob(1000000)); END"
            session.execute(text(f"CREATE TRIGGER large AFTER INSERT ON run_results {grow}"))
        run_id = under_way(client, time_limit=3)["id"]
        # SQLite takes this to mean as many pages as it has now.
        with on_every_connection(client.app.state.database, "PRAGMA max_page_count = 1"):
            eventually(lambda: "Waiting for the database" in caplog.text, "the solve to end", 60)
            time.sleep(3)
            upload = client.post(f"{API}/instances", json=small_document(size=100))
            for response in (upload, client.get("/health/ready")):
                assert "disk is full" in answer(response, 503)["detail"]
        run = wait_for(client, run_id)
    assert (run["state"], run["attempts"]) == ("done", 1)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EDQUOT])
def test_a_full_disk_is_not_ready_though_sqlite_still_has_room_in_its_log(tmp_path, code):
    with app_client(tmp_path, runners=0) as client:
        with mock.patch("tempfile.TemporaryFile", side_effect=OSError(code, "No room")):
            assert "disk is full" in answer(client.get("/health/ready"), 503)["detail"]
        answer(client.get("/health/ready"))


def test_a_postgres_that_can_get_no_new_space_is_not_ready(client, url):
    answer(client.get("/health/ready"))
    with psycopg.connect(url, autocommit=True) as connection:
        # A tablespace whose folder is closed stands for the full disk.
        name = connection.info.dbname
        connection.execute("SET allow_in_place_tablespaces = on")
        connection.execute(f"CREATE TABLESPACE {name} LOCATION ''")
        connection.execute(f"ALTER DATABASE {name} SET temp_tablespaces = {name}")
        place = "concat_ws('/', current_setting('data_directory'), pg_tablespace_location(oid))"
        query = f"SELECT {place} FROM pg_tablespace WHERE spcname = '{name}'"
        folder = Path(connection.execute(query).fetchone()[0])
    folder.chmod(0)
    client.app.state.database.close()
    try:
        answer(client.get("/health/ready"), 503)
    finally:
        folder.chmod(0o700)
    answer(client.get("/health/ready"))


def test_a_sql_ascii_database_keeps_any_text(postgres, tmp_path):
    with app_client(tmp_path, database_url=postgres.new_database("SQL_ASCII")) as client:
        instance = upload(client, small_document() | {"name": "Łódź 東京"})
        assert finished(client, instance["id"], name="α 0.2")["name"] == "α 0.2"
        (found,) = answer(client.get(f"{API}/instances", params={"search": "łÓD"}))["items"]
        assert found["name"] == "Łódź 東京"


def test_a_latin1_database_is_refused_when_new_and_stays_open_when_in_use(postgres, tmp_path):
    url = postgres.new_database("LATIN1")
    with closing(Database(url)) as database:
        with pytest.raises(InputError, match=r"LATIN1.*ENCODING 'UTF8'"):
            migrating.migrate(database)
        with mock.patch.object(migrating, "_check_encoding"):
            migrating.migrate(database)
    with app_client(tmp_path, database_url=url, runners=0) as client:
        assert upload(client, small_document() | {"name": "Köln"})["name"] == "Köln"
        refusal = client.post(f"{API}/instances", json=small_document() | {"name": "Łódź"})
        assert "ENCODING 'UTF8'" in answer(refusal, 422)["detail"]
