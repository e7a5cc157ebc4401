"""Which charts a run has."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from hubarc.errors import InputError
from hubarc.reports.answer import Answer
from hubarc.reports.figures import network
from hubarc.reports.figures.convergence import convergence_figure
from hubarc.reports.figures.regret import regret_figure
from hubarc.reports.figures.theme import Figure
from hubarc.reports.figures.view import Size
from hubarc.reports.kinds import VIEWS
from hubarc.reports.record import Record
from hubarc.reports.regrets import worst_scenario
from hubarc.solving.result import Result
from hubarc.studies.kinds import KINDS

_VIEWS = {name: view for view in VIEWS for name in view.charts}
if TYPE_CHECKING:
    StudyChart = str
else:
    StudyChart = Literal[tuple(_VIEWS)]

_REPORT_MAP = Size(812, 600)


@dataclass(frozen=True)
class Chart:
    """A figure under its heading."""

    title: str
    figure: Figure


def study_figure(record: Record, name: StudyChart) -> Figure:
    """Draw one of a study's charts."""
    if name not in record.view.charts:
        kind = next(key for key, each in KINDS.items() if each.result is _VIEWS[name].shows)
        raise InputError(
            f"The figure {name!r} is for a run of the kind {kind!r}, and this one is of "
            f"the kind {record.kind!r}."
        )
    return record.view.charts[name].draw(record.result, record.instance)


def report_charts(record: Record, answer: Answer | None) -> list[Chart]:
    """Return a run's charts in the order of its report, with those of the network in `answer`."""
    view = record.view
    charts = [
        Chart(each.title, study_figure(record, name))
        for name, each in view.charts.items()
        if each.suits(record.result)
    ]
    for pair in view.contrasts():
        ours, theirs = map(record.answer, pair)
        figure = network.difference_figure(ours, theirs.network(), theirs.name, size=_REPORT_MAP)
        charts.append(Chart(f"{ours.name} against {theirs.name}", figure))
    if answer is None:
        for each in map(record.answer, view.maps()):
            charts.append(Chart(each.name, network.network_figure(each, size=_REPORT_MAP)))
        return charts
    units, outcome = record.instance.units, record.result
    suffix = "" if isinstance(outcome, Result) else f": {answer.name}"
    charts.append(Chart(f"The network{suffix}", network.network_figure(answer, size=_REPORT_MAP)))
    if any(row.regret is not None for row in answer.result.scenarios):
        charts.append(Chart(f"Regret by scenario{suffix}", regret_figure(answer.result, units)))
    if isinstance(outcome, Result) and (worst := worst_scenario(outcome)):
        figure = network.scenario_best_figure(answer, worst.name, _REPORT_MAP)
        charts.append(Chart(f"What hindsight would change in {worst.name}", figure))
    if isinstance(outcome, Result) and outcome.method and record.history:
        figure = convergence_figure(record.history, record.parameters, units, outcome)
        charts.append(Chart("How the search went", figure))
    return charts
