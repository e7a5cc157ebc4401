"""Puts the scenarios' factors, outages and distances on an instance that is otherwise complete."""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.errors import did_you_mean
from hubarc.formatting import counted
from hubarc.problem import Conditions, Instance, ScenarioSet
from hubarc.problem.arrays import Floats, Ints
from hubarc.reading.distances import given_between
from hubarc.reading.layouts.vehicles import unit_in, units_of
from hubarc.reading.pairs import Layer, Pairs
from hubarc.reading.places import Places
from hubarc.reading.report import Notice, Report, listed, quoted, refusal
from hubarc.reading.tables.spelling import Kind
from hubarc.reading.tables.table import Table
from hubarc.reading.tables.units import UNITS


@dataclass
class Conditioning:
    """`nodes` has each place's node, or -1. `known` are the places of flows and usual distances."""

    instance: Instance
    places: Places
    nodes: Ints
    known: Ints
    report: Report

    def applied(self, layers: list[Layer]) -> Instance:
        """Return the instance with the conditions of these layers, which are its scenarios."""
        scenarios = self.instance.scenarios
        if scenarios is None or all(layer.changes.is_none for layer in layers):
            return self.instance
        tables = dict.fromkeys(each.changes.distances for each in layers)
        matrices = {pairs: self._distances(pairs) if pairs else None for pairs in tables}
        conditions = tuple(
            Conditions(
                each.changes.factors.get("transport_factor", 1.0),
                each.changes.factors.get("setup_factor", 1.0),
                matrices[each.changes.distances],
                self._outages(each),
            )
            for each in layers
        )
        return replace(self.instance, scenarios=replace(scenarios, conditions=conditions))

    def _is_itself(self, position: int) -> bool:
        """Whether a place is its node, and not just in that node's zone."""
        place, node_id = self.places[position], self.instance.ids[self.nodes[position]]
        return place.id == node_id or any(
            place.id in self.places[at].other_ids for at in self.places.find(node_id)
        )

    def _outages(self, layer: Layer) -> tuple[str, ...]:
        ids = []
        for position in layer.changes.outages:
            told = f"{quoted(self.places[position].id)}, which is out in {quoted(layer.name or '')}"
            if self.nodes[position] < 0:
                self._warn(f"{told}, is left out of the instance. So is that outage.")
                continue
            ids.append(self.instance.ids[self.nodes[position]])
            if not self._is_itself(position):
                self._warn(f"{told}, is merged into the zone {quoted(ids[-1])}. That zone is out.")
        return tuple(ids)

    def _warn(self, message: str) -> None:
        self.report.notices.append(Notice("outage-moved", message, "warning"))

    def _distances(self, pairs: Pairs) -> Floats | None:
        """A pair that the table leaves out keeps its usual distance."""
        table, layer, usual = pairs.table, pairs.layers[0], self.instance.distance_matrix
        self._refuse_unknown(pairs)
        nodes = np.full(len(self.nodes), -1)
        for position in pairs.places[self.nodes[pairs.places] >= 0].tolist():
            nodes[position] = self.nodes[position] if self._is_itself(position) else -1
        matrix = given_between(layer, nodes, len(usual))[0] * self._conversion(table)
        is_given = ~np.isnan(matrix) & ~np.eye(len(usual), dtype=np.bool_)
        if table.entry.format == "document" and not np.isnan(matrix).any():
            return matrix
        is_zoned = (nodes < 0) & (self.nodes >= 0)
        if (
            np.isnan(matrix).any()
            and (lost := np.intersect1d(_ends(layer), np.flatnonzero(is_zoned))).size
        ):
            message = (
                f"The distances of {listed(self.places[at].id for at in lost.tolist())} are left "
                "out, as a zone has only those of its centre."
            )
            table.notice("zoned-distances", message, level="warning")
        if (zeros := np.argwhere(is_given & (matrix == 0) & (usual > 0))).size:
            first, second = (quoted(self.instance.ids[at]) for at in zeros[0])
            raise table.error(
                f"The distance from {first} to {second} is 0. Leave it blank to keep the usual "
                "one. For a closed road, give the length of the way round."
            )
        if np.isnan(matrix).any() and (table.grid.cell_kinds == Kind.MISSING).any():
            message = "A distance such as NA stays the usual one, and does not close the road."
            table.notice("no-own-distance", message, level="warning")
        whose = table.entry.scenarios
        message = f"These are the distances of {listed(whose)} only."
        if np.isnan(matrix).any():
            count = counted(int(is_given.sum() + 1) // 2, "pair")
            message = f"These distances, for {count}, replace the usual ones in {listed(whose)}."
        if self.instance.distances is None:
            message += " The usual ones are straight lines, and so shorter than roads."
        table.notice("own-distances", message)
        matrix = np.where(is_given | (matrix > 0), matrix, usual)
        return None if np.array_equal(matrix, usual) else matrix

    def _refuse_unknown(self, pairs: Pairs) -> None:
        for position in np.setdiff1d(pairs.places, self.known).tolist():
            if not (place := self.places[position]).listed:
                raise place.error(
                    f"{quoted(place.id)} is not among the places."
                    f"{did_you_mean(place.id, self.instance.ids)} Correct it, or take it out."
                )

    def _conversion(self, table: Table) -> float:
        entry, wanted = table.entry, units_of(self.instance)[1]
        titles = (*entry.columns.get("distance", ()), table.title)
        named = (
            UNITS.get(entry.units.get("distance", "")),
            *(unit_in(t, "distance") for t in titles),
        )
        given = next(filter(None, named), None)
        if entry.format == "document" or given is None or wanted is None or given == wanted:
            return 1.0
        table.notice(
            "converted", f"The distances are converted from {given.name} to {wanted.name}."
        )
        return given.size / wanted.size


def _ends(layer: Layer) -> Ints:
    return np.union1d(layer.origins, layer.destinations).astype(np.int64)


def check_measured_alike(instance: Instance, table: Table, document: Instance) -> None:
    """Refuse new usual distances beside a document's scenario that keeps its old ones."""
    scenarios = document.scenarios
    every = zip(scenarios.names, scenarios.conditions, strict=True) if scenarios else ()
    names = [name for name, conditions in every if conditions.distances is not None]
    shared = [node_id for node_id in instance.ids if names and node_id in document.ids]
    before, after = (
        each.distance_matrix[np.ix_(*[[each.index(at) for at in shared]] * 2)] if shared else 0
        for each in (document, instance)
    )
    if not np.allclose(before, after):
        raise refusal(
            f"The distances would change, but not those that {listed(names)} has of its own. "
            "Leave out the roads, positions or distances that change them, or take 'distances' "
            "out of that scenario and add it afterwards.",
            table=table.name,
        )


def with_recipe(instance: Instance, table: Table, document: Instance) -> Instance:
    """Keep a document's recipe while it is true of the scenarios, and else say that it went."""
    before, after = document.scenarios, instance.scenarios
    if before is None or before.recipe is None:
        return instance
    has_same_flows = instance.ids == document.ids and (
        document.flows is None or np.array_equal(document.flows, instance.nominal_flows)
    )
    # Periods of history stay what they are, however their places are merged.
    is_history = before.recipe.get("recipe") == "history"
    if after is not None and (
        before.names == after.names if is_history else has_same_flows and _are_same(before, after)
    ):
        return replace(instance, scenarios=replace(after, recipe=before.recipe))
    message = (
        "The scenarios or their places have changed, so the 'scenario_recipe' is left out, "
        "and nothing can be tested on futures beyond them. To keep it, make the scenarios last."
    )
    table.notice("recipe-lost", message, level="warning")
    return instance


def _are_same(one: ScenarioSet, other: ScenarioSet) -> bool:
    return (
        (one.names, one.conditions) == (other.names, other.conditions)
        and np.allclose(one.probabilities, other.probabilities)
        and np.array_equal(one.flows, other.flows)
    )
