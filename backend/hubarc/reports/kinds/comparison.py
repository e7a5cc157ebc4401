"""A comparison of strategies."""

from dataclasses import replace
from functools import partial
from typing import Any

from hubarc.formatting import money, span
from hubarc.reports.figures.heatmap import comparison_heatmap
from hubarc.reports.kinds.view import Drawing, Held, View
from hubarc.reports.limits import breaks
from hubarc.reports.tables.columns import (
    arc_names,
    hub_names,
    hubs_in_words,
    late_flows,
    overflows,
    worst_regrets,
)
from hubarc.reports.tables.table import Column, Table, yes_or_no
from hubarc.reports.wording import where_worst
from hubarc.studies.options import NamedNetwork
from hubarc.studies.results import Comparison, Strategy

# Past this many scenarios the regret table would not fit across a terminal.
_MOST_COLUMNS = 8


class ComparisonView(View[Comparison]):
    """Its networks are its strategies, and it is about the min-max regret one."""

    shows = Comparison
    page = "compare"
    charts = {"heatmap": Drawing("Regret by strategy and scenario", comparison_heatmap)}
    is_about_a_network = True

    def networks(self) -> list[Held]:
        return [
            Held(each.name, replace(self.parameters, model=each.result.model), each.result)
            if each.result
            else Held(each.name, self.parameters, each)
            for each in self.result.strategies
        ]

    def main(self) -> int:
        return self._position("regret")

    def contrasts(self) -> list[tuple[int, int]]:
        base = self._position("base-case")
        return [(self._position(kind), base) for kind in ("regret", "stochastic")]

    def to_stress(self, name: str, study: Any) -> list[NamedNetwork]:
        return [NamedNetwork.of(s.name, s.result) for s in self.result.strategies if s.result]

    def ranked(self) -> list[Strategy]:
        """Return the strategies as people see them, with those that need foresight last."""
        return sorted(self.result.strategies, key=lambda each: each.kind == "scenario")

    def tables(self) -> dict[str, Table]:
        rows, instance = self.result.strategies, self.instance
        strategies = Table.of(
            "Strategies",
            Column("Strategy", "text", [each.name for each in rows]),
            Column("Expected cost", "money", [each.expected_cost for each in rows]),
            worst_regrets([each.worst_regret for each in rows], self.result.relative_regret),
            Column("Worst scenario", "text", [each.worst_scenario for each in rows]),
            Column("Proven", "text", [yes_or_no(each.proven) for each in rows]),
            Column("Hubs", "text", [hub_names(instance, each.hubs) for each in rows]),
            Column("Arcs", "text", [arc_names(instance, each.arcs) for each in rows]),
            *late_flows([each.late_flow for each in rows]),
            *overflows([each.overflow for each in rows]),
        )
        scenarios = list(enumerate(each.name for each in self.result.scenarios))
        pairs = [(each, at) for each in rows for at, _ in scenarios]
        regrets = Table.of(
            "Comparison",
            Column("Strategy", "text", [each.name for each, _ in pairs]),
            Column("Scenario", "text", [name for _, name in scenarios] * len(rows)),
            Column("Cost", "money", [each.costs[at] for each, at in pairs]),
            Column("Regret", "money", [each.regrets[at] for each, at in pairs]),
            Column("Regret at most", "money", [each.regrets_high[at] for each, at in pairs]),
            Column("Relative regret", "share", [each.relative_regrets[at] for each, at in pairs]),
            *late_flows([each.late_flows[at] for each, at in pairs if each.late_flows]),
            *overflows([each.overflows[at] for each, at in pairs if each.overflows]),
        )
        return {"strategies": strategies, "comparison": regrets}

    def shown(self) -> dict[str, list[Column]]:
        brief = partial(money, units=self.instance.units, compact=True)
        rows = self.ranked()
        names, hubs = [s.name for s in rows], hubs_in_words(self.instance, [s.hubs for s in rows])
        broken = list(map(self._breach, rows))
        where = Column("", "text", [where_worst(each).strip() for each in rows])
        strategies = [
            Column("Strategy", "text", names, hint=hubs, badges=broken),
            Column("Expected cost", "money", [each.expected_cost for each in rows]),
            *late_flows([each.late_flow for each in rows]),
            *overflows([each.overflow for each in rows]),
            worst_regrets([each.worst_regret for each in rows], self.result.relative_regret, where),
            Column("Proof", "proof", [each.proven for each in rows]),
        ]
        regrets = [Column("Regret in", "text", names)] + [
            Column(
                each.name, "money", [span(s.regrets[at], s.regrets_high[at], brief) for s in rows]
            )
            for at, each in enumerate(self.result.scenarios)
        ]
        return {"strategies": strategies, "regrets": [] if self.closing() else regrets}

    def closing(self) -> str:
        advice = "For the regret of each strategy in each scenario, add --json or -o FILE.xlsx."
        return advice if len(self.result.scenarios) > _MOST_COLUMNS else ""

    def _breach(self, strategy: Strategy) -> str:
        is_late = self.parameters.late_cost is None and any(strategy.late_flows)
        return breaks(is_late, self.parameters.overflow_cost is None and any(strategy.overflows))

    def _position(self, kind: str) -> int:
        return next(at for at, each in enumerate(self.result.strategies) if each.kind == kind)
