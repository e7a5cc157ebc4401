"""Prices a network that the planner gives, such as the one in use today."""

from dataclasses import replace
from typing import Any

from hubarc.choices import Method, Model
from hubarc.problem import Futures, Instance, Network, Parameters, Plan, Pricer, Rules
from hubarc.problem.cautions import cautions
from hubarc.problem.risk import planned
from hubarc.solvers.control import Control
from hubarc.solving import run
from hubarc.solving.result import Result
from hubarc.studies.given import Given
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
        has_optima = self.study.regrets and self.instance.scenarios is not None
        is_whole = Given.of(self.instance, self.parameters, self.study).is_whole
        return ("exact",) if has_optima or not is_whole else ()

    def check(self) -> None:
        planned(self.instance, Pricer.of(self.instance, self.parameters), self.parameters)
        _measures_regrets(self.instance, self.parameters, self.study)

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
    plan, notes = Given.of(instance, parameters, options).settled(control or Control())
    regrets = _measures_regrets(instance, parameters, options, plan)
    if options.regrets and has_single_outages(instance, parameters):
        notes.append("There are no regrets: single allocation cannot be optimised for outages.")
    if parameters.model == "regret" and not regrets:
        parameters = replace(parameters, model="base-case")
    result = run.evaluate_plan(instance, parameters, plan, control, scenario_regrets=regrets)
    return replace(result, notes=notes + result.notes)


def price(
    instance: Instance, parameters: Parameters, given: NamedNetwork, control: Control | None = None
) -> Result:
    """Price a network with no regrets. With several variants, each scenario takes its best.

    Of the parameters, only the cost factors count. The cost is expected, if there are scenarios.
    """
    pricer, (choices, notes) = (
        Pricer.of(instance, parameters),
        variants(instance, parameters, given, control),
    )
    plan, model = tuple(choices), pricing_model(instance)
    if len(choices) > 1:
        futures = Futures.alike(pricer, instance.nominal_flows[None])
        if instance.scenarios is not None:
            futures, model = Futures.of(instance, pricer), "stochastic"
        plan = best_plan(pricer, {each: Outcomes.over(futures, each) for each in choices})
    result = run.evaluate_plan(instance, parameters.for_model(model), plan, scenario_regrets=False)
    return replace(result, notes=notes + result.notes)


def pricing_model(instance: Instance) -> Model:
    """Return the model for a network that is only priced, with no aim of its own."""
    if instance.scenarios is None:
        return "deterministic"
    return "expected" if instance.scenarios.has_conditions else "base-case"


def variants(
    instance: Instance, parameters: Parameters, given: NamedNetwork, control: Control | None
) -> tuple[set[Network], list[str]]:
    """Return a network's variants, ready to be priced in any scenario, and the notes on them."""
    parameters = replace(Parameters.of_costs(parameters), model="base-case")
    found = [Given.of(instance, parameters, each).settled(control) for each in given.variants()]
    return {plan[0] for plan, _ in found}, list(dict.fromkeys(n for _, own in found for n in own))


def counts_like(network: Network, asked: Parameters) -> dict[str, Any]:
    """Return the `hubs` and `arcs` of the optima that a given network is measured against.

    They are the network's own, unless another setting limits or prices them.
    """
    arcs_are_free = asked.max_arcs is not None or asked.prices_arcs or asked.allocation == "single"
    return {
        "hubs": asked.hubs or (None if asked.hub_cost else len(network.hubs)),
        "arcs": None if arcs_are_free else len(network.arcs),
    }


def has_single_outages(instance: Instance, parameters: Parameters) -> bool:
    """Tell whether some scenario has no optimum, since single allocation takes no outages."""
    conditions = instance.scenarios.conditions if instance.scenarios else ()
    return parameters.allocation == "single" and any(each.outages for each in conditions)


def _measures_regrets(
    instance: Instance,
    parameters: Parameters,
    options: EvaluateOptions,
    settled: Plan | None = None,
) -> bool:
    """Before an allocation is `settled`, take it that the completion will keep the limits."""
    given = Given.of(instance, parameters, options)
    plan, is_final = settled or (given.sketch(),), settled is not None or given.is_whole
    network = plan[0]
    return (
        options.regrets
        and instance.scenarios is not None
        and not has_single_outages(instance, parameters)
        and all(instance.nodes[hub].candidate for hub in network.hubs)
        and parameters.arcs in (None, len(network.arcs))
        and not (is_final and run.breaches(instance, parameters, plan))
        and all(map(Rules.of(instance, parameters).allows, plan))
    )
