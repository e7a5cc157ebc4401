from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import update

from hubarc.problem import from_document
from hubarc.store import queue, records, runs
from hubarc.store.errors import QueueFullError
from hubarc.store.instances import add_instance
from hubarc.store.ledger import StoredLedger, drop_claims
from hubarc.store.queue import Checkpoint, Ending
from hubarc.store.tables import InstanceRow, PartRow, RunRow
from tests.support.documents import small_document
from tests.support.processes import eventually


@pytest.fixture
def instance_id(database):
    return add_instance(database, from_document(small_document())).id


def add(database, instance_id, cap=100, **columns):
    row = RunRow(name="Run", instance_id=instance_id, kind="solve", request={}, **columns)
    return runs.add_run(database, row, cap).id


def at_once(action, times=8):
    with ThreadPoolExecutor(times) as pool:
        return list(pool.map(action, range(times)))


def age(database, table, seconds):
    with database.writing() as session:
        session.execute(update(table).values(touched=table.touched - seconds))


def test_of_many_claims_one_wins(database, instance_id):
    run_id = add(database, instance_id)
    (winner,) = filter(None, at_once(lambda _: queue.claim(database, run_id)))
    assert (winner.state, winner.attempts) == ("running", 1)


def test_a_replaced_holder_changes_nothing(database, instance_id):
    run_id = add(database, instance_id)
    first = queue.claim(database, run_id)
    assert queue.end(database, first, Ending("queued"))
    second = queue.claim(database, run_id)
    assert queue.heartbeat(database, first, Checkpoint({"by": "first"}, None)) is True
    assert not queue.end(database, first, Ending("done", {"by": "first"}))
    assert queue.end(database, second, Ending("done", {"by": "second"}))
    assert not queue.end(database, second, Ending("done", {"by": "second, again"}))
    stored = runs.read_run(database, run_id)
    assert (stored.result, stored.progress, stored.row.attempts) == ({"by": "second"}, None, 2)


def test_only_silence_makes_a_run_abandoned(database, instance_id):
    run = queue.claim(database, add(database, instance_id))
    age(database, RunRow, 2_000)
    assert [each.id for each in queue.abandoned(database, 1_000, 1)] == [run.id]
    assert queue.heartbeat(database, run, None) is False
    assert queue.abandoned(database, 1_000, 1) == []


def test_runs_wait_in_the_order_of_their_submission(database, instance_id):
    first, second = add(database, instance_id), add(database, instance_id)
    queue.end(database, queue.claim(database, first), Ending("queued"))
    assert queue.waiting(database) == first
    assert queue.waiting(database, for_seconds=1_000) is None
    runs.request_cancel(database, first)
    assert queue.claim(database, first) is None
    assert queue.waiting(database) == second


def test_one_key_sent_by_many_at_once_makes_one_run(database, instance_id):
    ids = at_once(lambda _: add(database, instance_id, idempotency_key="k", fingerprint="f"))
    assert len(set(ids)) == runs.state_counts(database)["queued"] == 1


def test_the_cap_holds_when_many_submit_at_once(database, instance_id):
    def try_to_add(_):
        with suppress(QueueFullError):
            return add(database, instance_id, cap=3)

    assert sum(map(bool, at_once(try_to_add))) == runs.state_counts(database)["queued"] == 3


def test_a_part_is_claimed_once_and_then_kept(database, instance_id):
    ledgers = [StoredLedger(database, instance_id, f"{number}", 1_000) for number in range(8)]
    claims = at_once(lambda number: ledgers[number].claim("part"))
    assert sum(claims) == 1
    assert ledgers[0].get("part") is None
    ledgers[claims.index(True)].release("part", {"cost": 0.1})
    ledgers[0].release("part", {"cost": 7})
    ledgers[0].release("part", None)
    age(database, PartRow, 2_000)
    assert not ledgers[1].claim("part")
    assert ledgers[1].get("part") == {"cost": 0.1}


def test_a_claim_ends_by_release_by_death_or_by_silence(database, instance_id):
    one, other = (StoredLedger(database, instance_id, holder, 1_000) for holder in "ab")
    assert one.claim("part")
    one.release("part", None)
    assert other.claim("part")
    drop_claims(database, "b")
    assert one.claim("part")
    assert not other.claim("part")
    age(database, PartRow, 2_000)
    assert other.claim("part")
    one.release("part", None)
    assert not one.claim("part")


def test_a_slow_holder_is_not_awaited_for_ever(database, instance_id):
    slow = StoredLedger(database, instance_id, "a", 1_000)
    hurried = StoredLedger(database, instance_id, "b", 1_000, patience=0.05)
    assert slow.claim("part")
    assert not hurried.claim("part")
    eventually(lambda: hurried.claim("part"), "its patience to end", 60)
    hurried.release("part", None)
    assert not hurried.claim("part")


def test_a_living_holder_renews_its_claims(database, instance_id):
    def touched():
        with database.reading() as session:
            return session.get(PartRow, "part").touched

    with StoredLedger(database, instance_id, "a", 0.1) as ledger:
        ledger.claim("part")
        claimed_at = touched()
        eventually(lambda: touched() > claimed_at, "a renewal", 60)


def test_a_solve_goes_on_when_its_instance_is_deleted(database, instance_id):
    ledger = StoredLedger(database, instance_id, "a", 1_000)
    records.remove(database, InstanceRow, instance_id)
    assert ledger.claim("part")
    ledger.release("part", {"cost": 1})
    assert ledger.get("part") is None
