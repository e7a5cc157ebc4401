"""Writes the path model in free MPS format, for other solvers.

OR-Tools has a writer, but it keeps six digits of each number, and a regret needs more.
"""

import json
import textwrap
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from hubarc.formatting import counted
from hubarc.problem import Parameters, Problem
from hubarc.problem.settings import changed
from hubarc.solvers.paths import memory
from hubarc.solvers.paths.linear import Program, linear_program
from hubarc.solvers.paths.listing import has_direction
from hubarc.solvers.paths.model import PathModel, build_model
from hubarc.solvers.paths.routes import (
    Scope,
    estimated_size,
    has_cost_rows,
    has_own_routes,
    layers_of,
)
from hubarc.solvers.paths.rows import Rows

_TITLED = ("model", "hubs", "arcs", "max_arcs", "alpha", "allocation")
# Some readers refuse a longer line, even as a comment.
_COMMENT_WIDTH = 200


def check_size(problem: Problem, scope: Scope, cure: str) -> None:
    """Refuse a model that is too large to build."""
    memory.refuse_too_large(problem, estimated_size(problem, scope), "file", cure)


def mps_lines(
    problem: Problem, scope: Scope, ids: Sequence[str], notes: Sequence[str] = ()
) -> Iterator[str]:
    """Yield the file's lines, in ASCII. Its optimum is the problem's, in the same units."""
    model = build_model(problem, scope)
    program = linear_program(model)
    columns = _column_names(problem, model) + _risk_names(problem, program)
    rows = [(name, group.low, group.high) for group in program.groups for name in _row_names(group)]
    nodes = [f"{number} = {json.dumps(node_id)}" for number, node_id in enumerate(ids, 1)]
    for comment in (*notes, *_legend(problem), *nodes):
        lines = textwrap.wrap(
            comment, _COMMENT_WIDTH, initial_indent="* ", subsequent_indent="*   "
        )
        yield from lines
    yield from ("NAME hubarc FREE", "ROWS", " N objective")
    yield from (f" {'E' if low == high else 'L'} {name}" for name, low, high in rows)
    yield "COLUMNS"
    yield from _entries(program, columns, [name for name, _, _ in rows])
    yield "RHS"
    yield from (f" rhs {name} {high!r}" for name, _, high in rows if high != 0)
    yield "RANGES"
    yield from (f" range {name} {high - low!r}" for name, low, high in rows if -np.inf < low < high)
    yield "BOUNDS"
    for name, lower, upper in zip(columns, program.lower, program.upper, strict=True):
        if lower < 0:
            yield f" FR bound {name}"
        elif upper == 1:
            yield f" {'FX' if lower else 'UP'} bound {name} 1"
    yield "ENDATA"


def _row_names(group: Rows) -> list[str]:
    if group.count == 1 and not group.labels:
        return [group.name]
    return [f"{group.name}_{label}" for label in group.labels or range(1, group.count + 1)]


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


def asked(parameters: Parameters) -> tuple[str, list[str]]:
    """Return a title for the file, and a line for each other setting that was given."""
    hubs, arcs = "any number of hubs", "any number of arcs"
    if parameters.hubs is not None:
        hubs = f"at most {counted(parameters.hubs, 'hub')}"
    for word, count in (("exactly", parameters.arcs), ("at most", parameters.max_arcs)):
        if count is not None:
            arcs = f"{word} {counted(count, 'arc')}"
    if parameters.allocation == "single":
        arcs = "single allocation"
    title = f"hubarc's {parameters.model} model: {hubs}, {arcs}, alpha {parameters.alpha:.15g}."
    others = changed(parameters).items()
    return title, [f"{name}: {json.dumps(value)}" for name, value in others if name not in _TITLED]


def _legend(problem: Problem) -> Iterator[str]:
    rates = problem.pricer.rates
    if problem.rules.single:
        yield "hub_I is 1 if node I is a hub, and allocate_I_K is 1 if another, K, is its hub."
    elif problem.is_joined:
        yield "hub_I is 1 if node I is a hub. All hubs are joined, but for arcs ruled out."
    else:
        yield "hub_I is 1 if node I is a hub, and arc_I_J is 1 if the arc between I and J is built."
    yield (
        "route_O_D_I_J... is the share of the flow from O to D that passes the hubs I, J..., "
        f"in that order{'' if has_direction(problem) else ' or its reverse, whichever is better'}."
    )
    if rates.direct is not None:
        yield "route_O_D_direct is the share that passes no hub."
    if problem.is_symmetric:
        yield "The flow from D to O is counted with it, and takes the same way back."
    if problem.pricer.bars_late:
        yield "Late routes are left out. If no network keeps the promise, the model is infeasible."
    elif rates.promise is not None:
        yield "The cost of a late route includes the late cost."
    if problem.pricer.capacities is not None:
        yield "Row capacity_I, scaled to about 1, limits the load of hub I where it could be full."
        if problem.pricer.bars_overflow:
            yield "If no network keeps the capacities, the model is infeasible."
        else:
            yield "overflow_I is the load above that capacity, as a share of all the flow."
    if any(pricer.out for pricer in problem.futures.pricers):
        yield "No route passes a hub that is out. If that strands flow, the model is infeasible."
    if has_own_routes(problem) or (
        problem.goal != "cost" and problem.pricer.capacities is not None
    ):
        yield "A name that ends in _sN belongs to scenario N."
    if not has_own_routes(problem) and len(layers := layers_of(problem)) > 1:
        for numbers in (layer.members + 1 for layer in layers):
            served = ", ".join(map(str, numbers))
            yield f"Routes that end in _s{numbers[0]} serve these scenarios: {served}."
    yield from _risk_legend(problem)
    yield "Nodes are numbered from 1, as follows."


def _risk_legend(problem: Problem) -> Iterator[str]:
    if problem.goal == "regret":
        yield "worst_regret is the objective, and by row regret_sN at least scenario N's regret."
    elif has_cost_rows(problem):
        yield (
            "By row cost_sN, scenario N costs at most threshold, plus excess_cost_sN if there is "
            "one. The objective is threshold, plus each excess times its probability over the tail."
        )
    elif problem.surges is not None:
        yield (
            "By row surge_O_D, the rise to the high flow from O to D costs at most threshold, plus "
            "excess_surge_O_D if there is one. The objective has the budget times threshold, and "
            "every excess."
        )


def _risk_names(problem: Problem, program: Program) -> list[str]:
    if program.risk is None:
        return []
    rows = [name for group in program.risk.groups for name in _row_names(group)]
    threshold = "worst_regret" if problem.goal == "regret" else "threshold"
    return [threshold, *(f"excess_{rows[row]}" for row in program.risk.excesses)]


def _column_names(problem: Problem, model: PathModel) -> list[str]:
    firsts = [layer.members[0] for layer in layers_of(problem)]
    suffixes = [f"_s{first + 1}" * (has_own_routes(problem) or len(firsts) > 1) for first in firsts]
    hubs = [str(hub + 1) for hub in model.choices.hubs.tolist()]
    names = [f"hub_{hub}" for hub in hubs]
    word = "allocate" if problem.rules.single else "arc"
    for network, links in enumerate(model.choices.links):
        suffix = suffixes[network] * (problem.goal == "stochastic")
        names += [f"{word}_{start + 1}_{end + 1}{suffix}" for start, end in links.tolist()]
    layers, pairs = np.divmod(model.route_trips, max(1, len(problem.pairs)))
    ends = (problem.pairs.origins[pairs] + 1, problem.pairs.destinations[pairs] + 1)
    for origin, destination, via, layer in zip(*ends, model.via.tolist(), layers, strict=True):
        way = "_".join(hubs[hub] for hub in via if hub >= 0) or "direct"
        names.append(f"route_{origin}_{destination}_{way}{suffixes[layer]}")
    if not problem.pricer.bars_overflow:
        names += [f"overflow_{label}" for label in model.capacities.labels]
    return names
