"""Reads a list with a row for each shipment, or for each origin and destination."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hubarc.limits import MAX_SCENARIOS
from hubarc.problem.arrays import Floats, Ints
from hubarc.reading.lanes import usual_values
from hubarc.reading.layouts import cells
from hubarc.reading.layouts.bad_rows import from_good_rows, offering_skip
from hubarc.reading.layouts.ends import Ends
from hubarc.reading.layouts.headers import Header
from hubarc.reading.layouts.list_columns import ListColumns, choose_columns
from hubarc.reading.layouts.list_dates import Dates, read_dates
from hubarc.reading.layouts.list_rows import data_rows
from hubarc.reading.layouts.long_lists import condense
from hubarc.reading.layouts.scenario_table import warn_of_unused
from hubarc.reading.layouts.vocabulary import SCENARIOS, time_unit, words
from hubarc.reading.layouts.volumes import no_volume
from hubarc.reading.pairs import Layer, Pairs
from hubarc.reading.periods import start_of
from hubarc.reading.places import Places
from hubarc.reading.report import ReadError, amount
from hubarc.reading.tables.numbers import read_numbers
from hubarc.reading.tables.quantities import column_factors
from hubarc.reading.tables.spelling import Kind
from hubarc.reading.tables.table import Table
from hubarc.reading.tables.units import MEASURES, Measure


@dataclass
class _Trips:
    """The checked cells of the sound rows. Each group holds positions in `rows`."""

    rows: Ints
    ends: Ends
    volumes: Floats | None
    distances: Floats | None
    hours: Floats | None
    dates: Dates | None
    groups: list[tuple[str | None, Ints]]
    unless_distances: list[ReadError]


def read_list(header: Header, places: Places) -> Pairs:
    """Read flows, distances or hours, with the scenarios and coordinates beside them."""
    table = header.table
    table.entry.layout = "list"
    columns = choose_columns(header, places)
    if len(columns.volumes) > MAX_SCENARIOS:
        raise table.error(
            f"There are {len(columns.volumes):,} columns of volumes, and the limit is "
            f"{MAX_SCENARIOS} scenarios. Choose fewer.",
            remedy=table.remedy("columns.volume"),
        )
    if table.whole is not None:
        condense(header, columns)
    rows, probability_row = data_rows(header, columns, places)
    flows = columns.volumes if columns.has_flows else None
    trips = from_good_rows(table, rows, partial(_trips, header, columns), flows)
    ends, rows = trips.ends.resolve(places), trips.rows
    pairs = Pairs(table, ends.ravel()[cells.first_seen(ends.ravel())[0]], [], is_list=True)
    weights = table.grid.counts(rows).astype(np.float64)
    if trips.volumes is not None:
        weights *= (trips.volumes > 0).any(axis=1)

    def lanes(values: Floats | None, what: str) -> Layer | None:
        if values is None:
            return None
        layer = Layer.of(ends[:, 0], ends[:, 1], values)
        if trips.volumes is None:
            return layer
        return usual_values(table, layer, weights[~np.isnan(values)], places, what)

    pairs.distances, pairs.hours = lanes(trips.distances, "distance"), lanes(trips.hours, "time")
    if trips.volumes is not None:
        _add_flows(pairs, header, columns, trips, ends, probability_row)
        if columns.scenario:
            kinds = {
                at: each for at, each in header.conditions.items() if at not in columns.volumes
            }
            warn_of_unused(header, list(kinds.keys() - set(columns.in_use)))
    elif trips.distances is not None and pairs.distances is not None:
        pairs.layers, pairs.distances, pairs.subject = [pairs.distances], None, "distances"
        pairs.unless_flows = _conflicts(table, rows, ends, trips.distances, "distance")
        if any(SCENARIOS.intersection(words(header.texts[at])) for at in columns.scenario):
            pairs.by_scenario = [_of_group(table, trips, ends, *each) for each in trips.groups]
    elif trips.hours is not None and pairs.hours is not None:
        pairs.layers, pairs.hours, pairs.subject = [pairs.hours], None, "hours"
        pairs.unless_flows = _conflicts(table, rows, ends, trips.hours, "time")
    else:
        raise no_volume(header)
    return pairs


def _trips(header: Header, columns: ListColumns, rows: Ints) -> _Trips:
    table, faults = header.table, []
    header.check_lengths(rows)
    ends = Ends.read(table, rows, columns.ends)
    distances = _measured(table, rows, columns.distance, "distance")
    volumes = table.grid.counts(rows)[:, None].astype(np.float64) if columns.has_flows else None
    if columns.volumes:
        at = np.array(columns.volumes)
        is_flow = any(header.meanings[column] for column in columns.volumes)
        volumes = read_numbers(table, rows, at, measures=["flow"] if is_flow else MEASURES)
        if columns.unit is not None:
            volumes *= column_factors(table, rows, columns.unit)[:, None]
        faults = cells.flow_faults(table, rows, at, None)
        if faults and table.options.bad_rows == "skip":
            raise faults[0]
    dates = read_dates(table, rows, columns.date) if columns.date and columns.has_flows else None
    groups = cells.scenario_groups(table, rows, columns.scenario)
    if dates and (period := table.asked.scenarios_by):
        numbers = np.unique(start_of(dates.of_rows, period), return_inverse=True)[1]
        groups = [(None, members) for members in cells.members_of(numbers)]
    hours = _hours(header, rows, columns)
    return _Trips(
        rows, ends, volumes, distances, hours, dates, groups, list(map(offering_skip, faults))
    )


def _of_group(table: Table, trips: _Trips, ends: Ints, name: str | None, members: Ints) -> Pairs:
    """Return one scenario's distances."""
    assert trips.distances is not None
    own, values = ends[members], trips.distances[members]
    layer = replace(Layer.of(own[:, 0], own[:, 1], values), name=name)
    faults = _conflicts(table, trips.rows[members], own, values, "distance")
    return Pairs(table, np.unique(own), [layer], "distances", is_list=True, unless_flows=faults)


def _measured(table: Table, rows: Ints, column: int | None, measure: Measure) -> Floats | None:
    if column is None:
        return None
    return read_numbers(table, rows, np.array([column]), measures=(measure,))[:, 0]


def _hours(header: Header, rows: Ints, columns: ListColumns) -> Floats | None:
    """Times that merely stand beside flows or distances must not keep those from being read."""
    table = header.table
    if columns.hours is None:
        return None
    table.time_unit = time_unit(header.texts[columns.hours])
    try:
        return _measured(table, rows, columns.hours, "time")
    except ReadError as error:
        if header.chosen("hours") or not (columns.has_flows or columns.distance is not None):
            raise
        message = f"No travel times are used. Row {error.failure.row}: {error.cause}"
        table.notice("hours-unused", message)
        return None


def _add_flows(
    pairs: Pairs,
    header: Header,
    columns: ListColumns,
    trips: _Trips,
    ends: Ints,
    probability_row: int | None,
) -> None:
    table, rows, values = pairs.table, trips.rows, trips.volumes
    assert values is not None
    for group, members in trips.groups:
        for number, volume in enumerate(columns.volumes or [-1]):
            layer = Layer.of(ends[members, 0], ends[members, 1], values[members, number])
            parts = [group, header.headings[volume] if columns.volumes[1:] else None]
            layer.name = " ".join(part for part in parts if part) or None
            if trips.dates and (period := table.asked.scenarios_by):
                layer.period = int(start_of(trips.dates.of_rows[members[:1]], period)[0])
            elif columns.probability is not None:
                layer.probability = _probability(table, rows[members], columns.probability)
            elif probability_row is not None:
                layer.probability = cells.read_probability(table, probability_row, volume)
            pairs.layers.append(layer)
    keys = ends[:, 0] * (ends.max() + 1) + ends[:, 1]
    steps = (np.diff(np.sort(keys[members])) for _, members in trips.groups)
    distinct = sum(1 + int(np.count_nonzero(each)) for each in steps)
    pairs.repeats = int(table.grid.counts(rows).sum()) - distinct
    pairs.unless_distances = trips.unless_distances
    pairs.days = trips.dates.distinct if trips.dates else None
    if len(pairs.layers) == 1 and pairs.layers[0].probability is None:
        pairs.layers[0].probability = cells.stated_probability(table, header.row)
    is_named = any(header.meanings[column] for column in columns.volumes)
    if is_named or not columns.volumes or pairs.distances or len(pairs.layers) > 1:
        pairs.subject = "flows"
    pairs.subject = pairs.subject or cells.subject_of_units(table)
    if pairs.subject != "flows" or table.options.role in ("distances", "hours"):
        pairs.unless_flows = _conflicts(table, rows, ends, values[:, 0], "distance")


def _probability(table: Table, rows: Ints, column: int) -> float | None:
    given = rows[table.grid.cell_kinds[rows, column] != Kind.BLANK]
    firsts = given[cells.first_seen(table.grid.codes[given, column])[0]].tolist()
    values = [cells.read_probability(table, row, column) for row in firsts[:100]]
    for row, value in zip(firsts, values, strict=False):
        if value != values[0]:
            raise table.error(
                f"The probability is {value:g} here, but {values[0]:g} in row "
                f"{table.grid.row_numbers[firsts[0]]}. Give each scenario one probability.",
                row,
                column,
            )
    return values[0] if values else None


def _conflicts(table: Table, rows: Ints, ends: Ints, values: Floats, what: str) -> list[ReadError]:
    """Volumes for one pair add up, but two distances for it contradict each other."""
    given = np.flatnonzero(~np.isnan(values))
    firsts, numbers = cells.first_seen(ends[given, 0] * (ends.max() + 1) + ends[given, 1])
    earlier = given[firsts][numbers]
    differing = np.flatnonzero(values[given] != values[earlier])
    if not differing.size:
        return []
    later, first = given[differing[0]], earlier[differing[0]]
    message = (
        f"This pair has the {what} {amount(values[later])} here, but {amount(values[first])} in "
        f"row {table.grid.row_numbers[rows[first]]}. Keep one of them."
    )
    return [table.error(message, int(rows[later]))]
