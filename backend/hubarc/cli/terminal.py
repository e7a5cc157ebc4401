"""Writes to the terminal. A user's text stays text: it is never markup or an escape sequence."""

import json
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from rich.console import Console
from rich.text import Text

# Control characters, line breaks, halves of characters, and the marks that reverse a line.
_UNSAFE_CATEGORIES = ("Cc", "Zl", "Zp", "Cs")
_DIRECTION_MARKS = frozenset(map(chr, (*range(0x202A, 0x202F), *range(0x2066, 0x206A))))
_PLAINER = {"–": "-", "−": "-", "…": "...", "±": "+/-"}
_UNLIMITED_WIDTH = 100_000


def plain(text: str, stream: TextIO | None = None) -> str:
    """Spell out every character that could steer a terminal, or that the stream cannot carry."""
    encoding = (stream or sys.stdout).encoding or "utf-8"

    def shown(character: str) -> str:
        is_safe = (
            unicodedata.category(character) not in _UNSAFE_CATEGORIES
            and character not in _DIRECTION_MARKS
            and character.encode(encoding, "ignore")
        )
        return character if is_safe else _PLAINER.get(character, ascii(character)[1:-1])

    return "".join(map(shown, text))


def notice(message: str) -> None:
    """Tell the user something that is not the result."""
    print(plain(message, sys.stderr), file=sys.stderr, flush=True)


def print_json(values: dict[str, Any]) -> None:
    """Print a result for programs to read."""
    print(json.dumps(values, allow_nan=False))


def say(text: str = "", *, bold: bool = False) -> None:
    """Print a paragraph. It is wrapped for a terminal, and stays one line in a file."""
    _console().print(Text(plain(text), style="bold" if bold else ""))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> None:
    """Print a table whose first `words` columns are text, and whose others are numbers."""
    from rich.table import Table

    grid = Table(box=None, pad_edge=False, padding=(0, 1))
    for position, heading in enumerate(headings):
        grid.add_column(
            Text(plain(heading)), justify="left" if position < words else "right", overflow="fold"
        )
    for row in rows:
        grid.add_row(*(Text(plain(cell)) for cell in row))
    if grid.row_count:
        console = _console()
        with console.capture() as captured:
            console.print(grid)
        print("", *(line.rstrip(" ") for line in captured.get().splitlines()), sep="\n", flush=True)


def _console() -> Console:
    return Console(width=None if sys.stdout.isatty() else _UNLIMITED_WIDTH)
