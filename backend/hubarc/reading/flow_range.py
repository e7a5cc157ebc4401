"""Low, likely and high flows: from three columns or tables, or as percentages of the flows."""

from dataclasses import replace

import numpy as np

from hubarc.errors import InputError
from hubarc.formatting import counted
from hubarc.problem import Instance
from hubarc.problem.checks import check_number
from hubarc.reading.layouts.scenario_words import end_called, end_headed
from hubarc.reading.options import MOST_PERCENT, ReadOptions
from hubarc.reading.pairs import Layer, Pairs
from hubarc.reading.places import Places
from hubarc.reading.report import Notice, Remedy, Report, listed, quoted, refusal

OPTIONS = ("flow_range", "percent_below", "percent_above")
Three = tuple[Layer | None, Layer, Layer | None]


def with_flow_range(
    instance: Instance, percent_below: float | None = None, percent_above: float | None = None
) -> Instance:
    """Return the instance with low and high flows so many percent from its nominal ones.

    An end that is left out stays as it is.
    """
    if percent_below is None and percent_above is None:
        raise InputError("Give 'percent_below', 'percent_above' or both.")
    flows, low, high = instance.nominal_flows, instance.flows_low, instance.flows_high
    if percent_below is not None:
        check_number(percent_below, "'percent_below'", high=100)
        low = flows * (1 - percent_below / 100)
    if percent_above is not None:
        check_number(percent_above, "'percent_above'", high=MOST_PERCENT)
        high = flows * (1 + percent_above / 100)
    return replace(instance, flows=flows, flows_low=low, flows_high=high)


def with_percentages(instance: Instance, options: ReadOptions, report: Report) -> Instance:
    """Follow the options `percent_below` and `percent_above`."""
    below, above = options.percent_below, options.percent_above
    for end, percent in (("low", below), ("high", above)):
        if percent is not None and getattr(instance, f"flows_{end}") is not None:
            message = f"The percentage takes the place of the {end} flows that the files give."
            report.notices.append(Notice("range-replaced", message))
    return instance if below is None and above is None else with_flow_range(instance, below, above)


def offer_range(report: Report) -> None:
    """Point to the option where scenarios or columns are named like low and high flows."""
    tables = [each for each in report.tables if "origin" in each.fields and each.role != "ignore"]
    choices = [{text: end_headed(text) for text in table.headings} for table in tables]
    if any(table.role == "flows" for table in report.tables) and len(report.scenarios) > 2:
        choices.append({each.name: end_called(each.name) for each in report.scenarios})
    for ends in choices:
        low, high = ([name for name in ends if ends[name] == end] for end in ("low", "high"))
        if len(low) == len(high) == 1:
            message = (
                f"{quoted(low[0])} and {quoted(high[0])} could instead be read as the least and "
                "the most that each flow may be, to plan for that range."
            )
            report.notices.append(Notice("could-be-range", message, remedy=Remedy("flow_range")))
            return


def choose_range(layers: list[Layer], nominal: Layer | None) -> Three:
    """Pick the low, the likely and the high flows. Of just three, the totals tell the order."""
    ends = {layer: end_called(layer.name or "") for layer in layers}
    low, likely, high = ([x for x in layers if ends[x] == end] for end in ("low", "likely", "high"))
    others = [layer for layer in layers if layer not in low + high]
    middle = [nominal] if nominal else likely if others[1:] else others
    count = len(layers) + bool(nominal)
    if count == 3:
        ranks = {"low": -1, "high": 1}
        order = sorted(layers, key=lambda x: (ranks.get(ends[x] or "", 0), x.values.sum()))
        return order[0], nominal or order[1], order[-1]
    if len(middle) == 1 and (len(low) == len(high) == 1 or (count == 2 and low + high)):
        return next(iter(low), None), middle[0], next(iter(high), None)
    names = [layer.name or "" for layer in (*filter(None, [nominal]), *layers)]
    raise refusal(
        "Low, likely and high flows need three columns or tables of flows, or some that are named "
        f"so, but there {'are' if names[1:] else 'is only'} {listed(names, 12)}. Choose three, or "
        "leave out 'flow_range' and make them as percentages."
    )


def check_range(three: Three, tables: list[Pairs], places: Places, report: Report) -> None:
    """Refuse a pair whose flows are out of order, and say what was read."""
    layers = [layer for layer in three if layer is not None]
    words = [w for w, layer in zip(("low", "likely", "high"), three, strict=True) if layer]
    homes = [next(pairs.table for pairs in tables if each in pairs.layers) for each in layers]
    keys = [each.origins.astype(np.int64) << 32 | each.destinations for each in layers]
    pairs = np.unique(np.concatenate(keys))
    at = [np.searchsorted(pairs, each) for each in keys]
    sums = [np.bincount(a, each.values, len(pairs)) for a, each in zip(at, layers, strict=True)]
    is_given = [np.bincount(each, minlength=len(pairs)) > 0 for each in at]

    def told(end: int, pair: int) -> str:
        value = f"{sums[end][pair]:.12g}" if is_given[end][pair] else "missing, and so 0"
        return f"the {words[end]} flow ({quoted(layers[end].name or '')}) is {value}"

    def trip(pair: int) -> str:
        first, second = (quoted(places[int(end)].id) for end in divmod(pairs[pair], 2**32))
        return f"{first} to {second}"

    for lower, upper in ((0, len(layers) - 1), *((end, end + 1) for end in range(len(layers) - 1))):
        if (crossed := np.flatnonzero(sums[lower] > sums[upper] * (1 + 1e-12))).size:
            pair, more = int(crossed[0]), len(crossed) - 1
            elsewhere = f" in {homes[upper].where()}" if homes[upper] is not homes[lower] else ""
            raise homes[lower].error(
                f"From {trip(pair)}, {told(lower, pair)}, but{elsewhere} {told(upper, pair)}."
                + (f" It is the same for {counted(more, 'other pair')}." if more else "")
                + " Each likely flow must lie between its low and its high: correct them."
            )
    if three[0] is not None and (gaps := np.flatnonzero(~is_given[0] & (sums[1] > 0))).size:
        message = (
            f"There is no low flow for {counted(len(gaps), 'pair')}, such as from "
            f"{trip(int(gaps[0]))}, so it is 0."
        )
        homes[0].notice("no-low-flow", message, level="warning")
    message = (
        f"Read as the {', '.join(words[:-1])} and {words[-1]} flows: "
        f"{listed(each.name or '' for each in layers)}."
    )
    report.notices.append(Notice("flow-range", message))
