"""Makes scenarios of a history's periods, and finds the span that the flows cover."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from hubarc.formatting import counted
from hubarc.limits import MAX_SCENARIOS
from hubarc.problem.arrays import Ints
from hubarc.reading.options import Period, ReadOptions
from hubarc.reading.pairs import Layer, Pairs
from hubarc.reading.periods import DAYS, PERIODS, Coverage, in_words, name_of, start_of
from hubarc.reading.report import Dated, Notice, ReadError, Remedy, Report, amount, listed, refusal

# A holiday and a weekend at the edge of a period are no sign that data is missing.
_DAYS_OFF: dict[Period, int] = {"day": 0, "week": 0, "month": 3, "quarter": 4, "year": 4}


@dataclass
class History:
    """The dates of the tables of flows."""

    days: Ints
    covered: Coverage
    report: Report

    @classmethod
    def of(cls, flows: list[Pairs], report: Report) -> "History | None":
        """Return the history if every table has dates, and put its periods in the report."""
        dates = [pairs.days for pairs in flows if pairs.days is not None and pairs.days.size]
        if not flows or len(dates) < len(flows):
            if flows and all(pairs.days is not None for pairs in flows):
                report.dates = Dated()
            return None
        days = np.unique(np.concatenate(dates))
        history = cls(days, Coverage.of(days), report)
        counts = {
            period: len(np.unique(start_of(days, period)))
            for period in PERIODS[PERIODS.index(history.covered.step) :]
        }
        fitting = {period: count for period, count in counts.items() if 1 < count <= MAX_SCENARIOS}
        report.dates = Dated(in_words(days[0]), in_words(days[-1]), fitting)
        return history

    def offer(self, *, is_one: bool) -> float | None:
        """Offer to make scenarios. Where the dates make one total, return the days it covers."""
        covered, gaps = self.covered, np.diff(self.days)
        span = covered.last - covered.first + 1
        message = f"The dates run {self._range}.{' The flows are their total.' * is_one}"
        self.report.notices.append(Notice("dates", message, remedy=self._other_periods()))
        if not is_one:
            return None
        if gaps.size and gaps.max() > max(span / 2, 366):
            at = int(np.argmax(gaps))
            message = (
                f"There is no date between {in_words(self.days[at])} and "
                f"{in_words(self.days[at + 1])}, so the span of the flows is not known."
            )
            self.report.notices.append(Notice("stray-dates", message, remedy=Remedy("span")))
            return None
        # One date is as likely the day of the export, or the start of a year.
        return span if gaps.size else None

    def scenarios(self, flows: list[Pairs], by: Period, options: ReadOptions) -> list[Layer]:
        """Return one layer for each period that has rows, from all the tables together."""
        step = self.covered.step
        if PERIODS.index(by) < PERIODS.index(step):
            raise refusal(
                f"There is just one date for each {step}, so the flows cannot be told by {by}.",
                self._other_periods() or Remedy("scenarios_by", None, (step,)),
            )
        parts: dict[int, list[Layer]] = defaultdict(list)
        for layer in (layer for pairs in flows for layer in pairs.layers):
            parts[layer.period].append(layer)
        starts = sorted(parts)
        self._note_empty(starts, by)
        starts = self._settle_edges(starts, by, options)
        if len(starts) > MAX_SCENARIOS:
            raise refusal(
                f"There are {len(starts):,} {by}s, and the limit is {MAX_SCENARIOS} scenarios.",
                self._other_periods(),
            )
        message = (
            f"The dates run {self._range}, and make {counted(len(starts), 'scenario')}, one for "
            f"each {by}. The usual flows are their mean."
        )
        self.report.notices.append(Notice("dates", message))
        self.report.dates = replace(self.report.dates or Dated(), scenarios_by=by)
        return [Layer.joined(parts[start], name_of(start, by)) for start in starts]

    @property
    def _range(self) -> str:
        return f"from {in_words(self.days[0])} to {in_words(self.days[-1])}"

    def _other_periods(self) -> Remedy | None:
        choices = tuple(self.report.dates.periods) if self.report.dates else ()
        return Remedy("scenarios_by", None, choices) if choices else None

    def _note_empty(self, starts: list[int], by: Period) -> None:
        every = np.unique(start_of(np.arange(starts[0], starts[-1] + 1), by))
        if empty := np.setdiff1d(every, starts).tolist():
            message = (
                f"There are no rows for {counted(len(empty), by)}, which the scenarios and their "
                f"mean leave out: {listed(name_of(start, by) for start in empty)}."
            )
            notice = Notice("empty-periods", message, "note" if by == "day" else "warning")
            self.report.notices.append(notice)

    def _settle_edges(self, starts: list[int], by: Period, options: ReadOptions) -> list[int]:
        """Flag a first or last period that the dates do not fill, or leave it out."""
        covered = self.covered
        end = int(start_of(np.array(starts[-1:]), by, 1)[0])
        edges = (
            (starts[0], range(starts[0], covered.first), f"start on {in_words(self.days[0])}"),
            (starts[-1], range(covered.last + 1, end), f"end on {in_words(self.days[-1])}"),
        )
        # A firm that never ships on a Sunday lacks nothing when its dates end on a Saturday.
        weekdays = {1, 2, 3, 4, 5} | set((self.days % 7).tolist())
        slack = 6 if covered.step == "week" else _DAYS_OFF[by]
        partial = [
            (start, f"{name_of(start, by)}, as the dates {cause}")
            for start, lacking, cause in edges
            if len(lacking) > slack and any(day % 7 in weekdays for day in lacking)
        ]
        if not partial:
            return starts
        told = "; ".join(text for _, text in partial)
        whole = [start for start in starts if start not in dict(partial)]
        if options.incomplete_periods == "drop":
            if not whole:
                raise refusal(
                    f"No {by} is complete: {told}.", Remedy("incomplete_periods", None, ("keep",))
                )
            message = f"Left out as incomplete: {told}."
            self.report.notices.append(Notice("incomplete-periods", message, "warning"))
            return whole
        message = f"Incomplete, and so likely too low for a whole {by}: {told}."
        remedy = Remedy("incomplete_periods", None, ("drop",)) if whole else None
        self.report.notices.append(Notice("incomplete-periods", message, "warning", None, remedy))
        return starts


def undated(flows: list[Pairs]) -> ReadError:
    """Return the error for scenarios by period from flows that do not all have dates."""
    cause = "Scenarios by period need a list of flows with dates"
    table = next((pairs.table for pairs in flows if pairs.days is None), None)
    if table is None:
        return refusal(f"{cause}, and there is none.")
    remedy = table.remedy("columns.date", *table.entry.headings) if table.entry.headings else None
    return table.error(f"{cause}, and no dates were found here.", remedy=remedy)


def settle_span(
    found: float | None, known: float | None, options: ReadOptions, report: Report
) -> float | None:
    """Return the days that the flows cover: as stated, as a document knows, or by their dates."""
    stated = DAYS[options.span] if isinstance(options.span, str) else options.span
    if options.incomplete_periods and not options.scenarios_by:
        raise refusal("'incomplete_periods' is for scenarios by period.", Remedy("scenarios_by"))
    given = stated or known
    if given and found and abs(given - found) > 0.1 * given:
        whose = "The span was given as" if stated else "The instance's flows cover"
        cause = f"{whose} {amount(given)} days, but these cover {amount(found)}."
        if options.scenarios_by:
            raise refusal(
                f"{cause} Costs would mix the two. Read the files as an instance of their own, "
                "with no span."
            )
        report.notices.append(Notice("other-span", cause, "warning"))
    return given or found
