"""`hubarc solve`: the best network for one model."""

from typing import Annotated

from hubarc.cli.case import NetworkCaseFlags
from hubarc.cli.grouping import command
from hubarc.cli.options import MethodFlags, ProblemFlags, option
from hubarc.cli.reading import Inputs
from hubarc.cli.studying import conduct


@command
def solve(
    inputs: Inputs,
    problem: ProblemFlags,
    flags: MethodFlags,
    output: NetworkCaseFlags,
    regrets: Annotated[
        bool | None,
        option(
            "Scenarios",
            "Solve each scenario alone too, to report regrets.",
            show_default="for base-case, regret and stochastic",
        ),
    ] = None,
) -> None:
    """Find the best hubs and arcs. Ctrl-C stops with the best network so far."""
    case = problem.prepare(inputs.read())
    conduct("solve", {}, case, flags, output, inputs.files, problem, regrets)
