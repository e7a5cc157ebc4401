"""The path from today's hubs."""

from collections.abc import Mapping
from typing import Any

from hubarc.formatting import OBJECTIVE_NAMES
from hubarc.reports.figures.roadmap import savings_figure
from hubarc.reports.kinds.view import Drawing, Held, Row, View
from hubarc.reports.objectives import RISK_MODELS, cost_name
from hubarc.reports.tables.columns import hub_names, outcomes, services, worst_regrets
from hubarc.reports.tables.table import Column, Table
from hubarc.reports.wording import hub_changes, step_name
from hubarc.solving.result import Result
from hubarc.studies.roadmap import Roadmap
from hubarc.studies.steps import worst_regret

TODAY = "Today"


class RoadmapView(View[Roadmap]):
    """Its networks are today's and then each step's. The last is the main one."""

    shows = Roadmap
    page = "roadmap"
    charts = {"savings": Drawing("The saving at each step", savings_figure)}

    def networks(self) -> list[Held]:
        asked, today = self.parameters, self.result.today
        return [Held(TODAY, asked.for_model(today.model), today)] + [
            Held(step_name(step), asked, step.result or step.reason or "")
            for step in self.result.steps
        ]

    def main(self) -> int:
        return len(self.result.steps)

    def contrasts(self) -> list[tuple[int, int]]:
        return [(self.main(), 0)]

    def notes(self) -> list[str]:
        return list(dict.fromkeys([*self.result.notes, *self.result.today.notes]))

    def asked(self, study: Mapping[str, Any]) -> list[Row]:
        return [("Today's hubs", hub_names(self.instance, self.result.today.hubs), "")]

    def tables(self) -> dict[str, Table]:
        steps, results = self.result.steps, self._results()
        table = Table.of(
            "Steps",
            Column("Step", "text", [each.name for each in self.networks()]),
            Column("Changes", "count", [None, *(step.changes for step in steps)]),
            self._changes(),
            *self._money(),
            *outcomes(self.instance, results),
            *services(results),
        )
        return {"steps": table}

    def shown(self) -> dict[str, list[Column]]:
        proofs = [s.result.status == "optimal" if s.result else None for s in self.result.steps]
        columns = [
            Column("Step", "text", [each.name for each in self.networks()], hint=self._changes()),
            *self._money(),
            *services(self._results()),
            *([] if self.result.proven else [Column("Proof", "proof", [None, *proofs])]),
        ]
        return {"steps": columns}

    def _results(self) -> list[Result | None]:
        return [self.result.today, *(step.result for step in self.result.steps)]

    def _changes(self) -> Column:
        words = (hub_changes(step, self.instance) for step in self.result.steps)
        return Column("What changes", "text", ["", *(w[:1].upper() + w[1:] for w in words)])

    def _money(self) -> list[Column]:
        model, results = self.parameters.model, self._results()
        savings = [
            step.difference.saving if step.difference else None for step in self.result.steps
        ]
        columns = [
            Column(cost_name(model), "money", [r.cost if r else None for r in results]),
            Column("Saving", "money", [None, *savings]),
        ]
        if model in RISK_MODELS:
            values = [None, *(each.objective if each else None for each in results[1:])]
            columns.append(Column(OBJECTIVE_NAMES[model], "money", values))
        if model == "regret":
            regrets = [worst_regret(each) if each else None for each in results]
            columns.append(worst_regrets(regrets, self.parameters.relative_regret))
        return columns
