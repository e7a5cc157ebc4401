"""The map of one place's routes."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from hubarc import formatting
from hubarc.problem import Arc
from hubarc.problem.network import as_arc
from hubarc.reports.answer import Answer
from hubarc.reports.figures import marks, theme
from hubarc.reports.figures.canvas import Canvas
from hubarc.reports.figures.marks import Look
from hubarc.reports.figures.theme import Figure
from hubarc.reports.figures.view import Size

_IDLE_ARC = Look("Other trunk line", theme.GREY, dash="2px,4px")
_SPOKE = Look("Spoke", theme.ORANGE, thinnest=0.5)


@dataclass
class _Usage:
    """One place's flows by leg and by partner, and in words the ways to and from each partner."""

    spokes: dict[Arc, float] = field(default_factory=lambda: defaultdict(float))
    arcs: dict[Arc, float] = field(default_factory=lambda: defaultdict(float))
    direct: dict[Arc, float] = field(default_factory=lambda: defaultdict(float))
    late: set[int] = field(default_factory=set)
    partners: dict[int, float] = field(default_factory=lambda: defaultdict(float))
    ways: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))


def routes_figure(
    answer: Answer, node_id: str, scenario: str | None = None, size: Size | None = None
) -> Figure:
    """Draw the legs that carry one place's flows, in and out, each as wide as its volume."""
    instance, city = answer.instance, answer.instance.index(node_id)
    canvas, network = Canvas.of(instance, size), answer.network(scenario)
    usage, name = _usage(answer, city, scenario), instance.nodes[city].label

    def amount(volume: float) -> str:
        return formatting.flow(volume, instance.units)

    idle = {arc: marks.arc_text(canvas, arc) for arc in network.arcs if arc not in usage.arcs}
    marks.draw_arcs(canvas, _IDLE_ARC, idle, dict.fromkeys(idle, 0))
    kinds = (_SPOKE, usage.spokes), (marks.ARC, usage.arcs), (marks.DIRECT, usage.direct)
    most = max((volume for _, legs in kinds for volume in legs.values()), default=1.0)
    for look, legs in kinds:
        described = {leg: marks.arc_text(canvas, leg, amount(legs[leg])) for leg in legs}
        shares = {leg: volume / most for leg, volume in legs.items()}
        marks.draw_arcs(canvas, look, described, shares, trunk=look is marks.ARC)

    exchanged = np.array([usage.partners[node] for node in range(len(instance))])
    texts = [
        marks.node_text(
            canvas, node, f"{amount(volume)} with {name}", *sorted(usage.ways[node])[:6]
        )
        for node, volume in enumerate(exchanged)
    ]
    own_text = marks.node_text(canvas, city, f"Sends and receives {amount(exchanged.sum())}")
    chosen = Look(
        theme.plain(name, 32), theme.VERMILION, "star", text_colour=theme.VERMILION, size=22
    )
    marks.draw_places(canvas, texts, exchanged, but=[city, *network.hubs])
    marks.draw_hubs(canvas, marks.HUB, {hub: texts[hub] for hub in network.hubs if hub != city})
    marks.draw_hubs(canvas, chosen, {city: own_text})
    marks.draw_outages(canvas, answer.out(scenario).intersection(network.hubs))
    ring = marks.outline("circle-open", theme.VERMILION, 20)
    canvas.markers(sorted(usage.late), [], name="Late", marker=ring, hoverinfo="skip")
    return canvas.figure(f"Map of the routes to and from {name}.")


def _usage(answer: Answer, city: int, scenario: str | None) -> _Usage:
    usage, nodes = _Usage(), answer.instance.nodes
    pairs = {pair for other in range(len(nodes)) for pair in ((city, other), (other, city))}
    for _, routes, flows in answer.parts(scenario):
        for start, end in sorted(pair for pair in pairs if flows[pair]):
            via, volume = routes.via(start, end), flows[start, end]
            legs = [(usage.direct, start, end)]
            if via:
                legs = [(usage.spokes, start, via[0]), (usage.spokes, via[-1], end)]
                legs += [(usage.arcs, *arc) for arc in pairwise(via)]
            for volumes, here, there in legs:
                if here != there:
                    volumes[as_arc((here, there))] += volume
            partner, direction = (end, "Out") if start == city else (start, "In")
            way = f"via {' → '.join(nodes[hub].label for hub in via)}" if via else "direct"
            if routes.late[start, end]:
                usage.late.add(partner)
                way += ", late"
            usage.partners[partner] += volume
            usage.ways[partner].add(f"{direction} {way}")
    return usage
