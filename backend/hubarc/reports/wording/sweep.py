"""A sweep in words."""

from functools import partial

from hubarc import formatting
from hubarc.formatting import flow, listed, money, percent
from hubarc.problem import Instance
from hubarc.problem.parameters import SETTINGS
from hubarc.reports import objectives
from hubarc.reports.wording.phrases import (
    MOST_NAMES,
    hubs_at,
    objective,
    study_proof,
    verdict,
    why_stopped,
)
from hubarc.studies.results import (
    Sweep,
)


@verdict.register
def _sweep(sweep: Sweep, instance: Instance) -> list[str]:
    solved = [(point.value, point.result) for point in sweep.points if point.result is not None]
    if not solved:
        return ["No point of the sweep was solved.", *why_stopped(sweep.stopped)]
    (start, first), (end, last) = solved[0], solved[-1]
    before, after = objective(first, instance), objective(last, instance)
    measure = objectives.objective_name(*(result for _, result in solved))
    if first.model == "regret":
        before, after = (money(each.cost, instance.units) for each in (first, last))
        measure = "expected cost"
    swept = SETTINGS[sweep.over].phrase.replace(" arc", " trunk line").removesuffix(" alpha")
    at = partial(swept_value, sweep, instance=instance)
    if len(solved) == 1:
        sentences = [f"With {swept} at {at(start)}, the {measure} is {before}."]
    else:
        always = [each.hub for each in sweep.hub_counts if each.count == len(solved)]
        sentences = [
            f"As {swept} goes from {at(start)} to {at(end)}, the {measure} goes from {before} "
            f"to {after}.",
            f"Every network of the sweep has {hubs_at(always, instance)}."
            if always
            else "No hub is chosen at every point.",
        ]
        if first.service and last.service and (first.service.late_flow or last.service.late_flow):
            old, new = percent(first.service.on_time_share), percent(last.service.on_time_share)
            sentences.insert(1, f"The share on time goes from {old} to {new}.")
        if first.service and last.service and (first.service.overflow or last.service.overflow):
            old, new = (
                flow(each.overflow, instance.units) for each in (first.service, last.service)
            )
            sentences.insert(1, f"The overflow goes from {old} to {new}.")
    if stranding := [at(v) for v, each in solved if each.service and each.service.stranded_flow]:
        sentences.append(
            f"With {swept} at {listed(stranding, MOST_NAMES)}, outages strand some flow, which "
            "the cost does not count."
        )
    if len(solved) > 1 and first.model in objectives.RISK_MODELS:
        old, new = (money(each.cost, instance.units) for each in (first, last))
        change = f"is {old} at both ends" if old == new else f"goes from {old} to {new}"
        sentences.insert(1, f"The {objectives.cost_name(first.model).lower()} {change}.")
    if len(solved) > 1 and first.model == "regret":
        sentences.append(
            f"The worst regret goes from {objective(first, instance)} to "
            f"{objective(last, instance)}, each measured from the scenario optima at its own point."
        )
    if unsolved := [at(point.value) for point in sweep.points if point.result is None]:
        values = listed(unsolved, MOST_NAMES)
        sentences.append(f"The sweep holds no network with {swept} at {values}.")
    proven = all(result.status == "optimal" for _, result in solved)
    return [*sentences, study_proof(proven, sweep.stopped)]


def swept_value(sweep: Sweep, value: float, instance: Instance) -> str:
    """Return a value of a sweep's setting, with its unit."""
    return formatting.in_unit(value, SETTINGS[sweep.over].unit, instance.true_units)
