"""Solves for the strategies of a comparison, and prices each in each of the given scenarios."""

from dataclasses import replace

import numpy as np

from hubarc.choices import Method, Model
from hubarc.errors import InfeasibleError, NoNetworkError
from hubarc.formatting import MODEL_NAMES
from hubarc.problem import Instance, Parameters, Plan, Problem, Rules
from hubarc.problem.parameters import OF_MODELS
from hubarc.problem.risk import tail_of
from hubarc.solvers.control import Control
from hubarc.solvers.solution import excess
from hubarc.solving import run
from hubarc.solving.optima import Optimum
from hubarc.solving.result import Result
from hubarc.studies import goals, steps
from hubarc.studies.provenance import Provenance
from hubarc.studies.records import Range
from hubarc.studies.regret_table import RegretTable
from hubarc.studies.results import Comparison, ScenarioOptimum, Strategy
from hubarc.studies.sampling import Sampler

MAIN_MODELS: tuple[Model, ...] = ("base-case", "regret", "stochastic")
_LONG_RUN = "Long run"
STEPS = 5
_FOR_LONG_RUN = 0.1
# What follows the last solve takes about as long as building this many results for each model.
_PRICINGS_A_MODEL = 2


def designed(
    instance: Instance,
    asked: dict[Model, Parameters],
    method: Method,
    control: Control,
    source: Provenance,
    total: int,
) -> tuple[Comparison, RegretTable, list[Optimum]]:
    """Return the comparison on the given scenarios, its table, and the optima as first found."""
    parameters = asked["regret"]
    part = steps.step(control, 1.0, "Scenario optima", 0, total)
    any_network = Rules.of(instance, parameters).some_network()
    allowed = run.feasible_start(instance, asked["regret"], part, any_network)
    part = steps.step(control, 0.45, "Scenario optima", 0, total)
    optima = run.find_optima(instance, asked["regret"], part, allowed)
    table = RegretTable(instance, parameters, optima)
    if table.futures.is_strict:
        table.admit((allowed,))
    count = len(table.optima)

    part = steps.step(control, 0.2, "The mean scenario", 1, total)
    base = steps.improve(instance, asked["base-case"], method, part, table.cheapest())
    table.admit(base.plan)

    chosen = "allocation" if parameters.allocation == "single" else "trunk lines"
    part = steps.step(control, 0.1, f"Each scenario's {chosen} for those hubs", 2, total)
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
    control = reserving(control, _PRICINGS_A_MODEL * len(asked) * (control.elapsed() - started))

    long_run = None
    if source.sampler and table.pricer.capacities is None:
        part = steps.step(control, _FOR_LONG_RUN, _LONG_RUN, 2, total)
        long_run = _long_run(table, source.sampler, parameters.for_model("expected"), method, part)

    # Either of the last two may be the hard one, so each inherits the time that the other leaves.
    part = steps.step(control, 0.3, "Stochastic", 3, total)
    start = recourse.plan if recourse else table.cheapest() * count
    stochastic = steps.improve(instance, asked["stochastic"], method, part, start)
    table.admit(stochastic.plan)

    is_unfinished = stochastic.stopped == "time_limit"
    part = steps.step(control, 0.7 if is_unfinished else 1.0, "Min-max regret", 4, total)
    regret = steps.improve(instance, asked["regret"], method, part, table.steadiest(), table.optima)
    table.admit(regret.plan)

    # The further models share what is left. With nothing, most take the best network at hand.
    others: dict[Model, steps.Found | None] = {}
    due = [m for m, own in asked.items() if m not in MAIN_MODELS and not goals.twin(instance, own)]
    for number, model in enumerate(due):
        share = 1 / (len(due) - number + is_unfinished)
        part = steps.step(control, share, MODEL_NAMES[model], 4, total)
        others[model] = _further(table, asked[model], method, part)

    # A solve that stopped short of a proof may have been beaten by a network from a later one.
    if base.result(instance, None).status != "optimal":
        on_mean = Problem.of(instance, asked["base-case"]).objective
        base = replace(base, plan=min(table.cheapest(), base.plan, key=on_mean))
    start = min(stochastic.plan, base.plan * count, key=table.expected_cost)
    stochastic = replace(stochastic, plan=start)
    if is_unfinished and not control.should_stop():
        part = steps.step(control, 1.0, "Stochastic", 4, total)
        again = steps.improve(instance, asked["stochastic"], method, part, start)
        stochastic = again.bounded_by(stochastic)
        table.admit(stochastic.plan)

    results = [each.result(instance, table.optima) for each in (base, regret, stochastic)]
    found = _comparison(table, results, priced if recourse else None, control)
    further, notes = _further_rows(table, asked, others | {"base-case": base})
    if long_run:
        further.append(table.strategy("long-run", _LONG_RUN, *long_run, base.plan))
    settings = {name: getattr(asked[m], name) for m, name in OF_MODELS.items() if m in asked}
    proven = found.proven and is_settled
    found = replace(found, proven=proven, further_strategies=further, notes=notes, **settings)
    return found, table, optima


def _further(
    table: RegretTable, parameters: Parameters, method: Method, control: Control
) -> steps.Found | None:
    tail = tail_of(parameters)
    if tail is None and control.should_stop():
        return None
    start = table.safest(1.0 if tail is None else tail)
    if found := goals.design(table.instance, parameters, method, control, start):
        table.admit(found.plan)
    return found


def _long_run(
    table: RegretTable, sampler: Sampler, parameters: Parameters, method: Method, control: Control
) -> tuple[bool, Plan] | None:
    """Cost is linear in the flows, so what is best on the draws' means is best over all draws."""
    if control.should_stop():
        return None
    means = table.instance.with_scenarios(sampler.centres)
    if (found := goals.design(means, parameters, method, control, table.cheapest())) is None:
        return None
    table.admit(found.plan)
    return found.result(means, None).status == "optimal", found.plan


def _further_rows(
    table: RegretTable, asked: dict[Model, Parameters], solves: dict[Model, steps.Found | None]
) -> tuple[list[Strategy], list[str]]:
    """Return the further models' rows, and notes on those that have no network."""
    rows, notes, base = [], [], solves["base-case"]
    assert base is not None
    for model, parameters in asked.items():
        if model in MAIN_MODELS:
            continue
        name = MODEL_NAMES[model]
        if (found := solves.get(goals.twin(table.instance, parameters) or model)) is None:
            notes.append(f"{name} is left out: no network was found for it.")
            continue
        found = replace(found, parameters=parameters)
        result = found.result(table.instance, table.optima)
        if result.status != "optimal" and (tail := tail_of(parameters)) is not None:
            found = replace(found, plan=table.safest(tail))
            result = found.result(table.instance, table.optima)
        proven = result.status == "optimal"
        rows.append(table.strategy(model, name, proven, found.plan, base.plan, result))
    return rows, notes


def reserving(control: Control, seconds: float) -> Control:
    """Return the control with some seconds off its time limit."""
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
        name, proven = MODEL_NAMES[result.model], result.status == "optimal"
        plan = result.plan(table.instance)
        strategies.append(table.strategy(result.model, name, proven, plan, base_plan, result))
    base, regret, _ = strategies[-3:]
    assert regret.worst_regret is not None
    saving = base.worst_regret and base.worst_regret.minus(regret.worst_regret)
    if base.shape == regret.shape:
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
    is_curved = not goals.is_linear(table.instance, table.pricer.rates)
    if recourse and (base.proven or is_curved):
        rigid_hubs = steps.optimum_range(recourse, adaptive.low)
    extra = excess(regret.expected_cost, base.expected_cost)
    if is_curved:
        # The mean scenario then has another cost, so these are figures of the network found.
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
