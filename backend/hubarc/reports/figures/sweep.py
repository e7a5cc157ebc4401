"""A sweep's curves, and how often it chose each hub and arc."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from hubarc import formatting
from hubarc.problem import Instance
from hubarc.problem.parameters import SETTINGS
from hubarc.reports import objectives
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure, Trace
from hubarc.reports.wording import swept_value
from hubarc.studies.records import Range
from hubarc.studies.results import Sweep, SweepPoint

_NOTHING = "No point of this sweep has a network."
_MOST_ROWS, _MOST_LABELLED = 20, 12


def sweep_figure(sweep: Sweep, instance: Instance) -> Figure:
    """Draw the cost, and beside it the worst regret, at each value. Hollow points are unproven."""
    results = [point.result for point in sweep.points if point.result]
    if not results:
        return theme.empty(_NOTHING)
    money = partial(formatting.money, units=instance.units)
    cost_name = objectives.cost_name(model := results[0].model)
    costs = [Range(p.result.cost, p.result.cost) if p.result else None for p in sweep.points]
    data = [_curve(sweep, cost_name, costs, money, theme.BLUE)]
    if model in objectives.RISK_MODELS:
        name, found = formatting.OBJECTIVE_NAMES[model], [p.result for p in sweep.points]
        risks = [Range(each.objective, each.objective) if each else None for each in found]
        curve = _curve(sweep, name, risks, money, theme.PURPLE)
        curve["line"]["dash"] = "dash"
        shown = {"showlegend": True}
        data, cost_name = (
            [curve | shown | {"name": name}, data[0] | shown | {"name": cost_name}],
            "Cost",
        )
    values = [point.value for point in sweep.points]
    margin = 0.06 * (max(values) - min(values)) or 0.5
    swept = SETTINGS[sweep.over]
    unit = theme.plain(formatting.unit_sign(swept.unit, instance.true_units), 24)
    across = theme.axis(
        f"{swept.label} ({unit})" if unit else swept.label,
        range=[min(values) - margin, max(values) + margin],
        zeroline=False,
    )
    if len(values) <= _MOST_LABELLED:
        across["tickvals"] = values
    layout = {"xaxis": across, "yaxis": theme.money_axis(cost_name, instance.units)}
    regrets = [point.worst_regret for point in sweep.points]
    if any(regrets):
        show = formatting.percent if sweep.relative_regret else money
        curve = _curve(sweep, "Worst regret", regrets, show, theme.VERMILION)
        data.append(curve | {"xaxis": "x2", "yaxis": "y2"})
        layout["xaxis"] = across | {"domain": [0, 0.43]}
        layout["xaxis2"] = across | {"domain": [0.57, 1], "anchor": "y2"}
        layout["yaxis2"] = theme.objective_axis(
            "regret", sweep.relative_regret, instance.units, anchor="x2", rangemode="tozero"
        )
    data += _key(sweep)
    gaps = [_gap(point, len(values)) for point in sweep.points if not point.result]
    description = f"{cost_name} at {formatting.counted(len(results), 'value')} of the setting."
    return theme.figure(data, description, 340, showlegend=True, annotations=gaps, **layout)


def service_figure(sweep: Sweep, instance: Instance) -> Figure:
    """Draw each point's cost against its share on time, labelled with the setting's value."""
    found = [(p, p.result, p.result.service) for p in sweep.points if p.result and p.result.service]
    found = [each for each in found if each[2].on_time_share is not None]
    if not found:
        return theme.empty("No network of this sweep has a promise to keep.")
    money = partial(formatting.money, units=instance.units)
    name = objectives.cost_name(found[0][1].model)
    costs: list[Range | None] = [Range(result.cost, result.cost) for _, result, _ in found]
    labels = [swept_value(sweep, point.value, instance) for point, _, _ in found]
    texts = [
        theme.hover_text(
            f"{SETTINGS[sweep.over].label}: {label}",
            f"{name} {money(result.cost)}",
            f"Of which lateness {money(result.breakdown.lateness)}" if result.breakdown else "",
            f"{formatting.percent(service.on_time_share)} on time",
        )
        for label, (_, result, service) in zip(labels, found, strict=True)
    ]
    solved = replace(sweep, points=[point for point, _, _ in found])
    curve = _curve(solved, name, costs, money, theme.BLUE) | theme.hover(texts)
    curve["x"] = [service.on_time_share for _, _, service in found]
    if len(found) <= _MOST_LABELLED:
        # Of points that coincide, the first is labelled. Neighbours take turns above and below.
        spots = list(zip(curve["x"], curve["y"], strict=True))
        words = [theme.plain(w, 24) * (spots.index(spots[at]) == at) for at, w in enumerate(labels)]
        sides = [("top right", "bottom left")[at % 2] for at in range(len(labels))]
        curve |= {"mode": "lines+markers+text", "text": words, "textposition": sides}
    return theme.figure(
        [curve, *_key(solved)],
        f"{name} against the share on time, at {formatting.counted(len(found), 'value')}.",
        340,
        xaxis=theme.share_axis("Share on time", zeroline=False),
        yaxis=theme.money_axis(name, instance.units),
        showlegend=True,
    )


def frequency_figure(sweep: Sweep, instance: Instance) -> Figure:
    """Draw the share of the sweep's points at which each hub, and each arc, is chosen."""

    def name(*ids: str) -> str:
        labels = (instance.nodes[instance.index(each)].label for each in ids)
        return " – ".join(theme.shortened(label, 30 // len(ids) - 1) for label in labels)

    solved = sum(point.result is not None for point in sweep.points)
    if not solved:
        return theme.empty(_NOTHING)
    hubs = [(name(each.hub), each.count) for each in sweep.hub_counts]
    arcs = [(name(*each.arc), each.count) for each in sweep.arc_counts]
    row_count = min(max(len(hubs), len(arcs)), _MOST_ROWS)
    data, layout = [], {}
    panels = [("", "Hubs", hubs, theme.NAVY, [0, 0.34] if arcs else [0, 1])]
    if arcs:
        panels.append(("2", "Trunk lines", arcs, theme.BLUE, [0.66, 1]))
    for suffix, title, counts, colour, domain in panels:
        shown = counts[:_MOST_ROWS]
        labels = [f"{count} of {solved}" for _, count in shown]
        texts = [
            theme.hover_text(label, f"Chosen at {count} of {solved} points")
            for label, count in shown
        ]
        data.append(
            theme.hover(texts)
            | {
                "type": "bar",
                "orientation": "h",
                "x": [count / solved for _, count in shown],
                "y": list(range(len(shown))),
                "text": labels,
                "textposition": "auto",
                "textangle": 0,
                "constraintext": "none",
                "textfont": {"size": 12},
                "marker": {"color": colour},
                "xaxis": f"x{suffix}",
                "yaxis": f"y{suffix}",
            }
        )
        if len(counts) > len(shown):
            title += f" (top {len(shown)} of {len(counts)})"
        layout[f"xaxis{suffix}"] = theme.share_axis(
            f"{title}: how often chosen",
            domain=domain,
            range=[0, 1],
            dtick=0.5,
            side="top",
            anchor=f"y{suffix}",
        )
        rows = theme.row_axis([label for label, _ in shown], anchor=f"x{suffix}")
        layout[f"yaxis{suffix}"] = rows | {"range": [row_count - 0.5, -0.5]}
    always = formatting.listed([label for label, count in hubs if count == solved], 8) or "none"
    description = f"How often each hub and trunk line is chosen. Hubs chosen every time: {always}."
    return theme.figure(
        data, description, 70 + 27 * row_count, showlegend=False, bargap=0.25, **layout
    )


def _key(sweep: Sweep) -> list[Trace]:
    """Return the legend's entry for hollow points, if there are any."""
    if all(point.result.status == "optimal" for point in sweep.points if point.result):
        return []
    marker = {"symbol": "circle-open", "color": theme.MUTED, "size": 9}
    nowhere = {"type": "scatter", "mode": "markers", "x": [None], "y": [None]}
    return [nowhere | {"name": "Not proven", "marker": marker}]


def _gap(point: SweepPoint, count: int) -> dict[str, Any]:
    """Return the mark of a value that has no network."""
    text = "× No network" if count <= _MOST_LABELLED else "×"
    at_the_foot = {"x": point.value, "y": 0, "yref": "paper", "yanchor": "bottom", "textangle": -90}
    return at_the_foot | {"text": text, "showarrow": False, "font": {"color": theme.VERMILION}}


def _curve(
    sweep: Sweep,
    name: str,
    values: list[Range | None],
    show: Callable[[float | None], str],
    colour: str,
) -> Trace:
    """Return a line through the values' upper ends, with whiskers down to their lower ends."""
    texts = [
        theme.hover_text(
            f"{SETTINGS[sweep.over].label}: {formatting.exactly(point.value)}",
            f"{name} {formatting.span(value.low, value.high, show)}" if value else "",
        )
        for point, value in zip(sweep.points, values, strict=True)
    ]
    proven = [bool(point.result and point.result.status == "optimal") for point in sweep.points]
    return theme.hover(texts) | {
        "type": "scatter",
        "mode": "lines+markers",
        "showlegend": False,
        "x": [point.value for point in sweep.points],
        "y": [value and value.high for value in values],
        "line": {"color": colour, "width": 2.5},
        "marker": {
            "size": 9 if len(values) <= 30 else 5,
            "color": [colour if each else theme.PAPER for each in proven],
            "line": {"color": colour, "width": 2},
        },
        "error_y": {
            "visible": any(value and not value.is_exact for value in values),
            "symmetric": False,
            "array": [0] * len(values),
            "arrayminus": [value.high - value.low if value else 0 for value in values],
            "color": colour,
        },
        "cliponaxis": False,
    }
