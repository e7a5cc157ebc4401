"""A comparison of strategies."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from hubarc.formatting import money, percent, span
from hubarc.problem import Parameters
from hubarc.problem.parameters import OF_MODELS
from hubarc.reports.figures.heatmap import comparison_heatmap
from hubarc.reports.figures.risk import held_out_figure, risk_figure
from hubarc.reports.goals import futures, goals
from hubarc.reports.kinds.view import Drawing, Held, Row, View
from hubarc.reports.limits import breaks
from hubarc.reports.tables.columns import (
    hubs_in_words,
    limit_flows,
    worst_regrets,
)
from hubarc.reports.tables.strategies import outcomes_table, strategies_table, trial_columns
from hubarc.reports.tables.table import Column, Table
from hubarc.reports.wording import amount, where_worst
from hubarc.reports.wording.grounds import why_chosen
from hubarc.studies.options import NamedNetwork
from hubarc.studies.results import Comparison, Strategy

# Past this many scenarios the regret table would not fit across a terminal.
_MOST_COLUMNS = 8


class ComparisonView(View[Comparison]):
    """Its networks are its strategies. Exports are about the min-max regret one unless asked."""

    shows = Comparison
    page = "compare"
    charts = {
        "held-out": Drawing(
            "Cost against risk, on futures that were held out",
            held_out_figure,
            lambda result: result.held_out is not None,
        ),
        "risk": Drawing("Cost against risk, on the given scenarios", risk_figure),
        "heatmap": Drawing("Regret by strategy and scenario", comparison_heatmap),
    }
    is_about_a_network = True

    def networks(self) -> list[Held]:
        return [
            Held(each.name, self.parameters_of(each), each.result or each)
            for each in self.result.networks
        ]

    def parameters_of(self, strategy: Strategy) -> Parameters:
        """Return the parameters that a strategy was solved with, or is priced with."""
        own = {name: getattr(self.result, name) for name in OF_MODELS.values()}
        model = strategy.result.model if strategy.result else "base-case"
        return replace(self.parameters, **own).for_model(model)

    def opening(self, strategy: Strategy) -> dict[str, Any]:
        """Return what turns this run's request into one for a strategy's network alone."""
        asked = self.parameters_of(strategy)
        own = {name: getattr(asked, name) for name in ("model", *OF_MODELS.values())}
        if strategy.result:
            return own | {"scenario_regrets": True}
        study = {"hubs": strategy.hubs, "arcs": strategy.arcs, "allocation": strategy.allocation}
        return own | {"kind": "evaluate", "name": f"{strategy.name} network", "study": study}

    def main(self) -> int:
        return self._position("regret")

    def recommended(self) -> int:
        return advice.strategy if (advice := self.result.recommendation) else self.main()

    def grounds(self, position: int) -> list[str]:
        return why_chosen(self.result, position, self.instance)

    def contrasts(self) -> list[tuple[int, int]]:
        base, advice = self._position("base-case"), self.result.recommendation
        others = [advice.strategy] if advice and advice.strategy != base else []
        others += map(self._position, ("regret", "stochastic"))
        return [(position, base) for position in dict.fromkeys(others)]

    def distinct(self) -> list[Strategy]:
        """Return the base case, min-max regret, stochastic, and each other model's new network."""
        found = [each for each in self.result.strategies if each.kind != "scenario"]
        for each in self.result.further_strategies:
            if all(each.shape != other.shape for other in found if other.kind != "stochastic"):
                found.append(each)
        return found

    def to_stress(self, name: str, study: Any) -> list[NamedNetwork]:
        return [
            NamedNetwork.of(s.name, s.result)
            if s.result
            else NamedNetwork(name=s.name, hubs=s.hubs, arcs=s.arcs, allocation=s.allocation)
            for s in self.distinct()
        ]

    def ranked(self) -> list[Strategy]:
        """Return the strategies as people see them, with each scenario's own optimum last."""
        return sorted(self.result.networks, key=lambda each: each.kind == "scenario")

    def goals(self) -> list[tuple[str, str, str]]:
        """Return each plain goal, the strategy that does best by it, and the figures."""
        rows = []
        for each in goals(self.result):
            value, of_base = (
                ends and amount(ends, self.instance, relative=each.is_share)
                for ends in (each.value, each.of_base)
            )
            against = f", against the mean scenario's {of_base}" * (of_base not in (None, value))
            against += ", but it breaks a limit" * each.best.is_broken
            rows.append((each.title, each.best.strategy.name, f"{each.measure}: {value}{against}"))
        return rows

    def regret_basis(self) -> str:
        over = futures(self.result, False)
        said = f"Unless a heading names other futures, regrets are measured over {over}."
        return said * (self.result.held_out is not None)

    def notes(self) -> list[str]:
        return self.result.notes + super().notes()

    def unread(self) -> tuple[str, ...]:
        return tuple(OF_MODELS.values())

    def asked(self, study: Mapping[str, Any]) -> list[Row]:
        result, held = self.result, self.result.held_out
        tail = f"The dearest {percent(result.tail)}" if result.further_strategies else None
        return [
            ("Bad years", tail, "the tail of CVaR, and of the chart of risk"),
            ("Budget of Interval", result.budget, "how many flows may be high at once"),
            ("Credibility of Fuzzy", result.credibility, ""),
            ("Held out", futures(result, True) if held else "Nothing", ""),
        ]

    def figures(self) -> list[Row]:
        return list(self.goals())

    def tables(self) -> dict[str, Table]:
        result, instance = self.result, self.instance
        found = {
            "strategies": strategies_table("Strategies", result.strategies, result, instance),
            "comparison": outcomes_table("Comparison", result.strategies, result),
        }
        if further := result.further_strategies:
            found["models"] = strategies_table("Models", further, result, instance)
            found["outcomes"] = outcomes_table("Outcomes", further, result)
        if held := result.held_out:
            found["holdout"] = Table.of(
                "Holdout", *trial_columns(held.trials, result, in_full=True)
            )
        return found

    def shown(self) -> dict[str, list[Column]]:
        brief = partial(money, units=self.instance.units, compact=True)
        rows, held = self.ranked(), self.result.held_out
        names, hubs = [s.name for s in rows], hubs_in_words(self.instance, [s.hubs for s in rows])
        where = Column("", "text", [where_worst(each).strip() for each in rows])
        strategies = [
            Column("Strategy", "text", names, hint=hubs, badges=list(map(self._breach, rows))),
            Column("Expected cost", "money", [each.expected_cost for each in rows]),
            *limit_flows(rows),
            replace(
                worst_regrets([s.worst_regret for s in rows], self.result.relative_regret, where),
                title=f"Worst regret over {futures(self.result, False)}",
            ),
            Column("Proof", "proof", [each.proven for each in rows]),
        ]
        regrets = [Column("Regret in", "text", names)] + [
            Column(
                each.name, "money", [span(s.regrets[at], s.regrets_high[at], brief) for s in rows]
            )
            for at, each in enumerate(self.result.scenarios)
        ]
        titles, best, figures = zip(*self.goals(), strict=True)
        aims = [Column("Goal", "text", titles), Column("Best", "text", best)]
        trials = (
            [t for t in held.trials if t.strategy >= len(self.result.scenarios)] if held else []
        )
        return {
            "goals": [*aims, Column("Measured", "text", figures)],
            "held_out": trial_columns(trials, self.result, in_full=False) if trials else [],
            "strategies": strategies,
            "regrets": [] if self.closing() else regrets,
        }

    def closing(self) -> str:
        advice = "For the regret of each strategy in each scenario, add --json or -o FILE.xlsx."
        return advice if len(self.result.scenarios) > _MOST_COLUMNS else ""

    def _breach(self, strategy: Strategy) -> str:
        is_late = self.parameters.late_cost is None and any(strategy.late_flows)
        is_over = self.parameters.overflow_cost is None and any(strategy.overflows)
        return breaks(is_late, is_over) or "strands flow" * any(strategy.stranded_flows)

    def _position(self, kind: str) -> int:
        return next(at for at, each in enumerate(self.result.strategies) if each.kind == kind)
