import json
from pathlib import Path

import pytest

NETWORK = "towns.json --alpha 0.3 --hub B --hub C --arc B,C"


def test_from_a_network_to_a_design_against_its_outages(run):
    shown = run(
        f"outages {NETWORK} --save-scenarios risks.json --outage-probability 0.1 -o losses.json"
    )
    assert shown.out.startswith("Losing the hub at ")
    assert "Where the freight goes" in shown.out
    study = json.loads(Path("losses.json").read_text())
    today = run(
        "evaluate risks.json --alpha 0.3 --network losses.json --model expected --json"
    ).json()
    extra = sum(each["extra_cost"] for each in study["losses"])
    assert today["cost"] == pytest.approx(study["cost"] + 0.1 * extra)
    best = run("solve risks.json --alpha 0.3 --hubs 2 --arcs 1 --model expected -o best.json")
    assert "No hub at B" in best.out
    again = run("outages towns.json --alpha 0.3 --network best.json --json").json()
    assert again["hubs"] == json.loads(Path("best.json").read_text())["hubs"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("towns.json --alpha 0.3", "Give the network either"),
        (f"{NETWORK} --outage-probability 0.1", "belong to --save-scenarios"),
        (f"{NETWORK} --save-scenarios towns.json", "one of the files to read"),
        (f"{NETWORK} --save-scenarios a.json -o a.json", "both name a.json"),
        (f"{NETWORK} --save-scenarios a.json --outage-probability 0.6", "add up to 120%"),
        (f"{NETWORK} --save-scenarios a.json --allocation single", "Under single allocation"),
    ],
)
def test_bad_requests_are_refused_and_write_nothing(run, line, message):
    assert message in run(f"outages {line}", exits=2).err
    assert not Path("a.json").exists()
