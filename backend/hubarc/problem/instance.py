"""An instance: places, the distances between them, and flows."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from hubarc.errors import InputError, did_you_mean
from hubarc.formatting import Units as Units
from hubarc.limits import MAX_NODES, MAX_VALUE
from hubarc.problem import geometry
from hubarc.problem.arrays import Floats, cell_name, check_matrix, read_only
from hubarc.problem.checks import check_number
from hubarc.problem.scenarios import ScenarioSet
from hubarc.problem.straight_lines import StraightLines, unit_called
from hubarc.problem.vehicles import Vehicle, check_vehicles

Coordinates = Literal["geographic", "planar", "none"]
MATRICES = ("distances", "hours", "flows", "flows_low", "flows_high")


@dataclass(frozen=True)
class Node:
    """A place. It has `x` and `y`, or `lat` and `lon`, or neither where distances are given.

    As a hub it costs `handling_cost` for each unit that passes, and has room for `capacity`.
    """

    id: str
    name: str | None = None
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None
    setup_cost: float = 0.0
    candidate: bool = True
    region: str | None = None
    handling_cost: float | None = None
    capacity: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError(f"A node has the id {self.id!r}. Give each node some text as its id.")
        check_number(self.setup_cost, f"The set-up cost of node {self.id!r}")
        for value, what in ((self.handling_cost, "handling cost"), (self.capacity, "capacity")):
            if value is not None:
                check_number(value, f"The {what} of node {self.id!r}")
        for axes in ({"x": MAX_VALUE, "y": MAX_VALUE}, {"lat": 90.0, "lon": 360.0}):
            if any(getattr(self, axis) is not None for axis in axes):
                for axis, limit in axes.items():
                    place = f"The {axis} of node {self.id!r}"
                    check_number(getattr(self, axis), place, -limit, limit)

    @property
    def label(self) -> str:
        """The name, or the id where there is none."""
        return self.name or self.id

    @property
    def mention(self) -> str:
        """The id in quotes, then the name if it adds anything, for messages."""
        return repr(self.id) if self.label == self.id else f"{self.id!r} ({self.name})"


@dataclass(frozen=True, eq=False)
class Instance:
    """Checked, unchanging input. What was not given is None.

    `hours` are the travel times between the nodes. The flows, and each scenario's, are those of
    `span_days` days. `warnings` are doubts about the data, to be shown beside every result.
    `vehicles` serve any run that gives none of its own. Each flow lies between its `flows_low` and
    its `flows_high`.
    """

    nodes: tuple[Node, ...]
    flows: Floats | None = None
    scenarios: ScenarioSet | None = None
    distances: Floats | None = None
    name: str = ""
    units: Units = field(default_factory=Units)
    straight_lines: StraightLines = field(default_factory=StraightLines)
    hours: Floats | None = None
    span_days: float | None = None
    warnings: tuple[str, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    flows_low: Floats | None = None
    flows_high: Floats | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", tuple(self.nodes))
        check_nodes(self.nodes)
        object.__setattr__(self, "warnings", tuple(self.warnings))
        object.__setattr__(self, "vehicles", check_vehicles(self.vehicles))
        if self.span_days is not None:
            check_number(self.span_days, "'span_days'", 0.001, 100_000)
        for key in MATRICES:
            if getattr(self, key) is not None:
                object.__setattr__(self, key, read_only(getattr(self, key)))
                check_matrix(getattr(self, key), f"The matrix of {key}", self.ids)
        if self.scenarios is not None:
            self._check_scenarios(self.scenarios)
        elif self.flows is None:
            raise InputError("There are no flows. Give 'flows', 'scenarios' or both.")
        self._check_range()
        if self.distances is None and self.coordinates == "none":
            keys = ("lat", "lon") if self.nodes[0].lat is not None else ("x", "y")
            lacking = next(node for node in self.nodes if getattr(node, keys[0]) is None)
            raise InputError(
                f"Node {lacking.id!r} has no {keys[0]} and {keys[1]}. Give every node x and y, "
                "or every node lat and lon, or give the distances."
            )

    def _check_scenarios(self, scenarios: ScenarioSet) -> None:
        for name, flows, conditions in zip(
            scenarios.names, scenarios.flows, scenarios.conditions, strict=True
        ):
            check_matrix(flows, f"The flow matrix of scenario {name!r}", self.ids)
            conditions.check(name, self.ids)
            for node_id in conditions.outages:
                try:
                    self.index(node_id)
                except InputError as error:
                    raise InputError(
                        f"The outages of scenario {name!r} list an unknown place. {error} "
                        "Correct it, or take it out."
                    ) from None

    def _check_range(self) -> None:
        for lower, upper in (
            ("flows_low", "flows_high"), ("flows_low", "flows"), ("flows", "flows_high"),
        ):  # fmt: skip
            low, high = getattr(self, lower), getattr(self, upper)
            if low is None and high is None:
                continue
            if self.flows is None and "flows" in (lower, upper):
                raise InputError("Low and high flows need the likely ones. Give 'flows' too.")
            if low is not None and high is not None and (low > high).any():
                row, column = np.argwhere(low > high)[0]
                raise InputError(
                    f"{cell_name(f'The matrix of {lower}', row, column, self.ids)} is "
                    f"{low[row, column]:.15g}, above the {high[row, column]:.15g} of {upper}. Each "
                    "flow must lie between its low and its high: correct one of the two."
                )

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The nodes' ids, in the order of the matrices."""
        return tuple(node.id for node in self.nodes)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {node_id: position for position, node_id in enumerate(self.ids)}

    def index(self, node_id: str) -> int:
        """Return a node's row in the matrices."""
        if node_id in self._positions:
            return self._positions[node_id]
        named = [node.id for node in self.nodes if node.name == node_id]
        hint = did_you_mean(str(node_id), self.ids)
        if named:
            hint = f" The node of that name has the id {named[0]!r}."
        raise InputError(f"No node has the id {node_id!r}.{hint}")

    @cached_property
    def coordinates(self) -> Coordinates:
        """Which kind of coordinates every node has."""
        if all(node.lat is not None for node in self.nodes):
            return "geographic"
        return "planar" if all(node.x is not None for node in self.nodes) else "none"

    @cached_property
    def points(self) -> Floats:
        """Where to draw each node: (lon, lat), (x, y), or a layout made from the distances."""
        if self.coordinates == "geographic":
            return read_only([(node.lon, node.lat) for node in self.nodes])
        if self.coordinates == "planar":
            return read_only([(node.x, node.y) for node in self.nodes])
        return read_only(geometry.lay_out(self.distance_matrix))

    @cached_property
    def distance_matrix(self) -> Floats:
        """The given distances, or else those between the coordinates."""
        if self.distances is not None:
            return self.distances
        geographic = self.coordinates == "geographic"
        return read_only(self.straight_lines.between(self.points, geographic=geographic))

    @cached_property
    def true_units(self) -> Units:
        """`units`, without a word for distance that the great circles are not measured in."""
        word, unit = self.units.distance, self.straight_lines.unit
        is_measured = self.distances is None and self.coordinates == "geographic"
        if is_measured and word and unit_called(word) != unit:
            return replace(self.units, distance=unit)
        return self.units

    @property
    def known_units(self) -> Units:
        """`true_units`, in which great circles have their unit even if none was named."""
        units, unit = self.true_units, self.straight_lines.unit
        if self.distances is None and self.coordinates == "geographic" and not units.distance:
            return replace(units, distance="km" if unit == "kilometres" else unit)
        return units

    @cached_property
    def nominal_flows(self) -> Floats:
        """The given flows, or else the scenarios' mean."""
        if self.flows is not None:
            return self.flows
        assert self.scenarios is not None
        return self.scenarios.mean()

    def with_scenarios(self, scenarios: ScenarioSet | None) -> "Instance":
        """Return the same places and nominal flows with another scenario set, or with none."""
        return replace(self, flows=self.nominal_flows, scenarios=scenarios)


def check_nodes(nodes: tuple[Node, ...]) -> None:
    """Refuse too few or too many nodes, and repeated ids."""
    if not nodes:
        raise InputError("There are no nodes. List at least one.")
    if len(nodes) > MAX_NODES:
        raise InputError(
            f"There are {len(nodes):,} nodes, and the limit is {MAX_NODES:,}. "
            "Merge nearby places into zones."
        )
    first_seen: dict[str, int] = {}
    for position, node in enumerate(nodes, 1):
        first = first_seen.setdefault(node.id, position)
        if first != position:
            raise InputError(
                f"Nodes {first} and {position} both have the id {node.id!r}. "
                "Give each node its own id."
            )
