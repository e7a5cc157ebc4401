"""Answers "why not here?": what the best network with a hub at one node costs extra."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from hubarc.choices import Method
from hubarc.errors import InputError, NoNetworkError
from hubarc.problem import Futures, Instance, Network, Parameters, Pricer, Problem, Rules
from hubarc.solvers.control import Control
from hubarc.solving import run
from hubarc.solving.result import Result
from hubarc.studies import steps
from hubarc.studies.difference import changes
from hubarc.studies.options import WhyNotOptions
from hubarc.studies.records import Range
from hubarc.studies.results import WhyNot
from hubarc.studies.work import Work

Case = tuple[Instance, Parameters]


class WhyNotWork(Work[WhyNotOptions]):
    """The question about one node. Its parts are the regret model's scenario optima."""

    title = "Why not here?"
    options = WhyNotOptions
    result = WhyNot

    def check(self) -> None:
        super().check()
        node = self.study.node
        free = _permitting(self.instance, self.parameters, node)
        with _naming_side(node, has_hub=True):
            run.check(*_forcing(free, node), self.method, self.control.options)

    def run(self) -> WhyNot:
        return why_not(self.instance, self.parameters, self.study.node, self.method, self.control)

    def assist(self) -> None:
        if self.parameters.model == "regret":
            free = _permitting(self.instance, self.parameters, self.study.node)
            run.assist(*free, self.method, self.control)


def why_not(
    instance: Instance,
    parameters: Parameters,
    node: str,
    method: Method = "auto",
    control: Control | None = None,
) -> WhyNot:
    """Compare the best network under the parameters with the best that has a hub at the node.

    Forcing the hub on the scenario optima too would raise them, and so make a poor site look
    harmless. Both sides are measured from the optima for which the node is merely permitted.
    """
    control = control or Control()
    WhyNotWork(instance, parameters, method, control, WhyNotOptions(node=node)).check()
    barred = node in parameters.closed or not instance.nodes[instance.index(node)].candidate
    free = _permitting(instance, parameters, node)
    barred = barred or free[1].ties != parameters.ties

    part = steps.step(control, 0.65 if parameters.model == "regret" else 0.5, "Best network", 0, 2)
    first = run.solve_instance(*free, method, part, scenario_regrets=False)
    # With the node permitted, the best network is already the answer for one side, or for both.
    if node not in first.hubs:
        part = steps.step(control, 0.9, "Best network with the hub", 1, 2)
        with _naming_side(node, has_hub=True):
            best, with_hub = _other_side(first, free, _forcing(free, node), method, part, barred)
        if not all(map(Rules.of(instance, parameters).allows, best.plan(instance))):
            # Freed of its tie, the node took another hub.
            part = steps.step(control, 0.9, "Best network without the hub", 1, 2)
            with _naming_side(node, has_hub=False):
                _, best = _other_side(best, free, (instance, parameters), method, part, barred)
    elif barred:
        part = steps.step(control, 0.9, "Best network without the hub", 1, 2)
        with _naming_side(node, has_hub=False):
            with_hub, best = _other_side(first, free, (instance, parameters), method, part, barred)
    else:
        best = with_hub = first

    is_hub = node in best.hubs
    extra, total = with_hub.objective - best.objective, 1.0 if best.relative_regret else best.cost
    extra_range = steps.optimum_range(with_hub).minus(steps.optimum_range(best))
    extra_range = extra_range.settled(extra, total)
    if not barred:
        extra_range = extra_range.at_least(0.0)
    if is_hub and node in parameters.open:
        extra_range = Range(0.0, 0.0)
    return WhyNot(
        node=node,
        barred=barred,
        already_hub=is_hub,
        best=best,
        with_hub=with_hub,
        extra=extra,
        extra_range=extra_range,
        extra_cost=with_hub.cost - best.cost,
        changes=changes(instance, best.plan(instance), with_hub.plan(instance)),
        proven=best.status == with_hub.status == "optimal",
        seconds=control.elapsed(),
        stopped=steps.why_stopped(control, [best, with_hub]),
    )


@contextmanager
def _naming_side(node: str, has_hub: bool) -> Iterator[None]:
    """Say which side of the question has no network."""
    try:
        yield
    except InputError as error:
        lead = f"A hub at {node!r} does not fit the other settings."
        if not has_hub:
            lead = f"The settings can be met only with a hub at {node!r}, which they rule out."
        raise type(error)(f"{lead} {error}") from None
    except NoNetworkError as error:
        side = "with" if has_hub else "without"
        raise NoNetworkError(f"There is no answer yet {side} a hub at {node!r}. {error}") from None


def _permitting(instance: Instance, parameters: Parameters, node: str) -> Case:
    if not instance.nodes[instance.index(node)].candidate:
        nodes = [replace(n, candidate=True) if n.id == node else n for n in instance.nodes]
        instance = replace(instance, nodes=tuple(nodes))
    return instance, allowing(parameters, node)


def allowing(parameters: Parameters, node: str) -> Parameters:
    """Drop the rules that bar a hub at the node: its being closed, or tied to another hub."""
    closed = tuple(other for other in parameters.closed if other != node)
    ties = tuple((place, hub) for place, hub in parameters.ties if place != node or hub == node)
    return replace(parameters, closed=closed, ties=ties)


def _forcing(free: Case, node: str) -> Case:
    instance, parameters = free
    return instance, replace(parameters, open=(*parameters.open, node))


def _with_hubs(network: Network, hubs: frozenset[int]) -> Network:
    allocation = [place if place in hubs else hub for place, hub in enumerate(network.allocation)]
    return Network.of(hubs.union(network.hubs), network.arcs, allocation)


def _other_side(
    first: Result, free: Case, narrower: Case, method: Method, control: Control, barred: bool
) -> tuple[Result, Result]:
    """Solve the narrower case, and return both results measured from the same scenario optima."""
    instance, parameters = free
    optima = steps.optima_in(first, instance) if parameters.model == "regret" else None
    wide = steps.found_in(first, instance, parameters)
    pricer, rules = Pricer.of(instance, parameters), Rules.of(*narrower)
    # A network that keeps hard limits may be hard to find, and one more hub seldom breaks them.
    start = tuple(_with_hubs(each, rules.open_hubs) for each in wide.plan)
    is_useful = Problem.of(instance, parameters).futures.is_strict and all(map(rules.allows, start))
    narrow = steps.improve(*narrower, method, control, start if is_useful else None, optima)
    if optima is not None and instance.scenarios is not None:
        costs = Futures.of(instance, pricer).costs(narrow.plan, strict=True)
        optima = steps.bettered(optima, narrow.plan[0], costs)
    second = narrow.bounded_by(wide).result(instance, optima)
    first = wide.result(instance, optima)
    if not barred and second.objective < first.objective:
        # The first search stopped short of a network that it was free to choose.
        first = replace(wide, plan=narrow.plan).result(instance, optima)
    return first, second
