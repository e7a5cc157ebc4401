"""`hubarc compare`, `sweep` and `why-not`: the studies that solve several times."""

import re
from decimal import Decimal
from typing import Annotated, get_args

from hubarc.cli.case import NetworkCaseFlags
from hubarc.cli.grouping import command
from hubarc.cli.options import MethodFlags, ProblemFlags, Regrets, option
from hubarc.cli.output import OutputFlags
from hubarc.cli.reading import Inputs
from hubarc.cli.studying import conduct
from hubarc.cli.terminal import notice
from hubarc.errors import InputError
from hubarc.problem.parameters import NETWORK, Swept

_NUMBER = r"\s*(\d{1,12}(?:\.\d{1,15})?|\.\d{1,15})\s*"
_VALUES = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::{_NUMBER})?)?")


@command
def compare(
    inputs: Inputs,
    problem: ProblemFlags,
    flags: MethodFlags,
    output: NetworkCaseFlags,
    draws: Annotated[
        int | None,
        option(
            "The test",
            "How many fresh draws test a sampled set's networks.",
            metavar="N",
            show_default="1000, or 50 with capacities",
        ),
    ] = None,
    hold_out: Annotated[
        bool, option("The test", "Test on fresh draws, or on periods that are held out.")
    ] = True,
) -> None:
    """Compare the models' networks, test them on unseen futures, and recommend one."""
    if problem.settings.get("model", "regret") != "regret":
        notice("A comparison solves every model, so --model makes no difference.")
    case = problem.prepare(inputs.read(), model="regret")
    conduct("compare", {"draws": draws, "hold_out": hold_out}, case, flags, output, inputs.files)


@command
def sweep(
    inputs: Inputs,
    over: Annotated[
        Swept, option("The sweep", f"One of {', '.join(get_args(Swept))}.", metavar="NAME")
    ],
    values: Annotated[
        str, option("The sweep", "Such as 2,4,8 or 2..8, or 0.2..0.8:0.1 by steps.", metavar="LIST")
    ],
    *,
    settings: ProblemFlags,
    flags: MethodFlags,
    output: OutputFlags,
    regrets: Regrets = True,
) -> None:
    """Solve for each value in a list of one setting, such as the number of hubs."""
    from hubarc.studies.sweeps import stand_in

    study = {"over": over, "values": sweep_values(values), "regrets": regrets}
    case = settings.prepare(inputs.read(), **{over: stand_in(over)})
    conduct("sweep", study, case, flags, output, inputs.files, settings)


@command
def why_not(
    inputs: Inputs,
    node: Annotated[str, option(NETWORK, "Where to try a hub. Any node will do.", metavar="ID")],
    problem: ProblemFlags,
    flags: MethodFlags,
    output: OutputFlags,
) -> None:
    """Find the extra cost of the best network with a hub at one node."""
    case = problem.prepare(inputs.read())
    conduct("why-not", {"node": node}, case, flags, output, inputs.files, problem)


def sweep_values(text: str) -> list[float]:
    """Read a list of numbers and ranges. Decimal steps land on their end, as floats would not."""
    from hubarc.studies.options import MAX_SWEEP_POINTS

    values: list[float] = []
    for item in text.split(","):
        if not (match := _VALUES.fullmatch(item)):
            raise InputError(f"--values holds {item!r}. Give 2,4,8 or 2..8 or 0.2..0.8:0.1.")
        first, last, step = map(Decimal, (match[1], match[2] or match[1], match[3] or "1"))
        if last < first or step == 0 or 0 < last - first < step:
            raise InputError(
                f"The range {item!r} does not rise from its start to its end by steps of {step}. "
                "Give START..END:STEP, such as 0.2..0.8:0.1."
            )
        count = int((last - first) // step) + 1
        if len(values) + count > MAX_SWEEP_POINTS:
            raise InputError(f"--values holds over {MAX_SWEEP_POINTS} values. Take longer steps.")
        values += [float(first + step * position) for position in range(count)]
    return values
