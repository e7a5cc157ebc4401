"""The two kinds of row: plain sums, which any engine takes, and weighted ones."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubarc.problem.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Block:
    """Rows that each add up some columns: row r has `members[starts[r]:starts[r + 1]]`.

    With `gates`, the sum is at most the column `gates[r]`. Without, it is from `low` to `high`.
    """

    name: str
    starts: Ints
    members: Ints
    gates: Ints | None = None
    low: int = 1
    high: int = 1

    def __len__(self) -> int:
        return len(self.starts) - 1


@dataclass(frozen=True, eq=False)
class Rows:
    """`count` rows that each lie from `low` to `high`. Entries are sorted by row, then column.

    Rows without `labels` are told apart by number.
    """

    name: str
    count: int
    low: float
    high: float
    rows: Ints
    columns: Ints
    values: Floats
    labels: Sequence[str] = ()
