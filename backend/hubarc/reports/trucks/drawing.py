"""The map of a load plan: lanes as wide as their trips, in the colour of their fill."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from hubarc.formatting import counted, flow, listed, percent
from hubarc.problem import Arc, Instance
from hubarc.problem.network import as_arc
from hubarc.reports.figures import marks, theme
from hubarc.reports.figures.canvas import Canvas
from hubarc.reports.figures.marks import Look
from hubarc.reports.figures.theme import Figure
from hubarc.reports.figures.view import Size
from hubarc.reports.trucks.plans import LaneKind, kind_of, lanes_of, trips
from hubarc.reports.trucks.sentences import lane_name, mix
from hubarc.studies.trucks.results import Lane, LoadPlan

# From the least fill of each band. The emptiest are drawn last, and so on top.
_BANDS = {
    0.9: Look("90% full or more", theme.BLUE, thinnest=1.4),
    0.7: Look("70 to 90%", theme.SKY, thinnest=1.4),
    0.5: Look("50 to 70%", theme.ORANGE, dash="9px,3px", thinnest=1.4),
    0.0: Look("Under 50%", theme.VERMILION, dash="4px,3px", thinnest=1.4),
}
_MOST_LINES, _MOST_HOVERED = 600, 80
# A map of lanes with a trip or two each has no thick lines.
_LEAST_SCALE = 8


def lanes_figure(
    plan: LoadPlan,
    instance: Instance,
    size: Size | None = None,
    node: str | None = None,
    kind: LaneKind | None = None,
) -> Figure:
    """Draw all lanes, or those of one place or of one kind. A line stands for both directions."""
    canvas = Canvas.of(instance, size)
    place = None if node is None else instance.index(node)
    lines: dict[Arc, list[Lane]] = defaultdict(list)
    for lane in lanes_of(plan, node, kind):
        lines[as_arc((instance.index(lane.start), instance.index(lane.end)))].append(lane)
    counts = {arc: sum(map(trips, own)) for arc, own in lines.items()}
    drawn = sorted(lines, key=lambda arc: -counts[arc])[:_MOST_LINES]
    scale = max([_LEAST_SCALE, *counts.values()])
    # The more lines there are, the thinner and fainter they must be.
    room = min(1.0, max(0.4, 60 / max(len(drawn), 1)))
    shares = {arc: room * counts[arc] / scale for arc in drawn}
    bands = {arc: next(low for low in _BANDS if _fill(lines[arc]) >= low) for arc in drawn}
    for low, look in _BANDS.items():
        texts = {arc: _line_text(lines[arc], instance) for arc in drawn if bands[arc] == low}
        trunks = {a: text for a, text in texts.items() if kind_of(lines[a][0], plan) == "trunk"}
        others = {arc: text for arc, text in texts.items() if arc not in trunks}
        faint = replace(look, colour=theme.translucent(look.colour, room), thinnest=0.4 + room)
        marks.draw_arcs(canvas, faint, others, shares, trunk=False)
        marks.draw_arcs(canvas, look, trunks, shares)
        if len(drawn) <= _MOST_HOVERED:
            unseen = {"marker": {"opacity": 0}, "showlegend": False, "legendgroup": look.name}
            canvas.midpoints(list(others), list(others.values()), **unseen)
    _draw_places(canvas, plan, instance, place)
    hubs = listed([instance.nodes[instance.index(hub)].label for hub in plan.hubs], 12)
    count = counted(sum(len(lines[arc]) for arc in drawn), "lane")
    if len(drawn) < len(lines):
        count = f"the {count} with most trips, of {sum(map(len, lines.values())):,}"
        canvas.remark(f"Showing {count}")
    return canvas.figure(f"Map of the hubs at {hubs}, with {count}, coloured by fill.")


def _fill(lanes: list[Lane]) -> float:
    return sum(lane.load for lane in lanes) / sum(lane.capacity for lane in lanes) + 1e-9


def _line_text(lanes: list[Lane], instance: Instance) -> str:
    return "<br>".join(
        theme.hover_text(
            lane_name(lane, instance),
            mix(lane.vehicles),
            f"{flow(lane.load, instance.units)}, {percent(lane.fill)} full",
        )
        for lane in lanes
    )


def _draw_places(canvas: Canvas, plan: LoadPlan, instance: Instance, chosen: int | None) -> None:
    leaving, arriving = np.zeros((2, len(instance)))
    for lane in plan.lanes:
        leaving[instance.index(lane.start)] += trips(lane)
        arriving[instance.index(lane.end)] += trips(lane)
    handled = {instance.index(each.hub): each.handled for each in plan.hub_loads}
    texts = [
        marks.node_text(
            canvas,
            node,
            f"Hub, transferring {flow(handled[node], instance.units)}" if node in handled else "",
            f"Trips: {leaving[node]:,.0f} out, {arriving[node]:,.0f} in",
        )
        for node in range(len(instance))
    ]
    marked = [] if chosen is None else [chosen]
    marks.draw_places(canvas, texts, leaving + arriving, but=[*handled, *marked])
    most = max(handled.values(), default=0) or 1
    sizes = {hub: 11 + 9 * (handled[hub] / most) ** 0.5 for hub in handled if hub != chosen}
    marks.draw_hubs(canvas, marks.HUB, {hub: texts[hub] for hub in sizes}, sizes)
    for node in marked:
        name = theme.plain(instance.nodes[node].label, 32)
        look = Look(name, theme.PURPLE, "star", text_colour=theme.PURPLE, size=22)
        marks.draw_hubs(canvas, look, {node: texts[node]})
