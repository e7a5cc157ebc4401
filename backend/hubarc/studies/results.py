"""What each kind of study returns, by node id. An `evaluate` study returns a plain `Result`."""

from dataclasses import dataclass, field
from typing import Literal

from hubarc.choices import Model, Stopped
from hubarc.notebook import Presentable
from hubarc.problem import Instance, Network, Plan
from hubarc.problem.parameters import Swept
from hubarc.solving.result import IdArc, Record, Result
from hubarc.studies.evidence import HeldOut, Recommendation
from hubarc.studies.records import Range

StrategyKind = Literal["scenario", "long-run", Model]
# The share of the probability that counts as bad years, unless another is given.
USUAL_TAIL = 0.2


@dataclass(frozen=True)
class Changes(Record):
    """What turns one network into another. A stochastic plan counts every arc that it ever has.

    `places_moved` have another hub, in some scenario. It is None unless both have an allocation.
    """

    hubs_kept: list[str]
    hubs_added: list[str]
    hubs_removed: list[str]
    arcs_kept: list[IdArc]
    arcs_added: list[IdArc]
    arcs_removed: list[IdArc]
    places_moved: list[str] | None = None


@dataclass(frozen=True)
class ScenarioOptimum:
    """A scenario's best known cost. Unless it is `proven`, the optimum may be as low as `bound`."""

    name: str
    probability: float
    cost: float
    bound: float
    proven: bool


@dataclass(frozen=True)
class Strategy:
    """One row of the regret table. Its lists follow the order of the scenarios.

    Each regret lies between `regrets` and `regrets_high`, in money. `relative_regrets` are shares
    of the best known costs. `worst_regret` is a share where the comparison's regrets are relative.
    `arcs` are those it has in any scenario, and `changes` lead from the base-case network to it.
    `result` is None for a scenario's own optimum, and for the `long-run` network, which is the
    cheapest on average over all that a recipe can draw. One that breaks a hard limit or strands
    flow in a scenario has no regret there, and no worst one. `late_flow`, `overflow` and
    `stranded_flow` are expected, and their lists are empty in older stored results.
    """

    kind: StrategyKind
    name: str
    proven: bool
    hubs: list[str]
    arcs: list[IdArc]
    costs: list[float]
    regrets: list[float | None]
    regrets_high: list[float | None]
    relative_regrets: list[float | None]
    expected_cost: float
    worst_regret: Range | None
    worst_scenario: str | None
    changes: Changes
    result: Result | None
    late_flows: list[float] = field(default_factory=list)
    late_flow: float = 0.0
    overflows: list[float] = field(default_factory=list)
    overflow: float = 0.0
    allocation: dict[str, str] | None = None
    stranded_flows: list[float] = field(default_factory=list)
    stranded_flow: float = 0.0

    @property
    def shape(self) -> tuple[object, ...]:
        """What two strategies share if they are the same network."""
        return tuple(self.hubs), tuple(self.arcs), tuple((self.allocation or {}).items())

    def plan(self, instance: Instance) -> Plan:
        """Return the network by position, or for the stochastic strategy one for each scenario."""
        if self.result is not None:
            return self.result.plan(instance)
        return (Network.from_ids(instance, self.hubs, self.arcs, self.allocation),)


@dataclass(frozen=True)
class Comparison(Record, Presentable):
    """Each scenario's own optimum, then the base-case, regret and stochastic strategies.

    robustness_cost               the regret network's expected cost, less the base case's
    robustness_saving             the base case's worst regret, less the regret network's
    value_of_stochastic_solution  the expected cost of the base-case hubs with each scenario's best
                                  arcs between them, less the stochastic optimum
    value_of_flexibility          the base-case optimum, less the stochastic optimum
    value_of_perfect_information  the stochastic optimum, less the mean of the scenario optima

    With capacities or conditions the base-case optimum is its network's expected cost, which need
    not be the least, so `robustness_cost` can be negative. Where that network breaks a limit in a
    scenario, it has no `robustness_saving` and no `value_of_flexibility`. Where nothing was found
    that makes its hubs fit every scenario, there is no `value_of_stochastic_solution`.

    All of that, and `proven`, is about the `strategies` on the given scenarios. The other models
    give the `further_strategies`, with this `tail`, `budget` and `credibility`. Where futures could
    be `held_out`, they give the `recommendation`.
    """

    scenarios: list[ScenarioOptimum]
    strategies: list[Strategy]
    relative_regret: bool
    robustness_cost: float
    robustness_saving: Range | None
    value_of_stochastic_solution: Range | None
    value_of_flexibility: Range | None
    value_of_perfect_information: Range
    proven: bool
    seconds: float
    stopped: Stopped | None = None
    further_strategies: list[Strategy] = field(default_factory=list)
    tail: float = USUAL_TAIL
    budget: float | None = None
    credibility: float | None = None
    held_out: HeldOut | None = None
    recommendation: Recommendation | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def networks(self) -> list[Strategy]:
        """All the strategies, in the order in which they are counted."""
        return [*self.strategies, *self.further_strategies]

    def strategy(self, kind: StrategyKind) -> Strategy:
        """Return the first strategy of a kind."""
        return next(each for each in self.networks if each.kind == kind)


@dataclass(frozen=True)
class SweepPoint:
    """One value's result, or else the `reason` why it has none.

    `worst_regret` is measured against the scenario optima at this same value. It is a share where
    the sweep's regrets are relative, and None where regrets were not measured.
    """

    value: float
    result: Result | None = None
    worst_regret: Range | None = None
    reason: str | None = None


@dataclass(frozen=True)
class HubCount:
    """At how many of the solved points a hub is chosen, and their share."""

    hub: str
    count: int
    share: float


@dataclass(frozen=True)
class ArcCount:
    """At how many of the solved points an arc is chosen, in any scenario, and their share."""

    arc: IdArc
    count: int
    share: float


@dataclass(frozen=True)
class Sweep(Record, Presentable):
    """The points by rising value, and the hubs and arcs with the most often chosen first."""

    over: Swept
    points: list[SweepPoint]
    hub_counts: list[HubCount]
    arc_counts: list[ArcCount]
    relative_regret: bool
    proven: bool
    seconds: float
    stopped: Stopped | None = None


@dataclass(frozen=True)
class WhyNot(Record, Presentable):
    """The best network under the present rules, and the best with a hub at `node`.

    `extra` is what the hub adds to the objective of the networks found, and `extra_range` holds
    what it adds to the optimum. It can be negative only where the rules have `barred` the node.
    Both sides' regrets are measured from the same scenario optima, which may use the node but need
    not. `extra_cost` is the difference in `Result.cost`, which is money under every model.
    """

    node: str
    barred: bool
    already_hub: bool
    best: Result
    with_hub: Result
    extra: float
    extra_range: Range
    extra_cost: float
    changes: Changes
    proven: bool
    seconds: float
    stopped: Stopped | None = None


@dataclass(frozen=True)
class StressedNetwork:
    """A network's cost in each draw, and their spread.

    `tail_mean` is the mean of its dearest 5% of draws. `cheapest_share` is the share of draws in
    which none of the others costs less, and `worst_excess` the most it ever costs above them.
    `late_flow` is the mean over the draws, and `late_share` the share of draws that have any. It
    `breaks_promise` if they have some although late routes are barred. So it is with `overflow`,
    and with the `stranded_flow` of outages. `allocation` is one of them, where it has several.
    """

    name: str
    hubs: list[str]
    arcs: list[IdArc]
    mean: float
    deviation: float
    lowest: float
    percentile_5: float
    median: float
    percentile_95: float
    percentile_99: float
    highest: float
    tail_mean: float
    cheapest_share: float
    worst_excess: float
    costs: list[float]
    late_flow: float = 0.0
    late_share: float = 0.0
    breaks_promise: bool = False
    overflow: float = 0.0
    overflow_share: float = 0.0
    breaks_capacity: bool = False
    allocation: dict[str, str] | None = None
    stranded_flow: float = 0.0
    stranded_share: float = 0.0


@dataclass(frozen=True)
class Stress(Record, Presentable):
    """Every network on the same `draws`, which are fewer than asked for if it was stopped.

    They may come `from_recipe` of the scenario set, or swing `around_scenarios` of that set.
    """

    networks: list[StressedNetwork]
    draws: int
    seconds: float
    stopped: Stopped | None = None
    notes: list[str] = field(default_factory=list)
    from_recipe: bool = False
    around_scenarios: bool = False


@dataclass(frozen=True)
class ScenarioSaving:
    """Two networks' figures in one scenario. `saving` is `before` less `after`."""

    name: str
    probability: float
    before: float
    after: float
    saving: float
    late_before: float = 0.0
    late_after: float = 0.0
    overflow_before: float = 0.0
    overflow_after: float = 0.0
    stranded_before: float = 0.0
    stranded_after: float = 0.0


@dataclass(frozen=True)
class Difference(Record):
    """Two results, priced on the same flows with the same cost factors.

    `before`, `after` and `saving` are on the nominal flows or expected over the scenarios, as
    `basis` says, and so are the late, overflowing and stranded flows. `notes` tell of any
    repricing, of settings that differ, and of a network that breaks a hard limit.
    """

    changes: Changes
    basis: Literal["nominal", "expected"]
    before: float
    after: float
    saving: float
    scenarios: list[ScenarioSaving]
    repriced: bool
    notes: list[str]
    late_before: float = 0.0
    late_after: float = 0.0
    overflow_before: float = 0.0
    overflow_after: float = 0.0
    stranded_before: float = 0.0
    stranded_after: float = 0.0


@dataclass(frozen=True)
class Route:
    """One pair's route. `via` is its hubs in order of travel, and empty if it is direct.

    `detour` is its `length` over the direct distance, and None where that is 0. `hours` is None
    where travel times are unknown. Full hubs can split a pair, of whose flow it has a `share`.
    """

    origin: str
    destination: str
    via: list[str]
    flow: float
    unit_cost: float
    cost: float
    length: float = 0.0
    detour: float | None = None
    hours: float | None = None
    late: bool = False
    share: float = 1.0


@dataclass(frozen=True)
class CityRoutes(Record):
    """A city's routes that carry flow, largest first. A flow to itself counts as outgoing.

    Where scenarios change rates or distances, a route's figures are their means by flow.
    `stranded_flow`, to and from the city, has no route.
    """

    city: str
    scenario: str | None
    outgoing: list[Route]
    incoming: list[Route]
    stranded_flow: float = 0.0
