"""The path model as the vectors and sparse matrix of a mixed-integer program."""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.paths.model import PathModel
from hubarc.solvers.paths.rows import Block, Rows


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise offset + objective · columns. The first `integers` columns are whole numbers."""

    lower: Floats
    upper: Floats
    integers: int
    objective: Floats
    offset: float
    groups: list[Rows]

    def entries(self) -> tuple[Ints, Ints, Floats]:
        """Return the matrix's rows, counted across the groups, its columns and its values."""
        firsts = np.cumsum([0, *(group.count for group in self.groups[:-1])])
        parts = [
            (first + group.rows, group.columns, group.values)
            for first, group in zip(firsts, self.groups, strict=True)
        ]
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        return rows, columns, values


def linear_program(model: PathModel, scale: float = 1.0) -> Program:
    """Return the program with its costs times `scale`. A regret adds a last column, the worst."""
    lower, upper = np.zeros(model.size), np.ones(model.size)
    lower[: model.decisions] = model.choices.forced()
    groups = [
        replace(group, values=group.values * model.units[group.columns])
        for group in (*map(_rows, model.blocks), model.capacities, *model.cuts)
    ]
    costs, offsets = scale * model.costs, scale * model.offsets
    if not model.is_regret:
        return Program(lower, upper, model.decisions, costs[0], float(offsets[0]), groups)
    for scenario, (row, offset) in enumerate(zip(costs, offsets.tolist(), strict=True), 1):
        row = np.append(row, -1.0)
        columns = np.flatnonzero(row)
        entries = (np.zeros_like(columns), columns, row[columns])
        groups.append(Rows(f"regret_s{scenario}", 1, -np.inf, -offset, *entries))
    objective = np.append(np.zeros(model.size), 1.0)
    lower, upper = np.append(lower, -np.inf), np.append(upper, np.inf)
    return Program(lower, upper, model.decisions, objective, 0.0, groups)


def _rows(block: Block) -> Rows:
    count = len(block)
    rows = np.repeat(np.arange(count), np.diff(block.starts))
    columns, values = block.members, np.ones(len(rows))
    if block.gates is None:
        return Rows(block.name, count, block.low, block.high, rows, columns, values)
    # A gate's column comes before those that it opens.
    firsts = block.starts[:-1]
    rows = np.insert(rows, firsts, np.arange(count))
    columns, values = np.insert(columns, firsts, block.gates), np.insert(values, firsts, -1.0)
    return Rows(block.name, count, -np.inf, 0.0, rows, columns, values)
