"""One job, inside the solver process."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from hubarc.choices import Method
from hubarc.errors import HubarcError
from hubarc.jobs.channel import Channel, Job
from hubarc.jobs.progress import Tracker
from hubarc.jobs.request import RunRequest
from hubarc.jobs.settings import JobSettings
from hubarc.solvers.control import Progress
from hubarc.solving.compiling import family_of, warm_up
from hubarc.store import queue
from hubarc.store.database import OUTAGES, Database, describe_outage
from hubarc.store.instances import load_instance
from hubarc.store.ledger import StoredLedger
from hubarc.store.queue import Checkpoint
from hubarc.store.tables import Json

logger = logging.getLogger(__name__)

# The methods that have kernels. The others import OR-Tools when they are first asked for.
_COMPILED: tuple[Method, ...] = ("exact", "search", "ga")
_REPORT_SECONDS = 0.1
# Of its time limit, how long a run waits for a part that another worker is solving.
_WAITING_SHARE = 0.05


def get_ready(database: Database, channel: Channel) -> None:
    """Load the kernels and connect, so that the first run pays for neither."""

    def announce(message: str) -> None:
        logger.warning(message)
        channel.send({"event": "compiling"})

    try:
        warm_up(announce, _COMPILED)
    except Exception:
        # The runs that need the broken method then fail with the reason, and the others work.
        logger.exception("A method could not be loaded.")
    with suppress(*OUTAGES):
        queue.waiting(database)


def perform(
    job: Job, database: Database, settings: JobSettings, channel: Channel, stop: Callable[[], bool]
) -> Json:
    """Do a job, sending its progress, and return the message that ends it."""
    tracker = Tracker(None if job.checkpoint is None else Checkpoint(**job.checkpoint))
    try:
        with _reporting(tracker, channel):
            result = _work(job, database, settings, channel, stop, tracker)
        tracker.finish(result or {})
        ending = {"event": "result", "result": result}
    except HubarcError as error:
        ending = {"event": "error", "reason": str(error)}
    except OUTAGES as error:
        reason = f"the database could not be read ({describe_outage(error)})"
        ending = {"event": "interrupted", "reason": reason}
    except MemoryError:
        reason = "The solver ran out of memory. Use fewer candidates or scenarios, or 'search'."
        ending = {"event": "error", "reason": reason}
    except Exception as error:
        logger.exception("The solver failed.")
        reason = f"The solver failed on a fault in hubarc ({error!r}). The log has the details."
        ending = {"event": "error", "reason": reason}
    return {**ending, "checkpoint": vars(tracker.checkpoint())}


def _work(
    job: Job,
    database: Database,
    settings: JobSettings,
    channel: Channel,
    stop: Callable[[], bool],
    tracker: Tracker,
) -> Json | None:
    request = RunRequest.model_validate(job.request)
    instance = load_instance(database, request.instance_id, request.scenario_set_id)
    family = family_of(instance, request.parameters())
    wanted = request.work(instance).methods()
    loaded = ("auto", *_COMPILED) if family == "multiple" else ()
    if further := [each for each in wanted if each not in loaded]:
        warm_up(lambda message: tracker.report(Progress(0.0, message)), further, family)
    channel.send({"event": "started"})
    tracker.start_clock()
    patience = _WAITING_SHARE * (request.time_limit or math.inf)
    lease = settings.lease_seconds
    with StoredLedger(database, request.instance_id, job.holder, lease, patience) as ledger:
        work = request.work(
            instance,
            time_limit=request.time_limit,
            stop=stop,
            on_progress=tracker.report,
            start=tracker.plan,
            threads=settings.threads,
            ledger=ledger,
        )
        if not job.assisting:
            return dict(work.run().to_dict())
        work.assist()
    return None


@contextmanager
def _reporting(tracker: Tracker, channel: Channel) -> Iterator[None]:
    """Send checkpoints from another thread, so that a report never makes the solver wait."""
    ended = threading.Event()

    def send() -> None:
        while not ended.wait(_REPORT_SECONDS):
            channel.send({"event": "progress", "checkpoint": vars(tracker.checkpoint())})

    thread = threading.Thread(target=send, name="progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
