"""Every study under random mixes of the settings for routes and costs, against the enumeration."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hubarc.errors import InputError, NoNetworkError, PromiseError
from hubarc.problem import Instance, Node, Parameters, ScenarioSet
from hubarc.problem.parameters import OF_MODELS, SETTINGS
from hubarc.solvers.control import Control
from hubarc.solving.run import solve_instance
from hubarc.studies.calibration import calibrate
from hubarc.studies.comparison import compare
from hubarc.studies.difference import Side, difference
from hubarc.studies.options import EvaluateOptions, NamedNetwork, StressOptions, SweepOptions
from hubarc.studies.results import Comparison
from hubarc.studies.routes import city_routes
from hubarc.studies.stress import stress_test
from hubarc.studies.sweeps import stand_in, sweep
from hubarc.studies.today import evaluate
from hubarc.studies.today import price as price_network
from hubarc.studies.why_not import why_not
from tests.support import mixes
from tests.support.definition import carried, cheapest, price
from tests.support.enumeration import Enumeration, allowed_networks
from tests.support.risk import RiskEnumeration, risky_mix

SEEDS = range(20)
NUMERIC = [
    name for name, each in SETTINGS.items() if each.is_numeric and name not in OF_MODELS.values()
]


def control(**more):
    return Control(threads=1, **more)


def random_mix(*which):
    """Pass over the mixes that allow six hubs, whose 32,768 sets of arcs are slow to enumerate."""
    instance, parameters = mixes.random_mix(*which)
    if sum(node.candidate for node in instance.nodes) == 6 and parameters.hubs in (None, 6):
        return random_mix(which[0] + 1000, *which[1:])
    return instance, parameters


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-9)


@cache
def hard_mixes(count=12):
    """Mixes whose hard promise is kept by some networks, and broken in only some scenarios."""
    found, seed = [], 0
    while len(found) < count:
        instance, parameters = random_mix(seed := seed + 1, "regret")
        if parameters.promise is not None and parameters.late_cost is None:
            truth = Enumeration(instance, parameters)
            late = np.isinf(np.concatenate(list(truth.table.values()))[:, :-1])
            if truth.best < np.inf and (late.any(axis=1) != late.all(axis=1)).any():
                found.append((instance, parameters))
    return found


def late_flows(instance, parameters, hubs, arcs, flows):
    """The least and the most that can be late on the cheapest routes, where those tie."""
    routes = cheapest(instance, parameters, hubs, arcs)[1]
    surely = np.all([each.late | ~each.is_best for each in routes], axis=0)
    maybe = np.any([each.late & each.is_best for each in routes], axis=0)
    return [(carried(parameters, flows) * late).sum(axis=(-1, -2)) for late in (surely, maybe)]


def assert_late(found, *network_and_flows):
    low, high = late_flows(*network_and_flows)
    assert np.all(low * (1 - 1e-9) <= found) and np.all(found <= high * (1 + 1e-9))


def some_networks(instance, parameters, seed, count):
    every = [(h, a) for h, sets in allowed_networks(instance, parameters).items() for a in sets]
    return [every[at] for at in np.random.default_rng(seed).integers(len(every), size=count)]


def check_comparison(instance, parameters):
    """Return how many of its cells break the promise."""
    truths = {
        model: Enumeration(instance, replace(parameters, model=model, relative_regret=relative))
        for model, relative in [
            ("base-case", False), ("regret", parameters.relative_regret), ("stochastic", False)
        ]
    }  # fmt: skip
    if truths["regret"].best == np.inf:
        with pytest.raises(PromiseError):
            compare(instance, parameters, control=control())
        return 0
    found, truth = compare(instance, parameters, control=control()), truths["regret"]
    assert found.proven
    assert Comparison.from_dict(json.loads(json.dumps(found.to_dict(), allow_nan=False))) == found
    assert [each.cost for each in found.scenarios] == near(truth.optima)
    flows, shares = instance.scenarios.flows, instance.scenarios.probabilities
    slack = 3e-6 * max(max(each.costs) for each in found.strategies) + 1e-9
    broken = 0
    for each in found.strategies:
        if each.result is not None:
            truths[each.kind].check(each.result)
        if each.kind == "stochastic":
            continue
        network = instance, parameters, each.hubs, each.arcs, flows
        assert each.costs == near(price(*network))
        assert_late(each.late_flows, *network)
        assert each.late_flow == near(shares @ each.late_flows)
        regrets = truth.row(each.hubs, each.arcs)[:-1] - truth.optima
        expected = [None if np.isinf(r) else pytest.approx(r, abs=slack) for r in regrets]
        assert each.regrets == expected
        assert (each.worst_regret is None) == (None in each.regrets) == (not each.worst_scenario)
        broken += each.regrets.count(None)
    rigid, adaptive = truths["base-case"].best, truths["stochastic"].best
    recourse = truth.table[tuple(found.strategy("base-case").hubs)].min(axis=0)[:-1] @ shares
    for ends, value in [
        (found.value_of_flexibility, rigid - adaptive),
        (found.value_of_stochastic_solution, recourse - adaptive),
        (found.value_of_perfect_information, adaptive - shares @ truth.optima),
    ]:
        assert (ends.low, ends.high) == pytest.approx((value, value), abs=slack)
    return broken


@pytest.mark.parametrize("seed", SEEDS)
def test_a_comparison_agrees_with_the_enumeration(seed):
    check_comparison(*random_mix(seed, "regret"))


def test_a_strategy_has_no_regret_where_it_breaks_the_promise():
    assert sum(check_comparison(*case) for case in hard_mixes()) > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_why_not_agrees_with_the_enumeration(seed):
    instance, parameters = random_mix(seed)
    truth = Enumeration(instance, parameters)
    for node in (n.id for n in instance.nodes if n.candidate and n.id not in parameters.closed):
        rows = [costs for hubs, costs in truth.table.items() if node in hubs]
        if parameters.model == "stochastic":
            rows = [costs.min(axis=0, keepdims=True) for costs in rows]
        least = min((truth.value(costs).min() for costs in rows), default=np.inf)
        if least == np.inf:
            words = "does not fit the other settings" if truth.best < np.inf else "promise"
            with pytest.raises(InputError, match=words):
                why_not(instance, parameters, node, control=control())
            continue
        answer = why_not(instance, parameters, node, control=control())
        slack = 3e-6 * (1 if parameters.relative_regret else truth.optima.max() + answer.best.cost)
        assert answer.proven and node in answer.with_hub.hubs
        assert answer.best.objective == pytest.approx(truth.best, abs=slack + 1e-9)
        assert answer.extra == pytest.approx(least - truth.best, abs=slack + 1e-9)


def value_for(name, instance, parameters):
    trip = float(instance.distance_matrix.mean())
    own = {"hubs": 3, "arcs": 1, "max_arcs": 1, "route_arcs": 1, "alpha": 0.3, "speed": 2.0}
    return own.get(name) or getattr(parameters, name) or (trip if "cost" in name else 1.5)


@pytest.mark.parametrize("over", NUMERIC)
def test_a_sweep_runs_over_any_numeric_setting(over):
    solved, seed = 0, 100 * NUMERIC.index(over)
    while solved < 4:
        instance, parameters = random_mix(seed := seed + 1)
        if over in ("hub_capacity", "overflow_cost"):
            instance, parameters = mixes.limited_mix(seed, limits=mixes.LIMITS[1 + seed % 2])
        rival = {"arcs": "max_arcs", "max_arcs": "arcs"}.get(over)
        if parameters.promise is None or (rival and getattr(parameters, rival) is not None):
            continue
        values = [value_for(over, instance, parameters) * times for times in (1, 2)]
        base, truths = replace(parameters, **{over: stand_in(over)}), []
        for value in values:
            try:
                truths.append(Enumeration(instance, base.at(over, value)))
            except ValueError:
                truths.append(None)
        truths = [each if each and each.best < np.inf else None for each in truths]
        options = SweepOptions(over=over, values=values, regrets=True)
        if not any(truths):
            with pytest.raises(InputError):
                sweep(instance, base, options, control=control())
            continue
        found = sweep(instance, base, options, control=control())
        assert found.proven
        for point, truth in zip(found.points, truths, strict=True):
            assert (point.result is None) == (truth is None) == bool(point.reason)
            if truth:
                truth.check(point.result)
                solved += 1


@pytest.mark.parametrize(("model", "over"), OF_MODELS.items())
def test_a_sweep_runs_over_the_setting_of_a_model(model, over):
    solved, options = 0, SweepOptions(over=over, values=[0.3, 0.9], regrets=False)
    for seed in range(3):
        instance, parameters = risky_mix(seed, model=model)
        truths = [RiskEnumeration(instance, parameters.at(over, each)) for each in options.values]
        if all(truth.best < np.inf for truth in truths):
            base = replace(parameters, **{over: stand_in(over)})
            found = sweep(instance, base, options, control=control())
            for point, truth in zip(found.points, truths, strict=True):
                truth.check(point.result)
            solved += 1
    assert solved


@pytest.mark.parametrize("seed", range(32))
def test_given_networks_are_priced_with_their_late_flow(seed):
    instance, parameters = random_mix(seed) if seed in SEEDS else hard_mixes()[seed - len(SEEDS)]
    truth, scenarios = Enumeration(instance, parameters), instance.scenarios
    is_nominal = parameters.model == "deterministic"
    sides = []
    for hubs, arcs in some_networks(instance, parameters, seed, 2):
        network = instance, parameters, hubs, arcs
        result = evaluate(instance, parameters, EvaluateOptions(hubs=hubs, arcs=arcs), control())
        rows, row = result.scenarios, truth.row(hubs, arcs)
        assert [each.cost for each in rows] == near(price(*network, scenarios.flows))
        assert_late([each.late_flow for each in rows], *network, scenarios.flows)
        breaks = np.isinf(row if is_nominal else row[:-1]).any()
        assert any("breaks the promise" in note for note in result.notes) == breaks
        if breaks:
            assert {each.regret for each in rows} == {None}
        else:
            regrets = pytest.approx(row[:-1] - truth.optima, abs=3e-6 * row[:-1].max() + 1e-9)
            assert [each.regret for each in rows] == regrets
        sides.append(Side(instance, parameters, result))

        routes = cheapest(*network)[1]
        for route in city_routes(instance, parameters, result, "n0").outgoing:
            pair = 0, instance.index(route.destination)
            (own,) = (r for r in routes if r.path == tuple(map(instance.index, route.via)))
            straight = instance.distance_matrix[pair]
            assert own.is_best[pair] and route.late == own.late[pair]
            assert route.length == near(own.length[pair])
            assert route.detour == (near(own.length[pair] / straight) if straight else None)
            assert route.hours == (None if own.hours is None else near(own.hours[pair]))

    found, (before, after) = difference(*sides), (side.result for side in sides)
    assert (found.before, found.after) == near((before.cost, after.cost))
    late = before.service.late_flow, after.service.late_flow
    assert (found.late_before, found.late_after) == near(late)
    for row, old, new in zip(found.scenarios, before.scenarios, after.scenarios, strict=True):
        assert (row.late_before, row.late_after) == near((old.late_flow, new.late_flow))
    is_favoured = len(before.arcs) != len(after.arcs) and not parameters.prices_arcs
    assert any("costs nothing" in note for note in found.notes) == is_favoured

    same = {"recipe": "percent", "percent": 0}
    given = [NamedNetwork.of("Before", before)]
    options = StressOptions(networks=given, draws=2, sampling=same)
    (stressed,) = stress_test(instance, parameters, options).networks
    network = instance, parameters, before.hubs, before.arcs, instance.nominal_flows
    assert stressed.mean == near(price(*network))
    assert_late(stressed.late_flow, *network)
    assert stressed.breaks_promise == np.isinf(truth.row(before.hubs, before.arcs)[-1])


def line(*pairs_by_scenario, probabilities=None):
    """Five places, 10 apart along a line, with one unit of flow on each of these pairs."""
    flows = np.zeros((len(pairs_by_scenario), 5, 5))
    for matrix, pairs in zip(flows, pairs_by_scenario, strict=True):
        matrix[tuple(np.transpose(pairs))] = 1
    distances = 10.0 * abs(np.arange(5)[:, None] - np.arange(5))
    scenarios = ScenarioSet.of(flows, probabilities=probabilities)
    return Instance([Node(name) for name in "ABCDE"], flows.max(axis=0), scenarios, distances)


# With a promise of 10 hours, each of these pairs needs a hub at one of its own ends.
ENDS = line([(0, 1)], [(3, 4)])
TIGHT = Parameters(hubs=2, arcs=0, alpha=0.5, promise=10, speed=1)


def test_of_several_sets_of_arcs_a_scenario_takes_the_one_that_is_least_late():
    hours = np.full((5, 5), 100.0) * (1 - np.eye(5))
    hours[0, 1] = hours[1, 3] = hours[3, 4] = 1
    instance = replace(line([(0, 4)], [(0, 4)]), hours=hours)
    parameters = Parameters(alpha=1, promise=5, arc_cost=7)
    given = NamedNetwork(name="Both", hubs=["B", "D"], arcs=[], alternatives=[[("B", "D")]])
    result = price_network(instance, parameters, given)
    assert (result.arcs, result.cost, result.service.late_flow) == ([("B", "D")], 47, 0)
    options = StressOptions(networks=[given], draws=5)
    assert not stress_test(instance, parameters, options).networks[0].breaks_promise
    assert price_network(instance, replace(parameters, late_cost=1), given).cost == 41


def test_why_not_names_the_side_that_cannot_keep_the_promise():
    with pytest.raises(PromiseError, match=r"A hub at 'C' does not fit.* needs 30 hours"):
        why_not(ENDS, TIGHT, "C")
    instance = line([(0, 1), (1, 2), (3, 4)])
    with pytest.raises(PromiseError, match="only with a hub at 'B'"):
        why_not(instance, replace(TIGHT, closed=("B",)), "B")


def test_a_sweep_of_the_promise_gives_a_reason_where_it_cannot_be_kept():
    one_hub = replace(TIGHT, hubs=1, promise=None)
    found = sweep(ENDS, one_hub, SweepOptions(over="promise", values=[5, 20, 30]))
    first, second, third = found.points
    assert "No network can keep" in first.reason and "No allowed network keeps" in second.reason
    assert (third.result.hubs, found.proven) == (["C"], True)
    with pytest.raises(PromiseError, match=r"No point of the sweep.*At 5.*At 20"):
        sweep(ENDS, one_hub, SweepOptions(over="promise", values=[5, 20]))


def test_a_sweep_out_of_time_does_not_claim_that_a_point_has_no_network():
    options = SweepOptions(over="promise", values=[10, 11])
    found = sweep(ENDS, TIGHT, options, control=control(time_limit=0))
    assert (found.proven, found.stopped) == (False, "time_limit")
    assert "There may still be one" in found.points[0].reason
    assert "time ran out" in found.points[1].reason


@pytest.mark.parametrize("method", ["exact", "search", "mip"])
def test_a_regret_run_that_is_stopped_keeps_its_first_allowed_network(method):
    for instance, parameters in [(ENDS, replace(TIGHT, model="regret")), *hard_mixes()[:4]]:
        seen = []
        steering = control(
            on_progress=seen.append, stop=lambda seen=seen: any(each.plan for each in seen)
        )
        result = solve_instance(instance, parameters, method, steering)
        Enumeration(instance, parameters).check(result, proven=False)
        assert all(
            np.isfinite(each.objective or 0) and np.isfinite(each.bound or 0) for each in seen
        )


@pytest.mark.parametrize("work", [solve_instance, compare])
def test_no_time_to_find_an_allowed_network_says_just_that(work):
    with pytest.raises(NoNetworkError, match=r"time limit ended.*There may still be one"):
        work(ENDS, replace(TIGHT, model="regret"), "auto", control(time_limit=0))


def test_a_solve_says_why_regrets_are_missing():
    instance = replace(ENDS, flows=ENDS.scenarios.flows[0])
    result = solve_instance(instance, replace(TIGHT, hubs=1), scenario_regrets=True)
    assert [(row.regret, row.late_flow) for row in result.scenarios] == [(0, 0), (None, 1)]
    assert "breaks the promise in 1 scenario" in result.notes[0]
    result = solve_instance(instance, replace(TIGHT, closed=("D", "E")), scenario_regrets=True)
    assert "in some scenario no network keeps the promise" in result.notes[0]


def test_what_a_study_cannot_do_is_refused_by_name():
    with pytest.raises(InputError, match="'S2' has a probability of 0"):
        compare(line([(0, 1)], [(3, 4)], probabilities=[1, 0]), TIGHT)
    with pytest.raises(InputError, match="tunes the ga method, which cannot solve with promise"):
        calibrate(ENDS, TIGHT)
