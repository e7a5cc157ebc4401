"""Prices chosen networks on fresh draws of the flows, one draw in memory at a time."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from hubarc.choices import Method
from hubarc.errors import InputError
from hubarc.limits import MAX_FLOW_CELLS
from hubarc.problem import Instance, Network, Parameters, Pricer
from hubarc.problem.arrays import Floats
from hubarc.problem.cautions import cautions
from hubarc.solvers.control import Control
from hubarc.solving.reporting import named_allocation, named_arcs
from hubarc.studies.given import Given
from hubarc.studies.options import StressOptions
from hubarc.studies.outcomes import Outcomes, best_plan
from hubarc.studies.recipes import PercentRecipe
from hubarc.studies.results import Stress, StressedNetwork
from hubarc.studies.sampling import sampler
from hubarc.studies.today import variants
from hubarc.studies.work import Work

PHASE = "Pricing fresh draws"
TAIL_SHARE = 0.05

_REPORTS = 100
_REPORT_SECONDS = 1.0
# Keeps the draws apart from a scenario set that was built with the same recipe and seed.
_STREAM = 1
# From a draw, and whether it may be given up, to the fields of `Outcomes` by network.
_Pricing = Callable[[Floats, bool], Floats | None]


class StressWork(Work[StressOptions]):
    """A stress test. It solves nothing, but for an allocation that is left to complete."""

    title = "Stress test"
    options = StressOptions
    result = Stress
    form = "/stress"
    unread = ("model", "hubs", "arcs", "max_arcs", "method")
    is_shared = has_one_size = False

    def methods(self) -> tuple[Method, ...]:
        given = (each for network in self.study.networks for each in network.variants())
        is_whole = all(Given.of(self.instance, self.parameters, each).is_whole for each in given)
        return () if is_whole else ("exact",)

    def check(self) -> None:
        Pricer.of(self.instance, self.parameters)
        check_stress(self.instance, self.study)

    def cautions(self) -> list[str]:
        return cautions(self.instance, self.parameters, choosing=False)

    def run(self) -> Stress:
        return stress_test(self.instance, self.parameters, self.study, self.control)


def default_sampling(instance: Instance) -> PercentRecipe:
    """Swing cities as well as flows, because the swings of single flows all but cancel out."""
    is_nominal = instance.scenarios is None
    return PercentRecipe(
        percent=20, city_percent=20, around="nominal" if is_nominal else "scenarios"
    )


def check_stress(instance: Instance, options: StressOptions) -> None:
    """Raise the `InputError` that `stress_test` would, without drawing."""
    for name, times in Counter(each.name for each in options.networks).items():
        if times > 1:
            raise InputError(f"{times} networks are named {name!r}. Give each its own name.")
    count = len(set().union(*_choices(instance, options)))
    count += sum(bool(each.allocation) + len(each.other_allocations) for each in options.networks)
    if count > (most := MAX_FLOW_CELLS // len(instance) ** 2):
        raise InputError(
            f"These networks have {count} sets of arcs or allocations in all, and with "
            f"{len(instance):,} nodes {most} fit in memory. Stress fewer networks at a time."
        )
    sampler(instance, options.sampling or default_sampling(instance))


def stress_test(
    instance: Instance,
    parameters: Parameters,
    options: StressOptions,
    control: Control | None = None,
) -> Stress:
    """Price every network on the same draws. Of the parameters, only the cost factors count."""
    control = control or Control()
    check_stress(instance, options)
    pricer, choices, notes = Pricer.of(instance, parameters), [], []
    for given in options.networks:
        part = control.part(1 / len(options.networks))
        choice, own_notes = variants(instance, parameters, given, part)
        choices.append(choice)
        notes += [f"{given.name}: {note}" for note in own_notes]
    networks = sorted(set().union(*choices))
    price = (_by_routes if pricer.capacities is None else _by_traffic)(pricer, networks, control)

    draw = sampler(instance, options.sampling or default_sampling(instance))
    random = np.random.default_rng([control.seed, _STREAM])
    draws: list[Floats] = []
    reported = -math.inf
    while len(draws) < options.draws and not (draws and control.should_stop()):
        is_due = len(draws) % math.ceil(options.draws / _REPORTS) == 0
        if is_due or control.elapsed() > reported + _REPORT_SECONDS:
            control.report(PHASE, done=len(draws), total=options.draws)
            reported = control.elapsed()
        if (figures := price(draw(random), bool(draws))) is None:
            break
        draws.append(figures)

    table = {each: Outcomes(*own) for each, own in zip(networks, np.transpose(draws), strict=True)}
    plans = (best_plan(pricer, {each: table[each] for each in choice}) for choice in choices)
    outcomes = [Outcomes.of_plan(table, plan) for plan in plans]
    cheapest = np.min([each.costs for each in outcomes], axis=0)
    return Stress(
        networks=[
            _summary(instance, given.name, choice, own, cheapest, pricer)
            for given, choice, own in zip(options.networks, choices, outcomes, strict=True)
        ],
        draws=len(draws),
        seconds=control.elapsed(),
        stopped=control.stop_reason() if len(draws) < options.draws else None,
        notes=notes,
    )


def _by_routes(pricer: Pricer, networks: list[Network], _: Control) -> _Pricing:
    """Without capacities, each network's routes serve every draw."""
    unit_costs = np.empty((len(networks), pricer.distances.size))
    has_promise, nothing = pricer.rates.promise is not None, np.zeros(len(networks))
    late = np.zeros((len(networks), unit_costs.shape[1] * has_promise), dtype=bool)
    for position, network in enumerate(networks):
        unit_costs[position] = pricer.route_costs(network).ravel()
        if has_promise:
            late[position] = pricer.routes(network).late.ravel()
    fixed_costs = np.array([pricer.fixed_cost(network) for network in networks])

    def price(flows: Floats, _: bool) -> Floats:
        costs = np.einsum("np,p->n", unit_costs, flows.ravel()) + fixed_costs
        late_flows = np.einsum("np,p->n", late, flows.ravel()) if has_promise else nothing
        return np.array([costs, late_flows, nothing])

    return price


def _by_traffic(pricer: Pricer, networks: list[Network], control: Control) -> _Pricing:
    """With capacities, a draw that overflows takes a linear program for each network."""
    routes = {network: pricer.routes(network) for network in networks}

    def price(flows: Floats, may_stop: bool) -> Floats | None:
        found = []
        for network in networks:
            if may_stop and control.should_stop():
                return None
            found.append(Outcomes.of(pricer, network, flows[None], routes[network]))
        return np.concatenate(found, axis=1)

    return price


def _choices(instance: Instance, options: StressOptions) -> list[set[Network]]:
    choices = []
    for given in options.networks:
        try:
            choices.append(given.choices(instance))
        except InputError as error:
            raise InputError(f"Network {given.name!r}: {error}") from None
    return choices


def _summary(
    instance: Instance,
    name: str,
    choice: set[Network],
    outcomes: Outcomes,
    cheapest: Floats,
    pricer: Pricer,
) -> StressedNetwork:
    costs, late_flows, overflows = outcomes
    low, median, high, extreme = np.percentile(costs, [5, 50, 95, 99]).tolist()
    return StressedNetwork(
        name=name,
        hubs=[instance.ids[hub] for hub in min(choice).hubs],
        arcs=named_arcs(instance, {arc for network in choice for arc in network.arcs}),
        mean=float(costs.mean()),
        deviation=float(costs.std()),
        lowest=float(costs.min()),
        percentile_5=low,
        median=median,
        percentile_95=high,
        percentile_99=extreme,
        highest=float(costs.max()),
        tail_mean=float(np.sort(costs)[-math.ceil(TAIL_SHARE * len(costs)) :].mean()),
        cheapest_share=float(np.mean(costs <= cheapest)),
        worst_excess=float(np.max(costs - cheapest)),
        costs=costs.tolist(),
        late_flow=float(late_flows.mean()),
        late_share=float(np.mean(late_flows > 0)),
        breaks_promise=pricer.bars_late and bool(late_flows.any()),
        overflow=float(overflows.mean()),
        overflow_share=float(np.mean(overflows > 0)),
        breaks_capacity=pricer.bars_overflow and bool(overflows.any()),
        allocation=named_allocation(instance, min(choice)),
    )
