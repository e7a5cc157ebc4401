"""Types of vehicle, from sheets, text files and documents."""

import json
from dataclasses import astuple

import pytest

from hubarc.errors import InputError
from hubarc.problem import Vehicle, from_document, to_document
from hubarc.reading.template import template_workbook
from tests.support.planner_files import (
    FLOWS,
    PLACES,
    as_xlsx,
    failure_of,
    instance_of,
    reading,
    rows_of,
)

FILES = {"f.csv": FLOWS, "p.csv": PLACES}
PLAIN = "name,capacity,distance_cost,trip_cost\nTrailer,33,1.3,60\nCity van,4,0.5,25"
BOTH = (Vehicle("Trailer", 33, 1.3, 60), Vehicle("City van", 4, 0.5, 25))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Truck type,Pallets,€/km,Fixed cost\nTrailer,33,€1.30,€60\nCity van,4,€0.50,€25",
        "Our rates\n\nFahrzeug;Nutzlast;Kosten pro km;Kosten pro Fahrt\n"
        "Trailer;33;1,3;60\nCity van;4;0,5;25",
        "Vehicle,Trailer,City van\nCapacity,33,4\nCost per km,1.3,0.5\nCost per trip,60,25",
        "name,Trailer,City van\ncapacity,33,4\ndistance cost,1.3,0.5\ntrip cost,60,25",
        "id,type,payload,cost per 100 km,cost per trip\n1,Trailer,33,130,60\n2,City van,4,50,25",
    ],
)
def test_a_table_of_vehicles_is_known_by_its_headings(text):
    assert instance_of(FILES | {"t.csv": text}).vehicles == BOTH


def test_a_sheet_of_a_workbook():
    sheets = {"Flows": rows_of(FLOWS), "Places": rows_of(PLACES), "Fleet": rows_of(PLAIN)}
    found = reading({"all.xlsx": as_xlsx(sheets)})
    assert (found.instance.vehicles, found.instance.warnings) == (BOTH, ())
    assert (found.report.tables[2].role, found.report.vehicles) == ("vehicles", list(BOTH))


def test_hubs_with_a_capacity_and_a_fixed_cost_are_no_vehicles():
    found = instance_of(FILES | {"h.csv": "name,capacity,fixed cost\nA,9,5\nB,9,5\nC,9,5"})
    assert (found.vehicles, found.nodes[0].setup_cost) == ((), 5)


def test_units_in_headings_are_converted_to_the_instances():
    text = "truck,pallets,payload (kg),cost per mile,CO2 (g/km),speed (mph)\n"
    text += "T,33,24000,1.609344,900,50"
    [truck] = instance_of(FILES | {"t.csv": text}, units={"flow": "t", "distance": "km"}).vehicles
    assert astuple(truck)[1:] == pytest.approx((24, 1, 0, 0.9, 80.4672))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("33", "0"), "row 2: The capacity of vehicle 'Trailer' is 0"),
        (PLAIN.replace("33", ""), "row 2: The capacity of vehicle 'Trailer' is missing"),
        (PLAIN.replace("1.3", "NA"), "row 2, column 3 ('distance_cost'): 'NA' is no cost"),
        (PLAIN.replace("25", "-25"), "row 3, column 4 ('trip_cost'): '-25' is negative"),
        (PLAIN.replace("City van", "Trailer"), "Another vehicle is named 'Trailer'"),
        ("vehicle,cost per km\nT,1", "No column says what a vehicle holds"),
        ("vehicle,capacity,cost\nT,1,2", "No column gives a cost by distance or by trip"),
        ("vehicle,max kg,max m3,cost per km\nT,1,2,3", "could be in any of the columns"),
        ("vehicle,payload kg,cost per km\nT,1,2", "in kg, and the flows are in pallets"),
    ],
)
def test_what_cannot_be_planned_with_is_refused_at_its_place(text, words):
    assert words in failure_of(FILES | {"vehicles.csv": text}, units={"flow": "pallets"}).message


def test_a_cost_that_is_not_counted_is_warned_of():
    text = "vehicle,capacity,cost per km,cost per hour\nT,33,1,40"
    [warning] = instance_of(FILES | {"t.csv": text}).warnings
    assert "Not used: 'cost per hour'" in warning


def test_columns_can_be_named():
    told = {"role": "vehicles", "columns": {"name": "a", "capacity": "b", "trip_cost": "c"}}
    found = instance_of(FILES | {"t.csv": "a,b,c\nT,3,7"}, tables={"t.csv": told})
    assert found.vehicles == (Vehicle("T", 3, 0, 7),)


def test_a_register_of_single_trucks_gives_their_types():
    rows = "".join(f"\nT{at},{33 if at % 2 else 12},1" for at in range(30))
    found = instance_of(FILES | {"fleet.csv": "truck,capacity,cost per km" + rows})
    assert [each.capacity for each in found.vehicles] == [12, 33]


def test_a_document_keeps_its_vehicles_unless_a_table_replaces_them():
    text = json.dumps(to_document(instance_of(FILES | {"t.csv": PLAIN})))
    assert instance_of({"d.json": text}).vehicles == BOTH
    assert instance_of({"d.json": text}, zones=2).vehicles == BOTH
    other = instance_of({"d.json": text, "t.csv": "vehicle,capacity,trip cost\nT,3,7"})
    assert other.vehicles == (Vehicle("T", 3, 0, 7),)


def test_a_documents_vehicle_has_no_other_keys():
    document = to_document(instance_of(FILES))
    with pytest.raises(InputError, match="unknown key 'per_km'"):
        from_document(document | {"vehicles": [{"capacity": 3, "trip_cost": 1, "per_km": 2}]})
    assert "left out" in from_document(document | {"vehicles": 12}).warnings[0]


def test_the_templates_vehicles_are_marked_as_examples():
    vehicles = instance_of({"t.xlsx": template_workbook()}).vehicles
    assert [each.name.endswith("(example)") for each in vehicles] == [True] * 3
