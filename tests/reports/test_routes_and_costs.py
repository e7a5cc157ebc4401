"""Direct lanes, chains, priced arcs and a promise, in the tables, maps and sentences."""

import json
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from hubarc.choices import MODELS
from hubarc.problem import Instance, Network, Node, Parameters, ScenarioSet, Units
from hubarc.reports.figures.gallery import report_charts, study_figure
from hubarc.reports.figures.network import network_figure
from hubarc.reports.figures.routes import routes_figure
from hubarc.reports.kinds import view_of
from hubarc.reports.record import Record
from hubarc.reports.regrets import worst_marks
from hubarc.reports.tables.summary import asked
from hubarc.reports.wording import verdict
from hubarc.solvers.control import Control
from hubarc.solving.reporting import describe
from hubarc.solving.run import solve_instance
from hubarc.studies.difference import difference
from hubarc.studies.kinds import KINDS, run_study
from tests.support.drawing import exported, islands, marked, sheets, solved, traces

WIDE = {
    "hubs": None, "arcs": None, "direct": 0.6, "route_arcs": 2, "handling_cost": 20,
    "hub_cost": 500, "arc_cost": 900, "arc_distance_cost": 2, "promise": 6, "speed": 800,
    "hub_hours": 0.5, "late_cost": 100,
}  # fmt: skip
CHAIN = Network.of([1, 2, 3], [(1, 2), (2, 3)])


@cache
def road():
    """Six places along a road. A to E is far, and E to F is next door."""
    spots = zip("ABCDEF", (0, 10, 50, 90, 100, 101), strict=True)
    nodes = tuple(Node(name, name, lat=0, lon=x / 100) for name, x in spots)
    along = np.array([0, 10, 50, 90, 100, 101.0])
    flows = np.zeros((6, 6))
    flows[0, 4], flows[4, 5] = 3, 5
    return Instance(nodes, flows, None, abs(along - along[:, None]), "Road", Units("t", "km", "$"))


def given(network=CHAIN, **changes):
    usual = {"alpha": 0.5, "direct": 1, "route_arcs": 2, "speed": 10, "promise": 9}
    parameters = Parameters(**usual | changes)
    return Record(road(), parameters, describe(road(), parameters, (network,), None))


def studied(instance, parameters, kind, **study):
    values = run_study(kind, instance, parameters, "auto", Control(), study)
    return Record(instance, parameters, KINDS[kind].result.from_dict(values), kind, study=study)


def total(rows, heading):
    return sum(row.get(heading, 0) for row in rows)


@pytest.mark.parametrize("model", MODELS)
def test_the_workbook_adds_up_by_route_and_by_part(model):
    record = solved(model, **WIDE)
    book, cost = sheets(exported(record, "xlsx")), pytest.approx(record.result.cost)
    routes, summary = book["Routes"], {row["Item"]: row["Value"] for row in book["Summary"]}
    fixed = total(book["Hubs"], "Set-up cost ($)") + total(book["Arcs"], "Running cost ($)")

    parts = vars(record.result.breakdown)
    assert [part for part, cost in parts.items() if not cost] == ["overflow"]
    assert total(routes, "Cost ($)") + fixed == cost
    assert total(book["Costs"], "Cost ($)") == cost
    assert summary["Transport cost"] == pytest.approx(total(routes, "Cost ($)"))
    late = total((row for row in routes if row["Late"] == "yes"), "Flow (<b>t)")
    assert late == pytest.approx(book["Service"][0]["Late flow (<b>t)"])


def test_a_route_has_all_its_hubs_or_none():
    chained, direct = sheets(exported(given(hub_hours=1, late_cost=1), "xlsx"))["Routes"]
    names = ("First hub", "Last hub", "On an arc", "Hubs", "Length (km)", "Detour", "Hours", "Late")

    assert [chained[name] for name in names] == ["B", "D", "yes", "B; C; D", 100, 1, 13, "yes"]
    assert [direct[name] for name in names] == ["", "", "no", "", 1, 1, 0.1, "no"]
    assert list(chained).index("Cost ($)") == 11


def test_maps_and_geojson_follow_direct_and_chained_routes():
    record = given(late_cost=1)
    features = [f["properties"] for f in json.loads(exported(record, "geojson"))["features"]]
    lines = {(f["kind"], f["from"] + f["to"], f["volume"]) for f in features if "from" in f}
    assert lines == {
        *(("arc", "".join(arc), 3) for arc in pairwise("BCD")),
        ("spoke", "AB", 3), ("spoke", "ED", 3), ("direct", "EF", 5), ("late", "AE", 3),
    }  # fmt: skip

    whole, own = network_figure(record.answer()), routes_figure(record.answer(), "E")
    assert "2 trunk lines, 1 direct lane and 1 late pair" in whole["layout"]["meta"]["description"]
    assert all(traces(whole, name) for name in ("Direct lane", "Late pair"))
    assert "37.5&#37; via D<br>62.5&#37; direct<br>37.5&#37; late" in json.dumps(whole)
    assert (marked(own, "Trunk line"), marked(own, "Late")) == ({("B", "C"), ("C", "D")}, {"A"})
    assert "In via B → C → D, late" in json.dumps(own, ensure_ascii=False)


def test_people_see_only_the_parts_that_are_something_even_of_an_older_result():
    record = solved()
    older = replace(record, result=replace(record.result, breakdown=None, service=None))
    parts, costs, _ = older.view.shown()["costs"]

    assert parts.cells == ["Collection", "Trunk", "Delivery", "Hubs"]
    assert sum(costs.cells) == pytest.approx(record.result.cost)
    assert "On time" not in older.view.shown()["service"][0].cells
    html = exported(older, "html").decode()
    assert ("<td>Trunk</td>" in html, "<td>Handling</td>" in html) == (True, False)


def test_a_broken_promise_stands_beside_every_cost_and_saving():
    broken, kept = given(direct=None), given(Network.of([0]), direct=None, speed=100)
    assert "with a late flow of 3 t that it does not count" in verdict(broken.result, road())[0]
    assert "late flow of 3 t" in broken.view.closing()
    assert "late" not in verdict(given(late_cost=1).result, road())[0]

    change = difference(kept.answer(), broken.answer())
    assert "the late flow goes from 8 t to 3 t" in verdict(change, road())[0]
    columns = view_of(road(), broken.parameters, change).shown()["costs"]
    assert {"Late before", "Late after"} <= {each.title for each in columns}

    networks = [{"name": "Today", "hubs": ["C"]}]
    stress = studied(road(), broken.parameters, "stress", networks=networks, draws=5)
    assert "Today breaks the promise in 100% of the draws" in verdict(stress.result, road())[0]
    assert stress.view.shown()["costs"][0].badges == ["breaks the promise"]


def test_a_network_that_breaks_the_promise_somewhere_has_no_worst_regret():
    near = road().flows * (np.arange(6) > 0)[:, None]
    far = ScenarioSet.of([near, near + np.eye(6, k=1)], ["Near", "Far"], [0.5, 0.5])
    instance = replace(road(), flows=near).with_scenarios(far)
    parameters = Parameters(2, None, 0.5, speed=10, promise=10, closed=tuple("ACD"))
    record = studied(instance, parameters, "compare")
    strategies = record.view.shown()["strategies"]

    assert "breaks the promise" in strategies[0].badges
    assert "promise is broken" in json.dumps(study_figure(record, "heatmap"))
    result = solved().result
    rows = [replace(result.scenarios[0], regret=None, regret_high=None), *result.scenarios[1:]]
    assert not any(worst_marks(replace(result, scenarios=rows)))


def test_a_number_of_arcs_that_differs_by_scenario_is_a_range():
    parameters = Parameters(alpha=0.4, model="stochastic", arc_cost=5)
    plan = (Network.of([1, 2, 3]), CHAIN, CHAIN)
    lead = verdict(describe(islands(), parameters, plan, None), islands())[0]
    assert "with 0 to 2 trunk lines chosen anew in each scenario" in lead


def test_what_was_asked_words_a_blank_and_leaves_out_what_was_left_alone():
    rows = asked(Parameters(alpha=0.5, promise=9, speed=10), road())
    assert {each.name: value for each, value in rows} == {
        "hubs": "No limit", "arcs": "Any", "alpha": 0.5, "model": "Deterministic",
        "promise": 9, "speed": 10, "late_cost": "Late is barred",
    }  # fmt: skip


def test_a_caution_reaches_the_workbook_and_the_report():
    parameters = Parameters(alpha=0.5)
    record = Record(road(), parameters, solve_instance(road(), parameters))
    notes = [r["Value"] for r in sheets(exported(record, "xlsx"))["Summary"] if r["Item"] == "Note"]
    assert notes == record.result.notes != []
    assert b"Nothing limits or prices hubs" in exported(record, "html")


def test_a_sweep_over_the_promise_draws_service_and_marks_what_cannot_be_kept():
    parameters, study = Parameters(2, None, 0.5, speed=10), {"over": "promise", "values": [5, 12]}
    hard = studied(road(), parameters, "sweep", **study)
    soft = studied(road(), replace(parameters, late_cost=1), "sweep", **study)

    assert [each["x"] for each in study_figure(hard, "sweep")["layout"]["annotations"]] == [5]
    assert "A to E needs 10 hours" in hard.view.shown()["unsolved"][1].cells[0].replace("'", "")
    assert study_figure(soft, "service")["data"][0]["x"] == [5 / 8, 1]
    assert "The share on time goes from 62.5% to 100%." in verdict(soft.result, road())
    assert [len(report_charts(each, None)) for each in (hard, soft)] == [2, 3]
