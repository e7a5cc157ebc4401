"""Scenarios' factors, outages and distances, from tables and through every rebuilding."""

import io
import json

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from hubarc.problem import Conditions, from_document, to_document
from hubarc.reading.template import template_workbook
from tests.support.planner_files import (
    FLOWS,
    MATRIX,
    PLACES,
    WORKBOOKS,
    as_xlsx,
    failure_of,
    instance_of,
    notices_of,
    reading,
    rows_of,
)
from tests.support.uncertain import UNCERTAIN

FILES = {"flows.csv": FLOWS, "p.csv": PLACES}
SEASONS = {"flows.csv": "from,to,summer,winter\nA,B,5,6\nB,C,1,2\n", "p.csv": PLACES}
TABLE = (
    "scenario,probability,transport factor,set-up factor,outages\n"
    'Calm,0.75,,,\nFlood,0.25,1.2,0.9,"A, C"\n'
)
FLOOD = Conditions(1.2, 0.9, outages=("A", "C"))
ROADS = "from,to,km\nA,B,50\nA,C,180\nB,C,210\n"
USUAL = [[0, 50, 180], [50, 0, 210], [180, 210, 0]]
LONGER = [[0, 70, 180], [70, 0, 210], [180, 210, 0]]
DOCUMENT = {"three.json": json.dumps(UNCERTAIN)}


def by_name(instance):
    return dict(zip(instance.scenarios.names, instance.scenarios.conditions, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "Name;Chance;Fuel cost factor;Hub cost multiplier;Closed hubs\n"
        "Calm;75%;1;1;none\nFlood;25%;1,2;0,9;Aarau and chur",
        "Our futures\n\nscenario,prob,transport cost change,fixed cost change,outage 1,outage 2\n"
        "Calm,3/4,0,-,,\nFlood,1/4,+20%,-10%,A,C\nTotal,1,,,,",
        "scenario,weight,transport increase (%),setup factor,hubs out of action\n"
        "Calm,0.75,0,100%,-\nFlood,0.25,20,90%,A C",
        "scenario,probability,transport_factor,setup_factor,outages\n"
        "Calm,0.75,,,\nFlood,0.25,x1.2,0.9,A\nFlood,0.25,,,C",
        "scenario,Calm,Flood\nprobability,0.75,0.25\ntransport factor,1,1.2\n"
        "set-up factor,1,0.9\noutages,,A/C",
        "Szenario;Wahrscheinlichkeit;Transportfaktor;Fixkostenfaktor;Ausfälle\n"
        "Calm;0,75;;;\nFlood;0,25;1,2;0,9;A+C",
    ],
)
def test_a_table_of_scenarios_as_planners_write_it(text):
    instance = instance_of(FILES | {"t.csv": text})
    assert by_name(instance) == {"Calm": Conditions(), "Flood": FLOOD}
    assert instance.scenarios.probabilities.tolist() == [0.75, 0.25]
    assert [instance.flows.tolist(), *instance.scenarios.flows.tolist()] == [MATRIX] * 3
    assert instance.warnings == ()


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_sheet_of_scenarios_counts_even_where_the_flows_are_chosen(kind):
    sheets = {"Scenarios": TABLE, "Flows": FLOWS, "Old flows": FLOWS, "Sites": PLACES}
    book = WORKBOOKS[kind]({name: rows_of(text) for name, text in sheets.items()})
    found = reading({f"b.{kind}": book}, flows=["Flows"])
    assert by_name(found.require())["Flood"] == FLOOD
    said = "transport +20%; set-up -10%; Aarau, Chur out of action"
    assert [each.conditions for each in found.report.scenarios] == ["", said]


def test_it_may_share_a_sheet_or_list_only_outages():
    sheet = [*rows_of(PLACES), [], *rows_of(FLOWS), [], *rows_of(TABLE)]
    assert by_name(instance_of({"b.xlsx": as_xlsx({"All": sheet})}))["Flood"] == FLOOD
    more = {
        "outages.csv": "hub,scenario\nA,Flood\nChur,Flood",
        "chances.csv": "scenario,probability\nCalm,0.9\nFlood,0.1",
    }
    found = by_name(instance_of(FILES | more))
    assert found == {"Calm": Conditions(), "Flood": Conditions(outages=("A", "C"))}


def test_rows_find_their_flows_by_name_or_borrow_them():
    text = "scenario,flows,outages\nwinter,,B\nStrike,winter,C"
    instance = instance_of(SEASONS | {"t.csv": text})
    outages = {name: each.outages for name, each in by_name(instance).items()}
    assert outages == {"summer": (), "winter": ("B",), "Strike": ("C",)}
    assert instance.scenarios.flows[:, 0, 1].tolist() == [5, 6, 6]


def test_a_table_alone_adds_scenarios_to_an_instance():
    instance = instance_of({"t.csv": TABLE}, onto=instance_of(FILES))
    assert (by_name(instance)["Flood"], instance.scenarios.flows[1].tolist()) == (FLOOD, MATRIX)


def test_names_may_hold_commas_and_numbers_do_not_run_together():
    files = {
        "p.csv": 'id,name,x,y\n1,"Portland, OR",0,0\n2,Salem,1,0\n12,New York,0,1',
        "flows.csv": "from,to,volume\n1,2,5\n2,12,1",
        "t.csv": 'scenario,outages\nOne,"Portland, OR, new york"\nTwo,1 2\nThree,12',
    }
    outages = [each.outages for each in by_name(instance_of(files)).values()]
    assert outages == [("1", "12"), ("1", "2"), ("12",)]


@pytest.mark.parametrize(
    ("files", "text", "message"),
    [
        (FILES, "outages\nS,Basle", "row 2, column 2 ('outages'): The outage 'Basle' is no place"),
        (FILES, "outages\nS,A; Z", "The outage 'Z' is no place's id or name."),
        (
            FILES,
            "setup factor\nS,-1",
            "row 2, column 2 ('setup factor'): '-1' makes a factor of -1",
        ),
        (FILES, "transport factor\nS,dear", "'dear' is no clear factor"),
        (FILES, "transport change\nS,0.2", "'0.2' is no clear factor"),
        (FILES, "setup factor\nS,2\nS,3", "row 3, column 2 ('setup factor'): 'S' has another"),
        (FILES, "distances\nS,Detour", "'Detour' is no table of distances"),
        (FILES, "distances\nS,flows", "'flows' is no table of distances"),
        (SEASONS, "outages\nwintre,A", "no flows for the scenario 'wintre'. Did you mean 'winter'"),
        (SEASONS, "outages,flows\nS,A,autumn", "No flows are called 'autumn'"),
        (FILES | {"p.csv": PLACES.replace("Chur", "Basel")}, "outages\nS,Basel", "could be the"),
    ],
)
def test_refusals_name_the_cell(files, text, message):
    found = failure_of(files | {"t.csv": f"scenario,{text}"}).message
    assert found.startswith("t.csv, row ")
    assert message in found


@pytest.mark.parametrize(
    ("files", "code"),
    [
        (FILES | {"t.csv": "scenario,transport factor\nS,20%"}, "odd-factor"),
        (FILES | {"t.csv": "scenario,outages,fuel price\nS,A,1.65"}, "unused-conditions"),
        (FILES | {"t.csv": "scenario,outages\nS,A\nT,\nU,"}, "same-scenarios"),
        (
            SEASONS | {"d.csv": "scenario,from,to,km\nwinter,A,B,NA\nwinter,A,C,9"},
            "no-own-distance",
        ),
        (FILES | {"flows.csv": "scenario,from,to,volume,outages\nS,A,B,1,A"}, "unused-conditions"),
        (
            SEASONS | {"p.csv": PLACES + "D,Davos,46.8,9.8", "t.csv": "scenario,outages\nwinter,D"},
            "outage-moved",
        ),
    ],
)
def test_what_may_not_be_meant_is_a_warning(files, code):
    found = reading(files)
    assert notices_of(found)[code].message in found.require().warnings


@pytest.mark.parametrize(
    "more",
    [
        {"distances winter.csv": "from,to,km\nA,B,70"},
        {"winter distances.csv": ",A,B,C\nA,0,70,180\nB,70,0,210\nC,180,210,0"},
        {"snow.csv": ",A,B\nA,,70\nB,,", "t.csv": "scenario,distances\nwinter,snow"},
        {"closures.csv": "scenario,from,to,km\nwinter,Basel,Aarau,70"},
        {
            "distances.csv": "scenario,from,to,km\nusual,A,B,50\nusual,A,C,180\nusual,B,C,210\n"
            "winter,A,B,70"
        },
    ],
)
def test_a_scenario_has_its_own_distances_where_it_lists_them(more):
    instance = instance_of(SEASONS | {"distances.csv": ROADS} | more)
    assert instance.distances.tolist() == USUAL
    assert by_name(instance) == {"summer": Conditions(), "winter": Conditions(distances=LONGER)}


def test_own_distances_lie_over_the_final_ones_in_their_unit():
    more = {"t.csv": "scenario,distances\nwinter,snow", "snow.csv": "from,to,miles\nA,B,100"}
    instance = instance_of(SEASONS | more, road_factor=1.5)
    expected = instance.distance_matrix.copy()
    expected[0, 1] = expected[1, 0] = 160.9344
    assert by_name(instance)["winter"].distances == pytest.approx(expected)


def test_a_lone_table_of_distances_stays_the_instances():
    by_season = "scenario,from,to,km\n" + "".join(
        f"{season},{row}\n" for season in ("summer", "winter") for row in ROADS.split()[1:]
    )
    for more in ({"distances winter.csv": ROADS}, {"d.csv": by_season}):
        instance = instance_of(SEASONS | more)
        assert (instance.distances.tolist(), instance.scenarios.has_conditions) == (USUAL, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("winter,A,Bsel,70", "row 2, column 3 ('to'): 'Bsel' is not among the places"),
        ("wintre,A,B,70", "distances for 'wintre', but the scenarios are 'summer', 'winter'"),
        ("winter,A,B,0", "from 'A' to 'B' is 0"),
        ("winter,A,B,70\nwinter,A,B,80", "70 in row 2"),
    ],
)
def test_bad_distances_of_a_scenario_are_refused(text, message):
    assert message in failure_of(SEASONS | {"d.csv": f"scenario,from,to,km\n{text}"}).message


def test_a_document_keeps_everything_beside_other_files():
    instance = instance_of(DOCUMENT | {"c.csv": "id,capacity\nA,\nB,\nC,"})
    assert to_document(instance) == to_document(from_document(UNCERTAIN))
    added = instance_of(DOCUMENT, onto=instance.with_scenarios(None))
    assert to_document(added) == to_document(instance)


def test_a_table_changes_a_documents_scenario_and_so_ends_its_recipe():
    found = reading(DOCUMENT | {"t.csv": "scenario,transport factor\nFlood,2"})
    flood = by_name(found.require())["Flood"]
    assert (flood.transport_factor, flood.setup_factor, flood.outages) == (2, 0.9, ("B",))
    assert found.instance.scenarios.recipe is None
    assert notices_of(found)["recipe-lost"].level == "warning"


def test_zones_take_the_range_the_outages_and_the_distances():
    scenarios = [each | {"outages": ["C"]} for each in UNCERTAIN["scenarios"]]
    instance = instance_of({"d.json": json.dumps(UNCERTAIN | {"scenarios": scenarios})}, zones=2)
    assert by_name(instance)["Flood"] == Conditions(
        1.2, 0.9, np.array([[0, 120], [125, 0]]), ("B",)
    )
    assert instance.flows_low.tolist() == [[0, 8], [4, 1]]
    assert instance.flows_high.tolist() == [[0, 13], [7, 5.5]]
    assert any("merged into the zone 'B'" in each for each in instance.warnings)


def test_an_outage_follows_a_place_that_is_read_as_another():
    files = FILES | {"p.csv": PLACES.replace("46.85,9.53", "47.56,7.59")}
    found = reading(files | {"t.csv": "scenario,outages\nS,B\nT,C"}, same_spot="merge")
    assert {each.outages for each in by_name(found.require()).values()} == {found.instance.ids[1:]}
    assert "outage-moved" not in notices_of(found)


def test_new_roads_are_refused_beside_a_documents_own_distances():
    assert "not those that 'Flood' has" in failure_of(DOCUMENT, road_factor=1.3).message


def test_rows_of_several_scenarios_do_not_pass_for_the_instances_distances():
    more = {"d.csv": "scenario,from,to,km\nsummer,A,B,70\nsummer,A,C,180\nwinter,B,C,210"}
    assert "serve every scenario" in instance_of(SEASONS | more).warnings[-1]
    instance = instance_of(SEASONS | more | {"t.csv": "scenario,outages\nwinter,A"})
    assert (instance.distances, by_name(instance)["winter"].distances[2, 1]) == (None, 210)


def test_a_history_stays_one_in_zones():
    recipe = {"recipe": "history", "period": "week"}
    document = json.dumps(UNCERTAIN | {"scenario_recipe": recipe})
    assert instance_of({"d.json": document}, zones=2).scenarios.recipe == recipe
    assert instance_of(DOCUMENT, zones=2).scenarios.recipe is None


def test_sites_with_a_year_and_a_closure_are_no_scenarios():
    sites = "id,setup cost,year,closed\nA,5,2001,no\nB,6,2002,no\nC,7,2003,no"
    instance = instance_of(FILES | {"t.csv": sites})
    assert (instance.scenarios, instance.nodes[2].setup_cost) == (None, 7)


def test_a_table_called_distances_is_one_scenarios_if_only_that_names_it():
    more = {"distances.csv": ROADS, "t.csv": "scenario,distances\nCalm,\nSnow,distances"}
    instance = instance_of(FILES | more)
    assert (instance.distances, by_name(instance)["Snow"].distances.tolist()) == (None, USUAL)
    more |= {"x.csv": "from,to,km\nA,B,70", "t.csv": "scenario,distances\nCalm,distances\nSnow,x"}
    instance = instance_of(FILES | more)
    assert (instance.distances.tolist(), by_name(instance)["Snow"].distances.tolist()) == (
        USUAL,
        LONGER,
    )


def test_the_template_takes_them():
    book = CalamineWorkbook.from_filelike(io.BytesIO(template_workbook()))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    plain = instance_of({"t.xlsx": template_workbook()})
    assert not plain.scenarios.has_conditions
    first, second = sheets["Scenarios"][1:3]
    sheets["Scenarios"].append(
        ["Flood", first[1], 1.2, 0.9, plain.nodes[0].name, second[0], "Round"]
    )
    first[1] = 0
    sheets["Round"] = [["origin", "destination", "distance"], [*plain.ids[:2], 5000]]
    instance = instance_of({"t.xlsx": as_xlsx(sheets)})
    flood = by_name(instance)["Flood"]
    assert (flood.transport_factor, flood.outages) == (1.2, plain.ids[:1])
    assert (flood.distances[1, 0], instance.warnings) == (5000, ())
    assert np.array_equal(instance.scenarios.flows[-1], plain.scenarios.flows[1])
