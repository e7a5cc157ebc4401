"""All the tables of a run."""

from hubarc.reports.answer import Answer
from hubarc.reports.case.making import Case
from hubarc.reports.case.tables import sheets
from hubarc.reports.record import Record
from hubarc.reports.tables import loads, measures, network_tables
from hubarc.reports.tables.summary import summary_table
from hubarc.reports.tables.table import Table


def chosen_answer(record: Record, strategy: int | None) -> Answer | None:
    """Return the network that was asked for, or else the one that the run is about, if any."""
    is_wanted = strategy is not None or record.view.is_about_a_network
    return record.answer(strategy) if is_wanted else None


def tables(record: Record, answer: Answer | None, case: Case | None = None) -> dict[str, Table]:
    """Return the tables by name, in the workbook's order."""
    found = {"summary": summary_table(record, answer, case=case)} | record.view.tables()
    if answer is not None:
        found["hubs"] = network_tables.hubs_table(answer)
        found["arcs"] = network_tables.arcs_table(answer)
        found["routes"] = network_tables.routes_table(answer)
        found["regret"] = network_tables.regret_table(answer)
        found["costs"] = measures.costs_table(answer)
        found["service"] = measures.service_table(answer)
        if answer.result.hub_loads:
            found["loads"] = loads.loads_table(answer)
        if answer.result.allocation:
            found["allocation"] = loads.allocation_table(answer)
    if record.working is not None:
        found["factors"] = record.working.table()
    return found | sheets(case)
