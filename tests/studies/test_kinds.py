import json
from dataclasses import replace
from typing import get_args

import pytest

from hubarc.errors import InputError
from hubarc.problem import Parameters
from hubarc.reports.wording import headline, proof, verdict
from hubarc.solvers.control import Control
from hubarc.solving.run import solve_instance
from hubarc.studies.kinds import KINDS, StudyKind, run_study, work_of
from tests.support.studies import MemoryLedger, cancelled, contested_case, hard_case

NETWORK = {"hubs": ["n0", "n1"], "arcs": [["n0", "n1"]]}
STUDIES = {
    "evaluate": NETWORK,
    "compare": None,
    "sweep": {"over": "hubs", "values": [1, 2, 3]},
    "why-not": {"node": "n4"},
    "stress": {"networks": [{"name": "Today", **NETWORK}], "draws": 20},
    "outages": NETWORK,
    "roadmap": NETWORK,
    "calibrate": {"repeats": 1},
    "trucks": {"hubs": ["n0"], "vehicles": [{"name": "Van", "capacity": 900, "trip_cost": 9}]},
}


def test_the_kinds_are_all_registered():
    assert set(KINDS) == set(get_args(StudyKind)) == set(STUDIES)


@pytest.mark.parametrize("kind", STUDIES)
def test_a_study_survives_storage_and_has_words_even_when_cancelled(kind):
    instance, parameters = contested_case(0)
    parameters = Parameters(alpha=1) if kind == "trucks" else parameters
    work_of(kind, instance, parameters, "auto", None, STUDIES[kind]).check()
    # A whole calibration is slow, and has tests of its own.
    for control in [cancelled()] if kind == "calibrate" else [Control(), cancelled()]:
        values = run_study(kind, instance, parameters, "auto", control, STUDIES[kind])
        result = KINDS[kind].result.from_dict(json.loads(json.dumps(values, allow_nan=False)))
        assert result.to_dict() == values
        assert result.stopped == ("cancelled" if control.stop else None)
        words = " ".join(verdict(result, instance))
        assert ("stopped early" in words) == bool(control.stop)


@pytest.mark.parametrize("kind", ["evaluate", "compare", "sweep", "why-not"])
def test_an_assistant_does_all_the_work_that_can_be_shared(kind):
    ledger = MemoryLedger()
    task = (kind, *contested_case(0), "auto", Control(ledger=ledger), STUDIES[kind])
    work_of(*task).assist()
    finished = dict(ledger.values)
    run_study(*task)
    assert finished
    assert ledger.values == finished


@pytest.mark.parametrize(
    ("kind", "study", "message"),
    [
        ("guess", None, "There is no study 'guess'"),
        ("sweep", None, "sweep study, at 'over': Field required"),
        ("sweep", {"over": "hubs", "values": []}, "at 'values'"),
        ("compare", {"model": "regret"}, "at 'model'"),
        ("why-not", {"node": "n9"}, "No node has the id 'n9'"),
        ("evaluate", {"hubs": ["n0"], "arcs": [["n0", "n1"]]}, "'n1', which is not a hub"),
        ("stress", STUDIES["stress"] | {"draws": 0}, "at 'draws'"),
    ],
)
def test_bad_options_are_refused_before_the_run(kind, study, message):
    with pytest.raises(InputError, match=message):
        work_of(kind, *contested_case(0), "auto", None, study).check()


@pytest.mark.parametrize("kind", ["compare", "sweep", "why-not", "calibrate"])
def test_a_conflict_is_refused_before_the_run(kind):
    instance, parameters = contested_case(0)
    torn = replace(parameters, open=("n1",), closed=("n1",))
    with pytest.raises(InputError, match="'n1' is forced open, but is also forced closed"):
        work_of(kind, instance, torn, "auto", None, STUDIES[kind]).check()


def test_an_unproven_regret_is_worded_with_both_ends_and_never_as_optimal():
    instance, parameters = hard_case()
    result = solve_instance(instance, parameters, control=Control(0.1))
    assert headline(result, instance).endswith(f"an expected cost of {result.cost:,.0f}.")
    # A range that says next to nothing is left to the table of scenarios.
    for share, is_quoted in ((0.9, True), (0, False)):
        high = result.cost / 2
        ranged = replace(result, objective=high, objective_low=share * high)
        words = f"Its worst regret is {share * high:,.0f} to {high:,.0f}."
        assert (words in proof(ranged, instance)) == is_quoted
    assert "not proven optimal" in proof(result, instance)
    assert "regrets are given as ranges" in proof(result, instance)
