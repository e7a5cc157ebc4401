import json
import math

import pytest
from pytest import approx

from hubarc.errors import InputError
from hubarc.problem import from_document
from hubarc.solvers import loads
from hubarc.solvers.control import Control
from hubarc.solvers.loads import bound
from hubarc.solving.compiling import warm_up
from hubarc.studies.trucks.describing import describe
from tests.support.load_plans import Case, check_plan, enumerated, optimum, random_case
from tests.support.shared import shared
from tests.support.trucks import problem_of, work_for


@pytest.fixture(autouse=True)
def _compiled():
    warm_up(wanted=["loads"])


def check_against(case, best):
    """The whole run proves the optimum, and the prices alone never pass it."""
    if best == math.inf:
        with pytest.raises(InputError, match=r"No load plan .*\d"):
            work_for(case).run()
        return
    plan = work_for(case, Control(threads=1)).run().to_dict()
    check_plan(case, plan)
    assert (plan["status"], plan["objective"]) == ("optimal", approx(best, rel=1e-5))
    problem = problem_of(case)
    bounds = [bound.at_full_vehicles(problem)]
    bound.climb(problem, best, Control(), 150, bounds.append)
    assert 0.5 * best < max(bounds) <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_any_mixture_of_settings_gets_the_optimum(seed):
    case = random_case(seed, size=4 + seed % 2)
    check_against(case, optimum(case))


@pytest.mark.parametrize("seed", range(100, 110))
def test_whole_routes_get_the_enumerated_optimum(seed):
    case = random_case(seed, pairs=4, whole_routes=True, promise=None, late_cost=None)
    check_against(case, enumerated(case))


@pytest.mark.parametrize("seed", range(200, 225))
def test_the_search_alone_keeps_every_rule(seed):
    case = random_case(seed, size=14, pairs=150)
    # Without direct lanes hard limits can seldom be kept, and with them some pairs are too far.
    if "promise" in case.settings:
        case.settings |= {"late_cost": 8} if case.get("no_direct") else {"speed": 100}
    if "hub_capacity" in case.settings and case.get("no_direct"):
        case.settings["overflow_cost"] = 5
    case.document.pop("hours", None)
    case = Case(case.document, case.settings)
    first, later = (loads.sketch(problem_of(case), Control(), work) for work in (0, 200_000))
    check_plan(case, describe(from_document(case.document), later).to_dict())
    has_no_choice = case.get("no_direct") and (len(case.hubs) == 1 or case.get("allocation"))
    assert later.cost < first.cost or (has_no_choice and later.cost == approx(first.cost))


def test_the_six_places_get_their_known_optimum():
    known = json.loads(shared("cases/trucks.json").read_text())[0]
    case = Case(known["instance"], known["settings"])
    check_against(case, known["best"])
