"""Dates become scenarios, and give the flows their span."""

from datetime import date, datetime, timedelta

import pytest

from hubarc.problem import to_document
from tests.support.planner_files import (
    FLOWS,
    PLACES,
    as_xlsx,
    failure_of,
    instance_of,
    notices_of,
    reading,
)

DAYS = [date(2025, 1, 2), date(2025, 1, 28), date(2025, 2, 3), date(2025, 3, 31)]
MONTHS = {"2025-01": 3, "2025-02": 3, "2025-03": 4}


def history(dates, heading="Ship date"):
    rows = (f'"{each}",A,B,{number}' for number, each in enumerate(dates, 1))
    return {"h.csv": "\n".join([f"{heading},from,to,pallets", *rows]), "p.csv": PLACES}


def daily(first, last):
    return history(first + timedelta(days) for days in range((last - first).days + 1))


def totals(files, by="month", **options):
    scenarios = instance_of(files, scenarios_by=by, **options).scenarios
    return dict(zip(scenarios.names, scenarios.flows.sum(axis=(1, 2)), strict=True))


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y"),
        *("%d%b%Y", "%B %d, %Y", "%a, %d %b %Y", "%Y-%m-%dT23:59:00Z", "%m/%d/%Y 1:05 PM", "%Y-%m"),
    ],
)
def test_every_form_of_date(form):
    assert totals(history(day.strftime(form) for day in DAYS)) == MONTHS


def test_dates_of_a_workbook_serial_numbers_and_columns_of_year_and_month():
    rows = [[datetime(d.year, d.month, d.day, 9), "A", "B", n] for n, d in enumerate(DAYS, 1)]
    book = as_xlsx({"flows": [["Shipped", "from", "to", "kg"], *rows]})
    assert totals({"h.xlsx": book, "p.csv": PLACES}) == MONTHS
    assert totals(history((day - date(1899, 12, 30)).days for day in DAYS)) == MONTHS
    parts = "year,month,from,to,kg\n2025,Jan,A,B,3\n2025,2,A,B,3\n2025,3,A,B,4"
    assert totals({"h.csv": parts, "p.csv": PLACES}, "quarter") == {"2025-Q1": 10}


def test_each_period_and_its_span():
    files = history(["2024-12-30", "2025-01-05", "2025-01-06", "2025-04-01"])
    assert totals(files, "week") == {"2025-W01": 3, "2025-W02": 3, "2025-W14": 4}
    assert totals(files, "quarter") == {"2024-Q4": 1, "2025-Q1": 5, "2025-Q2": 4}
    assert totals(files, "year") == {"2024": 1, "2025": 9}
    instance = instance_of(files, scenarios_by="day")
    assert (instance.span_days, instance.nominal_flows.sum()) == (1, 2.5)
    assert "2025-02" in notices_of(reading(files, scenarios_by="month"))["empty-periods"].message


def test_day_and_month_are_never_swapped_silently():
    files = history(["03/01/2025", "04/02/2025"])
    failure = failure_of(files, scenarios_by="month")
    assert "3 January 2025 or 1 March 2025" in failure.message
    assert failure.remedy.option == "date_order"
    assert list(totals(files, date_order="month-first")) == ["2025-03", "2025-04"]
    assert instance_of(files).span_days is None


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        (["13/01/2025", "01/14/2025"], "more than one order"),
        (["2025-03-01", "2025-04-01", "13/01/2025"], "swaps day and month"),
        (["25/01/13", "25/02/20", "25/03/31"], "could be"),
        (["2025-01-02", "2025-01-03", "2025-02-30"], "row 4, column 1 ('Ship date'): '2025-02-30'"),
    ],
)
def test_doubtful_dates_make_no_scenarios_but_do_not_stop_a_total(dates, words):
    assert words in failure_of(history(dates), scenarios_by="month").message
    assert instance_of(history(dates)).span_days is None


def test_an_incomplete_period_is_flagged_and_can_be_left_out():
    files = daily(date(2025, 1, 20), date(2025, 4, 9))
    (warning,) = instance_of(files, scenarios_by="month").warnings
    assert "2025-01, as the dates start on 20 January 2025; 2025-04" in warning
    assert list(totals(files, incomplete_periods="drop")) == ["2025-02", "2025-03"]


@pytest.mark.parametrize(
    ("files", "by"),
    [
        (daily(date(2025, 1, 2), date(2025, 2, 28)), "month"),
        (daily(date(2025, 1, 6), date(2025, 1, 10)), "week"),
        (history(["2025-01-01", "2025-02-01", "2025-03-01"]), "month"),
    ],
)
def test_holidays_weekends_and_monthly_totals_are_complete(files, by):
    assert instance_of(files, scenarios_by=by).warnings == ()


def test_the_span_of_a_total():
    result = reading(daily(date(2025, 1, 1), date(2025, 12, 31)))
    assert result.instance.span_days == 365
    assert result.report.dates.periods == {"week": 53, "month": 12, "quarter": 4}
    assert instance_of(history(["2025-01", "2025-02", "2025-03"])).span_days == 90
    assert instance_of(history(["1970-01-02", "2025-01-02", "2025-01-03"])).span_days is None
    assert instance_of(history(DAYS, "Contract date")).span_days is None
    assert instance_of({"f.csv": FLOWS, "p.csv": PLACES}, span="week").span_days == 7


def test_several_files_make_one_history():
    files = history(DAYS) | {"more.csv": "date,from,to,pallets\n2025-03-05,B,C,10"}
    assert totals(files) == MONTHS | {"2025-03": 14}


def test_what_cannot_be_is_refused_by_name():
    def cause(files, by="month", **options):
        return failure_of(files, scenarios_by=by, **options)

    assert "no dates were found" in cause({"f.csv": FLOWS, "p.csv": PLACES}).message
    long = cause(daily(date(2025, 1, 1), date(2025, 12, 31)), "day")
    assert long.remedy.choices == ("week", "month", "quarter")
    assert "one date for each month" in cause(history(["2025-01", "2025-02"]), "week").message
    both = {"h.csv": "date,from,to,low,high\n2025-01-02,A,B,1,2", "p.csv": PLACES}
    assert "both from the dates and from 'low', 'high'" in cause(both).message
    year = instance_of(history(DAYS), span="year")
    assert "Costs would mix the two" in cause(history(DAYS), onto=year).message
    assert to_document(year)["span_days"] == 365.25


def test_periods_remember_that_they_are_history():
    document = to_document(instance_of(history(DAYS), scenarios_by="month"))
    assert document["scenario_recipe"] == {"recipe": "history", "period": "month"}
