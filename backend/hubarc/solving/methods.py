"""Finds a method by name. Each is imported on first use, because each is slow to import.

A method's module has `ABILITIES` and `solve(problem, control) -> Solution`. It may also have
`check(problem, options)`, which refuses a problem that would not fit in memory, and `warm_up()`,
which compiles its kernels.
"""

from functools import cache
from importlib import import_module
from types import ModuleType

from hubarc.choices import METHODS, Compiled, Family, Method
from hubarc.errors import InputError
from hubarc.formatting import listed
from hubarc.problem import Problem
from hubarc.solvers.abilities import Abilities
from hubarc.solvers.options import MethodOptions
from hubarc.solvers.solution import Solver


def choose(method: Method, problem: Problem, options: MethodOptions) -> Method:
    """Resolve `auto`, and refuse a method that cannot take the problem."""
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Use one of: {', '.join(METHODS)}.")
    able = (each for each in METHODS[1:] if not abilities(each).lacks(problem))
    if method == "auto":
        return next(each for each in able if abilities(each).fits(problem))
    if lacking := abilities(method).lacks(problem):
        raise InputError(
            f"The {method} method cannot solve with {listed(lacking)}. "
            f"Use one that can: {', '.join(able)}."
        )
    if check := getattr(_module(method), "check", None):
        check(problem, options)
    return method


def abilities(method: Method) -> Abilities:
    """Return what a method can solve."""
    declared: Abilities = _module(method).ABILITIES
    return declared


def solver(method: Method) -> Solver:
    """Return a method's `solve`."""
    solve: Solver = _module(method).solve
    return solve


@cache
def warm_up(method: Compiled, family: Family = "multiple") -> None:
    """Compile a method's kernels, or load them from the cache."""
    if method == "loads":
        import_module("hubarc.solvers.loads").warm_up()
        return
    if family == "single":
        import_module("hubarc.solvers.single").warm_up()
        if method not in ("auto", "exact", "search"):
            _module(method)
        return
    if family == "capacity":
        import_module("hubarc.solvers.exact").warm_up_capacity()
    if method not in ("exact", "search"):
        # It searches, reduces and finds the scenario optima for the others.
        warm_up("exact")
    if method != "auto" and (warm := getattr(_module(method), "warm_up", None)):
        warm()


def _module(method: Method) -> ModuleType:
    return import_module(f"hubarc.solvers.{method}")
