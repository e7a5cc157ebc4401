"""What the loss of each hub costs."""

from hubarc import formatting
from hubarc.problem import Instance
from hubarc.reports import limits
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure
from hubarc.reports.wording import node_name
from hubarc.studies.outages import Outages

_MOST_ROWS = 30


def losses_figure(study: Outages, instance: Instance) -> Figure:
    """Draw a bar for each hub, the worst first. One that leaves flow uncounted is hatched."""
    rows, units = study.losses[:_MOST_ROWS], instance.units
    names = [node_name(each.hub, instance) for each in rows]
    unpaid = [
        limits.beside(
            each.late_flow * study.bars_late,
            each.overflow * study.bars_overflow,
            units,
            each.stranded_flow,
        )
        for each in rows
    ]
    amounts = [formatting.money(each.extra_cost, units, signed=True) for each in rows]
    texts = [
        theme.hover_text(f"Without {name}", amount + clause)
        for name, amount, clause in zip(names, amounts, unpaid, strict=True)
    ]
    data = []
    for name, colour, shape in (
        ("Extra cost", theme.BLUE, ""),
        ("Some flow is stranded or breaks a limit, at no charge", theme.VERMILION, "/"),
    ):
        if own := [at for at, clause in enumerate(unpaid) if bool(clause) == bool(shape)]:
            labels = (
                formatting.money(rows[at].extra_cost, units, compact=True, signed=True)
                for at in own
            )
            bars = {"type": "bar", "orientation": "h", "name": name, "y": own}
            bars |= {"text": list(map(theme.plain, labels)), "textposition": "outside"}
            data.append(
                theme.hover([texts[at] for at in own])
                | bars
                | {"x": [rows[at].extra_cost for at in own], "cliponaxis": False}
                | {"marker": {"color": colour, "pattern": {"shape": shape}}}
            )
    ends = [end(0.0, *(each.extra_cost for each in rows)) for end in (min, max)]
    room = 0.25 * (ends[1] - ends[0]) or 1
    title = "Extra cost"
    if len(study.losses) > len(rows):
        title += f": the worst {len(rows)} of {len(study.losses):,}"
    return theme.figure(
        data,
        f"The extra cost of losing each hub. For {names[0]} it is {amounts[0]}{unpaid[0]}.",
        90 + 30 * len(rows) + 30 * any(unpaid),
        xaxis=theme.money_axis(
            title, units, range=[ends[0] - room * (ends[0] < 0), ends[1] + room], nticks=6
        ),
        yaxis=theme.row_axis(names),
        barmode="overlay",
        bargap=0.35,
        showlegend=any(unpaid),
    )
