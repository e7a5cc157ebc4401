"""Writes the path model as a mixed-integer program in the terms of OR-Tools' MathOpt."""

import numpy as np
from ortools.math_opt import model_pb2

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.paths.model import Block, PathModel


def linear_program(model: PathModel, scale: float = 1.0) -> model_pb2.ModelProto:
    """Return the program, with its objective times `scale`.

    Where there are several cost rows, they come after the blocks' rows, and one more column, the
    worst of them, is the objective.
    """
    program = model_pb2.ModelProto()
    has_worst = len(model.costs) > 1
    size = model.size + has_worst
    lower, upper = np.zeros(size), np.ones(size)
    lower[: model.decisions] = model.forced
    lower[model.size :], upper[model.size :] = -np.inf, np.inf
    program.variables.ids.extend(range(size))
    program.variables.lower_bounds.extend(lower.tolist())
    program.variables.upper_bounds.extend(upper.tolist())
    program.variables.integers.extend((np.arange(size) < model.decisions).tolist())

    for block in model.blocks:
        _add_block(program, block)
    objective = program.objective.linear_coefficients
    if has_worst:
        for costs, offset in zip(model.costs, model.offsets, strict=True):
            row = np.append(scale * costs, -1.0)
            columns = np.flatnonzero(row)
            _add_rows(program, 1, -np.inf, -scale * offset, 0 * columns, columns, row[columns])
        objective.ids.append(model.size)
        objective.values.append(1.0)
    else:
        columns = np.flatnonzero(model.costs[0])
        objective.ids.extend(columns.tolist())
        objective.values.extend((scale * model.costs[0, columns]).tolist())
        program.objective.offset = scale * model.offsets[0]
    return program


def _add_block(program: model_pb2.ModelProto, block: Block) -> None:
    rows = np.repeat(np.arange(len(block)), np.diff(block.starts))
    columns, values = block.members, np.ones(len(rows))
    if block.gates is None:
        _add_rows(program, len(block), block.low, block.high, rows, columns, values)
        return
    # MathOpt wants each row's columns in order, and a gate comes before what it opens.
    firsts = block.starts[:-1]
    rows = np.insert(rows, firsts, np.arange(len(block)))
    columns, values = np.insert(columns, firsts, block.gates), np.insert(values, firsts, -1.0)
    _add_rows(program, len(block), -np.inf, 0.0, rows, columns, values)


def _add_rows(
    program: model_pb2.ModelProto,
    count: int,
    low: float,
    high: float,
    rows: Ints,
    columns: Ints,
    values: Floats,
) -> None:
    constraints, matrix = program.linear_constraints, program.linear_constraint_matrix
    first = len(constraints.ids)
    constraints.ids.extend(range(first, first + count))
    constraints.lower_bounds.extend([low] * count)
    constraints.upper_bounds.extend([high] * count)
    matrix.row_ids.extend((first + rows).tolist())
    matrix.column_ids.extend(columns.tolist())
    matrix.coefficients.extend(values.tolist())
