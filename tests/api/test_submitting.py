import pytest

from hubarc.errors import InputError
from hubarc.jobs.request import RunRequest
from hubarc.problem import Parameters
from hubarc.problem.parameters import SETTINGS
from hubarc.settings import load_settings
from hubarc.solvers.options import MethodOptions
from tests.support.documents import small_document
from tests.support.services import API, answer, app_client, read, submit, upload

RUNS = f"{API}/runs"


def request_for(client, document=None):
    instance_id = upload(client, document or small_document())["id"]
    return {"instance_id": instance_id, "hubs": 3, "arcs": 2, "alpha": 0.2}


def test_a_request_has_every_parameter_and_option_with_its_default():
    defaults = RunRequest(instance_id="a", alpha=0)
    assert defaults.parameters() == Parameters(alpha=0)
    assert defaults.options() == MethodOptions()
    required = {name for name, each in SETTINGS.items() if each.is_required}
    assert defaults.model_fields_set == {"instance_id", *required}


def test_a_bad_run_is_refused_before_it_is_queued(idle_api):
    document = small_document()
    for node in document["nodes"][3:]:
        node["candidate"] = False
    good, plain = (
        request_for(idle_api, document),
        request_for(idle_api, small_document(scenarios=0)),
    )
    foreign = upload(idle_api, small_document())["scenario_sets"][0]["id"]
    for change, status, words in [
        ({"arcs": 4}, 422, "4 arcs do not fit between 3 hubs, which carry at most 3"),
        ({"hubs": 5, "arcs": 6}, 422, "at least 4 hubs, but only 3 nodes are candidates"),
        ({"hubs": 0}, 422, "The number of hubs is 0"),
        ({"hubs": True}, 422, "'hubs': Give a number"),
        ({"hubs": 2.5}, 422, "'hubs'"),
        ({"alpha": -0.5}, 422, "negative (-0.5)"),
        ({"alpha": "inf"}, 422, "infinite"),
        ({"model": "robust"}, 422, "'regret'"),
        ({"timelimit": 5}, 422, "There is no field 'timelimit'"),
        ({"time_limit": 0}, 422, "more than 0"),
        ({"time_limit": 1e9}, 422, "at most 14400"),
        ({"seed": 2**40}, 422, "The seed"),
        ({"population": 1}, 422, "The population"),
        ({"open": ["n1"], "closed": ["n1"]}, 422, "forced open, but is also forced closed"),
        ({"open": ["nowhere"]}, 422, "No node has the id 'nowhere'"),
        ({"study": {"over": "hubs"}}, 422, "takes no 'study'"),
        ({"kind": "sweep", "study": {"over": "colour", "values": [1]}}, 422, "over"),
        ({**plain, "model": "regret"}, 422, "needs scenarios"),
        ({"scenario_set_id": foreign}, 422, "belongs to another instance"),
        ({"scenario_set_id": "abc"}, 404, "no scenario set"),
        ({"instance_id": "abc"}, 404, "no instance"),
    ]:
        for path in (RUNS, f"{RUNS}/check"):
            assert words in answer(idle_api.post(path, json=good | change), status)["detail"]
    missing = answer(idle_api.post(RUNS, json={"hubs": 3}), 422)
    assert [fault["field"] for fault in missing["errors"]] == ["instance_id"]
    unpriced = idle_api.post(RUNS, json={"instance_id": good["instance_id"], "hubs": 3})
    assert "alpha is missing" in answer(unpriced, 422)["detail"]
    assert "JSON" in answer(idle_api.post(RUNS, data=good), 422)["detail"]
    assert answer(idle_api.get(RUNS))["total"] == 0


def test_defaults_are_filled_in_and_the_request_can_be_repeated(idle_api):
    request = request_for(idle_api)
    path = f"{API}/instances/{request['instance_id']}"
    idle_api.post(f"{path}/scenario-sets", json={"generate": {}})
    first_set = answer(idle_api.get(path))["scenario_sets"][0]["id"]
    response = idle_api.post(RUNS, json=request)
    run = answer(response, 202)
    assert response.headers["location"] == f"{RUNS}/{run['id']}"
    assert (run["state"], run["progress"], run["result"], run["error"]) == ("queued", *[None] * 3)
    assert (run["request"]["scenario_set_id"], run["request"]["time_limit"]) == (first_set, 600)
    assert answer(idle_api.post(f"{RUNS}/check", json=request)) == run["request"]
    assert answer(idle_api.post(RUNS, json=run["request"]), 202)["request"] == run["request"]
    for model, expected in [("deterministic", None), ("regret", first_set)]:
        declined = request | {"model": model, "scenario_set_id": None}
        assert answer(idle_api.post(RUNS, json=declined), 202)["scenario_set_id"] == expected


def test_a_full_queue_refuses_new_runs_but_answers_repeated_ones(tmp_path):
    with app_client(tmp_path, runners=0, max_queued_runs=2) as client:
        request, key = request_for(client), {"Idempotency-Key": "first"}
        first = answer(client.post(RUNS, json=request, headers=key), 202)["id"]
        second = answer(client.post(RUNS, json=request, headers={"Idempotency-Key": "2"}), 202)
        full = client.post(RUNS, json=request)
        assert "the limit is 2" in answer(full, 429)["detail"]
        assert int(full.headers["retry-after"]) > 0
        assert answer(client.post(RUNS, json=request, headers=key), 202)["id"] == first
        other = answer(client.post(RUNS, json=request | {"hubs": 4}, headers=key), 422)
        assert "different request" in other["detail"]
        assert answer(client.get(RUNS))["total"] == 2

        cancelled = answer(client.post(f"{RUNS}/{second['id']}/cancel"))
        assert (cancelled["state"], cancelled["result"]) == ("cancelled", None)
        answer(client.post(RUNS, json=request), 202)


def test_a_queued_run_says_that_no_worker_is_alive(idle_api):
    instance_id = upload(idle_api, small_document())["id"]
    submit(idle_api, instance_id)
    waiting = read(idle_api, submit(idle_api, instance_id))["waiting"]
    assert (waiting["runs_ahead"], waiting["workers_alive"]) == (1, 0)
    assert "No worker is alive" in waiting["message"]
    assert answer(idle_api.get(f"{API}/workers")) == []
    for prefix in ("", API):
        assert answer(idle_api.get(f"{prefix}/health")) == {"status": "ok"}
        assert answer(idle_api.get(f"{prefix}/health/ready"))["workers_alive"] == 0


def test_a_lower_cap_lowers_the_default_time_limit(tmp_path):
    with app_client(tmp_path, runners=0, max_time_limit=30) as client:
        assert answer(client.get(f"{API}/limits"))["default_time_limit"] == 30
        assert (
            answer(client.post(RUNS, json=request_for(client)), 202)["request"]["time_limit"] == 30
        )


@pytest.mark.parametrize(
    ("name", "value"), [("HUBARC_THREADS", "many"), ("HUBARC_BROKER_URL", "amqp://")]
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name):
        load_settings()
