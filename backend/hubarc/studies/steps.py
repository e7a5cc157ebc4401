"""The pieces that studies are made of: solves as steps of a longer job, and what they prove."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hubarc.choices import Method, Stopped, foremost
from hubarc.problem import Instance, Network, Parameters, Plan, Problem
from hubarc.problem.arrays import Floats
from hubarc.problem.cautions import cautions
from hubarc.solvers.control import Control, Progress
from hubarc.solving import methods
from hubarc.solving.accepting import accepted
from hubarc.solving.optima import Optimum
from hubarc.solving.reporting import describe
from hubarc.solving.result import Result
from hubarc.studies.records import Range


@dataclass(frozen=True)
class Found:
    """A solve's outcome, kept apart from its `Result` until the scenario optima are final."""

    parameters: Parameters
    plan: Plan
    bound: float | None
    method: Method | None
    seconds: float
    stopped: Stopped | None

    def result(self, instance: Instance, optima: list[Optimum] | None) -> Result:
        """Price the plan, and measure its regrets from these optima."""
        result = describe(instance, self.parameters, self.plan, optima, self.bound, self.stopped)
        notes = cautions(instance, self.parameters) + result.notes
        return replace(result, method=self.method, seconds=self.seconds, notes=notes)

    def bounded_by(self, other: "Found") -> "Found":
        """Take the bound of a solve of the same problem or a wider one, if it is higher."""
        bounds = [bound for bound in (self.bound, other.bound) if bound is not None]
        return replace(self, bound=max(bounds, default=None))


def step(control: Control, share: float, label: str, done: int, total: int) -> Control:
    """Return a control for a share of the time left, whose progress reads as the study's own."""

    def relay(progress: Progress) -> None:
        count = f" ({progress.done} of {progress.total})" if progress.total else ""
        control.report(f"{label}: {progress.phase}{count}", done=done, total=total)

    control.report(label, done=done, total=total)
    return control.part(share, on_progress=relay)


def improve(
    instance: Instance,
    parameters: Parameters,
    method: Method,
    control: Control,
    start: Plan | None,
    optima: list[Optimum] | None = None,
) -> Found:
    """Solve with the scenario optima at hand, and return nothing worse than an allowed `start`."""
    problem = Problem.of(instance, parameters)
    method = methods.choose(method, problem, control.options)
    if optima is not None:
        problem = problem.against(np.array([optimum.cost for optimum in optima]))
    at_start = np.inf if start is None else problem.objective(start)
    start = start if at_start < np.inf else None
    if start is not None and control.should_stop():
        return Found(parameters, start, None, method, control.elapsed(), control.stop_reason())
    control = replace(control, start=start)
    solution = methods.solver(method)(problem, control)
    if start is not None and at_start <= solution.objective:
        solution = replace(solution, plan=start, objective=at_start)
    plan = accepted(instance, parameters, problem, solution, method)
    return Found(parameters, plan, solution.bound, method, control.elapsed(), solution.stopped)


def found_in(result: Result, instance: Instance, parameters: Parameters) -> Found:
    """Take a finished solve apart again."""
    plan = result.plan(instance)
    return Found(parameters, plan, result.bound, result.method, result.seconds, result.stopped)


def optima_in(result: Result, instance: Instance) -> list[Optimum]:
    """Return the scenario optima that a result's regrets were measured from."""
    optima = []
    for row in result.scenarios:
        assert row.optimal_cost is not None and row.optimal_bound is not None
        best = row.best_hubs or (), row.best_arcs or (), row.best_allocation
        network = Network.from_ids(instance, *best)
        ends = row.optimal_cost, row.optimal_bound
        proven = bool(row.proven) or result.status == "optimal"
        optima.append(Optimum(network, *ends, proven, None if proven else result.stopped))
    return optima


def bettered(optima: list[Optimum], network: Network, costs: Floats) -> list[Optimum]:
    """Let a network with these costs stand for each scenario in which it beats the best known."""
    return [each.or_better(network, float(cost)) for each, cost in zip(optima, costs, strict=True)]


def optimum_range(result: Result, floor: float = 0.0) -> Range:
    """Return where the optimum of a result's problem lies, given a floor known from elsewhere."""
    return Range(min(result.objective, max(floor, result.bound or 0.0)), result.objective)


def worst_regret(result: Result) -> Range | None:
    """Return both ends of a result's worst regret, or None if its regrets were not measured."""
    if result.model == "regret":
        return Range(result.objective_low, result.objective)
    if not result.scenarios or any(row.regret is None for row in result.scenarios):
        return None
    return Range(
        max(row.regret or 0.0 for row in result.scenarios),
        max(row.regret_high or 0.0 for row in result.scenarios),
    )


def why_stopped(control: Control, results: Iterable[Result]) -> Stopped | None:
    """Tell what kept a study from a proof."""
    unproven = [result.stopped for result in results if result.status != "optimal"]
    return foremost([*unproven, control.stop_reason()]) if unproven else None
