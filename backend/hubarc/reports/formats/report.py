"""A run as one HTML file that needs no server: its case, the evidence, and how to repeat it."""

import json
from base64 import b64encode
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from hubarc import formatting, json_text
from hubarc.bundled import FRONTEND, plotly_source
from hubarc.problem import Instance, to_document
from hubarc.reports.case import words
from hubarc.reports.case.assumptions import assumptions
from hubarc.reports.case.charts import maps, waterfall_figure
from hubarc.reports.case.making import Case, case_of
from hubarc.reports.case.tables import key_figures
from hubarc.reports.case.tables import shown as shown_tables
from hubarc.reports.figures import theme
from hubarc.reports.figures.gallery import report_charts
from hubarc.reports.figures.view import Size
from hubarc.reports.record import Record
from hubarc.reports.tables import measures, summary
from hubarc.reports.tables.catalogue import chosen_answer, tables
from hubarc.reports.tables.table import Cell, Column, Table
from hubarc.reports.wording import caveats, verdict
from hubarc.studies.kinds import KINDS

# Beyond this, the data would make the report too large to send or to open.
MOST_EMBEDDED_CELLS = 2_000_000

_TEMPLATES = Path(__file__).with_name("templates")
_INSTANCE_FILE = "instance.json"
_NOT_SHOWN = {
    "summary",
    "routes",
    "draws",
    "comparison",
    "outcomes",
    "frequency",
    "dispatch",
}
_MOST_ROWS = 300
_BESIDE, _ALONE = Size(396, 420), Size(812, 520)


def report_html(record: Record, strategy: int | None = None) -> str:
    """Return the report. It loads nothing, and its policy lets only its own two scripts run."""
    instance, case = record.instance, case_of(record, strategy)
    answer = case.answer if case else chosen_answer(record, strategy)
    scripts = [plotly_source().decode(), (_TEMPLATES / "report.js").read_text(encoding="utf-8")]
    shown, found = [], tables(record, answer)
    own = record.view.tables()
    if answer is not None:
        found["costs"] = measures.costs_table(answer, whole=False)
    for name, table in found.items():
        if name not in _NOT_SHOWN and table.rows:
            is_one_of_many = name not in own and len(record.network_names) > 1
            suffix = f": {answer.name}" if answer and is_one_of_many else ""
            rows = list(table.rows)
            if name in own and rows[_MOST_ROWS:]:
                suffix = f": the first {_MOST_ROWS} of {len(rows):,}. The workbook has them all"
                rows = rows[:_MOST_ROWS]
            if rows:
                shown.append((table.title + suffix, _telling(replace(table, rows=rows))))
    # A load plan's hundreds of lanes must not bury its costs.
    shown.sort(key=lambda each: each[0].startswith(("Lanes", "Today")))
    kind = KINDS[record.kind].title if record.kind in KINDS else "Hub network"
    sentences = [*verdict(record.result, instance), record.view.regret_basis()]
    sentences += record.view.notes()
    charts = report_charts(record, answer)
    if case and not case.today:
        # The case has this map at full size.
        charts = [
            each for each in charts if not each.title.startswith(("The network", "The lanes"))
        ]
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES), autoescape=True, undefined=StrictUndefined
    )
    environment.policies["json.dumps_function"] = json_text.dumps
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html").render(
        title=record.title,
        kind=kind,
        case=case and _front(case),
        sentences=[each for each in sentences if each],
        caveats=caveats(instance),
        not_modelled=record.view.not_modelled,
        charts=charts,
        tables=shown,
        units=instance.true_units,
        settings=[(item, _exactly(value), note) for item, value, note in summary.settings(record)],
        command=summary.command_line(record, _INSTANCE_FILE),
        request=json.dumps(summary.request_body(record), ensure_ascii=False),
        instance_file=_INSTANCE_FILE,
        document=to_document(instance) if _cells(instance) <= MOST_EMBEDDED_CELLS else None,
        totals=_totals(instance),
        scripts=scripts,
        hashes=[b64encode(sha256(script.encode()).digest()).decode() for script in scripts],
        font=b64encode((FRONTEND / "static/fonts/inter-latin.woff2").read_bytes()).decode(),
        theme=theme,
    )


def _front(case: Case) -> dict[str, Any]:
    """Return what the pages before the appendix hold."""
    return {
        "title": words.title(case),
        "name": case.instance.name,
        "today": case.today and case.today.name,
        "sentences": words.recommendation(case),
        "cautions": words.cautions(case),
        "amounts": words.amounts(case),
        "of_scenarios": words.amounts(case, by_scenario=True),
        "in_units": f" Freight is in {case.instance.units.flow}." * bool(case.instance.units.flow),
        "key_figures": key_figures(case),
        "maps": maps(case, _BESIDE if case.today else _ALONE),
        "waterfall": waterfall_figure(case),
        "tables": shown_tables(case),
        "assumptions": assumptions(case),
        "most_rows": _MOST_ROWS,
    }


def _cells(instance: Instance) -> int:
    return len(instance) ** 2 * (2 + len(instance.scenarios or ()))


def _totals(instance: Instance) -> list[tuple[str, str]]:
    """Return each flow matrix's total, by which a reader can tell that their data is the same."""
    matrices = [("Nominal flows", instance.nominal_flows)]
    if instance.scenarios is not None:
        matrices += zip(instance.scenarios.names, instance.scenarios.flows, strict=True)
    return [(name, formatting.flow(float(flows.sum()), instance.units)) for name, flows in matrices]


def _telling(table: Table) -> list[Column]:
    """Return the columns, without those that are empty or add nothing to their neighbour."""
    cells = list(zip(*table.rows, strict=True))
    return [
        Column(column.title, column.quantity, values)
        for at, (column, values) in enumerate(zip(table.columns, cells, strict=True))
        if any(cell is not None for cell in values)
        and not column.title.endswith(" id")
        and not (column.title == "Id" and values == cells[at + 1])
        and not (column.title.endswith("at most") and values == cells[at - 1])
    ]


def _exactly(value: Cell) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
