"""The spread and the tail of networks' costs over a stress test's draws."""

from functools import partial

import numpy as np

from hubarc import formatting
from hubarc.problem import Instance, Units
from hubarc.reports.figures import theme
from hubarc.reports.figures.theme import Figure, Trace
from hubarc.studies.results import Stress, StressedNetwork

_TAIL = 0.1
_TAIL_POINTS = 150


def spread_figure(stress: Stress, instance: Instance) -> Figure:
    """Draw a row for each network: all its draws, the middle 90%, the median and the tail."""
    networks, rows = stress.networks, list(range(len(stress.networks)))
    texts = [_summary(network, instance.units) for network in networks]

    def band(name: str, lows: list[float], highs: list[float], width: float, colour: str) -> Trace:
        lengths = np.subtract(highs, lows).tolist()
        bar = {"type": "bar", "orientation": "h", "base": lows, "x": lengths, "width": width}
        return bar | {"name": name, "y": rows, "marker": {"color": colour}} | theme.hover(texts)

    def marks(name: str, values: list[float], symbol: str, colour: str, size: int) -> Trace:
        line = (
            {"color": colour, "width": 3}
            if symbol == "line-ns"
            else {"color": theme.PAPER, "width": 1}
        )
        marker = {"symbol": symbol, "size": size, "color": colour, "line": line}
        dots = {"type": "scatter", "mode": "markers", "x": values, "y": rows, "marker": marker}
        return dots | {"name": name} | theme.hover(texts)

    lowest, highest = [n.lowest for n in networks], [n.highest for n in networks]
    middle = [n.percentile_5 for n in networks], [n.percentile_95 for n in networks]
    data = [
        band("All draws", lowest, highest, 0.05, theme.GREY),
        band("Middle 90%", *middle, 0.42, theme.SKY),
        marks("Median", [n.median for n in networks], "line-ns", theme.NAVY, 17),
        marks(
            "Mean of the dearest 5%",
            [n.tail_mean for n in networks],
            "diamond",
            theme.VERMILION,
            11,
        ),
    ]
    margin = 0.04 * (max(highest) - min(lowest)) or 0.01 * max(highest) or 1
    return theme.figure(
        data,
        f"Spread of cost over {formatting.counted(stress.draws, 'draw')}, for each network.",
        110 + 56 * len(networks),
        xaxis=theme.money_axis(
            "Total cost", instance.units, range=[min(lowest) - margin, max(highest) + margin]
        ),
        yaxis=theme.row_axis([_name(network) for network in networks]),
        barmode="overlay",
    )


def tail_figure(stress: Stress, instance: Instance) -> Figure:
    """Draw, for the dearest tenth of the draws, the share that costs a given amount or more."""
    data = []
    for order, network in enumerate(stress.networks):
        costs = np.sort(network.costs)[::-1]
        # Evenly spaced ranks would step over the few dearest draws, which matter most.
        ranks = np.unique(
            np.geomspace(1, np.ceil(_TAIL * len(costs)), _TAIL_POINTS).round()
        ).astype(int)
        shares, amounts = (ranks / len(costs)).tolist(), costs[ranks - 1].tolist()
        texts = [
            theme.hover_text(
                network.name,
                f"{formatting.money(cost, instance.units)} or more",
                f"in {formatting.percent(share)} of draws",
            )
            for share, cost in zip(shares, amounts, strict=True)
        ]
        colour, dash = (
            theme.SERIES[order % len(theme.SERIES)],
            theme.DASHES[order % len(theme.DASHES)],
        )
        curve = {
            "type": "scatter",
            "mode": "lines" if len(ranks) > 5 else "lines+markers",
            "name": theme.plain(_name(network), 40),
            "x": amounts,
            "y": shares,
            "line": {"color": colour, "dash": dash, "width": 2.5},
        }
        data.append(curve | theme.hover(texts))
    return theme.figure(
        data,
        "The dearest tenth of the draws, for each network. A curve further left is safer.",
        340,
        xaxis=theme.money_axis("Total cost", instance.units, ticklabelstandoff=4),
        yaxis=theme.share_axis("Draws that cost this or more", rangemode="tozero"),
        showlegend=True,
    )


def _name(network: StressedNetwork) -> str:
    broken = ["late"] * network.breaks_promise + ["overflows"] * network.breaks_capacity
    faults = ", ".join(broken + ["strands"] * (network.stranded_flow > 0))
    return (
        f"{theme.shortened(network.name, max(8, 29 - len(faults)))} ({faults})"
        if faults
        else network.name
    )


def _summary(network: StressedNetwork, units: Units) -> str:
    money = partial(formatting.money, units=units)
    flows = {"late flow": network.late_flow, "overflow": network.overflow}
    flows["stranded flow"] = network.stranded_flow
    return theme.hover_text(
        network.name,
        f"Median {money(network.median)}",
        f"Middle 90%: {formatting.span(network.percentile_5, network.percentile_95, money)}",
        f"Mean of the dearest 5%: {money(network.tail_mean)}",
        f"Dearest draw {money(network.highest)}",
        *(f"Mean {name} {formatting.flow(flow, units)}" for name, flow in flows.items() if flow),
    )
