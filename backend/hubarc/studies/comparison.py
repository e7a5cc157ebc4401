"""Compares strategies: each scenario's own optimum, base case, min-max regret and stochastic."""

from dataclasses import replace

import numpy as np

from hubarc.choices import Method, Model
from hubarc.errors import InputError
from hubarc.formatting import MODEL_NAMES
from hubarc.problem import Instance, Network, Parameters, Plan, Pricer
from hubarc.problem.arrays import Floats
from hubarc.solvers import run
from hubarc.solvers.control import Control, MethodOptions
from hubarc.solvers.optima import Optimum
from hubarc.solvers.result import Result
from hubarc.studies import steps
from hubarc.studies.difference import changes, named_arcs
from hubarc.studies.records import Range
from hubarc.studies.results import Comparison, ScenarioOptimum, Strategy, StrategyKind

_MODELS: tuple[Model, ...] = ("base-case", "regret", "stochastic")
# Sums of the same costs in another order differ by less than this share.
_ROUNDING = 1e-12


def check_comparison(
    instance: Instance, parameters: Parameters, method: Method, options: MethodOptions
) -> None:
    """Raise the `InputError` that `compare` would, without solving."""
    if instance.scenarios is None:
        raise InputError(
            "Strategies are compared across scenarios, and this instance has none. "
            "Add or generate some."
        )
    for model in _MODELS:
        run.check(instance, replace(parameters, model=model), method, options)


def assist_comparison(
    instance: Instance, parameters: Parameters, method: Method, control: Control
) -> None:
    """Solve scenarios of another worker's comparison into the ledger."""
    run.assist(instance, replace(parameters, model="regret"), method, control)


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

    # The regret model goes first: it finds the scenario optima, which then serve every strategy.
    part = steps.step(control, 0.6, "Min-max regret", 0, 4)
    first = run.solve_instance(instance, asked["regret"], method, part)
    regret = steps.found_in(first, instance, asked["regret"])
    table = _Table(instance, parameters, steps.optima_in(first, instance))
    table.admit(regret.plan)

    part = steps.step(control, 0.25, "Base case", 1, 4)
    start = (min(table.networks, key=lambda network: table.expected_cost((network,))),)
    base = steps.improve(instance, asked["base-case"], method, part, start)
    table.admit(base.plan)

    part = steps.step(control, 0.15, "Each scenario's arcs for the base case", 2, 4)
    hubs = tuple(instance.ids[hub] for hub in base.plan[0].hubs)
    same_hubs = replace(asked["stochastic"], hubs=len(hubs), open=hubs)
    recourse = steps.improve(instance, same_hubs, method, part, base.plan * len(table.optima))

    part = steps.step(control, 0.9, "Stochastic", 3, 4)
    stochastic = steps.improve(instance, asked["stochastic"], method, part, recourse.plan)

    # A solve that stopped short of a proof may have been beaten by a network from another.
    steadiest = min(
        [regret.plan, *((network,) for network in table.networks)],
        key=lambda plan: table.worst_regret(plan).high,
    )
    table.admit(stochastic.plan)
    found = (base, replace(regret, plan=steadiest), stochastic)
    results = [each.result(instance, table.optima) for each in found]
    return _comparison(table, results, recourse.result(instance, None), control)


class _Table:
    """The networks met so far, their costs in each scenario, and each scenario's best of them."""

    def __init__(self, instance: Instance, parameters: Parameters, optima: list[Optimum]) -> None:
        assert instance.scenarios is not None
        self.instance, self.scenarios = instance, instance.scenarios
        self.probabilities = self.scenarios.probabilities / self.scenarios.probabilities.sum()
        self.relative = parameters.relative_regret
        self.pricer = Pricer.of(instance, parameters)
        self.networks: dict[Network, Floats] = {}
        self.optima = optima
        self.admit(tuple(optimum.network for optimum in optima))

    def admit(self, plan: Plan) -> None:
        for network in plan:
            if network not in self.networks:
                self.networks[network] = self.pricer.costs(network, self.scenarios.flows)
                self.optima = steps.bettered(self.optima, network, self.networks[network])

    def costs(self, plan: Plan) -> Floats:
        if len(plan) == 1:
            return self.networks[plan[0]]
        return np.array([self.networks[network][place] for place, network in enumerate(plan)])

    def expected_cost(self, plan: Plan) -> float:
        return float(self.probabilities @ self.costs(plan))

    def optimum_ends(self) -> tuple[Floats, Floats]:
        """Return the highest and the lowest that each scenario's optimum can be."""
        best = np.array([self.networks[each.network][s] for s, each in enumerate(self.optima)])
        bounds = np.minimum(best, [each.bound for each in self.optima])
        return best, np.where([each.proven for each in self.optima], best, bounds)

    def regret_ends(self, plan: Plan, relative: bool) -> list[Floats]:
        return [
            np.maximum(0.0, self.costs(plan) - optima) / (optima if relative else 1.0)
            for optima in self.optimum_ends()
        ]

    def worst_regret(self, plan: Plan) -> Range:
        return Range(*(float(end.max()) for end in self.regret_ends(plan, self.relative)))

    def strategy(
        self,
        kind: StrategyKind,
        name: str,
        proven: bool,
        plan: Plan,
        base: Plan,
        result: Result | None = None,
    ) -> Strategy:
        low, high = self.regret_ends(plan, relative=False)
        best, _ = self.optimum_ends()
        return Strategy(
            kind=kind,
            name=name,
            proven=proven,
            hubs=[self.instance.ids[hub] for hub in plan[0].hubs],
            arcs=named_arcs(self.instance, {arc for network in plan for arc in network.arcs}),
            costs=self.costs(plan).tolist(),
            regrets=low.tolist(),
            regrets_high=high.tolist(),
            relative_regrets=[
                float(regret / cost) if cost > 0 else None
                for regret, cost in zip(low, best, strict=True)
            ],
            expected_cost=self.expected_cost(plan),
            worst_regret=self.worst_regret(plan),
            worst_scenario=self.scenarios.names[self.regret_ends(plan, self.relative)[0].argmax()],
            changes=changes(self.instance, base, plan),
            result=result,
        )


def _comparison(
    table: _Table, results: list[Result], recourse: Result, control: Control
) -> Comparison:
    names, base_plan = table.scenarios.names, results[0].plan(table.instance)
    strategies = [
        table.strategy("scenario", f"Best for {name}", each.proven, (each.network,), base_plan)
        for name, each in zip(names, table.optima, strict=True)
    ]
    for result in results:
        assert result.model != "deterministic"
        name, proven = MODEL_NAMES[result.model], result.status == "optimal"
        plan = result.plan(table.instance)
        strategies.append(table.strategy(result.model, name, proven, plan, base_plan, result))
    base, regret, _ = strategies[-3:]
    is_same = (base.hubs, base.arcs) == (regret.hubs, regret.arcs)

    def value(dearer: Range, cheaper: Range) -> Range:
        ends = dearer.minus(cheaper)
        noise = _ROUNDING * dearer.high
        return Range(*(end if end > noise else 0.0 for end in (ends.low, ends.high)))

    # Each of these optima is a floor for the next: foresight, stochastic, recourse, base case.
    best, lowest = table.optimum_ends()
    foresight = Range(float(table.probabilities @ lowest), float(table.probabilities @ best))
    adaptive = steps.optimum_range(results[2], foresight.low)
    rigid = steps.optimum_range(results[0], adaptive.low)
    # The hubs of an unproven base case need not be those of the true one.
    rigid_hubs = Range(adaptive.low, rigid.high)
    if base.proven:
        rigid_hubs = steps.optimum_range(recourse, adaptive.low)
    return Comparison(
        scenarios=[
            ScenarioOptimum(name, float(probability), each.cost, each.bound, each.proven)
            for name, probability, each in zip(
                names, table.scenarios.probabilities, table.optima, strict=True
            )
        ],
        strategies=strategies,
        relative_regret=table.relative,
        robustness_cost=max(0.0, regret.expected_cost - base.expected_cost),
        robustness_saving=(
            Range(0.0, 0.0) if is_same else base.worst_regret.minus(regret.worst_regret)
        ),
        value_of_stochastic_solution=value(rigid_hubs, adaptive),
        value_of_flexibility=value(rigid, adaptive),
        value_of_perfect_information=value(adaptive, foresight),
        proven=recourse.status == "optimal" and all(each.proven for each in strategies),
        seconds=control.elapsed(),
        stopped=steps.why_stopped(control, [*results, recourse]),
    )
