"""Colours each hub's territory, where each place has one hub."""

from collections.abc import Mapping

import numpy as np

from hubarc.problem import Network
from hubarc.reports.figures import theme
from hubarc.reports.figures.canvas import Canvas

_HUES = (*theme.SERIES[:7], theme.DARK_ORANGE)


def draw_territories(canvas: Canvas, allocation: Mapping[int, int]) -> dict[int, str]:
    """Shade these places and join them to their hubs. Return the colours of both."""
    hues = _hues(canvas, sorted(set(allocation.values())))
    width = (16 if canvas.is_crowded else 30) * canvas.size.mark_scale
    for hub, hue in hues.items():
        places = sorted({hub, *(place for place, own in allocation.items() if own == hub)})
        group: theme.Trace = {
            "name": "Territory of a hub",
            "legendgroup": "territory",
            "legendrank": 25,
        }
        shade = {
            "color": theme.translucent(hue, 0.16),
            "size": round(width, 1),
            "line": {"width": 0},
        }
        canvas.markers(places, [], marker=shade, hoverinfo="skip", showlegend=False, **group)
        line = {"color": theme.translucent(hue, 0.7), "width": 0.8 if canvas.is_crowded else 1.3}
        canvas.lines([(place, hub) for place in places if place != hub], line=line, **group)
    return hues | {place: hues[hub] for place, hub in allocation.items()}


def by_place(network: Network) -> dict[int, int]:
    """Return each place's hub, or nothing for a network with no allocation."""
    return dict(enumerate(network.allocation))


def _hues(canvas: Canvas, hubs: list[int]) -> dict[int, str]:
    """With more hubs than hues, a hub takes the hue whose nearest bearer is farthest away."""
    found: dict[int, str] = {}
    for hub in hubs:
        gaps = dict.fromkeys(_HUES, np.inf)
        for other, hue in found.items():
            gap = float(np.linalg.norm(canvas.points[hub] - canvas.points[other]))
            gaps[hue] = min(gaps[hue], gap)
        found[hub] = max(gaps, key=gaps.__getitem__)
    return found
