"""A whole solve: scenario optima, then the method, then the result."""

from dataclasses import replace
from threading import Event

import numpy as np

from hubarc.choices import NOMINAL_MODELS, Method
from hubarc.errors import InfeasibleError, InputError, NoNetworkError
from hubarc.formatting import counted
from hubarc.problem import Futures, Instance, Network, Parameters, Plan, Pricer, Problem, Rules
from hubarc.problem.cautions import cautions
from hubarc.problem.infeasible import Breach, demands, none_found
from hubarc.problem.risk import planned, refuse_single_outages, surges_of
from hubarc.solvers.control import Control, Progress
from hubarc.solvers.incumbent import SEARCHING
from hubarc.solvers.options import MethodOptions
from hubarc.solvers.solution import Solution, Solver
from hubarc.solving import methods
from hubarc.solving.accepting import accepted, checked, with_used_arcs, without_idle_arcs
from hubarc.solving.optima import Optimum, Priming, scenario_optima
from hubarc.solving.reporting import describe
from hubarc.solving.result import Result

_REPORT_SECONDS_PER_CELL = 6e-9
_MOST_PRICED_CELLS = 20_000_000
_USUAL_HUBS = 50


def check(
    instance: Instance,
    parameters: Parameters,
    method: Method = "auto",
    options: MethodOptions | None = None,
) -> Method:
    """Raise the `InputError` that a solve would, without solving. Return its method."""
    return methods.choose(method, Problem.of(instance, parameters), options or MethodOptions())


def solve_instance(
    instance: Instance,
    parameters: Parameters,
    method: Method = "auto",
    control: Control | None = None,
    *,
    scenario_regrets: bool | None = None,
) -> Result:
    """Find the best network. When stopped, return the best so far.

    `scenario_regrets` says whether to solve each scenario alone too. The regret model always
    does, and by default so do the base case and the stochastic model.
    """
    control = control or Control()
    problem = Problem.of(instance, parameters)
    method = methods.choose(method, problem, control.options)
    if control.start is not None and not problem.allows(control.start):
        control = replace(control, start=None)
    solve, working = methods.solver(method), _leaving_time_to_report(control, problem, instance)
    optima, notes = None, cautions(instance, parameters)
    if problem.goal == "regret":
        start = control.start[0] if control.start else _first_network(problem, method, working)
        is_strict = problem.futures.is_strict
        if start is not None and is_strict:
            start = feasible_start(instance, parameters, working, start)
            working.report(SEARCHING, plan=(start,))
        # Where roots are slow, the scenarios' bounds are all that there is time for.
        share = 0.95 if _priming(problem, method) else 0.7
        optima = find_optima(instance, parameters, working, start, method, share)
        problem = problem.against(np.array([optimum.cost for optimum in optima]))
        if start is not None and (
            method in ("exact", "search") or is_strict or working.should_stop()
        ):
            working = replace(working, start=_least_regret(problem, start, optima))
        solution = solve(problem, _reporting_the_upper_end(working, problem, optima))
        plan = accepted(instance, parameters, problem, solution, method)
    elif instance.scenarios is not None and wants_optima(parameters, scenario_regrets):
        refuse_single_outages(instance, parameters)
        limit, futures = working.time_limit, Futures.of(instance, Pricer.of(instance, parameters))
        solution = solve(problem, replace(working, time_limit=limit and 0.75 * limit))
        plan = accepted(instance, parameters, problem, solution, method)
        try:
            keeping = _keeping_figures(working, solution)
            optima = find_optima(instance, parameters, keeping, plan[0], method)
        except InfeasibleError:
            kept = demands(*futures.pricers)
            notes.append(f"There are no regrets: in some scenario no network keeps {kept}.")
        except NoNetworkError:
            notes.append(
                "There are no regrets: for some scenario the work ended before a network was found "
                f"that keeps {demands(*futures.pricers)}."
            )
    else:
        solution = solve(problem, working)
        plan = accepted(instance, parameters, problem, solution, method)
    result = describe(instance, parameters, plan, optima, solution.bound, solution.stopped)
    return replace(result, method=method, seconds=control.elapsed(), notes=notes + result.notes)


def evaluate_plan(
    instance: Instance,
    parameters: Parameters,
    plan: Plan,
    control: Control | None = None,
    *,
    scenario_regrets: bool | None = None,
) -> Result:
    """Price a given network, or one for each scenario, under the parameters' model.

    Costs need no rules, so any network can be priced. A regret compares like with like: it is
    measured only for a network that the parameters allow. One that breaks a hard limit or
    strands flow has none, and for it the regret model gives way to the base case.
    """
    control = control or Control()
    pricer = Pricer.of(instance, parameters)
    planned(instance, pricer, parameters)
    optima, notes = None, cautions(instance, parameters, choosing=False)
    if plan[0].allocation:
        plan = with_used_arcs(instance, pricer, plan)
    if breach := breaches(instance, parameters, plan):
        notes.append(
            f"This network breaks {breach.demands}, so it has no regret. Its cost holds no charge "
            f"for the flow that {breach.flow}."
        )
        if parameters.model == "regret":
            parameters = parameters.for_model("base-case")
    elif instance.scenarios is not None and wants_optima(parameters, scenario_regrets):
        rules = Rules.of(instance, parameters)
        if not all(map(rules.allows, plan)):
            raise InputError(_unlike(rules, plan[0]))
        optima = find_optima(instance, parameters, control, plan[0])
        notes = cautions(instance, parameters)
    result = describe(instance, parameters, plan, optima)
    return replace(result, seconds=control.elapsed(), notes=notes)


def _unlike(rules: Rules, network: Network) -> str:
    """Say why a network has no regret under these rules."""
    allowed, own = "one hub for each place, that obey the forced hubs and ties", ""
    if not rules.single:
        count = f"{'exactly' if rules.exact_arcs else 'at most'} {counted(rules.arc_count, 'arc')}"
        allowed = f"{count} that obey the forced hubs and arcs"
        own = f" and {counted(len(network.arcs), 'arc')}"
    return (
        f"A regret is measured against networks of at most "
        f"{counted(rules.max_hubs, 'candidate hub')} and {allowed}. This one, with "
        f"{counted(len(network.hubs), 'hub')}{own}, is not one of them. Change those settings, "
        "or price it without regrets."
    )


def breaches(instance: Instance, parameters: Parameters, plan: Plan) -> Breach:
    """Tell which hard limits a plan breaks in some scenario, or on the flows of its cost."""
    pricer, model = Pricer.of(instance, parameters), parameters.model
    cases = [] if instance.scenarios is None else [Futures.of(instance, pricer)]
    if model in NOMINAL_MODELS:
        cases.append(Futures.alike(pricer, instance.nominal_flows[None]))
    if model in ("interval", "fuzzy"):
        futures, surges = planned(instance, pricer, parameters), surges_of(instance, parameters)
        cases.append(futures if surges is None else replace(futures, flows=futures.flows + surges))
    faults = np.zeros(3)
    for futures in (each for each in cases if each.is_strict):
        for traffic in futures.traffics(plan):
            faults += traffic.late_flow, traffic.overflow, traffic.stranded_flow
    return Breach.of(pricer, *faults.tolist())


def feasible_start(
    instance: Instance, parameters: Parameters, control: Control, start: Network
) -> Network:
    """Return `start`, or if it breaks a hard limit in some scenario, a network that does not.

    Without one a regret has no answer, so the search may take all the time that there is.
    """
    if not breaches(instance, parameters, (start,)):
        return start
    pricer, rules = Pricer.of(instance, parameters), Rules.of(instance, parameters)
    if stopped := control.stop_reason():
        raise none_found(Futures.of(instance, pricer), stopped)
    assert instance.scenarios is not None
    problem, found = Problem.single(pricer, rules, instance.scenarios.flows.mean(axis=0)), Event()
    if pricer.bars_overflow or instance.scenarios.has_conditions:
        # What fits the mean need not fit each scenario.
        problem = Problem.of(
            instance, replace(parameters.for_model("regret"), relative_regret=False)
        )

    def watch(progress: Progress) -> None:
        if progress.objective is not None:
            found.set()

    control.report(SEARCHING)
    part = control.part(
        start=(start,), on_progress=watch, stop=lambda: found.is_set() or control.cancelled()
    )
    solution = methods.solver("exact")(problem, part)
    return accepted(instance, parameters, problem, solution, "exact")[0]


def assist(instance: Instance, parameters: Parameters, method: Method, control: Control) -> None:
    """Solve, into `control.ledger`, the scenarios of another worker's run that nobody holds."""
    if instance.scenarios is not None:
        problem = Problem.of(instance, parameters)
        solve = _scenario_solver(methods.choose(method, problem, control.options))
        futures = Futures.of(instance, Pricer.of(instance, parameters))
        scenario_optima(futures, problem.rules, solve, control, assisting=True)


def wants_optima(parameters: Parameters, asked: bool | None) -> bool:
    """Tell whether a run that has scenarios solves each of them alone too."""
    if parameters.model == "regret":
        return True
    return parameters.model in ("base-case", "stochastic") if asked is None else asked


def _scenario_solver(method: Method) -> Solver:
    """The exact methods prove their own optima. A heuristic's regrets need bounds from `exact`."""
    return methods.solver(method if methods.abilities(method).proves else "exact")


def _priming(problem: Problem, method: Method) -> Priming | None:
    """Return what primes the scenarios' solves, where that pays."""
    is_chained = problem.pricer.rates.route_arcs > 1
    if not is_chained or _scenario_solver(method) is not methods.solver("exact"):
        return None
    from hubarc.solvers.exact import is_worth_priming, prime

    return prime if is_worth_priming(problem) else None


def _leaving_time_to_report(control: Control, problem: Problem, instance: Instance) -> Control:
    """Shorten a time limit by what it takes to route and price the answer."""
    if control.time_limit is None:
        return control
    hubs = min(problem.rules.max_hubs, _USUAL_HUBS)
    conditions = set(instance.scenarios.conditions) if instance.scenarios else ()
    routings = max(problem.plan_size, 2 * len(conditions) - 1)
    passes = len(instance.scenarios or ()) + (hubs + 10) * (routings + 1)
    reserve = _REPORT_SECONDS_PER_CELL * passes * len(instance) ** 2
    return replace(control, time_limit=max(control.time_limit - reserve, control.time_limit / 2))


def _first_network(problem: Problem, method: Method, control: Control) -> Network | None:
    """Search on the mean flows, so that a regret run has a network from its start."""
    if method in ("mip", "cpsat") and not (control.options.warm_start or control.options.reduce):
        return None
    # Numba is slow to import, and the service only checks runs.
    from hubarc.solvers.search import first_network

    control.report(SEARCHING)
    network = first_network(problem.on_mean(), control.part(0.2))
    if not problem.futures.is_strict:
        control.report(SEARCHING, plan=(network,))
    return network


def find_optima(
    instance: Instance,
    parameters: Parameters,
    control: Control,
    start: Network | None,
    method: Method = "exact",
    share: float = 1.0,
) -> list[Optimum]:
    """Solve each scenario alone, through the ledger, within a share of the time left."""
    assert instance.scenarios is not None
    pricer, rules = Pricer.of(instance, parameters), Rules.of(instance, parameters)

    def relay(progress: Progress) -> None:
        control.report(progress.phase, done=progress.done, total=progress.total)

    refuse_single_outages(instance, parameters)
    futures, part = Futures.of(instance, pricer), control.part(share, on_progress=relay)
    alone = [Problem.single(own, rules, flows) for own, flows in futures]
    prime, solve = _priming(alone[0], method), _scenario_solver(method)
    optima = scenario_optima(futures, rules, solve, part, start=start, prime=prime)
    for position, (problem, optimum) in enumerate(zip(alone, optima, strict=True)):
        solution = Solution((optimum.network,), optimum.cost, optimum.bound, optimum.stopped)
        plan = checked(instance, problem, solution, method)
        optima[position] = replace(optimum, network=without_idle_arcs(problem, plan, ())[0])
    _refuse_free_scenarios(instance, parameters, optima)
    return optima


def _least_regret(problem: Problem, start: Network, optima: list[Optimum]) -> Plan:
    """Pick the best of the networks at hand, pricing as many as take no time to speak of."""
    passes = len(optima) + len(start.hubs) * len(set(problem.futures.pricers))
    count = _MOST_PRICED_CELLS // (problem.flows[0].size * passes)
    networks = list(dict.fromkeys([start, *(optimum.network for optimum in optima)]))
    return min(((network,) for network in networks[: 1 + count]), key=problem.objective)


def _keeping_figures(control: Control, solution: Solution) -> Control:
    """Keep a finished solve's figures in the progress of what follows it."""

    def relay(progress: Progress) -> None:
        figures = solution.objective, solution.bound, solution.plan
        control.report(progress.phase, *figures, progress.done, progress.total)

    return replace(control, on_progress=relay)


def _refuse_free_scenarios(
    instance: Instance, parameters: Parameters, optima: list[Optimum]
) -> None:
    if instance.scenarios is None or parameters.model != "regret" or not parameters.relative_regret:
        return
    for name, optimum in zip(instance.scenarios.names, optima, strict=True):
        if optimum.bound <= 0:
            raise InputError(
                f"Scenario {name!r} may cost nothing at its best, so a regret cannot be a share of "
                "that. Use regret in money, leave the scenario out, or allow more time."
            )


def _reporting_the_upper_end(control: Control, problem: Problem, optima: list[Optimum]) -> Control:
    """Widen the progress of a regret run by what its scenario optima leave unproven."""
    best_known, lowest = np.array([(optimum.cost, optimum.bound) for optimum in optima]).T

    def relay(progress: Progress) -> None:
        assert control.on_progress is not None
        objective, bound = progress.objective, progress.bound
        if objective is not None and problem.relative:
            objective = (1 + objective) * float(np.max(best_known / lowest)) - 1
        elif objective is not None:
            objective += float(np.max(best_known - lowest))
        control.on_progress(
            replace(
                progress,
                objective=None if objective is None else max(0.0, objective),
                bound=None if bound is None else max(0.0, bound),
            )
        )

    return control if control.on_progress is None else replace(control, on_progress=relay)
