"""The command and Python write the same case."""

from pathlib import Path

import pytest

import hubarc
from tests.support.drawing import sheets

SOLVE = "solve towns.json --hubs 3 --arcs 2 --alpha 0.2 --unit-cost 2 --model expected"
TODAY = "--today-hub B --today-hub F --today-arc B,F"


def test_the_command_and_python_write_the_same_case(run):
    said = run(f"{SOLVE} {TODAY} --span week --opening-cost 9000 -o ours.xlsx -o ours.csv").out
    instance = hubarc.read("towns.json")
    result = hubarc.solve(instance, 3, 2, 0.2, unit_cost=2, model="expected")
    today = hubarc.evaluate(instance, ["B", "F"], [("B", "F")], 0.2, unit_cost=2, model="expected")
    hubarc.export(result, "theirs.xlsx", today=today, opening_cost=9000, span_days=7)
    ours, theirs = (sheets(Path(name).read_bytes()) for name in ("ours.xlsx", "theirs.xlsx"))

    for name in ("Case", "Waterfall", "Case hubs", "Case scenarios"):
        assert ours[name] == theirs[name]
    figures = {row["Measure"]: row["This network"] for row in ours["Case"]}
    assert figures["Saving"] == pytest.approx(today.cost - result.cost)
    said = " ".join(said.split())
    assert f"Against “Today's network”, this network saves {figures['Saving']:,.0f} a week" in said
    assert f"pays back in {figures['Payback']:.0f} months" in said


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--opening-cost 5", "Give today's network"),
        (f"{TODAY} --opening-cost 5", "--span year"),
        (f"{TODAY} --span 7 --closing-cost -5", "closing_cost"),
        ("--today-hub Z", "Today's network: "),
        ("--today-arc B,F", "--today-hub"),
        (f"{TODAY} --today-network towns.json", "not both"),
    ],
)
def test_a_case_that_cannot_be_made_is_refused_before_the_work(run, flags, words):
    refusal = run(f"{SOLVE} {flags} -o case.html", exits=2)
    assert words in " ".join(refusal.err.split())
    assert not refusal.out
