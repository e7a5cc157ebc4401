"""Checks a request against its data and the server's caps, and queues it."""

import hashlib

from hubarc import json_text
from hubarc.choices import NOMINAL_MODELS
from hubarc.errors import InputError
from hubarc.jobs.request import RunRequest
from hubarc.jobs.settings import JobSettings
from hubarc.problem.fleet import fleet_cautions
from hubarc.problem.scenarios import check_seed
from hubarc.store import runs
from hubarc.store.database import Database
from hubarc.store.instances import load_instance, scenario_sets_of
from hubarc.store.tables import RunRow, is_id
from hubarc.studies.kinds import ALL_KINDS


def checked(database: Database, settings: JobSettings, request: RunRequest) -> RunRequest:
    """Return the request with its defaults filled in, or raise what its run would."""
    request.options()
    check_seed(request.seed)
    time_limit = _time_limit(request, settings)
    scenario_set_id = _scenario_set_id(database, request)
    instance = load_instance(database, request.instance_id, scenario_set_id)
    if request.kind == "solve" and request.study:
        raise InputError("A run of kind 'solve' takes no 'study'. Name the study in 'kind'.")
    request = request.settled(instance)
    work = request.work(instance)
    work.check()
    filled = {
        "time_limit": time_limit,
        "scenario_set_id": scenario_set_id,
        "study": None if request.kind == "solve" else work.study.model_dump(mode="json"),
    }
    return request.model_copy(update=filled)


def cautions_for(
    database: Database, request: RunRequest, given: RunRequest | None = None
) -> list[str]:
    """Return what to tell whoever made a request that has been `checked`, as it was `given`."""
    instance = load_instance(database, request.instance_id, request.scenario_set_id)
    found = request.work(instance).cautions() + fleet_cautions(instance, request.fleet())
    if request.kind == "trucks" and given and dict(given)["alpha"] is not None:
        found.append("A load plan prices whole vehicles, so alpha is not used.")
    return found


def submit(
    database: Database,
    settings: JobSettings,
    request: RunRequest,
    key: str | None = None,
    *,
    numbered: bool = False,
    as_today: bool | None = None,
) -> RunRow:
    """Check a run and commit it as queued. A repeated idempotency `key` returns its first run.

    A default name that is taken gets a number. If `numbered`, so does a given one.
    """
    fingerprint = None if key is None else _fingerprint(request)
    if earlier := runs.admit(database, key, fingerprint, settings.max_queued_runs):
        return earlier
    request = checked(database, settings, request)
    row = RunRow(
        name=request.name or ALL_KINDS[request.kind].name(request.parameters()),
        instance_id=request.instance_id,
        scenario_set_id=request.scenario_set_id,
        kind=request.kind,
        request=request.model_dump(mode="json"),
        idempotency_key=key,
        fingerprint=fingerprint,
    )
    numbered = numbered or request.name is None
    return runs.add_run(
        database, row, settings.max_queued_runs, numbered=numbered, as_today=as_today
    )


def _time_limit(request: RunRequest, settings: JobSettings) -> float:
    if request.time_limit is None:
        return settings.default_time_limit
    if not 0 < request.time_limit <= settings.max_time_limit:
        raise InputError(
            f"The time limit is {request.time_limit:g} seconds. Give more than 0, and at most "
            f"{settings.max_time_limit:g}, which is this server's limit."
        )
    return request.time_limit


def _scenario_set_id(database: Database, request: RunRequest) -> str | None:
    model = request.model_dump(include={"model"})["model"]
    needs_one = model not in NOMINAL_MODELS or ALL_KINDS[request.kind].needs_scenarios
    declined = "scenario_set_id" in request.model_fields_set and not needs_one
    if request.scenario_set_id is not None or declined or not is_id(request.instance_id):
        return request.scenario_set_id
    (sets,) = scenario_sets_of(database, [request.instance_id]).values()
    return sets[0].id if sets else None


def _fingerprint(request: RunRequest) -> str:
    text = json_text.dumps(request.model_dump(exclude_defaults=True), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
