"""The further models of a comparison, each with its own idea of risk."""

from dataclasses import replace
from typing import Any

import numpy as np

from hubarc.choices import Method, Model
from hubarc.errors import InputError, NoNetworkError
from hubarc.formatting import MODEL_NAMES
from hubarc.problem import Instance, Parameters, Plan, Pricer
from hubarc.problem.parameters import OF_MODELS
from hubarc.solvers.control import Control
from hubarc.solvers.options import MethodOptions
from hubarc.solving import run
from hubarc.solving.optima import Optimum
from hubarc.studies import steps
from hubarc.studies.results import USUAL_TAIL

_USUAL_CREDIBILITY = 0.9
# Of the pairs whose flow may rise.
_USUAL_BUDGET = 0.05


def usual_settings(instance: Instance, self_flows: bool = False) -> dict[str, Any]:
    """Return a value for the setting of each model that the instance has the flows for."""
    if instance.flows_high is None:
        return {"tail": USUAL_TAIL}
    rising = instance.flows_high > instance.nominal_flows
    count = np.count_nonzero(rising) - (0 if self_flows else np.count_nonzero(rising.diagonal()))
    budget = float(max(1, round(_USUAL_BUDGET * count)))
    return {"tail": USUAL_TAIL, "budget": budget, "credibility": _USUAL_CREDIBILITY}


def further_models(
    instance: Instance, parameters: Parameters
) -> tuple[dict[Model, Parameters], list[str]]:
    """Return each model's parameters, and notes on any that is left out.

    One whose own setting was given is not left out, but refused.
    """
    usual = usual_settings(instance, parameters.self_flows)
    filled = replace(
        parameters, **{k: v for k, v in usual.items() if getattr(parameters, k) is None}
    )
    models: list[Model] = ["expected", "worst-case"]
    models += [model for model, name in OF_MODELS.items() if getattr(filled, name) is not None]
    asked, notes = {}, []
    for model in models:
        try:
            run.check(instance, filled.for_model(model))
            asked[model] = filled.for_model(model)
        except InputError as error:
            if model in OF_MODELS and getattr(parameters, OF_MODELS[model]) is not None:
                raise
            notes.append(f"{MODEL_NAMES[model]} is left out. {error}")
    return asked, notes


def twin(instance: Instance, parameters: Parameters) -> Model | None:
    """Name an earlier model that poses the same problem on these scenarios, if one does."""
    scenarios = instance.scenarios
    assert scenarios is not None
    if parameters.model == "expected" and is_linear(instance, parameters):
        return "base-case"
    is_worst = parameters.tail is not None and parameters.tail <= scenarios.shares.min() + 1e-15
    return "worst-case" if is_worst else None


def is_linear(instance: Instance, parameters: Parameters) -> bool:
    """Tell whether a network's cost in the mean scenario is its expected cost."""
    assert instance.scenarios is not None
    has_capacities = Pricer.of(instance, parameters).capacities is not None
    return not (has_capacities or instance.scenarios.has_conditions)


def design(
    instance: Instance,
    parameters: Parameters,
    method: Method,
    control: Control,
    start: Plan | None,
    optima: list[Optimum] | None = None,
) -> steps.Found | None:
    """Solve by the method, or by one that can. Return None if no allowed network is found."""
    try:
        able = _able(instance, parameters, method, control.options)
        return steps.improve(instance, parameters, able, control, start, optima)
    except (InputError, NoNetworkError):
        return None


def _able(
    instance: Instance, parameters: Parameters, method: Method, options: MethodOptions
) -> Method:
    try:
        return run.check(instance, parameters, method, options)
    except InputError:
        return "auto"
