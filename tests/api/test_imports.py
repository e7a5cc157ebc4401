import json

import numpy as np

from hubarc.api.routes import imports
from tests.support.planner_files import FLOWS, MATRIX, PLACES
from tests.support.services import API, answer

FILES = {"flows.csv": FLOWS, "places.csv": PLACES}


def post(client, path, files, options=None, **fields):
    parts = [("files", (name, data)) for name, data in files.items()]
    return client.post(
        API + path, files=parts, data={"options": json.dumps(options or {}), **fields}
    )


def test_a_preview_says_what_was_understood_and_stores_nothing(idle_api):
    report = answer(post(idle_api, "/imports/preview", FILES), 200)
    assert (report["error"], report["node_count"], report["total_flow"]) == (None, 3, 15)
    assert [table["role"] for table in report["tables"]] == ["flows", "locations"]
    assert report["tables"][0]["columns"]["volume"] == ["volume"]
    assert [report["points"][0][key] for key in ("name", "x", "flow")] == ["Aarau", 8.04, 14]
    assert answer(idle_api.get(f"{API}/instances"), 200)["total"] == 0


def test_a_question_comes_with_its_option_and_the_answer_is_saved(idle_api):
    files = FILES | {"flows.csv": "from;to;kg\nA;B;1.250"}
    report = answer(post(idle_api, "/imports/preview", files), 200)
    remedy = {"option": "decimal", "table": "flows.csv", "choices": ["point", "comma"]}
    assert report["error"]["remedy"] == remedy
    assert report["tables"][0]["headings"] == ["from", "to", "kg"]
    assert "'decimal'" in answer(post(idle_api, "/imports", files), 422)["detail"]
    options = {"name": "Ours", "tables": {"flows.csv": {"decimal": "comma"}}}
    saved = answer(post(idle_api, "/imports", files, options), 201)
    document = answer(idle_api.get(f"{API}/instances/{saved['id']}/document"), 200)
    assert (document["name"], document["flows"]) == ("Ours", [[0, 1250], [0, 0]])


def test_bad_options_and_large_uploads_are_refused(idle_api, monkeypatch):
    assert "'zones'" in answer(post(idle_api, "/imports", FILES, {"zones": "x"}), 422)["detail"]
    response = idle_api.post(f"{API}/imports", files={"files": ("f", FLOWS)}, data={"options": "{"})
    assert "JSON" in answer(response, 422)["detail"]
    monkeypatch.setattr(imports, "MAX_UPLOAD_BYTES", len(PLACES))
    assert "limit" in answer(post(idle_api, "/imports/preview", FILES), 413)["detail"]


def test_files_become_a_scenario_set_of_a_stored_instance(idle_api):
    instance_id = answer(post(idle_api, "/imports", FILES), 201)["id"]
    path = f"/instances/{instance_id}/scenario-sets/import"
    files = {"peak.csv": "from,to,n\nchur,Aarau,9", "places.csv": PLACES.replace("47", "10")}
    preview = answer(post(idle_api, "/imports/preview", files, instance_id=instance_id), 200)
    assert (preview["total_flow"], preview["tables"][1]["role"]) == (9, "ignore")
    saved = answer(post(idle_api, path, files, name="Peak"), 201)
    document = answer(idle_api.get(f"{API}/scenario-sets/{saved['id']}/document"), 200)
    assert (saved["name"], document["flows"]) == ("Peak", MATRIX)
    flows = [[0, 0, 0], [0, 0, 0], [9, 0, 0]]
    assert document["scenarios"] == [{"name": "peak", "probability": 1, "flows": flows}]
    listed = json.dumps({"scenarios": [{"name": "One", "flows": flows}, {"flows": MATRIX}]})
    assert len(answer(post(idle_api, path, {"s.json": listed}), 201)["scenarios"]) == 2
    refused = answer(post(idle_api, path, {"f.csv": "from,to,n\nA,Basle,1"}), 422)
    assert "Did you mean 'Basel'?" in refused["detail"]


def test_scenarios_are_drawn_between_a_low_and_a_high_file(idle_api):
    instance_id = answer(post(idle_api, "/imports", FILES), 201)["id"]
    path = f"{API}/instances/{instance_id}/scenario-sets/import-range"
    low, high = ("od.csv", FLOWS), ("od.csv", FLOWS + "A,B,10")
    saved = answer(idle_api.post(path, files={"low": low, "high": high}, data={"count": 4}), 201)
    document = answer(idle_api.get(f"{API}/scenario-sets/{saved['id']}/document"), 200)
    above = np.array([each["flows"] for each in document["scenarios"]]) - MATRIX
    assert len(set(above[:, 0, 1])) == np.count_nonzero(above) == 4
    assert 0 <= above.min() <= above.max() <= 10
    assert "Swap" in answer(idle_api.post(path, files={"low": high, "high": low}), 422)["detail"]


def test_the_template_can_be_uploaded_as_it_is(idle_api):
    template = idle_api.get(f"{API}/imports/template.xlsx")
    assert "hubarc-template.xlsx" in template.headers["content-disposition"]
    saved = answer(post(idle_api, "/imports", {"t.xlsx": template.content}), 201)
    assert (saved["node_count"], len(saved["scenario_sets"])) == (12, 1)
