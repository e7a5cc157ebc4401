"""Places names beside their points so that no name covers another name or a hub."""

from dataclasses import dataclass
from typing import Any
from unicodedata import east_asian_width

import numpy as np

from hubarc.figures import theme
from hubarc.figures.view import View
from hubarc.problem.arrays import Floats

_LONGEST = 24
_DIRECTIONS = np.array([(0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
# Past the first of these gaps, in pixels, a line leads from the name to its point.
_GAPS = (2, 20, 42, 68)


@dataclass(frozen=True)
class Label:
    """A node's name, and the radius of its marker. A minor one is shown only in a clear spot."""

    node: int
    text: str
    radius: float
    colour: str = theme.INK
    minor: bool = False

    @property
    def font_size(self) -> int:
        """The size of its letters, in pixels."""
        return 11 if self.minor else 13

    @property
    def half_size(self) -> Floats:
        """Half its width and height, erring on the large side, since fonts differ."""
        ems = sum(map(_ems, theme.shortened(self.text, _LONGEST))) * (1 if self.minor else 1.1)
        return np.array(
            [ems * self.font_size / 2 + 2, self.font_size / 2 + (2 if self.minor else 4)]
        )


def place_labels(labels: list[Label], points: Floats, lines: Floats, view: View) -> list[Any]:
    """Return annotations for the labels that fit, earlier ones first. `lines` samples the arcs."""
    dots, strokes = view.pixels(points), view.pixels(lines)
    labels = [label for label in labels if view.distance_to(points[[label.node]])[0] == 0]
    # Rows of centre x and y, half width and half height.
    taken = [(*dots[each.node], each.radius, each.radius) for each in labels if not each.minor]
    annotations = []
    for label in labels:
        half, gaps = label.half_size, _GAPS[:1] if label.minor else _GAPS
        slant = np.linalg.norm(_DIRECTIONS, axis=1, keepdims=True)
        offsets = np.vstack([_DIRECTIONS * (half + (label.radius + gap) / slant) for gap in gaps])
        centres = dots[label.node] + offsets
        boxes = np.reshape(taken, (-1, 4))
        blocked = _overlaps(centres, half, boxes[:, :2], boxes[:, 2:]) > 0
        blocked |= ((centres < half) | (centres + half > view.size.drawing)).any(axis=1)
        others = np.delete(dots, label.node, axis=0)
        clutter = 3 * _overlaps(centres, half, others, 3) + _overlaps(centres, half, strokes, 2)
        if label.minor:
            blocked |= clutter > 0
        if blocked.all():
            continue
        rank = np.arange(len(offsets))
        best = int(np.where(blocked, np.inf, clutter + rank // 8 * 14 + rank % 8 / 8).argmin())
        taken.append((*centres[best], *half))
        annotations.append(_annotation(label, points[label.node], offsets[best], best >= 8))
    return annotations


def _ems(letter: str) -> float:
    if east_asian_width(letter) in "WF" or letter in "MWm@%":
        return 1.0
    return 0.34 if letter in " iljtfrI.,'-" else 0.72 if letter.isupper() else 0.62


def _overlaps(centres: Floats, half: Floats, others: Floats, reach: Floats | float) -> Floats:
    """Count, for each box, the other boxes that it touches."""
    return np.asarray((np.abs(centres[:, None] - others) < half + reach).all(axis=2).sum(axis=1))


def _annotation(label: Label, point: Floats, offset: Floats, is_far: bool) -> dict[str, Any]:
    right, up = np.round(offset, 1).tolist()
    annotation: dict[str, Any] = {
        "x": float(point[0]),
        "y": float(point[1]),
        "text": theme.plain(label.text, _LONGEST),
        "font": {
            "size": label.font_size,
            "color": label.colour,
            "weight": 400 if label.minor else 600,
        },
        "borderpad": 0 if label.minor else 1,
        "bgcolor": theme.translucent(theme.PAPER, 0 if label.minor else 0.8),
        "xanchor": "center",
        "yanchor": "middle",
        "showarrow": is_far,
    }
    if not is_far:
        return annotation | {"xshift": right, "yshift": up}
    leader = {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": theme.MUTED, "standoff": label.radius}
    return annotation | leader | {"ax": right, "ay": -up}
