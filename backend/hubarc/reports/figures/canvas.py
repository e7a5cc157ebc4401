"""The ground that every map is drawn on.

Maps are projected here and drawn on Plotly's ordinary axes. Its own maps would fetch outlines
from another host or need WebGL, and this way one drawing serves every kind of coordinates.
"""

import math
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import Any

import numpy as np

from hubarc.problem import Arc, Instance, Node
from hubarc.problem.arrays import Floats
from hubarc.problem.instance import Coordinates
from hubarc.reports.figures import land, theme
from hubarc.reports.figures.labels import Label, captions, place_labels
from hubarc.reports.figures.projection import Projection
from hubarc.reports.figures.theme import Figure, Trace
from hubarc.reports.figures.view import Size, View
from hubarc.reports.formats.globe import cut_at_edge, great_circle_path

_NOTES = {
    "geographic": land.CREDIT,
    "planar": "Drawn from the x and y coordinates",
    "none": "Not a map: places are laid out from their distances",
}
_GROUND: dict[land.Layer, Trace] = {
    "land": {
        "fill": "toself",
        "fillcolor": theme.LAND,
        "line": {"color": theme.COAST, "width": 0.7},
    },
    "states": {"line": {"color": theme.translucent(theme.BORDER, 0.55), "width": 0.6}},
    "borders": {"line": {"color": theme.BORDER, "width": 1}},
    "lakes": {
        "fill": "toself",
        "fillcolor": theme.SEA,
        "line": {"color": theme.COAST, "width": 0.5},
    },
}
_SEA = {"fill": "toself", "fillcolor": theme.SEA, "line": {"color": theme.COAST, "width": 0.7}}
_CROWD = 100


class Canvas:
    """Where the nodes are drawn. Add `traces` and `labels` to it, then take its `figure`."""

    def __init__(
        self, nodes: Sequence[Node], places: Floats, coordinates: Coordinates, size: Size | None
    ) -> None:
        self.nodes, self.size = nodes, size or Size()
        self.is_crowded, self.captions = len(nodes) > _CROWD, captions(nodes)
        self.traces: list[Trace] = []
        self.labels: list[Label] = []
        self._places, self._note = places, _NOTES[coordinates]
        self.projection = Projection.around(places) if coordinates == "geographic" else None
        self._is_regional = bool(self.projection and self.projection.parallels)
        self.points = self.projection.project(places) if self.projection else places
        extent = float(np.ptp(self.points, axis=0).max())
        # Places that all coincide are shown with their surroundings.
        self._extent = extent if extent > 1e-9 else 4.0
        self._decimals = 4 - round(math.log10(self._extent))
        self._trunks = [np.empty((0, 2))]

    @classmethod
    def of(cls, instance: Instance, size: Size | None) -> "Canvas":
        """Return an empty map of an instance."""
        return cls(instance.nodes, instance.points, instance.coordinates, size)

    def markers(self, nodes: Sequence[int], texts: list[str], **style: Any) -> None:
        """Draw points that stand for nodes. Each carries its node's id, for clicks."""
        ids = [self.nodes[node].id for node in nodes]
        self._dots(self.points[list(nodes)], ids, texts, style)

    def midpoints(self, arcs: Sequence[Arc], texts: list[str], **style: Any) -> None:
        """Draw points that stand for arcs. Each carries the ids of its arc's ends."""
        ids = [[self.nodes[end].id for end in arc] for arc in arcs]
        self._dots(np.array([self._middle(arc) for arc in arcs]), ids, texts, style)

    def lines(self, links: Iterable[Arc], *, trunk: bool = False, **style: Any) -> None:
        """Draw links between nodes the short way. Labels keep off those that are a `trunk`."""
        pieces = [piece for link in links for piece in self._path(link)]
        if pieces:
            self.traces.append(self._strokes(pieces) | style)
        if trunk:
            self._trunks += [
                np.linspace(p[:-1], p[1:], 2 + 40 // len(p)).reshape(-1, 2) for p in pieces
            ]

    def remark(self, text: str) -> None:
        """Put plain text before the note in the map's corner."""
        self._note = theme.plain(text) + ("<br>" if self.size.is_narrow else " · ") + self._note

    def figure(self, description: str) -> Figure:
        """Return the map, with land under it where the places are on the globe."""
        trunks = np.vstack(self._trunks)
        whole = View.around(np.vstack([self.points, trunks]), self.size, self._extent)
        main = self._main_area(whole)
        # The map opens on the main area only if that hides nothing of the network.
        named = self.points[[label.node for label in self.labels if not label.minor]]
        view = whole if main.distance_to(np.vstack([named, trunks])).any() else main
        x_range, y_range = view.ranges
        figure = theme.figure(
            self._ground(whole, main) + _listed_once(self.traces),
            description,
            self.size.height,
            xaxis={"visible": False, "range": x_range},
            yaxis={"visible": False, "range": y_range, "scaleanchor": "x"},
            annotations=self._annotations(view, trunks),
            plot_bgcolor=theme.SEA if self._is_regional else theme.BACKGROUND,
            margin={"l": 0, "r": 0, "t": 0, "b": self.size.height - self.size.drawing[1]},
            legend={"orientation": "h", "x": 0, "y": -0.01, "yanchor": "top", "font": {"size": 12}},
            showlegend=True,
            dragmode="pan",
            modebar={"bgcolor": theme.translucent(theme.PAPER, 0.8), "color": theme.MUTED},
            # The zoom outlives a redrawing for as long as the places stay the same.
            uirevision=sha256(self.points.tobytes()).hexdigest()[:12],
        )
        if main != whole:
            switch = self._switch(
                {"Main area": main, f"All {len(self.nodes):,} places": whole}, trunks
            )
            figure["layout"]["updatemenus"] = [switch | {"active": int(view == whole)}]
        figure["config"] |= {
            "displayModeBar": True,
            "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
            "doubleClick": "reset",
        }
        return figure

    def _path(self, link: Arc) -> list[Floats]:
        if self.projection is None:
            return [self.points[list(link)]]
        path = great_circle_path(*self._places[list(link)])
        pieces = cut_at_edge(path, self.projection.meridian)
        return [self.projection.flatten(*piece.T) for piece in pieces]

    def _middle(self, arc: Arc) -> Floats:
        if self.projection is None:
            return np.asarray(self.points[list(arc)].mean(axis=0))
        path = great_circle_path(*self._places[list(arc)])
        return np.asarray(self.projection.project(path)[len(path) // 2])

    def _dots(self, points: Floats, ids: list[Any], texts: list[str], style: Trace) -> None:
        if ids:
            x, y = np.round(points, self._decimals).T.tolist()
            dots = {"type": "scatter", "mode": "markers", "x": x, "y": y, "customdata": ids}
            self.traces.append(dots | theme.hover(texts) | style)

    def _strokes(self, pieces: list[Floats]) -> Trace:
        x: list[float | None] = []
        y: list[float | None] = []
        for piece in pieces:
            across, up = np.round(piece, self._decimals).T.tolist()
            x += [*across, None]
            y += [*up, None]
        return {"type": "scatter", "mode": "lines", "x": x[:-1], "y": y[:-1], "hoverinfo": "skip"}

    def _main_area(self, whole: View) -> View:
        """Return a view without the outliers, where that shows the rest much larger."""
        if not self.is_crowded:
            return whole
        low, high = np.percentile(self.points, (15, 85), axis=0)
        reach = 0.55 * (high - low)
        inside = ((self.points >= low - reach) & (self.points <= high + reach)).all(axis=1)
        main = View.around(self.points[inside], self.size, self._extent / 1000)
        return main if whole.pixel > 1.5 * main.pixel else whole

    def _ground(self, whole: View, view: View) -> list[Trace]:
        if self.projection is None:
            return []
        error = max(1.6 * view.pixel, whole.pixel / 2)
        layers = [
            (land.outlines(layer, self.projection, whole, error), style)
            for layer, style in _GROUND.items()
        ]
        if not self._is_regional:
            layers.insert(0, (land.rim(self.projection), _SEA))
        return [
            self._strokes(lines) | style | {"showlegend": False} for lines, style in layers if lines
        ]

    def _annotations(self, view: View, trunks: Floats) -> list[Any]:
        outside = int(np.count_nonzero(view.distance_to(self.points)))
        note = {
            "text": f"Places outside this view: {outside} · {self._note}"
            if outside
            else self._note,
            "font": {"size": 11, "color": theme.MUTED},
            "bgcolor": theme.translucent(theme.PAPER, 0.7),
            "showarrow": False,
        }
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "borderpad": 3}
        return [
            *place_labels(
                sorted(self.labels, key=lambda label: label.minor), self.points, trunks, view
            ),
            note | corner,
        ]

    def _switch(self, views: dict[str, View], trunks: Floats) -> dict[str, Any]:
        buttons = []
        for label, view in views.items():
            x_range, y_range = view.ranges
            changes = {"xaxis.range": x_range, "yaxis.range": y_range}
            changes["annotations"] = self._annotations(view, trunks)
            buttons.append({"label": label, "method": "relayout", "args": [changes]})
        corner = {"x": 0, "y": 0, "xanchor": "left", "yanchor": "bottom", "pad": {"l": 8, "b": 8}}
        look = {"bgcolor": theme.PAPER, "bordercolor": theme.LINE, "font": {"size": 12}}
        return {"type": "buttons", "direction": "right", "buttons": buttons} | corner | look


def _listed_once(traces: list[Trace]) -> list[Trace]:
    """Give each group one entry in the legend: that of its last trace that asks for one."""
    last = {each.get("legendgroup"): each for each in traces if each.get("showlegend", True)}
    return [
        each | {"showlegend": last.get(each["legendgroup"]) is each}
        if "legendgroup" in each
        else each
        for each in traces
    ]
