"""A sweep."""

from hubarc.formatting import OBJECTIVE_NAMES, exactly
from hubarc.problem.parameters import SETTINGS
from hubarc.reports.figures.sweep import frequency_figure, service_figure, sweep_figure
from hubarc.reports.kinds.view import Drawing, Held, View
from hubarc.reports.objectives import RISK_MODELS, cost_name
from hubarc.reports.tables.columns import (
    hub_names,
    hubs_in_words,
    named_hubs,
    outcomes,
    services,
    worst_regrets,
)
from hubarc.reports.tables.table import Column, Table
from hubarc.reports.wording import arc_name, swept_value
from hubarc.studies.results import Sweep, SweepPoint


def _has_late_flow(sweep: Sweep) -> bool:
    return any(p.result and p.result.service and p.result.service.late_flow for p in sweep.points)


class SweepView(View[Sweep]):
    """Its networks are its points, and the last that was solved is the main one."""

    shows = Sweep
    page = "sweep"
    charts = {
        "sweep": Drawing("The curves", sweep_figure),
        "service": Drawing("Cost against the share on time", service_figure, _has_late_flow),
        "frequency": Drawing("What is chosen, and how often", frequency_figure),
    }

    def networks(self) -> list[Held]:
        over, held = self.result.over, []
        for point in self.result.points:
            asked = self.parameters.at(over, point.value) if point.result else self.parameters
            found = point.result or f"This point of the sweep has no network. {point.reason}"
            held.append(Held(f"{SETTINGS[over].label}: {exactly(point.value)}", asked, found))
        return held

    def main(self) -> int:
        return max((at for at, each in enumerate(self.result.points) if each.result), default=0)

    def tables(self) -> dict[str, Table]:
        sweep, instance, points = self.result, self.instance, self.result.points
        values = Table.of(
            "Sweep",
            Column(SETTINGS[sweep.over].title, "number", [each.value for each in points]),
            Column("Cost", "money", [each.result.cost if each.result else None for each in points]),
            worst_regrets([each.worst_regret for each in points], sweep.relative_regret),
            *outcomes(instance, [each.result for each in points]),
            Column("Why there is no network", "text", [each.reason for each in points]),
            *services([each.result for each in points]),
            *self._risks(points),
        )
        columns = [
            *map(Column, ("Kind", "Name")),
            Column("Chosen", "count"),
            Column("Share", "share"),
        ]
        hubs = [("hub", hub_names(instance, [h.hub]), h.count, h.share) for h in sweep.hub_counts]
        arcs = [("arc", arc_name(a.arc, instance), a.count, a.share) for a in sweep.arc_counts]
        return {"sweep": values, "frequency": Table("Frequency", columns, hubs + arcs)}

    def _risks(self, points: list[SweepPoint]) -> list[Column]:
        """Return the objective, where it is neither the cost nor the regret."""
        model = self.parameters.model
        values = [each.result.objective if each.result else None for each in points]
        return [Column(OBJECTIVE_NAMES[model], "money", values)] if model in RISK_MODELS else []

    def shown(self) -> dict[str, list[Column]]:
        sweep, instance, swept = self.result, self.instance, SETTINGS[self.result.over]
        solved = [each for each in sweep.points if each.result]
        unsolved = [each for each in sweep.points if not each.result]
        results = [each.result for each in sweep.points if each.result]
        cost = cost_name(self.parameters.model)

        def value(point: SweepPoint) -> str:
            return swept_value(sweep, point.value, instance)

        return {
            "networks": [
                Column(swept.label, "text", [value(each) for each in solved]),
                hubs_in_words(instance, [each.hubs for each in results]),
                *self._risks(solved),
                Column(cost, "money", [each.cost for each in results]),
                *services(results),
                worst_regrets([each.worst_regret for each in solved], sweep.relative_regret),
                Column("Proof", "proof", [each.status == "optimal" for each in results]),
            ],
            "unsolved": [
                Column(swept.label, "text", [value(each) for each in unsolved]),
                Column("Why there is no network", "text", [each.reason for each in unsolved]),
            ],
            "hubs": [
                named_hubs(instance, [each.hub for each in sweep.hub_counts]),
                Column("Chosen", "share", [each.share for each in sweep.hub_counts]),
            ],
            "arcs": [
                Column("Trunk line", "text", [arc_name(a.arc, instance) for a in sweep.arc_counts]),
                Column("Chosen", "share", [each.share for each in sweep.arc_counts]),
            ],
        }
