"""Vehicles in stored instances and in requests."""

import io
import re
from contextlib import closing

from hubarc.problem import from_document
from hubarc.store import backup
from hubarc.store.database import Database
from hubarc.store.instances import load_instance
from tests.support.hauliers import DEPOTS, TRAILER, VAN
from tests.support.services import API, answer, upload


def checked(client, status=200, **request):
    return answer(client.post(f"{API}/runs/check", json=request), status)


def test_an_instance_keeps_its_vehicles_and_so_does_a_backup(idle_api, tmp_path):
    stored = upload(idle_api, DEPOTS)
    assert stored["vehicles"] == [TRAILER | {"speed": None}]
    assert answer(idle_api.get(f"{API}/instances/{stored['id']}/document"))["vehicles"] == [TRAILER]
    backup.back_up(idle_api.app.state.database, tmp_path / "backup")
    with closing(Database(f"sqlite:///{tmp_path}/restored")) as restored:
        backup.restore(restored, io.BytesIO((tmp_path / "backup").read_bytes()))
        restored_row = load_instance(restored, stored["id"], stored["scenario_sets"][0]["id"])
    assert restored_row.vehicles == from_document(DEPOTS).vehicles


def test_a_request_gets_the_factors_that_it_leaves_out(idle_api):
    asked = {"instance_id": upload(idle_api, DEPOTS)["id"], "hubs": 2}
    filled = checked(idle_api, **asked, periods=5, direct=None)
    assert (filled["arc_cost"], filled["direct"], filled["vehicles"][0]["name"]) == (
        100,
        None,
        "Trailer",
    )
    assert checked(idle_api, **filled) == filled
    plain = checked(idle_api, **asked, alpha=0.5)
    assert (plain["unit_cost"], plain["arc_cost"], plain["vehicles"]) == (1, 0, [])


def test_a_load_plans_vehicles_may_stand_in_its_study_or_beside_it(idle_api):
    asked = {"instance_id": upload(idle_api, DEPOTS)["id"], "kind": "trucks"}
    inside = checked(idle_api, **asked, study={"hubs": ["B"], "vehicles": [VAN], "periods": 5})
    assert inside == checked(idle_api, **asked, study={"hubs": ["B"]}, vehicles=[VAN], periods=5)
    assert (
        "periods once" in checked(idle_api, 422, **asked, study={"periods": 2}, periods=5)["detail"]
    )
    assert "alpha is not used" in checked(idle_api, **asked, alpha=0.5)["notes"][0]
    empty = [VAN | {"capacity": 0}]
    assert "can carry nothing" in checked(idle_api, 422, **asked, vehicles=empty)["detail"]


def test_a_bad_vehicle_in_a_study_is_refused_in_plain_words(idle_api):
    asked = {"instance_id": upload(idle_api, DEPOTS)["id"], "kind": "trucks"}
    refusal = checked(idle_api, 422, **asked, study={"vehicles": [VAN | {"capacity": 0}]})
    assert refusal["detail"].startswith("The capacity of vehicle 'Van' is 0")


def test_forms_open_on_the_last_vehicles_and_leave_their_factors_blank(idle_api):
    def value(page, name):
        return re.search(rf'name="{name}" value="(.*?)"', idle_api.get(home + page).text)[1]

    home = f"/instances/{(instance_id := upload(idle_api, DEPOTS)['id'])}"
    assert (value("", "alpha"), value("", "unit_cost")) == ("", "")
    run = {"instance_id": instance_id, "vehicles": [VAN], "periods": 7}
    solve = answer(idle_api.post(f"{API}/runs", json=run | {"hubs": 2, "alpha": 0.4}), 202)["id"]
    assert (value("", "alpha"), value("", "unit_cost"), value("/trucks", "periods")) == (
        "0.4",
        "",
        "7",
    )
    answer(idle_api.post(f"{API}/runs", json=run | {"hubs": 2, "allocation": "single"}), 202)
    assert [value(page, "alpha") for page in ("", "/sweep")] == ["", ""]
    plan = answer(idle_api.post(f"{API}/runs", json=run | {"kind": "trucks"}), 202)["id"]
    for page in ("", "/today", "/sweep", f"?from={plan}", f"/trucks?from={solve}"):
        assert "Van" in value(page, "vehicles")
    tied = {"hubs": ["B"], "allocation": dict.fromkeys("ABCD", "B")}
    given = answer(idle_api.post(f"{API}/runs", json=run | {"kind": "trucks", "study": tied}), 202)
    assert 'value="single" selected' in idle_api.get(f"{home}/trucks?from={given['id']}").text
    assert float(value("/calibrate", "alpha")) > 0
    assert value("/calibrate", "arc_cost") == ""
    assert int(value("/calibrate", "hubs")) > 1
