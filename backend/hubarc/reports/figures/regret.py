"""A network's regret in each scenario, in money and in percent."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hubarc import formatting
from hubarc.problem import Units
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure, Trace
from hubarc.reports.regrets import Ends, both_ends, ranked, regret_ends, worst_marks, worst_scenario
from hubarc.solving.result import Result, ScenarioResult

_MOST_ROWS = 30


@dataclass(frozen=True)
class _Panel:
    axis: str
    ends: list[Ends]
    show: Callable[[float | None], str]


def regret_figure(result: Result, units: Units) -> Figure:
    """Draw two bars for each scenario. The worst is marked, and an unproven part is hatched."""
    rows = [row for row in result.scenarios if row.regret is not None]
    if not rows:
        missing = "did not measure regrets" if result.scenarios else "has no scenarios"
        return theme.empty(f"This run {missing}.")
    title, worst = "Regret", worst_scenario(result)
    if len(rows) > _MOST_ROWS:
        title = f"The {_MOST_ROWS} largest of {len(rows)} regrets"
        rows = [row for row in ranked(result) if row.regret is not None][:_MOST_ROWS]
    if "may be worst" in worst_marks(result):
        title += ". The worst is marked by its upper end"
    money = partial(formatting.money, units=units, compact=True)
    panels = [
        _Panel("x", [regret_ends(row) for row in rows], money),
        _Panel("x2", [regret_ends(row, relative=True) for row in rows], formatting.percent),
    ]
    texts = [_hover_text(row, units) for row in rows]
    data = []
    for panel, is_measure in zip(
        panels, (not result.relative_regret, result.relative_regret), strict=True
    ):
        data += _bars(panel, texts, [row is worst for row in rows], is_measure)
    is_proven = all(row.proven for row in rows)
    # Room to the right of the longest bar, for its label.
    room = 1.55 if is_proven else 2.1
    money_top, share_top = (
        room * max(high or low or 0 for low, high in panel.ends) or 1 for panel in panels
    )
    description = "No scenario has any regret."
    if any(row.regret is None for row in result.scenarios):
        description = "Regret in the scenarios in which the network breaks no hard limit."
    if worst:
        show = formatting.percent if result.relative_regret else money
        highest = show(regret_ends(worst, result.relative_regret)[1])
        limit = "" if is_proven else "at most "
        description = f"Regret by scenario. The worst is {limit}{highest}, in {worst.name}."
    return theme.figure(
        data,
        description,
        90 + len(rows) * (42 if len(rows) <= 8 else 26) + (0 if is_proven else 30),
        xaxis=theme.money_axis(title, units, domain=[0, 0.55], range=[0, money_top], nticks=5),
        xaxis2=theme.share_axis(
            "Share of its best cost", domain=[0.6, 1], range=[0, share_top], nticks=4
        ),
        yaxis=theme.row_axis([row.name for row in rows]),
        barmode="overlay",
        bargap=0.38,
        showlegend=not is_proven,
    )


def _bars(panel: _Panel, texts: list[str], is_worst: list[bool], is_measure: bool) -> list[Trace]:
    colours = [theme.VERMILION if worst else theme.BLUE for worst in is_worst]
    labels = [theme.plain(both_ends(ends, panel.show)) for ends in panel.ends]
    shared = theme.hover(texts) | {
        "type": "bar",
        "orientation": "h",
        "xaxis": panel.axis,
        "y": list(range(len(texts))),
        "showlegend": is_measure,
    }
    hatching = {"shape": "/", "fgcolor": colours, "bgcolor": theme.PAPER, "size": 6}
    possible = {
        "name": "Possible: the scenario's optimum is not proven",
        "base": [low or 0 for low, _ in panel.ends],
        "x": [high - (low or 0) if high else 0 for low, high in panel.ends],
        "marker": {"color": colours, "pattern": hatching},
        "text": [
            f"<b>{label}{' · worst' if is_measure else ''}</b>" if worst else label
            for label, worst in zip(labels, is_worst, strict=True)
        ],
        "textposition": "outside",
        "constraintext": "none",
        "cliponaxis": False,
    }
    certain = {
        "name": "Certain",
        "x": [low or 0 for low, _ in panel.ends],
        "marker": {"color": colours},
    }
    return [shared | possible, shared | certain]


def _hover_text(row: ScenarioResult, units: Units) -> str:
    money = partial(formatting.money, units=units)
    share = both_ends(regret_ends(row, relative=True), formatting.percent)
    best = formatting.span(
        None if row.regret_high is None else row.cost - row.regret_high, row.optimal_cost, money
    )
    return theme.hover_text(
        row.name,
        f"Regret {formatting.span(*regret_ends(row), money)} ({share})",
        f"This network costs {money(row.cost)}",
        f"The best one costs {best}",
    )
