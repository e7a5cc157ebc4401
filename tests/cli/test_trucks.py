"""`hubarc trucks`, and vehicles in place of alpha."""

import json
from pathlib import Path

import pytest

from tests.support.hauliers import DEPOTS

PLAN = "trucks depots.json --periods 5 --no-scenarios"


@pytest.fixture(autouse=True)
def depots(run):
    Path("depots.json").write_text(json.dumps(DEPOTS))


def test_the_flags_reach_the_plan(run):
    big = "name=Big, long,capacity=20,distance_cost=1.5,trip_cost=7"
    flags = "--hub B --handling-cost 2 --round-trips --no-direct --whole-routes --json --vehicle"
    plan = run(f"{PLAN} {flags}", big).json()
    lanes = {(lane["from"], lane["to"]): lane["vehicles"] for lane in plan["lanes"]}
    assert lanes == {ends: {"Big, long": 1} for x in "ACD" for ends in ((x, "B"), ("B", x))}
    assert len(plan["routes"]) == 12
    trips = sum(7 + 1.5 * lane["distance"] for lane in plan["lanes"])
    assert plan["objective"] == pytest.approx(5 * trips + 2 * 65 + 50)


def test_a_found_network_is_planned_against_todays(run):
    solved = run("solve depots.json --hubs 2 --periods 5 -o found.json")
    assert "The vehicles (Trailer) set unit_cost" in solved.err
    assert "Trunks run Trailer" in solved.out
    out = run(f"{PLAN} --network found.json --today-hub A -o plan.json").out
    found, plan = (json.loads(Path(f"{name}.json").read_text()) for name in ("found", "plan"))
    assert (plan["hubs"], plan["today"]["hubs"]) == (found["hubs"], ["A"])
    for words in ("Running everything direct", "planned the same way", "Not modelled: multi-stop"):
        assert words in " ".join(out.split())


def test_without_hubs_it_chooses_them_and_says_that_this_is_no_proof(run):
    assert "That choice is not proven" in " ".join(run(f"{PLAN} --hubs 1").out.split())


def test_a_factor_that_is_typed_is_kept_even_at_its_default(run):
    typed = run("solve depots.json --hubs 2 --periods 5 --unit-cost 1 --json")
    assert "Given, and kept: unit_cost €1" in typed.err
    assert (
        typed.json()["cost"]
        > 2 * run("solve depots.json --hubs 2 --periods 5 --json").json()["cost"]
    )
    assert "The vehicles" not in run("solve depots.json --hubs 2 --alpha 0.5").err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("trucks towns.json --hub B", "needs vehicles"),
        ("solve towns.json --hubs 2", "--alpha is missing. Give --vehicle"),
        (f"{PLAN} --hub A --network x.json", "either by --hub or by --network"),
        (f"{PLAN} --hub A --hubs 2", "cannot use hubs"),
        (f"{PLAN} --vehicle name=T,trip_cost=1", "capacity of vehicle 'T' is missing"),
        (f"{PLAN} --vehicle name=T,capacity=0,trip_cost=1", "is 0, so it can carry nothing"),
        (f"{PLAN} --vehicle capacity=3,trip_cost=-1", "is negative (-1)"),
        (f"{PLAN} --vehicle capacity=3,distance_cost=1,3", "gives distance_cost as '1,3'"),
        (f"{PLAN} --vehicle capacity=3,trip_costs=1", "Did you mean 'trip_cost'?"),
        (f"{PLAN} --vehicle Trailer", "Give it as name=Trailer,capacity=33"),
    ],
)
def test_refusals(run, line, words):
    assert words in run(line, exits=2).err
