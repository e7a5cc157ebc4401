"""Pricing with capacities and allocations, against one plain LP over every route."""

from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest
from ortools.linear_solver import pywraplp

from hubarc.errors import CapacityError, InputError
from hubarc.problem import (
    Futures,
    Instance,
    Network,
    Node,
    Parameters,
    Pricer,
    Problem,
    Rules,
    ScenarioSet,
)
from hubarc.problem.infeasible import unkept


def drawn(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(4, 8))
    flows = random.lognormal(2, 1.5, (size, size)) * (random.random((size, size)) < 0.8)
    distances = random.uniform(1, 100, (size, size)) * (1 - np.eye(size))
    hubs = sorted(random.choice(size, random.integers(1, 5), replace=False).tolist())
    rooms = flows.sum() * random.uniform(0, 1.1, size) * (random.random(size) < 0.95)
    nodes = [Node(f"n{at}", capacity=room) for at, room in enumerate(rooms.tolist())]
    settings = {"alpha": 0.4, "handling_cost": 3.0, "self_flows": bool(random.integers(2))}
    for more in (
        {"direct": 1.7},
        {"overflow_cost": float(random.choice([0, 20, 1e7]))},
        {"capacity_counts": "collected"},
        {"route_arcs": 2},
        {"promise": 130.0, "speed": 1.0, "late_cost": [None, 30.0][random.integers(2)]},
    ):
        settings |= more if random.random() < 0.45 else {}
    network = Network.of(hubs, [arc for arc in combinations(hubs, 2) if random.random() < 0.7])
    if random.random() < 0.3:
        network = Network.single(at if at in hubs else random.choice(hubs) for at in range(size))
    return Instance(nodes, flows, distances=distances), Parameters(**settings), network


def allowed_routes(network, rates, distances, start, end):
    vias = [
        via
        for count in range(1, rates.route_arcs + 2)
        for via in permutations(network.hubs, count)
        if all(tuple(sorted(step)) in network.arcs for step in pairwise(via))
    ]
    if network.allocation:
        vias = [tuple(dict.fromkeys([network.allocation[start], network.allocation[end]]))]
    found = []
    for via in vias + [()] * (rates.direct is not None and start != end):
        legs = [distances[step] for step in pairwise([start, *via, end])]
        cost = sum(legs) - (1 - rates.alpha) * sum(legs[1:-1]) + rates.handling_cost * len(via)
        is_late = rates.promise is not None and sum(legs) > rates.promise
        cost = (cost if via else rates.direct * cost) + is_late * (rates.late_cost or 0)
        found.append((via, cost, is_late and rates.late_cost is None))
    return [each for each in found if not each[2]] or found


def by_one_program(instance, rates, network, more_at=None):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    cost, loads = 0, dict.fromkeys(network.hubs, 0)
    for start, end in product(range(len(instance)), repeat=2):
        if start != end or rates.self_flows:
            routes = allowed_routes(network, rates, instance.distances, start, end)
            flows = [solver.NumVar(0, np.inf, "") for _ in routes]
            solver.Add(sum(flows) == instance.flows[start, end])
            for flow, (via, price, _) in zip(flows, routes, strict=True):
                cost += price * flow
                for hub in via[: 1 if rates.capacity_counts == "collected" else None]:
                    loads[hub] += flow
    overflow = 0
    for hub, load in loads.items():
        above = solver.NumVar(0, np.inf, "")
        solver.Add(load - above <= instance.nodes[hub].capacity + (hub == more_at))
        overflow += above
    least = None
    if rates.overflow_cost is None:
        solver.Minimize(overflow)
        assert solver.Solve() == solver.OPTIMAL
        least = solver.Objective().Value()
        solver.Add(overflow <= least + 1e-9)
    solver.Minimize(cost + (rates.overflow_cost or 0) * overflow)
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value(), least


@pytest.mark.parametrize("seed", range(60))
def test_traffic_has_the_least_overflow_and_then_the_least_cost(seed):
    instance, rates, network = drawn(seed)
    pricer = Pricer.of(instance, rates)
    traffic = pricer.traffic(network, instance.flows)
    cost, overflow = by_one_program(instance, rates, network)
    assert traffic.cost == pytest.approx(cost, rel=1e-9)
    if overflow is not None:
        assert traffic.overflow == pytest.approx(overflow, abs=1e-6)
    parts = traffic.parts
    assert sum(flows for _, flows in parts) == pytest.approx(pricer.carried(instance.flows))
    routed = sum(np.vdot(routes.cost, flows) for routes, flows in parts)
    assert routed + (rates.overflow_cost or 0) * traffic.overflow == pytest.approx(cost, rel=1e-9)
    for (one, some), (other, more) in combinations(parts, 2):
        assert not (one.same_as(other) & (some > 0) & (more > 0)).any()
    if rates.capacity_counts == "handled":
        assert list(traffic.volumes().hubs.values()) == pytest.approx(traffic.loads, abs=1e-7)
    for hub, saving in zip(network.hubs, traffic.savings(), strict=True):
        if overflow is not None and overflow > 1e-7:
            assert saving is None
        else:
            roomier, _ = by_one_program(instance, rates, network, hub)
            assert saving == pytest.approx(cost - roomier, abs=1e-9 * cost)


def scaled(seed, flow, money=1.0):
    instance, rates, network = drawn(seed)
    nodes = [replace(node, capacity=flow * node.capacity) for node in instance.nodes]
    instance = replace(instance, nodes=nodes, flows=flow * instance.flows)
    names = "unit_cost", "handling_cost", "overflow_cost", "late_cost"
    prices = {name: money * getattr(rates, name) for name in names if getattr(rates, name)}
    return Pricer.of(instance, replace(rates, **prices)).traffic(network, instance.flows)


@pytest.mark.parametrize(("flow", "money"), [(1e-12, 1), (1, 1e-12), (1e9, 1e8)])
def test_the_size_of_the_numbers_changes_nothing(flow, money):
    for seed in range(8):
        assert scaled(seed, flow, money).cost / flow / money == pytest.approx(scaled(seed, 1).cost)


def test_one_more_unit_is_not_lost_among_huge_flows():
    savings = scaled(198, 1e3).savings()
    assert savings[0] > 0
    assert scaled(198, 1e11).savings() == pytest.approx(savings, rel=1e-5)


def test_a_prohibitive_overflow_cost_buys_the_least_overflow():
    instance, rates, network = drawn(17)
    hard, dear = (
        Pricer.of(instance, replace(rates, overflow_cost=fine)).traffic(network, instance.flows)
        for fine in (None, 1e15)
    )
    assert dear.cost == pytest.approx(hard.cost + 1e15 * hard.overflow, rel=1e-9)


def on_a_line(**more):
    nodes = [Node(name, x=10.0 * at, y=0.0) for at, name in enumerate("ABCD")]
    return Instance(nodes, 10 * (1 - np.eye(4)), **more)


def test_too_little_capacity_is_refused_with_the_flow_the_room_and_the_scenario():
    flows = on_a_line().flows
    instance = on_a_line(scenarios=ScenarioSet.of([flows, 2 * flows], ["Calm", "Peak"]))
    asked = {"hubs": 2, "alpha": 0.5, "hub_capacity": 100}
    with pytest.raises(CapacityError, match=r"'Peak' a flow of 240 .* 2 hubs .* at most 200"):
        Problem.of(instance, Parameters(**asked, model="regret"))
    for cure in ({"direct": 2}, {"overflow_cost": 1}, {"capacity_counts": "none"}):
        assert Problem.of(instance, Parameters(**asked, **cure, model="regret")).goal == "regret"


def test_a_refusal_tells_close_figures_apart_and_offers_only_cures_that_are_left():
    asked = Parameters(alpha=0.5, hub_capacity=59.9999, closed=["A", "B"])
    with pytest.raises(CapacityError, match=r"of 120 .* most 119.9998. .* hubs at more places"):
        Problem.of(on_a_line(), asked)


@pytest.mark.parametrize("hubs", [1, None])
def test_a_refusal_advises_more_hubs_only_where_they_are_limited(hubs):
    instance = on_a_line()
    asked = Parameters(alpha=0.5, hubs=hubs, hub_capacity=100, allocation="single")
    pricer, rules = Pricer.of(instance, asked), Rules.of(instance, asked)
    plan = (Network.single([0] * len(instance)),)
    refusal = str(unkept(instance, rules, Futures.alike(pricer, instance.flows[None]), plan))
    assert ("allow more hubs" in refusal) == bool(hubs)
    assert "allow multiple allocation" in refusal


def test_a_network_that_is_late_and_full_is_refused_for_both():
    instance = on_a_line()
    pricer = Pricer.of(instance, Parameters(alpha=0.5, hub_capacity=100, promise=30, speed=1))
    rules = Rules.of(instance, Parameters(alpha=0.5, hubs=1))
    refusal = str(
        unkept(instance, rules, Futures.alike(pricer, instance.flows[None]), (Network.of([0]),))
    )
    assert "Promise 50 hours" in refusal
    assert "'A' gets 120 and can take 100" in refusal


def test_a_place_too_large_for_any_one_hub_is_named():
    with pytest.raises(CapacityError, match=r"'A' alone puts a flow of 60 .* at most 50"):
        Problem.of(on_a_line(), Parameters(alpha=0.5, hub_capacity=50, allocation="single"))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"arcs": 1}, "combined with arcs"),
        ({"arc_cost": 1, "route_arcs": 2}, "arc_cost and route_arcs"),
        ({"allocation": "multiple", "ties": [("A", "B")]}, "needs single allocation"),
        ({"ties": [("A", "B"), ("A", "C")]}, "'A' is tied to 'C', but also to 'B'"),
        ({"ties": [("A", "B"), ("B", "C")]}, "'B' is tied to 'C', but must be a hub"),
        ({"ties": [("A", "B")], "closed": ["B"]}, "tied to, but is also forced closed"),
        ({"overflow_cost": 1}, "Without capacities nothing overflows"),
    ],
)
def test_settings_that_clash_are_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words):
        Problem.of(on_a_line(), Parameters(**{"alpha": 0.5, "allocation": "single"} | settings))


def test_the_rules_allow_only_allocations_that_obey_the_ties():
    asked = Parameters(hubs=2, alpha=0.5, allocation="single", ties=[("A", "D")])
    rules = Rules.of(on_a_line(), asked)
    assert rules.completed([1, 3]) == Network.single([3, 1, 1, 3])
    assert not rules.allows(Network.single([1, 1, 1, 3]))
    assert not rules.allows(Network.of([1, 3]))
    assert not rules.allows(Network.of([1, 3], (), [3, 3, 1, 3]))


@pytest.mark.parametrize(
    ("allocation", "words"),
    [
        ({"A": "B"}, "no hub for 'D'"),
        ({"A": "D", "D": "C"}, "'D', which is not a hub"),
        ({"A": "B", "D": "C", "B": "C"}, "a hub serves itself"),
    ],
)
def test_a_given_allocation_is_checked(allocation, words):
    with pytest.raises(InputError, match=words):
        Network.from_ids(on_a_line(), ["B", "C"], (), allocation)
