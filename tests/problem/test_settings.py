"""What follows from a setting's one declaration."""

from dataclasses import replace

import pytest
from typer.main import get_command

from hubarc.api.routes.analysis import Pricing
from hubarc.cli.main import build_app
from hubarc.jobs.request import RunRequest
from hubarc.problem import Parameters
from hubarc.problem.parameters import COSTS, SETTINGS
from hubarc.solvers.control import Control
from hubarc.solvers.options import METHOD_OPTIONS
from hubarc.solving.run import solve_instance
from scripts import settings_reference
from tests.support.larger import scattered

BASE = Parameters(3, None, 0.5, "regret", promise=9, speed=50, late_cost=1)
# These choose among networks for all scenarios together, and so leave each one's optimum alone.
_GOAL = {"model", "relative_regret", "tail", "budget", "credibility"}
_NEEDED = {
    "ties": {"allocation": "single"},
    **{name: {"hub_capacity": 9, "overflow_cost": 1} for name in ("hub_capacity", "overflow_cost")},
}


class _Keys(set):
    """A ledger that only notes what it is asked for."""

    get = set.add


def keys(parameters, instance=None):
    asked = _Keys()
    solve_instance(instance or scattered(5), parameters, control=Control(0, ledger=asked))
    return asked


def other_value(setting):
    value = getattr(BASE, setting.name) or 0
    lists = {"flag": not value, "places": ["n1"], "arcs": [("n1", "n2")]}
    lists |= {"ties": [("n1", "n2")], "choice": setting.kind == "choice" and setting.choices[1]}
    return lists.get(setting.kind) or (value + 1 if setting.kind == "count" else value + 0.25)


@pytest.mark.parametrize("name", sorted(SETTINGS.keys() - _GOAL))
def test_every_setting_that_affects_an_optimum_changes_its_key(name):
    base = replace(BASE, **_NEEDED.get(name, {}))
    first, second = keys(base), keys(replace(base, **{name: other_value(SETTINGS[name])}))
    assert len(first) == len(second) == 3
    assert not first & second


def test_the_key_follows_the_data_but_not_the_goal_or_the_spelling_of_a_number():
    instance = scattered(5)
    assert keys(BASE) == keys(replace(BASE, model="base-case", unit_cost=1))
    assert not keys(BASE) & keys(BASE, replace(instance, distances=2 * instance.distance_matrix))


def test_every_interface_takes_every_setting():
    everything, commands = SETTINGS | METHOD_OPTIONS, get_command(build_app()).commands
    assert everything.keys() <= RunRequest.model_fields.keys()
    assert COSTS.keys() <= Pricing.model_fields.keys()
    for names, settings in (("solve compare sweep why-not", everything), ("stress", COSTS)):
        for name in names.split():
            flags = {flag for option in commands[name].params for flag in option.opts}
            assert {each.flag for each in settings.values()} <= flags


def test_the_manuals_reference_is_current():
    assert settings_reference.PAGE.read_text(encoding="utf-8") == settings_reference.page()
