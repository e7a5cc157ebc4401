"""The case for a run's network: its figures against the run's baseline."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field

from hubarc.api.routes.exports import PaidRecord, Strategy
from hubarc.api.routes.figures import PlotlyFigure
from hubarc.errors import InputError
from hubarc.reports.case import words
from hubarc.reports.case.assumptions import assumptions
from hubarc.reports.case.charts import waterfall_figure
from hubarc.reports.case.making import Case, case_of
from hubarc.reports.case.standing import Standing
from hubarc.reports.figures.theme import Figure
from hubarc.studies.payback import Payback

router = APIRouter(tags=["analysis"])


class CasePublic(BaseModel):
    """Both sides on the same terms. Amounts are for `span_days`, and are not rounded."""

    today: Standing | None = Field(description="Null without a baseline.")
    new: Standing
    basis: Literal["nominal", "expected"]
    span_days: float | None
    saving: float | None
    steps: dict[str, float] = Field(description="What each part of the cost rises by.")
    opened: list[str]
    closed: list[str]
    payback: Payback | None
    verdict: list[str]
    cautions: list[str]
    assumptions: dict[str, str]


def _case(record: PaidRecord, strategy: Strategy = None) -> Case:
    if (case := case_of(record, strategy)) is None:
        raise InputError("This run recommends no one network. Choose one with 'strategy'.")
    return case


CaseDep = Annotated[Case, Depends(_case)]


@router.get("/runs/{run_id}/case")
def read_case(case: CaseDep) -> CasePublic:
    """Return the figures of the report's case: by default, for the network that is recommended."""
    figures = ("today", "new", "span_days", "saving", "steps", "opened", "closed", "payback")
    return CasePublic(
        **{name: getattr(case, name) for name in figures},
        basis="expected" if case.is_expected else "nominal",
        verdict=words.recommendation(case),
        cautions=words.cautions(case),
        assumptions=dict(assumptions(case)),
    )


@router.get("/runs/{run_id}/case/waterfall", response_model=PlotlyFigure, tags=["figures"])
def draw_waterfall(case: CaseDep) -> Figure:
    """Draw the steps from the baseline's cost to the new one."""
    return waterfall_figure(case)
