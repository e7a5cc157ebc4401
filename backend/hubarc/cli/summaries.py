"""Results for people to read: the answer in words, then its tables."""

from typing import Any

from hubarc.cli.terminal import say, table
from hubarc.reports.kinds.view import View
from hubarc.reports.tables.table import Column
from hubarc.reports.wording import caveats, verdict


def summarise(view: View[Any], *more: list[Column]) -> None:
    """Print a result, a study's result or a difference, and `more` tables after its own."""
    for position, sentence in enumerate(verdict(view.result, view.instance)):
        say(sentence, bold=position == 0)
    if basis := view.regret_basis():
        say(basis)
    for note in view.notes():
        say(f"Note: {note}")
    for caveat in caveats(view.instance):
        say(f"About the data: {caveat}")
    for shown in (*view.shown().values(), *more):
        # A hint gets a column after its own, and badges get one at the end.
        columns = [part for each in shown for part in (each, each.hint) if part]
        columns += [Column("", "text", each.badges) for each in shown]
        columns = [each for each in columns if not each.is_blank]
        count = len(columns[0].cells) if columns else 0
        rows = ([each.text(row, view.instance.units) for each in columns] for row in range(count))
        words = [position for position, each in enumerate(columns) if not each.is_numeric]
        table([each.title for each in columns], rows, words)
    if closing := view.closing():
        say()
        say(closing)
