"""What a comparison finds on futures that its networks have not seen, and what it recommends."""

from dataclasses import dataclass
from typing import Literal

from hubarc.choices import Stopped
from hubarc.solving.result import IdArc
from hubarc.studies.records import Range

Finding = Literal["cheaper", "safer", "as-good", "unsure"]


@dataclass(frozen=True)
class Trial:
    """One strategy on the held-out futures. `strategy` counts the comparison's networks from 0.

    `saving` is the base case's mean cost less its own, give or take `margin`. `tail_cost` is the
    mean over the comparison's `tail`. The flows are means, and `broken_share` is the share of the
    futures in which it breaks a hard limit or strands flow.

    The regrets are over the futures that were solved alone, and None if it breaks a limit in one.
    In at least `exceeded_share` of those, its regret is above the worst on its own scenarios.
    """

    strategy: int
    name: str
    mean_cost: float
    tail_cost: float
    saving: float
    margin: float
    mean_regret: Range | None
    worst_regret: Range | None
    exceeded_share: float | None
    late_flow: float
    overflow: float
    stranded_flow: float
    broken_share: float


@dataclass(frozen=True)
class HeldOut:
    """Strategies on `count` futures, of which the first `regret_count` were also solved alone.

    Those are fresh draws, or each a `period` of history. A period is then met by a network that was
    designed in the same way without it, and `proven` tells whether all such networks are.
    """

    period: str | None
    count: int
    regret_count: int
    trials: list[Trial]
    proven: bool = True
    stopped: Stopped | None = None

    def trial(self, strategy: int) -> Trial:
        """Return the trial of the network at a position."""
        return next(each for each in self.trials if each.strategy == strategy)


@dataclass(frozen=True)
class Recommendation:
    """The one network to build, and its mean `saving` on the base case, give or take `margin`.

    cheaper   it saves more than its margin
    safer     less of its flow breaks a hard limit or is stranded, whatever it costs
    as-good   it is the base case, and none of its `rivals` saves enough to matter
    unsure    it is the base case, and the evidence is too thin to tell

    No rival saves more than `most_saving`. The margins hold for all of them at once, at 95%.
    """

    strategy: int
    name: str
    hubs: list[str]
    arcs: list[IdArc]
    allocation: dict[str, str] | None
    finding: Finding
    saving: float
    margin: float
    rivals: int
    most_saving: float
    needs_more_scenarios: bool
