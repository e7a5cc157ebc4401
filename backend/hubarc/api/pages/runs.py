"""A run's page, from waiting to its answer, and the pieces that it loads."""

from typing import Any

from fastapi import APIRouter, Request, Response

from hubarc.api.deps import DatabaseDep, JobsDep, LoadedRun, RunDep
from hubarc.api.pages.case import case_context
from hubarc.api.pages.comparing import usual_comparison
from hubarc.api.pages.path import steps
from hubarc.api.pages.rendering import render
from hubarc.api.pages.workspace import SINGLE_KINDS
from hubarc.api.schemas.runs import public_run
from hubarc.errors import InputError
from hubarc.reports.export import formats_for
from hubarc.reports.regrets import worst_marks, worst_scenario
from hubarc.store.tables import UNFINISHED
from hubarc.studies.routes import city_routes
from hubarc.studies.steps import worst_regret

router = APIRouter()


@router.get("/runs/{run_id}")
def run_page(
    request: Request, database: DatabaseDep, jobs: JobsDep, run: RunDep, against: str | None = None
) -> Response:
    """Show a run. A network is set against its baseline, and `against` another run's too."""
    context = _context(run)
    context["run"] = public_run(database, jobs, run.stored)
    context["steps"] = steps(database, run.row.instance_id, run.row)
    if run.row.state in UNFINISHED:
        return render(request, "runs/unfinished.html", **context)
    if run.stored.result is None:
        return render(request, "runs/no_result.html", **context)
    view, formats = run.record.view, formats_for(run.row.kind, run.instance)
    context |= {"result": run.result, "view": view, "tables": view.shown(), "formats": formats}
    context |= {"working": run.record.working, "options": view.asked(run.record.study)}
    context |= case_context(run)
    if run.row.kind in SINGLE_KINDS:
        context |= {
            "pair": usual_comparison(run, against),
            "worst": worst_scenario(run.result),
            "marks": worst_marks(run.result),
            "worst_regret": worst_regret(run.result),
        }
    return render(request, f"runs/{view.page}.html", **context)


@router.get("/runs/{run_id}/progress")
def progress_piece(request: Request, database: DatabaseDep, jobs: JobsDep, run: RunDep) -> Response:
    """Show where a run stands."""
    public = public_run(database, jobs, run.stored)
    return render(request, "runs/progress.html", run=public, **_context(run))


@router.get("/runs/{run_id}/place")
def place_piece(request: Request, run: RunDep, node: str, scenario: str | None = None) -> Response:
    """Show one place's routes, and what can be asked about it."""
    if run.row.kind not in SINGLE_KINDS:
        raise InputError("This run has several networks. Open one of them to see its routes.")
    routes = city_routes(run.instance, run.parameters, run.result, node, scenario)
    place = run.instance.nodes[run.instance.index(node)]
    context = _context(run) | {"result": run.result}
    return render(request, "runs/place.html", routes=routes, node=place, **context)


@router.get("/workers")
def workers_piece(request: Request) -> Response:
    """Warn if no worker is alive."""
    return render(request, "parts/workers.html")


def _context(run: LoadedRun) -> dict[str, Any]:
    # `again` asks the same question anew, under a new name, with whatever a button changes.
    again = run.request.model_dump(mode="json", exclude={"name", "kind", "study"})
    instance = run.instance
    return {"instance": instance, "units": instance.units, "asked": run.request, "again": again}
