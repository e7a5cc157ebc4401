"""The path model as the vectors and sparse matrix of a mixed-integer program."""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.paths.model import PathModel
from hubarc.solvers.paths.risk import Risk
from hubarc.solvers.paths.rows import Block, Rows


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise offset + objective · columns. The first `integers` columns are whole numbers.

    The last columns are those of the `risk`, if there is one.
    """

    lower: Floats
    upper: Floats
    integers: int
    objective: Floats
    offset: float
    groups: list[Rows]
    risk: Risk | None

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
    """Return the program with its costs times `scale`."""
    lower, upper = np.zeros(model.size), np.ones(model.size)
    lower[: model.decisions] = model.choices.forced()
    groups = [
        replace(group, values=group.values * model.units[group.columns])
        for group in (*map(_rows, model.blocks), model.capacities, *model.cuts)
    ]
    objective, offset = scale * model.costs[0], scale * float(model.offsets[0])
    if model.caps is not None:
        objective, offset = np.zeros(model.size), 0.0
    if (risk := _risk(model, scale)) is not None:
        groups += risk.rows(model.size)
        objective = np.append(objective, risk.objective)
        lower = np.r_[lower, risk.floor, np.zeros(len(risk.excesses))]
        upper = np.append(upper, np.full(len(risk.objective), np.inf))
    return Program(lower, upper, model.decisions, objective, offset, groups, risk)


def _risk(model: PathModel, scale: float) -> Risk | None:
    if (surges := model.surges) is not None:
        surges = replace(surges, values=scale * surges.values)
        return Risk([surges], np.ones(surges.count), min(model.budget, surges.count), 0.0)
    if model.caps is None:
        return None
    groups, name = [], "regret" if model.is_regret else "cost"
    for scenario in np.flatnonzero(model.caps):
        row, high = scale * model.costs[scenario], -scale * float(model.offsets[scenario])
        columns = np.flatnonzero(row)
        entries = np.zeros_like(columns), columns, row[columns]
        groups.append(Rows(f"{name}_s{scenario + 1}", 1, -np.inf, high, *entries))
    caps = model.caps[model.caps > 0]
    floor = -np.inf if caps.min() >= 1 else min(-group.high for group in groups)
    return Risk(groups, caps, 1.0, floor)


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
