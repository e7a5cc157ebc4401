"""What a run's page shows of its case, and of today's network."""

from typing import Any

from fastapi import APIRouter, Request, Response

from hubarc.api.deps import LoadedRun
from hubarc.api.pages.rendering import render
from hubarc.api.routes.case import CaseDep
from hubarc.reports.case import tables, words
from hubarc.reports.case.assumptions import assumptions
from hubarc.reports.case.making import case_of
from hubarc.store import records
from hubarc.store.tables import RunRow
from hubarc.store.today import SINGLE_KINDS, todays_run

router = APIRouter()


def case_context(run: LoadedRun) -> dict[str, Any]:
    """Return the case of a finished run, and the runs that it can point to."""
    case, source = case_of(run.record), run.baseline.run_id if run.baseline else None
    is_set = case is not None and case.today is not None
    return {
        "case": case,
        "case_words": words,
        "case_tables": tables.shown(case) if case and is_set else None,
        "case_assumptions": dict(assumptions(case)) if case and is_set else None,
        "todays_run": todays_run(run.database, run.row.instance_id),
        "has_source": bool(records.names(run.database, RunRow, {source})),
        "can_be_today": run.row.kind in SINGLE_KINDS,
    }


@router.get("/runs/{run_id}/payback")
def payback_piece(request: Request, case: CaseDep) -> Response:
    """Say how soon the one-off costs being entered are paid back."""
    return render(request, "runs/payback.html", sentence=words.payback(case))
