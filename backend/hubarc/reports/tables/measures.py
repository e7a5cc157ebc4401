"""Where one network's money goes, and the service that it gives."""

from dataclasses import asdict

from hubarc.formatting import number
from hubarc.reports.answer import Answer
from hubarc.reports.tables.columns import stranded_flows
from hubarc.reports.tables.table import Column, Table

_PARTS = {
    "collection": "From origins to their first hub",
    "trunk": "Along the trunk lines",
    "delivery": "From the last hub to destinations",
    "direct": "Through no hub",
    "handling": "At each hub passed",
    "lateness": "The charge for late flow",
    "hubs": "Setting them up",
    "arcs": "Running them, whatever they carry",
    "overflow": "The charge for flow above capacity",
}


def cost_columns(answer: Answer, whole: bool = False) -> list[Column]:
    """Return the parts of the cost: all if `whole`, and else those that are something."""
    parts = {name: cost for name, cost in asdict(answer.measures[0]).items() if cost or whole}
    total, hint = sum(parts.values()), Column("", "text", [_PARTS[name] for name in parts])
    names = {} if whole else {"arcs": "Trunk lines"}
    return [
        Column("Part", "text", [names.get(name, name.capitalize()) for name in parts], hint=hint),
        Column("Cost", "money", list(parts.values())),
        Column("Share", "share", [cost / total if total else None for cost in parts.values()]),
    ]


def costs_table(answer: Answer, whole: bool = True) -> Table:
    """List the parts that add up to the result's cost."""
    return Table.of("Costs", *cost_columns(answer, whole))


def service_table(answer: Answer) -> Table:
    """Give the service in one row. What needs a promise or travel times is blank without them."""
    service = answer.measures[1]
    is_promised = service.on_time_share is not None
    return Table.of(
        "Service",
        Column("On time", "share", [service.on_time_share]),
        Column("Late flow", "flow", [service.late_flow if is_promised else None]),
        Column("Direct", "share", [service.direct_share]),
        Column("Mean hours", "hours", [service.mean_hours]),
        Column("Worst hours", "hours", [service.worst_hours]),
        Column("Mean detour", "ratio", [service.mean_detour]),
        Column("Worst detour", "ratio", [service.worst_detour]),
        Column("Distance travelled", "number", [service.distance]),
        *[Column("Overflow", "flow", [service.overflow])] * bool(answer.result.hub_loads),
        *stranded_flows([service.stranded_flow]),
    )


def service_columns(answer: Answer) -> list[Column]:
    """Return the service for people, a measure a row, without those that have no meaning here."""
    units = answer.instance.true_units
    texts = {c.title: c.text(0, units) for c in service_table(answer).columns if not c.is_blank}
    if answer.parameters.direct is None:
        del texts["Direct"]
    hints = {
        "On time": f"Within {number(answer.parameters.promise)} h",
        "Direct": "Through no hub",
        "Overflow": "Above the hubs' capacities",
        "Stranded flow": "Outages leave it no route",
        "Mean detour": "A route's length over the direct distance",
        "Distance travelled": f"{units.flow or 'Flow'} × {units.distance or 'distance'}",
    }
    hint = Column("", "text", [hints.get(title, "") for title in texts])
    return [
        Column("Service", "text", list(texts), hint=hint),
        Column("Value", "number", list(texts.values())),
    ]
