"""Compares any two results on one instance: what changes, and what it saves."""

from dataclasses import dataclass

import numpy as np

from hubarc.choices import NOMINAL_MODELS
from hubarc.errors import InputError
from hubarc.formatting import counted, listed, number
from hubarc.problem import Futures, Instance, Parameters, Plan, Pricer, ScenarioSet
from hubarc.problem.arrays import Floats
from hubarc.problem.parameters import COSTS
from hubarc.solving.reporting import named_arcs
from hubarc.solving.result import Result
from hubarc.studies.outcomes import Outcomes, best_plan
from hubarc.studies.results import Changes, Difference, ScenarioSaving


@dataclass(frozen=True, eq=False)
class Side:
    """A result, with the instance, scenarios included, and the parameters that it came from."""

    instance: Instance
    parameters: Parameters
    result: Result


def difference(before: Side, after: Side) -> Difference:
    """Price both under the cost factors and scenarios of `after`, or else those of `before`."""
    instance = after.instance
    if before.instance.nodes != instance.nodes:
        raise InputError("The two results are for different places. Compare runs of one instance.")
    pricer = Pricer.of(instance, after.parameters)
    scenarios = instance.scenarios or before.instance.scenarios
    plans = [side.result.plan(side.instance) for side in (before, after)]
    notes = _repricing_notes(before, after)
    repriced = bool(notes)
    rows: list[ScenarioSaving] = []
    if scenarios is not None:
        futures = Futures.of(instance if instance.scenarios else before.instance, pricer)
        sides = [
            _outcomes(futures, plan, _same_futures(scenarios, side.instance.scenarios))
            for plan, side in zip(plans, (before, after), strict=True)
        ]
        table = np.column_stack([scenarios.probabilities, _figures(sides).T]).tolist()
        rows = [
            ScenarioSaving(name, *row) for name, row in zip(scenarios.names, table, strict=True)
        ]
    is_nominal = all(side.result.model in NOMINAL_MODELS for side in (before, after))
    if scenarios is None or is_nominal:
        sides = [Outcomes.of(pricer, plan[0], instance.nominal_flows[None]) for plan in plans]
        weights = None
    else:
        weights = scenarios.probabilities
    mean = ScenarioSaving("", 1, *np.average(_figures(sides), axis=1, weights=weights).tolist())
    for side, end in (("first", "before"), ("second", "after")):
        for is_hard, fault, what, key in (
            (pricer.bars_late, "breaks the promise", "a late flow", f"late_{end}"),
            (pricer.bars_overflow, "breaks the capacities", "an overflow", f"overflow_{end}"),
            (True, "strands freight", "a stranded flow", f"stranded_{end}"),
        ):
            if is_hard:
                lead = f"The {side} network {fault}"
                notes += _breach_notes(lead, what, *(getattr(row, key) for row in (mean, *rows)))
    is_single = [bool(plan[0].allocation) for plan in plans]
    if is_single[0] != is_single[1]:
        side = "first" if is_single[0] else "second"
        notes.append(f"Only the {side} network gives each place one hub.")
    if not (pricer.rates.prices_arcs or any(is_single)):
        notes += _size_notes(*plans)
    return Difference(
        changes=changes(instance, *plans),
        basis="nominal" if scenarios is None or is_nominal else "expected",
        before=mean.before,
        after=mean.after,
        saving=mean.before - mean.after,
        scenarios=rows,
        repriced=repriced,
        notes=notes,
        late_before=mean.late_before,
        late_after=mean.late_after,
        overflow_before=mean.overflow_before,
        overflow_after=mean.overflow_after,
        stranded_before=mean.stranded_before,
        stranded_after=mean.stranded_after,
    )


def _figures(sides: list[Outcomes]) -> Floats:
    """Return a row for each field of `ScenarioSaving`, from `before` on."""
    (old, new), late_flows, overflows, stranded_flows = zip(*sides, strict=True)
    return np.array([old, new, old - new, *late_flows, *overflows, *stranded_flows])


def changes(instance: Instance, before: Plan, after: Plan) -> Changes:
    """List the hubs and arcs that are kept, added and removed, and the places that change hub."""
    old_hubs, new_hubs = (set(plan[0].hubs) for plan in (before, after))
    old_arcs, new_arcs = ({arc for each in plan for arc in each.arcs} for plan in (before, after))

    def named(hubs: set[int]) -> list[str]:
        return [instance.ids[hub] for hub in sorted(hubs)]

    moved = None
    if before[0].allocation and after[0].allocation:
        old, new = (zip(*(n.allocation for n in plan), strict=True) for plan in (before, after))
        moved = [key for key, a, b in zip(instance.ids, old, new, strict=True) if set(a) != set(b)]
    return Changes(
        hubs_kept=named(old_hubs & new_hubs),
        hubs_added=named(new_hubs - old_hubs),
        hubs_removed=named(old_hubs - new_hubs),
        arcs_kept=named_arcs(instance, old_arcs & new_arcs),
        arcs_added=named_arcs(instance, new_arcs - old_arcs),
        arcs_removed=named_arcs(instance, old_arcs - new_arcs),
        places_moved=moved,
    )


def _outcomes(futures: Futures, plan: Plan, is_own: bool) -> Outcomes:
    """Price a plan. In scenarios that it was not made for, each takes the best of its networks."""
    table = {network: Outcomes.over(futures, network) for network in set(plan)}
    return Outcomes.of_plan(table, plan if is_own else best_plan(futures.pricers[0], table))


def _same_futures(one: ScenarioSet, other: ScenarioSet | None) -> bool:
    if other is None or one.conditions != other.conditions:
        return False
    return one is other or np.array_equal(one.flows, other.flows)


def _repricing_notes(before: Side, after: Side) -> list[str]:
    notes = []
    differing = [
        f"{setting.phrase.removeprefix('the ')} ({_shown(old)} against {_shown(new)})"
        for key, setting in COSTS.items()
        # A network brings its allocation with it.
        if key != "allocation"
        and (old := getattr(before.parameters, key)) != (new := getattr(after.parameters, key))
    ]
    if differing:
        notes.append(
            f"The two runs differ in {listed(differing)}. The first network is repriced with the "
            "second's cost factors, so its cost here is not the one in its own result."
        )
    own, used = before.instance.scenarios, after.instance.scenarios
    if used is None:
        if own is not None:
            notes.append("Only the first run has scenarios. The second is priced in them too.")
    elif own is None:
        notes.append("Only the second run has scenarios. The first is priced in them too.")
    elif not _same_futures(used, own):
        notes.append("The two runs have different scenarios. Both are priced in the second's.")
        if before.result.model == "stochastic":
            own_choices = "allocations" if before.result.allocation else "sets of trunk lines"
            notes.append(f"In each of them, the first takes the cheapest of its own {own_choices}.")
    elif not np.array_equal(own.probabilities, used.probabilities):
        notes.append("The scenarios' probabilities differ. Both runs are weighed by the second's.")
    return notes


def _breach_notes(lead: str, what: str, flow: float, *by_scenario: float) -> list[str]:
    if not flow and not any(by_scenario):
        return []
    where = f", with {what} of {number(flow)}"
    if not flow:
        where = f" in {counted(sum(map(bool, by_scenario)), 'scenario')}"
    return [f"{lead}{where}. Its cost holds no charge for that."]


def _size_notes(before: Plan, after: Plan) -> list[str]:
    def size(plan: Plan) -> str:
        fewest, most = (end(len(network.arcs) for network in plan) for end in (min, max))
        return f"{fewest}" if fewest == most else f"{fewest} to {most}"

    old, new = size(before), size(after)
    if old == new:
        return []
    return [
        f"The number of trunk lines differs ({old} against {new}). One costs nothing to open "
        "here, which favours the network with more."
    ]


def _shown(value: float | str | None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:g}"
