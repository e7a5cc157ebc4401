"""A case's tables. Each is made once, with numbers for the workbook, and is then put in words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from hubarc import formatting
from hubarc.reports.case.assumptions import assumptions
from hubarc.reports.case.making import Case, less
from hubarc.reports.case.words import LIMITS, duration, period
from hubarc.reports.tables.table import Cell, Column, Quantity, Table
from hubarc.reports.wording.phrases import conditions_in_words, node_name

SHEETS = ("case", "waterfall", "case scenarios", "case hubs", "assumptions")

_PARTS = {
    "collection": "Collection",
    "trunk": "Haulage on trunk lines",
    "delivery": "Delivery",
    "direct": "Direct lanes",
    "trips": "Vehicles, by the trip",
    "distance": "Vehicles, by distance",
    "handling": "Handling",
    "lateness": "Charges for lateness",
    "hubs": "Hubs",
    "arcs": "Trunk lines' fixed costs",
    "overflow": "Charges over capacity",
}
_KG_A_TONNE = 1000
_LEAST_HOURS = 0.1
_ESTIMATED = ", estimated"


@dataclass(frozen=True)
class Measure:
    """One figure of both sides. A `unit` is given where its `quantity` has none of its own."""

    name: str
    quantity: Quantity
    today: float | None
    new: float | None
    unit: str = ""

    @property
    def change(self) -> float | None:
        """What it rises by."""
        return None if self.today is None or self.new is None else less(self.new, self.today)


def measures(case: Case) -> list[Measure]:
    """Return the cost, service, distance and CO2, without what the data gives no basis for."""
    units, estimated = case.instance.known_units, _ESTIMATED * (case.answer is not None)

    def of(name: str, key: str, quantity: Quantity, unit: str = "", per: float = 1) -> Measure:
        values = (getattr(side, key, None) for side in (case.today, case.new))
        today, new = (None if value is None else value / per for value in values)
        return Measure(name, quantity, today, new, unit)

    carried = f"{units.flow or 'freight'} × {units.distance or 'distance'}"
    limits = [of(words.capitalize(), key, "flow") for key, words in LIMITS.items()]
    direct = of("Sent direct", "direct_share", "share")
    found = [
        of("Cost", "cost", "money"),
        Measure("Hubs", "count", len(case.today.hubs) if case.today else None, len(case.new.hubs)),
        of("Trunk lines", "trunk_lines", "count"),
        of("On time", "on_time_share", "share"),
        *(each for each in (*limits, direct) if each.today or each.new),
        of("Mean transit", "mean_hours", "hours"),
        of("Longest transit", "worst_hours", "hours"),
        of("Trips", "trips", "count"),
        of("Vehicles' fill", "fill", "share"),
        of(carried[0].upper() + carried[1:], "freight_distance", "number"),
        of(f"Distance driven{estimated}", "vehicle_distance", "distance"),
        of(f"CO2{estimated}", "co2", "number", "t", _KG_A_TONNE),
    ]
    return [each for each in found if each.new is not None]


def waterfall(case: Case) -> list[tuple[str, float]]:
    """Return today's cost, each part's rise and the new cost, or without a baseline the parts."""
    new = case.new
    if case.today is None:
        return [*((_PARTS[k], cost) for k, cost in new.parts.items() if cost), (new.name, new.cost)]
    steps = sorted(case.steps.items(), key=lambda step: step[1])
    rises = [(_PARTS[part], rise) for part, rise in steps]
    return [(case.today.name, case.today.cost), *rises, (new.name, new.cost)]


def sheets(case: Case | None) -> dict[str, Table]:
    """Return the tables for export, if the case has a figure that the run's own tables lack."""
    if case is None or not (case.today or (case.answer and case.vehicles)):
        return {}
    units, rows = case.instance.known_units, _with_saving(case)
    words = {"money": units.currency, "flow": units.flow, "distance": units.distance}
    words |= {"hours": "h", "share": "share of 1"}
    subjects, assumed = zip(*assumptions(case), strict=True)
    steps, amounts = zip(*waterfall(case), strict=True)
    figures = [
        Column("Measure", "text", [each.name for each in rows]),
        Column(
            f"Today: {case.today.name}" if case.today else "", "number", [r.today for r in rows]
        ),
        Column(case.new.name, "number", [each.new for each in rows]),
        Column("Change", "number", [each.change for each in rows]),
        Column("Unit", "text", [each.unit or words.get(each.quantity, "") for each in rows]),
    ]
    found = (
        figures,
        [Column("Step", "text", steps), Column("Amount", "money", amounts)],
        _scenarios(case),
        _hubs(case),
        [Column("Subject", "text", subjects), Column("Assumed", "text", assumed)],
    )
    return {
        name: Table.of(name.capitalize(), *_filled(columns))
        for name, columns in zip(SHEETS, found, strict=True)
        if columns[0].cells
    }


def shown(case: Case) -> dict[str, list[Column]]:
    """Return the tables for people, with every figure rounded and worded."""
    rows = measures(case)

    def side(title: str, values: Sequence[float | None]) -> Column:
        pairs = zip(rows, values, strict=True)
        return Column(title, "number", [_text(case, row, value) for row, value in pairs])

    def worded(column: Column) -> Column:
        if column.quantity == "flow":
            flows = [cell and _whole(float(cell)) for cell in column.cells]
            return replace(column, quantity="number", cells=flows)
        if column.quantity != "money":
            return column
        texts = [None if cell is None else case.money(float(cell)) for cell in column.cells]
        return replace(column, quantity="number", cells=texts)

    figures = [
        Column("Measure", "text", [each.name for each in rows]),
        side("Today", [each.today for each in rows]),
        side(case.new.name, [each.new for each in rows]),
        Column("Change", "number", [_change(case, each) for each in rows]),
    ]
    found = {"measures": figures, "hubs": _hubs(case), "scenarios": _scenarios(case, narrow=True)}
    return {name: list(map(worded, _filled(columns))) for name, columns in found.items()}


def key_figures(case: Case) -> list[tuple[str, Cell, str]]:
    """Return the few figures that lead the report, each with its name and a hint."""
    found: list[tuple[str, Cell, str]] = []
    if (saving := case.saving) is not None:
        name = "Saving" if saving >= 0 else "Extra cost"
        found.append((name, case.money(abs(saving)), period(case).strip()))
    if case.payback and case.payback.total and case.payback.months is not None:
        once = f"of {case.money(case.payback.total)} paid once"
        found.append(("Payback", duration(case.payback.months), once))
    for row in measures(case):
        if row.name.removesuffix(_ESTIMATED) in ("Cost", "On time", "CO2"):
            hint = period(case).strip() * (row.quantity != "share")
            if row.today is not None:
                hint = f"today {_text(case, row, row.today)}"
            found.append((row.name, _text(case, row, row.new), hint))
    return found


def _with_saving(case: Case) -> list[Measure]:
    cost, *rest = measures(case)
    own: list[tuple[str, Quantity, float | None, str]] = [("Saving", "money", case.saving, "")]
    if (payback := case.payback) is not None:
        own += [
            ("One-off cost of opening hubs", "money", payback.opening, ""),
            ("One-off cost of closing hubs", "money", payback.closing, ""),
            ("Payback", "number", payback.months, "months"),
        ]
    own.append(("Period of these figures", "number", case.span_days, "days"))
    return [cost, *(Measure(n, q, None, v, unit) for n, q, v, unit in own if v is not None), *rest]


def _hubs(case: Case) -> list[Column]:
    old = {each.hub: each for each in case.today.hubs} if case.today else {}
    new = {each.hub: each for each in case.new.hubs}
    uses = sorted((old | new).values(), key=lambda each: (each.hub not in new, -each.load))
    moves = dict.fromkeys(old, "stays") | dict.fromkeys(case.opened, "opens")
    moves |= dict.fromkeys(case.closed, "closes")
    has_peaks = case.is_expected
    columns = [
        Column("Hub", "text", [node_name(each.hub, case.instance) for each in uses]),
        Column("Change", "text", [moves.get(each.hub) for each in uses]),
        Column("Capacity", "flow", [each.capacity for each in uses]),
    ]
    for when, side in (("today", old), ("after" if old else "", new)):
        own = [side.get(each.hub) for each in uses]
        shares = [(u.peak or u.load) / u.capacity if u and u.capacity else None for u in own]
        columns += [
            Column(f"Load {when}".strip(), "flow", [use.load if use else None for use in own]),
            Column(f"{'Peak use' if has_peaks else 'Use'} {when}".strip(), "share", shares),
        ]
    return columns


def _scenarios(case: Case, narrow: bool = False) -> list[Column]:
    """If `narrow`, both sides of a flow share one column of text, so that all fit a page."""
    pairs, scenarios = case.futures, case.instance.scenarios
    conditions = dict(zip(scenarios.names, scenarios.conditions, strict=True)) if scenarios else {}
    changed = [conditions_in_words(conditions[new.name], case.instance) for _, new in pairs]
    after = " after" * any(old for old, _ in pairs)
    columns = [
        Column("Scenario", "text", [new.name for _, new in pairs]),
        Column("Conditions", "text", changed),
        Column("Chance", "share", [new.probability for _, new in pairs]),
        Column("Cost today", "money", [old.cost if old else None for old, _ in pairs]),
        Column(f"Cost{after}", "money", [new.cost for _, new in pairs]),
        Column("Saving", "money", [less(a.cost, b.cost) if a else None for a, b in pairs]),
    ]
    for key, word in zip(LIMITS, ("Late", "Over capacity", "Stranded"), strict=True):
        olds, news = ([getattr(pair[at], key, None) for pair in pairs] for at in (0, 1))
        if any(olds + news) and narrow and after:
            both = zip(olds, news, strict=True)
            texts = [" → ".join(formatting.number(_whole(f or 0)) for f in pair) for pair in both]
            columns.append(Column(word, "number", texts))
        elif any(olds + news):
            columns += [Column(f"{word} today", "flow", olds), Column(word + after, "flow", news)]
    return columns


def _filled(columns: list[Column]) -> list[Column]:
    return [each for each in columns if not each.is_blank]


def _whole(value: float) -> float:
    """A mean over scenarios is not known to the last unit."""
    return float(f"{value:.4g}")


def _text(case: Case, row: Measure, value: float | None) -> Cell:
    units = case.instance.known_units
    shows: dict[str, Callable[[float], str]] = {
        "money": case.money,
        "share": formatting.percent,
        "hours": lambda hours: formatting.hours(
            round(hours, 1) if hours >= _LEAST_HOURS else hours
        ),
        "flow": partial(formatting.flow, units=units),
        "distance": partial(formatting.distance, units=units, compact=True),
        "number": partial(formatting.number, compact=abs(value or 0) >= 1e6),
    }
    if value is None:
        return None
    if row.quantity in ("flow", "number"):
        value = _whole(value)
    return f"{shows.get(row.quantity, formatting.number)(value)} {row.unit}".strip()


def _change(case: Case, row: Measure) -> Cell:
    if (change := row.change) is None:
        return None
    if not change:
        return "none"
    if row.quantity == "hours" and abs(change) < _LEAST_HOURS:
        return f"under {formatting.hours(_LEAST_HOURS)}"
    sign = "+" if change > 0 else "−"
    if row.quantity == "share":
        return f"{sign}{formatting.percent(abs(change)).removesuffix('%')} points"
    text = f"{sign}{_text(case, row, abs(change))}"
    has_share = row.today and row.quantity in ("money", "distance", "number")
    return (
        f"{text} ({formatting.percent(change / (row.today or 1), signed=True)})"
        if has_share
        else text
    )
