"""Capacities under multiple allocation, in `exact` and `search`, against enumeration."""

import math
from functools import cache

import pytest

from hubarc.errors import InfeasibleError
from hubarc.solvers.control import Control
from hubarc.solving.run import solve_instance
from tests.support.definition import check_measures
from tests.support.enumeration import Enumeration
from tests.support.mixes import limited_mix
from tests.support.searching import silence_the_search

SEEDS = range(20)


@cache
def enumerated(seed):
    return Enumeration(*limited_mix(seed, limits="capacity"))


def check(seed, method):
    truth = enumerated(seed)
    posed, control = (truth.instance, truth.parameters), Control(seed=seed, threads=1 + seed % 2)
    if truth.best == math.inf:
        with pytest.raises(InfeasibleError):
            solve_instance(*posed, "exact", control)
        return
    result = solve_instance(*posed, method, control)
    truth.check(result, proven=method == "exact")
    check_measures(result, *posed)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tree_alone_equals_enumeration(seed, monkeypatch):
    silence_the_search(monkeypatch)
    check(seed, "exact")


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize("seed", SEEDS[:5])
def test_what_a_method_claims_is_true(seed, method):
    check(seed, method)
