"""The loss of each hub in turn."""

from collections.abc import Mapping
from typing import Any

from hubarc.problem import Conditions
from hubarc.reports.figures.outages import losses_figure
from hubarc.reports.kinds.view import Drawing, Held, Row, View
from hubarc.reports.tables.columns import arc_names, hub_names, limit_flows
from hubarc.reports.tables.table import Cell, Column, Table
from hubarc.reports.wording import node_name, where_it_goes
from hubarc.studies.options import GivenNetwork
from hubarc.studies.outage_scenarios import USUAL, usual_probability
from hubarc.studies.outages import Outages


class OutagesView(View[Outages]):
    """Its networks are the one with all hubs working, and then that without each hub."""

    shows = Outages
    page = "outages"
    charts = {"losses": Drawing("The extra cost of losing each hub", losses_figure)}

    def networks(self) -> list[Held]:
        network = GivenNetwork(hubs=self.result.hubs, arcs=self.result.arcs)
        cases = [(USUAL, Conditions())] + [
            (f"Without {node_name(each.hub, self.instance)}", Conditions(outages=(each.hub,)))
            for each in self.result.losses
        ]
        return [Held(name, self.parameters, network, conditions) for name, conditions in cases]

    def maps(self) -> list[int]:
        return [1]

    def usual_risk(self) -> float:
        """Return the probability that each of these outages gets in a scenario set, by default."""
        return usual_probability(len(self.result.hubs))

    def notes(self) -> list[str]:
        return self.result.notes

    def figures(self) -> list[Row]:
        study, units = self.result, self.instance.units
        return [
            ("Usual cost", study.cost, ", ".join(filter(None, ["usual flows", units.currency]))),
            ("Usual late flow", study.late_flow or None, units.flow),
            ("Usual overflow", study.overflow or None, units.flow),
        ]

    def asked(self, study: Mapping[str, Any]) -> list[Row]:
        return [
            ("The network's hubs", hub_names(self.instance, self.result.hubs), ""),
            ("Its trunk lines", arc_names(self.instance, self.result.arcs) or None, ""),
        ]

    def tables(self) -> dict[str, Table]:
        instance, losses = self.instance, self.result.losses
        main = Table.of(
            "Outages",
            Column("Lost hub id", "id", [each.hub for each in losses]),
            Column("Lost hub", "text", [node_name(each.hub, instance) for each in losses]),
            Column("Usual volume", "flow", [each.volume for each in losses]),
            Column("Cost", "money", [each.cost for each in losses]),
            *self._extra(),
            Column("Late flow", "flow", [each.late_flow for each in losses]),
            Column("Overflow", "flow", [each.overflow for each in losses]),
            Column("Stranded flow", "flow", [each.stranded_flow for each in losses]),
            Column("More direct flow", "flow", [each.direct_change for each in losses]),
        )
        columns = [
            *(Column("Lost hub id", "id"), Column("Lost hub"), Column("Hub id", "id")),
            *(Column("Hub"), Column("Volume", "flow"), Column("Change", "flow")),
        ]
        rows: list[tuple[Cell, ...]] = [
            (*self._named(loss.hub), *self._named(each.hub), each.volume, each.change)
            for loss in losses
            for each in loss.shifts
        ]
        return {"outages": main, "shifts": Table("Shifts", columns, rows)}

    def shown(self) -> dict[str, list[Column]]:
        instance, losses = self.instance, self.result.losses
        takers = (where_it_goes(each, instance) for each in losses)
        hint = Column("Where the freight goes", "text", [each and f"To {each}" for each in takers])
        columns = [
            Column("Hub", "text", [node_name(each.hub, instance) for each in losses], hint=hint),
            *self._extra(),
            *limit_flows(losses),
        ]
        return {"losses": columns}

    def _extra(self) -> list[Column]:
        extras, usual = [each.extra_cost for each in self.result.losses], self.result.cost
        shares = [each / usual if usual else None for each in extras]
        return [Column("Extra cost", "money", extras), Column("In percent", "share", shares)]

    def _named(self, hub: str) -> tuple[str, str]:
        return hub, node_name(hub, self.instance)
