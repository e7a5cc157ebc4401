import math
from dataclasses import replace
from itertools import combinations

import pytest
from pytest import approx

from hubarc.errors import InputError, PromiseError
from hubarc.problem import Vehicle
from hubarc.solvers.control import Control
from hubarc.solving.compiling import warm_up
from tests.support.load_plans import Case, check_plan, enumerated, optimum, random_case
from tests.support.studies import MemoryLedger, cancelled
from tests.support.trucks import work_for

TRUCK = {"name": "Truck", "capacity": 10, "distance_cost": 1, "trip_cost": 5, "co2": 0.5}


@pytest.fixture(autouse=True)
def _compiled():
    warm_up(wanted=["loads"])


def fork(flows=(4, 5), scenarios=(), **settings):
    """A and B are 10 from H, and 100 from D, which they send to. So is H."""

    def matrix(from_a, from_b):
        return [[0, 0, 0, from_a], [0, 0, 0, from_b], [0] * 4, [0] * 4]

    document = {
        "nodes": [{"id": name} for name in "ABHD"],
        "distances": [[0, 20, 10, 100], [20, 0, 10, 100], [10, 10, 0, 100], [100, 100, 100, 0]],
        "flows": matrix(*flows),
    }
    if scenarios:
        document["scenarios"] = [{"flows": matrix(*each)} for each in scenarios]
    return Case(document, {"hubs": ["H"], "vehicles": [TRUCK], "handling_cost": 1} | settings)


def test_a_plan_gives_the_figures_worked_out_by_hand():
    plan = work_for(fork((8, 10), periods=2, hub_cost=7)).run()
    assert {(lane.start, lane.end): lane.fill for lane in plan.lanes} == approx(
        {("A", "H"): 0.4, ("B", "H"): 0.5, ("H", "D"): 0.9}
    )
    assert vars(plan.breakdown) == approx(
        {"trips": 30, "distance": 240, "handling": 18, "lateness": 0, "overflow": 0, "hubs": 7}
    )
    totals = plan.totals
    assert (totals.vehicle_distance, totals.co2, totals.empty_space) == approx((120, 60, 12))
    assert totals.fill == approx(990 / 1200)
    assert (plan.hub_loads[0].handled, plan.all_direct.cost, plan.proven) == (9, 420, True)


def test_a_lane_is_as_slow_as_its_slowest_vehicle():
    van = {"name": "Van", "capacity": 10, "distance_cost": 1.2, "trip_cost": 5, "speed": 100}
    case = fork(vehicles=[TRUCK | {"speed": 50}, van], promise=1.25)
    plan = work_for(case).run()
    assert [lane.vehicles for lane in plan.lanes] == [{"Truck": 1}, {"Truck": 1}, {"Van": 1}]
    assert [route.hours for route in plan.routes] == approx([1.2, 1.2])
    assert (plan.totals.on_time_share, plan.totals.co2) == (1, None)
    assert plan.all_direct.totals.vehicles == {"Truck": 0, "Van": 2}


def test_with_no_flow_nothing_runs():
    plan = work_for(fork((0, 0), hub_cost=7)).run()
    assert (plan.status, plan.objective, plan.lanes, plan.routes) == ("optimal", 7, [], [])


def test_each_scenario_is_planned_and_an_assistant_can_do_that():
    scenarios, ledger = [(4, 5), (10, 0), (14, 5)], MemoryLedger()
    work = work_for(fork(scenarios=scenarios), Control(ledger=ledger))
    work.assist()
    finished, result = dict(ledger.values), work.run()
    assert len(finished) == 3 and ledger.values == finished
    for flows, each in zip(scenarios, result.scenarios, strict=True):
        check_plan(fork(flows), each.plan.to_dict())
    assert result.expected_cost == approx((144 + 105 + 249) / 3)
    assert {(s.start, s.end): s.scenarios for s in result.lane_spreads} == {
        ("A", "H"): 2, ("B", "H"): 2, ("H", "D"): 2, ("A", "D"): 2,
    }  # fmt: skip
    assert vars(result.fleet_spreads[0]) == {
        "vehicle": "Truck", "fewest": 1, "mean": approx(8 / 3), "most": 4,
    }  # fmt: skip


def test_a_scenario_that_cannot_be_planned_says_why_and_the_others_stand():
    case = fork(scenarios=[(4, 5), (3, 1), (14, 5)], no_direct=True, hub_capacity=12)
    result = work_for(case).run()
    assert "At least 19 must change vehicle" in result.scenarios[2].refusal
    assert (result.expected_cost, result.proven) == (None, False)
    assert [each.always for each in result.lane_spreads] == [True] * 3


def test_todays_hubs_are_planned_in_the_same_way():
    today = work_for(fork(), today={"hubs": ["A"]}).run().today
    check_plan(fork(hubs=["A"]), today.plan.to_dict())
    assert today.saving == today.saving_range.low == approx(135 - 144)
    late = fork(no_direct=True, speed=100, promise=1.15)
    assert "needs 1.2 hours" in work_for(late, today={"hubs": ["A"]}).run().today.refusal


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_hubs_are_chosen_by_truck_cost_within_the_rules(seed):
    plain = dict.fromkeys(["allocation", "promise", "late_cost", "hub_capacity", "overflow_cost"])
    case = random_case(seed, size=5, pairs=6, whole_routes=True, **plain)
    work = work_for(
        Case(case.document, case.settings | {"hubs": []}), Control(ledger=MemoryLedger())
    )
    result = replace(work, parameters=replace(work.parameters, hubs=2, closed=("n0",))).run()
    costs = {
        hubs: optimum(Case(case.document, case.settings | {"hubs": hubs}))
        for count in (1, 2)
        for hubs in combinations(["n1", "n2", "n3", "n4"], count)
    }
    check_plan(Case(case.document, case.settings | {"hubs": result.hubs}), result.to_dict())
    assert result.objective == approx(min(costs.values()))
    choice = result.choice
    assert choice.design_cost == approx(costs[tuple(choice.design_hubs)])
    assert choice.saving == approx(choice.design_cost - result.objective)
    assert {tuple(each.hubs) for each in choice.tried} <= set(costs)
    assert not result.proven


def test_no_hubs_are_called_the_design_models_where_it_has_no_network():
    work = work_for(fork(hubs=[], no_direct=True, hub_capacity=1))
    choice = replace(work, parameters=replace(work.parameters, hubs=1)).run().choice
    assert (choice.design_hubs, choice.design_cost) == ([], None)
    assert "design" not in {each.source for each in choice.tried}


def test_hubs_chosen_under_single_allocation_keep_it():
    case = fork(no_direct=True)
    work = work_for(Case(case.document, case.settings | {"hubs": []}))
    single = replace(work.parameters, hubs=2, allocation="single", ties=(("A", "H"),))
    result = replace(work, parameters=single).run()
    chosen = fork(no_direct=True, hubs=result.hubs, allocation=result.allocation)
    check_plan(chosen, result.to_dict())
    assert result.allocation["A"] == "H"
    assert result.objective == approx(enumerated(chosen))


@pytest.mark.parametrize("hubs", [["n0", "n1"], []])
def test_a_cancelled_run_keeps_its_best_plan(hubs):
    plain = dict.fromkeys(["allocation", "promise", "late_cost", "hub_capacity", "overflow_cost"])
    case, seen = random_case(7, size=14, pairs=170, hubs=hubs, **plain), []
    later = Control(on_progress=seen.append, stop=lambda: len(seen) > 6)
    for control in (cancelled(), later):
        result = work_for(case, control).run()
        check_plan(Case(case.document, case.settings | {"hubs": result.hubs}), result.to_dict())
        assert result.stopped == "cancelled"
    assert result.objective == min(each.objective or math.inf for each in seen)


def test_a_cancelled_run_claims_no_saving_on_hubs_that_had_less_time():
    plain = dict.fromkeys(["allocation", "promise", "late_cost", "hub_capacity", "overflow_cost"])
    case, seen = random_case(7, size=14, pairs=170, hubs=["n0", "n1"], **plain), []
    control = Control(on_progress=seen.append, stop=lambda: len(seen) > 6)
    today = work_for(case, control, today={"hubs": ["n2", "n3"]}).run().today
    assert (today.plan, today.saving) == (None, None)
    assert "cancelled" in today.refusal


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"vehicles": []}, "needs vehicles"),
        ({"vehicles": [TRUCK | {"capacity": 0}]}, "capacity of vehicle 'Truck' is 0"),
        ({"vehicles": [TRUCK | {"trip_cost": -3}]}, r"trip cost .* negative \(-3\)"),
        ({"vehicles": [TRUCK, TRUCK]}, "2 vehicles are named 'Truck'"),
        ({"promise": 5}, "vehicle 'Truck' has no speed"),
        ({"promise": 1.05, "speed": 100, "no_direct": True}, "'A' to 'D' needs 1.1 hours"),
        ({"hub_capacity": 8, "no_direct": True}, "At least 9 must .* room for 8"),
        (
            {"hubs": ["H", "B"], "hub_capacity": 3, "no_direct": True, "whole_routes": True},
            "The 4 from 'A' to 'D' .* room for 3",
        ),
        ({"hubs": [], "allocation": {"A": "H"}}, "allocation needs its hubs"),
        ({"route_arcs": 2, "collection": 3}, "cannot use collection and route_arcs"),
        ({"direct": 7}, "cannot use direct"),
        ({"closed": ["A"]}, "hubs are given, so a load plan cannot use closed"),
    ],
)
def test_what_cannot_be_planned_is_refused_before_the_run(settings, message):
    with pytest.raises(InputError, match=message) as refusal:
        work_for(fork(**settings)).check()
    assert isinstance(refusal.value, PromiseError) == ("hours" in message)


def test_a_capacity_that_only_the_program_rules_out_is_refused_with_the_closest_plan():
    case = fork(hubs=["H", "B"], no_direct=True, speed=100, promise=1.15, hub_capacity=3)
    with pytest.raises(InputError, match="closest one found, 'H' takes 4 with room for 3"):
        work_for(case).run()


def test_a_vehicle_that_costs_nothing_is_refused():
    with pytest.raises(InputError, match="any number of them would be free"):
        Vehicle("Cart", 3)


def test_a_choice_claims_no_saving_on_a_rival_whose_plan_was_cancelled(monkeypatch):
    plain = dict.fromkeys(["allocation", "promise", "late_cost", "hub_capacity", "overflow_cost"])
    case = random_case(2, size=5, pairs=6, whole_routes=True, **plain)
    work = work_for(Case(case.document, case.settings | {"hubs": []}), Control())
    planned = type(work)._planned

    def cut_short(*given):
        return replace(planned(*given), stopped="cancelled")

    monkeypatch.setattr(type(work), "_planned", cut_short)
    result = replace(work, parameters=replace(work.parameters, hubs=2, closed=("n0",))).run()
    assert result.choice.design_hubs not in ([], result.hubs)
    assert (result.choice.design_cost, result.choice.saving) == (None, None)
