"""The functions of `hubarc` itself. They print nothing, and are seeded by default."""

import time
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from numbers import Number
from os import PathLike
from pathlib import Path
from typing import Any, cast

from hubarc.choices import Method
from hubarc.errors import InputError, SettingsWarning
from hubarc.library import keywords
from hubarc.library.keywords import taking
from hubarc.notebook import Presentable, presenter_of
from hubarc.problem import Instance, Network, Parameters, ScenarioSet, from_document
from hubarc.problem.cautions import cautions
from hubarc.problem.document import vehicles_from_document
from hubarc.problem.fleet import fleet_cautions, settle
from hubarc.problem.fleet_settings import (
    FACTORS,
    FLEET_SETTINGS,
    OF_LOAD_PLANS,
    UNUSED_ALPHA,
    Fleet,
)
from hubarc.problem.parameters import COSTS, SETTINGS
from hubarc.reports.presenter import RecordPresenter
from hubarc.reports.record import Record
from hubarc.solvers.control import Control, core_count
from hubarc.solvers.options import MethodOptions
from hubarc.solving.compiling import family_of, warm_up
from hubarc.solving.reporting import named_arcs
from hubarc.solving.result import Result
from hubarc.solving.run import evaluate_plan
from hubarc.studies.baseline import TODAY
from hubarc.studies.given import Given
from hubarc.studies.kinds import work_of
from hubarc.studies.options import GivenNetwork, NamedNetwork, SweepOptions
from hubarc.studies.outage_scenarios import OutageRisk
from hubarc.studies.outages import Outages
from hubarc.studies.payback import OneOff
from hubarc.studies.records import parse
from hubarc.studies.results import Comparison, Stress, Sweep, WhyNot
from hubarc.studies.roadmap import Roadmap
from hubarc.studies.sweeps import stand_in
from hubarc.studies.today import counts_like
from hubarc.studies.trucks.options import GivenHubs
from hubarc.studies.trucks.results import LoadPlan, Trucks


@taking(keywords.Solve)
def solve(given: keywords.Solve) -> Result:
    """Find the best network of at most `hubs` hubs and exactly `arcs` arcs, where those are given.

    `instance` comes from `read`, or is an instance document. Once `time_limit` seconds have
    passed, or `stop()` is true, the best network so far is returned. `vehicles`, or without
    `alpha` the instance's, set those factors that are not given.
    """
    return cast(Result, _run("solve", given, {}, given.scenario_regrets))


@taking(keywords.Evaluate)
def evaluate(given: keywords.Evaluate) -> Result:
    """Price a network, given by node ids, on the nominal flows and in every scenario.

    The regret model, or `scenario_regrets`, also solves each scenario alone, with as many arcs as
    this network and up to `max_hubs` hubs (by default as many as it has). A count that another
    setting limits or prices is left to that setting. `allocation` may map places to their hubs,
    which makes it single. A place that it leaves out gets its best hub.
    """
    instance = _instance(given.instance)
    network = Network.from_ids(instance, given.hubs, given.arcs)
    own = dict(given.allocation) if isinstance(given.allocation, Mapping) else None
    kind = {} if own is None else {"allocation": "single"}
    asked, fleet = _settled(instance, given, hubs=given.max_hubs, arcs=None, **kind)
    asked = replace(asked, **counts_like(network, asked))
    hubs, arcs = [instance.ids[hub] for hub in network.hubs], named_arcs(instance, network.arcs)
    study = {"hubs": hubs, "arcs": arcs} | ({"allocation": own} if own else {})
    drawn = Given.of(instance, asked, parse(GivenNetwork, study, "The network"))
    _warn(cautions(instance, asked, choosing=False) + fleet_cautions(instance, fleet), depth=1)
    regrets = given.scenario_regrets or given.model == "regret"
    if regrets or not drawn.is_whole:
        warm_up(family=family_of(instance, asked))
    plan, notes = drawn.settled(control := _control(given))
    result = evaluate_plan(instance, asked, plan, control, scenario_regrets=regrets)
    result = replace(result, notes=notes + result.notes)
    record = Record(instance, asked, result, "evaluate", "auto", given.seed, given.time_limit)
    return cast(
        Result, _presented(replace(record, study=study | {"regrets": regrets}, fleet=fleet))
    )


@taking(keywords.Compare)
def compare(given: keywords.Compare) -> Comparison:
    """Compare the models' networks and each scenario's own optimum.

    Unless `hold_out` is off, they are also tested on `draws` fresh draws of a sampled set, or on
    periods of history that are held out, and one is recommended.
    """
    study = {"draws": given.draws, "hold_out": given.hold_out}
    return cast(Comparison, _run("compare", given, study))


@taking(keywords.Sweep)
def sweep(given: keywords.Sweep) -> Sweep:
    """Solve once for each of the `values` of the numeric setting `over`, which needs no other."""
    study = {"over": given.over, "values": list(given.values), "regrets": given.scenario_regrets}
    over = parse(SweepOptions, study, "The sweep").over
    return cast(Sweep, _run("sweep", given, study, **{over: stand_in(over)}))


@taking(keywords.WhyNot)
def why_not(given: keywords.WhyNot) -> WhyNot:
    """Find the extra cost of the best network that has a hub at `node`."""
    return cast(WhyNot, _run("why-not", given, {"node": given.node}))


@taking(keywords.Roadmap)
def roadmap(given: keywords.Roadmap) -> Roadmap:
    """Find the best network within one, two, three… changes of `today`'s hubs, and each saving.

    `today` is a result, or a dict of `hubs` and `arcs`. A change opens, closes or moves one hub.
    """
    study = _network(given.today) | {"most_changes": given.most_changes}
    return cast(Roadmap, _run("roadmap", given, study))


@taking(keywords.Stress, without=SETTINGS.keys() - COSTS.keys())
def stress(given: keywords.Stress) -> Stress:
    """Price networks on fresh draws of the flows, for the spread and the tail of their cost.

    `networks` holds, by name, results or dicts of `hubs`, and `arcs` or an `allocation`.
    `sampling` is a recipe, by default a sampled set's own.
    """
    if not isinstance(given.networks, Mapping):
        raise InputError('Give the networks by name, as in {"Today": today, "Best": result}.')
    networks = []
    for name, each in given.networks.items():
        if isinstance(each, Result):
            each = NamedNetwork.of("Network", each).model_dump()
        networks.append({**each, "name": name} if isinstance(each, Mapping) else each)
    study = {"networks": networks, "draws": given.draws, "sampling": given.sampling}
    return cast(Stress, _run("stress", given, study))


@taking(keywords.Outages, without=SETTINGS.keys() - COSTS.keys())
def outages(given: keywords.Outages) -> Outages:
    """Lose each hub in turn: the extra cost, the late and stranded flow, and where freight goes.

    `network` is a result, or a dict of `hubs` and `arcs`. It is priced on the nominal flows.
    """
    return cast(Outages, _run("outages", given, _network(given.network)))


def outage_scenarios(
    instance: Instance | Mapping[str, Any],
    hubs: Outages | Result | Iterable[str],
    probability: float | None = None,
    *,
    every_candidate: bool = False,
) -> ScenarioSet:
    """Make scenarios for `instance.with_scenarios`: the usual one, and one for each hub's loss.

    Each outage has this `probability`: by default 0.02, or less where all would add up to over 0.5.
    With `every_candidate`, all places that may be hubs can fail too.
    """
    risk = {"probability": probability, "every_candidate": every_candidate}
    own = _hubs_of(hubs.hubs if isinstance(hubs, Outages) else hubs) or {"hubs": []}
    asked: OutageRisk = parse(OutageRisk, risk, "The outages")
    return asked.scenarios(_instance(instance), own["hubs"])


@taking(keywords.Trucks, without=SETTINGS.keys() - set(OF_LOAD_PLANS))
def trucks(given: keywords.Trucks) -> Trucks:
    """Plan how many `vehicles` run on each lane in one of the `periods`, and what rides on them.

    `hubs` are node ids, or give a `network`: a result, or a dict of `hubs` and any `allocation`.
    With neither, or with a number as `hubs`, at most that many are chosen by truck cost, which is
    not proven. `today` is planned in the same way, for a saving that compares like with like.
    """
    most = given.hubs if isinstance(given.hubs, Number) else None
    hubs = None if most is not None else given.hubs
    if hubs is not None and given.network is not None:
        raise InputError("Give either hubs or a network, not both.")
    chosen = _hubs_of(hubs if given.network is None else given.network)
    study = asdict(_fleet(given)) | (chosen or {}) | {"today": _hubs_of(given.today)}
    study |= {"whole_routes": given.whole_routes, "scenarios": given.scenarios}
    return cast(Trucks, _run("trucks", given, study, hubs=most, alpha=UNUSED_ALPHA))


def export(
    result: Presentable,
    path: str | PathLike[str],
    *,
    table: str | None = None,
    strategy: int | None = None,
    today: Result | Mapping[str, Any] | None = None,
    opening_cost: float | None = None,
    closing_cost: float | None = None,
    span_days: float | None = None,
) -> None:
    """Save a result in the format that the path ends in: .xlsx, .csv, .geojson or .html.

    `table` chooses a CSV file's table, and `strategy` one of a study's networks. The report and
    the workbook make the case against `today`: a result, or a dict of `hubs`, `arcs` or an
    `allocation`, and a `name`. Its payback is of what opening and closing a hub cost once, and
    needs `span_days` unless the instance knows the days that its flows cover.
    """
    from hubarc.reports import export as exports

    record = cast(RecordPresenter, presenter_of(result)).record
    costs = {"opening_cost": opening_cost, "closing_cost": closing_cost, "span_days": span_days}
    record = replace(record, one_off=parse(OneOff, costs, "The one-off costs"))
    if today is not None:
        record = replace(record, baseline=_baseline(today, record, strategy))
        exports.check_case(Path(path).suffix.lower()[1:], table, "today")
    exports.export(Path(path), record, table=table, strategy=strategy)


def _run(
    kind: str,
    given: keywords.Run,
    study: dict[str, Any],
    regrets: bool | None = None,
    /,
    **changes: Any,
) -> object:
    instance = _instance(given.instance)
    method: Method = given.method if isinstance(given, keywords.Solving) else "auto"
    parameters, fleet = _settled(instance, given, **changes)
    work = work_of(kind, instance, parameters, method, _control(given), study, regrets)
    work.check()
    _warn(work.cautions() + fleet_cautions(instance, fleet), depth=2)
    if methods := work.methods():
        warm_up(wanted=methods, family=family_of(work.instance, work.parameters))
    control = replace(work.control, started=time.perf_counter())
    return _presented(Record.of(kind, replace(work, control=control), fleet))


def _baseline(today: object, record: Record, strategy: int | None) -> NamedNetwork:
    if isinstance(record.result, Trucks):
        raise InputError("A load plan is set against another. Give today to hubarc.trucks.")
    if strategy is None and record.view.recommended() is None:
        raise InputError("Choose with strategy the network to set against today's.")
    if isinstance(today, Result):
        today = NamedNetwork.of(TODAY, today).model_dump()
    if not isinstance(today, Mapping):
        raise InputError(
            'Give today as a result, or as {"hubs": ["A", "B"], "arcs": [["A", "B"]]}.'
        )
    network: NamedNetwork = parse(NamedNetwork, {"name": TODAY, **today}, TODAY)
    network.choices(record.instance)
    return network


def _warn(notes: list[str], depth: int) -> None:
    """Warn at the line that called `taking`'s wrapper, which is `depth` calls above the caller."""
    for note in notes:
        warnings.warn(note, SettingsWarning, stacklevel=depth + 3)


def _presented(record: Record) -> object:
    object.__setattr__(record.result, "_presenter", RecordPresenter(record))
    return record.result


def _settled(
    instance: Instance, given: keywords.Run, **changes: Any
) -> tuple[Parameters, Fleet | None]:
    """Return the parameters, and the fleet if it sets their factors."""
    names = (name for name in SETTINGS if name in given.typed or name not in FACTORS)
    asked = {name: getattr(given, name) for name in names} | changes
    if isinstance(given, keywords.Trucks):
        return Parameters(**asked), None
    settings, fleet = settle(instance, asked, _fleet(given))
    return Parameters(**settings), fleet


def _fleet(given: keywords.Run) -> Fleet:
    running = {name: getattr(given, name) for name in FLEET_SETTINGS}
    return Fleet(vehicles_from_document(given.vehicles), **running)


def _network(network: object) -> dict[str, Any]:
    if isinstance(network, Result):
        return NamedNetwork.of("This network", network).model_dump()
    if not isinstance(network, Mapping):
        raise InputError('Give a result, or a network such as {"hubs": ["A", "B"], "arcs": []}.')
    return dict(network)


def _hubs_of(network: Any) -> dict[str, Any] | None:
    """Return the hubs and any allocation of a result, of a dict or of a list of ids."""
    if network is None:
        return None
    if isinstance(network, Result | LoadPlan):
        network = vars(network)
    elif not isinstance(network, Mapping):
        is_list = isinstance(network, Iterable) and not isinstance(network, str)
        network = {"hubs": list(network) if is_list else network}
    given = {name: network.get(name) for name in ("hubs", "allocation")}
    return dict(parse(GivenHubs, given, "The network"))


def _control(given: keywords.Run) -> Control:
    threads = core_count() if given.threads is None else given.threads
    options = getattr(given, "options", None) or MethodOptions()
    steering = (given.time_limit, given.seed, given.stop, given.on_progress)
    return Control(*steering, threads=threads, options=options)


def _instance(given: Instance | Mapping[str, Any]) -> Instance:
    if isinstance(given, Mapping):
        return from_document(given)
    if not isinstance(given, Instance):
        raise InputError(f"{given!r} is not an instance. Read a file with hubarc.read first.")
    return given
