"""Runs a `hubarc` command to its end, as a process of its own."""

import subprocess
import sys

from tests.support.processes import PATIENCE, environment


def hubarc(*arguments, exits=0, stdin=b"", **settings):
    """Return the finished process, having checked its exit code."""
    process = subprocess.run(
        [sys.executable, "-m", "hubarc", *map(str, arguments)],
        env=environment(settings),
        input=stdin,
        capture_output=True,
        timeout=PATIENCE,
    )
    assert process.returncode == exits, process.stderr.decode()
    return process
