"""Generated requests, good and bad, to every operation. Set FUZZ_EXAMPLES to look for longer."""

import json
import os
import subprocess
import sys
from pathlib import Path

from tests.support.documents import small_document
from tests.support.services import API, Deployment, answer, finished, submit, upload

CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
)
NETWORK = {"hubs": ["n1", "n2"], "arcs": [["n1", "n2"]]}
RUNS = [
    {},
    {"model": "regret"},
    {"model": "stochastic"},
    {"kind": "evaluate", "study": NETWORK},
    {"kind": "compare"},
    {"kind": "sweep", "study": {"over": "arcs", "values": [1, 2]}},
    {"kind": "why-not", "study": {"node": "n5"}},
    {"kind": "stress", "study": {"networks": [{"name": "Today", **NETWORK}], "draws": 20}},
    {"kind": "calibrate", "study": {"repeats": 1}},
]


def targets(instances, run_ids):
    """Return the values that name something stored, by the parameter that takes them."""
    document = small_document()
    return {
        "instance_id": [each["id"] for each in instances],
        "scenario_set_id": [each["scenario_sets"][0]["id"] for each in instances],
        **dict.fromkeys(("run_id", "other", "before"), run_ids),
        "node": [node["id"] for node in document["nodes"]],
        "scenario": [scenario["name"] for scenario in document["scenarios"]],
    }


def test_no_request_gets_a_server_error_or_an_answer_outside_the_schema(tmp_path, postgres):
    # Postgres refuses more than SQLite does.
    with Deployment(tmp_path, database_url=postgres.new_database()) as deployment:
        client, solving = deployment.client, deployment.serve()
        kept = upload(client, small_document())
        run_ids = [finished(client, kept["id"], **fields)["id"] for fields in RUNS]
        solving.stop()
        # Generated runs are checked and queued, and never solved.
        server = deployment.serve(runners=0, max_queued_runs=10**6)
        spares = [upload(client, small_document()) for _ in range(10)]
        aims = {
            "kept": targets([kept], [*run_ids, submit(client, kept["id"])]),
            "disposable": targets(spares, [submit(client, each["id"]) for each in spares]),
        }
        options = {
            "--checks": ",".join(CHECKS),
            "--phases": "examples,coverage,fuzzing",
            "--max-examples": os.environ.get("FUZZ_EXAMPLES", "10"),
            "--seed": "0",
            "--generation-database": "none",
            "--suppress-health-check": "all",
            "--warnings": "off",
        }
        command = [Path(sys.executable).with_name("schemathesis"), "run", "--no-shrink"]
        hook = {
            "SCHEMATHESIS_HOOKS": str(Path(__file__).with_name("aiming.py")),
            "FUZZ_TARGETS": json.dumps(aims),
        }
        fuzzing = subprocess.run(
            [*command, f"{deployment.url}/openapi.json", *map("=".join, options.items())],
            env=os.environ | hook,
            cwd=tmp_path,
        )
        assert fuzzing.returncode == 0
        assert "Traceback" not in server.log
        queued = answer(client.get(f"{API}/runs", params={"instance_id": kept["id"]}))["total"]
        assert queued > len(aims["kept"]["run_id"]), "No generated run was accepted."
