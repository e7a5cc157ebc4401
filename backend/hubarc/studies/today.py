"""Prices a network that the planner gives, such as the one in use today."""

from dataclasses import replace
from typing import Any

from hubarc.choices import Method, Model
from hubarc.problem import Instance, Network, Parameters, Pricer, Problem, Rules
from hubarc.problem.cautions import cautions
from hubarc.solvers.control import Control
from hubarc.solving import run
from hubarc.solving.result import Result
from hubarc.studies.options import EvaluateOptions, NamedNetwork
from hubarc.studies.outcomes import Outcomes, best_plan
from hubarc.studies.work import Work


class EvaluateWork(Work[EvaluateOptions]):
    """The cost of a given network. Its parts are the scenario optima."""

    title = "Given network"
    options = EvaluateOptions
    form = "/today"
    unread = ("method",)

    def methods(self) -> tuple[Method, ...]:
        return ("exact",) if self.study.regrets and self.instance.scenarios is not None else ()

    def check(self) -> None:
        Pricer.of(self.instance, self.parameters)
        _measures_regrets(self.instance, self.parameters, self.study)
        if self.instance.scenarios is None and self.parameters.model != "deterministic":
            Problem.of(self.instance, self.parameters)

    def cautions(self) -> list[str]:
        choosing = _measures_regrets(self.instance, self.parameters, self.study)
        return cautions(self.instance, self.parameters, choosing)

    def run(self) -> Result:
        return evaluate(self.instance, self.parameters, self.study, self.control)

    salvage = run

    def assist(self) -> None:
        if _measures_regrets(self.instance, self.parameters, self.study):
            run.assist(self.instance, self.parameters, "auto", self.control)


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
    EvaluateWork(instance, parameters, "auto", control or Control(), options).check()
    regrets = _measures_regrets(instance, parameters, options)
    if parameters.model == "regret" and not regrets:
        parameters = replace(parameters, model="base-case")
    plan = (Network.from_ids(instance, options.hubs, options.arcs, options.allocation),)
    return run.evaluate_plan(instance, parameters, plan, control, scenario_regrets=regrets)


def price(instance: Instance, parameters: Parameters, given: NamedNetwork) -> Result:
    """Price a network with no regrets. With several sets of arcs, each scenario takes its best.

    Of the parameters, only the cost factors count. The cost is expected, if there are scenarios.
    """
    pricer, choices = Pricer.of(instance, parameters), given.choices(instance)
    flows = instance.nominal_flows[None] if instance.scenarios is None else instance.scenarios.flows
    plan = best_plan(pricer, {each: Outcomes.of(pricer, each, flows) for each in choices})
    model: Model = "stochastic" if len(choices) > 1 else "base-case"
    parameters = replace(parameters, model="deterministic" if instance.scenarios is None else model)
    return run.evaluate_plan(instance, parameters, plan, scenario_regrets=False)


def counts_like(network: Network, asked: Parameters) -> dict[str, Any]:
    """Return the `hubs` and `arcs` of the optima that a given network is measured against.

    They are the network's own, unless another setting limits or prices them.
    """
    arcs_are_free = asked.max_arcs is not None or asked.prices_arcs
    return {
        "hubs": asked.hubs or (None if asked.hub_cost else len(network.hubs)),
        "arcs": None if arcs_are_free else len(network.arcs),
    }


def _measures_regrets(instance: Instance, parameters: Parameters, options: EvaluateOptions) -> bool:
    network = Network.from_ids(instance, options.hubs, options.arcs, options.allocation)
    return (
        options.regrets
        and instance.scenarios is not None
        and all(instance.nodes[hub].candidate for hub in network.hubs)
        and parameters.arcs in (None, len(network.arcs))
        and not run.breaches(instance, parameters, (network,))
        and Rules.of(instance, parameters).allows(network)
    )
