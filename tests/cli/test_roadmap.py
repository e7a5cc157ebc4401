import json
from pathlib import Path

import pytest

import hubarc

TODAY = {"hubs": ["B", "C"], "arcs": []}


def test_the_command_and_python_give_the_same_path(run):
    Path("today.json").write_text(json.dumps(TODAY))
    shown = run("roadmap towns.json --today today.json --hubs 3 --arcs 2 --alpha 0.3 -o path.json")
    assert shown.out.startswith("The best network is ")
    assert "No network this close to today's meets the settings." in shown.out
    saved = json.loads(Path("path.json").read_text())
    found = hubarc.roadmap(hubarc.read("towns.json"), TODAY, 3, 2, 0.3)
    savings = [step.difference.saving for step in found.steps[1:]]
    assert [step["difference"]["saving"] for step in saved["steps"][1:]] == pytest.approx(savings)
    assert savings[-1] == pytest.approx(found.today.cost - found.steps[-1].result.cost)
