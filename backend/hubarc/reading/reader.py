"""The one reader behind the command, the API, the browser and `hubarc.read`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from hubarc.errors import InputError
from hubarc.problem import Instance, StraightLines, Units
from hubarc.problem.straight_lines import UNIT_NAMES, unit_called
from hubarc.reading import flow_range, roads, siting
from hubarc.reading.assembly import Assembly
from hubarc.reading.conditions import check_measured_alike, with_recipe
from hubarc.reading.demand import settle_demand
from hubarc.reading.history import settle_span
from hubarc.reading.intake import Intake
from hubarc.reading.options import ReadOptions
from hubarc.reading.recognition import recognise
from hubarc.reading.report import Failure, Notice, ReadError, Report, listed, quoted, refusal
from hubarc.reading.roles import Roles, settle_roles
from hubarc.reading.sources import Source, distinct
from hubarc.reading.summary import summarise, with_warnings
from hubarc.reading.tables.table import stem


@dataclass(frozen=True)
class Reading:
    """A report, and the instance unless the report has an error."""

    report: Report
    instance: Instance | None

    def require(self) -> Instance:
        """Return the instance, or raise the report's error."""
        if self.report.error is not None:
            raise ReadError(self.report.error)
        assert self.instance is not None
        return self.instance


def understand(
    sources: Sequence[Source],
    options: ReadOptions | None = None,
    *,
    onto: Instance | None = None,
    router: str | None = None,
) -> Reading:
    """Read files as one instance. Bad input ends up in the report and is not raised.

    With `onto`, the flows are read as scenarios for that instance's nodes. `router` is the
    address of an OSRM server. It is no option, so that no request can set it.
    """
    report, options = Report(), options or ReadOptions()
    try:
        instance = _read(sources, options, report, onto, router)
        instance = flow_range.with_percentages(instance, options, report)
    except InputError as error:
        report.error = error.failure if isinstance(error, ReadError) else Failure(str(error))
    if onto is None and not options.flow_range and not options.scenarios_by:
        flow_range.offer_range(report)
    if report.error is not None:
        return Reading(report, None)
    summarise(instance, report, scenarios_only=onto is not None)
    return Reading(report, with_warnings(instance, report, are_known=onto is not None))


def _read(
    sources: Sequence[Source],
    options: ReadOptions,
    report: Report,
    onto: Instance | None,
    router: str | None,
) -> Instance:
    intake = Intake(options, report, onto)
    intake.open(distinct(sources, report))
    documents = list(intake.documents.values())
    is_unchanged = onto is None and not options.zones and not options.probabilities
    placing = [option for option in (*siting.OPTIONS, *roads.OPTIONS) if getattr(options, option)]
    if placing and onto is not None:
        raise refusal(f"The instance has its places already. Leave out {listed(placing)}.")
    ranging = [key for key in flow_range.OPTIONS if getattr(options, key) not in (None, False)]
    if ranging and onto is not None:
        raise refusal(f"Low and high flows are the instance's own. Leave out {listed(ranging)}.")
    if options.flow_range and options.scenarios_by:
        raise refusal("Periods have no low and high flows. Choose 'flow_range' or 'scenarios_by'.")
    is_unchanged = is_unchanged and not (placing or options.scenarios_by or options.flow_range)
    is_alone = len(intake.tables) - len(intake.vehicles) == len(documents) == 1
    if is_alone and is_unchanged and not intake.errors:
        span = settle_span(None, documents[0].span_days, options, report)
        return _with_vehicles(_named(replace(documents[0], span_days=span), intake), intake)
    parts = recognise(intake)
    try:
        roles = settle_roles(parts, intake)
    except ReadError as error:
        intake.errors.append(error)
    if intake.errors:
        raise intake.errors[0]
    demand = settle_demand(roles, parts, options, report, onto)
    known = onto or next(iter(documents), None)
    if onto is not None and options.span:
        raise refusal("The span is the instance's, and cannot change. Leave out 'span'.")
    span = settle_span(demand.span_days, known.span_days if known else None, options, report)
    # A document keeps its numbers, whatever its distances are called.
    unit = unit_called(options.units.get("distance", "")) or StraightLines.unit
    lines = documents[0].straight_lines if documents else StraightLines(unit)
    assembly = Assembly(parts.places, roles, demand, options, report, lines)
    if onto is not None:
        for table in intake.vehicles:
            table.entry.role = "ignore"
            table.notice("vehicles-fixed", "Left out, as only scenarios are being added.")
        if roles.distances is not None and roles.distances.table not in intake.documents:
            message = "Left out, as these distances are no single scenario's."
            roles.distances.table.notice("distances-fixed", message)
        return _with_recipes(assembly.with_conditions(assembly.scenarios_onto(onto)), intake)
    name = _common_name(
        [pairs.table.entry.file for pairs in (roles.nominal, *roles.flows) if pairs]
    )
    instance = replace(assembly.instance(), name=name, span_days=span)
    instance = replace(instance, units=_units_of_cells(roles, instance))
    if documents:
        first = documents[0]
        warnings = tuple(dict.fromkeys(each for one in documents for each in one.warnings))
        instance = replace(instance, name=first.name, units=first.units, warnings=warnings)
    # A document keeps its distances unless the planner asks for others.
    router = router if options.roads or not documents else None
    instance = roads.with_roads(instance, router, options, report)
    for table, document in intake.documents.items():
        check_measured_alike(instance, table, document)
    instance = _with_recipes(assembly.with_conditions(_named(instance, intake)), intake)
    return _with_vehicles(instance, intake)


def _with_recipes(instance: Instance, intake: Intake) -> Instance:
    for table, document in intake.documents.items():
        instance = with_recipe(instance, table, document)
    return instance


def _with_vehicles(instance: Instance, intake: Intake) -> Instance:
    """Add the vehicles of the tables, or else those of the first document that has any."""
    known = next((each.vehicles for each in intake.documents.values() if each.vehicles), ())
    read = [vehicle for each in intake.vehicles.values() for vehicle in each.read(instance)]
    if read and known:
        message = "These vehicles take the place of the document's."
        next(iter(intake.vehicles)).notice("vehicles-replaced", message)
    vehicles = tuple(dict.fromkeys(read)) or known
    try:
        return instance if vehicles == instance.vehicles else replace(instance, vehicles=vehicles)
    except InputError as error:
        raise refusal(f"{listed(table.name for table in intake.vehicles)}: {error}") from None


def _units_of_cells(roles: Roles, instance: Instance) -> Units:
    """Cells such as `10 kg` name the unit that the planner would otherwise have to."""
    flows = [pairs.table.entry.units for pairs in (roles.nominal, *roles.flows) if pairs]
    lengths = [roles.distances.table.entry.units] if roles.distances else flows
    distance = lengths[0].get("distance", "") if instance.distances is not None else ""
    return Units(flow=flows[0].get("flow", ""), distance=distance)


def _named(instance: Instance, intake: Intake) -> Instance:
    options = intake.options
    units = replace(instance.units, **{str(kind): word for kind, word in options.units.items()})
    if options.name or options.units:
        instance = replace(instance, name=options.name or instance.name, units=units)
    is_routed = intake.report.distances == "road"
    true_units = (replace(instance, distances=None) if is_routed else instance).true_units
    if true_units == units:
        return instance
    cure = f"They can be measured in: {UNIT_NAMES}."
    if meant := unit_called(units.distance):
        cure = (
            "A document keeps its numbers. To convert them, write "
            f'"straight_lines": {{"unit": "{meant}"}} in it.'
        )
    message = (
        f"The distances are {'roads' if is_routed else 'great circles'} in "
        f"{instance.straight_lines.unit}, and are shown as such, not as "
        f"{quoted(units.distance)}. {cure}"
    )
    intake.report.notices.append(Notice("distance-unit", message, "warning"))
    is_told = is_routed or "distance" in options.units
    return replace(instance, units=true_units) if is_told else instance


def _common_name(files: list[str]) -> str:
    """Name the instance after its files of flows: `2017-01` for `2017-01-sunday` and the rest."""
    stems = [stem(file) for file in dict.fromkeys(files)]
    pieces = zip(*(re.split(r"([\W_]+)", each) for each in stems), strict=False)
    common = "".join(piece[0] for piece in takewhile(lambda piece: len(set(piece)) == 1, pieces))
    return common.strip(" _-.(/") or ", ".join(stems[:3]) + ("…" if stems[3:] else "")
