"""Explains why hard capacities cannot be kept: the flow, the room, the scenario, and the cure."""

import numpy as np

from hubarc.errors import CapacityError
from hubarc.formatting import counted, listed
from hubarc.problem.arrays import Floats
from hubarc.problem.balancing import GRACE
from hubarc.problem.futures import Futures
from hubarc.problem.instance import Instance
from hubarc.problem.network import Plan
from hubarc.problem.outages import case_name
from hubarc.problem.pricing import Pricer
from hubarc.problem.rules import Rules

_NAMED = 5


def refuse_shortage(instance: Instance, rules: Rules, futures: Futures) -> None:
    """Refuse capacities that are too small on their face. The solve finds whatever this misses."""
    if futures.pricers[0].bars_overflow:
        for pricer, positions in futures.by_pricer().items():
            _refuse(instance, pricer, rules, futures.stack(positions))


def _refuse(instance: Instance, pricer: Pricer, rules: Rules, flows: Floats) -> None:
    assert pricer.capacities is not None
    needs_hub = np.isinf(pricer.direct_costs(in_time=pricer.bars_late))
    needs_hub = pricer.carried(needs_hub.astype(float))
    sent, received = (np.einsum(f"sod,od->s{end}", flows, needs_hub) for end in "od")
    working = np.setdiff1d(rules.candidates, pricer.out).tolist()
    ranked = sorted(
        zip(pricer.capacities[working].tolist(), working, strict=True),
        key=lambda each: (each[1] not in rules.open_hubs, -each[0]),
    )[: rules.max_hubs]
    room, worst = sum(capacity for capacity, _ in ranked), int(sent.sum(axis=1).argmax())
    if (flow := float(sent[worst].sum())) > room * (1 + GRACE):
        needed, most = _apart(flow, room)
        hubs = counted(len(ranked), "working hub" if pricer.out else "hub")
        raise CapacityError(
            f"There is too little capacity. {case_name(instance, pricer, flows[worst])} a flow of "
            f"{needed} must pass a hub, but the {hubs} allowed can take at most {most}. "
            f"{_cures(pricer, *_more_hubs(instance, rules))}"
        )
    if not rules.single:
        return
    own = sent
    if not pricer.counts_first_only:
        own = sent + received - np.einsum("soo,oo->so", flows, needs_hub)
    rooms = np.full(len(instance), max(capacity for capacity, _ in ranked))
    for place, hub in rules.ties.union((hub, hub) for hub in rules.open_hubs):
        rooms[place] = pricer.capacities[hub]
    worst, place = map(int, np.unravel_index((own - rooms).argmax(), own.shape))
    if own[worst, place] > rooms[place] * (1 + GRACE):
        needed, most = _apart(own[worst, place], rooms[place])
        raise CapacityError(
            f"There is too little capacity. {case_name(instance, pricer, flows[worst])}, "
            f"{instance.nodes[place].mention} alone puts a flow of {needed} "
            f"through its one hub, but a hub that it may use can take at most "
            f"{most}. {_cures(pricer, 'allow multiple allocation')}"
        )


def overflowing(instance: Instance, rules: Rules, futures: Futures, plan: Plan) -> str:
    """Describe the worst overflow of a plan, or return '' if it has none."""
    cases = zip(futures.traffics(plan), futures, strict=True)
    traffic, (pricer, matrix) = max(cases, key=lambda each: each[0].overflow)
    if not traffic.overflow:
        return ""
    loads = []
    for hub in np.argsort(-traffic.overflows)[: np.count_nonzero(traffic.overflows)]:
        load, most = _apart(traffic.loads[hub], traffic.capacities[hub])
        name = instance.nodes[traffic.network.hubs[hub]].mention
        loads.append(f"{name} gets {load} and can take {most}")
    room = traffic.capacities.sum(where=~np.isin(traffic.network.hubs, pricer.out))
    in_all = f", and its hubs can take {_figure(room)} in all" if room < np.inf else ""
    twice = " Freight counts at every hub that it passes." * (not pricer.counts_first_only)
    more = [*_more_hubs(instance, rules), *["allow multiple allocation"] * rules.single]
    return (
        f"{case_name(instance, pricer, matrix)} the flow is {_figure(traffic.flows.sum())}"
        f"{in_all}, but {_figure(traffic.overflow)} overflows: {listed(loads, _NAMED)}.{twice} "
        f"{_cures(pricer, *more)}"
    )


def _more_hubs(instance: Instance, rules: Rules) -> list[str]:
    """Return the way to get more hubs, unless every place may have one already."""
    if rules.max_hubs < len(rules.candidates):
        return ["allow more hubs"]
    return ["allow hubs at more places"] * (len(rules.candidates) < len(instance))


def _cures(pricer: Pricer, *more: str) -> str:
    cures = ["Raise the capacities", *more, *["allow direct lanes"] * (pricer.rates.direct is None)]
    return (
        f"{', '.join(cures)}, give an overflow_cost, or set capacities aside with "
        "capacity_counts none."
    )


def _apart(flow: float, room: float) -> tuple[str, str]:
    """Write two figures with enough digits to tell them apart."""
    if _figure(flow) == _figure(room):
        return f"{flow:,.12g}", f"{room:,.12g}"
    return _figure(flow), _figure(room)


def _figure(flow: float) -> str:
    return f"{flow:,.2f}".rstrip("0").rstrip(".") if flow >= 100 else f"{flow:.5g}"
