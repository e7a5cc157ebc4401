"""Fills a report with the figures of the instance that was read."""

from dataclasses import replace

import numpy as np

from hubarc.formatting import counted
from hubarc.problem import Conditions, Instance
from hubarc.reading.report import Notice, Point, Report, ScenarioReport, amount

# These are about spelling and labels, or plain from any result.
_NOT_KEPT = {"code-page", "distance-unit", "no-flow"}


def with_warnings(instance: Instance, report: Report, *, are_known: bool) -> Instance:
    """Have the instance keep what bears on its answers, and report what it had kept before."""
    own = [
        each.message
        for each in report.notices
        if (each.level == "warning" and each.code not in _NOT_KEPT) or each.code == "zones"
    ]
    if not are_known:
        report.notices += [
            Notice("kept", each, "warning") for each in instance.warnings if each not in own
        ]
    warnings = tuple(dict.fromkeys((*instance.warnings, *own)))
    return instance if warnings == instance.warnings else replace(instance, warnings=warnings)


def in_words(instance: Instance, conditions: Conditions) -> str:
    """Say what a scenario changes beside its flows, or return ''."""
    factors = {"transport": conditions.transport_factor, "set-up": conditions.setup_factor}
    parts = [f"{what} {(f - 1) * 100:+.6g}%" for what, f in factors.items() if f != 1]
    if conditions.outages:
        names = (instance.nodes[instance.index(each)].label for each in conditions.outages)
        parts.append(f"{', '.join(names)} out of action")
    if conditions.distances is not None:
        differs = conditions.distances != instance.distance_matrix
        parts.append(
            f"other distances for {counted(int(np.triu(differs | differs.T).sum()), 'pair')}"
        )
    return "; ".join(parts)


def summarise(instance: Instance, report: Report, *, scenarios_only: bool = False) -> None:
    """Add totals, scenarios and map points, and the notices that any instance can earn."""
    scenarios = instance.scenarios
    flows = scenarios.mean() if scenarios and scenarios_only else instance.nominal_flows
    report.name, report.node_count = instance.name, len(instance)
    report.span_days = instance.span_days
    report.vehicles = [] if scenarios_only else list(instance.vehicles)
    report.total_flow, report.self_flow = float(flows.sum()), float(flows.trace())
    report.coordinates, report.straight_lines = instance.coordinates, instance.straight_lines
    if instance.distances is not None:
        report.distances = report.distances or "given"
    else:
        geographic = instance.coordinates == "geographic"
        report.distances = "great-circle" if geographic else "straight-line"
    if scenarios is not None:
        totals = scenarios.flows.sum(axis=(1, 2))
        report.scenarios = [
            ScenarioReport(name, float(probability), float(total), in_words(instance, own))
            for name, probability, total, own in zip(
                scenarios.names, scenarios.probabilities, totals, scenarios.conditions, strict=True
            )
        ]
    if not scenarios_only:
        ends = (instance.flows_low, instance.flows_high)
        report.total_low, report.total_high = (None if x is None else float(x.sum()) for x in ends)
    handled = flows.sum(axis=0) + flows.sum(axis=1)
    report.points = [
        Point(node.id, node.label, float(x), float(y), float(flow), node.candidate)
        for node, (x, y), flow in zip(instance.nodes, instance.points, handled, strict=True)
    ]
    if report.self_flow:
        message = (
            f"{amount(report.self_flow)} of the total flow of {amount(report.total_flow)} "
            f"({report.self_flow / report.total_flow:.1%}) goes from a place to itself. "
            "It is kept, and a solve leaves it out unless told to count self-flows."
        )
        report.notices.append(Notice("self-flows", message))
    limited = sum(node.capacity is not None for node in instance.nodes if node.candidate)
    if limited and not scenarios_only:
        message = (
            f"{counted(limited, 'place has', 'places have')} a capacity, which a solve now keeps "
            "to. Earlier versions did not, so the answer may differ from theirs. To plan without "
            "capacities, use --capacity-counts none."
        )
        report.notices.append(Notice("capacities", message))
    if not report.total_flow:
        report.notices.append(Notice("no-flow", "Every flow is zero.", "warning"))
    if instance.coordinates == "none" and not scenarios_only:
        message = "There are no coordinates, so drawings are laid out from the distances."
        report.notices.append(Notice("laid-out", message))
