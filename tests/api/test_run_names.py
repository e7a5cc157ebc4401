"""Runs of one instance get names that tell them apart."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.services import API, answer, app_client, upload
from tests.support.towns import TOWNS

PAGE = {"Hubarc-Page": "1"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with app_client(tmp_path_factory.mktemp("names"), runners=0) as started:
        yield started


def name_of(client, instance_id, headers=None, **fields):
    asked = {"instance_id": instance_id, "hubs": 2, "alpha": 0.5, **fields}
    return answer(client.post(f"{API}/runs", json=asked, headers=headers), 202)["name"]


def test_runs_that_are_asked_alike_at_once_are_numbered_within_their_instance(client):
    towns, other = (upload(client, TOWNS)["id"] for _ in range(2))
    with ThreadPoolExecutor(3) as pool:
        names = sorted(pool.map(lambda _: name_of(client, towns), range(3)))
    first = name_of(client, other)
    assert names == [first, f"{first} (2)", f"{first} (3)"]


def test_a_program_keeps_its_name_and_a_page_gets_a_number(client):
    towns, long = upload(client, TOWNS)["id"], "x" * 200
    assert [name_of(client, towns, name="Mine") for _ in range(2)] == ["Mine", "Mine"]
    asked = ["Mine", "Mine (2)", "Plan (2030)", "Plan (2030)", long, long]
    assert [name_of(client, towns, PAGE, name=name) for name in asked] == [
        *("Mine (2)", "Mine (3)", "Plan (2030)", "Plan (2030) (2)", long, long[:196] + " (2)")
    ]
