"""A stress test."""

from typing import Any

from hubarc.reports.figures.stress import spread_figure, tail_figure
from hubarc.reports.kinds.view import Drawing, Held, View
from hubarc.reports.limits import breaks
from hubarc.reports.tables.columns import (
    hub_names,
    hubs_in_words,
    late_flows,
    overflows,
    stranded_flows,
)
from hubarc.reports.tables.table import Column, Table
from hubarc.studies.options import NamedNetwork, StressOptions
from hubarc.studies.results import Stress


class StressView(View[Stress]):
    """Its networks are those that it was given."""

    shows = Stress
    page = "stress"
    charts = {
        "spread": Drawing("The spread of cost", spread_figure),
        "tail": Drawing("The dearest draws", tail_figure),
    }

    def networks(self) -> list[Held]:
        return [Held(each.name, self.parameters, each) for each in self.result.networks]

    def to_stress(self, name: str, study: Any) -> list[NamedNetwork]:
        return StressOptions.model_validate(study).networks

    def notes(self) -> list[str]:
        return self.result.notes

    def tables(self) -> dict[str, Table]:
        rows = self.result.networks
        spread = Table.of(
            "Stress",
            Column("Network", "text", [each.name for each in rows]),
            Column("Mean", "money", [each.mean for each in rows]),
            Column("Deviation", "money", [each.deviation for each in rows]),
            Column("5th percentile", "money", [each.percentile_5 for each in rows]),
            Column("Median", "money", [each.median for each in rows]),
            Column("95th percentile", "money", [each.percentile_95 for each in rows]),
            Column("Mean of the dearest 5%", "money", [each.tail_mean for each in rows]),
            Column("Highest", "money", [each.highest for each in rows]),
            Column("Cheapest in", "share", [each.cheapest_share for each in rows]),
            Column("Hubs", "text", [hub_names(self.instance, each.hubs) for each in rows]),
            *late_flows([each.late_flow for each in rows], "Mean late flow"),
            *overflows([each.overflow for each in rows], "Mean overflow"),
            *stranded_flows([each.stranded_flow for each in rows], "Mean stranded flow"),
        )
        numbers = Column("Draw", "count", range(1, self.result.draws + 1))
        costs = (Column(f"Cost of {each.name}", "money", each.costs) for each in rows)
        return {"stress": spread, "draws": Table.of("Draws", numbers, *costs)}

    def shown(self) -> dict[str, list[Column]]:
        rows = self.result.networks
        hubs = hubs_in_words(self.instance, [each.hubs for each in rows])
        lows, highs = [each.percentile_5 for each in rows], [each.percentile_95 for each in rows]
        broken = [
            breaks(each.breaks_promise, each.breaks_capacity)
            or "strands flow" * (each.stranded_flow > 0)
            for each in rows
        ]
        columns = [
            Column("Network", "text", [each.name for each in rows], hint=hubs, badges=broken),
            Column("Average", "money", [each.mean for each in rows]),
            *late_flows([each.late_flow for each in rows], "Mean late flow"),
            *overflows([each.overflow for each in rows], "Mean overflow"),
            *stranded_flows([each.stranded_flow for each in rows], "Mean stranded flow"),
            Column("Middle 90%", "money", lows, highs),
            Column("Dearest 5%, on average", "money", [each.tail_mean for each in rows]),
            Column("Dearest draw", "money", [each.highest for each in rows]),
            Column("Cheapest in", "share", [each.cheapest_share for each in rows]),
        ]
        return {"costs": columns}
