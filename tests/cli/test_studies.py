import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from hubarc.cli.commands.what_if import sweep_values
from hubarc.problem import Parameters, from_document
from tests.support.enumeration import price
from tests.support.towns import TOWNS

SIZES = "towns.json --hubs 3 --arcs 2 --alpha 0.2"
TODAY = {"hubs": ["B", "C"], "arcs": [["B", "C"]]}
INSTANCE = from_document(TOWNS)
TODAYS_COSTS = price(INSTANCE, Parameters(2, 1, 0.2), *TODAY.values(), INSTANCE.scenarios.flows)


@pytest.fixture(autouse=True)
def today(run):
    Path("today.json").write_text(json.dumps(TODAY))


def write_flows(name, value):
    rows = [f"{o},{d},{value}" for o in INSTANCE.ids for d in INSTANCE.ids if o != d]
    Path(name).write_text("\n".join(["origin,destination,flow", *rows]), encoding="utf-8")


def test_the_example_can_be_solved_as_it_suggests(run):
    suggestion = run("example -o europe.json").err.splitlines()[-1].removeprefix("Try: hubarc ")
    result = run("", *shlex.split(suggestion), "--json", "--time-limit", 0.2).json()
    names = [each["name"] for each in run("example").json()["scenarios"]]
    assert [row["name"] for row in result["scenarios"]] == names


@pytest.mark.parametrize(
    ("line", "lead", "row"),
    [
        (f"compare {SIZES}", "Robustness", "Best for Busy"),
        (
            "sweep towns.json --over hubs --values 2..4 --arcs 2 --alpha 0.2",
            "As the",
            "2     2 arcs",
        ),
        (f"why-not {SIZES} --node E --closed E --model regret", "A hub at E", "With E"),
        ("evaluate towns.json --network today.json --alpha 0.2", "The network of", "Calm"),
        ("stress towns.json --network today.json --alpha 0.2", "Over 1,000 draws", "today"),
    ],
)
def test_a_study_leads_with_its_answer_and_can_be_saved(run, line, lead, row):
    first, *rest = run(f"{line} -o study.xlsx -o study.html -o study.json").out.splitlines()
    assert first.startswith(lead)
    assert any(each.startswith(row) for each in rest)
    assert json.loads(Path("study.json").read_text())["stopped"] is None
    assert Path("study.xlsx").read_bytes().startswith(b"PK")
    assert lead in Path("study.html").read_text(encoding="utf-8")


def test_a_sweep_gives_what_single_solves_do(run):
    found = run("sweep towns.json --over alpha --values 0.2,0.9 --hubs 3 --arcs 2 --json").json()
    alone = [run(f"solve {SIZES} --json --alpha", a).json()["objective"] for a in (0.2, 0.9)]
    assert [point["result"]["objective"] for point in found["points"]] == pytest.approx(alone)


def test_sweep_values_land_on_their_ends():
    assert sweep_values("0.1..0.3:0.1, .5,2..4") == [0.1, 0.2, 0.3, 0.5, 2, 3, 4]


def test_evaluate_prices_a_typed_network_and_says_when_it_has_no_regrets(run):
    line = "evaluate towns.json --hub B --hub C --arc C,B --alpha 0.2 --json"
    rows = run(line).json()["scenarios"]
    assert [row["cost"] for row in rows] == pytest.approx(TODAYS_COSTS)
    assert all(row["proven"] for row in rows)
    assert "There are no regrets" in run(f"{line} --closed B").err


@pytest.mark.parametrize("model", ["regret", "stochastic"])
def test_the_saving_of_a_saved_result_over_today(run, model):
    plan = run(f"solve {SIZES} --arcs 1 --model {model} -o plan.json --json").json()
    line = "difference towns.json --before today.json --after plan.json --alpha 0.2"
    savings = TODAYS_COSTS - [row["cost"] for row in plan["scenarios"]]
    found = run(f"{line} --json").json()
    assert [row["saving"] for row in found["scenarios"]] == pytest.approx(savings)
    assert run(line).out.startswith("Changing network saves")


def test_stress_takes_its_draws_from_the_flags(run):
    line = "stress towns.json --network today.json --alpha 0.2 --draws 50 --json --percent 0"
    (network,) = run(line).json()["networks"]
    assert sorted(set(network["costs"])) == pytest.approx(sorted(TODAYS_COSTS))
    assert len(set(run(f"{line} --around nominal").json()["networks"][0]["costs"])) == 1


def test_scenarios_by_growth(run):
    flags = (
        "--growth Flat=0 --growth Boom=10% --growth Boom:B=100 --chance Flat=.7 --chance Boom=.3"
    )
    built = from_document(run(f"scenarios towns.json {flags}").json()).scenarios
    assert (built.names, list(built.probabilities)) == (("Flat", "Boom"), [0.7, 0.3])
    assert built.flows[1, 0, 1:3] / INSTANCE.flows[0, 1:3] == pytest.approx([1.65, 1.1])


def test_scenarios_between_two_files(run):
    write_flows("low.csv", 10)
    write_flows("high.csv", 12)
    run("scenarios towns.json --low low.csv --high high.csv --count 8 -o drawn.json")
    flows = from_document(json.loads(Path("drawn.json").read_text())).scenarios.flows
    between = flows[:, ~np.eye(6, dtype=bool)]
    assert between.shape == (8, 30)
    assert 10 <= between.min() < 10.1 and 11.9 < between.max() <= 12


def test_scenarios_from_a_recipe(run):
    recipe = {"recipe": "edit", "scenarios": [{"source": "Busy", "name": "Peak"}]}
    Path("recipe.json").write_text(json.dumps(recipe))
    (scenario,) = run("scenarios towns.json --recipe recipe.json").json()["scenarios"]
    assert scenario == TOWNS["scenarios"][1] | {"name": "Peak", "probability": 1}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep towns.json --over hubs --values 2..4 --arcs 1", "--alpha is missing"),
        (f"sweep {SIZES} --over alpha --values 0.2..0.8", "START..END:STEP"),
        (f"sweep {SIZES} --over hubs --values 2-4", "--values holds '2-4'"),
        (f"sweep {SIZES} --over hubs --values 1..999999999", "over 100 values"),
        (f"why-not {SIZES} --node Z --model regret", "No node has the id 'Z'"),
        ("evaluate towns.json --alpha 0.2", "either by --hub"),
        ("evaluate towns.json --alpha 0.2 --hub B --arc B,C", "'C', which is not a hub"),
        ("evaluate towns.json --alpha 0.2 --network towns.json", "holds no network"),
        ("evaluate towns.json --alpha 0.2 --network gone.json", "gone.json cannot be read"),
        ("evaluate towns.json --alpha 0.2 --network today.json -o today.json", "files to read"),
        ("stress towns.json --alpha 0.2 --network today.json --paper --percent 5", "one way only"),
        ("scenarios towns.json", "Say how to make the scenarios"),
        ("scenarios towns.json --low today.json", "Give both"),
        ("scenarios towns.json --growth Boom", "a name, then =, then a number"),
        ("scenarios towns.json --growth Boom:Arhus=5", "Did you mean 'Århus'"),
        ("scenarios towns.json --growth Boom=5 --chance Bom=1", "Did you mean 'Boom'"),
        ("scenarios towns.json --paper -o towns.json", "files to read"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, line, message):
    (error,) = run(line, exits=2).err.splitlines()
    assert message in error


def test_a_sampled_document_is_compared_and_stressed_on_fresh_draws(run):
    run("scenarios towns.json --city-percent 60 --around scenarios --count 4 -o drawn.json")
    sizes = SIZES.replace("towns", "drawn")
    said = run(f"compare {sizes} --draws 8 --tail 0.5 -o all.xlsx -o all.html -o all.json").out
    found = json.loads(Path("all.json").read_text())
    assert said.startswith("Choose the")
    assert (found["held_out"]["count"], found["tail"]) == (8, 0.5)
    for text in (said, Path("all.html").read_text(encoding="utf-8")):
        assert "Worst regret over 8 fresh draws" in text
    assert run(f"compare {sizes} --no-hold-out --json").json()["held_out"] is None
    assert "own recipe" in run("stress drawn.json --network today.json --alpha 0.2").out


@pytest.mark.parametrize("line", ["solve", "why-not --node E", "sweep --over hubs --values 3"])
def test_regrets_say_over_which_scenarios_they_are_measured(run, line):
    basis = "Regrets are measured over 2 scenarios only: Calm and Busy."
    assert basis in run(f"{line} {SIZES} --model regret -o it.html -o it.xlsx").out
    assert basis in Path("it.html").read_text(encoding="utf-8")
    assert basis in str(CalamineWorkbook.from_path("it.xlsx").get_sheet_by_index(0).to_python())
