"""Vehicles set the design's factors."""

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Vehicle, from_document
from hubarc.problem.fleet import Fleet, derive, fleet_cautions, settle

TRUCK = Vehicle("Truck", capacity=10, distance_cost=2, trip_cost=50)
# Three places, each 100 from the others. A sends 4 to B and 12 to C in each of 5 periods.
DOCUMENT = {
    "nodes": [{"id": name} for name in "ABC"],
    "distances": (100 - 100 * np.eye(3)).tolist(),
    "flows": [[999, 20, 60], [0, 0, 0], [0, 0, 0]],
}
THREE = from_document(DOCUMENT)
OWNING = from_document(DOCUMENT | {"vehicles": [TRUCK]})


def test_the_factors_of_a_case_worked_by_hand():
    # A trip costs 250. Spokes: A sends 16 in 2 trips, and B and C receive theirs in 1 and 2.
    spokes, trunks, pairs = 5 * 250 / 3200, 250 / 1000, 3 * 250 / 1600
    assert derive(THREE, Fleet([TRUCK], periods=5)).settings() == {
        "unit_cost": round(spokes, 3),
        "alpha": round(trunks / spokes, 3),
        "direct": round(pairs / spokes, 2),
        "arc_cost": 5 * 50,
        "arc_distance_cost": 5 * 2,
    }


def test_a_smaller_type_wastes_less():
    alone = derive(THREE, Fleet([TRUCK], periods=5))
    mixed = derive(THREE, Fleet([TRUCK, Vehicle("Van", 2, 0.5, 10)], periods=5))
    assert mixed.pairs.rate == pytest.approx((2 * 60 + 250 + 60) / 1600)
    assert mixed.spare < alone.spare == pytest.approx(0.5)
    assert mixed.trunk_vehicle == TRUCK


def test_round_trips_pay_for_the_empty_way_back():
    one_way, both = (derive(THREE, Fleet([TRUCK], 5, flag)) for flag in (False, True))
    for sort in ("spokes", "trunks", "pairs"):
        assert getattr(both, sort).rate == pytest.approx(2 * getattr(one_way, sort).rate)


def test_a_sample_of_very_many_lanes_gives_nearly_their_rate(monkeypatch):
    random = np.random.default_rng(1)
    nodes = [{"id": at, "x": x, "y": y} for at, (x, y) in enumerate(random.uniform(0, 99, (60, 2)))]
    many = from_document({"nodes": nodes, "flows": random.lognormal(0, 2, (60, 60)).tolist()})
    whole = derive(many, Fleet([TRUCK])).pairs.rate
    monkeypatch.setattr("hubarc.problem.fleet._MOST_LANES", 500)
    sampled = derive(many, Fleet([TRUCK])).pairs.rate
    assert whole != sampled == pytest.approx(whole, rel=0.03)


def test_an_instances_vehicles_change_nothing_for_a_run_that_gives_alpha():
    assert settle(OWNING, {"alpha": 0.3}, Fleet()) == ({"alpha": 0.3}, None)


def test_what_is_given_is_kept_even_at_its_default():
    given = {"alpha": 0.3, "unit_cost": 1.0, "direct": None}
    settings, fleet = settle(OWNING, given, Fleet(periods=5))
    assert (settings, fleet.vehicles) == (
        given | {"arc_cost": 250, "arc_distance_cost": 10},
        (TRUCK,),
    )


def test_single_allocation_gets_no_arc_costs_and_no_direct_gets_no_factor():
    settings, _ = settle(OWNING, {"allocation": "single"}, Fleet(no_direct=True))
    assert (settings["direct"], "arc_cost" in settings) == (None, False)


@pytest.mark.parametrize(
    ("instance", "given", "asked", "words"),
    [
        (THREE, {}, Fleet(), "alpha is missing. Give vehicles"),
        (THREE, {"alpha": 0.5}, Fleet(periods=5), "periods is about vehicles, and there are none"),
        (OWNING, {"direct": 2}, Fleet(no_direct=True), "Both no_direct and a direct factor"),
        (from_document(DOCUMENT | {"flows": np.eye(3).tolist()}), {}, Fleet([TRUCK]), "No flow"),
    ],
)
def test_refusals(instance, given, asked, words):
    with pytest.raises(InputError, match=words):
        settle(instance, given, asked)


def test_a_year_in_one_period_and_example_vehicles_get_a_caution():
    year = from_document(DOCUMENT | {"span_days": 365})
    examples, waiting = fleet_cautions(year, Fleet([Vehicle("Van (example)", 1, 1)]))
    assert "are examples" in examples
    assert "cover a year in one period" in waiting
    assert fleet_cautions(year, Fleet([TRUCK], periods=250)) == []
