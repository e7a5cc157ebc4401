"""Builds the command from the modules in `commands`, and turns errors into exit codes."""

import pkgutil
import sys
from importlib import import_module

import typer

from hubarc.cli import commands
from hubarc.cli.commands import token
from hubarc.cli.grouping import COMMANDS
from hubarc.errors import HubarcError, InputError
from hubarc.startup import tune_process


def build_app() -> typer.Typer:
    """Return the Typer app with every command."""
    app = typer.Typer(
        name="hubarc", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )

    @app.callback()
    def hubarc() -> None:
        """Where to put hubs and trunk lines when demand is unknown, with a proof."""

    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    for command in COMMANDS:
        app.command()(command)
    app.add_typer(token.group, name="token")
    return app


def main() -> None:
    """Run the command. Bad input exits with 2, and any other known failure with 1."""
    tune_process()
    try:
        build_app()(prog_name="hubarc")
    except HubarcError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
