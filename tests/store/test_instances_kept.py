"""Low and high flows, scenarios' conditions and a set's recipe come back as they were stored."""

from contextlib import closing

from hubarc.problem import from_document, to_document
from hubarc.store import records
from hubarc.store.backup import back_up, restore
from hubarc.store.database import Database
from hubarc.store.instances import add_instance, add_version, load_instance, scenario_sets_of
from hubarc.store.tables import InstanceRow
from tests.support.uncertain import UNCERTAIN


def loaded(database, instance_id):
    [row] = scenario_sets_of(database, [instance_id])[instance_id]
    return to_document(load_instance(database, instance_id, row.id))


def test_they_survive_the_store_a_new_version_and_a_backup(database, tmp_path):
    instance = from_document(UNCERTAIN)
    first = add_instance(database, instance).id
    second = add_version(database, first, load_instance(database, first)).id
    assert loaded(database, first) == loaded(database, second) == to_document(instance)

    back_up(database, tmp_path / "backup")
    with closing(Database(f"sqlite:///{tmp_path}/restored")) as other:
        with (tmp_path / "backup").open("rb") as file:
            restore(other, file)
        # Another name keeps the cache from answering.
        records.rename(other, InstanceRow, second, "Restored")
        assert loaded(other, second) == to_document(instance) | {"name": "Restored"}
