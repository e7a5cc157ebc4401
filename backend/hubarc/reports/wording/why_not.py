"""The answer to "why not here?" in words."""

from hubarc.formatting import flow, money, percent
from hubarc.problem import Instance
from hubarc.reports import objectives
from hubarc.reports.wording.phrases import (
    amount,
    changes_in_words,
    node_name,
    study_proof,
    verdict,
    with_share,
)
from hubarc.studies.results import (
    WhyNot,
)


@verdict.register
def _why_not(answer: WhyNot, instance: Instance) -> list[str]:
    city, best = node_name(answer.node, instance), answer.best
    closing = study_proof(answer.proven, answer.stopped)
    if answer.already_hub:
        return [f"{city} already has a hub in the best network found.", closing]
    is_regret, size = best.model == "regret", abs(answer.extra)
    measure = objectives.objective_name(best, answer.with_hub)
    extra = percent(size) if best.relative_regret else money(size, instance.units)
    if not is_regret:
        extra = with_share(size, best.objective, instance)
    effect = f"{'raises' if answer.extra > 0 else 'lowers'} the {measure} by {extra}"
    sentences = [f"A hub at {city} {effect if size else f'leaves the {measure} as it is'}."]
    if not answer.proven:
        ends = amount(answer.extra_range, instance, relative=best.relative_regret)
        is_range = any(side.objective_low != side.objective for side in (best, answer.with_hub))
        compared = "the upper ends for " * is_range + "the networks found"
        sentences.append(f"That is between {compared}. Between the optima, the change is {ends}.")
    if measure != (cost := objectives.cost_name(best.model).lower()):
        change = money(answer.extra_cost, instance.units, signed=True)
        sentences.append(f"The {cost} changes by {change}.")
    if any(overflows := [s.service.overflow for s in (best, answer.with_hub) if s.service]):
        old, new = (flow(each, instance.units) for each in overflows)
        sentences.append(f"The overflow goes from {old} to {new}.")
    if answer.barred:
        sentences.append(f"The present settings allow no hub at {city}.")
    if answer.barred and is_regret:
        sentences.append("Both regrets are measured from scenario optima that may use it.")
    return [*sentences, changes_in_words(answer.changes, instance), closing]
