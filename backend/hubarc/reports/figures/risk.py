"""Expected cost against risk, for the networks of a comparison's models."""

from collections import defaultdict
from textwrap import wrap
from typing import Any

from hubarc import formatting
from hubarc.problem import Instance, Units
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure, Trace
from hubarc.reports.goals import Score, futures, scores
from hubarc.studies.results import Comparison

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "hexagram")


def risk_figure(comparison: Comparison, instance: Instance) -> Figure:
    """Draw the networks on the scenarios that they were designed for."""
    return _figure(comparison, instance.units, held_out=False)


def held_out_figure(comparison: Comparison, instance: Instance) -> Figure:
    """Draw the networks on futures that they have not seen."""
    if comparison.held_out is None:
        return theme.empty("Nothing was held out.")
    return _figure(comparison, instance.units, held_out=True)


def _figure(comparison: Comparison, units: Units, held_out: bool) -> Figure:
    """Give each network a mark, which stands for all the models that choose it."""
    alike: dict[object, list[Score]] = defaultdict(list)
    for each in scores(comparison, held_out):
        if each.is_fixed:
            alike[each.strategy.shape, each.mean_cost, each.tail_cost].append(each)
    advised = comparison.recommendation.strategy if comparison.recommendation else None
    over, tail = futures(comparison, held_out), formatting.percent(comparison.tail)
    groups = list(alike.values())
    data = [_mark(group, order, advised, tail, units) for order, group in enumerate(groups)]
    lines = sum(1 + trace["name"].count("<br>") for trace in data)
    return theme.figure(
        data,
        f"Mean cost against that of the dearest {tail}, over {over}, for "
        f"{formatting.counted(len(groups), 'network')}. Lower left is better.",
        340 + 20 * lines,
        xaxis=_axis("Mean cost", [group[0].mean_cost for group in groups], units),
        yaxis=_axis(f"Risk: mean of the dearest {tail}", [g[0].tail_cost for g in groups], units),
        showlegend=True,
    )


def _mark(group: list[Score], order: int, advised: int | None, tail: str, units: Units) -> Trace:
    first, colour = group[0], theme.SERIES[order % len(theme.SERIES)]
    is_advised = any(each.position == advised for each in group)
    name = ", ".join(each.strategy.name for each in group)
    name += " (recommended)" * is_advised + " (breaks a limit)" * first.is_broken
    text = theme.hover_text(
        name,
        f"Mean cost {formatting.money(first.mean_cost, units)}",
        f"Mean of the dearest {tail}: {formatting.money(first.tail_cost, units)}",
    )
    marker = {
        "symbol": _SYMBOLS[order % len(_SYMBOLS)] + "-open" * first.is_broken,
        "size": 18 if is_advised else 13,
        "color": colour,
        "line": {"color": theme.INK if is_advised else colour, "width": 2},
    }
    return theme.hover([text]) | {
        "type": "scatter",
        "mode": "markers",
        "name": "<br>".join(map(theme.plain, wrap(name, 34))),
        "x": [first.mean_cost],
        "y": [first.tail_cost],
        "marker": marker,
    }


def _axis(title: str, values: list[float], units: Units) -> dict[str, Any]:
    room = max(0.2 * (max(values) - min(values)), 0.0005 * max(values)) or 1
    ends = [min(values) - room, max(values) + room]
    return theme.money_axis(title, units, range=ends, nticks=5, zeroline=False)
