"""Times the service: POST to done, cancelling, and one worker against two.

python -m benchmarks.service [--quick]
"""

import argparse
import json
import math
import statistics
import tempfile
import time
from contextlib import closing, contextmanager

from tests.support.processes import eventually
from tests.support.services import API, answer, read, submit, upload
from tests.support.shared import shared
from tests.support.site import Site, cancelled, under_way

SHAPE = {"hubs": 10, "arcs": 5, "alpha": 0.2}


@contextmanager
def running(mode, workers=1, **settings):
    with tempfile.TemporaryDirectory() as folder, closing(Site(folder, mode, **settings)) as site:
        site.revive()
        for _ in range(workers - 1):
            site.deployment.worker()

        def is_warm():
            return answer(site.client.get(f"{API}/health/ready"))["workers_ready"] == workers

        eventually(is_warm, "the workers")
        yield site


def stored_case(client, name):
    return upload(client, json.loads(shared(f"cases/{name}.json").read_text()))["id"]


def timed(client, instance_id, pause, **fields):
    """Return the seconds from POST until a poll sees `done`, and the result."""
    started = time.perf_counter()
    run_id = submit(client, instance_id, **SHAPE | fields)
    while (run := read(client, run_id))["state"] in ("queued", "running"):
        time.sleep(pause)
    assert run["state"] == "done", run["error"]
    return time.perf_counter() - started, run["result"]


def cancel_seconds(site, frozen):
    run_id = under_way(site.client)["id"]
    if frozen:
        site.solver().suspend()
    started = time.perf_counter()
    assert cancelled(site.client, run_id)["result"]["hubs"]
    return time.perf_counter() - started


def print_latency(repeats):
    print(
        "| mode | first run | median | slowest | of it solving | cancel | cancel, solver frozen |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for mode in ("embedded", "celery"):
        with running(mode) as site:
            instance_id = stored_case(site.client, "ap25")
            runs = [timed(site.client, instance_id, 0.005) for _ in range(repeats)]
            cancels = [cancel_seconds(site, frozen) for frozen in (False, True)]
        assert all(result["status"] == "optimal" for _, result in runs)
        waits, solving = [wait for wait, _ in runs], [result["seconds"] for _, result in runs]
        figures = [waits[0], statistics.median(waits), max(waits), statistics.median(solving)]
        print(f"| {mode} |", *(f"{each:.3f} s |" for each in figures + cancels), flush=True)


def regret_job(client, case, parts):
    instance_id = stored_case(client, case)
    path = f"{API}/instances/{instance_id}/scenario-sets"
    scenarios = answer(client.post(path, json={"generate": {"count": parts}}), 201)
    return instance_id, {"model": "regret", "scenario_set_id": scenarios["id"]}


def sweep_job(client, case, parts):
    study = {"over": "alpha", "values": [0.1 + 0.2 * step / parts for step in range(parts)]}
    return stored_case(client, case), {"kind": "sweep", "scenario_set_id": None, "study": study}


def print_speed_up(regret_case, sweep_case, parts):
    jobs = {
        f"{regret_case} regret, {parts} scenarios": (regret_job, regret_case),
        f"{sweep_case} sweep, {parts} values of α": (sweep_job, sweep_case),
    }
    times = {name: [] for name in jobs}
    # The lone worker does each job twice. The second time, every part is already stored.
    for workers, repeats in ((1, 2), (2, 1)):
        with running("celery", workers, threads=1) as site:
            for name, (make, case) in jobs.items():
                instance_id, fields = make(site.client, case, parts)
                for _ in range(repeats):
                    times[name].append(timed(site.client, instance_id, 0.1, **fields)[0])
    print("| run | one worker | two | speed-up | not spread | twenty, estimated |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, (one, serial, two) in times.items():
        twenty = serial + (one - serial) * math.ceil(parts / 20) / parts
        print(
            f"| {name} | {one:.1f} s | {two:.1f} s | {one / two:.2f}× | {serial:.1f} s "
            f"| {twenty:.1f} s ({one / twenty:.1f}×) |"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="few repeats of a small case")
    is_quick = parser.parse_args().quick
    print_latency(3 if is_quick else 30)
    print()
    print_speed_up(*(("ap25", "ap25", 6) if is_quick else ("ap100", "ap100", 40)))


if __name__ == "__main__":
    main()
