"""The path model's rows for hubs that can be full, and its columns for their overflow."""

from dataclasses import dataclass

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.paths.routes import layers_of
from hubarc.solvers.paths.rows import Rows


@dataclass(frozen=True, eq=False)
class Limits:
    """A row for each hub that could be full in a scenario. `scenarios` has each row's.

    Where overflow has a price, each row has a column too: its overflow, as a share of all of that
    scenario's flow. `fines` are their costs.
    """

    rows: Rows
    scenarios: Ints
    fines: Floats


def limits(problem: Problem, hubs: Ints, via: Ints, trips: Ints, first_route: int) -> Limits:
    """Return the limits on routes over these hubs. The overflow's columns follow the routes'."""
    pricer, flows = problem.pricer, problem.pairs.flows
    capacities = (
        np.full(len(hubs), np.inf) if pricer.capacities is None else pricer.capacities[hubs]
    )
    totals = flows.sum(axis=1)
    scenarios, limited = np.nonzero(capacities < totals[:, None])
    count, rooms, totals = len(limited), capacities[limited], totals[scenarios]
    # The padding of `via` finds the extra column.
    numbers = np.full((len(flows), len(hubs) + 1), -1)
    numbers[scenarios, limited] = np.arange(count)

    entries = [(np.arange(count), limited, -rooms)]
    layers, pairs = np.divmod(trips, max(1, flows.shape[1]))
    for layer, routing in enumerate(layers_of(problem) if count else ()):
        own = np.flatnonzero(layers == layer)
        for scenario in routing.members:
            rows = numbers[scenario, via[own, : 1 if pricer.counts_first_only else None]]
            routes = own[np.nonzero(rows >= 0)[0]]
            entries.append((rows[rows >= 0], first_route + routes, flows[scenario, pairs[routes]]))
    fines = np.zeros(0)
    if (fine := pricer.rates.overflow_cost) is not None:
        entries.append((np.arange(count), first_route + len(via) + np.arange(count), -totals))
        fines = fine * totals
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    order = np.lexsort((columns, rows))
    order = order[values[order] != 0]
    # An engine's tolerance is then a share of the capacity, as the pricer's is.
    values = values / np.maximum(rooms, 1e-4 * totals)[rows]
    labels = [
        f"{hub + 1}" + f"_s{scenario + 1}" * (problem.goal != "cost")
        for hub, scenario in zip(hubs[limited], scenarios, strict=True)
    ]
    entered = rows[order], columns[order], values[order]
    return Limits(Rows("capacity", count, -np.inf, 0.0, *entered, labels), scenarios, fines)
