"""The regret of each strategy in each scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

from hubarc import formatting
from hubarc.problem import Instance, Units
from hubarc.reports.figures import phone, theme
from hubarc.reports.figures.theme import Figure
from hubarc.reports.regrets import Ends, both_ends, regret_ends, share_of_optimum
from hubarc.solving.result import Result
from hubarc.studies.results import Comparison

# The paper shows through, light or dark, so that even the strongest shade can carry its ink.
_SCALE = [
    [0, theme.translucent(theme.ORANGE, 0.04)],
    [0.45, theme.translucent(theme.ORANGE, 0.38)],
    [1, theme.translucent(theme.VERMILION, 0.72)],
]
# With more scenarios than these, there is no room for numbers in the cells, and then none for a
# row for each scenario's own network.
_MOST_WRITTEN, _MOST_OWN_NETWORKS = 10, 30
# On a phone, a row's name stands above its cells, which then have the whole width.
_MOST_WRITTEN_ON_A_PHONE, _PHONE_ROW, _PHONE_NAME, _PHONE_LETTERS = 6, 58, 24, 44


@dataclass(frozen=True)
class _Row:
    name: str
    ends: list[Ends]


def comparison_heatmap(comparison: Comparison, instance: Instance) -> Figure:
    """Draw a comparison's regrets, with the strategies that could be chosen today at the top."""
    relative, optima = comparison.relative_regret, comparison.scenarios
    strategies = sorted(comparison.networks, key=lambda each: each.kind == "scenario")
    if len(optima) > _MOST_OWN_NETWORKS:
        strategies = [each for each in strategies if each.kind != "scenario"]
    rows = []
    for each in strategies:
        ends: list[Ends] = list(zip(each.regrets, each.regrets_high, strict=True))
        if relative:
            pairs = zip(each.relative_regrets, each.regrets_high, each.costs, strict=True)
            ends = [(low, high and share_of_optimum(high, cost)) for low, high, cost in pairs]
        rows.append(_Row(each.name, ends))
    return _heatmap(rows, [optimum.name for optimum in optima], relative, instance.units)


def results_heatmap(results: Sequence[tuple[str, Result]], units: Units) -> Figure:
    """Draw the regrets of named results on one scenario set, each from its own optima."""
    scenarios = [[row.name for row in result.scenarios] for _, result in results]
    if any(names != scenarios[0] for names in scenarios):
        return theme.empty("These runs have different scenarios, so their regrets do not compare.")
    relative = all(result.relative_regret for _, result in results)
    rows = [
        _Row(name, [regret_ends(s, relative) for s in each.scenarios]) for name, each in results
    ]
    if all(low is None for row in rows for low, _ in row.ends):
        return theme.empty("No regrets were measured.")
    return _heatmap(rows, scenarios[0], relative, units)


def _heatmap(rows: list[_Row], scenarios: list[str], relative: bool, units: Units) -> Figure:
    wide, narrow = (_drawn(rows, scenarios, relative, units, each) for each in (False, True))
    return theme.with_narrow(wide, narrow)


def _drawn(
    rows: list[_Row], scenarios: list[str], relative: bool, units: Units, is_narrow: bool
) -> Figure:
    show = formatting.measure(relative, units, compact=True)
    is_roomy = len(scenarios) <= (_MOST_WRITTEN_ON_A_PHONE if is_narrow else _MOST_WRITTEN)
    row_pixels, gap = (_PHONE_ROW, _PHONE_NAME) if is_narrow else (44 if is_roomy else 28, 3)
    reach = 0.5 - gap / row_pixels / 2
    values = [[low if high is None else high for low, high in row.ends] for row in rows]
    top = max(value or 0 for row in values for value in row) or 1
    annotations, texts, frames = [], [], []
    for y, (row, shades) in enumerate(zip(rows, values, strict=True)):
        cells = [both_ends(ends, show) for ends in row.ends]
        texts.append(
            [
                theme.hover_text(row.name, f"Regret in {s}: {c}")
                for s, c in zip(scenarios, cells, strict=True)
            ]
        )
        worst = max(range(len(shades)), key=[shade or 0 for shade in shades].__getitem__)
        has_worst = bool(shades[worst]) and all(low is not None for low, _ in row.ends)
        if has_worst:
            frames.append(_frame(worst, y, reach))
        if is_narrow:
            annotations.append(phone.name_above(theme.plain(row.name, _PHONE_LETTERS), y - reach))
        if is_roomy:
            for x, cell in enumerate(cells):
                annotations.append(_written(cell, x, y, has_worst and x == worst))
    bar = theme.share_axis("") if relative else theme.money_axis("", units)
    heat = {
        "type": "heatmap",
        "z": values,
        "zmin": 0,
        "zmax": top,
        "colorscale": _SCALE,
        "xgap": 3 if is_roomy else 0,
        "ygap": gap,
        "showscale": not is_roomy,
        "colorbar": {key: bar[key] for key in bar.keys() & {"tickformat", "tickprefix"}}
        | {"thickness": 12, "outlinewidth": 0},
        "hovertext": texts,
        "hoverinfo": "text",
    }
    caption = "Each row's worst regret is framed."
    if any(low != high for row in rows for low, high in row.ends):
        caption += " A range counts by its upper end."
    if any(low is None for row in rows for low, _ in row.ends):
        caption += (
            " A dash is no regret to measure, as where the promise is broken or a hub overflows."
        )
    columns = range(0, len(scenarios), 1 + len(scenarios) // (14 if is_narrow else 30))
    names = theme.row_axis([row.name for row in rows], showline=False)
    letters, head = 14 if is_roomy else 36, 110
    slant: dict[str, int] = {}
    if is_narrow:
        lines = wrap(caption, _PHONE_LETTERS)
        caption = "<br>".join(lines)
        names |= {"visible": False, "range": [len(rows) - 0.5, -0.75]}
        # Names stand upright unless their longest word fits over a column.
        letters = _PHONE_LETTERS // len(scenarios)
        is_level = is_roomy and all(len(w) <= letters for s in scenarios for w in s.split())
        letters, slant = (letters, {"tickangle": 0}) if is_level else (14, {"tickangle": -90})
        letters, head = letters if is_roomy else 36, (80 if is_level else 130) + 16 * len(lines)
    return theme.figure(
        [heat],
        f"Regret of {formatting.counted(len(rows), 'strategy', 'strategies')} in "
        f"{formatting.counted(len(scenarios), 'scenario')}. Each row's worst is framed.",
        head + len(rows) * row_pixels,
        xaxis=theme.axis(
            caption,
            side="top",
            tickvals=list(columns),
            ticktext=[_folded(scenarios[column], letters) for column in columns],
            tickfont={"size": 12, "color": theme.INK},
            showgrid=False,
            showline=False,
            zeroline=False,
            range=[-0.52, len(scenarios) - 0.48],
            **slant,
        ),
        yaxis=names,
        margin={"l": 0, "r": 0, "t": 8, "b": 8},
        annotations=annotations,
        shapes=frames,
    )


def _folded(name: str, letters: int) -> str:
    return "<br>".join(map(theme.plain, wrap(theme.shortened(name, 36), letters)))


def _written(cell: str, x: int, y: int, is_worst: bool) -> dict[str, Any]:
    font = {
        "size": 11 if " to " in cell else 12,
        "weight": 700 if is_worst else 400,
    }
    text = theme.plain(cell).replace(" to ", " to<br>")
    return {"x": x, "y": y, "text": text, "font": font, "showarrow": False}


def _frame(x: int, y: int, reach: float) -> dict[str, Any]:
    corners = {"x0": x - 0.485, "x1": x + 0.485, "y0": y - reach, "y1": y + reach}
    return {"type": "rect", "line": {"color": theme.INK, "width": 1.5}} | corners
