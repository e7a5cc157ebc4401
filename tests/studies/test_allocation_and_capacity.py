"""The studies where each place has one hub, or hubs can be full."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import hubarc
from hubarc.errors import CapacityError, InputError
from hubarc.problem import Network, Parameters, Pricer
from hubarc.solvers.control import Control
from hubarc.studies import completion
from hubarc.studies.difference import Side, difference
from hubarc.studies.given import Given
from hubarc.studies.options import GivenNetwork, NamedNetwork, StressOptions
from hubarc.studies.routes import city_routes
from hubarc.studies.stress import stress_test
from hubarc.studies.today import price
from tests.support.depots import depots

DEPOTS = depots()
COLLECTED = {"alpha": 0.5, "capacity_counts": "collected"}
WEST_AND_EAST = dict(zip("ABCDEF", "BBBEEE", strict=True))
MIXES = [
    {},
    {"hub_capacity": 110},
    {"hub_capacity": 70, "capacity_counts": "collected", "self_flows": True},
    {"hub_capacity": 90, "overflow_cost": 40, "handling_cost": 5},
    {"promise": 5, "speed": 90, "direct": 1.6},
    {"promise": 4, "speed": 90, "late_cost": 90, "collection": 2},
]


def rank(pricer, network, flows):
    traffic = pricer.traffic(network, flows)
    return round(traffic.violation, 6), traffic.cost


def allocations(known):
    return map(
        Network.single, product(*([known[at]] if at in known else [1, 4] for at in range(6)))
    )


@pytest.mark.parametrize("settings", MIXES)
def test_a_partial_allocation_gets_its_best_completion(settings):
    result = hubarc.evaluate(DEPOTS, ["B", "E"], alpha=0.5, allocation={"A": "E"}, **settings)
    pricer = Pricer.of(DEPOTS, Parameters(alpha=0.5, **settings))
    best = min(rank(pricer, each, DEPOTS.flows) for each in allocations({0: 4, 1: 1, 4: 4}))
    assert rank(pricer, result.plan(DEPOTS)[0], DEPOTS.flows) == pytest.approx(best)
    assert result.allocation["A"] == "E" and result.cost == pytest.approx(best[1])
    assert "No hub was given for C, D and F" in result.notes[0]
    assert "not proven" not in result.notes[0]


@pytest.mark.parametrize("settings", MIXES)
def test_too_many_completions_to_list_are_searched_and_then_solved(settings, monkeypatch):
    monkeypatch.setattr(completion, "_MOST_PRICINGS", 0)
    asked = Parameters(alpha=0.5, allocation="single", **settings)
    given, pricer = Given.of(DEPOTS, asked, GivenNetwork(hubs=["B", "E"])), Pricer.of(DEPOTS, asked)
    ranks = {each: rank(pricer, each, DEPOTS.flows) for each in allocations({1: 1, 4: 4})}
    (quick,), notes = given.settled()
    quick = replace(quick, arcs=())
    near = [n for n in ranks if np.count_nonzero(np.subtract(n.allocation, quick.allocation)) < 2]
    assert ranks[quick] == min(map(ranks.get, near)) and "not proven" in notes[0]
    (solved,), notes = given.settled(Control())
    assert ranks[replace(solved, arcs=())] == pytest.approx(min(ranks.values()))
    assert ("not proven" in notes[0]) == (min(ranks.values())[0] > 0)


def test_the_stochastic_model_completes_each_scenario():
    asked = {"allocation": "single", "hub_capacity": 100, **COLLECTED}
    result = hubarc.evaluate(DEPOTS, ["B", "E"], model="stochastic", **asked)
    usual, peak = result.scenarios
    assert usual.allocation == WEST_AND_EAST != peak.allocation
    assert NamedNetwork.of("Both", result).other_allocations == [peak.allocation]


def test_arcs_beside_an_allocation_are_not_passed_over_in_silence():
    def notes(arcs):
        own = WEST_AND_EAST | {"A": "A"}
        return hubarc.evaluate(DEPOTS, list("ABE"), arcs, 0.5, allocation=own).notes

    assert "freight also rides 2 more" in notes([("A", "B")])[0]
    assert notes([("A", "B"), ("A", "E"), ("B", "E")]) == notes([]) == []


def test_a_given_network_that_overflows_has_no_regret_and_its_saving_says_so():
    asked = {"hub_capacity": 85, "model": "regret", **COLLECTED}
    today = hubarc.evaluate(DEPOTS, ["B", "E"], allocation=WEST_AND_EAST, **asked)
    assert [(row.overflow, row.regret) for row in today.scenarios] == [(0, None), (35, None)]
    best = hubarc.solve(DEPOTS, 3, allocation="single", **asked)
    parameters = Parameters(allocation="single", **asked)
    found = difference(Side(DEPOTS, parameters, today), Side(DEPOTS, parameters, best))
    assert (found.before, found.after) == pytest.approx((today.cost, best.cost))
    assert (found.overflow_before, found.overflow_after) == (35 / 4, 0)
    assert [row.overflow_before for row in found.scenarios] == [0, 35]
    assert found.notes[0].startswith("The first network breaks the capacities, with an overflow of")
    moved = [place for place, hub in best.allocation.items() if hub != WEST_AND_EAST[place]]
    assert found.changes.places_moved == moved


def test_a_base_case_that_overflows_still_compares():
    found = hubarc.compare(DEPOTS, 3, allocation="single", hub_capacity=85, **COLLECTED)
    base, robust = found.strategy("base-case"), found.strategy("regret")
    assert (base.overflows, base.worst_regret, robust.overflow) == ([0, 35], None, 0)
    assert found.robustness_saving is found.value_of_flexibility is None
    assert "The mean-scenario network overflows in 1 scenario" in found.verdict()[0]
    for at, each in enumerate(found.strategies):
        assert each.plan(DEPOTS)[0].allocation
        assert len(found.tables(at)["allocation"]["Hub"]) == 6


def test_base_case_hubs_that_cannot_fit_a_scenario_have_no_stochastic_value():
    rooms = [None, 80, 0, 0, 80, 0]
    nodes = [
        replace(node, capacity=room, setup_cost=1e6 * (room is None), candidate=room != 0)
        for node, room in zip(DEPOTS.nodes, rooms, strict=True)
    ]
    found = hubarc.compare(replace(DEPOTS, nodes=nodes), 2, allocation="single", **COLLECTED)
    assert found.strategy("base-case").hubs == ["B", "E"]
    assert found.value_of_stochastic_solution is None and found.proven
    assert "No way was found to fit every scenario" in " ".join(found.verdict())


def test_a_sweep_over_the_capacity_explains_the_values_that_are_too_small():
    asked = {"hubs": 2, "allocation": "single", "scenario_regrets": False, **COLLECTED}
    small, tight, loose = hubarc.sweep(DEPOTS, "hub_capacity", [60, 72, 999], **asked).points
    assert "can take at most 120" in small.reason and tight.result.cost > loose.result.cost
    # There is room for all 138, but no two groups of places split it evenly enough.
    with pytest.raises(CapacityError, match="No allowed network keeps the capacities"):
        hubarc.sweep(DEPOTS, "hub_capacity", [69], ties={"E": "F", "A": "F"}, **asked)


def test_why_not_lifts_a_tie_on_its_own_side_only():
    asked = {"hubs": 3, "alpha": 0.5, "allocation": "single", "ties": {"A": "F"}}
    found = hubarc.why_not(DEPOTS, "A", **asked)
    assert found.barred and (found.best.allocation["A"], found.with_hub.allocation["A"]) == (
        "F",
        "A",
    )
    assert found.best.cost == pytest.approx(hubarc.solve(DEPOTS, **asked).cost)


def test_stress_routes_each_draw_within_the_capacities():
    still = {"recipe": "percent", "percent": 0, "around": "scenarios"}
    networks = [
        NamedNetwork(name="Arc", hubs=["B", "E"], arcs=[("B", "E")]),
        NamedNetwork(name="Single", hubs=["B", "E"], allocation=WEST_AND_EAST),
    ]
    asked = Parameters(hub_capacity=100, **COLLECTED)
    options = StressOptions(networks=networks, draws=12, sampling=still)
    found = stress_test(DEPOTS, asked, options).networks
    for given, own in zip(networks, found, strict=True):
        rows = price(DEPOTS, asked, given).scenarios
        assert [own.lowest, own.highest] == pytest.approx([row.cost for row in rows])
        peaks = np.mean(np.isclose(own.costs, own.highest))
        assert own.overflow == pytest.approx(peaks * rows[1].overflow)
    assert [each.breaks_capacity for each in found] == [False, True]
    stopped = stress_test(DEPOTS, asked, options, Control(time_limit=0))
    assert (stopped.draws, stopped.stopped) == (1, "time_limit")


def test_split_pairs_add_up_in_the_routes_of_places_and_in_the_table():
    asked = {"hub_capacity": 100, "model": "base-case", **COLLECTED}
    result = hubarc.evaluate(DEPOTS, ["B", "E"], [("B", "E")], **asked)
    for scenario, cost in (("Peak", result.scenarios[1].cost), (None, result.cost)):
        own = (city_routes(DEPOTS, Parameters(**asked), result, at, scenario) for at in DEPOTS.ids)
        routes = [route for each in own for route in each.outgoing]
        assert sum(route.cost for route in routes) == pytest.approx(cost)
        assert len(routes) > 30 and sum(route.share for route in routes) == pytest.approx(30)
    tables = result.tables()
    assert sum(tables["routes"]["Cost"]) == pytest.approx(result.cost)
    assert tables["loads"]["Full"] == ["no", "no", "yes", "no"]
    assert tables["loads"]["One more unit saves"][2] > 0
    assert result.objective < result.cost
    assert f"an expected cost of {result.cost:,.0f}" in result.verdict()[0]


def test_the_genetic_algorithm_is_not_calibrated_on_capacities():
    from hubarc.studies.calibration import calibrate

    with pytest.raises(InputError, match="cannot solve with hub_capacity"):
        calibrate(DEPOTS, Parameters(2, 1, 0.5, hub_capacity=999))
