from dataclasses import replace

import numpy as np
import pytest

from hubarc.choices import MODELS
from hubarc.errors import InputError
from hubarc.problem import ScenarioSet
from hubarc.reports.wording import verdict
from hubarc.solving.run import solve_instance
from hubarc.studies.difference import Side, difference
from hubarc.studies.options import EvaluateOptions
from hubarc.studies.routes import city_routes
from hubarc.studies.today import evaluate
from tests.support.enumeration import price, random_case
from tests.support.studies import contested_case, cost_tables

TODAY = EvaluateOptions(hubs=["n0", "n1", "n2"], arcs=[("n2", "n0")])


def today(instance, parameters, given=TODAY):
    return Side(instance, parameters, evaluate(instance, parameters, given))


def solved(instance, parameters):
    return Side(instance, parameters, solve_instance(instance, parameters))


def stochastic_case():
    """Return a case whose stochastic optimum has other arcs in some scenario."""
    sides = (solved(*contested_case(seed, "stochastic")) for seed in range(20))
    return next(side for side in sides if not side.result.arcs)


@pytest.mark.parametrize("model", MODELS)
def test_today_is_priced_in_every_scenario_with_its_regrets(model):
    instance, parameters = contested_case(0, model)
    result = evaluate(instance, parameters, TODAY)
    costs = price(instance, parameters, TODAY.hubs, TODAY.arcs, instance.scenarios.flows)
    optima = np.concatenate(list(cost_tables(instance, parameters).values())).min(axis=0)
    assert [row.cost for row in result.scenarios] == pytest.approx(costs)
    assert [row.regret for row in result.scenarios] == pytest.approx(costs - optima)
    assert (result.status, result.bound, result.method) == ("feasible", None, None)


@pytest.mark.parametrize("rules", [{"hubs": 2}, {"arcs": 2}, {"closed": ("n1",)}])
def test_a_network_that_the_rules_forbid_is_priced_without_regrets(rules):
    instance, parameters = contested_case(0)
    result = evaluate(instance, replace(parameters, **rules), TODAY)
    costs = price(instance, parameters, TODAY.hubs, TODAY.arcs, instance.scenarios.flows)
    assert result.model == "base-case"
    assert result.objective == pytest.approx(costs @ instance.scenarios.probabilities)
    assert {row.regret for row in result.scenarios} == {None}


def test_the_difference_lists_changes_and_savings():
    instance, parameters = contested_case(0)
    later = EvaluateOptions(hubs=["n0", "n2", "n5"], arcs=[("n5", "n0")])
    found = difference(today(instance, parameters), today(instance, parameters, later))
    assert found.changes.to_dict() == {
        "hubs_kept": ["n0", "n2"],
        "hubs_added": ["n5"],
        "hubs_removed": ["n1"],
        "arcs_kept": [],
        "arcs_added": [["n0", "n5"]],
        "arcs_removed": [["n0", "n2"]],
        "places_moved": None,
    }
    flows = instance.scenarios.flows
    old, new = (price(instance, parameters, n.hubs, n.arcs, flows) for n in (TODAY, later))
    assert [row.saving for row in found.scenarios] == pytest.approx(old - new)
    assert found.saving == pytest.approx((old - new) @ instance.scenarios.probabilities)
    assert (found.basis, found.repriced, found.notes) == ("expected", False, [])
    assert "open a hub at n5; close the hub at n1" in " ".join(verdict(found, instance))


def test_one_network_under_other_cost_factors_saves_nothing():
    instance, parameters = contested_case(0, "deterministic")
    dearer = replace(parameters, alpha=0.9, unit_cost=3)
    found = difference(today(instance, dearer), today(instance, parameters))
    assert (found.saving, found.basis, found.repriced) == (0, "nominal", True)
    assert "alpha (0.9 against 0.2) and unit cost (3 against 1)" in found.notes[0]


def test_a_run_without_scenarios_is_priced_in_the_others():
    robust = solved(*contested_case(0))
    bare = today(robust.instance.with_scenarios(None), contested_case(0, "deterministic")[1])
    forth, back = difference(bare, robust), difference(robust, bare)
    assert forth.after == back.before == pytest.approx(robust.result.cost)
    assert forth.repriced and back.repriced


def test_a_stochastic_plan_follows_its_scenarios_into_another_order():
    side = stochastic_case()
    own = side.instance.scenarios
    turned = side.instance.with_scenarios(ScenarioSet.of(own.flows[::-1]))
    costs = [row.cost for row in side.result.scenarios]
    found = difference(side, today(turned, side.parameters))
    assert [row.before for row in found.scenarios] == pytest.approx(costs[::-1])
    assert "different scenarios" in found.notes[0]
    assert [row.after for row in difference(side, side).scenarios] == pytest.approx(costs)


def test_results_for_other_places_are_not_compared():
    with pytest.raises(InputError, match="different places"):
        difference(today(*contested_case(0)), today(*contested_case(1)))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(4))
def test_the_cities_routes_add_up_to_the_cost(model, seed):
    instance, parameters = random_case(seed, model, "asymmetric")
    result = solve_instance(instance, parameters, scenario_regrets=False)
    distance, at = instance.distance_matrix, instance.index
    for scenario in (None, *instance.scenarios.names):
        cities = [city_routes(instance, parameters, result, c, scenario) for c in instance.ids]
        shown = next((row for row in result.scenarios if row.name == cities[0].scenario), result)
        routes = [route for city in cities for route in city.outgoing]
        assert sum(route.cost for route in routes) + result.setup_cost == pytest.approx(shown.cost)
        for route in routes:
            first, last = at(route.via[0]), at(route.via[-1])
            length = (
                parameters.collection * distance[at(route.origin), first]
                + parameters.alpha * distance[first, last]
                + parameters.distribution * distance[last, at(route.destination)]
            )
            assert route.unit_cost == pytest.approx(parameters.unit_cost * length)
        arriving = [r for r in routes if r.destination == instance.ids[0] != r.origin]
        assert cities[0].incoming == sorted(arriving, key=lambda route: -route.flow)


def test_routes_of_a_stochastic_plan_name_the_scenario_that_they_are_for():
    side = stochastic_case()
    assert city_routes(side.instance, side.parameters, side.result, "n0").scenario == "S1"
    with pytest.raises(InputError, match=r"No scenario is named 's2'\. Did you mean 'S2'"):
        city_routes(side.instance, side.parameters, side.result, "n0", "s2")
