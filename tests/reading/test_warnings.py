"""What bears on the answer stays with the instance, and shows beside its results."""

import io
import json

import pytest
from python_calamine import CalamineWorkbook

from hubarc import formatting
from tests.support.commands import hubarc
from tests.support.planner_files import FLOWS, PLACES, instance_of
from tests.support.services import API, answer, finished

DATED = "date,from,to,kg\n2025-01-02,A,B,5\n2025-06-02,<b>,,9\n2025-12-30,B,C,7"
FILES = {"f.csv": DATED, "p.csv": PLACES, "c.csv": "id,capacity\nA,1\nB,2"}
SKIP = {"options": json.dumps({"bad_rows": "skip"})}
LEFT_OUT = "Left out 1 bad row"


def uploads(files):
    return [("files", (name, text.encode())) for name, text in files.items()]


def test_pages_and_exports(api):
    stored = answer(api.post(f"{API}/imports", files=uploads(FILES), data=SKIP), 201)
    run = finished(api, stored["id"], hubs=2, arcs=1)
    export = f"{API}/runs/{run['id']}/export"
    book = CalamineWorkbook.from_filelike(io.BytesIO(api.get(f"{export}/xlsx").content))
    texts = [
        api.get(f"/instances/{stored['id']}").text,
        api.get(f"/runs/{run['id']}").text,
        api.get(f"{export}/html").text,
        api.get(f"{export}/geojson").text,
        str(book.get_sheet_by_name("Summary").to_python()),
    ]
    for text in texts:
        assert LEFT_OUT in text
        assert "not planned for" not in text
    assert "2 places have a capacity" in texts[0]
    assert "How full the hubs are" in texts[1]
    assert " a year." in texts[1]


def test_a_scenario_set_keeps_its_own(api):
    plain = uploads({"f.csv": FLOWS, "p.csv": PLACES})
    url = f"{API}/instances/{answer(api.post(f'{API}/imports', files=plain), 201)['id']}"
    more = uploads({"g.csv": FLOWS + "A,,1"})
    added = answer(api.post(f"{url}/scenario-sets/import", files=more, data=SKIP), 201)
    assert "warnings" not in answer(api.get(f"{url}/document"))
    with_set = answer(api.get(f"{url}/document", params={"scenario_set_id": added["id"]}))
    assert LEFT_OUT in with_set["warnings"][0]


def test_the_command_repeats_what_converting_said(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    document = tmp_path / "i.json"
    hubarc("convert", *(tmp_path / name for name in FILES), "--bad-rows", "skip", "-o", document)
    said = hubarc("solve", document, "--hubs", 2, "--arcs", 1, "--alpha", 0.5).stdout.decode()
    for words in (LEFT_OUT, "Capacity Room left", " a year."):
        assert words in " ".join(said.split())


def test_zones_say_how_far_they_moved_the_flow():
    places = "id,x,y\nA,0,0\nB,1000,0\nC,1000,300"
    flows = "from,to,kg\nA,B,8\nB,A,1\nA,C,1"
    (warning,) = instance_of({"f.csv": flows, "p.csv": places}, zones=2).warnings
    assert (
        "by 15 on average, or 1.5% of the mean trip. The farthest moved is 'C', by 300." in warning
    )


@pytest.mark.parametrize(
    ("days", "words"), [(None, ""), (365.25, " a year"), (30.4, " a month"), (88, " in 88 days")]
)
def test_money_says_its_span(days, words):
    assert formatting.per(days) == words
