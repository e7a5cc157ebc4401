"""Tells the distances of single scenarios from the instance's."""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.errors import did_you_mean
from hubarc.reading.intake import Intake
from hubarc.reading.layouts.scenario_table import Cell, ScenarioRow
from hubarc.reading.layouts.scenario_words import is_usual, scenario_key
from hubarc.reading.layouts.vocabulary import subject
from hubarc.reading.pairs import Pairs
from hubarc.reading.places import fold
from hubarc.reading.report import listed, quoted


@dataclass
class OwnDistances:
    """Some or all of the distances in the scenario that goes by this name."""

    scenario: str
    pairs: Pairs


def named_in(rows: list[ScenarioRow], every: list[Pairs], intake: Intake) -> list[OwnDistances]:
    """Return the tables that the column `distances` names, but none that names its scenarios."""
    found = [
        OwnDistances(row.name.text, _table_called(row.distances, every, intake))
        for row in rows
        if row.distances is not None and not is_usual(row.distances.text)
    ]
    # A table called just `Distances` is the instance's if all rows name it, or others name others.
    is_shared = len({each.pairs for each in found}) > 1 or len(found) == len(rows) > 1
    return [
        each
        for each in found
        if not (each.pairs.by_scenario or each.pairs.layers[1:])
        if scenario_key(each.pairs.table.title) or not is_shared
    ]


def parted(
    lengths: list[Pairs], flows: list[Pairs], named: list[str], *, is_asked: bool
) -> tuple[list[Pairs], list[OwnDistances]]:
    """Return the tables that could be the instance's distances, and those of scenarios.

    `named` are the scenarios of a table of scenarios or of probabilities. Only with the former
    are scenarios' own distances `is_asked` for. Without it, a lone table that could be the
    instance's is that.
    """
    names = [layer.name or pairs.table.title for pairs in flows for layer in pairs.layers]
    keys = {scenario_key(name): name for name in (*names, *named)}
    keys.pop((), None)
    size = len(np.unique(np.concatenate([pairs.places for pairs in flows]))) if flows else 0
    usual, own, is_alone = [], [], not (lengths[1:] or is_asked)
    for pairs in lengths:
        table, groups = pairs.table, pairs.by_scenario or _blocks(pairs)
        is_one = not (pairs.unless_flows or pairs.layers[1:])
        is_whole = is_one and (_covers(pairs, size) or bool(table.asked.missing_distances))
        if table.entry.format in ("document", "ap", "cab"):
            usual.append(pairs)
        elif groups and is_alone and is_whole:
            usual.append(pairs)
            if not groups[1:] or not all(_covers(each, size) for each in groups):
                message = (
                    "These distances serve every scenario, whichever their rows name. To give "
                    "each its own, add the usual distances or a table of scenarios."
                )
                table.notice("shared-distances", message, level="warning" if keys else "note")
        elif groups:
            for group in groups:
                name = group.layers[0].name or ""
                if is_usual(name) and scenario_key(name) not in keys:
                    usual.append(group)
                else:
                    own.append(OwnDistances(name, group))
        elif (name := keys.get(scenario_key(table.title), "")) and not is_alone:
            own.append(OwnDistances(name, pairs))
        else:
            usual.append(pairs)
            if name:
                message = (
                    f"These distances are not read as those of {quoted(name)} alone. For that, "
                    "name this table in a column 'distances' of a table of scenarios."
                )
                table.notice("shared-distances", message)
    is_everyones = keys.keys() <= {scenario_key(each.scenario) for each in own}
    if not usual and own[1:] and is_everyones and _covers(own[0].pairs, size):
        usual.append(own[0].pairs)
        message = f"The distances of {quoted(own[0].scenario)} also serve as the instance's."
        own[0].pairs.table.notice("first-distances", message, level="warning")
    return usual, own


def _blocks(pairs: Pairs) -> list[Pairs]:
    """A matrix may have a block of rows for each scenario."""
    return [replace(pairs, layers=[layer]) for layer in pairs.layers if pairs.layers[1:]]


def _covers(pairs: Pairs, size: int) -> bool:
    layer = pairs.layers[0]
    ends = np.sort([layer.origins, layer.destinations], axis=0).astype(np.int64)
    return len(np.unique((ends[0] << 32 | ends[1])[ends[0] != ends[1]])) >= size * (size - 1) / 2


def _may_be_distances(pairs: Pairs) -> bool:
    table = pairs.table
    return pairs.subject != "flows" or "distances" in (table.options.role, subject(table.title))


def _table_called(cell: Cell, every: list[Pairs], intake: Intake) -> Pairs:
    found = [
        pairs
        for pairs in every
        if pairs.table.entry.format != "document" and _may_be_distances(pairs)
        if intake.is_called(cell.text, pairs.table) or fold(pairs.table.title) == fold(cell.text)
    ]
    if len(found) != 1:
        titles = list(dict.fromkeys(pairs.table.title for pairs in every))
        raise cell.error(
            f"{quoted(cell.text)} is {'more than one' if found else 'no'} table of distances."
            f"{'' if found else did_you_mean(cell.text, titles)} Name the sheet or file that holds "
            f"this scenario's distances, or leave the cell blank. "
            f"The tables are {listed(titles, 12)}."
        )
    return found[0]
