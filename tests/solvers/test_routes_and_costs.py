"""Every method on random mixes of the settings for routes and costs, against enumeration."""

import json
import math
from functools import cache

import pytest

from hubarc.errors import InputError, NoNetworkError, PromiseError
from hubarc.problem import Parameters, Problem, from_document
from hubarc.solvers.control import Control
from hubarc.solvers.options import MethodOptions
from hubarc.solving.run import solve_instance
from tests.support.definition import check_measures
from tests.support.enumeration import Enumeration
from tests.support.mixes import random_mix
from tests.support.path_checks import watch_the_sliver, withhold_the_bound
from tests.support.searching import silence_the_search
from tests.support.shared import shared

PLAIN = MethodOptions(warm_start=False, reduce=False)
SEEDS = range(60)


@cache
def enumerated(seed):
    return Enumeration(*random_mix(seed))


def check(seed, method, options=None):
    truth = enumerated(seed)
    posed, proves = (truth.instance, truth.parameters), method != "search"
    control = Control(seed=seed, threads=1 + seed % 2, options=options or MethodOptions())
    if truth.best == math.inf:
        with pytest.raises(PromiseError if proves else (PromiseError, NoNetworkError)):
            solve_instance(*posed, method, control)
        return
    result = solve_instance(*posed, method, control)
    truth.check(result, proven=proves)
    check_measures(result, *posed)
    # On these few networks the search finds the best too.
    slack = 2e-6 * (1 if result.relative_regret else 1 + result.cost)
    assert result.objective == pytest.approx(truth.best, abs=slack)
    if truth.parameters.arcs is None and not truth.parameters.prices_arcs:
        check_that_arcs_carry_flow(result, *posed)


def check_that_arcs_carry_flow(result, instance, parameters):
    """An arc that is free to add is listed only if it is forced, or flow rides it."""
    if instance.flows.all() and instance.scenarios.flows.all():
        assert set(map(frozenset, result.unused_arcs)) <= set(map(frozenset, parameters.open_arcs))


@pytest.fixture(autouse=True)
def _mip_stands_alone(monkeypatch):
    watch_the_sliver(monkeypatch)


def test_the_mixes_hold_every_ending_of_a_hard_promise():
    endings = set()
    for truth in map(enumerated, SEEDS):
        if truth.parameters.promise is not None and truth.parameters.late_cost is None:
            try:
                Problem.of(truth.instance, truth.parameters)
                endings.add("kept" if truth.best < math.inf else "disproven")
            except PromiseError:
                endings.add("out of reach")
    assert endings == {"kept", "disproven", "out of reach"}


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_equals_enumeration(seed):
    check(seed, "exact")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tree_alone_equals_enumeration(seed, monkeypatch):
    silence_the_search(monkeypatch)
    check(seed, "exact")


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_search_equals_enumeration(seed):
    check(seed, "search")


@pytest.mark.parametrize("seed", SEEDS)
def test_plain_mip_equals_enumeration(seed):
    check(seed, "mip", PLAIN)


@pytest.mark.parametrize("seed", SEEDS[:40])
def test_reduced_mip_equals_enumeration(seed, monkeypatch):
    withhold_the_bound(monkeypatch)
    if seed >= 20:
        silence_the_search(monkeypatch)
    check(seed, "mip", MethodOptions(warm_start=seed % 3 > 0))


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_warm_mip_equals_enumeration(seed):
    check(seed, "mip", MethodOptions(reduce=False))


@pytest.mark.parametrize(
    ("method", "options"),
    [("exact", MethodOptions()), ("mip", MethodOptions()), ("mip", PLAIN)],
    ids=["exact", "mip", "plain mip"],
)
def test_proves_the_known_answers(method, options):
    rows = map(json.loads, shared("cases/wider-model.jsonl").read_text().splitlines())
    cases = [row for row in rows if row["topic"] == "routes"]
    assert cases
    for case in cases:
        posed = from_document(case["instance"]), Parameters(**case["settings"])
        if case["objective"] is None:
            with pytest.raises(InputError, match="promise"):
                solve_instance(*posed, method, Control(options=options))
            continue
        result = solve_instance(*posed, method, Control(options=options))
        assert result.status == "optimal", case["name"]
        assert result.objective == pytest.approx(case["objective"], rel=1e-6), case["name"]
