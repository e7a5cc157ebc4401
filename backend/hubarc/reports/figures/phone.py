"""Lays out a chart of named rows anew for a phone, where names beside it would leave no room."""

from typing import Any

Json = dict[str, Any]

# In pixels: a row with its name above it, what an axis needs, and a legend's line.
_ROW, _AXIS, _ENTRY = 46, 76, 20
_BAR = 0.4


def name_above(text: str, y: float, axis: str = "y") -> Json:
    """Return the annotation that writes a row's name at the left edge, above height `y`."""
    corner = {"xref": "paper", "x": 0, "xanchor": "left", "yref": axis, "yanchor": "bottom"}
    return corner | {"y": y, "text": text, "showarrow": False}


def stacked(figure: Json) -> Json | None:
    """Put the panels under one another, each row's name above it. None for other charts."""
    layout, traces = dict(figure["layout"]), figure["data"]
    panels = list(dict.fromkeys(map(_axes, traces)))
    rows = [layout.get(_key(y), {}) for _, y in panels]
    is_plain = all(trace.get("type") in ("bar", "scatter") for trace in traces)
    if not (traces and is_plain and all(map(_has_rows, rows))):
        return None
    heights = [(len(axis["ticktext"]) + 0.3) * _ROW for axis in rows]
    whole = top = sum(heights) + _AXIS * (len(panels) - 1)
    names, own_axis = [], {}
    for order, (panel, axis, height) in enumerate(zip(panels, rows, heights, strict=True), 1):
        x, y = panel[0], f"y{order}" if order > 1 else "y"
        own_axis[panel] = y
        layout[_key(x)] = layout[_key(x)] | {"domain": [0, 1], "anchor": y}
        layout[_key(y)] = axis | {
            "visible": False,
            "anchor": x,
            "range": [len(axis["ticktext"]) - 0.6, -0.9],
            "domain": [max(0, (top - height) / whole), top / whole],
        }
        names += [name_above(text, row - _BAR / 2, y) for row, text in enumerate(axis["ticktext"])]
        top -= height + _AXIS
    entries = sum(each.get("showlegend", True) for each in traces) * layout.get("showlegend", True)
    side = "t" if layout["xaxis"].get("side") == "top" else "b"
    layout |= {
        "margin": layout["margin"] | {side: _AXIS - 20},
        "height": round(whole + _AXIS + _ENTRY * entries),
        "bargap": 1 - _BAR,
        "annotations": [*layout.get("annotations", ()), *names],
    }
    data = [trace | {"yaxis": own_axis[_axes(trace)]} for trace in traces]
    return figure | {"data": data, "layout": layout}


def _axes(trace: Json) -> tuple[str, str]:
    return trace.get("xaxis", "x"), trace.get("yaxis", "y")


def _key(axis: str) -> str:
    return f"{axis[0]}axis{axis[1:]}"


def _has_rows(axis: Json) -> bool:
    """Tell whether an axis lists names from the top, as `theme.row_axis` does."""
    return "ticktext" in axis and axis.get("range", [0, 0])[1] < 0
