"""Maps of a network: alone, against another, and as one place uses it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from hubarc import formatting
from hubarc.errors import InputError
from hubarc.figures import marks, theme
from hubarc.figures.canvas import Canvas
from hubarc.figures.marks import Look
from hubarc.figures.theme import Figure
from hubarc.figures.view import Size
from hubarc.files.exports.answer import Answer, Traffic
from hubarc.problem import Arc, Network
from hubarc.problem.network import as_arc


def network_figure(answer: Answer, scenario: str | None = None, size: Size | None = None) -> Figure:
    """Draw hubs and arcs by volume, and spokes, in one scenario or on the reported flows."""
    canvas, traffic = Canvas.of(answer.instance, size), answer.traffic(scenario)
    network = traffic.network
    places, arcs = _texts(canvas, answer, traffic)
    marks.draw_spokes(canvas, traffic.spokes, network.hubs)
    for look in (marks.UNUSED_ARC, marks.PART_TIME_ARC, marks.ARC):
        alike = {arc: text for arc, text in arcs.items() if _look(arc, traffic) is look}
        marks.draw_arcs(canvas, look, alike, _arc_shares(traffic))
    marks.draw_places(canvas, places, traffic.totals, but=network.hubs)
    sizes, isolated = _hub_sizes(traffic), network.isolated_hubs
    marks.draw_hubs(canvas, marks.HUB, {h: places[h] for h in sizes if h not in isolated}, sizes)
    marks.draw_hubs(canvas, marks.ISOLATED_HUB, {hub: places[hub] for hub in isolated}, sizes)
    marks.draw_forced(canvas, answer.instance, answer.parameters)
    hubs = formatting.listed([canvas.nodes[hub].label for hub in sizes], 12)
    return canvas.figure(f"Map of the hubs at {hubs}, with {formatting.counted(len(arcs), 'arc')}.")


def difference_figure(
    answer: Answer,
    other: Network,
    other_name: str,
    scenario: str | None = None,
    size: Size | None = None,
) -> Figure:
    """Draw a network and mark what another lacks, with ▲, and what only that one has, with ▼."""
    canvas, traffic = Canvas.of(answer.instance, size), answer.traffic(scenario)
    network = traffic.network
    places, arcs = _texts(canvas, answer, traffic)
    ours = Look(f"Only in: {theme.plain(answer.name, 32)}", theme.BLUE, "triangle-up")
    theirs = Look(
        f"Only in: {theme.plain(other_name, 32)}", theme.ORANGE, "triangle-down", "7px,5px"
    )
    ours = replace(ours, text_colour=theme.BLUE)
    theirs = replace(theirs, text_colour=theme.DARK_ORANGE)
    both = Look("In both", theme.NAVY)

    marks.draw_spokes(canvas, traffic.spokes, network.hubs, faint=True)
    extra = {arc: marks.arc_text(canvas, arc) for arc in other.arcs if arc not in arcs}
    for look, texts in (
        (both, {arc: text for arc, text in arcs.items() if arc in other.arcs}),
        (ours, {arc: text for arc, text in arcs.items() if arc not in other.arcs}),
        (theirs, extra),
    ):
        marks.draw_arcs(
            canvas, look, {arc: f"{text}<br>{look.name}" for arc, text in texts.items()}
        )
    marks.draw_places(canvas, places, traffic.totals, but=network.hubs + other.hubs)
    gained, lost = set(network.hubs) - set(other.hubs), set(other.hubs) - set(network.hubs)
    for look, hubs in ((both, set(network.hubs) - gained), (ours, gained), (theirs, lost)):
        marks.draw_hubs(
            canvas, look, {hub: f"{places[hub]}<br>{look.name}" for hub in sorted(hubs)}
        )

    def names(hubs: set[int]) -> str:
        return formatting.listed([canvas.nodes[hub].label for hub in sorted(hubs)], 8) or "none"

    differing = len(set(network.arcs) ^ set(other.arcs))
    return canvas.figure(
        f"Map of two networks. Hubs only in {answer.name}: {names(gained)}. Hubs only in "
        f"{other_name}: {names(lost)}. Arcs in only one of them: {differing}."
    )


def scenario_best_figure(answer: Answer, scenario: str, size: Size | None = None) -> Figure:
    """Draw a network against the best that could be built knowing the scenario in advance."""
    row = answer.result.scenarios[answer.position(scenario)]
    if row.best_hubs is None:
        raise InputError(
            "This run did not solve each scenario alone, so it has no best network for "
            f"{scenario!r}. Run it again with regrets per scenario."
        )
    best = Network.from_ids(answer.instance, row.best_hubs, row.best_arcs or ())
    name = f"{'Best' if row.proven else 'Best known'} for {scenario}"
    return difference_figure(answer, best, name, scenario, size)


def routes_figure(
    answer: Answer, node_id: str, scenario: str | None = None, size: Size | None = None
) -> Figure:
    """Draw the legs that carry one place's flows, in and out, each as wide as its volume."""
    instance, city = answer.instance, answer.instance.index(node_id)
    canvas, network = Canvas.of(instance, size), answer.network(scenario)
    spokes: dict[Arc, float] = defaultdict(float)
    arcs: dict[Arc, float] = defaultdict(float)
    exchanged = np.zeros(len(instance))
    ways: dict[int, dict[str, None]] = {}
    for loaded, flows in answer.loads(scenario):
        routes = answer.pricer.routes(loaded)
        for partner in range(len(instance)):
            for start, end in dict.fromkeys([(city, partner), (partner, city)]):
                if not flows[start, end]:
                    continue
                first, last = int(routes.first[start, end]), int(routes.last[start, end])
                for legs, ends in (
                    (spokes, (start, first)),
                    (arcs, (first, last)),
                    (spokes, (last, end)),
                ):
                    if ends[0] != ends[1]:
                        legs[as_arc(ends)] += flows[start, end]
                exchanged[partner] += flows[start, end]
                stops = dict.fromkeys(canvas.nodes[hub].label for hub in (first, last))
                way = f"{'Out' if start == city else 'In'} via {' → '.join(stops)}"
                ways.setdefault(partner, {})[way] = None

    def amount(volume: float) -> str:
        return formatting.flow(volume, instance.units)

    name, most = instance.nodes[city].label, max([*spokes.values(), *arcs.values()], default=1.0)
    texts = [
        marks.node_text(canvas, node, f"{amount(volume)} with {name}", *ways.get(node, ()))
        for node, volume in enumerate(exchanged)
    ]
    texts[city] = marks.node_text(canvas, city, f"Sends and receives {amount(exchanged.sum())}")
    idle = {arc: marks.arc_text(canvas, arc) for arc in network.arcs if arc not in arcs}
    marks.draw_arcs(
        canvas, Look("Other arc", theme.GREY, dash="2px,4px"), idle, dict.fromkeys(idle, 0)
    )
    for look, legs in ((Look("Spoke", theme.ORANGE, thinnest=0.5), spokes), (marks.ARC, arcs)):
        described = {leg: marks.arc_text(canvas, leg, amount(legs[leg])) for leg in legs}
        shares = {leg: volume / most for leg, volume in legs.items()}
        marks.draw_arcs(canvas, look, described, shares, trunk=legs is arcs)
    marks.draw_places(canvas, texts, exchanged, but=[city, *network.hubs])
    chosen = Look(theme.plain(name, 32), theme.VERMILION, "star", text_colour=theme.VERMILION)
    marks.draw_hubs(canvas, chosen, {city: texts[city]}, {city: 22})
    marks.draw_hubs(canvas, marks.HUB, {hub: texts[hub] for hub in network.hubs if hub != city})
    return canvas.figure(f"Map of the routes to and from {name}.")


def _texts(canvas: Canvas, answer: Answer, traffic: Traffic) -> tuple[list[str], dict[Arc, str]]:
    """Return the hover texts of every node and of every arc."""
    units, isolated = answer.instance.units, traffic.network.isolated_hubs
    places = []
    for node, spokes in enumerate(traffic.spokes):
        lines = [f"Sends and receives {formatting.flow(traffic.totals[node], units)}"]
        if node in traffic.hubs:
            role = "Isolated hub" if node in isolated else "Hub"
            lines.insert(0, f"{role}, handling {formatting.flow(traffic.hubs[node], units)}")
        else:
            lines += [
                f"{formatting.percent(spokes[hub] / spokes.sum())} via {canvas.nodes[hub].label}"
                for hub in np.argsort(-spokes, kind="stable")[:3]
                if spokes[hub]
            ]
        places.append(marks.node_text(canvas, node, *lines))
    arcs = {
        arc: marks.arc_text(
            canvas,
            arc,
            f"Carries {formatting.flow(volume, units)}" if volume else "Unused: it carries no flow",
            marks.PART_TIME_ARC.name if arc in traffic.part_time else "",
        )
        for arc, volume in traffic.arcs.items()
    }
    return places, arcs


def _look(arc: Arc, traffic: Traffic) -> Look:
    if not traffic.arcs[arc]:
        return marks.UNUSED_ARC
    return marks.PART_TIME_ARC if arc in traffic.part_time else marks.ARC


def _arc_shares(traffic: Traffic) -> dict[Arc, float]:
    most = max(traffic.arcs.values(), default=0) or 1
    return {arc: volume / most for arc, volume in traffic.arcs.items()}


def _hub_sizes(traffic: Traffic) -> dict[int, float]:
    """Return the hubs' widths in pixels, largest first, so that small ones are drawn on top."""
    most = max(traffic.hubs.values()) or 1
    scale = 1 if len(traffic.hubs) <= 12 else 0.8
    ranked = sorted(traffic.hubs, key=lambda hub: -traffic.hubs[hub])
    return {hub: scale * (11 + 11 * (traffic.hubs[hub] / most) ** 0.5) for hub in ranked}
