"""The network that a saving is measured against, priced on the terms of the one that saves."""

from dataclasses import replace

from hubarc.choices import NOMINAL_MODELS, Model
from hubarc.problem import Futures, Parameters, Pricer
from hubarc.solving.reporting import describe
from hubarc.studies.difference import Side
from hubarc.studies.options import NamedNetwork
from hubarc.studies.outcomes import Outcomes, best_plan
from hubarc.studies.today import variants

TODAY = "Today's network"


class Baseline(NamedNetwork):
    """A copy of a network, which outlives any change to the run that it was taken from."""

    run_id: str | None = None


def priced_like(other: Side, baseline: NamedNetwork) -> Side:
    """Price a baseline with the other side's rates, routes, promise, capacities and flows.

    It keeps only its own hubs, arcs and allocation, and may break a limit.
    """
    instance = other.instance
    rates = replace(Parameters.of_costs(other.parameters), allocation="multiple")
    pricer = Pricer.of(instance, rates)
    choices, notes = variants(instance, rates, baseline, None)
    plan = tuple(choices)
    is_nominal = instance.scenarios is None or other.result.model in NOMINAL_MODELS
    model: Model = "deterministic" if is_nominal else "expected"
    if len(choices) > 1:
        futures = Futures.alike(pricer, instance.nominal_flows[None])
        if not is_nominal:
            futures, model = Futures.of(instance, pricer), "stochastic"
        plan = best_plan(pricer, {each: Outcomes.over(futures, each) for each in choices})
    rates = rates.for_model(model)
    return Side(instance, rates, replace(describe(instance, rates, plan, None), notes=notes))
