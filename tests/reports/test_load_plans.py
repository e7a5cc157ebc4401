"""A load plan's sentences, tables, map and files."""

import json
from collections import Counter
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

import hubarc
from hubarc.problem import from_document
from hubarc.reports.trucks.drawing import lanes_figure
from hubarc.reports.wording import verdict
from hubarc.studies.records import Range
from tests.support.hauliers import DEPOTS, TRAILER, VAN

INSTANCE = from_document(DEPOTS)
NAMES = {node.id: node.label for node in INSTANCE.nodes}


@pytest.fixture(scope="module")
def plan():
    return hubarc.trucks(INSTANCE, ["B", "D"], today=["A"], periods=5, vehicles=[TRAILER, VAN])


def test_a_dispatcher_who_follows_the_sheet_delivers_every_flow(plan, tmp_path):
    hubarc.export(plan, tmp_path / "plan.xlsx")
    _, *rows = (
        CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Dispatch").to_python()
    )
    loads, delivered, waiting = Counter(), Counter(), Counter()
    for start, end, _, load, origin, destination, before, then in rows:
        loads[start, end] += load
        if before:
            waiting[before, start, end, origin, destination] -= load
        if then == "Deliver":
            delivered[origin, end] += load
        else:
            waiting[start, end, then.removeprefix("Reload to "), origin, destination] += load
    assert waiting
    assert waiting == pytest.approx(dict.fromkeys(waiting, 0))
    assert loads == pytest.approx({(NAMES[x.start], NAMES[x.end]): x.load for x in plan.lanes})
    names, flows = list(NAMES.values()), DEPOTS["flows"]
    pairs = [(i, j) for i in range(4) for j in range(4) if i != j]
    assert delivered == pytest.approx({(names[i], names[j]): flows[i][j] / 5 for i, j in pairs})


def test_the_tables_add_up_to_the_costs(plan):
    tables = plan.tables()
    for title, total in (
        ("This plan", plan.objective),
        ("Today's hubs", plan.today.plan.objective),
        ("All direct", plan.all_direct.cost),
    ):
        *parts, last = tables["costs"][f"{title} (€)"]
        assert sum(parts) == pytest.approx(last) == total
    assert 5 * sum(tables["lanes"]["Cost a period (€)"]) + 100 == pytest.approx(plan.objective)
    spread = tables["lanes by scenario"]
    both = zip(spread["Trips in Usual"], spread["Trips in Peak"], strict=True)
    assert spread["Always runs"] == ["yes" if all(trips) else "no" for trips in both]


def test_an_allocation_on_one_side_only_is_not_called_the_same_way():
    free = {"hubs": ["B", "D"]}
    tied = free | {"allocation": {"A": "B", "B": "B", "C": "D", "D": "D"}}
    for network, today, words in (
        (tied, free, "places free to use any hub"),
        (free, tied, "each place kept to one hub"),
    ):
        found = hubarc.trucks(INSTANCE, network=network, today=today, periods=5, scenarios=False)
        assert words in found.verdict()[2]


def test_the_sentences_never_call_a_loss_a_saving(plan):
    assert "this plan saves" in plan.verdict()[1]
    dearer = replace(plan, objective=2 * plan.all_direct.cost, status="feasible", gap=0.5)
    sentences = verdict(dearer, INSTANCE)
    assert "(100%) more" in sentences[1]
    assert "saves" not in " ".join(sentences)
    assert "not proven optimal" in sentences[-1]


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        ((2, 5), "save €2 to €5."),
        ((-2, 5), "save up to €5, or cost up to €2 more."),
        ((-5, -2), "cost €2 to €5 more."),
    ],
)
def test_a_saving_that_is_not_proven_is_given_with_both_ends(plan, ends, words):
    unproven = replace(plan, today=replace(plan.today, saving_range=Range(*ends)))
    assert verdict(unproven, INSTANCE)[2].endswith(words)


def test_the_map_draws_lanes_by_their_trips_and_their_fill(plan):
    lanes = [
        replace(plan.lanes[0], start="A", end="B", vehicles={"Trailer": 9}, load=88, capacity=90),
        replace(plan.lanes[0], start="C", end="A", vehicles={"Trailer": 1}, load=2, capacity=10),
    ]

    def widths(**only):
        traces = lanes_figure(replace(plan, lanes=lanes), INSTANCE, **only)["data"]
        return {
            t["name"]: t["line"]["width"] for t in traces if t["mode"] == "lines" and "name" in t
        }

    assert widths()["90% full or more"] > 2 * widths()["Under 50%"]
    assert list(widths(node="C")) == list(widths(kind="direct")) == ["Under 50%"]
    assert plan.map("Peak").data != plan.map().data
    with pytest.raises(hubarc.InputError, match="Did you mean 'Peak'"):
        plan.map("Peek")


def test_a_workbook_that_would_be_too_long_is_refused(plan, tmp_path, monkeypatch):
    rows = sum(
        len(plan.tables()[name]["Flow (pallets)" if name == "routes" else "Goes to"])
        for name in ("routes", "dispatch")
    )
    monkeypatch.setattr("hubarc.reports.formats.workbook.MOST_ROUTES", 12)
    with pytest.raises(hubarc.InputError, match=f"take {rows} rows"):
        hubarc.export(plan, tmp_path / "plan.xlsx")


def test_the_other_files(plan, tmp_path):
    for ending in ("csv", "geojson", "html"):
        hubarc.export(plan, tmp_path / f"plan.{ending}")
    lines = (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()
    assert len(lines) == 1 + len(plan.lanes)
    assert ",'=Dassel," in "".join(lines)
    features = [
        each["properties"]
        for each in json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    ]
    assert [each["id"] for each in features if each["kind"] == "hub"] == ["B", "D"]
    assert sum(each.get("trips", 0) for each in features) == plan.totals.trips
    report = (tmp_path / "plan.html").read_text("utf-8")
    for words in ("Multi-stop runs", "Cut-off times", "Weight against volume", "<h2>The lanes"):
        assert words in report


def test_a_network_shows_how_vehicles_set_its_factors():
    found = hubarc.solve(INSTANCE, 2, periods=5, unit_cost=1.0)
    factors = found.tables()["factors"]
    assert [how.startswith("Given") for how in factors["How"]] == [True, *[False] * 4]
    names = ("unit_cost", "alpha", "direct", "arc_cost", "arc_distance_cost")
    typed = hubarc.solve(INSTANCE, 2, **dict(zip(names, factors["Value"], strict=True)))
    assert (typed.cost, "factors" in typed.tables()) == (found.cost, False)


def test_the_direct_factor_prices_everything_direct_as_the_vehicles_do(plan):
    found = hubarc.solve(INSTANCE, 2, periods=5, vehicles=[TRAILER, VAN])
    unit_cost, _, direct, *_ = found.tables()["factors"]["Value"]
    carried = (INSTANCE.flows * INSTANCE.distance_matrix).sum()
    assert unit_cost * direct * carried == pytest.approx(plan.all_direct.cost, rel=0.01)
