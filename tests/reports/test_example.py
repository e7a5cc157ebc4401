from dataclasses import replace

import pytest

import hubarc
from hubarc.reading.example import EXAMPLE_PARAMETERS, REALISTIC_PARAMETERS, example_instance
from hubarc.solving.run import solve_instance
from hubarc.studies.routes import city_routes


def test_the_cities_lie_where_they_do():
    instance = example_instance()
    for start, end, km in (("LON", "PAR", 344), ("MAD", "BER", 1870), ("ROM", "ATH", 1051)):
        distance = instance.distance_matrix[instance.index(start), instance.index(end)]
        assert distance == pytest.approx(km, rel=0.01)


def test_the_example_shows_what_robustness_is_for():
    robust = solve_instance(example_instance(), EXAMPLE_PARAMETERS)
    base = solve_instance(example_instance(), replace(EXAMPLE_PARAMETERS, model="base-case"))

    assert robust.status == base.status == "optimal"
    assert len({tuple(row.best_hubs) for row in robust.scenarios}) == 5
    assert robust.hubs != base.hubs
    assert robust.isolated_hubs
    assert robust.objective < 0.6 * max(row.regret for row in base.scenarios)
    assert base.cost < robust.cost < 1.01 * base.cost


def test_the_realistic_network_drives_from_rome_to_naples():
    result = solve_instance(example_instance(), REALISTIC_PARAMETERS)
    routes = city_routes(example_instance(), REALISTIC_PARAMETERS, result, "ROM").outgoing

    assert result.status == "optimal"
    assert [route.via for route in routes if route.destination == "NAP"] == [[]]
    assert [part for part, cost in vars(result.breakdown).items() if not cost] == ["overflow"]


@pytest.fixture(scope="module")
def pallets():
    example = hubarc.bundled_example("pallets")
    return example, hubarc.solve(example.instance, **example.settings)


def test_the_pallet_network_beats_todays_and_is_not_the_cheapest(pallets):
    example, robust = pallets
    cheapest = hubarc.solve(
        example.instance, **example.settings | {"model": "base-case"}, scenario_regrets=True
    )
    today = hubarc.evaluate(example.instance, **example.today, **example.settings)

    assert robust.status == cheapest.status == "optimal"
    assert set(robust.hubs) ^ set(cheapest.hubs) == {"VLC", "ABC"}
    assert cheapest.cost < robust.cost < 1.005 * cheapest.cost
    assert robust.objective < 0.25 * max(row.regret for row in cheapest.scenarios)
    assert robust.cost < 0.9 * today.cost
    assert robust.service.on_time_share == today.service.on_time_share == 1
    assert len(robust.arcs) >= len(robust.hubs) - 1


def test_the_pallets_fill_their_vehicles_and_cost_far_less_than_driving_direct(pallets):
    example, robust = pallets
    settings = {k: v for k, v in example.settings.items() if k not in ("model", "route_arcs")}
    # Even the first plan, before any search, is sensible.
    plan = hubarc.trucks(example.instance, robust.hubs, stop=lambda: True, **settings)

    assert plan.objective < 0.2 * plan.all_direct.cost
    assert plan.totals.fill > 0.7
    assert plan.totals.on_time_share > 0.9


def test_an_unknown_example_is_refused_with_the_names():
    with pytest.raises(hubarc.InputError, match="truckloads, pallets"):
        example_instance("parcels")
