"""How the best network and the bound closed in on each other."""

from collections.abc import Sequence

from hubarc import formatting
from hubarc.problem import Parameters, Units
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure, Trace
from hubarc.reports.objectives import is_on_mean
from hubarc.solvers.control import Progress
from hubarc.solving.result import Result

_HEIGHT = 280


def convergence_figure(
    history: Sequence[Progress], parameters: Parameters, units: Units, result: Result | None = None
) -> Figure:
    """Draw the objective and the bound over time. A finished run's lines end at its result."""
    steps = list(history)
    if result is not None:
        end = max([result.seconds, *(step.seconds for step in steps)])
        steps.append(Progress(end, "", result.objective, result.bound))
    best = _corners([(s.seconds, s.objective) for s in steps if s.objective is not None])
    bound = _corners([(s.seconds, s.bound) for s in steps if s.bound is not None])
    if not best:
        return theme.empty("No network has been found yet.", _HEIGHT)
    relative = parameters.model == "regret" and (result or parameters).relative_regret
    show = formatting.measure(relative, units)

    def line(name: str, corners: list[tuple[float, float]], colour: str, dash: str) -> Trace:
        texts = [
            theme.hover_text(show(value), f"{name} at {formatting.seconds(at)}")
            for at, value in corners
        ]
        return theme.hover(texts) | {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": [at for at, _ in corners],
            "y": [value for _, value in corners],
            "line": {"color": colour, "width": 2.5, "shape": "hv", "dash": dash},
            "marker": {"size": [0] * (len(corners) - 1) + [9], "opacity": 1, "line": {"width": 0}},
            "cliponaxis": False,
        }

    data = [line("Best network found", best, theme.BLUE, "solid")]
    description = f"The best network found comes to {show(best[-1][1])}."
    if bound:
        data.insert(0, line("Bound: none can do better", bound, theme.ORANGE, "6px,3px"))
        description += f" None can come to less than {show(bound[-1][1])}."
    up = theme.objective_axis(parameters.model, relative, units, range=_window(best, bound))
    if result is not None and is_on_mean(result):
        up = theme.money_axis(formatting.ON_MEAN, units, range=_window(best, bound))
    return theme.figure(
        data,
        description,
        _HEIGHT,
        xaxis=theme.axis("Seconds", rangemode="tozero"),
        yaxis=up,
        showlegend=True,
    )


def _corners(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Keep the points at which the value changes, and the last."""
    changes = [p for at, p in enumerate(points[:-1]) if at == 0 or p[1] != points[at - 1][1]]
    return changes + points[-1:]


def _window(best: list[tuple[float, float]], bound: list[tuple[float, float]]) -> list[float]:
    """Return the values to show. The first bounds can be so weak as to flatten all the rest."""
    final = best[-1][1]
    top, bottom = max(value for _, value in best + bound), min(value for _, value in best + bound)
    if bound:
        early = bound[0][0] + 0.1 * (bound[-1][0] - bound[0][0])
        soon = max(value for at, value in bound if at <= early)
        reach = max(2 * (top - final), 1.5 * (final - soon), 0.05 * final)
        bottom = max(bottom, final - reach)
    margin = 0.08 * (top - bottom) or 0.02 * top or 1
    return [max(bottom - margin, -margin / 4), top + margin]
