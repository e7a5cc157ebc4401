"""The tables of a comparison's strategies."""

from dataclasses import replace

from hubarc.formatting import percent
from hubarc.problem import Instance
from hubarc.reports.goals import futures
from hubarc.reports.tables.columns import (
    arc_names,
    hub_names,
    late_flows,
    limit_flows,
    overflows,
    stranded_flows,
    worst_regrets,
)
from hubarc.reports.tables.table import Column, Table, yes_or_no
from hubarc.studies.evidence import Trial
from hubarc.studies.results import Comparison, Strategy


def strategies_table(
    title: str, rows: list[Strategy], result: Comparison, instance: Instance
) -> Table:
    """List strategies with their figures over the given scenarios."""
    return Table.of(
        title,
        Column("Strategy", "text", [each.name for each in rows]),
        Column("Expected cost", "money", [each.expected_cost for each in rows]),
        worst_regrets([each.worst_regret for each in rows], result.relative_regret),
        Column("Worst scenario", "text", [each.worst_scenario for each in rows]),
        Column("Proven", "text", [yes_or_no(each.proven) for each in rows]),
        Column("Hubs", "text", [hub_names(instance, each.hubs) for each in rows]),
        Column("Arcs", "text", [arc_names(instance, each.arcs) for each in rows]),
        *limit_flows(rows),
    )


def outcomes_table(title: str, rows: list[Strategy], result: Comparison) -> Table:
    """List each strategy in each scenario."""
    scenarios = list(enumerate(each.name for each in result.scenarios))
    pairs = [(each, at) for each in rows for at, _ in scenarios]
    stranded = [each.stranded_flows[at] for each, at in pairs if each.stranded_flows]
    return Table.of(
        title,
        Column("Strategy", "text", [each.name for each, _ in pairs]),
        Column("Scenario", "text", [name for _, name in scenarios] * len(rows)),
        Column("Cost", "money", [each.costs[at] for each, at in pairs]),
        Column("Regret", "money", [each.regrets[at] for each, at in pairs]),
        Column("Regret at most", "money", [each.regrets_high[at] for each, at in pairs]),
        Column("Relative regret", "share", [each.relative_regrets[at] for each, at in pairs]),
        *late_flows([each.late_flows[at] for each, at in pairs if each.late_flows]),
        *overflows([each.overflows[at] for each, at in pairs if each.overflows]),
        *stranded_flows(stranded),
    )


def trial_columns(rows: list[Trial], result: Comparison, *, in_full: bool) -> list[Column]:
    """Return figures on the futures that were held out, under headings that name those."""
    relative = result.relative_regret
    over, solved = futures(result, True), futures(result, True, solved=True)
    advised = result.recommendation and result.recommendation.strategy
    badges = [
        "recommended" if each.strategy == advised else "breaks a limit" * (each.broken_share > 0)
        for each in rows
    ]
    regrets = {"Worst": [each.worst_regret for each in rows]}
    more = []
    if in_full:
        regrets["Mean"] = [each.mean_regret for each in rows]
        more = [
            Column("Above its planned worst in", "share", [t.exceeded_share for t in rows]),
            Column(f"Dearest {percent(result.tail)}", "money", [t.tail_cost for t in rows]),
        ]
    return [
        Column("Strategy", "text", [each.name for each in rows], badges=badges),
        Column(f"Mean cost over {over}", "money", [each.mean_cost for each in rows]),
        Column("Saving on the mean-scenario network", "money", [each.saving for each in rows]),
        Column("Margin of error", "money", [each.margin for each in rows]),
        *limit_flows(rows),
        *(
            replace(worst_regrets(ends, relative), title=f"{word} regret over {solved}")
            for word, ends in regrets.items()
            if any(ends)
        ),
        *more,
    ]
