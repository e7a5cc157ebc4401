"""The measures of risk, and the flows that a model plans for."""

import numpy as np

from hubarc.choices import NOMINAL_MODELS
from hubarc.errors import InputError
from hubarc.formatting import listed
from hubarc.problem.arrays import Floats, read_only
from hubarc.problem.futures import Futures
from hubarc.problem.instance import Instance
from hubarc.problem.parameters import Parameters
from hubarc.problem.pricing import Pricer


def worst_shares(values: Floats, caps: Floats, total: float = 1.0) -> Floats:
    """Return the shares, up to their caps and to this total, that weigh the values highest."""
    order = np.argsort(-values, kind="stable")
    shares = np.empty(len(values))
    shares[order] = np.clip(total - (np.cumsum(caps[order]) - caps[order]), 0, caps[order])
    return shares


def tail_caps(probabilities: Floats, tail: float) -> Floats:
    """Return the most weight that each scenario can have in a tail. That of 0 is the worst case."""
    return np.minimum(probabilities, tail) / tail if tail else np.ones(len(probabilities))


def tail_mean(costs: Floats, probabilities: Floats, tail: float) -> float:
    """Return the mean cost over the dearest share `tail` of the probability."""
    return float(worst_shares(costs, tail_caps(probabilities, tail)) @ costs)


def tail_of(parameters: Parameters) -> float | None:
    """Return the tail whose mean cost the model minimises, if it is such a model."""
    return {"expected": 1.0, "cvar": parameters.tail, "worst-case": 0.0}.get(parameters.model)


def protection(extras: Floats, budget: float) -> float:
    """Add up the `budget` largest extra costs. A fraction takes that share of one more."""
    extras, whole = extras.ravel(), int(budget)
    if whole >= len(extras):
        return float(extras.sum())
    ranked = -np.partition(-extras, whole)
    return float(ranked[:whole].sum() + (budget - whole) * ranked[whole])


def surges_of(instance: Instance, parameters: Parameters) -> Floats | None:
    """Return how far each flow may rise, where the model guards against that."""
    if parameters.model != "interval" or not parameters.budget:
        return None
    return read_only(_end(instance, "flows_high", "interval") - instance.nominal_flows)


def planned(instance: Instance, pricer: Pricer, parameters: Parameters) -> Futures:
    """Return what the model plans for, or explain what it lacks."""
    parameters.check_model()
    model, scenarios, flows = parameters.model, instance.scenarios, instance.nominal_flows
    if model == "fuzzy":
        assert parameters.credibility is not None
        lean = 2 * parameters.credibility - 1
        end = _end(instance, "flows_high" if lean >= 0 else "flows_low", model)
        flows = read_only((1 - abs(lean)) * flows + abs(lean) * end)
    if model == "interval":
        _end(instance, "flows_high", model)
        if pricer.capacities is not None:
            raise InputError(
                "The interval model cannot be combined with hub capacities. Set them aside with "
                "capacity_counts none, or use the fuzzy model or scenarios."
            )
    if model in NOMINAL_MODELS:
        return Futures.alike(pricer, flows[None])
    if scenarios is None:
        raise InputError(
            f"The {model} model needs scenarios, and this instance has none. "
            "Add or generate some, or use the deterministic model."
        )
    if model == "base-case":
        mean = scenarios.mean_conditions(instance.distance_matrix)
        return Futures.alike(pricer.under(mean, instance), scenarios.mean()[None])
    return Futures.of(instance, pricer)


def refuse_single_outages(instance: Instance, parameters: Parameters) -> None:
    """Refuse to design for outages where a place cannot turn to another hub."""
    if parameters.allocation != "single" or (scenarios := instance.scenarios) is None:
        return
    named = zip(scenarios.names, scenarios.conditions, strict=True)
    if names := [repr(name) for name, conditions in named if conditions.outages]:
        raise InputError(
            "Single allocation cannot be combined with outages, since a place has no other hub to "
            f"turn to. Use multiple allocation, or drop the outages of {listed(names, 5)}."
        )


def _end(instance: Instance, name: str, model: str) -> Floats:
    flows: Floats | None = getattr(instance, name)
    if flows is None:
        raise InputError(
            f"The {model} model needs low and high flows, and this instance has no {name}. "
            "Read them from the files, or make them as percentages of the flows."
        )
    return flows
