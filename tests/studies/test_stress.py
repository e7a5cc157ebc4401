import tracemalloc
from itertools import combinations

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Instance, Node, Parameters
from hubarc.solvers.control import Control
from hubarc.studies.options import StressOptions
from hubarc.studies.stress import check_stress, stress_test
from tests.support.enumeration import price
from tests.support.studies import contested_case

INSTANCE, PARAMETERS = contested_case(0)
WEST = {"name": "West", "hubs": ["n0", "n1", "n2"], "arcs": [("n0", "n1")]}
EAST = {"name": "East", "hubs": ["n0", "n1", "n2"], "arcs": [("n0", "n2")]}
EITHER = WEST | {"name": "Either", "alternatives": [EAST["arcs"]]}


def stressed(*networks, control=None, **options):
    return stress_test(INSTANCE, PARAMETERS, StressOptions(networks=networks, **options), control)


def thousand_nodes():
    nodes = [Node(f"n{i}", x=i % 40, y=i // 40) for i in range(1000)]
    return Instance(nodes, np.ones((1000, 1000)))


def test_draws_with_no_swing_cost_what_the_scenarios_do():
    still = {"recipe": "percent", "percent": 0, "around": "scenarios"}
    (found,) = stressed(WEST, sampling=still).networks
    costs = price(INSTANCE, PARAMETERS, WEST["hubs"], WEST["arcs"], INSTANCE.scenarios.flows)
    assert sorted(set(found.costs)) == pytest.approx(sorted(costs))
    assert len(found.costs) == 1000


def test_the_spread_and_the_tail_are_those_of_the_distribution():
    together = {"recipe": "percent", "percent": 0, "overall_percent": 50}
    (found,) = stressed(WEST, sampling=together, draws=10_000).networks
    transport = price(INSTANCE, PARAMETERS, WEST["hubs"], WEST["arcs"], INSTANCE.flows) - 150
    # The transport cost is uniform from a half to one and a half times its nominal value.
    factors = {"lowest": 0.5, "percentile_5": 0.55, "median": 1, "mean": 1, "percentile_95": 1.45}
    factors |= {"tail_mean": 1.475, "percentile_99": 1.49, "highest": 1.5}
    measured = {key: (getattr(found, key) - 150) / transport for key in factors}
    assert measured == pytest.approx(factors, abs=0.015)
    assert found.deviation / transport == pytest.approx(12**-0.5, abs=0.01)


@pytest.mark.parametrize("sampling", [None, {"recipe": "paper"}])
def test_networks_meet_the_same_draws_and_alternatives_take_the_cheapest(sampling):
    west, east, either = stressed(WEST, EAST, EITHER, draws=200, sampling=sampling).networks
    assert either.costs == list(np.minimum(west.costs, east.costs))
    assert (either.cheapest_share, either.worst_excess) == (1, 0)
    assert west.cheapest_share == np.mean(np.less(west.costs, east.costs))
    assert east.worst_excess == max(np.subtract(east.costs, either.costs))
    assert stressed(WEST, draws=200, sampling=sampling).networks[0].costs == pytest.approx(
        west.costs
    )
    reseeded = stressed(WEST, draws=200, sampling=sampling, control=Control(seed=1))
    assert reseeded.networks[0].costs != pytest.approx(west.costs)


def test_stopping_keeps_the_draws_made():
    seen = []
    control = Control(on_progress=seen.append, stop=lambda: seen[-1].done >= 100)
    found = stressed(WEST, control=control)
    assert (found.draws, len(found.networks[0].costs), found.stopped) == (101, 101, "cancelled")
    late = stressed(WEST, control=Control(time_limit=0))
    assert (late.draws, late.stopped) == (1, "time_limit")


def test_memory_does_not_grow_with_the_draws():
    instance = thousand_nodes()
    tracemalloc.start()
    try:
        stress_test(instance, Parameters(1, 0, 0.2), StressOptions(networks=[WEST], draws=30))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 12 * instance.flows.nbytes


def test_more_routings_than_fit_in_memory_are_refused():
    hubs = [f"n{i}" for i in range(12)]
    many = {"name": "Many", "hubs": hubs, "alternatives": [[arc] for arc in combinations(hubs, 2)]}
    with pytest.raises(InputError, match=r"67 sets of arcs.* 50 fit in memory"):
        check_stress(thousand_nodes(), StressOptions(networks=[many]))


def test_bad_networks_are_named():
    with pytest.raises(InputError, match="2 networks are named 'West'"):
        stressed(WEST, WEST)
    with pytest.raises(InputError, match=r"Network 'East': The arc .* 'n2', which is not a hub"):
        stressed(WEST, EAST | {"hubs": ["n0"]})
