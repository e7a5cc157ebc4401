"""Numbers as a planner reads them. It imports no NumPy, so the command can use it at start-up.

Every function shows a missing value, None, as a dash.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

MISSING = "–"
MODEL_NAMES = {
    "deterministic": "Deterministic",
    "base-case": "Base case",
    "regret": "Min-max regret",
    "stochastic": "Stochastic",
    "expected": "Expected cost",
    "worst-case": "Worst case",
    "cvar": "CVaR",
    "interval": "Interval",
    "fuzzy": "Fuzzy",
}
# What people see in place of "Base case", which to a planner is today's network.
MEAN_SCENARIO = "Mean scenario"
GOAL_NAMES = {
    "deterministic": "Cheapest as things are",
    "base-case": "Cheapest in the mean scenario",
    "regret": "Never far from the best",
    "stochastic": "Decide the rest later",
    "expected": "Cheapest on average",
    "worst-case": "Safe in the worst year",
    "cvar": "Safe in bad years",
    "interval": "Safe when some flows surge",
    "fuzzy": "Lean to high or low flows",
}
OBJECTIVE_NAMES = {
    "deterministic": "Total cost",
    "base-case": "Expected cost",
    "regret": "Worst regret",
    "stochastic": "Expected cost",
    "expected": "Expected cost",
    "worst-case": "Worst-case cost",
    "cvar": "Mean cost in bad years",
    "interval": "Cost with the dearest surges",
    "fuzzy": "Credible cost",
}
# With capacities, the base case minimises this, which is not the expected cost.
ON_MEAN = "Cost on the mean flows"
_SIGNS_IN_FRONT = "$€£¥₹₺₩₽₪₫₦₱"
# A year's shipments start after the holidays, and end before them.
_PERIODS = {
    "a day": (1, 1),
    "a week": (7, 7),
    "a month": (28, 31),
    "a quarter": (89, 92),
    "a year": (358, 366),
}
_MAGNITUDES = ("", "k", "M", "B", "T")


@dataclass(frozen=True)
class Units:
    """The planner's words for quantities. They label numbers and never change one."""

    flow: str = ""
    distance: str = ""
    currency: str = ""


def number(value: float | None, *, compact: bool = False) -> str:
    """Return 1,234,568, or 1.23M if compact. Small values keep three significant digits."""
    if value is None:
        return MISSING
    if value < 0:
        return "−" + number(-value, compact=compact)
    if value == 0:
        return "0"
    if not 1e-6 <= value < (999.5e12 if compact else 1e18):
        return f"{value:.3g}"
    suffix = ""
    if compact:
        value = float(f"{value:.3g}")
        step = max(0, math.floor(math.log10(value)) // 3)
        value, suffix = value / 1000**step, _MAGNITUDES[step]
    decimals = max(0, 2 - math.floor(math.log10(value)))
    text = f"{value:,.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text) + suffix


def rounded(value: float, digits: int = 4) -> float:
    """Return an amount to a few significant digits, since an estimate has no more."""
    return float(f"{value:.{digits}g}")


def currency_affixes(units: Units | None) -> tuple[str, str]:
    """Return what stands before and after an amount: €12 and US$12, but 12 CHF."""
    currency = units.currency.strip() if units else ""
    if not currency:
        return "", ""
    return (currency, "") if currency[-1] in _SIGNS_IN_FRONT else ("", f" {currency}")


def money(
    value: float | None, units: Units | None = None, *, compact: bool = False, signed: bool = False
) -> str:
    """Return an amount in the planner's currency. `signed` puts a plus before a positive one."""
    if value is None:
        return MISSING
    before, after = currency_affixes(units)
    return f"{_sign(value, signed)}{before}{number(abs(value), compact=compact)}{after}"


def flow(value: float | None, units: Units | None = None, *, compact: bool = False) -> str:
    """Return a volume in the planner's unit of flow."""
    return _with_unit(value, units.flow if units else "", compact)


def distance(value: float | None, units: Units | None = None, *, compact: bool = False) -> str:
    """Return a length in the planner's unit of distance."""
    return _with_unit(value, units.distance if units else "", compact)


def hours(value: float | None) -> str:
    """Return a travel time."""
    return _with_unit(value, "h", False)


def ratio(value: float | None) -> str:
    """Return a multiple, such as 1.25×."""
    return MISSING if value is None else f"{value:,.2f}×"


def exactly(value: float) -> str:
    """Return a setting's value with all its digits."""
    return f"{value:,.15g}"


def unit_sign(unit: str, units: Units) -> str:
    """Return a setting's unit in the planner's words, such as €/km, or '' if they gave none."""
    words = {"money": units.currency, "distance": units.distance, "hours": "h", "hour": "h"}
    words["flow"] = units.flow
    signs = [words.get(word, "").strip() for word in unit.split(" per ")]
    return "/".join(signs) if all(signs) else ""


def in_unit(value: float, unit: str, units: Units) -> str:
    """Return a setting's value with all its digits and its unit."""
    if unit == "money":
        return exactly(value).join(currency_affixes(units))
    return f"{exactly(value)} {unit_sign(unit, units)}".strip()


def percent(share: float | None, *, signed: bool = False) -> str:
    """Return a share of 1 as a percentage. Only none reads as 0%, and only all as 100%."""
    if share is None:
        return MISSING
    size = abs(share) * 100
    if 0 < size < 0.005:
        return f"{_sign(share, signed)}<0.01%"
    if 99.95 <= size < 100 - 1e-9:
        return f"{_sign(share, signed)}>99.9%"
    decimals = 2 if size < 10 else 1
    return f"{_sign(share, signed)}{f'{size:,.{decimals}f}'.rstrip('0').rstrip('.')}%"


def measure(relative: bool, units: Units, compact: bool = False) -> Callable[[float | None], str]:
    """Return what shows an objective or a regret: as a share if `relative`, or else in money."""
    return percent if relative else partial(money, units=units, compact=compact)


def seconds(value: float | None) -> str:
    """Return a duration: 40 ms, 2.5 s, 3 min 20 s or 1 h 5 min."""
    if value is None:
        return MISSING
    if value < 0.9995:
        return f"{value * 1000:.0f} ms"
    if value < 59.95:
        return f"{value:.1f}".removesuffix(".0") + " s"
    if value < 3599.5:
        minutes, rest = divmod(round(value), 60)
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    hours, rest = divmod(round(value / 60), 60)
    return f"{hours} h {rest} min" if rest else f"{hours} h"


def period(days: float) -> str:
    """Return a span of days as `a year` or `a month` if it is one, and else as `88 days`."""
    names = (name for name, (least, most) in _PERIODS.items() if least <= days <= most)
    return next(names, f"{number(days)} days")


def per(days: float | None) -> str:
    """Return what follows an amount for a span: ` a year`, ` in 88 days`, or nothing."""
    if days is None:
        return ""
    return f" {words}" if (words := period(days)).startswith("a ") else f" in {words}"


def period_in_words(days: float | None) -> str:
    """Return what stands under an amount: `For a year`, even where the span is not known."""
    return f"For {period(days) if days else 'the period of the flows'}"


def span(low: float | None, high: float | None, show: Callable[[float | None], str]) -> str:
    """Return both ends of a value that is not proven, or one where they read the same."""
    if low is None or high is None or show(low) == show(high):
        return show(low)
    return f"{show(low)} to {show(high)}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return '1 hub' or '3 hubs'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], most: int | None = None) -> str:
    """Return 'A, B and C', or past `most` words 'A, B and 4 more'."""
    if most is not None and len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _sign(value: float, signed: bool) -> str:
    return "−" if value < 0 else "+" if signed and value > 0 else ""


def _with_unit(value: float | None, unit: str, compact: bool) -> str:
    text = number(value, compact=compact)
    return f"{text} {unit}" if unit and value is not None else text
