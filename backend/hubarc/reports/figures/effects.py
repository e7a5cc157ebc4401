"""The main effects of a Taguchi calibration."""

from typing import Any

from hubarc import formatting
from hubarc.problem import Instance
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure
from hubarc.studies.calibration import Calibration


def effects_figure(calibration: Calibration, instance: Instance) -> Figure:
    """Draw each response, a row, against each factor, a column. A star marks the chosen level."""
    objective = theme.objective_axis(calibration.model, calibration.relative_regret, instance.units)
    responses = {
        "signal_to_noise": theme.axis("S/N ratio (dB)<br>higher is better"),
        "objective": objective,
        "seconds": theme.axis("Run time (s)"),
    }
    data = []
    layout: dict[str, Any] = {}
    for row, (response, axis) in enumerate(responses.items()):
        means = [getattr(effect, response) for effect in calibration.effects]
        top = 1 - row * 0.35
        layout[f"yaxis{row + 1}"] = axis | {
            "domain": [max(0, top - 0.3), top],
            "range": _window([mean for each in means for mean in each]),
            "anchor": "x",
            "nticks": 5,
            "zeroline": False,
        }
        for column, (effect, values) in enumerate(zip(calibration.effects, means, strict=True)):
            is_chosen = [level == effect.chosen for level in effect.levels]
            texts = [
                theme.hover_text(f"{effect.factor.capitalize()} {level:g}", f"Mean {value:,.8g}")
                for level, value in zip(effect.levels, values, strict=True)
            ]
            curve = {
                "type": "scatter",
                "mode": "lines+markers",
                "x": list(range(len(values))),
                "y": values,
                "xaxis": f"x{column + 1}",
                "yaxis": f"y{row + 1}",
                "line": {"color": theme.BLUE, "width": 2},
                "marker": {
                    "symbol": ["star" if each else "circle" for each in is_chosen],
                    "size": [15 if each else 7 for each in is_chosen],
                    "color": [theme.VERMILION if each else theme.BLUE for each in is_chosen],
                    "opacity": 1,
                    "line": {"width": 0},
                },
            }
            data.append(curve | theme.hover(texts))
    for column, effect in enumerate(calibration.effects):
        layout[f"xaxis{column + 1}"] = theme.axis(
            f"{effect.factor.capitalize()}<br>★ {effect.chosen:g}",
            domain=[column * 0.255, column * 0.255 + 0.235],
            anchor="y3",
            range=[-0.4, len(effect.levels) - 0.6],
            tickvals=list(range(len(effect.levels))),
            ticktext=[f"{level:g}" for level in effect.levels],
            showgrid=False,
            zeroline=False,
        )
    for trace in data:
        for key in ("xaxis", "yaxis"):
            trace[key] = trace[key].removesuffix("1")
    layout = {name.removesuffix("1"): axis for name, axis in layout.items()}
    chosen = formatting.listed([f"{each.factor} {each.chosen:g}" for each in calibration.effects])
    description = f"Main effects of the genetic algorithm's settings. Chosen: {chosen}."
    wide, narrow = (
        theme.figure(data, description, 560, showlegend=False, plot_bgcolor=theme.BACKGROUND, **own)
        for own in (layout, {name: _small(name, axis) for name, axis in layout.items()})
    )
    return theme.with_narrow(wide, narrow)


def _small(name: str, axis: dict[str, Any]) -> dict[str, Any]:
    """Return an axis for a phone, where a column is narrower than its title."""
    font = axis["tickfont"] | {"size": 9}
    turned = {"tickangle": -90} if name.startswith("x") else {}
    return axis | turned | {"title": axis["title"] | {"font": font}, "tickfont": font}


def _window(values: list[float]) -> list[float]:
    """Return a range with a margin, wide enough that rounding does not look like an effect."""
    low, high = min(values), max(values)
    margin = max(0.15 * (high - low), 1e-5 * max(abs(low), abs(high))) or 1
    return [low - margin, high + margin]
