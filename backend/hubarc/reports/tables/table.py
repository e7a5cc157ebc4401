"""A table that the workbook, a CSV file, the report, a page and the terminal can each show."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from hubarc import formatting
from hubarc.problem import Units
from hubarc.reports.regrets import both_ends

Cell = str | float | None
Quantity = Literal[
    "text",
    "id",
    "proof",
    "count",
    "number",
    "money",
    "flow",
    "distance",
    "share",
    "dB",
    "hours",
    "ratio",
]

_WITH_UNITS = {"money": formatting.money, "flow": formatting.flow, "distance": formatting.distance}
_SHOWS: dict[str, Callable[[Any], str]] = {
    "share": formatting.percent,
    "dB": "{:.4f}".format,
    "hours": formatting.hours,
    "ratio": formatting.ratio,
    "proof": {True: "Proven optimal", False: "Not proven", None: "–"}.__getitem__,
}


@dataclass(frozen=True)
class Column:
    """A heading, and the cells under it with what they measure.

    For people, a cell may be a range up to its entry in `highs`, and have a `hint` and a badge.
    """

    title: str
    quantity: Quantity = "text"
    cells: Sequence[Cell] = ()
    highs: Sequence[float | None] | None = None
    hint: "Column | None" = None
    badges: Sequence[str] = ()

    @property
    def is_numeric(self) -> bool:
        """Whether it is set flush right."""
        return self.quantity not in ("text", "id", "proof")

    @property
    def is_blank(self) -> bool:
        """Whether it has nothing to show."""
        return all(cell in (None, "") for cell in self.cells)

    def heading(self, units: Units) -> str:
        """Return the title with its unit, where the instance names one."""
        words = {"money": units.currency, "flow": units.flow, "distance": units.distance}
        unit = words.get(self.quantity)
        return f"{self.title} ({unit})" if unit else self.title

    def text(self, row: int, units: Units) -> str:
        """Return a cell as people read it."""
        if isinstance(cell := self.cells[row], str):
            return cell
        show = _SHOWS.get(self.quantity, formatting.number)
        if self.quantity in _WITH_UNITS:
            show = partial(_WITH_UNITS[self.quantity], units=units)
        return both_ends((cell, self.highs[row]), show) if self.highs else show(cell)


@dataclass(frozen=True)
class Table:
    """Rows of text and unrounded numbers. A long table's `rows` can be read only once."""

    title: str
    columns: Sequence[Column]
    rows: Iterable[Sequence[Cell]]

    @classmethod
    def of(cls, title: str, *columns: Column) -> "Table":
        """Make the rows from columns that hold their cells. A range takes two."""
        flat = []
        for each in columns:
            flat.append(each)
            if each.highs is not None:
                flat.append(replace(each, title=f"{each.title} at most", cells=each.highs))
        return cls(title, flat, list(zip(*(each.cells for each in flat), strict=True)))


def yes_or_no(flag: bool | None) -> str | None:
    """Return a cell that reads the same in every program and language setting."""
    return None if flag is None else "yes" if flag else "no"
