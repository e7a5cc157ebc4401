"""Maps of places that have no result yet."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import asdict

import numpy as np

from hubarc import formatting
from hubarc.problem import Instance, Network, Node
from hubarc.problem.instance import Coordinates
from hubarc.problem.network import arc_from_ids
from hubarc.reports.figures import marks, theme
from hubarc.reports.figures.canvas import Canvas
from hubarc.reports.figures.marks import Forced
from hubarc.reports.figures.territories import draw_territories
from hubarc.reports.figures.theme import Figure
from hubarc.reports.figures.view import Size

_DOUBTFUL = marks.Look("Doubtful", theme.ORANGE, "diamond", text_colour=theme.DARK_ORANGE, size=12)
_CHOSEN = marks.Look("Being checked", theme.BLUE, "circle")
_ADDED = marks.Look("New site", theme.GREEN, "diamond", text_colour=theme.GREEN, size=14)
_WORLD = [(lon, lat) for lon in (-165, -80, 0, 80, 150, -173) for lat in (-50, 0, 70)]


def places_figure(
    nodes: Sequence[Node],
    size: Size | None = None,
    *,
    laid_out: bool = False,
    flows: Mapping[str, float] | None = None,
    doubtful: Container[str] = (),
    chosen: str | None = None,
    added: Container[str] = (),
) -> Figure:
    """Draw the nodes that have coordinates, so that a reading of files can be checked by eye.

    `laid_out` says that their x and y were made from distances. With no nodes it is the empty
    globe. `layout.meta.projection` tells what lies under a click.
    """
    on_globe = [node for node in nodes if node.lat is not None]
    on_plane = [node for node in nodes if node.x is not None]
    if nodes and not on_globe and not on_plane:
        return theme.empty("These places have no coordinates to draw.")
    coordinates: Coordinates = "none" if laid_out else "planar"
    if len(on_globe) >= len(on_plane):
        coordinates = "geographic"
        placed, places = on_globe, [(node.lon, node.lat) for node in on_globe]
    else:
        placed, places = on_plane, [(node.x, node.y) for node in on_plane]
    canvas = Canvas(placed, np.array(places or _WORLD, dtype=np.float64), coordinates, size)
    texts = [marks.node_text(canvas, node) for node in range(len(placed))]
    doubted = {at: texts[at] for at, node in enumerate(placed) if node.id in doubtful}
    marked = {at: texts[at] for at, node in enumerate(placed) if node.id == chosen}
    new = {at: texts[at] for at, node in enumerate(placed) if node.id in added}
    if placed:
        weights = np.array([(flows or {}).get(node.id, 0.0) for node in placed])
        marks.draw_places(canvas, texts, weights, but=[*doubted, *marked, *new])
        marks.draw_hubs(canvas, _ADDED, new)
        marks.draw_hubs(canvas, _DOUBTFUL, {at: doubted[at] for at in doubted if at not in marked})
        marks.draw_hubs(canvas, _CHOSEN, marked)
    figure = canvas.figure(f"Map of {formatting.counted(len(placed), 'place')}.")
    if canvas.projection:
        figure["layout"]["meta"]["projection"] = asdict(canvas.projection)
    return figure


def instance_figure(
    instance: Instance,
    hubs: Sequence[str] = (),
    arcs: Sequence[Sequence[str]] = (),
    forced: Forced | None = None,
    size: Size | None = None,
    today: Sequence[str] = (),
    allocation: Mapping[str, str] | None = None,
) -> Figure:
    """Draw an instance's places by their flow, with any network, which may be unfinished."""
    canvas, units = Canvas.of(instance, size), instance.units
    network = Network.of(map(instance.index, hubs), [arc_from_ids(instance, arc) for arc in arcs])
    flows = instance.nominal_flows
    totals = flows.sum(axis=0) + flows.sum(axis=1) - 2 * flows.diagonal()
    texts = [
        marks.node_text(
            canvas,
            position,
            f"Sends and receives {formatting.flow(totals[position], units)}",
            f"Set-up cost {formatting.money(node.setup_cost, units)}" if node.setup_cost else "",
        )
        for position, node in enumerate(instance.nodes)
    ]
    own = {instance.index(place): instance.index(hub) for place, hub in (allocation or {}).items()}
    colours = draw_territories(canvas, own)
    marks.draw_arcs(canvas, marks.ARC, {arc: marks.arc_text(canvas, arc) for arc in network.arcs})
    marks.draw_places(canvas, texts, totals, network.hubs, colours)
    marks.draw_hubs(canvas, marks.HUB, {hub: texts[hub] for hub in network.hubs}, None, colours)
    ring, former = marks.outline("circle-open", theme.PURPLE, 24), map(instance.index, today)
    canvas.markers(sorted(former), [], name="Today's hub", marker=ring, hoverinfo="skip")
    marks.draw_forced(canvas, instance, forced or Forced())
    return canvas.figure(f"Map of {formatting.counted(len(instance), 'place')}, sized by flow.")
