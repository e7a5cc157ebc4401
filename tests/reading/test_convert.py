"""`hubarc convert`, and the reading options that other commands share with it."""

import json
import re
import shlex

import pytest
from typer.testing import CliRunner

from hubarc.cli.main import build_app
from hubarc.errors import InputError
from hubarc.reading.reader import understand
from hubarc.reading.sources import load
from tests.support.commands import hubarc
from tests.support.planner_files import FLOWS, MATRIX, PLACES, as_xlsx, rows_of


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.csv").write_text(PLACES + "D,Davos,46.8,9.8")
    return tmp_path


def run(*arguments):
    return CliRunner().invoke(build_app(), arguments, catch_exceptions=False)


def test_the_document_goes_to_its_file_and_all_else_to_stderr(folder):
    (folder / "f.csv").write_text(FLOWS)
    done = hubarc("convert", "f.csv", "p.csv", "-o", "out.json", "--name", "Ours")
    assert not done.stdout
    assert b"Left out 1 place" in done.stderr
    assert b"Read 3 nodes, total flow 15." in done.stderr
    saved = (folder / "out.json").read_text()
    assert (json.loads(saved)["name"], json.loads(saved)["flows"]) == ("Ours", MATRIX)
    (folder / "f.csv").write_text(FLOWS + "A,B,x")
    failed = hubarc("convert", "f.csv", "p.csv", "-o", "out.json", exits=2)
    assert failed.stderr.startswith(b"Error: f.csv, row 6, column 3")
    assert (folder / "out.json").read_text() == saved


@pytest.mark.parametrize(
    ("data", "total"),
    [
        (b"o;d;n\nA;B;1.250", 1.25),
        (b"o,d,Pallets (net),kg=gross\nA,B,2,900", 2),
        (b"o,d,n\nA,B,4\nB,A,NA", 4),
        (b"o,d,n\nA,B,4\nZ,B,9", 4),
        (b"year,o,d,n\n" + b"".join(b"%d,A,B,1\n" % year for year in range(300)), 300),
        (as_xlsx({"Flow 1": rows_of(FLOWS), "Flow share": rows_of(FLOWS + "A,B,1")}), 15),
    ],
)
def test_the_option_in_a_message_can_be_typed_as_it_stands(folder, data, total):
    (folder / "my flows").write_bytes(data)
    with pytest.raises(InputError) as raised:
        run("convert", "my flows", "p.csv")
    flags = re.search(r"To settle it: (.*?)(?: or --|\.$)", str(raised.value))[1]
    document = json.loads(run("convert", "my flows", "p.csv", *shlex.split(flags)).stdout)
    assert sum(map(sum, document["flows"])) == total


def test_options_for_all_tables_and_for_one(folder):
    (folder / "f.csv").write_text("a;b;u;v;w\nA;B;1,250;2;3")
    done = run(
        *("convert", "f.csv", "p.csv", "--decimal", "./f.csv=comma", "--units", "flow=t"),
        *("--column", "volume=u", "--column", "volume=w", "--column", "f:origin=b"),
        *("--column", "f:destination=a", "--probability", "u=0.2", "--probability", "w=0.8"),
    )
    document = json.loads(done.stdout)
    assert [(s["name"], s["probability"], s["flows"][1][0]) for s in document["scenarios"]] == [
        ("u", 0.2, 1.25),
        ("w", 0.8, 3),
    ]
    assert document["units"]["flow"] == "t"


def test_the_template_reads_without_a_doubt_and_is_never_overwritten(folder):
    run("template")
    reading = understand(load(["hubarc-template.xlsx"]))
    assert (len(reading.require()), len(reading.require().scenarios)) == (12, 5)
    assert [notice.code for notice in reading.report.notices] == ["text-sheet"]
    with pytest.raises(InputError, match="exists"):
        run("template")


def test_a_range_is_offered_and_read(folder):
    (folder / "f.csv").write_text("from,to,low,likely,high\nA,B,4,5,8")
    assert "To change that: --flow-range." in run("convert", "f.csv", "p.csv").output
    done = run("convert", "f.csv", "p.csv", "--flow-range", "--percent-below", "60")
    assert "total flow 5 (low 2, high 8)." in done.output


def test_scenarios_are_made_and_then_disrupted(folder):
    (folder / "f.csv").write_text(FLOWS)
    growth = ("--growth", "Calm=0", "--growth", "Flood=0")
    run("scenarios", "f.csv", "p.csv", *growth, "--outage", "Flood=Basel", "-o", "one.json")
    more = ("--outage", "Flood=C", "--transport-factor", "Flood=1.2", "--detour", "Flood:A:B=50%")
    run("scenarios", "one.json", *more, "-o", "two.json")
    told = "'Flood': transport +20%; Basel, Chur out of action; other distances for 1 pair"
    assert told in run("convert", "two.json").output
    with pytest.raises(InputError, match=r"'Flod', which is no scenario\. Did you mean 'Flood'"):
        run("scenarios", "one.json", "--setup-factor", "Flod=2")
