"""A database kept from the first schema must open in every later release."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import MetaData, select, text

from hubarc.api.deps import load_run
from hubarc.reports.case.making import case_of
from hubarc.store.backup import restore
from hubarc.store.database import Database
from hubarc.store.instances import load_instance
from hubarc.store.migrate import migrate
from hubarc.store.today import choose_today, todays_run
from tests.support.definition import price
from tests.support.documents import unpacked
from tests.support.enumeration import check_against_enumeration
from tests.support.services import API, answer, app_client, wait_for

KEPT = Path(__file__).with_name("first_schema.sql")


def lay_down(database_url, spare_file):
    """SQLite takes the dump as it is. Postgres takes its rows, into migration 0001's tables."""
    with closing(Database(database_url)) as target:
        with closing(
            sqlite3.connect(target.url.database if target.is_sqlite else spare_file)
        ) as raw:
            raw.executescript(KEPT.read_text(encoding="utf-8"))
        if target.is_sqlite:
            return
        migrate(target, "0001")
        with closing(Database(f"sqlite:///{spare_file}")) as source:
            tables = MetaData()
            tables.reflect(source.engine, only=lambda name, _: name != "alembic_version")
            with source.reading() as reader, target.writing() as writer:
                for table in tables.sorted_tables:
                    for row in reader.execute(select(table)).mappings():
                        writer.execute(table.insert().values(**row))


def test_its_data_and_results_are_read_and_its_queued_run_finishes(database_url, tmp_path):
    lay_down(database_url, tmp_path / "spare.sqlite3")
    with app_client(tmp_path, database_url=database_url) as client:
        ids = {run["name"]: run["id"] for run in answer(client.get(f"{API}/runs"))["items"]}
        (instance,) = answer(client.get(f"{API}/instances"))["items"]
        document = answer(client.get(f"{API}/instances/{instance['id']}/document"))
        for name, attempts in [("Finished", 1), ("Interrupted", 2)]:
            run = wait_for(client, ids[name])
            assert (run["state"], run["attempts"]) == ("done", attempts)
            check_against_enumeration(*unpacked(run, document))
        sweep = load_run(client.app.state.database, ids["Sweep"]).result
        assert [len(point.result.arcs) for point in sweep.points] == [1, 2]
        assert (instance["span_days"], instance["warnings"]) == (None, [])
        assert instance["flow_range"] is None
        assert not {"flows_low", "flows_high", "scenario_recipe"} & document.keys()
        assert {key for each in document["scenarios"] for key in each} == {
            "name",
            "probability",
            "flows",
        }
        assert answer(client.post(f"{API}/instances", json=document | {"span_days": 7}), 201)


def test_its_backup_restores_into_todays_schema(database_url, tmp_path):
    with closing(sqlite3.connect(tmp_path / "backup")) as raw:
        raw.executescript(KEPT.read_text(encoding="utf-8"))
        ((instance_id, count),) = raw.execute("SELECT id, node_count FROM instances")
    with closing(Database(f"sqlite:///{tmp_path}/backup")) as released:
        migrate(released, "0002")
    with closing(Database(database_url)) as database, (tmp_path / "backup").open("rb") as file:
        restore(database, file)
        instance = load_instance(database, instance_id)
    assert (len(instance), instance.hours, instance.warnings) == (count, None, ())


def test_its_runs_set_aside_the_capacities_that_they_did_not_plan_for(database_url, tmp_path):
    lay_down(database_url, tmp_path / "spare.sqlite3")
    with closing(Database(database_url)) as database:
        migrate(database, "0003")
        with database.writing() as session:
            nodes = json.loads(session.scalar(text("SELECT nodes FROM instances")))
            tiny = json.dumps([node | {"capacity": 0.001} for node in nodes])
            session.execute(text("UPDATE instances SET nodes = :nodes"), {"nodes": tiny})
        migrate(database)
        with database.reading() as session:
            ids = dict(session.execute(text("SELECT name, id FROM runs")).all())
        assert {load_run(database, at).parameters.capacity_counts for at in ids.values()} == {
            "none"
        }
        answer = load_run(database, ids["Finished"]).record.answer()
        breakdown, service = answer.measures
        assert service.overflow == 0
        assert sum(vars(breakdown).values()) == pytest.approx(answer.result.cost)


def test_its_results_keep_their_saving_against_the_newest_given_network(database_url, tmp_path):
    lay_down(database_url, tmp_path / "spare.sqlite3")
    with closing(Database(database_url)) as database:
        migrate(database, "0006")
        tables = MetaData()
        tables.reflect(database.engine)
        runs, results = tables.tables["runs"], tables.tables["run_results"]
        with database.writing() as session:
            row = session.execute(select(runs).where(runs.c.name == "Finished")).mappings().one()
            found = session.scalar(select(results.c.result).where(results.c.run_id == row["id"]))
            for run_id, hub in (("a1", "n2"), ("a2", "n1")):
                own = {"id": run_id, "name": f"At {hub}", "kind": "evaluate"}
                session.execute(runs.insert().values(**{**row, **own}))
                given = json.dumps(json.loads(found) | {"hubs": [hub], "arcs": []})
                session.execute(results.insert().values(run_id=run_id, result=given))
        migrate(database)
        run = load_run(database, row["id"])
        case, scenarios = case_of(run.record), run.instance.scenarios
        costs = price(run.instance, run.parameters, ["n1"], [], scenarios.flows)
        assert (case.today.name, todays_run(database, row["instance_id"]).id) == ("At n1", "a2")
        assert case.saving == pytest.approx(scenarios.shares @ costs - run.result.cost)

        choose_today(database, row["instance_id"], None)
        choose_today(database, row["instance_id"], "a1")
        assert load_run(database, row["id"]).baseline.name == "At n1"
        assert load_run(database, "a2").baseline.name == "At n2"
