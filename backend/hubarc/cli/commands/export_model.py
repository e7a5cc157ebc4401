"""`hubarc export-model`: the path model as an MPS file."""

import math
from typing import Annotated

from hubarc.cli.grouping import command
from hubarc.cli.options import ProblemFlags, RunFlags, option
from hubarc.cli.output import Document, check_writable, write_text
from hubarc.cli.reading import Inputs
from hubarc.cli.running import steered
from hubarc.cli.terminal import notice

_REDUCED = "Hubs and arcs that no optimal network needs were left out."
_UNPROVEN = "Regrets are measured from each scenario's best known cost, and some are not proven."


@command
def export_model(
    inputs: Inputs,
    problem: ProblemFlags,
    flags: RunFlags,
    output: Document = None,
    reduce: Annotated[
        bool, option("Output", "Leave out the hubs and arcs that the bound rules out.")
    ] = False,
) -> None:
    """Write the mixed-integer model as an MPS file, for another solver."""
    from hubarc.problem import Problem
    from hubarc.problem.cautions import cautions
    from hubarc.problem.infeasible import unkept
    from hubarc.solvers.paths.driver import can_reduce, reduced
    from hubarc.solvers.paths.mps import asked, check_size, mps_lines
    from hubarc.solvers.paths.routes import Scope
    from hubarc.solving.compiling import family_of
    from hubarc.solving.references import measured_problem

    control = flags.control()
    instance, parameters, _ = problem.prepare(inputs.read())
    check_writable(output, inputs.files)
    posed = Problem.of(instance, parameters)
    scope, reduce = Scope.whole(posed), reduce and can_reduce(posed)
    fewer = "Allow fewer candidates for hubs, or merge places into zones."
    if parameters.route_arcs > 1:
        fewer = "Allow fewer arcs in a route or fewer candidates for hubs, or merge places."
    if not reduce:
        check_size(posed, scope, "Add --reduce." if can_reduce(posed) else fewer)
    problem.mention_scenarios(instance)
    for caution in cautions(instance, parameters):
        notice(caution)
    solves = reduce or posed.goal == "regret"
    with steered(control, ["exact"] if solves else [], family_of(instance, parameters)) as control:
        posed, is_proven = measured_problem(instance, parameters, control, 0.6 if reduce else 1.0)
        if reduce:
            solution, scope = reduced(posed, control)
            if solution.bound == math.inf:
                raise unkept(instance, posed.rules, posed.fullest, solution.plan)
            check_size(posed, scope, fewer)
    if not is_proven:
        notice(_UNPROVEN)
    title, settings = asked(parameters)
    notes = [title, *[_REDUCED] * reduce, *[_UNPROVEN] * (not is_proven), *settings]
    write_text((f"{line}\n" for line in mps_lines(posed, scope, instance.ids, notes)), output)
