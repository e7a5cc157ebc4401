"""The path from today's hubs in words."""

from itertools import pairwise

from hubarc.choices import NOMINAL_MODELS
from hubarc.formatting import counted, per, percent
from hubarc.problem import Instance
from hubarc.reports import objectives
from hubarc.reports.wording.phrases import hubs_at, saved, study_proof, verdict
from hubarc.studies.roadmap import Roadmap, Step

# A step is worth naming once it has this share of the last step's saving.
_MOST = 0.5


def step_name(step: Step) -> str:
    """Return a step's name in tables and charts."""
    return counted(step.changes, "change") if step.changes else "The same hubs"


def hub_changes(step: Step, instance: Instance) -> str:
    """Say which hubs a step opens and closes, counted from today's."""
    if step.difference is None:
        return step.reason or ""
    changes = step.difference.changes
    parts = [f"open {hubs_at(changes.hubs_added, instance)}"] if changes.hubs_added else []
    if changes.hubs_removed:
        parts.append(f"close {hubs_at(changes.hubs_removed, instance, 'the')}")
    return "; ".join(parts) or "keep today's hubs, and use them as well as the settings allow"


@verdict.register
def _roadmap(path: Roadmap, instance: Instance) -> list[str]:
    reached = [(step, step.difference) for step in path.steps if step.difference]
    last, whole = reached[-1]
    basis = "" if path.today.model in NOMINAL_MODELS else " on average"

    def effect(saving: float) -> str:
        size = saved(saving, whole.before, instance) + per(instance.span_days) + basis
        return (
            f"saves {size}" if saving > 0 else f"costs {size} more" if saving else "saves nothing"
        )

    def found(step: Step) -> str:
        return " found" * (step.result is None or step.result.status != "optimal")

    assert last.result is not None
    away = f"is {counted(last.changes, 'change')} away" if last.changes else "has today's hubs"
    sentences = [f"The best network{found(last)} {away}, and {effect(whole.saving)}."]
    for step, own in reached[:-1]:
        if 0 < _MOST * whole.saving <= own.saving:
            lead = f"With {step_name(step).lower()}, the best{found(step)} {effect(own.saving)}"
            share = f", or {percent(own.saving / whole.saving)} of that"
            sentences.append(f"{lead}{share}: {hub_changes(step, instance)}.")
            break
    sentences.append("A change opens, closes or moves one hub. Trunk lines may change at any step.")
    aim = objectives.objective_name(last.result)
    if aim != objectives.cost_name(last.result.model).lower():
        sentences.append(f"Each step aims for the least {aim}, and not for the largest saving.")
    for (_, one), (step, other) in pairwise(reached):
        old, new = ({*d.changes.hubs_added, *d.changes.hubs_removed} for d in (one, other))
        if not old <= new:
            sentences.append(
                "Each step is chosen on its own, so decide how far to go first: the one "
                f"with {step_name(step)} does not build on the one before."
            )
            break
    proof = "Each step is proven optimal." if path.proven else study_proof(False, path.stopped)
    return [*sentences, *whole.notes, proof]
