"""A case's waterfall, and its maps before and after."""

from hubarc.reports.case import words
from hubarc.reports.case.making import Case
from hubarc.reports.case.tables import waterfall
from hubarc.reports.figures import theme
from hubarc.reports.figures.network import network_figure
from hubarc.reports.figures.theme import Figure
from hubarc.reports.figures.view import Size
from hubarc.reports.trucks.drawing import lanes_figure
from hubarc.reports.wording.phrases import hubs_at

_ROW_PIXELS, _AXIS_PIXELS = 30, 70
# The share of the axis that is kept for the amounts at the ends of the bars.
_ROOM = 0.3
# The ranks of spokes and places in a map's legend. A small map has no room for those.
_MINOR = range(25, 40)


def waterfall_figure(case: Case) -> Figure:
    """Draw the steps from today's cost to the new, or without a baseline those from nothing."""
    rows, has_today = waterfall(case), case.today is not None
    last, level = len(rows) - 1, 0.0
    starts, ends, colours, texts = [], [], [], []
    for position, (_, amount) in enumerate(rows):
        is_total = position == last or (has_today and position == 0)
        starts.append(0.0 if is_total else level)
        ends.append(level := starts[-1] + amount)
        colour = theme.BLUE if position == last else theme.ORANGE
        if not is_total:
            colour = theme.GREEN if amount < 0 else theme.VERMILION if has_today else theme.SKY
        colours.append(colour)
        texts.append(case.money(amount, signed=has_today and not is_total))
    places, rights = list(range(len(rows))), list(map(max, starts, ends))
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": places,
        "base": list(map(min, starts, ends)),
        "x": [abs(amount) for _, amount in rows],
        "marker": {"color": colours},
        "text": [f" {theme.plain(text)}" for text in texts],
        "textposition": "outside",
        "textfont": {"color": theme.INK, "size": 13},
        "constraintext": "none",
        "cliponaxis": False,
    } | theme.hover([theme.hover_text(n, text) for (n, _), text in zip(rows, texts, strict=True)])
    joins = {
        "type": "scatter",
        "mode": "lines",
        "x": [each for end in ends[:-1] for each in (end, end, None)],
        "y": [each for at in places[:-1] for each in (at, at + 1, None)],
        "line": {"color": theme.GREY, "width": 1},
        "hoverinfo": "skip",
    }
    steps = "; ".join(f"{name}: {text}" for (name, _), text in zip(rows, texts, strict=True))
    reach = [0, (max(rights) or 1) / (1 - _ROOM)]
    return theme.figure(
        [bars, joins],
        f"The cost, step by step. {steps}.",
        _ROW_PIXELS * len(rows) + _AXIS_PIXELS,
        xaxis=theme.money_axis(
            f"Cost{words.period(case)}", case.instance.units, range=reach, nticks=6
        ),
        yaxis=theme.row_axis([name for name, _ in rows]),
        showlegend=False,
        bargap=0.3,
    )


def maps(case: Case, size: Size) -> list[tuple[str, Figure]]:
    """Return today's map, if there is one, and the new one, each under its name."""
    result, found = case.record.result, []
    for side, answer in ((case.today, case.before), (case.new, case.answer)):
        if side is None:
            continue
        if answer is None:
            figure = lanes_figure(
                result if side is case.new else result.today.plan, case.instance, size
            )
        else:
            figure = network_figure(answer, size=size)
        hubs = hubs_at([each.hub for each in side.hubs], case.instance, "the")
        figure["layout"]["meta"]["description"] = f"{side.name}: a map of {hubs}."
        for trace in figure["data"]:
            if size.is_narrow and trace.get("legendrank", 0) in _MINOR:
                trace["showlegend"] = False
        found.append((side.name, figure))
    return found
