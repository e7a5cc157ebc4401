"""A run's tables and figures as Python objects, for a notebook."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from hubarc.notebook import Columns
from hubarc.reports.case.making import case_of
from hubarc.reports.figures.gallery import report_charts
from hubarc.reports.figures.network import network_figure
from hubarc.reports.figures.theme import Figure
from hubarc.reports.record import Record
from hubarc.reports.tables.catalogue import chosen_answer, tables
from hubarc.reports.wording import caveats, verdict


@dataclass(frozen=True)
class RecordPresenter:
    """What stands behind the methods of `notebook.Presentable`."""

    record: Record

    def verdict(self) -> list[str]:
        record = self.record
        sentences = verdict(record.result, record.instance)
        sentences += filter(None, [record.view.regret_basis()])
        sentences += [record.working.sentence()] if record.working else []
        return sentences + record.view.notes() + caveats(record.instance)

    def tables(self, strategy: int | None) -> Mapping[str, Columns]:
        return _Tables(self.record, strategy)

    def map(self, scenario: str | None, strategy: int | None) -> Any:
        own = self.record.view.map(scenario) if strategy is None else None
        return _plotly(own or network_figure(self.record.answer(strategy), scenario))

    def charts(self, strategy: int | None) -> dict[str, Any]:
        charts = report_charts(self.record, chosen_answer(self.record, strategy))
        return {chart.title: _plotly(chart.figure) for chart in charts}


class _Tables(Mapping[str, Columns]):
    """The routes can run to millions of rows, so no table is made before it is wanted."""

    def __init__(self, record: Record, strategy: int | None) -> None:
        self._record, self._answer = record, chosen_answer(record, strategy)
        self._case = case_of(record, strategy)
        self._names = list(tables(record, self._answer, self._case))

    def __getitem__(self, name: str) -> Columns:
        if name not in self._names:
            raise KeyError(f"This run has no table {name!r}. Use one of: {', '.join(self)}.")
        table, units = (
            tables(self._record, self._answer, self._case)[name],
            self._record.instance.true_units,
        )
        rows = list(table.rows)
        return Columns(
            {
                each.heading(units): [row[at] for row in rows]
                for at, each in enumerate(table.columns)
            }
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<tables: {', '.join(self)}>"


def _plotly(figure: Figure) -> Any:
    from plotly.graph_objects import Figure as PlotlyFigure

    # The pages draw with no template, and Plotly's own would restyle the figure.
    return PlotlyFigure(figure["data"], figure["layout"] | {"template": "none"})
