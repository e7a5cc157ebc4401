"""The loss of each hub in words."""

from hubarc.formatting import counted, flow, listed, money, number, per, percent
from hubarc.problem import Instance
from hubarc.reports.wording.phrases import node_name, verdict, why_stopped, with_share
from hubarc.studies.outages import HubLoss, Outages

_MOST_TAKERS = 3


@verdict.register
def _outages(study: Outages, instance: Instance) -> list[str]:
    worst, *others = study.losses
    name, rank = node_name(worst.hub, instance), ""
    if others:
        is_tie = _harm(worst) == _harm(others[0])
        rank = " hurts as much as any: it" if is_tie else " hurts most: it"
    lead = f"Losing the hub at {name}{rank} {_effect(worst, study, instance)}."
    sentences = [lead]
    if takers := where_it_goes(worst, instance):
        unit = instance.units.flow and f", in {instance.units.flow}"
        sentences.append(f"Its freight goes to {takers}{unit}.")
    if others:
        mildest = node_name(others[-1].hub, instance)
        sentences.append(f"At best, losing {mildest} {_effect(others[-1], study, instance)}.")
    if others and not any(each.stranded_flow for each in study.losses):
        sentences[-1] += " None of these losses strands any flow."
    sentences.append(
        f"With all hubs working, the cost on the usual flows is "
        f"{money(study.cost, instance.units)}{per(instance.span_days)}. "
        "Each figure is for a hub that is out all that time, and is still paid for."
    )
    if len(study.losses) < len(study.hubs):
        sentences[0] = f"Of {counted(len(study.losses), 'hub')} studied: {lead}"
        sentences.append(f"The network has {counted(len(study.hubs), 'hub')}.")
    return sentences + why_stopped(study.stopped)


def where_it_goes(loss: HubLoss, instance: Instance) -> str:
    """List the hubs that take most of the freight, and what goes direct. It may be nothing."""
    gains = [(node_name(e.hub, instance), e.change) for e in loss.shifts if e.change > 0]
    gains, rest = gains[:_MOST_TAKERS], gains[_MOST_TAKERS:]
    if rest:
        gains.append((counted(len(rest), "other hub"), sum(change for _, change in rest)))
    if loss.direct_change > 0:
        gains.append(("direct lanes", loss.direct_change))
    return listed([f"{name} (+{number(change)})" for name, change in gains])


def _harm(loss: HubLoss) -> tuple[float, ...]:
    return loss.stranded_flow, loss.extra_cost


def _effect(loss: HubLoss, study: Outages, instance: Instance) -> str:
    units = instance.units
    size = with_share(abs(loss.extra_cost), study.cost, instance) + per(instance.span_days)
    cost = f"{'raises' if loss.extra_cost > 0 else 'lowers'} the cost by {size}"
    parts = [cost if loss.extra_cost else "leaves the cost as it is"]
    if loss.stranded_flow:
        share = percent(loss.stranded_flow / study.flow)
        # The cost of what still moves would read as a saving.
        parts = [f"strands {flow(loss.stranded_flow, units)} ({share} of the flow)"]
        parts.append(f"leaves a cost of {money(loss.cost, units)} that does not count it")
    for what, usual, now, is_free in (
        ("late flow", study.late_flow, loss.late_flow, study.bars_late),
        ("overflow", study.overflow, loss.overflow, study.bars_overflow),
    ):
        if now or usual:
            change = f"takes the {what} from {number(usual)} to {flow(now, units)}"
            if flow(usual, units) == flow(now, units):
                change = f"leaves the {what} at {flow(now, units)}"
            parts.append(change + " (not counted in the cost)" * is_free)
    return listed(parts)
