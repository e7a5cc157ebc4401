"""Reads a table of scenarios' names and probabilities."""

from dataclasses import dataclass

import numpy as np

from hubarc.files.layouts.cells import read_probability
from hubarc.files.layouts.headers import Header
from hubarc.files.layouts.vocabulary import names_a_total
from hubarc.files.places import Mention
from hubarc.files.tables.spelling import fraction


@dataclass(frozen=True)
class Probability:
    """A scenario's probability, and the cell that names the scenario unless an option does."""

    scenario: str
    value: float
    mention: Mention | None = None


def read_probabilities(header: Header) -> list[Probability]:
    """Read names and probabilities that stand in two columns, or in two rows."""
    table, grid = header.table, header.table.grid
    table.entry.role = "probabilities"
    is_number = [not np.isnan(fraction(text)) for text in grid.spelled(grid.codes[-1])]
    if grid.height == 2 and grid.width > 1 and all(is_number[1:]) and grid.width + is_number[0] > 2:
        pairs = [((0, at), (1, at)) for at in range(grid.width) if is_number[at]]
    else:
        header.describe(("scenario", "probability"))
        value, name = header.one("probability"), header.one("scenario")
        if value is None and True in is_number[1:]:
            value = is_number.index(True, 1)
        if name is None:
            name = next((at for at in range(grid.width) if at != value), None)
        if value is None or name is None:
            raise header.lacks("probability", "No scenarios with probabilities were found.")
        header.record("scenario", name)
        header.record("probability", value)
        pairs = [((row, name), (row, value)) for row in header.body().tolist()]
    found = [
        Probability(grid.text(*name), read_probability(table, *value), (table, *name))
        for name, value in pairs
        if not names_a_total(grid.text(*name)) and (grid.text(*name) or (name, value) != pairs[-1])
    ]
    table.entry.scenarios = [each.scenario for each in found]
    return found
