"""Decides how an attempt ends, and keeps the work of a solver that could not answer."""

import logging
from dataclasses import replace
from typing import Any, NoReturn

from hubarc.choices import Stopped
from hubarc.errors import NoNetworkError
from hubarc.jobs.progress import saved_plan
from hubarc.jobs.request import RunRequest
from hubarc.problem import Plan, Pricer, Problem
from hubarc.problem.infeasible import none_found
from hubarc.solving.accepting import all_futures, without_idle_arcs
from hubarc.solving.optima import scenario_optima
from hubarc.solving.reporting import describe
from hubarc.solving.result import Result
from hubarc.store.database import OUTAGES, Database
from hubarc.store.errors import NotFoundError
from hubarc.store.instances import load_instance
from hubarc.store.ledger import StoredLedger
from hubarc.store.queue import Checkpoint, Ending
from hubarc.store.tables import Json, RunRow, RunState
from hubarc.studies.kinds import ALL_KINDS
from hubarc.studies.work import Work

logger = logging.getLogger(__name__)

_SUMMARY = ("status", "objective", "objective_low", "gap", "seconds", "hubs", "relative_regret")


def with_result(state: RunState, run: RunRow, result: Json | None) -> Ending:
    """End with a result, and with the few figures of it that lists show."""
    if result is not None and run.kind == "trucks":
        cost = result["objective"]
        late = {"late_flow": result["totals"]["late_flow"] * result["periods"]}
        late["overflow"] = sum(hub["overflow"] for hub in result["hub_loads"]) * result["periods"]
        own = {"objective_low": cost, "cost": cost, "relative_regret": False}
        return Ending(
            state, result, {key: (result | own)[key] for key in (*_SUMMARY, "cost")} | late
        )
    if result is None or ALL_KINDS[run.kind].result is not Result:
        return Ending(state, result)
    limits = {key: result["service"][key] for key in ("late_flow", "overflow", "stranded_flow")}
    return Ending(state, result, {key: result[key] for key in (*_SUMMARY, "cost")} | limits)


def interrupted(run: RunRow, reason: str, max_attempts: int, *, was_killed: bool = False) -> Ending:
    """Give the run back to the queue, unless it has had all its tries."""
    if run.attempts < max_attempts:
        logger.warning("Attempt %d was interrupted: %s.", run.attempts, reason)
        return Ending("queued")
    times = "once" if run.attempts == 1 else f"{run.attempts} times"
    error = f"The run was interrupted {times}, and is not tried again. The last time, {reason}."
    if was_killed:
        error += " If the machine ran out of memory, use fewer candidates or scenarios."
    return Ending("failed", error=error)


def cut_off(
    database: Database, run: RunRow, checkpoint: Checkpoint | None, stopped: Stopped
) -> Ending:
    """End a run whose solver is gone, with the network or the parts that it had stored."""
    result = None
    try:
        if (found := _salvaged(database, run, checkpoint, stopped)) and checkpoint:
            result = replace(found, seconds=checkpoint.progress["seconds"]).to_dict()
    except OUTAGES:
        raise
    except NotFoundError:
        logger.info("The run's data has been deleted.")
    except NoNetworkError as error:
        if run.kind == "solve":
            return Ending("cancelled" if stopped == "cancelled" else "failed", error=str(error))
        logger.info("The run's stored work holds no network that is allowed.")
    except Exception:
        # The run must end all the same.
        logger.exception("The run's stored work could not be made into a result.")
    if stopped == "cancelled":
        return with_result("cancelled", run, result)
    if result is not None:
        return with_result("done", run, result)
    reason = "The solver passed its time limit without an answer, and was stopped. Allow more time."
    return Ending("failed", error=reason)


def _salvaged(
    database: Database, run: RunRow, checkpoint: Checkpoint | None, stopped: Stopped
) -> Any:
    request = RunRequest.model_validate(run.request)
    instance = load_instance(database, run.instance_id, run.scenario_set_id)
    # With no time left, nothing is solved and the ledger is only read.
    ledger = StoredLedger(database, run.instance_id, "", 0)
    work = request.work(instance, time_limit=0, stop=lambda: stopped == "cancelled", ledger=ledger)
    if run.kind != "solve":
        return checkpoint and work.salvage()
    if checkpoint is None or (plan := saved_plan(checkpoint)) is None:
        if (futures := Problem.of(instance, work.parameters).futures).is_strict:
            raise none_found(futures, stopped)
        return None
    result = _priced(work, plan, checkpoint.progress["bound"])
    return replace(
        result, method=request.method, stopped=stopped, notes=work.cautions() + result.notes
    )


def _priced(work: Work[Any], plan: Plan, bound: float | None) -> Result:
    """Price a plan without solving. A scenario with no stored optimum gets a quick bound."""
    instance, parameters, optima = work.instance, work.parameters, None
    problem = Problem.of(instance, parameters)
    plan = without_idle_arcs(problem, plan, all_futures(instance, Pricer.of(instance, parameters)))
    if parameters.model == "regret":
        optima = scenario_optima(
            problem.futures, problem.rules, _no_solver, work.control, start=plan[0]
        )
        if parameters.relative_regret and any(optimum.bound <= 0 for optimum in optima):
            # A share of an optimum that may be 0 has no upper end, so the regret is in money.
            parameters, bound = replace(parameters, relative_regret=False), None
    return describe(instance, parameters, plan, optima, bound)


def _no_solver(*_: object) -> NoReturn:
    raise AssertionError("Nothing is solved with no time left.")
