"""Travel hours, handling costs and capacities, from files."""

import io

import pytest
from python_calamine import CalamineWorkbook

from hubarc.reading.template import template_workbook
from tests.support.planner_files import FLOWS, PLACES, as_xlsx, failure_of, instance_of, reading

FILES = {"f.csv": FLOWS, "p.csv": PLACES}
HOURS = [[0, 1, 2], [1, 0, 2.5], [2, 2.5, 0]]
MINUTES = ",A,B,C\nA,0,60,120\nB,60,0,150\nC,120,150,0"


@pytest.mark.parametrize(
    ("files", "options"),
    [
        ({"hours.csv": ",A,B,C\nA,0,1,2\nB,,0,2.5\nC,,,0"}, {}),
        ({"travel_time_min.csv": MINUTES}, {}),
        ({"t.csv": "Driving time (minutes)" + MINUTES}, {}),
        ({"times.csv": MINUTES}, {"time_unit": "minutes"}),
        ({"t.csv": MINUTES}, {"tables": {"t.csv": {"role": "hours", "time_unit": "minutes"}}}),
        ({"t.csv": "from,to,hours\nA,B,1\nA,C,2\nB,C,2.5"}, {}),
        ({"t.csv": "from,to,km,drive time\nA,B,50,1:00\nA,C,150,2 h\nB,C,200,150 min"}, {}),
        ({"f.csv": "from,to,kg,transit (min)\nA,B,1,60\nA,C,1,120\nB,C,1,150"}, {}),
    ],
)
def test_travel_times(files, options):
    instance = instance_of(FILES | files, **options)
    assert (instance.hours.tolist(), instance.scenarios) == (HOURS, None)


@pytest.mark.parametrize(
    "files",
    [
        {"times.csv": MINUTES},
        {"hours.csv": "from,to,hours\nA,B,1"},
        {"f.csv": "from,to,kg,hours\nA,B,1,late\nA,C,1,2\nB,C,1,2"},
        {"f.csv": "from,to,kg,time,loading hours\nA,B,1,8:30,1\nA,C,1,9:00,1\nB,C,1,9:10,1"},
    ],
)
def test_times_without_a_unit_or_with_gaps_are_not_used(files):
    assert instance_of(FILES | files).hours is None


def test_gaps_in_chosen_hours_are_refused():
    files = FILES | {"t.csv": "from,to,hours\nA,B,1"}
    assert "missing for 2 pairs" in failure_of(files, tables={"t.csv": {"role": "hours"}}).message


def facts(files, field):
    return [getattr(node, field) for node in instance_of(FILES | files).nodes]


@pytest.mark.parametrize(
    "heading", ["Handling cost", "hub handling cost per pallet", "Handling (€/t)"]
)
def test_handling_costs(heading):
    files = {"h.csv": f"id,{heading}\nA,1.5\nB,0\nC,"}
    assert facts(files, "handling_cost") == [1.5, 0, None]
    assert facts(files, "setup_cost") == [0, 0, 0]


def test_capacities():
    assert facts({"c.csv": "id,Capacity (t)\nA,12\nB,unlimited\nC,"}, "capacity") == [
        12,
        None,
        None,
    ]
    assert facts({"CapL.3": "5\n6\n7"}, "capacity") == [5, 6, 7]
    result = reading(FILES | {"c.csv": "id,capacity\nA,12\nB,13\nC,large"})
    assert "No capacity is read. Row 4: 'large'" in result.instance.warnings[0]


def test_the_template_takes_both():
    book = CalamineWorkbook.from_filelike(io.BytesIO(template_workbook()))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    sheets["Locations"][1][-2:] = 2.5, 900
    trips = ([*row[:2], 3.0] for row in sheets["Flows"][1:])
    sheets["Hours"] = [["origin", "destination", "hours"], *trips]
    instance = instance_of({"mine.xlsx": as_xlsx(sheets)})
    assert [node.handling_cost for node in instance.nodes[:2]] == [2.5, None]
    assert [node.capacity for node in instance.nodes[:2]] == [900, None]
    assert (instance.hours[0, 1], instance.warnings) == (3, ())
