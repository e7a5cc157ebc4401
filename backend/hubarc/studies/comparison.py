"""Compares strategies: each scenario's own optimum, base case, min-max regret and stochastic."""

from dataclasses import replace

import numpy as np

from hubarc.choices import Method, Model
from hubarc.errors import InfeasibleError, InputError, NoNetworkError
from hubarc.formatting import MODEL_NAMES
from hubarc.problem import Instance, Parameters, Pricer, Problem, Rules
from hubarc.solvers.control import Control
from hubarc.solvers.options import MethodOptions
from hubarc.solvers.solution import excess
from hubarc.solving import run
from hubarc.solving.result import Result
from hubarc.studies import steps
from hubarc.studies.options import CompareOptions
from hubarc.studies.records import Range
from hubarc.studies.regret_table import RegretTable
from hubarc.studies.results import Comparison, ScenarioOptimum
from hubarc.studies.work import Work

_MODELS: tuple[Model, ...] = ("base-case", "regret", "stochastic")
_STEPS = 5
# What follows the last solve takes about as long as building this many results.
_CLOSING_PRICINGS = 6


class CompareWork(Work[CompareOptions]):
    """A comparison. Its parts are the scenario optima."""

    title = "Strategy comparison"
    options = CompareOptions
    result = Comparison
    unread = ("model",)
    needs_scenarios = True

    def check(self) -> None:
        if self.instance.scenarios is None:
            raise InputError(
                "Strategies are compared across scenarios, and this instance has none. "
                "Add or generate some."
            )
        for model in _MODELS:
            asked = replace(self.parameters, model=model)
            run.check(self.instance, asked, self.method, self.control.options)
        pricer, scenarios = Pricer.of(self.instance, self.parameters), self.instance.scenarios
        if pricer.bars_late:
            unseen = pricer.carried(1.0 * (scenarios.mean() == 0)) > 0
            for position in np.flatnonzero(scenarios.flows[:, unseen].any(axis=1)):
                raise InputError(
                    f"Scenario {scenarios.names[position]!r} has a probability of 0, and pairs "
                    "that no likelier one has. The base case need not keep the promise for those, "
                    "so the strategies do not compare. Give it a probability, or give a late_cost."
                )

    def run(self) -> Comparison:
        return compare(self.instance, self.parameters, self.method, self.control)

    salvage = run

    def assist(self) -> None:
        assist_comparison(self.instance, self.parameters, self.control)


def check_comparison(
    instance: Instance, parameters: Parameters, method: Method, options: MethodOptions
) -> None:
    """Raise the `InputError` that `compare` would, without solving."""
    CompareWork(instance, parameters, method, Control(options=options), CompareOptions()).check()


def assist_comparison(instance: Instance, parameters: Parameters, control: Control) -> None:
    """Solve scenarios of another worker's comparison into the ledger."""
    run.assist(instance, replace(parameters, model="regret"), "auto", control)


def compare(
    instance: Instance,
    parameters: Parameters,
    method: Method = "auto",
    control: Control | None = None,
) -> Comparison:
    """Solve for every strategy, whatever the parameters' model, and price each in each scenario."""
    control = control or Control()
    check_comparison(instance, parameters, method, control.options)
    asked = {model: replace(parameters, model=model) for model in _MODELS}

    part = steps.step(control, 1.0, "Scenario optima", 0, _STEPS)
    any_network = Rules.of(instance, parameters).some_network()
    allowed = run.feasible_start(instance, asked["regret"], part, any_network)
    part = steps.step(control, 0.45, "Scenario optima", 0, _STEPS)
    optima = run.find_optima(instance, asked["regret"], part, allowed)
    table = RegretTable(instance, parameters, optima)
    if table.pricer.is_strict:
        table.admit((allowed,))
    count = len(table.optima)

    part = steps.step(control, 0.2, "Base case", 1, _STEPS)
    base = steps.improve(instance, asked["base-case"], method, part, table.cheapest())
    table.admit(base.plan)

    chosen = "allocation" if parameters.allocation == "single" else "arcs"
    part = steps.step(control, 0.1, f"Each scenario's {chosen} for the base case", 2, _STEPS)
    hubs = tuple(instance.ids[hub] for hub in base.plan[0].hubs)
    same_hubs = replace(asked["stochastic"], hubs=len(hubs), open=hubs)
    recourse, is_settled = None, True
    try:
        recourse = steps.improve(instance, same_hubs, method, part, base.plan * count)
    except (InfeasibleError, NoNetworkError) as error:
        # Hubs that can take the mean flows need not be able to take each scenario's.
        is_settled = isinstance(error, InfeasibleError)

    started = control.elapsed()
    priced = (recourse or base).result(instance, None)
    control = _reserving(control, _CLOSING_PRICINGS * (control.elapsed() - started))

    # Either of the last two may be the hard one, so each inherits the time that the other leaves.
    part = steps.step(control, 0.3, "Stochastic", 3, _STEPS)
    start = recourse.plan if recourse else table.cheapest() * count
    stochastic = steps.improve(instance, asked["stochastic"], method, part, start)
    table.admit(stochastic.plan)

    is_unfinished = stochastic.stopped == "time_limit"
    part = steps.step(control, 0.7 if is_unfinished else 1.0, "Min-max regret", 4, _STEPS)
    regret = steps.improve(instance, asked["regret"], method, part, table.steadiest(), table.optima)
    table.admit(regret.plan)

    # A solve that stopped short of a proof may have been beaten by a network from a later one.
    if base.result(instance, None).status != "optimal":
        on_mean = Problem.of(instance, asked["base-case"]).objective
        base = replace(base, plan=min(table.cheapest(), base.plan, key=on_mean))
    start = min(stochastic.plan, base.plan * count, key=table.expected_cost)
    stochastic = replace(stochastic, plan=start)
    if is_unfinished and not control.should_stop():
        part = steps.step(control, 1.0, "Stochastic", 4, _STEPS)
        again = steps.improve(instance, asked["stochastic"], method, part, start)
        stochastic = again.bounded_by(stochastic)
        table.admit(stochastic.plan)

    results = [each.result(instance, table.optima) for each in (base, regret, stochastic)]
    found = _comparison(table, results, priced if recourse else None, control)
    return found if is_settled else replace(found, proven=False)


def _reserving(control: Control, seconds: float) -> Control:
    if control.time_limit is None:
        return control
    return replace(control, time_limit=max(0.0, control.time_limit - seconds))


def _comparison(
    table: RegretTable, results: list[Result], recourse: Result | None, control: Control
) -> Comparison:
    names, base_plan = table.scenarios.names, results[0].plan(table.instance)
    strategies = [
        table.strategy("scenario", f"Best for {name}", each.proven, (each.network,), base_plan)
        for name, each in zip(names, table.optima, strict=True)
    ]
    for result in results:
        assert result.model in ("base-case", "regret", "stochastic")
        name, proven = MODEL_NAMES[result.model], result.status == "optimal"
        plan = result.plan(table.instance)
        strategies.append(table.strategy(result.model, name, proven, plan, base_plan, result))
    base, regret, _ = strategies[-3:]
    assert regret.worst_regret is not None
    saving = base.worst_regret and base.worst_regret.minus(regret.worst_regret)
    if (base.hubs, base.arcs, base.allocation) == (regret.hubs, regret.arcs, regret.allocation):
        saving = Range(0.0, 0.0)

    def value(dearer: Range, cheaper: Range) -> Range:
        return dearer.minus(cheaper).settled(dearer.high - cheaper.high, dearer.high).at_least(0.0)

    # Each of these optima is a floor for the next: foresight, stochastic, recourse, base case.
    best, lowest = np.array([(each.cost, each.bound) for each in table.optima]).T
    foresight = Range(float(table.probabilities @ lowest), float(table.probabilities @ best))
    adaptive = steps.optimum_range(results[2], foresight.low)
    rigid = steps.optimum_range(results[0], adaptive.low)
    # The hubs of an unproven base case need not be those of the true one.
    rigid_hubs = Range(adaptive.low, rigid.high)
    has_capacities = table.pricer.capacities is not None
    if recourse and (base.proven or has_capacities):
        rigid_hubs = steps.optimum_range(recourse, adaptive.low)
    extra = excess(regret.expected_cost, base.expected_cost)
    if has_capacities:
        # Cost is then not linear in the flows, so these are figures of the network that was found.
        rigid = Range(base.expected_cost, base.expected_cost)
        extra -= excess(base.expected_cost, regret.expected_cost)
    solves = [*results, *filter(None, [recourse])]
    return Comparison(
        scenarios=[
            ScenarioOptimum(name, float(probability), each.cost, each.bound, each.proven)
            for name, probability, each in zip(
                names, table.scenarios.probabilities, table.optima, strict=True
            )
        ],
        strategies=strategies,
        relative_regret=table.relative,
        robustness_cost=extra,
        robustness_saving=saving,
        value_of_stochastic_solution=value(rigid_hubs, adaptive) if recourse else None,
        value_of_flexibility=value(rigid, adaptive) if base.worst_regret else None,
        value_of_perfect_information=value(adaptive, foresight),
        proven=all(s.status == "optimal" for s in solves) and all(s.proven for s in strategies),
        seconds=control.elapsed(),
        stopped=steps.why_stopped(control, solves),
    )
