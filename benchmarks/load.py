"""Loads a server on loopback: 50 clients poll while two runs solve, and the list of runs grows.

python -m benchmarks.load [--quick]
"""

import argparse
import http.client
import random
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import timedelta

from sqlalchemy import insert, select

from hubarc.store import runs, tokens
from hubarc.store.tables import ProgressRow, ResultRow, RunRow, new_id
from tests.support.documents import small_document
from tests.support.services import API, finished, isolated_settings, read, upload
from tests.support.site import Site, cancelled, under_way

CLIENTS = 50
TARGET_MS = 250
STORED = (1_000, 10_000)


class Client:
    """One connection. It is the standard library's, since clients share the server's cores."""

    def __init__(self, site):
        self._connection = http.client.HTTPConnection("127.0.0.1", site.deployment.port, timeout=30)
        self._headers = {"Authorization": site.client.headers["Authorization"]}

    def time(self, path):
        """Return the milliseconds that a whole answer takes, or None for an error."""
        started = time.perf_counter()
        try:
            self._connection.request("GET", path, headers=self._headers)
            response = self._connection.getresponse()
            response.read()
        except (OSError, http.client.HTTPException):
            self.close()
            return None
        return (time.perf_counter() - started) * 1000 if response.status == 200 else None

    def close(self):
        self._connection.close()


@contextmanager
def team_site(mode):
    """Yield a deployment that needs a token and solves two runs at once, and its database."""
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Site(folder, mode, runners=2, threads=1)) as site,
        closing(isolated_settings(**site.deployment.settings).open_database()) as database,
    ):
        site.revive()
        if mode == "celery":
            site.deployment.worker()
        site.client.headers["Authorization"] = f"Bearer {tokens.create(database, 'load')}"
        yield site, database


def store_copies(database, run_id, total):
    """Copy a finished run, with its progress and result, until `total` runs are stored."""
    count = total - sum(runs.state_counts(database).values())
    ids = [new_id() for _ in range(count)]
    with database.writing() as session:
        for table, key in [(RunRow, "id"), (ProgressRow, "run_id"), (ResultRow, "run_id")]:
            columns = table.__table__
            row = session.execute(select(columns).where(columns.c[key] == run_id)).one()._asdict()
            copies = [row | {key: each} for each in ids]
            if table is RunRow:
                for age, copy in enumerate(copies):
                    copy["created_at"] -= timedelta(minutes=age)
            session.execute(insert(columns), copies)


def list_times(site, database, repeats):
    """Return each list's median milliseconds, for each number of stored runs."""
    instance_id = upload(site.client, small_document())["id"]
    run_id = finished(site.client, instance_id, model="regret")["id"]
    paths = {
        "`GET /runs`": f"{API}/runs",
        "… of one state": f"{API}/runs?state=done",
        "… of one instance": f"{API}/runs?instance_id={instance_id}",
        "… by a word": f"{API}/runs?search=small",
        "`GET /instances`": f"{API}/instances",
        "page of runs": "/runs",
        "page of instances": "/",
    }
    medians = {name: [] for name in paths}
    for total in STORED:
        store_copies(database, run_id, total)
        with closing(Client(site)) as client:
            for name, path in paths.items():
                times = [client.time(path) for _ in range(repeats)]
                assert None not in times, path
                medians[name].append(statistics.median(times))
    return medians


def poll(site, run_ids, pause, seconds, seed):
    """Ask for a running run, and every tenth time for the list of runs."""
    chance, times = random.Random(seed), []
    deadline = time.monotonic() + seconds
    time.sleep(chance.uniform(0, pause))
    with closing(Client(site)) as client:
        while time.monotonic() < deadline:
            rest = "" if chance.random() < 0.1 else f"/{chance.choice(run_ids)}"
            times.append(client.time(f"{API}/runs{rest}"))
            time.sleep(pause)
    return times


def solver_seconds(site):
    solvers = [each for command in site.deployment.commands for each in command.solvers()]
    return sum(sum(solver.cpu_times()[:2]) for solver in solvers)


def polling_row(site, run_ids, pause, seconds):
    """Return a row of the table, and whether it meets the target."""
    before = solver_seconds(site)
    with ThreadPoolExecutor(CLIENTS) as pool:
        lists = pool.map(lambda seed: poll(site, run_ids, pause, seconds, seed), range(CLIENTS))
        times = [each for part in lists for each in part]
    cores = (solver_seconds(site) - before) / seconds
    assert all(read(site.client, each)["state"] == "running" for each in run_ids)
    cuts = statistics.quantiles([each for each in times if each is not None], n=100)
    errors = times.count(None)
    row = (
        f"| {site.mode} | {pause:g} s | {len(times) / seconds:.0f} | {errors} | {cuts[49]:.0f} ms "
        f"| {cuts[94]:.0f} ms | {cuts[98]:.0f} ms | {cores:.1f} |"
    )
    # With no pause the server is saturated, and a time is only the length of the line.
    return row, errors == 0 and (pause == 0 or cuts[94] < TARGET_MS)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="poll for 3 s instead of 20")
    seconds, repeats = (3, 5) if parser.parse_args().quick else (20, 50)
    print("| mode | pause | requests a second | errors | median | p95 | p99 | cores solving |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    lists, verdicts = [], []
    for mode in ("embedded", "celery"):
        with team_site(mode) as (site, database):
            lists.append(list_times(site, database, repeats))
            run_ids = [under_way(site.client)["id"] for _ in range(2)]
            for pause in (1.0, 0.25, 0.0):
                row, is_met = polling_row(site, run_ids, pause, seconds)
                print(row, flush=True)
                verdicts.append(is_met)
            for run_id in run_ids:
                cancelled(site.client, run_id)
    stores = [f"{store}, {total:,}" for store in ("SQLite", "Postgres") for total in STORED]
    print("\n| list |", *(f"{store} |" for store in stores))
    print("|---|" + "--:|" * len(stores))
    for name in lists[0]:
        print(f"| {name} |", *(f"{each:.1f} ms |" for mode in lists for each in mode[name]))
    if not all(verdicts):
        sys.exit(f"There were errors, or a p95 of {TARGET_MS} ms or more.")


if __name__ == "__main__":
    main()
