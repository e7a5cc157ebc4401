"""The difference between two networks in words."""

from hubarc.formatting import counted, flow, per
from hubarc.problem import Instance
from hubarc.reports.wording.phrases import changes_in_words, saved, verdict
from hubarc.studies.results import (
    Difference,
    ScenarioSaving,
)


@verdict.register
def _difference(difference: Difference, instance: Instance) -> list[str]:
    def effect(saving: float, before: float) -> str:
        size = saved(saving, before, instance)
        return f"costs {size} more" if saving < 0 else f"saves {size if saving else 'nothing'}"

    def beside(row: Difference | ScenarioSaving) -> str:
        return "".join(
            f", and the {what} goes from {flow(old, instance.units)} to {flow(new, instance.units)}"
            for what, old, new in (
                ("late flow", row.late_before, row.late_after),
                ("overflow", row.overflow_before, row.overflow_after),
                ("stranded flow", row.stranded_before, row.stranded_after),
            )
            if old or new
        )

    basis = "on average" if difference.basis == "expected" else "on the usual flows"
    change = effect(difference.saving, difference.before) + per(instance.span_days)
    sentences = [f"Changing network {change} {basis}{beside(difference)}."]
    if any(savings := [row.saving for row in difference.scenarios]):
        worst = min(difference.scenarios, key=lambda row: row.saving)
        sentences.append(
            f"It is cheaper in {sum(saving > 0 for saving in savings)} of "
            f"{counted(len(savings), 'scenario')}. At worst, in {worst.name}, it "
            f"{effect(worst.saving, worst.before)}{beside(worst)}."
        )
    return [*sentences, changes_in_words(difference.changes, instance), *difference.notes]
