"""Writes the path model in free MPS format, for other solvers.

OR-Tools has a writer, but it keeps six digits of each number, and a regret needs more.
"""

import json
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from hubarc.problem import Problem
from hubarc.solvers.paths import memory
from hubarc.solvers.paths.linear import Program, linear_program
from hubarc.solvers.paths.model import PathModel, build_model
from hubarc.solvers.paths.routes import Scope, estimated_routes

_LEGEND = (
    "hub_I is 1 if node I is a hub, and arc_I_J is 1 if the arc between I and J is built.",
    "route_O_D_I and route_O_D_I_J send the flow from O to D through a hub or along an arc.",
    "A name that ends in _sN belongs to scenario N. Nodes are numbered from 1, as follows.",
)
# Some readers refuse a longer line, even as a comment.
_COMMENT_WIDTH = 200


def check_size(problem: Problem, scope: Scope, cure: str) -> None:
    """Refuse a model that is too large to build."""
    memory.refuse_too_large(problem, estimated_routes(problem, scope), "file", cure)


def mps_lines(
    problem: Problem, scope: Scope, ids: Sequence[str], notes: Sequence[str] = ()
) -> Iterator[str]:
    """Yield the file's lines, in ASCII. Its optimum is the problem's, in the same units."""
    model = build_model(problem, scope)
    program = linear_program(model)
    columns = _column_names(problem, model)
    rows = [
        (f"{group.name}_{number}" if group.count > 1 else group.name, group.low, group.high)
        for group in program.groups
        for number in range(1, group.count + 1)
    ]
    nodes = [f"{number} = {json.dumps(node_id)}" for number, node_id in enumerate(ids, 1)]
    yield from (f"* {line}"[:_COMMENT_WIDTH] for line in (*notes, *_LEGEND, *nodes))
    yield from ("NAME hubarc FREE", "ROWS", " N objective")
    yield from (f" {'E' if low == high else 'L'} {name}" for name, low, high in rows)
    yield "COLUMNS"
    yield from _entries(program, columns, [name for name, _, _ in rows])
    yield "RHS"
    yield from (f" rhs {name} {high!r}" for name, _, high in rows if high != 0)
    yield "RANGES"
    yield from (f" range {name} {high - low!r}" for name, low, high in rows if -np.inf < low < high)
    yield "BOUNDS"
    for name, lower in zip(columns, program.lower.tolist(), strict=True):
        yield f" FR bound {name}" if lower < 0 else f" {'FX' if lower else 'UP'} bound {name} 1"
    yield "ENDATA"


def _entries(program: Program, names: list[str], row_names: list[str]) -> Iterator[str]:
    rows, columns, values = program.entries()
    order = np.argsort(columns, kind="stable")
    spans = pairwise(np.searchsorted(columns[order], np.arange(len(names) + 1)).tolist())
    yield " marker 'MARKER' 'INTORG'"
    for column, (name, (start, end)) in enumerate(zip(names, spans, strict=True)):
        if cost := float(program.objective[column]):
            yield f" {name} objective {cost!r}"
        own = order[start:end]
        for row, value in zip(rows[own].tolist(), values[own].tolist(), strict=True):
            yield f" {name} {row_names[row]} {value!r}"
        if column == program.integers - 1:
            yield " marker 'MARKER' 'INTEND'"


def _column_names(problem: Problem, model: PathModel) -> list[str]:
    suffixes = [f"_s{number + 1}" for number in range(problem.plan_size)]
    if problem.goal != "stochastic":
        suffixes = [""]
    ways = [str(hub + 1) for hub in model.scope.hubs.tolist()]
    names = [f"hub_{way}" for way in ways]
    for arcs, suffix in zip(model.scope.arcs, suffixes, strict=True):
        for start, end in arcs.tolist():
            ways.append(f"{start + 1}_{end + 1}")
            names.append(f"arc_{ways[-1]}{suffix}")
    networks, pairs = np.divmod(model.route_trips, max(1, len(problem.pairs)))
    ends = (problem.pairs.origins[pairs] + 1, problem.pairs.destinations[pairs] + 1)
    for origin, destination, way, network in zip(*ends, model.needs, networks, strict=True):
        names.append(f"route_{origin}_{destination}_{ways[way]}{suffixes[network]}")
    return names + ["worst_regret"] * model.is_regret
