"""The answer to "why not here?"."""

from dataclasses import replace

from hubarc.reports.kinds.view import Held, View
from hubarc.reports.objectives import objective_name
from hubarc.reports.tables.columns import (
    hubs_in_words,
    measure,
    outcomes,
    services,
)
from hubarc.reports.tables.table import Column, Table
from hubarc.reports.wording import node_name, objective
from hubarc.studies.results import WhyNot
from hubarc.studies.why_not import allowing


class WhyNotView(View[WhyNot]):
    """Its networks are the best one and the best with the hub, which it is about."""

    shows = WhyNot
    page = "why_not"
    is_about_a_network = True

    def networks(self) -> list[Held]:
        node, asked = self.result.node, self.parameters
        forced = replace(allowing(asked, node), open=tuple(dict.fromkeys((*asked.open, node))))
        return [
            Held("Best network", asked, self.result.best),
            Held(f"With a hub at {node_name(node, self.instance)}", forced, self.result.with_hub),
        ]

    def main(self) -> int:
        return 1

    def contrasts(self) -> list[tuple[int, int]]:
        return [(1, 0)]

    def tables(self) -> dict[str, Table]:
        sides = (self.result.best, self.result.with_hub)
        table = Table.of(
            "Networks",
            Column("Network", "text", [each.name for each in self.networks()]),
            Column("Objective", measure(sides[0].relative_regret), [s.objective for s in sides]),
            Column("Cost", "money", [each.cost for each in sides]),
            *outcomes(self.instance, sides),
            *services(sides),
        )
        return {"networks": table}

    def shown(self) -> dict[str, list[Column]]:
        instance, sides = self.instance, (self.result.best, self.result.with_hub)
        columns = [
            Column("Network", "text", ["Best", f"With {node_name(self.result.node, instance)}"]),
            hubs_in_words(instance, [each.hubs for each in sides]),
            Column(
                objective_name(*sides).capitalize(),
                "money",
                [objective(s, instance) for s in sides],
            ),
            *services(sides),
            Column("Proof", "proof", [each.status == "optimal" for each in sides]),
        ]
        return {"networks": columns}
