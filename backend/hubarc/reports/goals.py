"""A comparison's networks by a planner's plain goals, on the best evidence that it has."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hubarc.formatting import counted, percent
from hubarc.problem.risk import tail_mean
from hubarc.solvers.solution import ROUNDING
from hubarc.studies.records import Range
from hubarc.studies.results import Comparison, Strategy


@dataclass(frozen=True)
class Score:
    """A strategy's figures on some futures. `position` counts the comparison's networks."""

    position: int
    strategy: Strategy
    mean_cost: float
    tail_cost: float
    worst_regret: Range | None
    is_broken: bool

    @property
    def is_fixed(self) -> bool:
        """Whether it is one network, which needs no foresight."""
        return self.strategy.kind not in ("scenario", "stochastic")


@dataclass(frozen=True)
class Goal:
    """The network that does best by one measure, with its figure and the base case's."""

    title: str
    measure: str
    best: Score
    value: Range
    of_base: Range | None
    is_share: bool


def scores(comparison: Comparison, held_out: bool) -> list[Score]:
    """Score the strategies on the futures that were held out, or else on the given scenarios."""
    networks = comparison.networks
    if held_out and comparison.held_out:
        return [
            Score(
                each.strategy,
                networks[each.strategy],
                each.mean_cost,
                each.tail_cost,
                each.worst_regret,
                each.broken_share > 0,
            )
            for each in comparison.held_out.trials
        ]
    chances = np.array([each.probability for each in comparison.scenarios])
    return [
        Score(
            position,
            each,
            each.expected_cost,
            tail_mean(np.array(each.costs), chances / chances.sum(), comparison.tail),
            each.worst_regret,
            each.worst_regret is None,
        )
        for position, each in enumerate(networks)
    ]


def futures(comparison: Comparison, held_out: bool, *, solved: bool = False) -> str:
    """Name what scores are measured over. Regrets are over the futures that were `solved` alone."""
    if not (held_out and (held := comparison.held_out)):
        count = len(comparison.scenarios)
        return f"the {count:,} scenarios" if count > 1 else "the one scenario"
    noun = f"held-out {held.period}" if held.period else "fresh draw"
    return counted(held.regret_count if solved else held.count, noun)


def goals(comparison: Comparison) -> list[Goal]:
    """Return each goal's best network. One that breaks a limit wins only if all do."""
    fixed = [each for each in scores(comparison, held_out=True) if each.is_fixed]
    base = next(each for each in fixed if each.strategy.kind == "base-case")
    # On periods, a goal that ends in the base case's own network can have other figures.
    fixed = [each for each in fixed if each is base or each.strategy.shape != base.strategy.shape]
    allowed = [each for each in fixed if not each.is_broken] or fixed
    advised = comparison.recommendation and comparison.recommendation.strategy

    def goal(
        title: str, measure: str, kind: str, value: Callable[[Score], Range | None]
    ) -> list[Goal]:
        if not (values := {s.position: v for s in allowed if (v := value(s)) is not None}):
            return []
        least = min(each.high for each in values.values()) * (1 + ROUNDING)
        tied = [s for s in allowed if s.position in values and values[s.position].high <= least]
        best = max(tied, key=lambda s: (s.position == advised, s is base, s.strategy.kind == kind))
        is_share = kind == "regret" and comparison.relative_regret
        of_base = None if base.is_broken else value(base)
        return [Goal(title, measure, best, values[best.position], of_base, is_share)]

    over, solved = futures(comparison, True), futures(comparison, True, solved=True)
    return [
        *goal(
            "Cheapest on average",
            f"Mean cost over {over}",
            "expected",
            lambda each: Range(each.mean_cost, each.mean_cost),
        ),
        *goal(
            "Safe in bad years",
            f"Mean cost in the dearest {percent(comparison.tail)} of {over}",
            "cvar",
            lambda each: Range(each.tail_cost, each.tail_cost),
        ),
        *goal(
            "Never far from the best",
            f"Worst regret over {solved}",
            "regret",
            lambda each: each.worst_regret,
        ),
    ]
