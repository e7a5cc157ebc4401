"""The folders of ../shared/cases/reading. The rest are in test_public_places.py."""

import pytest

import hubarc
from hubarc.cli.reading import Inputs
from hubarc.errors import InputError
from hubarc.problem import to_document
from tests.support.planner_files import notices_of
from tests.support.shared import shared


def files(folder):
    return sorted(shared(f"cases/reading/{folder}").iterdir())


def read(folder, **options):
    return hubarc.read(*files(folder), **options)


def refusal(folder, **flags):
    with pytest.raises(InputError) as error:
        Inputs(files(folder), **flags).read()
    return str(error.value)


def node(instance, node_id):
    return instance.nodes[instance.index(node_id)]


def between(instance, first, second):
    return instance.distance_matrix[instance.index(first), instance.index(second)]


@pytest.mark.parametrize(
    ("folder", "options", "places", "total"),
    [
        ("zero-distance-wins", {}, 3, 340),
        ("city-state-both", {}, 4, 150),
        ("measures-as-scenarios", {"columns": {"volume": "Passenger_Trips"}}, 3, 18_000),
        ("id-column", {}, 3, 60.5),
        ("dated-shipments", {}, 4, 30),
        ("latlon-one-cell", {}, 3, 60),
        ("units-in-cells", {}, 3, 60),
        ("blank-destination", {"bad_rows": "skip"}, 3, 60),
        ("flows-option-ignored", {"flows": "Lanes"}, 3, 60),
        ("stacked-sheet", {}, 3, 210),
        ("headerless-first-row", {}, 4, 60),
        ("foreign-columns-chosen", {}, 3, 100),
        ("count-rows-not-offered", {"count_rows": True}, 3, 3),
    ],
)
def test_places_and_total(folder, options, places, total):
    instance = read(folder, **options)
    assert (len(instance), instance.nominal_flows.sum()) == (places, total)
    assert instance.scenarios is None


def test_zero_distance_wins():
    instance = read("zero-distance-wins")
    assert between(instance, "Arlow", "Benton") == between(instance, "Benton", "Arlow") == 800
    assert "from 'Arlow' to 'Benton' it is 800" in instance.warnings[0]


def test_city_state_merged():
    assert "'Portland, ME' is not among the locations" in refusal("city-state-merged")
    instance = read("city-state-merged", look_up="gaps")
    assert instance.nominal_flows[instance.index("Portland")].sum() == 100
    assert node(instance, "Portland, ME").lon == pytest.approx(-70.26, abs=0.1)


def test_capacity_column():
    instance = read("capacity-column")
    assert [each.get("capacity") for each in to_document(instance)["nodes"]] == [12, 40, None]
    notices = hubarc.understand(*files("capacity-column")).report.notices
    assert any("--capacity-counts none" in each.message for each in notices)


def test_miles():
    instance = read("miles", units={"distance": "miles"})
    assert round(between(instance, "London", "Manchester")) == 163


def test_dated_shipments():
    scenarios = read("dated-shipments", scenarios_by="month").scenarios
    assert list(scenarios.names) == ["2025-01", "2025-02", "2025-03"]
    assert scenarios.flows.sum(axis=(1, 2)).tolist() == [10, 12, 8]


@pytest.mark.parametrize(
    ("folder", "name"), [("latlon-one-cell", "Arlow"), ("stacked-sheet", "ARL")]
)
def test_arlow_is_where_it_is(folder, name):
    arlow = node(read(folder), name)
    assert (arlow.lat, arlow.lon) == (50.1, 8.6)


def test_units_in_cells():
    assert read("units-in-cells").distances[[0, 0, 1], [1, 2, 2]].tolist() == [800, 300, 600]


def test_blank_destination():
    assert "--bad-rows skip" in refusal("blank-destination")
    warning = notices_of(hubarc.understand(*files("blank-destination"), bad_rows="skip"))[
        "bad-rows"
    ]
    assert "a flow of 5 (7.69% of all): row 5." in warning.message


def test_refusals_say_what_is_wrong():
    assert "'Passenger_Trips', 'Aircraft_Trips'" in refusal("measures-as-scenarios")
    assert "--count-rows" in refusal("count-rows-not-offered")
    assert "('P1', 'P2', 'P3'), but there are no locations" in refusal("lookup-sheet-as-locations")
    assert "neither AP nor CAB" in refusal("hub-text-layout")
    loop = refusal("paths-advice-loop", missing_distances="paths")
    assert "('Arlow', 'Benton'), ('Corby', 'Dunmore')" in loop
    assert "--missing-distances paths" not in loop
