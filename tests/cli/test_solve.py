import copy
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from hubarc.choices import MODELS
from hubarc.cli.ids import arc_ends
from hubarc.errors import InputError
from hubarc.problem import (
    Instance,
    Node,
    Parameters,
    from_document,
    generate_scenarios,
    to_document,
)
from hubarc.solving.result import Result
from tests.support.commands import hubarc
from tests.support.enumeration import check_against_enumeration
from tests.support.shared import expected, shared
from tests.support.studies import hard_case
from tests.support.towns import TOWNS

SOLVE = "solve towns.json --hubs 3 --arcs 2 --alpha 0.2"


def check(output, instance=None, **settings):
    parameters = Parameters(3, 2, 0.2, **settings)
    result = Result.from_dict(output.json())
    check_against_enumeration(result, instance or from_document(TOWNS), parameters)
    return result


def test_as_a_process_it_prints_the_result_alone_and_proves_the_known_value():
    known = expected("ap10", "regret")
    sizes = [word for key in ("hubs", "arcs", "alpha") for word in (f"--{key}", known[key])]
    process = hubarc("solve", shared("cases/ap10.json"), *sizes, "--model", "regret", "--json")
    result = json.loads(process.stdout)
    assert (result["status"], result["gap"]) == ("optimal", 0)
    assert result["objective"] == pytest.approx(known["objective"], abs=0.06)
    optima = [row["optimal_cost"] for row in result["scenarios"]]
    assert optima == pytest.approx(known["scenario_optima"], abs=0.06)
    assert {"bound", "seconds", "hubs", "arcs", "isolated_hubs"} <= result.keys()


def test_ctrl_c_returns_the_best_network_so_far(tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(to_document(hard_case()[0])))
    line = "solve hard.json --hubs 24 --arcs 12 --alpha 0.2 --model regret --threads 1 --json"
    with subprocess.Popen(
        [sys.executable, "-m", "hubarc", *line.split(), "--time-limit", "120"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        assert any("Solving each scenario" in line for line in process.stderr)
        os.killpg(process.pid, signal.SIGINT)
        result = json.load(process.stdout)
    assert process.returncode == 0
    assert (result["status"], result["stopped"]) == ("feasible", "cancelled")
    assert len(result["arcs"]) == 12


def test_help_waits_for_no_heavy_import():
    for command in ([], ["solve"]):
        line = [sys.executable, "-X", "importtime", "-m", "hubarc", *command, "--help"]
        process = subprocess.run(line, capture_output=True, text=True, check=True)
        imported = {line.rpartition("|")[2].strip() for line in process.stderr.splitlines()}
        assert "typer" in imported
        assert not imported & {"numpy", "numba", "ortools", "sqlalchemy", "fastapi", "plotly"}


@pytest.mark.parametrize("model", MODELS)
def test_every_model_with_cost_factors_and_forced_parts(run, model):
    flags = "--collection 3 --distribution 2 --unit-cost 0.5 --self-flows --open E --closed C"
    output = run(f"{SOLVE} --model {model} {flags} --open-arc E,F --closed-arc D:E --json")
    factors = {"collection": 3, "distribution": 2, "unit_cost": 0.5, "self_flows": True}
    arcs = {"open_arcs": [("E", "F")], "closed_arcs": [("D", "E")]}
    check(output, model=model, open=["E"], closed=["C"], **factors, **arcs)


def test_relative_regret_on_generated_scenarios(run):
    flags = "--model regret --relative-regret --generate-scenarios 4 --scenario-seed 3"
    instance = from_document(TOWNS)
    instance = instance.with_scenarios(generate_scenarios(instance.flows, 4, 3))
    check(run(f"{SOLVE} {flags} --json"), instance, model="regret", relative_regret=True)


def test_a_heuristic_repeats_with_its_seed_and_claims_no_proof(run):
    line = f"{SOLVE} --method ga --ga-preset paper --population 2 --generations 1 --json --seed"
    first, again, *others = (run(line, seed).json() for seed in (1, 1, 2, 3, 4))
    assert (first["status"], first["bound"], first["method"]) == ("feasible", None, "ga")
    assert first["arcs"] == again["arcs"]
    assert any(other["arcs"] != first["arcs"] for other in others)


def test_without_a_model_it_is_deterministic_and_mentions_the_scenarios(run):
    output = run(f"{SOLVE} --json")
    assert check(output).scenarios[0].regret is None
    assert "--model regret" in output.err
    named = run(f"{SOLVE} --model deterministic --regrets --json")
    assert named.json()["scenarios"][0]["regret"] >= 0
    assert "--model regret" not in named.err


def test_the_summary_leads_with_the_answer(run):
    result = run(f"{SOLVE} --model regret --json").json()
    lead, proof, *details = run(f"{SOLVE} --model regret").out.splitlines()
    assert lead.startswith("Open hubs at {}, {} and {}, with 2 trunk lines".format(*result["hubs"]))
    assert proof == f"This is proven optimal. Its worst regret is {result['objective']:.1f}."
    worst = max(result["scenarios"], key=lambda row: row["regret"])["name"]
    assert [line.split()[0] for line in details if line.endswith("worst")] == [worst]


def test_names_are_text(run):
    document = copy.deepcopy(TOWNS)
    document["nodes"][1]["name"] = "[red]B[/bold] :smile:\x1b[2J\u202e\n"
    document["scenarios"][0]["name"] = "[link=x]\x9b31m"
    Path("towns.json").write_text(json.dumps(document))
    shown = run(f"{SOLVE} --model regret --open B").out
    assert shown.count(r"[red]B[/bold] :smile:\x1b[2J\u202e\n") >= 2
    assert r"[link=x]\x9b31m" in shown
    assert all(character.isprintable() or character == "\n" for character in shown)


def test_saves_each_format(run):
    run("example -o europe.json")
    files = [f"--output=plan.{end}" for end in ("xlsx", "csv", "geojson", "html", "json")]
    result = run("solve europe.json --hubs 2 --arcs 1 --alpha 0.5 --json", *files).json()
    assert json.loads(Path("plan.json").read_text()) == result
    assert "Routes" in CalamineWorkbook.from_path("plan.xlsx").sheet_names
    assert json.loads(Path("plan.geojson").read_text())["type"] == "FeatureCollection"
    for end in ("csv", "html"):
        assert result["hubs"][0] in Path(f"plan.{end}").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--arcs 4", "4 arcs do not fit between 3 hubs"),
        ("--alpha nan", "alpha is missing"),
        ("--time-limit -1", "time limit is negative"),
        ("--threads 0", "number of threads is 0"),
        ("--open Arhus", "Did you mean 'Århus'?"),
        ("--open B --closed B", "forced open, but is also forced closed"),
        ("--open-arc B", "'B' is not an arc"),
        ("--open-arc B,Z", "No node has the id 'Z'"),
        ("--relative-regret", "Add --model regret"),
        ("--generate-scenarios 0", "number of scenarios is 0"),
        ("--population 1", "population is 1"),
        ("missing.csv", "missing.csv"),
        ("-o plan.pdf", "names no export format"),
        ("-o plan.geojson", "lat"),
        ("-o nowhere/plan.csv", "no folder nowhere"),
        ("-o towns.json", "one of the files to read"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, flags, message):
    output = run(f"{SOLVE} --json {flags}", exits=2)
    (line,) = output.err.splitlines()
    assert message in line
    assert output.out == ""
    assert list(Path().iterdir()) == [Path("towns.json")]


def test_an_arc_is_split_where_both_sides_are_ids():
    ids = ("Paris, TX", "Aix-en-Provence", "a", "a-b", "b-c", "c")
    instance = Instance([Node(each, x=0, y=0) for each in ids], [[0] * 6] * 6)
    assert arc_ends(instance, "Paris, TX,Aix-en-Provence") == ids[:2]
    assert arc_ends(instance, "Aix-en-Provence - Paris, TX") == ids[1::-1]
    assert arc_ends(instance, "a-b:c") == ("a-b", "c")
    with pytest.raises(InputError, match="could join 'a' to 'b-c', or 'a-b' to 'c'"):
        arc_ends(instance, "a-b-c")
