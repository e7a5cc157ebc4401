"""Messages between a real server and real Celery workers, on Redis and Postgres."""

from contextlib import closing

import psutil
import pytest
from sqlalchemy import func, select

from hubarc.jobs.broker import Broker
from hubarc.jobs.request import RunRequest
from hubarc.jobs.submission import checked
from hubarc.store import queue, runs
from hubarc.store.ledger import StoredLedger
from hubarc.store.tables import PartRow, RunRow, new_id
from tests.support.documents import small_document, unpacked
from tests.support.enumeration import check_against_enumeration
from tests.support.processes import eventually
from tests.support.services import API, answer, finished, isolated_settings, read, upload, wait_for
from tests.support.site import Site, cancelled, has_resumed, under_way


@pytest.fixture(scope="module")
def celery_only(tmp_path_factory):
    """No run is ever taken from the database here, so each must come by its message."""
    settings = {"pickup_seconds": 1e6, "visibility_timeout": 1, "lease_seconds": 4, "threads": 1}
    with closing(Site(tmp_path_factory.mktemp("celery"), "celery", **settings)) as site:
        yield site


@pytest.fixture
def site(celery_only):
    return celery_only.mended()


@pytest.fixture
def settings(site):
    return isolated_settings(**site.deployment.settings)


def test_a_regret_run_goes_through_the_api_redis_a_worker_and_postgres(site):
    document = small_document()
    run = finished(site.client, upload(site.client, document)["id"], model="regret")
    check_against_enumeration(*unpacked(run, document))
    assert f"run={run['id']} The run is done" in site.worker.log
    assert site.server.solvers() == []
    assert answer(site.client.get(f"{API}/health/ready"))["mode"] == "celery"


def test_a_message_delivered_again_changes_nothing(site, settings):
    instance_id = upload(site.client, small_document())["id"]
    run = finished(site.client, instance_id)
    with closing(Broker(settings)) as broker:
        for run_id in (run["id"], run["id"], "abc", "\0"):
            broker.announce(run_id)
    # Messages are taken in order, so those have been handled when this run is done.
    finished(site.client, instance_id)
    assert read(site.client, run["id"]) == run
    assert site.worker.log.count(f"run={run['id']} Attempt") == 1


def test_messages_flow_again_after_redis_restarts(site):
    instance_id = upload(site.client, small_document())["id"]
    finished(site.client, instance_id)
    site.redis.stop()
    site.redis.start()
    assert finished(site.client, instance_id)["attempts"] == 1


def test_a_long_run_stays_with_its_worker_until_that_one_falls_silent(site):
    before = under_way(site.client)
    (tag,) = site.redis.client.hkeys("unacked")
    wait_for(site.client, before["id"], lambda run: run["progress"]["seconds"] > 1)
    # A worker that starts puts back the messages that have passed the visibility timeout.
    second = site.deployment.worker()
    eventually(lambda: not site.redis.client.hexists("unacked", tag), "the second delivery")
    finished(site.client, upload(site.client, small_document())["id"])
    before = read(site.client, before["id"])
    assert (before["state"], before["attempts"]) == ("running", 1)

    first = psutil.Process(site.worker.process.pid)
    first.suspend()
    try:
        assert wait_for(site.client, before["id"], has_resumed(before))["attempts"] == 2
        run = cancelled(site.client, before["id"])
    finally:
        first.resume()
    replaced = f"run={run['id']} The run was deleted, or has passed to another worker"
    site.worker.wait_until(lambda: replaced in site.worker.log, "it noticed its replacement")
    assert read(site.client, run["id"]) == run
    assert f"run={run['id']} The run is cancelled" in second.log


@pytest.mark.parametrize(
    ("seed", "fields", "part_count"),
    [
        (1, {"model": "regret"}, 3),
        (2, {"kind": "sweep", "study": {"over": "arcs", "values": [0, 1], "regrets": False}}, 2),
    ],
)
def test_an_idle_worker_solves_the_parts_of_anothers_run(site, settings, seed, fields, part_count):
    instance_id = upload(site.client, small_document(seed))["id"]
    request = RunRequest(instance_id=instance_id, hubs=3, arcs=2, alpha=0.2, **fields)
    with closing(settings.open_database()) as database:
        # This test plays a worker that holds the run and never gets round to solving it.
        # Its holder is new, as every claim's is: a worker assists each holder only once.
        values = checked(database, settings, request).model_dump(mode="json")
        owners = {key: values[key] for key in ("instance_id", "scenario_set_id", "kind")}
        run = RunRow(name="Held", state="running", holder=new_id(), request=values, **owners)
        runs.add_run(database, run, max_queued=10)

        def solved_parts():
            queue.heartbeat(database, run, None)
            with database.reading() as session:
                query = select(func.count(PartRow.value)).where(PartRow.instance_id == instance_id)
                return session.scalar(query)

        eventually(lambda: solved_parts() == part_count, "the parts")
        assert f"run={run.id} Assisting" in site.worker.log
        assert wait_for(site.client, run.id)["state"] == "done"
        assert solved_parts() == part_count


def test_a_run_takes_over_the_part_of_an_assistant_that_died(site, settings):
    document = small_document(3)
    instance_id = upload(site.client, document)["id"]
    finished(site.client, instance_id, model="regret")
    with closing(settings.open_database()) as database:
        with database.writing() as session:
            part = session.scalar(select(PartRow).where(PartRow.instance_id == instance_id))
            session.delete(part)
        dead = StoredLedger(database, instance_id, "dead", settings.lease_seconds)
        assert dead.claim(part.key)
        run = finished(site.client, instance_id, model="regret", time_limit=3_600)
        assert dead.get(part.key)["proven"]
    check_against_enumeration(*unpacked(run, document))


def test_a_worker_without_a_broker_says_what_to_set(site):
    worker = site.deployment.start("worker", broker_url="")
    assert worker.process.wait() == 2
    assert "HUBARC_BROKER_URL" in worker.log
