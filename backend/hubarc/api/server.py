"""Runs the web application on a port."""

import gc
import logging
import os
import socket
from ipaddress import ip_address

import uvicorn

from hubarc.api.app import create_app
from hubarc.errors import HubarcError, InputError
from hubarc.jobs.signals import stop_on_hangup
from hubarc.settings import Settings
from hubarc.startup import loading
from hubarc.store.status import place_of

logger = logging.getLogger(__name__)


def serve(settings: Settings) -> None:
    """Serve until told to stop."""
    with loading():
        app = create_app(settings)
    # Uvicorn would start the jobs first, and only then find that the port is taken.
    with _listen(settings.host, settings.port) as listener:
        logger.info("Keeping the data in %s", place_of(app.state.database))
        logger.info("hubarc is at %s (Ctrl-C stops it)", _url(listener))
        config = uvicorn.Config(
            app, log_config=None, access_log=False, server_header=False, timeout_graceful_shutdown=5
        )
        # A full collection of what the imports made would hold up every request.
        gc.freeze()
        stop_on_hangup()
        server = uvicorn.Server(config)
        server.run([listener])
    if not server.started:
        raise HubarcError("The server could not start. The log above has the reason.")


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        code = error.errno or 0
        reason = os.strerror(code) if code > 0 else "The name is not known"
        raise InputError(
            f"The server cannot listen on {host} at port {port}: {reason}. "
            "Choose another with --port or --host."
        ) from None
    # Connections inherit this. Without it, an answer in two writes waits 40 ms for the second.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _url(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    address = ip_address(host)
    if address.is_unspecified:
        host = "127.0.0.1" if address.version == 4 else "::1"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
