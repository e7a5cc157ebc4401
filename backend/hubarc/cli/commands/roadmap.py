"""`hubarc roadmap`: the best network within one, two, three… changes of today's hubs."""

from pathlib import Path
from typing import Annotated

from hubarc.cli.grouping import command
from hubarc.cli.networks import read_network
from hubarc.cli.options import MethodFlags, ProblemFlags, option
from hubarc.cli.output import OutputFlags
from hubarc.cli.reading import Inputs
from hubarc.cli.studying import conduct

_PATH = "The path"


@command
def roadmap(
    inputs: Inputs,
    today: Annotated[
        Path, option(_PATH, "A saved result, or JSON with hubs and arcs.", metavar="FILE")
    ],
    problem: ProblemFlags,
    flags: MethodFlags,
    output: OutputFlags,
    most_changes: Annotated[
        int, option(_PATH, "After this many, go straight to the best network.", metavar="N")
    ] = 5,
) -> None:
    """Find the best network within one, two, three… changes of today's hubs."""
    case = problem.prepare(instance := inputs.read())
    study = read_network(today, instance).model_dump()
    sources = [*inputs.files, today]
    conduct(
        "roadmap", study | {"most_changes": most_changes}, case, flags, output, sources, problem
    )
