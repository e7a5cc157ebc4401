"""Prices chosen networks on fresh draws of the flows, for the spread and the tail of cost."""

import math
from collections import Counter

import numpy as np

from hubarc.choices import Method
from hubarc.errors import InputError
from hubarc.problem import Instance, Network, Parameters, Pricer
from hubarc.problem.arrays import Floats
from hubarc.problem.cautions import cautions
from hubarc.solvers.control import Control
from hubarc.solving.reporting import named_allocation, named_arcs
from hubarc.studies.drawing import price_draws, room_for_networks
from hubarc.studies.given import Given
from hubarc.studies.options import StressOptions
from hubarc.studies.outcomes import Outcomes
from hubarc.studies.provenance import provenance
from hubarc.studies.recipes import PercentRecipe
from hubarc.studies.results import Stress, StressedNetwork
from hubarc.studies.sampling import STRESS_STREAM, sampler
from hubarc.studies.today import variants
from hubarc.studies.work import Work

TAIL_SHARE = 0.05


class StressWork(Work[StressOptions]):
    """A stress test. It solves nothing, but for an allocation that is left to complete."""

    title = "Stress test"
    options = StressOptions
    result = Stress
    form = "/stress"
    unread = ("model", "tail", "budget", "credibility", "hubs", "arcs", "max_arcs", "method")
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
    if count > (most := room_for_networks(instance)):
        raise InputError(
            f"These networks have {count} sets of arcs or allocations in all, and with "
            f"{len(instance):,} nodes {most} fit in memory. Stress fewer networks at a time."
        )
    if options.sampling is None:
        provenance(instance, verify=False)
    else:
        sampler(instance, options.sampling)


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
    own = provenance(instance) if options.sampling is None else None
    sampling = options.sampling or default_sampling(instance)
    source = (own and own.sampler) or sampler(instance, sampling)
    notes += [own.doubt] if own and own.doubt else []

    networks, draws = sorted(set().union(*choices)), source.fresh(control.seed, STRESS_STREAM)
    table = price_draws(instance, pricer, networks, draws, options.draws, control)
    outcomes = [Outcomes.of_best(pricer, {each: table[each] for each in one}) for one in choices]
    cheapest = np.min([each.costs for each in outcomes], axis=0)
    return Stress(
        networks=[
            _summary(instance, given.name, choice, figures, cheapest, pricer)
            for given, choice, figures in zip(options.networks, choices, outcomes, strict=True)
        ],
        draws=len(cheapest),
        seconds=control.elapsed(),
        stopped=control.stop_reason() if len(cheapest) < options.draws else None,
        notes=notes,
        from_recipe=bool(own and own.sampler),
        around_scenarios=source.centres is instance.scenarios,
    )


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
    costs, late_flows, overflows, stranded_flows = outcomes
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
        stranded_flow=float(stranded_flows.mean()),
        stranded_share=float(np.mean(stranded_flows > 0)),
    )
