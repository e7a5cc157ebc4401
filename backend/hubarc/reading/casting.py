"""Joins what a table of scenarios says, and any distances of their own, to the scenarios' flows."""

import re
from dataclasses import replace

from hubarc.errors import did_you_mean
from hubarc.reading.layouts.scenario_table import ScenarioRow
from hubarc.reading.layouts.scenario_words import is_usual, scenario_key
from hubarc.reading.own_distances import OwnDistances
from hubarc.reading.pairs import Changes, Layer
from hubarc.reading.places import fold
from hubarc.reading.report import ReadError, listed, quoted
from hubarc.reading.tables.table import stem


def position_of(wanted: str, names: list[str]) -> int | None:
    """Find a scenario. `high` also stands for `flows_high` and `high.csv`, if only one fits."""
    for fits in (
        lambda name: name == wanted,
        lambda name: fold(name) in (fold(wanted), fold(stem(wanted))),
        lambda name: fold(wanted) in map(fold, re.split(r"[\s_.-]+", name)),
    ):
        if len(found := [number for number, name in enumerate(names) if fits(name)]) == 1:
            return found[0]
    return None


def cast(layers: list[Layer], nominal: Layer | None, rows: list[ScenarioRow]) -> list[Layer]:
    """Return the scenarios. A row that names no flows, and has none of its name, gets the nominal.

    Flows that rows only borrow are no scenario themselves.
    """
    names = [layer.name or "" for layer in layers]
    taken = {row.name.text for row in rows}
    own: dict[int, Layer] = {}
    borrowed, bare, made = set(), [], []
    for row in rows:
        # `Strike` is not short for `Port strike` where that has a row too.
        free = [name if name == row.name.text or name not in taken else "" for name in names]
        at = position_of(row.name.text, free)
        if row.flows is None and at is not None and at not in own:
            made.append(own.setdefault(at, layers[at]))
        else:
            source = _source(row, layers, nominal)
            borrowed.add(source)
            bare += [row] if row.flows is None else []
            made.append(replace(source, name=row.name.text, probability=None, changes=Changes()))
            if at is not None and names[at] == row.name.text:
                own[at] = made[-1]
        made[-1].changes = made[-1].changes.then(row.changes)
    unlisted = [each for at, each in enumerate(layers) if at not in own and each not in borrowed]
    if bare and unlisted:
        raise _no_flows(bare[0], names, has_nominal=True)
    if bare:
        message = f"These have the nominal flows: {listed((row.name.text for row in bare), 12)}."
        bare[0].name.mention[0].notice("nominal-scenarios", message)
    if not unlisted:
        return made
    kept = [own.get(at, each) for at, each in enumerate(layers) if at in own or each in unlisted]
    return kept + [each for each in made if each not in kept]


def give_distances(layers: list[Layer], owns: list[OwnDistances]) -> None:
    """Hand each table of distances to its scenario."""
    names = [layer.name or "" for layer in layers]
    given: dict[int, OwnDistances] = {}
    for each in owns:
        table, key = each.pairs.table, scenario_key(each.scenario)
        alike = [at for at, name in enumerate(names) if scenario_key(name) == key]
        at = position_of(each.scenario, names)
        if at is None and len(alike) != 1:
            raise table.error(
                f"There are distances for {quoted(each.scenario)}, but the scenarios are "
                f"{listed(names, 12) or 'none'}.{did_you_mean(each.scenario, names)} Correct the "
                "name, list it in a table of scenarios, or write 'usual' for the instance's."
            )
        at = alike[0] if at is None else at
        if (first := given.setdefault(at, each)).pairs is not each.pairs:
            raise table.error(
                f"{quoted(names[at])} has distances here as {quoted(each.scenario)}, and in "
                f"{first.pairs.table.where()} as {quoted(first.scenario)}. Keep one."
            )
        layers[at].changes = layers[at].changes.then(Changes(distances=each.pairs))
        table.entry.scenarios = [*table.entry.scenarios, names[at]]


def warn_of_twins(layers: list[Layer], rows: list[ScenarioRow]) -> None:
    """Rows that change nothing in the same flows were likely meant to have flows of their own."""
    first_with: dict[int, Layer] = {}
    for layer in (each for each in layers if rows and each.changes.is_none):
        if (first := first_with.setdefault(id(layer.values), layer)) is not layer:
            message = (
                f"{listed([first.name or '', layer.name or ''])} have the same flows and change "
                "nothing else, so they are one scenario twice."
            )
            rows[0].name.mention[0].notice("same-scenarios", message, level="warning")


def _source(row: ScenarioRow, layers: list[Layer], nominal: Layer | None) -> Layer:
    names = [layer.name or "" for layer in layers]
    if row.flows is None:
        if nominal is None:
            raise _no_flows(row, names, has_nominal=False)
        return nominal
    if (at := position_of(row.flows.text, names)) is not None:
        return layers[at]
    if nominal and (is_usual(row.flows.text) or fold(row.flows.text) == fold(nominal.name or "")):
        return nominal
    choices = [*names, *(["nominal"] if nominal else [])]
    raise row.flows.error(
        f"No flows are called {quoted(row.flows.text)}.{did_you_mean(row.flows.text, choices)} "
        f"Write one of {listed(choices, 12)}."
    )


def _no_flows(row: ScenarioRow, names: list[str], *, has_nominal: bool) -> ReadError:
    choices = [*names, *(["nominal"] if has_nominal else [])]
    return row.name.error(
        f"There are no flows for the scenario {quoted(row.name.text)}."
        f"{did_you_mean(row.name.text, names)} Correct the name, or say in a column 'flows' "
        f"which it has: {listed(choices, 12)}."
    )
