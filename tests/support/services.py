"""The service for tests and benchmarks: in this process, or as real processes.

tests/conftest.py makes the fixtures here available to every test.
"""

import os
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from unittest import mock

import httpx
import pytest
from fastapi.testclient import TestClient

from hubarc.api.app import create_app
from hubarc.settings import Settings
from hubarc.store.database import Database
from hubarc.store.migrate import migrate
from tests.support.processes import Command, Postgres, Redis, environment, eventually, free_port

API = "/api/v1"
FINISHED = ("done", "failed", "cancelled")


def isolated_settings(**given):
    """Return settings that owe nothing to the developer's own HUBARC_* variables."""
    with mock.patch.dict(os.environ, environment({}), clear=True):
        return Settings(**given)


@contextmanager
def app_client(data_dir, **settings):
    """Yield a TestClient on a started app. With `runners=0` runs stay queued, and it is quick."""
    app = create_app(isolated_settings(data_dir=data_dir, **settings))
    with TestClient(app, base_url="http://127.0.0.1") as client:
        yield client


class Deployment:
    """`hubarc serve` and `hubarc worker` processes on one database. `client` talks to the server.

    Settings are in lower case without HUBARC_. `database_url` and `broker_url` make it shared.
    """

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.settings = {"data_dir": self.folder / "data", **settings}
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        self.commands = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        for command in self.commands:
            command.kill()

    def start(self, *arguments, **settings):
        """Start any hubarc command, without waiting for it."""
        log = self.folder / f"{len(self.commands)}-{arguments[0]}.log"
        self.commands.append(Command(arguments, self.settings | settings, log))
        return self.commands[-1]

    def serve(self, **settings):
        """Start the server, always on the same port, and wait until it answers."""
        server = self.start("serve", "--port", str(self.port), **settings)
        server.wait_until(self._answers, "the server answered")
        return server

    def worker(self, **settings):
        """Start a Celery worker, and wait until it takes runs."""
        worker = self.start("worker", **settings)
        worker.wait_until(lambda: "The worker is ready" in worker.log, "the worker was ready")
        return worker

    def _answers(self):
        with suppress(httpx.TransportError):
            return self.client.get("/health").is_success


def answer(response, status=200):
    """Return a response's JSON, having checked its status."""
    assert response.status_code == status, response.text
    return response.json()


def upload(client, document):
    """Store an instance document, and return the API's description of it."""
    return answer(client.post(f"{API}/instances", json=document), 201)


def submit(client, instance_id, **fields):
    """Queue a run, by default of 3 hubs and 2 arcs, and return its id."""
    request = {"instance_id": instance_id, "hubs": 3, "arcs": 2, "alpha": 0.2, **fields}
    return answer(client.post(f"{API}/runs", json=request), 202)["id"]


def read(client, run_id):
    return answer(client.get(f"{API}/runs/{run_id}"))


def wait_for(client, run_id, condition=lambda run: run["state"] in FINISHED):
    """Return the run once it meets the condition, which by default is that it has finished."""

    def probe():
        run = read(client, run_id)
        if condition(run):
            return run
        assert run["state"] not in FINISHED, f"The run ended too soon: {run}"
        return None

    return eventually(probe, f"run {run_id}")


def finished(client, instance_id, **fields):
    """Submit a run, and return it when it is done."""
    run = wait_for(client, submit(client, instance_id, **fields))
    assert run["state"] == "done", run["error"]
    return run


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """A TestClient whose app solves runs. Tests share it, so none may count on it being empty."""
    with app_client(tmp_path_factory.mktemp("api")) as client:
        yield client


@pytest.fixture
def idle_api(tmp_path):
    """A TestClient on an empty store, with nobody to solve runs."""
    with app_client(tmp_path, runners=0) as client:
        yield client


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def redis_server():
    with closing(Redis()) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, tmp_path):
    """The URL of an empty database of each kind."""
    if request.param == "postgres":
        return request.getfixturevalue("postgres").new_database()
    return f"sqlite:///{tmp_path}/test.sqlite3"


@pytest.fixture
def database(database_url):
    """A migrated database of each kind."""
    with closing(Database(database_url)) as opened:
        migrate(opened)
        yield opened
