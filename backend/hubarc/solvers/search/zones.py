"""Merges origins and destinations into zones, so that a large instance anneals like a small one."""

from dataclasses import replace

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats
from hubarc.solvers.kernels.tables import Fares, Tables


def zoned(problem: Problem, tables: Tables, count: int) -> tuple[Tables, Floats]:
    """Return the tables and flows between zones. Every candidate stays where it is."""
    distances, size = problem.pricer.distances, len(problem.pricer.distances)
    mean = problem.pricer.carried(problem.flows.mean(axis=0))
    traffic = mean.sum(axis=0) + mean.sum(axis=1)
    traffic += 1e-9 * traffic.max() or 1.0
    # Each new zone is founded by the node that loses most by sharing one.
    zone_of, remoteness = np.zeros(size, dtype=np.int64), np.full(size, np.inf)
    centre = int(traffic.argmax())
    for zone in range(count):
        from_centre = distances[centre] + distances[:, centre]
        from_centre[centre] = 0
        zone_of[from_centre < remoteness] = zone
        remoteness = np.minimum(remoteness, from_centre)
        centre = int(np.argmax(np.sqrt(traffic) * remoteness))
    order = np.argsort(zone_of, kind="stable")
    starts = np.flatnonzero(np.diff(zone_of[order], prepend=-1))

    def added(values: Floats) -> Floats:
        return np.add.reduceat(values[..., order], starts, axis=-1)

    def averaged(legs: Floats) -> Floats:
        return added(legs * traffic) / added(traffic) if legs.size else legs

    def merged(fares: Fares) -> Fares:
        hours = fares.hours
        hours = hours._replace(collect=averaged(hours.collect), deliver=averaged(hours.deliver))
        direct = fares.direct[: len(starts), : len(starts)]
        if problem.pricer.rates.direct is not None:
            # Capped, since one pair that may not go direct would outweigh all the others.
            most = tables.route_arcs + 2 + tables.late_cost * tables.is_timed
            shares = mean + 1e-9 * (mean.max() or 1.0)
            direct = between(np.minimum(fares.direct, most) * shares) / between(shares)
        collect, deliver = averaged(fares.collect), averaged(fares.deliver)
        return fares._replace(collect=collect, deliver=deliver, direct=direct, hours=hours)

    def between(matrix: Floats) -> Floats:
        return added(added(matrix).T).T

    flows = [between(problem.pricer.carried(matrix)) for matrix in problem.flows]
    fares = {pricer: merged(own) for pricer, own in {f.pricer: f for f in tables.fares}.items()}
    return replace(tables, fares=tuple(fares[f.pricer] for f in tables.fares)), np.array(flows)
