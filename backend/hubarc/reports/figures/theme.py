"""One visual system for every chart, page and report.

The hues are Okabe and Ito's colour-blind-safe set, darkened where they must carry text. Blue is
the network at hand, orange is the one it is compared with, and vermilion is the worst case. No
meaning rests on colour alone: a shape, a dash or a word always goes with it.

Figures are always made in the light colours. On a dark screen a page repaints those that are named
here, so a figure needs no other than these, whole or `translucent`.
"""

from html import escape
from typing import Any

from hubarc.choices import Model
from hubarc.formatting import OBJECTIVE_NAMES, currency_affixes
from hubarc.problem import Units
from hubarc.reports.figures import phone

# Plotly's JSON: `Plotly.react(element, figure)` draws it, and so does `plotly.io.show(figure)`.
Figure = dict[str, Any]
Trace = dict[str, Any]

FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'

# Each colour's name in CSS, with its light value and its dark one.
PALETTE: dict[str, tuple[str, str]] = {}


def _colour(name: str, light: str, dark: str) -> str:
    PALETTE[name] = (light, dark)
    return light


INK = _colour("ink", "#1c2733", "#e4ebf2")
MUTED = _colour("muted", "#566574", "#a3b1bf")
LINE = _colour("line", "#d5dce3", "#364452")
GRID = _colour("grid", "#e9edf1", "#293541")
PAPER = _colour("paper", "#ffffff", "#1a232d")
BACKGROUND = _colour("background", "#f5f7f9", "#11181f")

BLUE = _colour("blue", "#0067a5", "#62b6f2")
NAVY = _colour("navy", "#0b3c5d", "#cbe5f9")
SKY = _colour("sky", "#56b4e9", "#3a7fae")
PALE_BLUE = _colour("pale-blue", "#dcecf7", "#1d3b53")
ORANGE = _colour("orange", "#e69f00", "#e3a21a")
DARK_ORANGE = _colour("dark-orange", "#9a5b00", "#f2cb85")
VERMILION = _colour("vermilion", "#c24a00", "#ff8a57")
GREEN = _colour("green", "#00795a", "#48c9a0")
PURPLE = _colour("purple", "#a8508a", "#dd93c4")
GREY = _colour("grey", "#8795a3", "#8b9bab")

SEA = _colour("sea", "#e6eff6", "#111d29")
LAND = _colour("land", "#fbfaf7", "#232c35")
COAST = _colour("coast", "#c3d0db", "#3b4c5c")
BORDER = _colour("border", "#c4bfb3", "#56606a")

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, NAVY, GREY)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")

# Plotly reads a subset of HTML, %{...} templates and $...$ mathematics in its labels.
_INERT = str.maketrans({"%": "&#37;", "$": "&#36;", "\n": " ", "\r": " "})


def plain(text: str, most: int | None = None) -> str:
    """Return a user's text so that Plotly shows it as written, cut to `most` characters."""
    return escape(shortened(text, most), quote=False).translate(_INERT)


def shortened(text: str, most: int | None) -> str:
    """Return text of at most `most` characters, ending in an ellipsis where it was cut."""
    return text if most is None or len(text) <= most else text[: most - 1].rstrip() + "…"


def translucent(colour: str, opacity: float) -> str:
    """Return one of the colours above with an opacity."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    """Return a chart's axis. `title` must already be `plain`."""
    return {
        "title": {"text": title, "font": {"size": 12, "color": MUTED}, "standoff": 10},
        "tickfont": {"size": 12, "color": MUTED},
        "gridcolor": GRID,
        "linecolor": LINE,
        "zerolinecolor": LINE,
        "ticks": "",
        "automargin": True,
        "fixedrange": True,
    } | settings


def money_axis(title: str, units: Units, **settings: Any) -> dict[str, Any]:
    """Return an axis in the planner's currency."""
    before, after = currency_affixes(units)
    title = f"{title} ({plain(after.strip(), 20)})" if after else title
    return axis(title, tickprefix=plain(before, 8), separatethousands=True, **settings)


def share_axis(title: str, **settings: Any) -> dict[str, Any]:
    """Return an axis that shows shares of 1 as percentages."""
    return axis(title, tickformat=",.4~%", **settings)


def row_axis(labels: list[str], **settings: Any) -> dict[str, Any]:
    """Return an axis with the users' labels at 0, 1, 2, … from the top.

    Plotly's own category axes would merge equal labels, and read '2030' as a number.
    """
    return axis(
        tickvals=list(range(len(labels))),
        ticktext=[plain(label, 32) for label in labels],
        range=[len(labels) - 0.5, -0.5],
        tickfont={"size": 13, "color": INK},
        ticklabelstandoff=8,
        showgrid=False,
        zeroline=False,
        **settings,
    )


def hover(texts: list[str]) -> dict[str, Any]:
    """Return the settings of a trace that shows exactly these texts on hover."""
    return {"hovertext": texts, "hoverinfo": "text"}


def hover_text(heading: str, *lines: str) -> str:
    """Return a bold heading over the lines that are not empty. All are taken as plain text."""
    return "<br>".join(
        [f"<b>{plain(heading, 90)}</b>", *(plain(each, 120) for each in lines if each)]
    )


def objective_axis(model: Model, relative: bool, units: Units, **settings: Any) -> dict[str, Any]:
    """Return the axis of what a model minimises."""
    name = OBJECTIVE_NAMES[model]
    return share_axis(name, **settings) if relative else money_axis(name, units, **settings)


def figure(data: list[Trace], description: str, height: int, **layout: Any) -> Figure:
    """Return a figure. `layout.meta.description` says in plain text what it shows."""
    defaults = {
        "height": height,
        "font": {"family": FONT, "size": 13, "color": INK},
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "margin": {"l": 8, "r": 16, "t": 8, "b": 8},
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": PAPER,
            "bordercolor": LINE,
            "align": "left",
            "font": {"family": FONT, "size": 13, "color": INK},
        },
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "font": {"size": 12},
        },
        "meta": {"description": description},
    }
    config = {"responsive": True, "displaylogo": False, "displayModeBar": False, "showTips": False}
    wide = {"data": data, "layout": defaults | layout, "config": config}
    narrow = phone.stacked(wide)
    return wide if narrow is None else with_narrow(wide, narrow)


def with_narrow(wide: Figure, narrow: Figure) -> Figure:
    """Return a figure that a page replaces with another where it is as narrow as a phone."""
    return wide | {"layout": wide["layout"] | {"meta": wide["layout"]["meta"] | {"narrow": narrow}}}


def empty(message: str, height: int = 240) -> Figure:
    """Return a figure that says why there is nothing to draw."""
    note = {"text": plain(message), "showarrow": False, "font": {"color": MUTED}}
    hidden = {"visible": False, "fixedrange": True}
    centre = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    return figure([], message, height, xaxis=hidden, yaxis=hidden, annotations=[note | centre])
