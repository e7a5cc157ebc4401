"""Makes a full matrix of distances from a matrix, a triangle or a list that may have gaps."""

import numpy as np

from hubarc.errors import did_you_mean
from hubarc.formatting import counted
from hubarc.problem import StraightLines
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.reading.options import ReadOptions
from hubarc.reading.pairs import Layer, Pairs
from hubarc.reading.places import Places
from hubarc.reading.positions import known_distances, points_of
from hubarc.reading.report import Remedy, listed, quoted


def given_distances(layer: Layer, places: Places, chosen: Ints) -> tuple[Floats, int]:
    """Return the distances between the places with NaN in the gaps, and how many were mirrored."""
    nodes = np.full(len(places.all), -1)
    nodes[chosen] = np.arange(len(chosen))
    return given_between(layer, nodes, len(chosen))


def given_between(layer: Layer, nodes: Ints, size: int) -> tuple[Floats, int]:
    """Do as `given_distances`, where `nodes` gives each place's row, or -1."""
    matrix = layer.placed(nodes, size)
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    # A triangle's other half is often written as zeros, in whatever order the places are.
    is_positive = matrix > 0
    if is_positive.any() and not np.triu(is_positive & is_positive.T, 1).any():
        matrix[(matrix == 0) & is_positive.T] = np.nan
    mirrored = np.isnan(matrix) & ~np.isnan(matrix.T)
    return np.where(mirrored, matrix.T, matrix), int(mirrored.sum())


def full_distances(
    pairs: Pairs, places: Places, chosen: Ints, options: ReadOptions, lines: StraightLines
) -> Floats:
    """Return the distances between the places. Gaps are filled only as the options say."""
    table = pairs.table
    matrix, mirrored = given_distances(pairs.layers[0], places, chosen)
    if mirrored:
        message = (
            f"The distance is given one way only for {counted(mirrored, 'pair')}, and serves both."
        )
        table.notice("mirrored-distances", message)
    if (gaps := np.isnan(matrix)).any() and options.missing_distances in ("paths", "coordinates"):
        if options.missing_distances == "paths":
            matrix, how = np.where(gaps, shortest_paths(matrix), matrix), "shortest paths"
        else:
            filling = known_distances(places, chosen, lines)
            both = (matrix > 0) & (filling > 0)
            # This carries over the table's unit, and its roads' windings.
            factor = float(np.median(matrix[both] / filling[both])) if both.any() else 1.0
            matrix = np.where(gaps, factor * filling, matrix)
            how = f"{factor:.3g} times the direct distance, as is typical of the others"
            if not both.any():
                is_geographic = points_of(places, chosen)[1]
                how = f"great circles in {lines.unit}" if is_geographic else "straight lines"
        message = f"The gaps for {counted(int(gaps.sum()) // 2, 'pair')} are filled with {how}."
        table.notice("filled-distances", message)
    if np.isnan(matrix).any():
        _refuse_gaps(pairs, np.isnan(matrix), places, chosen, options.missing_distances)
    zeros = np.argwhere((matrix == 0) & ~np.eye(len(matrix), dtype=np.bool_))
    if len(zeros):
        first, second = (quoted(places[chosen[end]].id) for end in zeros[0])
        table.notice(
            "zero-distances",
            f"The distance between two different places is 0 in {counted(len(zeros), 'cell')}, "
            f"such as from {first} to {second}. If that means unknown, leave the cells blank.",
            level="warning",
        )
    return matrix


def shortest_paths(matrix: Floats) -> Floats:
    """Return the shortest chain between each pair. NaN is a gap, in the answer too."""
    paths = np.where(np.isnan(matrix), np.inf, matrix)
    for via in range(len(paths)):
        np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
    return np.where(np.isinf(paths), np.nan, paths)


def _refuse_gaps(
    pairs: Pairs, gaps: Flags, places: Places, chosen: Ints, tried: str | None
) -> None:
    absent = chosen[~np.isin(chosen, pairs.places)]
    choices: tuple[str, ...] = (
        ("paths", "coordinates") if places[chosen[0]].facts.keys() & {"lat", "x"} else ("paths",)
    )
    if absent.size:
        place = places[absent[0]]
        hint = did_you_mean(place.id, [places[position].id for position in pairs.places.tolist()])
        raise place.error(
            f"{quoted(place.id)} is not among the distances in {pairs.table.where()}.{hint} "
            "Correct the name, or add its distances.",
            remedy=Remedy("missing_distances", None, choices[1:])
            if choices[1:] and tried != "coordinates"
            else None,
        )
    if tried == "paths":
        group_of = np.argmin(gaps, axis=1)
        groups = [
            listed(places[at].id for at in chosen[group_of == each].tolist())
            for each in np.unique(group_of)
        ]
        raise pairs.table.error(
            f"No chain of distances joins these {len(groups):,} groups of places: "
            f"({'), ('.join(groups[:4])}){', …' * bool(groups[4:])}. Add a distance between them, "
            "or fill the gaps from the places' coordinates.",
            remedy=Remedy("missing_distances", None, ("coordinates",)),
        )
    choices = tuple(each for each in choices if each != tried)
    first, second = (quoted(places[chosen[end]].id) for end in np.argwhere(gaps)[0])
    unused = listed(places[at].id for at in pairs.places[~np.isin(pairs.places, chosen)].tolist())
    slips = f" It has distances for {unused}, which no flow uses." if unused else ""
    raise pairs.table.error(
        f"The distance is missing for {counted(int(gaps.sum()) // 2, 'pair')}, such as between "
        f"{first} and {second}.{slips} Add what is missing, or have it filled in.",
        remedy=Remedy("missing_distances", None, choices),
    )
