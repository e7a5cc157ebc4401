"""The saving at each step from today's hubs."""

from hubarc.formatting import money, per
from hubarc.problem import Instance
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure
from hubarc.reports.wording import hub_changes, step_name
from hubarc.studies.roadmap import Roadmap


def savings_figure(path: Roadmap, instance: Instance) -> Figure:
    """Draw a bar for each step that has a network."""
    rows, units = [(s, s.difference.saving) for s in path.steps if s.difference], instance.units
    names, savings = [step_name(step) for step, _ in rows], [saving for _, saving in rows]
    texts = [
        theme.hover_text(step_name(step), money(saving, units), hub_changes(step, instance))
        for step, saving in rows
    ]
    bars = theme.hover(texts) | {"type": "bar", "orientation": "h", "name": "Saving"}
    bars |= {"x": savings, "y": list(range(len(rows))), "marker": {"color": theme.BLUE}}
    bars |= {"text": [theme.plain(money(each, units, compact=True)) for each in savings]}
    low, high = min(0.0, *savings), max(0.0, *savings)
    room = 0.2 * (high - low) or 1
    return theme.figure(
        [bars | {"textposition": "outside", "cliponaxis": False}],
        f"The saving at each step. At the last it is {money(savings[-1], units)}.",
        90 + 34 * len(rows),
        xaxis=theme.money_axis(
            f"Saving{per(instance.span_days)}",
            units,
            range=[low - room * (low < 0), high + room],
            nticks=6,
        ),
        yaxis=theme.row_axis(names),
        bargap=0.35,
        showlegend=False,
    )
