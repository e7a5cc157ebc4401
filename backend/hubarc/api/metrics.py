"""What the server counts for Prometheus, and its log of requests."""

import logging
import time
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from http import HTTPMethod
from typing import Any, get_args

from fastapi import APIRouter, FastAPI, Request, Response
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hubarc.api import API_PREFIX
from hubarc.logs import about_run
from hubarc.store import workers
from hubarc.store.database import Database
from hubarc.store.runs import state_counts
from hubarc.store.status import longest_wait
from hubarc.store.tables import WorkerState, is_id

logger = logging.getLogger("hubarc.api.requests")

router = APIRouter()


@router.get("/metrics")
def read_metrics(request: Request) -> Response:
    """Answer a scrape."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_LATEST)


def install(app: FastAPI) -> None:
    """Give the app a registry of its own, in `app.state.metrics`."""
    app.state.metrics = CollectorRegistry()
    ProcessCollector(registry=app.state.metrics)
    app.state.metrics.register(_Stored(app.state.database, app.state.settings.lease_seconds))
    app.include_router(router, include_in_schema=False)


class _Stored(Collector):
    """Runs and workers are counted in the database, so any server speaks for them all."""

    def __init__(self, database: Database, lease: float) -> None:
        self._database = database
        self._lease = lease

    def collect(self) -> Iterator[Metric]:
        alive = [worker.state for worker in workers.alive(self._database, self._lease)]
        by_state = {state: alive.count(state) for state in get_args(WorkerState)}
        yield _by_state("hubarc_workers", "Workers that are alive.", by_state)
        yield _by_state("hubarc_runs", "Stored runs.", state_counts(self._database))
        yield GaugeMetricFamily(
            "hubarc_queue_wait_seconds",
            "How long the oldest queued run has waited.",
            longest_wait(self._database),
        )


def _by_state(name: str, meaning: str, counts: Mapping[Any, int]) -> Metric:
    gauge = GaugeMetricFamily(name, meaning, labels=["state"])
    for state, count in counts.items():
        gauge.add_metric([state], count)
    return gauge


class Observed:
    """Counts, times and logs each request."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ["method", "route"]
        self._requests = Counter(
            "hubarc_http_requests", "Requests answered.", [*labels, "status"], registry=registry
        )
        self._seconds = Histogram(
            "hubarc_http_request_seconds", "Time until the answer began.", labels, registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer one request."""
        started = time.perf_counter()

        async def observing(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._record(scope, message["status"], time.perf_counter() - started)
            await send(message)

        await self._app(scope, receive, observing)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels come from fixed sets, or a caller could make new series without end.
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = _route(scope)
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)

        # Pages poll, and a line for each read would bury the rest.
        is_routine = method in ("GET", "HEAD") and status < 400
        caller = scope.get("state", {}).get("token_name")
        run_id = scope.get("path_params", {}).get("run_id", "")
        with about_run(run_id) if is_id(run_id) else nullcontext():
            logger.log(
                logging.DEBUG if is_routine else logging.INFO,
                "%s %s %d in %.0f ms%s",
                method,
                scope["path"][:200],
                status,
                seconds * 1000,
                f", by {caller}" if caller else "",
            )


def _route(scope: Scope) -> str:
    path: str | None = getattr(scope.get("route"), "path", None)
    if path is None:
        return "other"
    # A route does not know the prefix under which its router was included.
    return (
        API_PREFIX + path.removeprefix(API_PREFIX) if scope["path"].startswith(API_PREFIX) else path
    )
