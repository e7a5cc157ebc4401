"""One hub for each place, and capacities, from the command."""

import json
from pathlib import Path

import pytest

from tests.support.depots import DEPOTS

GIVEN = "depots.json --alpha 0.5 --hub-capacity 85 --capacity-counts collected"


@pytest.fixture(autouse=True)
def depots(run):
    Path("depots.json").write_text(json.dumps(DEPOTS))


def test_an_allocation_goes_from_flags_through_files_to_a_saving_and_a_stress_test(run):
    places = " ".join(f"--allocate {pair}" for pair in ("A,B", "C,B", "D,E", "F,E"))
    today = run(f"evaluate {GIVEN} --hub B --hub E {places} --json -o today.json").json()
    assert "".join(today["allocation"].values()) == "BBBEEE"
    assert run(f"evaluate {GIVEN} --network today.json --json").json()["cost"] == today["cost"]
    best = f"solve {GIVEN} --hubs 3 --allocation single --model regret --tie A,B -o best.json"
    assert "Highest load" in run(best).out
    assert json.loads(Path("best.json").read_text())["allocation"]["A"] == "B"
    saving = run(f"difference {GIVEN} --before today.json --after best.json").out
    assert "the overflow goes from 8.75 to 0" in saving
    assert (
        "today breaks the capacities" in run(f"stress {GIVEN} --network today.json --draws 9").out
    )


def test_a_given_allocation_says_why_it_has_no_regret_under_multiple_allocation(run):
    places = " ".join(f"--allocate {pair}" for pair in ("A,B", "C,B", "D,E", "F,E"))
    said = run(f"evaluate depots.json --alpha 0.5 --hub B --hub E {places} --allocation multiple")
    assert "--allocation multiple does not undo" in said.err


def test_a_place_has_one_hub(run):
    asked = f"evaluate {GIVEN} --hub B --hub E --allocate A,B --allocate"
    assert "both 'B' and 'E'" in run(f"{asked} A,E", exits=2).err
    assert "'D', which is not a hub" in run(f"{asked} C,D", exits=2).err


def test_files_with_capacities_say_how_to_get_the_earlier_answer(run):
    Path("places.csv").write_text("id,x,y,capacity\nA,0,0,5\nB,1,0,\nC,2,0,\n")
    Path("flows.csv").write_text("from,to,volume\nA,B,9\nA,C,9\nB,A,1\n")
    asked = "solve places.csv flows.csv --hubs 1 --alpha 0.5 --json"
    kept = run(asked)
    assert "--capacity-counts none" in kept.err and kept.json()["hubs"] == ["B"]
    assert run(f"{asked} --capacity-counts none").json()["hubs"] == ["A"]
