"""Solves the path model on SCIP, the fastest of OR-Tools' mixed-integer backends on it.

MathOpt is used through its protocol buffers, which are filled from whole arrays.
"""

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_pb2,
    parameters_pb2,
    result_pb2,
)
from ortools.math_opt.core.python import solver
from pybind11_abseil.status import StatusNotOk  # type: ignore[import-untyped]

from hubarc.errors import SolverError
from hubarc.solvers.paths.linear import Program, linear_program
from hubarc.solvers.paths.model import PathModel
from hubarc.solvers.paths.task import News, Send, Task

# Costs are scaled to about this size, next to which SCIP's absolute tolerances are nothing.
_MAGNITUDE = 1e6
# The share of the task's tolerance that SCIP may leave open, and that taken off every bound to
# allow for its floating-point arithmetic.
_GAP_SHARE, _MARGIN_SHARE = 0.25, 0.1


def solve(model: PathModel, task: Task, send: Send) -> None:
    """Send each plan and bound as it is found, until the gap is closed."""
    try:
        # At SCIP's usual tolerance, a hub that is nearly shut could carry enough to spoil a proof.
        _attempt(model, task, send, feasibility=1e-8)
    except StatusNotOk:
        # On costs of very mixed sizes the simplex method can fail to reach the tighter one.
        _attempt(model, task, send, feasibility=1e-6)


def _attempt(model: PathModel, task: Task, send: Send, feasibility: float) -> None:
    scale = _MAGNITUDE / task.magnitude
    log = _BoundsInLog()

    def send_bound(bound: float) -> None:
        send(News(bound=bound / scale - _MARGIN_SHARE * task.tolerance))

    def on_lines(lines: list[str]) -> None:
        for bound in map(log.read, lines):
            if bound is not None:
                send_bound(bound)

    def on_plan(data: callback_pb2.CallbackDataProto) -> callback_pb2.CallbackResultProto:
        send(News(model.choices.plan(np.array(data.primal_solution_vector.values))))
        return callback_pb2.CallbackResultProto()

    program = linear_program(model, scale)
    guidance = _guidance(model, program, task)
    events = callback_pb2.CallbackRegistrationProto(
        request_registration=[callback_pb2.CALLBACK_EVENT_MIP_SOLUTION],
        mip_solution_filter=guidance.variable_values_filter,
    )
    result = solver.solve(
        _proto(program),
        parameters_pb2.SOLVER_TYPE_GSCIP,
        parameters_pb2.SolverInitializerProto(),
        _settings(task, scale, feasibility),
        guidance,
        on_lines,
        events,
        on_plan,
        None,
    )
    is_infeasible = result.termination.reason == result_pb2.TERMINATION_REASON_INFEASIBLE
    if is_infeasible and (task.ceiling == np.inf or task.priced):
        send(News(bound=np.inf))
        return
    if result.termination.reason != result_pb2.TERMINATION_REASON_OPTIMAL:
        reason = result_pb2.TerminationReasonProto.Name(result.termination.reason)
        raise SolverError(f"SCIP ended with {reason}")
    values = result.solutions[0].primal_solution.variable_values.values
    send(News(model.choices.plan(np.array(values))))
    send_bound(result.termination.objective_bounds.dual_bound)


def _proto(program: Program) -> model_pb2.ModelProto:
    proto, size = model_pb2.ModelProto(), len(program.lower)
    proto.variables.ids.extend(range(size))
    proto.variables.lower_bounds.extend(program.lower.tolist())
    proto.variables.upper_bounds.extend(program.upper.tolist())
    proto.variables.integers.extend(column < program.integers for column in range(size))
    priced = np.flatnonzero(program.objective)
    proto.objective.linear_coefficients.ids.extend(priced.tolist())
    proto.objective.linear_coefficients.values.extend(program.objective[priced].tolist())
    proto.objective.offset = program.offset
    constraints, matrix = proto.linear_constraints, proto.linear_constraint_matrix
    for group in program.groups:
        constraints.lower_bounds.extend([group.low] * group.count)
        constraints.upper_bounds.extend([group.high] * group.count)
    constraints.ids.extend(range(len(constraints.lower_bounds)))
    fields = (matrix.row_ids, matrix.column_ids, matrix.coefficients)
    for field, entries in zip(fields, program.entries(), strict=True):
        field.extend(entries.tolist())
    return proto


def _settings(task: Task, scale: float, feasibility: float) -> parameters_pb2.SolveParametersProto:
    # The relaxation is tight and presolve finds nothing to remove, so both it and cuts only cost.
    settings = parameters_pb2.SolveParametersProto(
        random_seed=task.seed,
        relative_gap_tolerance=0,
        absolute_gap_tolerance=_GAP_SHARE * task.tolerance * scale,
        presolve=parameters_pb2.EMPHASIS_OFF,
        cuts=parameters_pb2.EMPHASIS_OFF,
        heuristics=parameters_pb2.EMPHASIS_LOW,
    )
    settings.gscip.int_params["branching/pscost/priority"] = 100_000
    settings.gscip.int_params["display/freq"] = 1
    settings.gscip.real_params["numerics/feastol"] = feasibility
    # With capacities a hint has no routes, and is completed however many they are.
    settings.gscip.real_params["heuristics/completesol/maxunknownrate"] = 1.0
    return settings


def _guidance(
    model: PathModel, program: Program, task: Task
) -> model_parameters_pb2.ModelSolveParametersProto:
    """Ask for the decisions only, branch on hubs first, and offer the hint."""
    guidance = model_parameters_pb2.ModelSolveParametersProto()
    guidance.variable_values_filter.filter_by_ids = True
    guidance.variable_values_filter.filtered_ids.extend(range(model.decisions))
    guidance.branching_priorities.ids.extend(range(len(model.choices.hubs)))
    guidance.branching_priorities.values.extend([1] * len(model.choices.hubs))
    if task.hint is not None:
        values = model.values(task.hint).astype(np.float64)
        if program.risk is not None and len(values) == model.size:
            values = np.append(values, program.risk.settled(values))
        hint = guidance.solution_hints.add().variable_values
        hint.ids.extend(range(len(values)))
        hint.values.extend(values.tolist())
    return guidance


class _BoundsInLog:
    """Reads SCIP's table of progress, the only place where it tells its bound between plans."""

    def __init__(self) -> None:
        self._headings: list[str] = []

    def read(self, line: str) -> float | None:
        cells = [cell.strip() for cell in line.split("|")]
        if "dualbound" in cells:
            self._headings = cells
            return None
        try:
            bound = float(dict(zip(self._headings, cells, strict=True))["dualbound"])
        except ValueError:
            return None
        # It is printed to seven digits, and may have been rounded up.
        return bound - 1e-6 * abs(bound)
