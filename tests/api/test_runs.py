import pytest
from sqlalchemy import select

from hubarc.api.deps import load_run
from hubarc.choices import MODELS
from hubarc.store.tables import PartRow
from hubarc.studies.kinds import KINDS
from tests.support.documents import ENDLESS, hard_document, repriced, small_document, unpacked
from tests.support.enumeration import check_against_enumeration
from tests.support.services import API, answer, finished, read, submit, upload, wait_for

NETWORK = {"hubs": ["n0", "n1", "n2"], "arcs": [["n0", "n1"], ["n1", "n2"]]}
STUDIES = {
    "evaluate": NETWORK,
    "compare": None,
    "sweep": {"over": "alpha", "values": [0.2, 0.8]},
    "why-not": {"node": "n3"},
    "stress": {"networks": [{"name": "Today", **NETWORK}], "draws": 20},
    "outages": NETWORK,
    "roadmap": NETWORK,
    "calibrate": {},
    "trucks": {"hubs": ["n0"], "vehicles": [{"name": "Van", "capacity": 900, "trip_cost": 9}]},
}


@pytest.mark.parametrize("model", MODELS)
def test_each_model_is_solved_to_its_optimum(api, model):
    document = small_document(1)
    run = finished(api, upload(api, document)["id"], model=model, closed=["n2"], collection=2)
    check_against_enumeration(*unpacked(run, document))
    result, progress = run["result"], run["progress"]
    assert run["summary"]["objective"] == progress["objective"] == result["objective"]
    assert progress["history"][-1]["bound"] == result["bound"]
    assert answer(api.post(f"{API}/runs/{run['id']}/cancel")) == run


@pytest.mark.parametrize("method", ["search", "mip", "ga"])
def test_the_method_asked_for_is_the_one_used(api, method):
    document = small_document(2)
    run = finished(api, upload(api, document)["id"], method=method, generations=5)
    assert run["result"]["method"] == method
    check_against_enumeration(*unpacked(run, document), proven=method == "mip")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_study_runs_and_can_be_repeated(api, kind):
    instance_id = upload(api, small_document(3, size=4))["id"]
    counts = {"hubs": None, "arcs": None} if kind == "trucks" else {}
    run = finished(api, instance_id, kind=kind, study=STUDIES[kind], time_limit=2, **counts)
    assert isinstance(load_run(api.app.state.database, run["id"]).result, KINDS[kind].result)
    assert answer(api.post(f"{API}/runs/check", json=run["request"])) == run["request"]


def test_scenario_optima_are_reused_for_the_same_data_and_parameters(api):
    def parts():
        with api.app.state.database.reading() as session:
            return set(session.execute(select(PartRow.key, PartRow.touched)))

    document, before = small_document(4), parts()
    first = finished(api, upload(api, document)["id"], model="regret")
    stored = parts()
    assert len(stored - before) == 3

    # A stored optimum that is only read stays untouched, and shows in the result if marked.
    key = min(stored - before).key
    with api.app.state.database.writing() as session:
        part = session.get(PartRow, key)
        part.value = marked = part.value | {"bound": part.value["cost"] * (1 - 1e-9)}
    again = finished(api, upload(api, document)["id"], model="regret")
    assert marked["bound"] in [each["optimal_bound"] for each in again["result"]["scenarios"]]
    assert again["result"]["objective"] == pytest.approx(first["result"]["objective"])
    assert parts() == stored

    other = finished(api, again["instance_id"], model="regret", alpha=0.7)
    check_against_enumeration(*unpacked(other, document))
    assert len(parts() - stored) == 3


def test_progress_is_live_and_a_cancelled_run_keeps_its_network(api):
    document = hard_document()
    instance_id = upload(api, document)["id"]
    run_id = submit(api, instance_id, **ENDLESS)
    live = wait_for(api, run_id, lambda run: (run["progress"] or {}).get("gap"))
    assert (live["state"], live["result"]) == ("running", None)
    assert 0 < live["progress"]["gap"] <= 1
    behind = submit(api, instance_id)
    assert read(api, behind)["waiting"]["message"] == "Next in line."
    api.delete(f"{API}/runs/{behind}")

    answer(api.post(f"{API}/runs/{run_id}/cancel"))
    run = wait_for(api, run_id)
    assert (run["state"], run["result"]["stopped"]) == ("cancelled", "cancelled")
    assert run["result"]["objective"] == pytest.approx(repriced(run, document))
    assert run["result"]["objective"] <= live["progress"]["objective"] * (1 + 1e-9)


def test_a_run_that_meets_its_time_limit_is_done_with_its_best_network(api):
    run = finished(api, upload(api, hard_document())["id"], **ENDLESS, time_limit=0.3)
    assert (run["result"]["status"], run["result"]["stopped"]) == ("feasible", "time_limit")


def test_an_error_found_in_mid_run_fails_it_once_with_the_reason(api):
    document = small_document(5)
    document["scenarios"][0]["flows"] = [[0] * 6] * 6
    for node in document["nodes"]:
        node["setup_cost"] = 0
    run_id = submit(api, upload(api, document)["id"], model="regret", relative_regret=True)
    run = wait_for(api, run_id)
    assert (run["state"], run["attempts"], run["result"]) == ("failed", 1, None)
    assert "Scenario 'S1' may cost nothing" in run["error"]


def test_deleting_a_running_run_frees_the_runner(api):
    instance_id = upload(api, hard_document())["id"]
    wait_for(api, submit(api, instance_id, **ENDLESS, time_limit=3600), lambda run: run["progress"])
    assert api.delete(f"{API}/instances/{instance_id}").status_code == 204
    assert finished(api, upload(api, small_document())["id"])["result"]["status"] == "optimal"
