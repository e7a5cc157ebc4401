"""The marks that maps share: places, hubs, arcs, spokes and what is forced."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from hubarc.problem import Arc, Instance, Parameters
from hubarc.problem.arrays import Floats
from hubarc.problem.network import arc_from_ids
from hubarc.reports.figures import theme
from hubarc.reports.figures.canvas import Canvas
from hubarc.reports.figures.labels import Label

_NAMED_PLACES, _MANY_ARCS = 45, 12


@dataclass(frozen=True)
class Look:
    """How one kind of hub or arc is drawn, and its name in the legend.

    `symbol` is a hub's shape, or the badge halfway along an arc.
    """

    name: str
    colour: str
    symbol: str | None = None
    dash: str = "solid"
    text_colour: str = theme.INK
    size: float = 16.0
    thinnest: float = 2.0


HUB = Look("Hub", theme.NAVY, "circle")
ISOLATED_HUB = Look("Isolated hub", theme.BLUE, "diamond")
ARC = Look("Trunk line", theme.BLUE)
PART_TIME_ARC = Look("Trunk line in some scenarios", theme.SKY, dash="9px,4px")
# Where all hubs are joined, the arcs are many, and the colours belong to the territories.
JOIN = Look("Trunk line", theme.translucent(theme.NAVY, 0.4), thinnest=0.8)
UNUSED_ARC = Look("Unused trunk line", theme.MUTED, "circle-open", "2px,4px")
DIRECT = Look("Direct lane", theme.GREEN, thinnest=1.2)
LATE = Look("Late pair", theme.translucent(theme.VERMILION, 0.75), dash="5px,3px", thinnest=0.8)


@dataclass(frozen=True)
class Forced:
    """The hubs and arcs that are forced in or out, and the ties, by node id, as in `Parameters`."""

    open: Sequence[str] = ()
    closed: Sequence[str] = ()
    open_arcs: Sequence[Sequence[str]] = ()
    closed_arcs: Sequence[Sequence[str]] = ()
    ties: Sequence[Sequence[str]] = ()


def draw_places(
    canvas: Canvas,
    texts: list[str],
    weights: Floats | None = None,
    but: Iterable[int] = (),
    colours: Mapping[int, str] | None = None,
) -> None:
    """Draw the nodes, but for some, as dots whose area follows their weight. Name the largest."""
    weights = np.ones(len(texts)) if weights is None or not weights.any() else weights
    least, most = (4.0, 11.0) if canvas.is_crowded else (5.0, 12.0)
    sizes = least + (most - least) * np.sqrt(weights / weights.max()) * (
        1 if np.ptp(weights) else 0.4
    )
    sizes *= canvas.size.mark_scale
    left_out = set(but)
    shown = [int(node) for node in np.argsort(-weights, kind="stable") if node not in left_out]
    for name, candidate, symbol in (
        ("Place", True, "circle"),
        ("Not a candidate", False, "square"),
    ):
        nodes = [node for node in shown if canvas.nodes[node].candidate == candidate]
        colour = _coloured(nodes, colours, theme.GREY)
        marker = _marker(symbol, colour, np.round(sizes[nodes], 1).tolist(), 0.8)
        canvas.markers(nodes, [texts[n] for n in nodes], name=name, marker=marker, legendrank=30)
    if canvas.size.is_narrow:
        return
    named = shown[: _NAMED_PLACES // 2 if canvas.is_crowded else _NAMED_PLACES]
    canvas.labels += [
        Label(node, canvas.captions[node], sizes[node] / 2, theme.MUTED, minor=True)
        for node in named
    ]


def draw_hubs(
    canvas: Canvas,
    look: Look,
    texts: Mapping[int, str],
    sizes: Mapping[int, float] | None = None,
    colours: Mapping[int, str] | None = None,
) -> None:
    """Draw and name the hubs that `texts` describes."""
    hubs = list(texts)
    across = [
        round(canvas.size.mark_scale * (sizes[hub] if sizes else look.size), 1) for hub in hubs
    ]
    marker = _marker(look.symbol, _coloured(hubs, colours, look.colour), across, 1.5)
    canvas.markers(
        hubs,
        list(texts.values()),
        name=look.name,
        legendgroup=look.name,
        marker=marker,
        legendrank=10,
    )
    canvas.labels += [
        Label(hub, canvas.captions[hub], size / 2 + 2, look.text_colour)
        for hub, size in zip(hubs, across, strict=True)
    ]


def draw_arcs(
    canvas: Canvas,
    look: Look,
    texts: Mapping[Arc, str],
    shares: Mapping[Arc, float] | None = None,
    *,
    trunk: bool = True,
) -> None:
    """Draw the arcs that `texts` describes, each as wide as its share of the largest volume."""
    thickest = 5.5 if canvas.is_crowded or (trunk and len(texts) > _MANY_ARCS) else 8
    # A trace has one width, so arcs that look alike share a trace.
    by_width: dict[float, list[Arc]] = {}
    for arc in texts:
        width = look.thinnest + (thickest - look.thinnest) * shares[arc] if shares else 3
        by_width.setdefault(round(2 * width * canvas.size.mark_scale) / 2, []).append(arc)
    group = {"name": look.name, "legendgroup": look.name, "legendrank": 20}
    for width, arcs in sorted(by_width.items(), reverse=True):
        line = {"color": look.colour, "width": width, "dash": look.dash}
        canvas.lines(arcs, trunk=trunk, line=line, **group)
    if not trunk:
        # So many midpoints would take the clicks that are meant for the places.
        return
    badge = _marker(look.symbol, look.colour, 0.6 * look.size * canvas.size.mark_scale, 1) | {
        "opacity": 1 if look.symbol else 0
    }
    canvas.midpoints(list(texts), list(texts.values()), marker=badge, showlegend=False, **group)


def draw_lanes(canvas: Canvas, look: Look, volumes: Mapping[Arc, float], most: int) -> None:
    """Draw the first so many lanes, thinner than arcs. The legend says if there are more."""
    main = dict(islice(volumes.items(), most))
    if len(volumes) > most:
        look = replace(look, name=f"{look.name} ({most} largest of {len(volumes):,})")
    shares = {lane: 0.25 * volume / max(main.values()) for lane, volume in main.items()}
    draw_arcs(canvas, look, dict.fromkeys(main, ""), shares, trunk=False)


def draw_spokes(canvas: Canvas, spokes: Floats, hubs: Sequence[int], faint: bool = False) -> None:
    """Join each place to the hub that takes most of its flow, and faintly to its other hubs."""
    nodes = np.setdiff1d(np.flatnonzero(spokes.any(axis=1)), hubs)
    main = list(zip(nodes.tolist(), spokes[nodes].argmax(axis=1).tolist(), strict=True))
    notable = spokes > 0.1 * spokes.sum(axis=1, keepdims=True)
    others = sorted({(node, hub) for node, hub in np.argwhere(notable).tolist()} - set(main))
    if not faint:
        canvas.lines(
            others,
            name="Other spoke (over 10%)",
            line={"color": theme.translucent(theme.GREY, 0.5), "width": 0.7, "dash": "3px,3px"},
            visible="legendonly" if len(spokes) > 60 else True,
            legendrank=26,
        )
    is_crowded = canvas.is_crowded
    colour = theme.translucent(theme.GREY if faint else theme.BLUE, 0.3 if is_crowded else 0.45)
    line = {"color": colour, "width": 0.7 if is_crowded or faint else 1}
    canvas.lines(main, name="Spoke", line=line, legendrank=25)


def draw_outages(canvas: Canvas, hubs: Iterable[int]) -> None:
    """Cross out the hubs that are out of action."""
    marker = outline("circle-x-open", theme.VERMILION, 28)
    _overlay(canvas, sorted(hubs), "Out of action", marker)


def _overlay(canvas: Canvas, nodes: list[int], name: str, marker: dict[str, Any]) -> None:
    # The place under the mark has more to say on hover, and takes the click.
    canvas.markers(nodes, [], name=name, marker=marker, hoverinfo="skip", legendrank=40)
    canvas.labels = [
        replace(label, radius=marker["size"] / 2 + 3) if label.node in nodes else label
        for label in canvas.labels
    ]


def draw_forced(canvas: Canvas, instance: Instance, forced: Forced | Parameters) -> None:
    """Frame the hubs and arcs that are forced in, and cross out those forced out."""
    for name, ids, marker in (
        ("Forced open", forced.open, outline("square-open", theme.GREEN, 28)),
        ("Forced closed", forced.closed, outline("x-thin", theme.VERMILION, 12)),
    ):
        _overlay(canvas, sorted(set(map(instance.index, ids))), name, marker)
    for name, pairs, marker in (
        ("Trunk line forced in", forced.open_arcs, outline("square-open", theme.GREEN, 13)),
        ("Trunk line forced out", forced.closed_arcs, outline("x-thin", theme.VERMILION, 8)),
    ):
        arcs = sorted({arc_from_ids(instance, pair) for pair in pairs})
        line = {"color": marker["color"], "width": 1.5, "dash": "2px,3px"}
        canvas.lines(arcs, line=line, legendgroup=name, showlegend=False)
        texts = [arc_text(canvas, arc, name) for arc in arcs]
        canvas.midpoints(arcs, texts, name=name, marker=marker, legendgroup=name, legendrank=40)
    ties = [(instance.index(place), instance.index(hub)) for place, hub in forced.ties]
    line = {"color": theme.INK, "width": 2, "dash": "2px,3px"}
    canvas.lines([tie for tie in ties if tie[0] != tie[1]], name="Tie", line=line, legendrank=40)


def node_text(canvas: Canvas, node: int, *lines: str) -> str:
    """Return a node's hover text: its name, id and region, then lines of plain text."""
    place = canvas.nodes[node]
    aside = " · ".join(filter(None, [place.id if place.id != place.label else "", place.region]))
    return theme.hover_text(f"{place.label} ({aside})" if aside else place.label, *lines)


def arc_text(canvas: Canvas, arc: Arc, *lines: str) -> str:
    """Return an arc's hover text: its ends, then lines of plain text."""
    return theme.hover_text(" – ".join(canvas.nodes[end].label for end in arc), *lines)


def _coloured(nodes: list[int], colours: Mapping[int, str] | None, usual: str) -> str | list[str]:
    return [colours.get(node, usual) for node in nodes] if colours else usual


def _marker(symbol: str | None, colour: Any, size: Any, rim: float) -> dict[str, Any]:
    line = {"color": theme.PAPER, "width": rim}
    return {"symbol": symbol or "circle", "color": colour, "size": size, "line": line, "opacity": 1}


def outline(symbol: str, colour: str, size: float) -> dict[str, Any]:
    """Return a marker that frames or crosses out what lies under it."""
    return {
        "symbol": symbol,
        "color": colour,
        "size": size,
        "line": {"color": colour, "width": 2.5},
    }
