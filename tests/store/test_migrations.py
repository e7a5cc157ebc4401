import pkgutil
import subprocess
import sys
from contextlib import closing
from importlib import import_module

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text

import hubarc.store
from hubarc.errors import InputError
from hubarc.store.database import Database
from hubarc.store.errors import StoreError
from hubarc.store.migrate import migrate
from hubarc.store.tables import Base

MIGRATE_ON_CUE = """
import sys
from hubarc.store.database import Database
from hubarc.store.migrate import migrate
print("ready", flush=True)
sys.stdin.read()
migrate(Database(sys.argv[1]))
"""


def differences(database):
    for module in pkgutil.iter_modules(hubarc.store.__path__):
        import_module(f"hubarc.store.{module.name}")
    with database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        return compare_metadata(context, Base.metadata)


def test_the_migrations_make_what_the_models_describe(database):
    assert differences(database) == []
    # Alembic does not compare primary keys.
    inspector = inspect(database.engine)
    for name, table in Base.metadata.tables.items():
        columns = inspector.get_pk_constraint(name)["constrained_columns"]
        assert columns == table.primary_key.columns.keys()


def test_the_comparison_notices_a_difference(database):
    with database.writing() as session:
        session.execute(text("DROP INDEX ix_parts_holder"))
    assert [change[0] for change in differences(database)] == ["add_index"]


def test_several_processes_migrate_at_the_same_moment(database_url):
    command = [sys.executable, "-c", MIGRATE_ON_CUE, database_url]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen(command, **pipes) for _ in range(3)]
    for process in processes:
        with process.stdout:
            assert process.stdout.readline().strip() == b"ready"
    for process in processes:
        process.stdin.close()
    assert [process.wait() for process in processes] == [0, 0, 0]
    with closing(Database(database_url)) as database:
        assert differences(database) == []


def test_a_migration_that_fails_changes_nothing(database_url):
    with closing(Database(database_url)) as database:
        with database.writing() as session:
            session.execute(text("CREATE TABLE workers (theirs INTEGER)"))
        with pytest.raises(StoreError, match="workers"):
            migrate(database)
        assert inspect(database.engine).get_table_names() == ["workers"]


def test_a_database_from_a_newer_release_is_refused(database):
    with database.writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StoreError, match="newer hubarc"):
        migrate(database)


def test_an_absent_postgres_is_named_without_its_password(tmp_path):
    with pytest.raises(StoreError, match="HUBARC_DATABASE_URL") as refusal:
        migrate(Database(f"postgres://planner:hunter2@/hubs?host={tmp_path}"))
    assert "hunter2" not in str(refusal.value)


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "notes").write_text("Not a database. " * 100)
    with pytest.raises(StoreError, match=r"notes.*not a database"):
        migrate(Database(f"sqlite:///{tmp_path}/notes"))


@pytest.mark.parametrize("url", ["nonsense", "mysql:///hubs", "sqlite://", "sqlite:///:memory:"])
def test_an_unusable_url_is_refused_with_the_cure(url):
    with pytest.raises(InputError, match="Give postgresql://"):
        Database(url)
