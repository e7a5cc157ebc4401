import json
import logging

import pytest
from prometheus_client.parser import text_string_to_metric_families

from hubarc.logs import about_run, configure_logging
from tests.support.commands import hubarc
from tests.support.documents import small_document
from tests.support.services import API, Deployment, finished, read, submit, upload


def scrape(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in families
        for sample in family.samples
    }


def test_metrics_follow_the_queue_and_the_requests(idle_api):
    assert scrape(idle_api)["hubarc_queue_wait_seconds",] == 0
    instance_id = upload(idle_api, small_document())["id"]
    run_ids = [submit(idle_api, instance_id) for _ in range(3)]
    idle_api.post(f"{API}/runs/{run_ids[0]}/cancel")
    for run_id in run_ids:
        read(idle_api, run_id)
    metrics = scrape(idle_api)
    assert (metrics["hubarc_runs", "queued"], metrics["hubarc_runs", "cancelled"]) == (2, 1)
    assert metrics["hubarc_queue_wait_seconds",] > 0
    assert metrics["hubarc_workers", "idle"] == 0
    route = API + "/runs/{run_id}"
    assert metrics["hubarc_http_requests_total", "GET", route, "200"] == 3
    assert metrics["hubarc_http_request_seconds_count", "GET", route] == 3


def test_callers_cannot_make_new_series(idle_api):
    for word in ["FOO", "BAR"]:
        idle_api.request(word, f"/{word}")
    assert scrape(idle_api)["hubarc_http_requests_total", "other", "other", "404"] == 2


def test_without_its_database_the_server_says_so_and_lets_nobody_in(idle_api, monkeypatch):
    engine = idle_api.app.state.database.engine

    def refuse():
        raise engine.dialect.loaded_dbapi.OperationalError("unable to open database file")

    monkeypatch.setattr(engine.pool, "connect", refuse)
    assert idle_api.get(f"{API}/health").status_code == 200
    assert idle_api.get(f"{API}/limits").status_code == 503


def test_the_logs_follow_a_run_from_the_queue_to_its_end(tmp_path):
    with Deployment(tmp_path, log_format="json") as deployment:
        server = deployment.serve()
        run_id = finished(deployment.client, upload(deployment.client, small_document())["id"])[
            "id"
        ]
        metrics = scrape(deployment.client)
        assert metrics["hubarc_workers", "idle"] + metrics["hubarc_workers", "busy"] == 1
        assert b"1 done" in hubarc("status", **deployment.settings).stdout
        server.stop()
    lines = [json.loads(line) for line in server.log.splitlines()]
    told = [line["message"] for line in lines if line.get("run_id") == run_id]
    assert {"The run is queued.", "The run is done."} <= set(told)


@pytest.fixture
def logger(monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    yield logging.getLogger("hubarc.test")
    logging.getLogger("hubarc").setLevel(logging.NOTSET)
    logging.captureWarnings(False)


def test_a_text_line_has_the_run_and_cannot_be_forged(logger, capsys):
    configure_logging()
    with about_run("abc"):
        logger.info("Read %s", "Köln\nERROR \x1b[2J")
    logger.info("Afterwards")
    logger.debug("Unwanted")
    first, second = capsys.readouterr().err.splitlines()
    assert first.endswith(r"INFO hubarc.test run=abc Read Köln\nERROR \x1b[2J")
    assert second.endswith("INFO hubarc.test Afterwards")


def test_the_status_of_the_wrong_folder_names_the_setting(tmp_path):
    assert b"HUBARC_DATA_DIR" in hubarc("status", exits=2, data_dir=tmp_path).stderr
