"""Turns what a recipe says of costs, outages and roads into a scenario's conditions."""

import numpy as np

from hubarc.errors import InputError, did_you_mean
from hubarc.problem import Conditions, Instance
from hubarc.problem.arrays import Flags, Floats
from hubarc.reading.distances import shortest_paths
from hubarc.studies.recipes import Area, Detour, Disruption


def disrupted(instance: Instance, name: str, present: Conditions, asked: Disruption) -> Conditions:
    """Return a scenario's conditions, with what is `asked` in place of the `present` ones."""
    outages, distances = present.outages, present.distances
    if asked.outages is not None:
        places = (_place(instance, f"The outages of scenario {name!r}", at) for at in asked.outages)
        outages = tuple(instance.ids[at] for at in places)
    if asked.detours:
        distances = instance.distance_matrix if distances is None else distances
        distances = _with_detours(instance, name, distances, asked.detours)
    return Conditions(
        present.transport_factor if asked.transport_factor is None else asked.transport_factor,
        present.setup_factor if asked.setup_factor is None else asked.setup_factor,
        distances,
        outages,
    )


def places_in(instance: Instance, scenario: str, region: str) -> Flags:
    """Tell which nodes are in a region, and refuse one that has none."""
    is_inside = np.array([node.region == region for node in instance.nodes])
    if not is_inside.any():
        regions = {node.region for node in instance.nodes if node.region}
        hint = did_you_mean(region, regions)
        if not regions:
            hint = " Give the locations a region column, or name cities."
        raise InputError(f"Scenario {scenario!r}: no node is in a region {region!r}.{hint}")
    return is_inside


def _place(instance: Instance, where: str, label: str) -> int:
    if label in instance.ids:
        return instance.index(label)
    named = [at for at, node in enumerate(instance.nodes) if node.name == label]
    if named[1:]:
        first, second = (instance.ids[at] for at in named[:2])
        raise InputError(f"{where}: {label!r} could be {first!r} or {second!r}. Give the id.")
    if not named:
        hint = did_you_mean(label, [*instance.ids, *(node.label for node in instance.nodes)])
        raise InputError(
            f"{where}: no node has the id or the name {label!r}.{hint} Correct it, or take it out."
        )
    return named[0]


def _area(instance: Instance, name: str, area: Area) -> Flags:
    is_inside = np.zeros(len(instance), np.bool_)
    for region in area.regions:
        is_inside |= places_in(instance, name, region)
    for city in area.cities:
        is_inside[_place(instance, f"A detour of scenario {name!r}", city)] = True
    return is_inside


def _with_detours(instance: Instance, name: str, usual: Floats, detours: list[Detour]) -> Floats:
    """Ways round are found last, so that none takes a road that another detour closes."""
    matrix, is_closed = usual.copy(), np.zeros(usual.shape, np.bool_)
    for number, detour in enumerate(detours, 1):
        where = f"Detour {number} of scenario {name!r}"
        if detour.closed == (detour.percent is not None):
            raise InputError(f"{where} needs either 'percent' or 'closed'. Give one of the two.")
        start = _area(instance, name, detour.start)
        end = ~start if detour.end is None else _area(instance, name, detour.end)
        pairs = np.outer(start, end) | np.outer(end, start)
        np.fill_diagonal(pairs, False)
        if not pairs.any():
            raise InputError(f"{where} is between no two places. Choose others for its ends.")
        if detour.percent is None:
            is_closed |= pairs
        else:
            matrix[pairs] *= 1 + detour.percent / 100
    if not is_closed.any():
        return matrix
    ways_round = shortest_paths(np.where(is_closed, np.nan, matrix))
    if (cut_off := np.argwhere(np.isnan(ways_round))).size:
        first, second = (instance.nodes[at].mention for at in cut_off[0])
        raise InputError(
            f"The closed roads of scenario {name!r} leave no way from {first} to {second}. "
            "Close fewer, or make them longer by a percentage."
        )
    # Given distances need not be the shortest, and closing a road must not shorten a trip.
    return np.where(is_closed, np.maximum(matrix, ways_round), matrix)
