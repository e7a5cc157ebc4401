"""Explains why a hard promise cannot be kept: the pairs at fault, their hours, and the cure."""

import math

import numpy as np

from hubarc.errors import PromiseError
from hubarc.formatting import counted
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.futures import Futures
from hubarc.problem.instance import Instance
from hubarc.problem.network import Network, Plan
from hubarc.problem.outages import case_name
from hubarc.problem.parameters import Parameters
from hubarc.problem.pricing import Pricer
from hubarc.problem.routing import Router
from hubarc.problem.rules import Rules

_NAMED = 5
# The check before a solve looks at no more origins than this. The solve finds whatever it misses.
_CHECKED_ORIGINS = 200


def refuse_out_of_reach(instance: Instance, rules: Rules, futures: Futures) -> None:
    """Refuse a promise that some pair could not keep, were every hub and arc built for it."""
    if futures.pricers[0].bars_late:
        parts = futures.by_pricer()
        for pricer, positions in parts.items():
            where = _where(instance, futures, positions[0])
            _refuse(instance, pricer, rules, futures.stack(positions), where, len(parts))


def _where(instance: Instance, futures: Futures, position: int) -> str:
    """Name a future whose routes are not the usual ones."""
    pricer = futures.pricers[position]
    if not pricer.out and pricer.usual_distances is None:
        return ""
    return f" i{case_name(instance, pricer, futures.flows[position])[1:]}"


def _refuse(
    instance: Instance, pricer: Pricer, rules: Rules, flows: Floats, where: str, checks: int
) -> None:
    assert pricer.hours is not None
    wanted = pricer.carried(flows.max(axis=0)) > 0
    size = len(wanted)
    slowest = (pricer.hours * wanted).max(axis=1)
    origins = np.argsort(-slowest)[: _CHECKED_ORIGINS**3 // (size**2 * checks) + 1]
    hubs = np.setdiff1d(rules.candidates, pricer.out)
    if not len(hubs):
        return
    joined = ~np.eye(size, dtype=bool)
    for start, end in rules.closed_arcs:
        joined[start, end] = joined[end, start] = False
    most_arcs = min(pricer.rates.route_arcs, rules.arc_count, rules.max_hubs - 1)
    hours = np.zeros(wanted.shape)
    hours[origins] = _quickest(pricer, hubs, joined[np.ix_(hubs, hubs)], most_arcs, origins)
    late = wanted & (hours > pricer.limit)
    if late.any():
        cures = [f"Promise at least {at_least(hours[late].max())}", *_cures(pricer)]
        raise PromiseError(
            f"No network can keep a promise of {_promised(pricer)}{where}. Even by "
            f"their quickest routes, {late_pairs(instance, hours, late, len(origins) < size)}. "
            f"{', '.join(cures[:-1])}, or {cures[-1]}."
        )


def broken_promise(
    instance: Instance, futures: Futures, plan: Plan, hubs: str
) -> PromiseError | None:
    """Return the refusal of the promise, if the closest plan, with these `hubs`, breaks it."""
    hours, where = np.zeros(futures.flows.shape[1:]), ""
    for pricer, network, positions in futures.parts(plan):
        wanted = pricer.carried(futures.stack(positions).max(axis=0)) > 0
        own = _quickest_in(pricer, network) * wanted
        where = _where(instance, futures, positions[0]) if own.max() > hours.max() else where
        hours = np.maximum(hours, own)
    late = hours > pricer.limit
    if not late.any():
        return None
    more = "allow more hubs" + " or arcs" * (not plan[0].allocation)
    cures = [f"Promise {at_least(hours.max())}", more, *_cures(pricer)]
    return PromiseError(
        f"No allowed network keeps {'both the capacities and ' * pricer.bars_overflow}a promise of "
        f"{_promised(pricer)}. In the closest one found, with {hubs}, "
        f"{late_pairs(instance, hours, late, False)}.{f' The worst is{where}.' * bool(where)} "
        f"{', '.join(cures[:-1])}, or {cures[-1]}."
    )


def _quickest_in(pricer: Pricer, network: Network) -> Floats:
    assert pricer.hours is not None
    given = pricer.rates
    direct = None if given.direct is None else 1
    rates = Parameters(alpha=1, direct=direct, route_arcs=given.route_arcs, self_flows=True)
    waits = np.full(len(pricer.hours), given.hub_hours)
    timer = Pricer(
        pricer.hours, pricer.setup_costs, rates=rates, handling_costs=waits, out=pricer.out
    )
    return timer.route_costs(network)


def _quickest(pricer: Pricer, hubs: Ints, joined: Flags, most_arcs: int, origins: Ints) -> Floats:
    legs = pricer.leg_hours(hubs)
    assert legs is not None and pricer.hours is not None
    router = Router(legs, None, math.inf, joined, most_arcs)
    hours = router.cheapest(router.ways(origins))
    return np.where(
        np.isfinite(pricer.direct_costs()[origins]), np.minimum(hours, pricer.hours[origins]), hours
    )


def late_pairs(instance: Instance, hours: Floats, late: Flags, may_be_more: bool) -> str:
    """Name the latest pairs, with the hours that they need."""
    pairs = np.argwhere(late)
    worst = pairs[np.argsort(-hours[late], kind="stable")[:_NAMED]].tolist()
    named = [
        f"{instance.nodes[o].mention} to {instance.nodes[d].mention} needs {at_least(hours[o, d])}"
        for o, d in worst
    ]
    count = counted(len(pairs), "pair is", "pairs are")
    rest = "; and so on" if len(pairs) > _NAMED else ""
    return f"{'at least ' * may_be_more}{count} late: {'; '.join(named)}{rest}"


def _cures(pricer: Pricer) -> list[str]:
    return [*["allow direct lanes"] * (pricer.rates.direct is None), "give a late_cost"]


def _promised(pricer: Pricer) -> str:
    return in_hours(f"{pricer.rates.promise:g}")


def at_least(hours: float) -> str:
    """Return hours that can be promised, in words."""
    return in_hours(rounded_up(hours))


def in_hours(figure: str) -> str:
    """Return `1 hour` or `2.5 hours`."""
    return f"{figure} hour{'s' * (figure != '1')}"


def rounded_up(hours: float) -> str:
    """Round up, so that the hours shown can be promised."""
    digits = max(2, 2 - math.floor(math.log10(hours)))
    return f"{math.ceil(hours * 10**digits * (1 - 1e-13)) / 10**digits:.15g}"
