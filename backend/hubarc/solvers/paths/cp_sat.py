"""Solves the path model on CP-SAT, as Boolean constraints with whole-number costs.

Every column is a literal. A trip takes exactly one route. Of a trip's routes through a hub and
"that hub is shut", at most one holds, which both propagates and is the tight row of the relaxation.

Costs are scaled and rounded down. No plan's value rises, so every bound is valid. A plan's value
falls by less than one unit for each of its hubs and trips, and the scale keeps the sum of those
within the task's tolerance.
"""

from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import (
    CpModelProto,
    CpObjectiveProto,
    LinearConstraintProto,
    SatParameters,
)

from hubarc.errors import SolverError
from hubarc.problem.arrays import Ints
from hubarc.solvers.paths.model import PathModel
from hubarc.solvers.paths.rows import Block
from hubarc.solvers.paths.task import News, Send, Task

# The share of the task's tolerance that rounding may take, and that CP-SAT may leave open.
_ROUNDING_SHARE, _GAP_SHARE = 0.5, 0.25
# CP-SAT refuses a row whose terms could overflow, and reports bounds as float64.
_LARGEST_SUM, _LARGEST_VALUE = 2.0**60, 2.0**50


def solve(model: PathModel, task: Task, send: Send) -> None:
    """Send each plan and bound as it is found, until the gap is closed."""
    # Values count from the highest offset, which no plan is below.
    base, scale = float(model.offsets.max()), _scale(model, task)
    program = _program(model, task, base, scale)

    def send_bound(bound: float) -> None:
        send(News(bound=base + bound / scale))

    class Relay(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            values = np.array(self.response_proto.solution)
            send(News(model.choices.plan(values[: model.decisions])))

    solver = cp_model.CpSolver()
    solver.best_bound_callback = send_bound
    _configure(solver.parameters, task, scale)
    status = solver.solve(program, Relay())
    if status != cp_model.OPTIMAL:
        raise SolverError(f"CP-SAT ended with {solver.status_name(status)}")
    send_bound(solver.best_objective_bound)


def _scale(model: PathModel, task: Task) -> float:
    rounded_terms = len(model.trips) + task.problem.rules.max_hubs + 1
    span = task.ceiling - float(model.offsets.min())
    return min(
        rounded_terms / (_ROUNDING_SHARE * task.tolerance),
        _LARGEST_SUM / (float(model.costs.sum(axis=1).max()) + span),
        _LARGEST_VALUE / span,
    )


def _program(model: PathModel, task: Task, base: float, scale: float) -> cp_model.CpModel:
    program = cp_model.CpModel()
    proto, forced = program.proto, model.choices.forced()
    for column in range(model.size):
        is_forced = column < model.decisions and forced[column]
        proto.variables.add().domain.extend((int(is_forced), 1))
    for block in model.blocks:
        _add_block(proto, block)

    costs = np.floor(scale * model.costs).astype(np.int64)
    offsets = np.floor(scale * (model.offsets - base)).astype(np.int64)
    if model.caps is None:
        _set_terms(proto.objective, costs[0])
    else:
        proto.variables.add().domain.extend((0, int(scale * (task.ceiling - base))))
        for row, offset in zip(costs, offsets, strict=True):
            linear = proto.constraints.add().linear
            _set_terms(linear, np.append(row, -1))
            linear.domain.extend((cp_model.INT_MIN, -int(offset)))
        proto.objective.vars.append(model.size)
        proto.objective.coeffs.append(1)

    if task.hint is not None:
        values = model.values(task.hint).astype(np.int64)
        if model.caps is not None:
            values = np.append(values, np.max(offsets + costs @ values))
        proto.solution_hint.vars.extend(range(len(values)))
        proto.solution_hint.values.extend(values.tolist())
    return program


def _add_block(proto: CpModelProto, block: Block) -> None:
    members = block.members.tolist()
    for row, (start, end) in enumerate(pairwise(block.starts.tolist())):
        constraint, literals = proto.constraints.add(), members[start:end]
        if block.gates is not None:
            # In CP-SAT's numbering, ~v is the negation of the literal v.
            constraint.at_most_one.literals.extend([*literals, ~int(block.gates[row])])
        elif block.low == block.high == 1:
            constraint.exactly_one.literals.extend(literals)
        else:
            constraint.linear.vars.extend(literals)
            constraint.linear.coeffs.extend([1] * len(literals))
            constraint.linear.domain.extend((block.low, block.high))


def _set_terms(target: CpObjectiveProto | LinearConstraintProto, coefficients: Ints) -> None:
    columns = np.flatnonzero(coefficients)
    target.vars.extend(columns.tolist())
    target.coeffs.extend(coefficients[columns].tolist())


def _configure(settings: SatParameters, task: Task, scale: float) -> None:
    settings.random_seed = task.seed
    settings.absolute_gap_limit = _GAP_SHARE * task.tolerance * scale
    settings.catch_sigint_signal = False
    # The relaxation is so tight that one worker, which solves all of it from the start and adds
    # nothing to it, beats the portfolio. It also makes a seed repeat a run.
    settings.num_workers = 1
    settings.linearization_level = 2
    settings.add_lp_constraints_lazily = False
    settings.root_lp_iterations = 2**31 - 1
    settings.cut_level = 0
    settings.cp_model_presolve = False
    settings.cp_model_probing_level = 0
    settings.symmetry_level = 0
