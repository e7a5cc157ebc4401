"""Maps of a network: alone, or against another."""

from dataclasses import replace

import numpy as np

from hubarc import formatting
from hubarc.errors import InputError
from hubarc.problem import Arc, Network
from hubarc.reports import limits
from hubarc.reports.answer import Answer, Traffic, lanes
from hubarc.reports.figures import marks, theme
from hubarc.reports.figures.canvas import Canvas
from hubarc.reports.figures.marks import Look
from hubarc.reports.figures.territories import by_place, draw_territories
from hubarc.reports.figures.theme import Figure
from hubarc.reports.figures.view import Size
from hubarc.solving.result import HubLoad

_MOST_DIRECT, _MOST_LATE = 30, 12
_BOTH = Look("In both", theme.NAVY)
_ONLY_OURS = Look("", theme.BLUE, "triangle-up", text_colour=theme.BLUE, size=24)
_ONLY_THEIRS = Look("", theme.ORANGE, "triangle-down", "7px,5px", theme.DARK_ORANGE, size=24)


def network_figure(answer: Answer, scenario: str | None = None, size: Size | None = None) -> Figure:
    """Draw hubs, arcs, spokes, direct lanes and late pairs, in a scenario or as reported."""
    canvas, traffic = Canvas.of(answer.instance, size), answer.traffic(scenario)
    network, out = traffic.network, answer.out(scenario).intersection(traffic.hubs)
    places, arcs = _texts(canvas, answer, traffic, scenario)
    direct, late = lanes(traffic.direct), lanes(traffic.late)
    if not (colours := draw_territories(canvas, by_place(network))):
        marks.draw_spokes(canvas, traffic.spokes, [h for h in network.hubs if h not in out])
    marks.draw_lanes(canvas, marks.LATE, late, _MOST_LATE)
    for look in (marks.UNUSED_ARC, marks.PART_TIME_ARC, marks.ARC, marks.JOIN):
        alike = {arc: text for arc, text in arcs.items() if _look(arc, traffic) is look}
        marks.draw_arcs(canvas, look, alike, _arc_shares(traffic))
    marks.draw_lanes(canvas, marks.DIRECT, direct, _MOST_DIRECT)
    marks.draw_places(canvas, places, traffic.totals, network.hubs, colours)
    sizes, isolated = _hub_sizes(canvas, traffic), network.isolated_hubs
    joined = {hub: places[hub] for hub in sizes if hub not in isolated}
    marks.draw_hubs(canvas, marks.HUB, joined, sizes, colours)
    marks.draw_hubs(canvas, marks.ISOLATED_HUB, {h: places[h] for h in isolated}, sizes, colours)
    _ring_full_hubs(canvas, answer, scenario, sizes)
    marks.draw_outages(canvas, out)
    marks.draw_forced(canvas, answer.instance, answer.parameters)
    hubs = formatting.listed([canvas.nodes[hub].label for hub in sizes], 12)
    count = formatting.counted(len(arcs), "trunk line")
    count += " over all scenarios" * bool(traffic.part_time)
    others = {"direct lane": direct, "late pair": late}
    counts = [count, *(formatting.counted(len(own), noun) for noun, own in others.items() if own)]
    counts += ["each hub's territory"] * bool(colours)
    lost = formatting.listed([canvas.nodes[hub].label for hub in sorted(out)], 12)
    outages = lost and f" Out of action: {lost}."
    return canvas.figure(f"Map of the hubs at {hubs}, with {formatting.listed(counts)}.{outages}")


def _ring_full_hubs(
    canvas: Canvas, answer: Answer, scenario: str | None, sizes: dict[int, float]
) -> None:
    when = " in some scenario" * (scenario is None and len(limits.planned_loads(answer.result)) > 1)
    for state, symbol, colour in (
        ("full", "circle-open", theme.INK),
        ("over capacity", "octagon-open", theme.VERMILION),
    ):
        loads = (each for each in answer.hub_loads(scenario) if limits.state(each) == state)
        hubs = [answer.instance.index(each.hub) for each in loads]
        across = {hub: round(canvas.size.mark_scale * sizes[hub] + 8, 1) for hub in hubs}
        ring = marks.outline(symbol, colour, 0) | {"size": list(across.values()), "opacity": 1}
        name = state.capitalize() + when
        canvas.markers(hubs, [], name=name, marker=ring, hoverinfo="skip", legendrank=15)
        canvas.labels = [
            replace(label, radius=across[label.node] / 2 + 2) if label.node in across else label
            for label in canvas.labels
        ]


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
    places, arcs = _texts(canvas, answer, traffic, scenario)
    ours = replace(_ONLY_OURS, name=f"Only in: {theme.plain(answer.name, 32)}")
    at_times = replace(ours, name=f"{ours.name}, in some scenarios", colour=theme.SKY)
    theirs = replace(_ONLY_THEIRS, name=f"Only in: {theme.plain(other_name, 32)}")

    marks.draw_spokes(canvas, traffic.spokes, network.hubs, faint=True)
    if network.allocation and other.allocation:
        # All hubs are joined in both, so what differs is which hub a place has.
        network, other, arcs = replace(network, arcs=()), replace(other, arcs=()), {}
        pairs = enumerate(zip(network.allocation, other.allocation, strict=True))
        moved = {place: hubs for place, hubs in pairs if hubs[0] != hubs[1]}
        for side, look in enumerate((ours, theirs)):
            spokes = [(place, hubs[side]) for place, hubs in moved.items() if hubs[side] != place]
            line = {"color": look.colour, "width": 1.5, "dash": look.dash}
            canvas.lines(spokes, name=look.name, legendgroup=look.name, line=line)
    added = set(network.arcs) - set(other.arcs)
    arcs |= {arc: marks.arc_text(canvas, arc) for arc in other.arcs if arc not in arcs}
    for look, alike in (
        (at_times, added & traffic.part_time),
        (_BOTH, set(network.arcs) - added),
        (ours, added - traffic.part_time),
        (theirs, set(other.arcs) - set(network.arcs)),
    ):
        marks.draw_arcs(canvas, look, {arc: f"{arcs[arc]}<br>{look.name}" for arc in sorted(alike)})
    marks.draw_places(canvas, places, traffic.totals, but=network.hubs + other.hubs)
    gained, lost = set(network.hubs) - set(other.hubs), set(other.hubs) - set(network.hubs)
    for look, hubs in ((_BOTH, set(network.hubs) - gained), (ours, gained), (theirs, lost)):
        marks.draw_hubs(
            canvas, look, {hub: f"{places[hub]}<br>{look.name}" for hub in sorted(hubs)}
        )

    marks.draw_outages(canvas, answer.out(scenario).intersection(network.hubs + other.hubs))

    def names(hubs: set[int]) -> str:
        return formatting.listed([canvas.nodes[hub].label for hub in sorted(hubs)], 8) or "none"

    differing = f"Trunk lines in only one of them: {len(set(network.arcs) ^ set(other.arcs))}"
    if network.allocation and other.allocation:
        differing = f"Places with another hub: {len(moved)}"
    return canvas.figure(
        f"Map of two networks. Hubs only in {answer.name}: {names(gained)}. Hubs only in "
        f"{other_name}: {names(lost)}. {differing}."
    )


def scenario_best_figure(answer: Answer, scenario: str, size: Size | None = None) -> Figure:
    """Draw a network against the best that could be built knowing the scenario in advance."""
    row = answer.result.scenarios[answer.position(scenario)]
    if row.best_hubs is None:
        raise InputError(
            "This run did not solve each scenario alone, so it has no best network for "
            f"{scenario!r}. Run it again with regrets per scenario."
        )
    best = Network.from_ids(
        answer.instance, row.best_hubs, row.best_arcs or (), row.best_allocation
    )
    name = f"{'Best' if row.proven else 'Best known'} for {scenario}"
    return difference_figure(answer, best, name, scenario, size)


def _texts(
    canvas: Canvas, answer: Answer, traffic: Traffic, scenario: str | None
) -> tuple[list[str], dict[Arc, str]]:
    """Return the hover texts of every node and of every arc."""
    units, isolated = answer.instance.units, traffic.network.isolated_hubs
    places, loads = [], {answer.instance.index(e.hub): e for e in answer.hub_loads(scenario)}
    out = answer.out(scenario)
    is_peak = scenario is None and len(limits.planned_loads(answer.result)) > 1
    direct, late = (each.sum(axis=0) + each.sum(axis=1) for each in (traffic.direct, traffic.late))
    for node, spokes in enumerate(traffic.spokes):
        total = traffic.totals[node]
        lines = [f"Sends and receives {formatting.flow(total, units)}"]
        if stranded := traffic.stranded[node]:
            lines.append(f"Another {formatting.flow(stranded, units)} is stranded")
        if node in traffic.hubs and node in out:
            lines.insert(0, "Hub, out of action")
        elif node in traffic.hubs:
            role = "Isolated hub" if node in isolated else "Hub"
            lines.insert(0, f"{role}, handling {formatting.flow(traffic.hubs[node], units)}")
            lines += [_load_text(loads[node], is_peak, units)] if loads else []
        else:
            lines += [
                f"{formatting.percent(spokes[hub] / total)} via {canvas.nodes[hub].label}"
                for hub in np.argsort(-spokes, kind="stable")[:3]
                if spokes[hub]
            ]
        lines += [
            f"{formatting.percent(own / total)} {word}"
            for word, own in (("direct", direct[node]), ("late", late[node]))
            if own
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


def _load_text(load: HubLoad, is_peak: bool, units: formatting.Units) -> str:
    if load.capacity is None:
        return "No limit on its capacity"
    text = f"{formatting.number(load.load)} of {formatting.flow(load.capacity, units)}"
    state = limits.state(load)
    return f"{'Highest load' if is_peak else 'Load'} {text}{state and f': {state}'}"


def _look(arc: Arc, traffic: Traffic) -> Look:
    if traffic.network.allocation:
        return marks.JOIN
    if not traffic.arcs[arc]:
        return marks.UNUSED_ARC
    return marks.PART_TIME_ARC if arc in traffic.part_time else marks.ARC


def _arc_shares(traffic: Traffic) -> dict[Arc, float]:
    most = max(traffic.arcs.values(), default=0) or 1
    return {arc: volume / most for arc, volume in traffic.arcs.items()}


def _hub_sizes(canvas: Canvas, traffic: Traffic) -> dict[int, float]:
    """Return the hubs' widths in pixels, largest first, so that small ones are drawn on top."""
    most = max(traffic.hubs.values()) or 1
    scale = 0.8 if canvas.is_crowded or len(traffic.hubs) > 12 else 1
    ranked = sorted(traffic.hubs, key=lambda hub: -traffic.hubs[hub])
    return {hub: scale * (11 + 11 * (traffic.hubs[hub] / most) ** 0.5) for hub in ranked}
