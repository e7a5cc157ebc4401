"""Finds the rows about capacities and the promise that a point breaks."""

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.solvers.single.cuts import Cutter
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.program import Program
from hubarc.solvers.single.tables import Tables

_MOST_CONFLICTS = 30


def add_capacities(
    tables: Tables, cutter: Cutter, program: Program, point: Floats, always: bool = False
) -> bool:
    """Add a row for each hub that is sent more than its share of its capacity."""
    if not tables.limits_loads:
        return False
    assert tables.capacities is not None
    domain = program.domain
    opened = point[0, domain.own, np.arange(len(domain.own))]
    used = np.flatnonzero(point.any(axis=(0, 1)))
    loads = cutter.loads(domain.hubs[used], domain.allowed[..., used], point[..., used])
    sent = (loads * point[..., used].transpose(2, 0, 1)).sum(axis=2)
    room = (tables.capacities[domain.hubs] * opened)[used, None]
    hubs, scenarios = np.nonzero(sent > room * (0.8 if always else 1))
    return program.add_loads(loads[hubs, scenarios], scenarios, used[hubs], always)


def add_conflicts(tables: Tables, program: Program, point: Floats) -> bool:
    """Add rows by which two places do not both take hubs that make the flow between them late."""
    if not tables.bars_late:
        return False
    domain, weights = program.domain, []
    for layer, shares in enumerate(point):
        places, columns = np.nonzero(shares > 1e-6)
        held, starts = shares[places, columns], np.flatnonzero(np.diff(places, prepend=-1))
        clashes = _clashes(tables, domain, layer, places, columns, places, columns)
        excess = held[:, None] + np.add.reduceat(clashes * held, starts, axis=1) - 1
        worst = excess.max(axis=1)
        for cell in np.argsort(-worst)[: min(_MOST_CONFLICTS, int(np.sum(worst > 1e-3)))]:
            one, other = places[cell], places[starts[excess[cell].argmax()]]
            ours, theirs = (np.flatnonzero(domain.allowed[layer, each]) for each in (one, other))
            ends = np.full(len(ours), one), ours, np.full(len(theirs), other), theirs
            clash = _clashes(tables, domain, layer, *ends)
            is_barred = clash[np.searchsorted(ours, columns[cell])]
            is_ours = clash[:, is_barred & (shares[other, theirs] > 1e-6)].all(axis=1)
            row = np.zeros(point.shape)
            row[layer, one, ours[is_ours]] = row[
                layer, other, theirs[clash[is_ours].all(axis=0)]
            ] = 1
            weights.append(row)
    return program.add_limits(weights, [1.0] * len(weights))


def _clashes(
    tables: Tables,
    domain: Domain,
    layer: int,
    places: Ints,
    columns: Ints,
    others: Ints,
    theirs: Ints,
) -> Flags:
    """Tell for each two cells, one from either list, whether they break the promise together."""

    def late(origins: Ints, firsts: Ints, destinations: Ints, lasts: Ints) -> Flags:
        found = np.zeros((len(origins), len(destinations)), dtype=bool)
        for ways, is_bound in tables.promised[layer]:
            hours = ways.hours(origins, firsts, destinations, lasts)
            found |= (hours > ways.limit) & is_bound[origins][:, destinations]
        return np.asarray(found & (origins[:, None] != destinations))

    ours, hubs = domain.hubs[columns], domain.hubs[theirs]
    return late(places, ours, others, hubs) | late(others, hubs, places, ours).T
