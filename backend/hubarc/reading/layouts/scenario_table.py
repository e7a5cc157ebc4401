"""Reads a table of scenarios: a name in each row, with a probability, factors and outages."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from hubarc.errors import did_you_mean
from hubarc.limits import MAX_FACTOR
from hubarc.problem.arrays import Ints
from hubarc.reading.layouts.cells import labelling_rows, read_probability
from hubarc.reading.layouts.headers import Header
from hubarc.reading.layouts.probabilities import Probability
from hubarc.reading.layouts.scenario_words import CHANGES, speaks_of_conditions
from hubarc.reading.layouts.vocabulary import names_a_total, words
from hubarc.reading.options import ColumnField
from hubarc.reading.pairs import Changes
from hubarc.reading.places import Mention, Places, fold
from hubarc.reading.report import ReadError, listed, quoted
from hubarc.reading.tables.spelling import Kind, fraction
from hubarc.reading.tables.table import Table

_FACTORS: tuple[ColumnField, ...] = ("transport_factor", "setup_factor")
_FIELDS: tuple[ColumnField, ...] = (
    "scenario", "probability", *_FACTORS, "outages", "volume", "distance",
)  # fmt: skip
_NOTHING = {"none", "no", "nil", "na", "n/a", "keine", "aucun"}
_BETWEEN = re.compile(r"[^\s,;|/&+]+")
_LONGEST_NAME = 8
# A factor outside these is more often a percentage that has lost its sign.
_PLAUSIBLE = 0.55, 4


@dataclass(frozen=True)
class Cell:
    """Some text, and where it stands."""

    text: str
    mention: Mention

    def error(self, message: str) -> ReadError:
        """Return an error about the cell."""
        table, row, column = self.mention
        return table.error(message, row, column)


@dataclass
class ScenarioRow:
    """What the tables say of one scenario. `flows` and `distances` name where its own are."""

    name: Cell
    changes: Changes = field(default_factory=Changes)
    flows: Cell | None = None
    distances: Cell | None = None


def read_scenarios(header: Header, places: Places, known: list[ScenarioRow]) -> list[Probability]:
    """Add to the `known` scenarios, and return the probabilities. One may have several rows."""
    table, grid = header.table, header.table.grid
    table.entry.role = "scenarios"
    columns, outages = _columns(header)
    header.check_lengths(rows := header.body())
    names = grid.spelled(grid.codes[rows, columns["scenario"]])
    is_total = [names_a_total(name) and words(name) != ["all"] for name in names]
    rows = rows[
        ~np.array(is_total) & grid.filled[rows][:, [*columns.values(), *outages]].any(axis=1)
    ]
    if not rows.size:
        raise table.error("There are headings, but no scenarios below them.")
    by_name = {fold(each.name.text): each for each in known}
    factors = {key: _factors(header, rows, columns[key]) for key in _FACTORS if key in columns}
    probabilities: dict[tuple[str, float], Probability] = {}
    labels = labelling_rows(table, rows, columns["scenario"], "scenario's name").tolist()
    for at, (row, labelled) in enumerate(zip(rows.tolist(), labels, strict=True)):
        name = Cell(grid.text(labelled, columns["scenario"]), (table, row, columns["scenario"]))
        if (scenario := by_name.get(fold(name.text))) is None:
            known.append(scenario := by_name.setdefault(fold(name.text), ScenarioRow(name)))
        if cell := _cell(table, row, columns.get("probability")):
            value = read_probability(table, row, columns["probability"])
            probabilities[fold(name.text), value] = Probability(name.text, value, name.mention)
        for key, values in factors.items():
            if (factor := values[at]) is not None and (
                scenario.changes.factors.setdefault(key, factor) != factor
            ):
                message = f"{quoted(name.text)} has another factor in an earlier row. Keep one."
                raise table.error(message, row, columns[key])
        for column in outages:
            if cell := _cell(table, row, column):
                scenario.changes.outages += _places_in(cell, places)
        scenario.flows = _only(scenario.flows, _cell(table, row, columns.get("volume")))
        scenario.distances = _only(scenario.distances, _cell(table, row, columns.get("distance")))
    table.entry.scenarios = list(dict.fromkeys(grid.text(r, columns["scenario"]) for r in labels))
    return list(probabilities.values())


def _columns(given: Header) -> tuple[dict[ColumnField, int], list[int]]:
    """Return the column of each field, and those of outages, which may be several."""
    header = replace(given, guessed=given.conditions)
    header.describe(_FIELDS)
    name = next(
        (at for key in ("scenario", "name", "id") if (at := header.one(key)) is not None), 0
    )
    columns: dict[ColumnField, int] = {"scenario": name}
    for key in ("probability", *_FACTORS, "volume", "distance"):
        is_offered = key == "probability" or key in given.conditions.values() or header.chosen(key)
        if is_offered and (column := header.one(key)) is not None:
            columns[key] = column
    outages = header.chosen("outages")
    outages = header.matching("outages") if outages is None else outages
    for key, column in columns.items():
        header.record(key, column)
    header.record("outages", *outages)
    unused = [at for at in range(len(header.texts)) if at not in (*columns.values(), *outages)]
    if "probability" not in columns and header.chosen("probability") is None:
        weights = [at for at in unused if words(header.texts[at]) == ["weight"]]
        if weights:
            columns["probability"] = weights[0]
            header.record("probability", weights[0])
    warn_of_unused(header, [at for at in unused if at not in columns.values()])
    return columns, outages


def warn_of_unused(header: Header, unused: list[int]) -> None:
    """Say so where a column that is left out may have been meant to change a scenario."""
    filled = header.table.grid.filled[header.first_row :]
    meant = [at for at in unused if speaks_of_conditions(header.texts[at]) and filled[:, at].any()]
    if meant:
        header.table.notice(
            "unused-conditions",
            f"Not used: {listed(header.headings[at] for at in meant)}. A table of scenarios can "
            "have the columns transport factor, set-up factor, outages, flows and distances.",
            level="warning",
        )


def _cell(table: Table, row: int, column: int | None) -> Cell | None:
    if column is None or table.grid.cell_kinds[row, column] in (Kind.BLANK, Kind.DASH):
        return None
    return Cell(table.grid.text(row, column), (table, row, column))


def _only(earlier: Cell | None, cell: Cell | None) -> Cell | None:
    if earlier and cell and fold(earlier.text) != fold(cell.text):
        raise cell.error(f"An earlier row of this scenario has {quoted(earlier.text)}. Keep one.")
    return earlier or cell


def _factors(header: Header, rows: Ints, column: int) -> list[float | None]:
    """Read `1.2`, `120%` and `+20%`, and under a heading such as `change, %` a plain `20`."""
    table, heading = header.table, header.texts[column]
    cells = [_cell(table, row, column) for row in rows.tolist()]
    texts = [cell.text.strip("x×* ").replace("−", "-") if cell else "" for cell in cells]
    values = [fraction(text.removeprefix("+")) for text in texts]
    is_change = "+" in heading or bool(CHANGES.intersection(words(heading)))
    bare = [abs(value) for text, value in zip(texts, values, strict=True) if "%" not in text]
    # A spreadsheet keeps a cell that shows 20% as 0.2.
    in_percent = ("%" in heading or bool({"percent", "pct"}.intersection(words(heading)))) and (
        (is_change and table.entry.sheet is None) or not any(0 < value <= 2 for value in bare)
    )
    factors: list[float | None] = []
    for cell, text, value in zip(cells, texts, values, strict=True):
        if cell is None:
            factors.append(None)
            continue
        is_bare = not text.endswith("%")
        if np.isnan(value) or (is_bare and value and not in_percent and (is_change or "+" in text)):
            raise cell.error(
                f"{quoted(cell.text)} is no clear factor. For a fifth more, head the column "
                "'transport factor' or 'set-up factor' and write 1.2."
            )
        value /= 100 if is_bare and in_percent else 1
        is_signed = text[0] == "+" or (text[0] == "-" and not is_bare)
        factor = round(1 + value, 14) if is_change or is_signed else value
        if not 0 <= factor <= MAX_FACTOR:
            raise cell.error(
                f"{quoted(cell.text)} makes a factor of {factor:g}. Give one from 0 to "
                f"{MAX_FACTOR:,.0f}: 1 changes nothing, and 0.9 is a tenth less."
            )
        if not (is_change or is_signed or _PLAUSIBLE[0] <= factor <= _PLAUSIBLE[1]):
            message = (
                f"Under {quoted(heading)}, {quoted(cell.text)} is read as {factor:g} times the "
                "usual cost. For 20% more, write 1.2."
            )
            table.notice("odd-factor", message, level="warning")
        factors.append(factor)
    return factors


def _places_in(cell: Cell, places: Places) -> list[int]:
    """Read a list of places. Names may hold commas and spaces, so the longest fit is taken."""
    text = re.sub(r"[][\"']", "", cell.text) if cell.text.startswith("[") else cell.text
    pieces, found, start = list(_BETWEEN.finditer(text)), [], 0
    if fold(text) in _NOTHING | {"0"} and not places.find(text):
        return []
    while start < len(pieces):
        for end in range(min(start + _LONGEST_NAME, len(pieces)), start, -1):
            label = text[pieces[start].start() : pieces[end - 1].end()]
            if fitting := _fitting(label, places):
                if fitting[1:]:
                    raise places.ambiguity(label, fitting, cell.mention)
                found.append(fitting[0])
                break
        else:
            if pieces[start][0].casefold() not in ("and", "und", "et"):
                raise _unknown(cell, re.split(r"[,;|]", text[pieces[start].start() :])[0], places)
        start = end
    return found


def _fitting(label: str, places: Places) -> list[int]:
    found = places.finder([label])(label)
    found = [at for at in found if places[at].id == label] or found
    # Spaces do not matter in a name, but `1 2` is two places even where there is a `12`.
    if " " in label and all(map(places.find, label.split())):
        spelled = [(places[at].id, places[at].facts.get("name", "")) for at in found]
        return [
            at
            for at, own in zip(found, spelled, strict=True)
            if label.casefold() in map(str.casefold, own)
        ]
    return found


def _unknown(cell: Cell, label: str, places: Places) -> ReadError:
    known = [text for each in places.all[:20_000] for text in (each.facts.get("name"), each.id)]
    return cell.error(
        f"The outage {quoted(label.strip())} is no place's id or name."
        f"{did_you_mean(label, filter(None, known))} Correct it, or take it out. Put commas "
        "between several."
    )
