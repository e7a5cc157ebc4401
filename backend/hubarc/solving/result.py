"""The result that users see, by node id."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, Literal, Self, cast

from hubarc.choices import Method, Model, Stopped
from hubarc.notebook import Presentable
from hubarc.problem import Instance, Network, Plan

IdArc = tuple[str, str]


@cache
def adapter(shape: Any) -> Any:
    """Return pydantic's adapter. Importing that, and building one, take far longer than its use."""
    return import_module("pydantic").TypeAdapter(shape)


class Record:
    """Gives a dataclass its JSON form."""

    def to_dict(self) -> dict[str, Any]:
        """Return the record as JSON values."""
        plain: dict[str, Any] = adapter(cast(Any, type(self))).dump_python(
            self, mode="json", by_alias=True
        )
        return plain

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """Rebuild a record from `to_dict`."""
        record: Self = adapter(cast(Any, cls)).validate_python(values)
        return record


@dataclass(frozen=True)
class HubLoad:
    """The flow that counts against a hub's capacity, which is None if it has none.

    `saving` is what one more unit of capacity would save, with the same hubs, arcs and allocation.
    It is None where the network breaks a hard capacity.
    """

    hub: str
    load: float
    capacity: float | None
    overflow: float
    full: bool
    saving: float | None


@dataclass(frozen=True)
class ScenarioResult:
    """The network in one scenario. From `optimal_cost` on, None means that it was not asked for.

    `optimal_cost` is the cost of the scenario's best known network, `best_hubs` and `best_arcs`.
    Unless it is `proven`, the optimum lies between `optimal_bound` and it, and so the regret lies
    between `regret` and `regret_high`. `relative_regret` is `regret / optimal_cost`.
    A network whose `late_flow` or `overflow` breaks a hard limit has no regret in that scenario,
    and nor has one with `stranded_flow`, for which outages leave no route.
    """

    name: str
    probability: float
    cost: float
    arcs: list[IdArc]
    unused_arcs: list[IdArc]
    optimal_cost: float | None = None
    optimal_bound: float | None = None
    proven: bool | None = None
    regret: float | None = None
    regret_high: float | None = None
    relative_regret: float | None = None
    best_hubs: list[str] | None = None
    best_arcs: list[IdArc] | None = None
    late_flow: float = 0.0
    overflow: float = 0.0
    hub_loads: list[HubLoad] = field(default_factory=list)
    allocation: dict[str, str] | None = None
    best_allocation: dict[str, str] | None = None
    stranded_flow: float = 0.0


@dataclass(frozen=True)
class HubVolume:
    """The flow through a hub."""

    hub: str
    volume: float


@dataclass(frozen=True)
class ArcVolume:
    """The flow along an arc, both ways together."""

    arc: IdArc
    volume: float


@dataclass(frozen=True)
class Breakdown:
    """The parts that add up to a result's `cost`."""

    collection: float
    trunk: float
    delivery: float
    direct: float
    handling: float
    lateness: float
    hubs: float
    arcs: float
    overflow: float = 0.0


@dataclass(frozen=True)
class Service:
    """How the flow travels. Shares and means are by flow, and None where they mean nothing.

    A detour is a route's length over the direct distance, so 1 is none. `distance` adds up flow
    times length. `overflow` is the flow above the hubs' capacities. `stranded_flow` has no route:
    it costs nothing, is not on time, and is in no other figure.
    """

    on_time_share: float | None
    late_flow: float
    direct_share: float
    mean_hours: float | None
    worst_hours: float | None
    mean_detour: float | None
    worst_detour: float | None
    distance: float
    overflow: float = 0.0
    stranded_flow: float = 0.0


@dataclass(frozen=True)
class Result(Record, Presentable):
    """A network, what it costs and how good it is. The optimum lies in [`bound`, `objective`].

    A worst regret that rests on unproven scenario optima lies between `objective_low` and
    `objective`; otherwise the two are equal. It is a share, not money, under `relative_regret`.
    `gap` is (objective − bound) / objective, and 0 when optimal. `cost` and the volumes are on the
    nominal flows for the deterministic, interval and fuzzy models, and expected over the scenarios
    for the others.
    `method` is None for a network that was given and only priced. `stopped` says what kept a
    result from its proof: "precision" means that float64, or a mass of ties, allows no more.
    `breakdown` and `service` are on the same flows as `cost`, and None in older stored results.
    So are `hub_loads`, which are empty without capacities: a hub is `full` if it is in any of those
    scenarios. With capacities, or scenarios that change more than flows, the base case's
    `objective` is not the expected `cost`. `allocation` gives each place's hub under single
    allocation, and for the stochastic model is that of the likeliest scenario. `notes` are cautions
    about the settings. `tail`, `budget` and `credibility` are set under their own model.
    """

    status: Literal["optimal", "feasible"]
    objective: float
    bound: float | None
    gap: float | None
    seconds: float
    hubs: list[str]
    arcs: list[IdArc]
    isolated_hubs: list[str]
    scenarios: list[ScenarioResult]
    model: Model
    method: Method | None
    relative_regret: bool
    objective_low: float
    cost: float
    setup_cost: float
    unused_arcs: list[IdArc]
    hub_volumes: list[HubVolume]
    arc_volumes: list[ArcVolume]
    stopped: Stopped | None = None
    breakdown: Breakdown | None = None
    service: Service | None = None
    notes: list[str] = field(default_factory=list)
    hub_loads: list[HubLoad] = field(default_factory=list)
    allocation: dict[str, str] | None = None
    tail: float | None = None
    budget: float | None = None
    credibility: float | None = None

    def plan(self, instance: Instance) -> Plan:
        """Return the network by position, or for the stochastic model one for each scenario."""
        owners: Sequence[Result | ScenarioResult] = (
            self.scenarios if self.model == "stochastic" else [self]
        )
        return tuple(Network.from_ids(instance, self.hubs, o.arcs, o.allocation) for o in owners)
