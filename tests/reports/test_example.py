from dataclasses import replace

import pytest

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
