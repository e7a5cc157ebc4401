"""Low, likely and high flows, which are read only on request."""

import json

import numpy as np
import pytest

import hubarc
from hubarc.errors import InputError
from tests.support.planner_files import (
    FLOWS,
    MATRIX,
    PLACES,
    as_xlsx,
    failure_of,
    instance_of,
    notices_of,
    reading,
    rows_of,
)
from tests.support.uncertain import UNCERTAIN


def files(headings, rows="A,B,4,5,8\nB,C,1,2,3"):
    return {"f.csv": f"from,to,{headings}\n{rows}", "p.csv": PLACES}


def totals(instance):
    every = (instance.flows_low, instance.flows, instance.flows_high)
    return [None if each is None else each.sum() for each in every]


@pytest.mark.parametrize(
    "headings",
    [
        "low,likely,high",
        "flows_low,flows,flows_high",
        "min,volume,max",
        "Demand min,Demand,Demand max",
        "Min pallets,Most likely,Max pallets",
        "pessimistic,base,optimistic",
        "P10,P50,P90",
    ],
)
def test_three_columns(headings):
    instance = instance_of(files(headings), flow_range=True)
    assert (totals(instance), instance.scenarios, instance.warnings) == ([5, 7, 11], None, ())


def test_three_sheets_in_any_order():
    matrices = {"High": 8, "Flows": 5, "Low": 4}
    sheets = {name: rows_of(f",A,B\nA,0,{flow}\nB,1,0") for name, flow in matrices.items()}
    book = {"b.xlsx": as_xlsx(sheets | {"Sites": rows_of(PLACES)})}
    assert totals(instance_of(book, flow_range=True)) == [5, 6, 9]
    assert "could-be-range" in notices_of(reading(book))


def test_without_the_option_they_are_read_as_before_and_it_is_offered():
    found = reading(files("low,base,high"))
    assert (found.instance.scenarios.names, totals(found.instance)) == (
        ("low", "base", "high"),
        [None] * 3,
    )
    assert notices_of(found)["could-be-range"].remedy.option == "flow_range"
    found = reading(files("min,volume,max"))
    assert (totals(found.instance), "could-be-range" in notices_of(found)) == (
        [None, 7, None],
        True,
    )
    assert "could-be-range" not in notices_of(reading(files("min speed,volume,max speed")))


def test_one_end_is_enough():
    instance = instance_of(files("volume,max", "A,B,5,8"), flow_range=True)
    assert totals(instance) == [None, 5, 8]


def test_scenarios_stand_beside_the_range():
    weighed = files("low,base,high") | {
        "t.csv": "scenario,probability\nlow,0.2\nbase,0.5\nhigh,0.3"
    }
    instance = instance_of(weighed, flow_range=True)
    assert (totals(instance), instance.scenarios.probabilities.tolist()) == (
        [5, 7, 11],
        [0.2, 0.5, 0.3],
    )
    struck = files("low,base,high") | {"t.csv": "scenario,outages\nCalm,\nStrike,B"}
    instance = instance_of(struck, flow_range=True)
    assert instance.scenarios.flows.sum(axis=(1, 2)).tolist() == [7, 7]
    instance = instance_of(files("low,base,high,2035", "A,B,4,5,8,20"), flow_range=True)
    assert (totals(instance), instance.scenarios.names) == ([4, 5, 8], ("2035",))


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        (
            files("low,likely,high", "A,B,4,5,8\nB,C,4,2,3"),
            {},
            "f.csv: From 'B' to 'C', the low flow ('low') is 4, but the high flow ('high') is 3.",
        ),
        (files("low,likely,high", "A,B,4,9,8"), {}, "likely flow ('likely') is 9, but the high"),
        (files("low,likely,high", "A,B,4,5,8\nB,C,0,2,"), {}, "is missing, and so 0"),
        (files("volume", "A,B,4"), {}, "need three columns or tables"),
        (files("low,high", "A,B,4,5"), {}, "there are 'low', 'high'"),
        (files("low,likely,high"), {"scenarios_by": "week"}, "'flow_range' or 'scenarios_by'"),
        (files("low,likely,high"), {"onto": hubarc.example_instance()}, "Leave out 'flow_range'"),
    ],
)
def test_refusals(given, options, message):
    assert message in failure_of(given, flow_range=True, **options).message


def test_a_missing_low_flow_is_zero_with_a_warning():
    instance = instance_of(files("low,likely,high", "A,B,4,5,8\nB,C,,2,3"), flow_range=True)
    assert totals(instance) == [4, 7, 11]
    assert "no low flow for 1 pair, such as from 'B' to 'C'" in instance.warnings[0]


def test_a_dropped_place_leaves_all_three():
    given = files("low,likely,high", "A,B,4,5,8\nB,Z,1,2,3")
    assert totals(instance_of(given, flow_range=True, unplaced="drop")) == [4, 5, 8]


def test_percentages():
    instance = instance_of({"f.csv": FLOWS, "p.csv": PLACES}, percent_below=20, percent_above=50)
    assert instance.flows_low == pytest.approx(0.8 * np.array(MATRIX))
    assert instance.flows_high == pytest.approx(1.5 * np.array(MATRIX))
    assert totals(hubarc.with_flow_range(instance, percent_above=0)) == pytest.approx([12, 15, 15])
    with pytest.raises(InputError, match="'percent_below' is 120"):
        hubarc.with_flow_range(instance, 120)


def test_a_documents_range_is_not_lost_among_other_flows():
    document = json.dumps({key: UNCERTAIN[key] for key in ("nodes", "flows", "flows_high")})
    given = {"d.json": document, "2035.csv": FLOWS}
    assert totals(instance_of(given)) == [None, 17, 25.5]
    refused = failure_of(given, tables={"d.json": {"role": "flows"}})
    assert "'flows_high' belong to its own flows" in refused.message
