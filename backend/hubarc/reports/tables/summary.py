"""A run's answer and settings, as a table and as what repeats it."""

import shlex
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

from hubarc.formatting import MEAN_SCENARIO, MODEL_NAMES
from hubarc.problem import Instance
from hubarc.problem.parameters import NETWORK, OF_ARCS, SETTINGS, TRANSPORT, Parameters
from hubarc.problem.settings import Setting, changed
from hubarc.reports.answer import Answer
from hubarc.reports.case import words
from hubarc.reports.case.making import Case
from hubarc.reports.kinds.view import Row
from hubarc.reports.objectives import RISK_MODELS, objective_name, scope
from hubarc.reports.record import Record
from hubarc.reports.tables.columns import arc_names, hub_names
from hubarc.reports.tables.table import Cell, Column, Table, yes_or_no
from hubarc.reports.wording import caveats, verdict
from hubarc.solving.result import Result
from hubarc.studies.kinds import ALL_KINDS

_COLUMNS = (Column("Item"), Column("Value", "number"), Column("Note"))
_FLAGS = {"scenario_regrets": "--regrets"} | {name: each.flag for name, each in SETTINGS.items()}


def summary_table(
    record: Record, answer: Answer | None, notes: list[str] | None = None, case: Case | None = None
) -> Table:
    """Return the answer in words, then the figures of the network in `answer`, then the inputs."""
    lead, *rest = verdict(record.result, record.instance)
    rows: list[Row] = [("Run", record.title, ""), ("Answer", lead, "")]
    rows += [("", sentence, "") for sentence in rest + (notes or [])]
    rows += [("Regrets", basis, "") for basis in [record.view.regret_basis()] if basis]
    if case is not None and case.today is not None:
        headline, *more = words.recommendation(case)
        rows += [("The case", headline, "its figures are in the sheets from Case on")]
        rows += [("", sentence, "") for sentence in more]
    rows += [("Caution", each, "") for each in (words.cautions(case) if case else ())]
    rows += [("Note", note, "") for note in record.view.notes()]
    rows += [("About the data", caveat, "") for caveat in caveats(record.instance)]
    rows += [("Not modelled", each, "") for each in record.view.not_modelled]
    rows += [row for row in record.view.figures() if row[1] is not None]
    if answer is not None:
        if not isinstance(record.result, Result):
            rows.append(("Network", answer.name, "the one in the rows below and in the routes"))
        rows += _figures(answer)
    return Table("Summary", _COLUMNS, rows + settings(record, answer))


def settings(record: Record, answer: Answer | None = None) -> list[Row]:
    """Return the run's inputs in a planner's words, as they apply to one of its networks."""
    instance, parameters = record.instance, answer.parameters if answer else record.parameters
    over = None if answer else getattr(record.result, "over", None)
    given = asked(parameters, instance, over, (NETWORK, TRANSPORT))
    rows: list[Row] = [
        ("Instance", instance.name or None, ""),
        ("Places", len(instance), ""),
        ("Days that the flows cover", instance.span_days, "every cost is for this span"),
        ("Scenarios", len(instance.scenarios or ()), ""),
        *((each.title, value, each.help) for each, value in given),
        ("Vehicles", record.working.sentence() if record.working else None, ""),
        *record.view.asked(record.study),
        ("Method", record.method, ""),
        *((key, str(value), "method option") for key, value in changed(record.options).items()),
        ("Time limit", record.time_limit, "seconds"),
        ("Seed", record.seed, ""),
        ("Version of hubarc", version("hubarc"), ""),
    ]
    names = (*ALL_KINDS[record.kind].unread, *record.view.unread())
    unread = {SETTINGS[name].title if name in SETTINGS else name.title() for name in names}
    return [row for row in rows if row[1] is not None and row[0] not in unread]


def asked(
    parameters: Parameters,
    instance: Instance,
    over: str | None = None,
    always: tuple[str, ...] = (NETWORK,),
) -> list[tuple[Setting, Cell]]:
    """Return the model, the groups `always` shown, and whatever else was changed but is not swept.

    A blank is worded where it decides something. Numbers stay numbers.
    """
    shows: dict[str, Callable[[Any], Cell]] = {
        "choice": lambda value: (MODEL_NAMES | {"base-case": MEAN_SCENARIO}).get(value, value),
        "flag": yes_or_no,
        "places": lambda hubs: hub_names(instance, hubs),
        "arcs": lambda arcs: arc_names(instance, arcs),
        "ties": lambda ties: "; ".join(
            " to ".join(hub_names(instance, [end]) for end in tie) for tie in ties
        ),
    }
    given = {*changed(parameters), over}

    def tells(each: Setting) -> bool:
        is_usual = each.name == "model" or (each.group in always and not each.instead_of)
        is_usual = is_usual and not (parameters.allocation == "single" and each.name in OF_ARCS)
        return each.name in given or is_usual or bool(each.unset and given.intersection(each.needs))

    def shown(each: Setting, value: Any) -> Cell:
        if value is None:
            return each.unset
        if each.choice_labels:
            return each.choice_labels[each.choices.index(value)]
        cell: Cell = shows[each.kind](value) if each.kind in shows else value
        return cell

    values = ((each, getattr(parameters, name)) for name, each in SETTINGS.items() if name != over)
    return [(each, shown(each, value)) for each, value in values if tells(each)]


def request_body(record: Record) -> dict[str, Any]:
    """Return the body of the `POST /runs` that repeats the run, but for the instance's id."""
    body = {"kind": record.kind, **changed(record.parameters), "method": record.method}
    body |= {**changed(record.options), "seed": record.seed, "time_limit": record.time_limit}
    body |= {"scenario_regrets": record.scenario_regrets, "study": dict(record.study) or None}
    return {key: value for key, value in body.items() if value is not None}


def command_line(record: Record, file_name: str) -> str | None:
    """Return the command that repeats a plain solve. A study is repeated by its request."""
    if record.kind != "solve":
        return None
    words = ["hubarc", "solve", file_name]
    given = request_body(record)
    del given["kind"]
    for key, value in given.items():
        flag = _FLAGS.get(key) or f"--{key.replace('_', '-')}"
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
        elif isinstance(value, tuple):
            words += [
                f"{flag}={each if isinstance(each, str) else ','.join(each)}" for each in value
            ]
        else:
            words += [flag, str(value)]
    if record.parameters.model != "regret" and record.parameters.relative_regret:
        # It changed nothing, and the command refuses it.
        words.remove("--relative-regret")
    return shlex.join(words)


def _figures(answer: Answer) -> list[Row]:
    result, currency = answer.result, answer.instance.units.currency
    basis = "on the nominal flows" if answer.is_nominal else "expected over the scenarios"

    def note(*words: str) -> str:
        return ", ".join(filter(None, words))

    measure = "as a share of 1" if result.relative_regret else currency
    futures = scope(result) if result.model in RISK_MODELS else ""
    is_range = result.objective_low != result.objective
    breakdown, service = answer.measures
    full = [each.hub for each in result.hub_loads if each.full]
    rows: list[Row] = [
        ("Status", "priced as given" if result.method is None else result.status, ""),
        ("Objective", result.objective, note(objective_name(result), futures, measure)),
        ("Objective at least", result.objective_low if is_range else None, measure),
        ("Bound", result.bound, note("no allowed network does better", measure)),
        ("Gap", result.gap, "as a share of 1"),
        (
            "Transport cost",
            result.cost - result.setup_cost - breakdown.arcs - breakdown.overflow,
            note("the sum of the routes", currency),
        ),
        ("Set-up cost", result.setup_cost, note("the sum of the hubs", currency)),
        ("Running cost", breakdown.arcs or None, note("the sum of the arcs", currency)),
        ("Charge for overflow", breakdown.overflow or None, currency),
        ("Total cost", result.cost, note(basis, currency)),
        ("Late flow", service.late_flow or None, note(basis, answer.instance.units.flow)),
        ("Overflow", service.overflow or None, note(basis, answer.instance.units.flow)),
        ("Stranded flow", service.stranded_flow or None, note(basis, answer.instance.units.flow)),
        ("Full hubs", hub_names(answer.instance, full) or None, ""),
        ("Hubs", hub_names(answer.instance, result.hubs), ""),
        ("Arcs", arc_names(answer.instance, [each.arc for each in result.arc_volumes]) or None, ""),
        ("Solved by", result.method, ""),
        ("Seconds", result.seconds or None, ""),
    ]
    return [row for row in rows if row[1] is not None]
