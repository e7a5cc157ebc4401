"""Columns that several tables have."""

from collections.abc import Iterable, Sequence

from hubarc.formatting import listed
from hubarc.problem import Instance
from hubarc.reports.tables.table import Column, Quantity, yes_or_no
from hubarc.reports.wording import arc_name, conditions_in_words, node_name
from hubarc.solving.result import Result, ScenarioResult
from hubarc.studies.evidence import Trial
from hubarc.studies.outages import HubLoss
from hubarc.studies.records import Range
from hubarc.studies.results import Strategy


def hub_names(instance: Instance, hubs: Sequence[str]) -> str:
    """Return hubs' names in one cell."""
    return "; ".join(node_name(hub, instance) for hub in hubs)


def arc_names(instance: Instance, arcs: Sequence[Sequence[str]]) -> str:
    """Return arcs' names in one cell."""
    return "; ".join(arc_name(arc, instance) for arc in arcs)


def outcomes(instance: Instance, results: Sequence[Result | None]) -> list[Column]:
    """Return whether each row's network is proven, its hubs and its arcs, for export."""
    proofs = [yes_or_no(r.status == "optimal") if r else None for r in results]
    arcs = [arc_names(instance, [a.arc for a in r.arc_volumes]) if r else None for r in results]
    return [
        Column("Proven", "text", proofs),
        Column("Hubs", "text", [hub_names(instance, r.hubs) if r else None for r in results]),
        Column("Arcs", "text", arcs),
    ]


def hubs_in_words(instance: Instance, hubs: Iterable[Sequence[str]]) -> Column:
    """Return each row's hubs as people would list them."""
    names = ([node_name(hub, instance) for hub in each] for each in hubs)
    return Column("Hubs", "text", [listed(each, 12) for each in names])


def named_hubs(instance: Instance, hubs: Sequence[str], badges: Sequence[str] = ()) -> Column:
    """Return a hub a row, with its id too, because that is what options take."""
    names = [node_name(hub, instance) for hub in hubs]
    ids = [hub * (hub != name) for hub, name in zip(hubs, names, strict=True)]
    return Column("Hub", "text", names, hint=Column("Id", "id", ids), badges=badges)


def late_flows(flows: Sequence[float], title: str = "Late flow") -> list[Column]:
    """Return the column that stands beside costs if any of their flow is late, or else none."""
    return [Column(title, "flow", flows)] if any(flows) else []


def overflows(flows: Sequence[float], title: str = "Overflow") -> list[Column]:
    """Return the column that stands beside costs if any of their flow overflows, or else none."""
    return late_flows(flows, title)


def stranded_flows(flows: Sequence[float], title: str = "Stranded flow") -> list[Column]:
    """Return the column that stands beside costs if any of their flow is stranded, or else none."""
    return late_flows(flows, title)


def limit_flows(rows: Sequence[ScenarioResult | HubLoss | Strategy | Trial]) -> list[Column]:
    """Return those of the late, overflowing and stranded flows that some row has."""
    return [
        *late_flows([row.late_flow for row in rows]),
        *overflows([row.overflow for row in rows]),
        *stranded_flows([row.stranded_flow for row in rows]),
    ]


def scenario_conditions(instance: Instance) -> list[Column]:
    """Return what each scenario changes besides the flows, or no column if none does."""
    if instance.scenarios is None or not instance.scenarios.has_conditions:
        return []
    words = [conditions_in_words(each, instance) for each in instance.scenarios.conditions]
    return [Column("Conditions", "text", words)]


def services(results: Sequence[Result | None]) -> list[Column]:
    """Return those of the main measures of service that tell something about these networks."""
    found = [result and result.service for result in results]
    columns = [
        Column("On time", "share", [s.on_time_share if s else None for s in found]),
        Column("Direct", "share", [s.direct_share if s else None for s in found]),
        Column("Worst hours", "hours", [s.worst_hours if s else None for s in found]),
        Column("Overflow", "flow", [s.overflow if s else None for s in found]),
        Column("Stranded flow", "flow", [s.stranded_flow if s else None for s in found]),
    ]
    is_any_late = any(s and s.late_flow for s in found)
    return [each for each in columns if (is_any_late if each is columns[0] else any(each.cells))]


def measure(relative: bool) -> Quantity:
    """Return what a regret is counted in."""
    return "share" if relative else "money"


def worst_regrets(
    ranges: Sequence[Range | None], relative: bool, hint: Column | None = None
) -> Column:
    """Return both ends of each row's worst regret, where it was measured."""
    lows, highs = [r.low if r else None for r in ranges], [r.high if r else None for r in ranges]
    return Column("Worst regret", measure(relative), lows, highs, hint)
