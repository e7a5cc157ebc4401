"""Prices a network that the planner gives, such as the one in use today."""

from dataclasses import replace

from hubarc.problem import Instance, Network, Parameters, Problem, Rules
from hubarc.solvers import run
from hubarc.solvers.control import Control
from hubarc.solvers.result import Result
from hubarc.studies.options import EvaluateOptions


def check_evaluation(instance: Instance, parameters: Parameters, options: EvaluateOptions) -> None:
    """Raise the `InputError` that `evaluate` would, without pricing."""
    _measures_regrets(instance, parameters, options)
    if instance.scenarios is None and parameters.model != "deterministic":
        Problem.of(instance, parameters)


def assist_evaluation(
    instance: Instance, parameters: Parameters, options: EvaluateOptions, control: Control
) -> None:
    """Solve scenarios of another worker's evaluation into the ledger."""
    if _measures_regrets(instance, parameters, options):
        run.assist(instance, parameters, "auto", control)


def evaluate(
    instance: Instance,
    parameters: Parameters,
    options: EvaluateOptions,
    control: Control | None = None,
) -> Result:
    """Price the network in every scenario.

    Regrets compare like with like, so only a network that the parameters allow has them. Without
    them, the regret model gives way to the base case, which reports the expected cost.
    """
    check_evaluation(instance, parameters, options)
    regrets = _measures_regrets(instance, parameters, options)
    if parameters.model == "regret" and not regrets:
        parameters = replace(parameters, model="base-case")
    plan = (Network.from_ids(instance, options.hubs, options.arcs),)
    return run.evaluate_plan(instance, parameters, plan, control, scenario_regrets=regrets)


def _measures_regrets(instance: Instance, parameters: Parameters, options: EvaluateOptions) -> bool:
    network = Network.from_ids(instance, options.hubs, options.arcs)
    return (
        options.regrets
        and instance.scenarios is not None
        and all(instance.nodes[hub].candidate for hub in network.hubs)
        and len(network.arcs) == parameters.arcs
        and Rules.of(instance, parameters).allows(network)
    )
