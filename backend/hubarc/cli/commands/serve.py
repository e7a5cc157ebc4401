"""`hubarc serve`."""

from typing import Annotated

import typer

from hubarc.cli.grouping import command
from hubarc.startup import loading

Host = Annotated[
    str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
]
Port = Annotated[
    int | None, typer.Option(min=0, max=65_535, help="The port to listen on.", show_default="8000")
]


@command
def serve(host: Host = None, port: Port = None) -> None:
    """Serve the pages and the API. Without HUBARC_BROKER_URL, solve the runs too."""
    with loading():
        from hubarc.api import server
        from hubarc.logs import configure_logging
        from hubarc.settings import load_settings

    settings = load_settings(host=host, port=port)
    configure_logging(settings.log_level, settings.log_format)
    server.serve(settings)
