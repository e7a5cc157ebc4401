"""Joins the places, flows and distances that were read into an instance."""

from dataclasses import dataclass, field

import numpy as np

from hubarc.formatting import counted
from hubarc.limits import MAX_FLOW_CELLS, MAX_NODES
from hubarc.problem import Instance, Node, ScenarioSet, StraightLines
from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.reading import positions
from hubarc.reading.conditions import Conditioning
from hubarc.reading.demand import Demand
from hubarc.reading.distances import full_distances, given_distances
from hubarc.reading.hours import full_hours
from hubarc.reading.lanes import usual_values
from hubarc.reading.options import ReadOptions
from hubarc.reading.pairs import Layer, Pairs
from hubarc.reading.places import Places
from hubarc.reading.positions import Advice
from hubarc.reading.report import (
    Notice,
    Remedy,
    Report,
    ScenarioReport,
    amount,
    listed,
    quoted,
    refusal,
)
from hubarc.reading.roles import Roles, could_be_distances
from hubarc.reading.siting import Siting
from hubarc.reading.zones import QUICK_NODES, Zoning


@dataclass
class Assembly:
    """The steps from the parts to the instance. `chosen` is always a sorted array of places."""

    places: Places
    roles: Roles
    demand: Demand
    options: ReadOptions
    report: Report
    lines: StraightLines
    nodes: Ints = field(init=False)
    """Each place's node, or -1, once there is an instance."""

    def instance(self) -> Instance:
        """Return the instance of the places that flows use or that are flagged as candidates."""
        siting = Siting(self.places, self.roles, self.demand, self.options, self.report)
        chosen = self._known(siting.settle(self._in_use()), siting.advice)
        distances = self.roles.distances or self._distances_beside_flows(chosen)
        if distances is None:
            self._require_coordinates(chosen, siting.advice)
            chosen = positions.settle_unplaced(
                self.places, chosen, self.demand.layers, self.options, self.report, siting.advice
            )
        centres, zones = self._zones(chosen, distances)
        nodes = self.nodes = np.full(len(self.places.all), -1)
        nodes[chosen] = zones
        for position in chosen.tolist():
            for other_id in self.places[position].other_ids:
                twins = [at for at in self.places.find(other_id) if self.places[at].id == other_id]
                nodes[twins] = nodes[position]
        nominal, size = self.demand.nominal, len(centres)
        matrix = None
        if distances is not None:
            matrix = full_distances(distances, self.places, centres, self.options, self.lines)
        flows = nominal.summed(nodes, size) if nominal else None
        return Instance(
            self._nodes(centres),
            distances=matrix,
            flows=flows,
            flows_low=self._end(self.demand.low, flows, np.minimum),
            flows_high=self._end(self.demand.high, flows, np.maximum),
            scenarios=self._scenarios(nodes, size),
            straight_lines=self.lines,
            hours=full_hours(self.roles, self.places, centres),
        )

    def scenarios_onto(self, instance: Instance) -> Instance:
        """Return the instance, whose nodes are the first places, with the scenarios read."""
        self._known(self._in_use(), Advice())
        self._check_size(len(instance), can_merge=False)
        nodes = self.nodes = np.arange(len(self.places.all))
        nodes[len(instance) :] = -1
        return instance.with_scenarios(self._scenarios(nodes, len(instance)))

    def with_conditions(self, instance: Instance) -> Instance:
        """Add the scenarios' conditions, once the instance has its final distances and units."""
        tables = (*self.roles.flows, self.roles.nominal, self.roles.distances)
        known = np.concatenate([np.flatnonzero(self.nodes >= 0), *(p.places for p in tables if p)])
        conditioning = Conditioning(instance, self.places, self.nodes, known, self.report)
        return conditioning.applied(self.demand.scenarios)

    def _end(self, layer: Layer | None, flows: Floats | None, outer: np.ufunc) -> Floats | None:
        """The pairs were in order, but sums of them could cross by rounding."""
        if layer is None or flows is None:
            return None
        return np.asarray(outer(layer.summed(self.nodes, len(flows)), flows))

    def _in_use(self) -> Ints:
        is_used = np.array([place.kept for place in self.places.all])
        for pairs in (*self.roles.flows, self.roles.nominal):
            if pairs is not None:
                is_used[pairs.places] = True
        is_given = np.array([place.listed for place in self.places.all])
        if self.roles.distances is not None:
            is_given[self.roles.distances.places] = True
        self._report_so_far(int(is_used.sum()))
        if unused := np.flatnonzero(is_given & ~is_used).tolist():
            names = listed(self.places[position].id for position in unused)
            message = (
                f"Left out {counted(len(unused), 'place')} that no flow uses: {names}. "
                "To keep one as a possible hub, write yes in a column called candidate."
            )
            self.report.notices.append(Notice("unused-places", message))
        return np.flatnonzero(is_used)

    def _report_so_far(self, node_count: int) -> None:
        """These figures help the planner most when the reading then fails."""
        self.report.node_count = node_count
        self.report.scenarios = [
            ScenarioReport(layer.name or "", layer.probability or 0, float(layer.values.sum()))
            for layer in self.demand.scenarios
        ]
        mean = sum(each.probability * each.total_flow for each in self.report.scenarios)
        nominal = self.demand.nominal
        self.report.total_flow = float(nominal.values.sum()) if nominal else mean

    def _known(self, chosen: Ints, advice: Advice) -> Ints:
        for position in chosen.tolist():
            if (fault := self.places[position].fault) is not None:
                raise fault
        unknown = np.array([at for at in chosen.tolist() if self.places[at].is_unknown], np.int64)
        if self.roles.distances is not None:
            unknown = unknown[~np.isin(unknown, self.roles.distances.places)]
        if not self.places.closed or not unknown.size:
            return chosen
        if self.options.unplaced == "centre" and self.roles.distances is None:
            return chosen
        if self.options.unplaced != "drop" or len(unknown) == len(chosen):
            positions.refuse_unknown(
                self.places, [self.places[at] for at in unknown.tolist()], advice
            )
        return positions.drop(self.places, chosen, unknown, self.demand.layers, self.report)

    def _has_coordinates(self, chosen: Ints) -> Flags:
        return np.asarray(~np.isnan(positions.points_of(self.places, chosen)[0]).any(axis=1))

    def _distances_beside_flows(self, chosen: Ints) -> Pairs | None:
        """A column of distances in the flows serves if it is whole, or if nothing else can."""
        having = [p for p in (self.roles.nominal, *self.roles.flows) if p and p.distances]
        if not having:
            return None
        layer, table = Layer.joined([d for p in having if (d := p.distances)]), having[0].table
        if self._has_coordinates(chosen).any() and not self.options.missing_distances:
            is_small = len(chosen) <= MAX_NODES
            if not is_small or np.isnan(given_distances(layer, self.places, chosen)[0]).any():
                message = "Its distances do not cover every pair, so the coordinates are used."
                remedy = Remedy("missing_distances", None, ("coordinates", "paths"))
                table.notice("distances-unused", message, remedy)
                return None
        if having[1:]:
            layer = usual_values(table, layer, np.ones(len(layer.values)), self.places, "distance")
        named = np.unique(np.concatenate([pairs.places for pairs in having]))
        return Pairs(table, named, [layer])

    def _require_coordinates(self, chosen: Ints, advice: Advice) -> None:
        if self._has_coordinates(chosen).any():
            return
        flows = self.roles.flows
        possible = [p.table for p in flows if flows[1:] and not p.subject and could_be_distances(p)]
        names = listed(self.places[position].id for position in chosen.tolist())
        raise refusal(
            f"The flows name {counted(len(chosen), 'place')} ({names}), but there are no locations "
            f"or distances for them.{advice.text} Add a table of locations with id, lat and lon "
            "(or x and y), or a table of distances.",
            possible[-1].remedy("role", "distances") if possible else advice.remedy,
        )

    @property
    def _most_nodes(self) -> int:
        return min(MAX_NODES, int((MAX_FLOW_CELLS / max(len(self.demand.scenarios), 1)) ** 0.5))

    def _check_size(self, size: int, *, can_merge: bool = True) -> None:
        count, most = len(self.demand.scenarios), self._most_nodes
        if size <= most:
            return
        cause = f"There are {size:,} places, and the limit is {MAX_NODES:,} nodes."
        if most < MAX_NODES:
            cause = (
                f"{count} scenarios of {size:,} places make {count * size**2:,} flow cells, and "
                f"the limit is {MAX_FLOW_CELLS:,}."
            )
        if not can_merge:
            raise refusal(f"{cause} Give fewer scenarios.")
        suggested = self.report.suggested_zones
        raise refusal(
            f"{cause} Nearby places can be merged into at most {most:,} zones, which keeps the "
            "total flow.",
            Remedy("zones", None, (str(suggested),) if suggested else ()),
        )

    def _zones(self, chosen: Ints, distances: Pairs | None) -> tuple[Ints, Ints]:
        """Return the places that become nodes, and the node of each chosen place."""
        size = len(chosen)
        count = min(self.options.zones or size, size)
        is_placed = self._has_coordinates(chosen).all()
        if count > QUICK_NODES and is_placed:
            self.report.suggested_zones = self._zoning(chosen, None).suggestion(self._most_nodes)
        elif count > QUICK_NODES:
            self.report.suggested_zones = min(QUICK_NODES, self._most_nodes)
        self._check_size(count)
        if count == size:
            return chosen, np.arange(count)
        zoning = self._zoning(chosen, None if is_placed else distances)
        centres, zones = zoning.form(count)
        mean, most, whose = zoning.moves(centres, zones)
        unit = f" {self.lines.unit}" if is_placed and zoning.geographic else ""
        by = [amount(float(f"{each:.3g}")) + unit for each in (mean, most)]
        message = (
            f"Merged {size:,} places into {counted(count, 'zone')}, each at one of its busy places "
            f"and named after it. That moves each end of the flow by {by[0]} on average, "
            f"or {mean / (zoning.mean_trip or 1):.1%} of the mean trip. The farthest moved is "
            f"{quoted(self.places[chosen[whose]].id)}, by {by[1]}. "
            "The total flow is kept; flow within a zone is self-flow."
        )
        self.report.notices.append(Notice("zones", message))
        return chosen[centres], zones

    def _zoning(self, chosen: Ints, distances: Pairs | None) -> Zoning:
        matrix = None
        if distances is not None:
            if len(chosen) ** 2 > MAX_FLOW_CELLS:
                raise refusal(f"To merge {len(chosen):,} places, give coordinates for them all.")
            matrix = given_distances(distances.layers[0], self.places, chosen)[0]
            if np.isnan(matrix).any():
                matrix = full_distances(distances, self.places, chosen, self.options, self.lines)
        numbers = np.full(len(self.places.all), -1, np.int32)
        numbers[chosen] = np.arange(len(chosen))
        flows = []
        for layer in self.demand.layers:
            origins, destinations = numbers[layer.origins], numbers[layer.destinations]
            kept = (origins >= 0) & (destinations >= 0)
            flows.append(Layer(origins[kept], destinations[kept], layer.values[kept]))
        flags = np.array([self.places[at].facts.get("candidate", True) for at in chosen.tolist()])
        points, geographic = positions.points_of(self.places, chosen)
        return Zoning(points, geographic, self.lines, matrix, flags, flows)

    def _nodes(self, centres: Ints) -> tuple[Node, ...]:
        kept = [self.places[position] for position in centres.tolist()]
        has_both = self._has_coordinates(centres)
        if has_both.any() and not has_both.all():
            names = listed(place.id for place, has in zip(kept, has_both, strict=True) if not has)
            message = f"There are no coordinates for {names}, so none are used."
            self.report.notices.append(Notice("some-coordinates", message, "warning"))
        candidates = [place for place in kept if place.facts.get("candidate", True)]
        free = [place.id for place in candidates if "setup_cost" not in place.facts]
        if free and any("setup_cost" in place.facts for place in self.places.all):
            message = f"There is no set-up cost for {listed(free)}, so a hub there costs nothing."
            self.report.notices.append(Notice("no-setup-cost", message, "warning"))
        nodes = []
        for place, has in zip(kept, has_both, strict=True):
            facts = place.facts.items()
            unpaired = () if has else ("lat", "lon", "x", "y")
            nodes.append(Node(place.id, **{key: v for key, v in facts if key not in unpaired}))
        return tuple(nodes)

    def _scenarios(self, nodes: Ints, size: int) -> ScenarioSet | None:
        layers = self.demand.scenarios
        if not layers:
            return None
        flows = np.empty((len(layers), size, size))
        for matrix, layer in zip(flows, layers, strict=True):
            matrix[:] = layer.summed(nodes, size)
        names = [layer.name or "" for layer in layers]
        chances, period = [layer.probability or 0 for layer in layers], self.options.scenarios_by
        recipe = {"recipe": "history", "period": period} if period else None
        return ScenarioSet.of(flows, names, chances, recipe=recipe)
