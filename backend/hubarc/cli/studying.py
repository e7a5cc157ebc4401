"""Takes a run from the command line through its checks and its work to the output."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hubarc.choices import Method
from hubarc.cli.options import Case, MethodFlags, ProblemFlags, RunFlags
from hubarc.cli.output import OutputFlags
from hubarc.cli.running import steered
from hubarc.cli.terminal import notice


def conduct(
    kind: str,
    study: dict[str, Any],
    case: Case,
    flags: RunFlags,
    output: OutputFlags,
    sources: Sequence[Path],
    planned: ProblemFlags | None = None,
    scenario_regrets: bool | None = None,
) -> Any:
    """Run and deliver it. With `planned` flags, say so if their model passes over the scenarios."""
    from hubarc.reports.record import Record
    from hubarc.studies.kinds import work_of

    method: Method = flags.method if isinstance(flags, MethodFlags) else "auto"
    work = work_of(
        kind, case.instance, case.parameters, method, flags.control(), study, scenario_regrets
    )
    work.check()
    output.check(work.instance, kind, sources)
    if planned is not None:
        planned.mention_scenarios(work.instance)
    for caution in work.cautions():
        notice(caution)
    from hubarc.solving.compiling import family_of

    with steered(
        work.control, work.methods(), family_of(work.instance, work.parameters)
    ) as control:
        record = Record.of(kind, replace(work, control=control), case.fleet)
    output.deliver(record)
    return record.result
