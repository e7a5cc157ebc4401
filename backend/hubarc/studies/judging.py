"""Sums up strategies' costs on held-out futures, and recommends one network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hubarc.problem import Pricer
from hubarc.problem.arrays import Floats
from hubarc.problem.risk import tail_mean
from hubarc.solvers.solution import ROUNDING
from hubarc.solving.optima import Optimum
from hubarc.studies.evidence import Finding, Recommendation, Trial
from hubarc.studies.margins import margin
from hubarc.studies.outcomes import Outcomes
from hubarc.studies.records import Range
from hubarc.studies.results import Strategy

# A saving below this share of the base case's cost is too small to matter.
NEGLIGIBLE = 0.001
# A worst regret that is passed more often than this says little.
MOST_EXCEEDED = 0.1


@dataclass(frozen=True, eq=False)
class Judge:
    """The `outcomes` of some `strategies`, by position, on the same two or more futures.

    The first of those futures have `optima`, or None where no network is known to be allowed.
    In each, a strategy had `promised` a worst regret, which is infinite if it had none.
    """

    strategies: Sequence[Strategy]
    outcomes: Mapping[int, Outcomes]
    optima: Sequence[Optimum | None]
    promised: Mapping[int, Floats]
    pricer: Pricer
    relative: bool
    tail: float

    def verdict(self, are_periods: bool) -> tuple[list[Trial], Recommendation]:
        """Prefer the least violation, and then the base case unless a rival is surely cheaper."""
        base, rivals = self._position("base-case"), self._rivals()
        trials = {at: self._trial(at, len(rivals)) for at in sorted(self.outcomes)}
        violations = {
            at: float(f"{self.outcomes[at].violations(self.pricer).mean():.9g}")
            for at in (base, *rivals)
        }
        safest = [trials[at] for at in rivals if violations[at] == min(violations.values())]
        surely = [each for each in safest if each.saving > each.margin]
        most_saving = max([0.0, *(each.saving + each.margin for each in safest)])
        is_settled = most_saving <= NEGLIGIBLE * trials[base].mean_cost
        if is_settled:
            surely = [each for each in surely if not _is_riskier(each, trials[base])]
        finding: Finding
        if violations[base] > min(violations.values()):
            finding, chosen = "safer", max(safest, key=lambda each: each.saving)
        elif surely:
            finding, chosen = "cheaper", max(surely, key=lambda each: each.saving)
        else:
            finding, chosen = "as-good" if is_settled else "unsure", trials[base]
        network, robust = self.strategies[chosen.strategy], trials.get(self._position("regret"))
        is_oversold = robust is not None and (robust.exceeded_share or 0.0) > MOST_EXCEEDED
        is_thin = finding == "unsure" and are_periods
        return list(trials.values()), Recommendation(
            chosen.strategy,
            network.name,
            network.hubs,
            network.arcs,
            network.allocation,
            finding,
            chosen.saving,
            chosen.margin,
            len(rivals),
            most_saving,
            is_thin or is_oversold or network.kind == "long-run" or chosen.broken_share > 0,
        )

    def _position(self, kind: str) -> int:
        return next(at for at, each in enumerate(self.strategies) if each.kind == kind)

    def _rivals(self) -> list[int]:
        """Return the other networks that can be built today, with one name for each."""
        base, rivals = self.strategies[self._position("base-case")], {}
        for at in sorted(self.outcomes, reverse=True):
            each = self.strategies[at]
            if each.kind not in ("scenario", "stochastic") and each.shape != base.shape:
                rivals[each.shape, self.outcomes[at].costs.tobytes()] = at
        return sorted(rivals.values())

    def _trial(self, position: int, rivals: int) -> Trial:
        own, base = self.outcomes[position], self.outcomes[self._position("base-case")].costs
        savings = np.where(abs(base - own.costs) > ROUNDING * base, base - own.costs, 0.0)
        is_broken = own.violations(self.pricer) > 0
        mean = worst = exceeded = None
        if self.optima and not is_broken[: len(self.optima)].any():
            low, high = regret_ends(self.optima, own.costs, self.relative)
            if np.isfinite(high).all():
                mean = Range(float(low.mean()), float(high.mean()))
                worst = Range(float(low.max()), float(high.max()))
                if np.isfinite(promised := self.promised[position]).all():
                    exceeded = float(np.mean(low > promised * (1 + 1e-9)))
        return Trial(
            strategy=position,
            name=self.strategies[position].name,
            mean_cost=float(own.costs.mean()),
            tail_cost=tail_mean(own.costs, np.full(len(base), 1 / len(base)), self.tail),
            saving=float(savings.mean()),
            margin=margin(savings, rivals),
            mean_regret=mean,
            worst_regret=worst,
            exceeded_share=exceeded,
            late_flow=float(own.late_flows.mean()),
            overflow=float(own.overflows.mean()),
            stranded_flow=float(own.stranded_flows.mean()),
            broken_share=float(is_broken.mean()),
        )


def _is_riskier(trial: Trial, base: Trial) -> bool:
    own, usual = trial.worst_regret, base.worst_regret
    return own is not None and usual is not None and own.low > usual.high


def regret_ends(optima: Sequence[Optimum | None], costs: Floats, relative: bool) -> Floats:
    """Return the low and the high ends of the first costs' regrets: infinity where not known."""
    ends = np.full((len(optima), 2), np.inf)
    for row, optimum, cost in zip(ends, optima, costs, strict=False):
        if optimum is not None and not (relative and optimum.bound <= 0):
            row[:] = optimum.regret(cost)
            row /= cost - row if relative else 1.0
    return ends.T
