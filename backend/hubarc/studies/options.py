"""What each kind of study asks for, beyond the parameters and the method."""

from pydantic import Field

from hubarc.limits import MAX_NODES, MAX_SCENARIOS
from hubarc.problem import Instance, Network
from hubarc.problem.network import known_hubs
from hubarc.problem.parameters import Swept
from hubarc.solving.result import IdArc, Result
from hubarc.studies.recipes import Name, Sampling
from hubarc.studies.records import Options

MAX_SWEEP_POINTS = 100
MAX_STRESSED_NETWORKS = 20
MAX_DRAWS = 10_000


class GivenNetwork(Options):
    """A network by node ids. It need not obey the parameters."""

    hubs: list[str] = Field(min_length=1, max_length=MAX_NODES)
    arcs: list[IdArc] = Field(default_factory=list)
    allocation: dict[str, str] | None = None
    """Each place's one hub. All hubs are then joined. A place that is left out gets its best."""


class EvaluateOptions(GivenNetwork):
    """Price a given network, such as today's, in every scenario."""

    regrets: bool = True
    """Measure its regrets too, if there are scenarios and the parameters allow this network."""


class CompareOptions(Options):
    """Compare the models' networks and each scenario's own, and test them on unseen futures."""

    draws: int | None = Field(default=None, ge=2, le=MAX_DRAWS)
    """How many fresh draws test a sampled set's networks: 1,000, or with capacities 50."""
    hold_out: bool = True
    """Test on fresh draws, or on periods of history that are held out, where there are any."""


class SweepOptions(Options):
    """Solve once for each value of one parameter."""

    over: Swept
    values: list[float] = Field(min_length=1, max_length=MAX_SWEEP_POINTS)
    regrets: bool = True
    """Measure each point's regrets, if there are scenarios. The regret model always does."""


class WhyNotOptions(Options):
    """Find what it would cost to have a hub at one node."""

    node: str
    """The node's id. It may be closed, or no candidate."""


class NamedNetwork(GivenNetwork):
    """A network to stress."""

    name: Name
    alternatives: list[list[IdArc]] = Field(default_factory=list, max_length=MAX_SCENARIOS)
    """Other sets of arcs between the same hubs. Each draw uses the cheapest set."""
    other_allocations: list[dict[str, str]] = Field(default_factory=list, max_length=MAX_SCENARIOS)
    """Other allocations to the same hubs, of which each draw likewise uses the cheapest."""

    @classmethod
    def of(cls, name: str, result: Result) -> "NamedNetwork":
        """Take a result's network, or a stochastic result's hubs with each scenario's choice."""
        if result.allocation:
            own = [result.allocation, *(row.allocation or {} for row in result.scenarios)]
            _, *rest = {tuple(each.items()): each for each in own}.values()
            return cls(name=name, hubs=result.hubs, allocation=own[0], other_allocations=rest)
        arc_sets = dict.fromkeys(tuple(each.arcs) for each in result.scenarios)
        first, *others = [list(arcs) for arcs in arc_sets] or [result.arcs]
        return cls(name=name, hubs=result.hubs, arcs=first, alternatives=others)

    def variants(self) -> list[GivenNetwork]:
        """Return the network with each of its sets of arcs, and each of its allocations."""
        first = GivenNetwork(hubs=self.hubs, arcs=self.arcs, allocation=self.allocation)
        changes: list[dict[str, object]] = [{"arcs": arcs} for arcs in self.alternatives]
        changes += [{"allocation": each} for each in self.other_allocations]
        return [first, *(first.model_copy(update=change) for change in changes)]

    def choices(self, instance: Instance) -> set[Network]:
        """Check the ids, and return the hubs with each of their sets of arcs."""
        found = set()
        for each in self.variants():
            found.add(network := Network.from_ids(instance, each.hubs, each.arcs))
            known_hubs(instance, network.hubs, each.allocation or {})
        return found


class StressOptions(Options):
    """Price chosen networks on fresh draws of the flows."""

    networks: list[NamedNetwork] = Field(min_length=1, max_length=MAX_STRESSED_NETWORKS)
    draws: int = Field(default=1_000, ge=1, le=MAX_DRAWS)
    sampling: Sampling | None = None
    """By default a sampled set's own recipe. Otherwise each flow and each city swings by 20%,
    around the scenarios if there are any."""
