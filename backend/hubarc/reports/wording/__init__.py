"""Answers in words, for the command, the pages and the report. All of it is plain text.

Each kind of result has a module, which registers its sentences with `verdict`.
"""

from hubarc.reports.wording import calibration, difference, stress, why_not  # noqa: F401
from hubarc.reports.wording.comparison import comparison_in_brief, comparison_in_detail, where_worst
from hubarc.reports.wording.network import (
    headline,
    how_joined,
    is_telling,
    late_hint,
    proof,
    reallocates,
)
from hubarc.reports.wording.outages import where_it_goes
from hubarc.reports.wording.phrases import (
    OBJECTIVE_NAMES,
    amount,
    arc_name,
    caveats,
    changes_in_words,
    conditions_in_words,
    hubs_at,
    node_name,
    objective,
    verdict,
    why_stopped,
    with_share,
)
from hubarc.reports.wording.roadmap import hub_changes, step_name
from hubarc.reports.wording.sweep import swept_value

__all__ = [
    "OBJECTIVE_NAMES",
    "amount",
    "arc_name",
    "caveats",
    "changes_in_words",
    "comparison_in_brief",
    "comparison_in_detail",
    "conditions_in_words",
    "headline",
    "how_joined",
    "hub_changes",
    "hubs_at",
    "is_telling",
    "late_hint",
    "node_name",
    "objective",
    "proof",
    "reallocates",
    "step_name",
    "swept_value",
    "verdict",
    "where_it_goes",
    "where_worst",
    "why_stopped",
    "with_share",
]
