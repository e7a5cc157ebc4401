"""Explains why outages strand flow: the scenario, the hubs that are out, and the cure."""

import numpy as np

from hubarc.errors import InfeasibleError
from hubarc.problem.arrays import Floats
from hubarc.problem.futures import Futures
from hubarc.problem.instance import Instance
from hubarc.problem.network import Plan
from hubarc.problem.pricing import Pricer
from hubarc.problem.rules import Rules


def refuse_all_out(instance: Instance, rules: Rules, futures: Futures) -> None:
    """Refuse a scenario that needs a hub and has none. The solve finds whatever this misses."""
    for pricer, flows in futures:
        is_hubless = pricer.out and set(rules.candidates) <= set(pricer.out)
        if is_hubless and pricer.carried(flows)[np.isinf(pricer.direct_costs())].any():
            raise InfeasibleError(
                f"{case_name(instance, pricer, flows)} every place that may be a hub is out of "
                f"action, so its flow is stranded. {_cures(pricer, 'Allow more candidates')}"
            )


def stranding(
    instance: Instance, futures: Futures, plan: Plan, hubs: str
) -> InfeasibleError | None:
    """Return the refusal of the outages, if the closest plan, with these `hubs`, strands flow."""
    if not any(pricer.out for pricer in futures.pricers):
        return None
    for (pricer, flows), traffic in zip(futures, futures.traffics(plan), strict=True):
        if traffic.stranded_flow:
            limits = " and keeps the hard limits" * (pricer.bars_late or pricer.bars_overflow)
            return InfeasibleError(
                f"No allowed network has a working hub in every scenario{limits}. The closest one "
                f"found has {hubs}. {case_name(instance, pricer, flows)} that strands a flow of "
                f"{traffic.stranded_flow:,.6g}. {_cures(pricer, 'Allow more hubs or candidates')}"
            )
    return None


def case_name(instance: Instance, pricer: Pricer, flows: Floats) -> str:
    """Begin a sentence with the name of a future."""
    if (scenarios := instance.scenarios) is not None:
        out = {instance.ids[hub] for hub in pricer.out}
        for name, matrix, own in zip(
            scenarios.names, scenarios.flows, scenarios.conditions, strict=True
        ):
            distances = instance.distance_matrix if own.distances is None else own.distances
            is_alike = set(own.outages) == out and np.array_equal(distances, pricer.distances)
            if is_alike and np.array_equal(matrix, flows):
                return f"In scenario {name!r}"
    if np.array_equal(flows, instance.nominal_flows):
        return "In these flows" if scenarios is None else "In the nominal flows"
    if scenarios is not None and np.allclose(flows, scenarios.mean()):
        return "In the mean of the scenarios"
    return "In the flows that the model plans for"


def _cures(pricer: Pricer, first: str) -> str:
    cures = [first, *["allow direct lanes"] * (pricer.rates.direct is None), "drop an outage"]
    return f"{', '.join(cures[:-1])}, or {cures[-1]}."
