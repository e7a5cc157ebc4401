"""Changes what an instance's places cost and hold, and adds sites that have no flow."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hubarc.errors import InputError
from hubarc.formatting import listed
from hubarc.limits import MAX_NODES
from hubarc.problem import Instance, Node, ScenarioSet
from hubarc.problem.arrays import Floats
from hubarc.problem.instance import MATRICES
from hubarc.problem.scenarios import check_size
from hubarc.reading import estimates

_AXES = {"geographic": ("lon", "lat"), "planar": ("x", "y")}
_ESTIMATED = {"distances": "distances", "hours": "travel hours"}
# A matrix whose own cells are typically estimated worse than this has little to do with the map.
_WORST_TYPICAL_ERROR = 0.25


def edited(
    instance: Instance, changes: Mapping[str, Mapping[str, Any]], sites: Sequence[Node] = ()
) -> Instance:
    """Return the instance with fields of its nodes changed, by id, and with new sites after them.

    What had to be estimated for the sites joins the `warnings`.
    """
    nodes = list(instance.nodes)
    for node_id, fields in changes.items():
        at = instance.index(node_id)
        nodes[at] = replace(nodes[at], **fields)
    if not any(node.candidate for node in (*nodes, *sites)):
        raise InputError("No place could have a hub. Leave at least one as a candidate.")
    changed = replace(instance, nodes=tuple(nodes))
    return _with_sites(changed, sites) if sites else changed


def widened(scenarios: ScenarioSet, version: Instance) -> ScenarioSet:
    """Return scenarios for a version with further sites, each detoured as its nearest place is."""
    known, size = scenarios.flows.shape[1], len(version)
    check_size(len(scenarios), size)
    anchors = estimates.nearest(_straight(version, version.nodes), known)
    conditions = tuple(
        each
        if each.distances is None
        else replace(
            each, distances=estimates.detoured(each.distances, version.distance_matrix, anchors)
        )
        for each in scenarios.conditions
    )
    flows = np.pad(scenarios.flows, ((0, 0), (0, size - known), (0, size - known)))
    return replace(scenarios, flows=flows, conditions=conditions)


def edit_cautions(before: Instance, after: Instance) -> list[str]:
    """Return what to tell whoever made a version: its new warnings, and new hubs that are free."""
    found = list(after.warnings[len(before.warnings) :])
    had = {node.id: node for node in before.nodes if node.candidate}
    free = [n.label for n in after.nodes if n.candidate and n.id not in had and not n.setup_cost]
    if free and any(node.setup_cost for node in had.values()):
        found.append(
            f"A hub at {listed(free, 5)} would have no set-up cost, whereas other candidates have "
            "one. Give a cost, or the comparison is unfair."
        )
    return found


def _with_sites(instance: Instance, sites: Sequence[Node]) -> Instance:
    _check_sites(instance, sites)
    known, names = len(instance), listed([site.label for site in sites], 5)
    straight = _straight(instance, (*instance.nodes, *sites))
    anchors = [instance.nodes[at] for at in estimates.nearest(straight, known)[known:]]
    sites = [replace(s, region=s.region or a.region) for s, a in zip(sites, anchors, strict=True)]
    matrices: dict[str, Any] = {}
    warnings = list(instance.warnings)
    for key in MATRICES:
        if (matrix := getattr(instance, key)) is None:
            continue
        if key in _ESTIMATED:
            warnings.append(_estimate_warning(matrix, straight, _ESTIMATED[key], names))
            matrices[key] = estimates.extended(matrix, straight)
        else:
            matrices[key] = np.pad(matrix, (0, len(sites)))
    matrices["flows"] = np.pad(instance.nominal_flows, (0, len(sites)))
    nodes = (*instance.nodes, *sites)
    version = replace(instance, nodes=nodes, scenarios=None, warnings=tuple(warnings), **matrices)
    if instance.scenarios is None:
        return version
    return version.with_scenarios(widened(instance.scenarios, version))


def _check_sites(instance: Instance, sites: Sequence[Node]) -> None:
    if instance.coordinates == "none":
        raise InputError(
            f"The site {sites[0].label!r} cannot be added: the places have distances but no "
            "coordinates, so nothing tells how far it is from them. Add it to your table of "
            "distances, and upload that again."
        )
    if len(instance) + len(sites) > MAX_NODES:
        raise InputError(
            f"With the new sites there would be {len(instance) + len(sites):,} places, and the "
            f"limit is {MAX_NODES:,}. Make a place nearby a candidate instead."
        )
    axes = _AXES[instance.coordinates]
    taken = {word.casefold(): node for node in instance.nodes for word in (node.label, node.id)}
    for site in sites:
        given = {
            axis for pair in _AXES.values() for axis in pair if getattr(site, axis) is not None
        }
        if given != set(axes):
            raise InputError(
                f"Give the site {site.label!r} {listed(sorted(axes))}, as the other places have, "
                "and no other coordinates."
            )
        if other := taken.get(site.id.casefold()):
            raise InputError(
                f"The site {site.id!r} has the name or id of the place {other.mention}. Give it "
                "another, or make that place a candidate instead."
            )
        taken[site.id.casefold()] = site


def _straight(instance: Instance, nodes: Sequence[Node]) -> Floats:
    axes = _AXES[instance.coordinates]
    points = np.array([[getattr(node, axis) for axis in axes] for node in nodes], dtype=np.float64)
    return instance.straight_lines.between(points, geographic=instance.coordinates == "geographic")


def _estimate_warning(matrix: Floats, straight: Floats, what: str, names: str) -> str:
    """Say how good the estimates are, or refuse to make them."""
    refusal = f"The {what} to and from {names} cannot be estimated"
    cure = f"Add the site to your table of {what}, and upload that again."
    if not straight[: len(matrix), : len(matrix)].any():
        raise InputError(f"{refusal}: the other places all lie on one spot. {cure}")
    errors = estimates.errors(matrix, straight)
    lead = f"The {what} to and from {names} are estimates, made from those of the nearest places."
    if not errors.size:
        return f"{lead} There are too few to tell how good they are."
    typical, high = np.quantile(errors, (0.5, 0.9))
    if typical > _WORST_TYPICAL_ERROR:
        raise InputError(
            f"{refusal}: the given {what} do not follow the map. Estimated from their neighbours, "
            f"those of the other places are typically {typical:.0%} off. {cure}"
        )
    return (
        f"{lead} Estimated in the same way, those of the other places are typically {typical:.0%} "
        f"off, and one in ten by {high:.0%} or more."
    )
