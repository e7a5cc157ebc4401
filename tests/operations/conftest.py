import pytest


@pytest.fixture
def new_store(request, tmp_path_factory):
    """Make the settings of a new, empty store of either kind."""

    def make(kind):
        settings = {"data_dir": tmp_path_factory.mktemp("store")}
        if kind == "postgres":
            settings["database_url"] = request.getfixturevalue("postgres").new_database()
        return settings

    return make
