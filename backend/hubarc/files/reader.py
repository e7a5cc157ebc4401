"""The one reader behind the command, the API, the browser and `hubarc.read`."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubarc.files.documents import read_document
from hubarc.files.options import ReadOptions
from hubarc.files.report import ReadError, Report, TableReport
from hubarc.files.sources import Source, distinct
from hubarc.files.summary import summarise
from hubarc.problem import Instance


@dataclass(frozen=True)
class Reading:
    """A report, and the instance unless the report has an error."""

    report: Report
    instance: Instance | None

    def require(self) -> Instance:
        """Return the instance, or raise the report's error."""
        if self.report.error is not None:
            raise ReadError(self.report.error)
        assert self.instance is not None
        return self.instance


def understand(sources: Sequence[Source], options: ReadOptions | None = None) -> Reading:
    """Read files as one instance. Bad input ends up in the report and is not raised."""
    report = Report()
    try:
        source = distinct(sources, report)[0]
        report.tables.append(TableReport(source.name, source.name, format="document"))
        instance = read_document(source.name, source.data.decode("utf-8-sig"))
    except ReadError as error:
        report.error = error.failure
        return Reading(report, None)
    summarise(instance, report)
    return Reading(report, instance)
