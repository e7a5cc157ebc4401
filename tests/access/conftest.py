import pytest

from hubarc.store import tokens
from tests.support.services import idle_api  # noqa: F401


@pytest.fixture
def database(idle_api):  # noqa: F811
    return idle_api.app.state.database


@pytest.fixture
def token(database):
    return tokens.create(database, "anna")
