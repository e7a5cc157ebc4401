"""The solver process. It stays warm between jobs, and ends the moment that its parent does."""

import gc
import logging
import os
import signal
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue

from hubarc.jobs.channel import Channel, Job
from hubarc.pipes import take_standard_streams
from hubarc.startup import loading
from hubarc.store.tables import Json

logger = logging.getLogger("hubarc.jobs.child")

_NICENESS = 5


def main() -> None:
    """Do the jobs that come on standard input."""
    # Windows cannot block Ctrl-C for a new process, as `stop_signals_blocked` does elsewhere.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        # The server must answer quickly while every core solves.
        with suppress(OSError):
            os.nice(_NICENESS)
    channel = Channel(*take_standard_streams())
    orders: SimpleQueue[tuple[Json, threading.Event]] = SimpleQueue()
    threading.Thread(target=_listen, args=(channel, orders), daemon=True).start()

    # Imported only now, so that the parent's death is noticed during the slow imports too.
    with loading():
        from hubarc.jobs import solving
        from hubarc.jobs.settings import JobSettings
        from hubarc.logs import about_run, configure_logging

        settings = JobSettings(**orders.get()[0])
        configure_logging(settings.log_level, settings.log_format)
        database = settings.open_database()
        solving.get_ready(database, channel)
    # A full collection of what the imports made would take longer than a small solve.
    gc.freeze()
    channel.send({"event": "ready"})
    while True:
        order, stop = orders.get()
        job = Job(**order["job"])
        with about_run(job.run_id):
            channel.send(solving.perform(job, database, settings, channel, stop.is_set))


def _listen(channel: Channel, orders: SimpleQueue[tuple[Json, threading.Event]]) -> None:
    stop = threading.Event()
    try:
        for message in channel.messages():
            if "stop" in message:
                stop.set()
            else:
                stop = threading.Event()
                orders.put((message, stop))
    finally:
        # The pipe closes however the parent ends, on every platform.
        os._exit(0)


if __name__ == "__main__":
    try:
        main()
    except Exception:
        logger.exception("The solver process failed.")
        sys.stderr.flush()
        # A normal exit would wait for the thread that is reading the pipe.
        os._exit(1)
