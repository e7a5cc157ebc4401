"""The case: both sides priced by the definition, and what is said of them."""

import re
from dataclasses import replace
from functools import cache
from html import unescape

import numpy as np
import pytest

import hubarc
from hubarc.errors import InputError
from hubarc.notebook import presenter_of
from hubarc.problem import Instance, Node, Parameters, Vehicle, from_document
from hubarc.reports.case import words
from hubarc.reports.case.assumptions import assumptions
from hubarc.reports.case.charts import waterfall_figure
from hubarc.reports.case.making import case_of
from hubarc.reports.record import Record
from hubarc.studies.options import EvaluateOptions, NamedNetwork
from hubarc.studies.payback import OneOff
from hubarc.studies.today import evaluate
from tests.support import definition, troubles
from tests.support.drawing import exported, sheets, solved, studied
from tests.support.hauliers import DEPOTS, TRAILER
from tests.support.towns import TOWNS

pytestmark = pytest.mark.filterwarnings("ignore::hubarc.errors.SettingsWarning")

CHAIN = {"hubs": ["Århus", "B", "F"], "arcs": [("Århus", "B"), ("B", "F")]}
NEW = {"hubs": ["C", "D"], "arcs": [("C", "D")]}
JARGON = re.compile(r"\b(arcs?|instances?|nominal|base.case|alpha|α)\b", re.IGNORECASE)
TOWN = from_document(TOWNS | {"span_days": 7, "units": {"currency": "€", "flow": "t"}})


def record_of(instance=TOWN, today=CHAIN, new=NEW, **settings):
    parameters = Parameters(**{"alpha": 0.3} | settings)
    result = evaluate(instance, parameters, EvaluateOptions(**new, regrets=False))
    return Record(instance, parameters, result, baseline=NamedNetwork(name="As run", **today))


def front(record, **options):
    """Return the text of a report's pages before its appendix."""
    html = exported(record, "html", **options).decode()
    html = html[html.index('<div id="case">') : html.index('<div class="appendix">')]
    return " ".join(unescape(re.sub(r"<script.*?</script>|<[^>]*>", " ", html)).split())


@cache
def planned():
    depots = DEPOTS | {"span_days": 7}
    plan = hubarc.trucks(depots, ["B"], today=["A", "C", "D"], periods=5, no_direct=True)
    return presenter_of(plan).record


@pytest.mark.parametrize(
    "settings",
    [
        {"route_arcs": 2, "arc_cost": 30, "hub_cost": 50, "handling_cost": 0.5, "direct": 1.6},
        {"model": "expected", "promise": 14, "speed": 1, "late_cost": 4, "route_arcs": 2},
        {"model": "worst-case", "hub_capacity": 50, "overflow_cost": 3},
    ],
)
def test_todays_network_is_priced_with_the_runs_own_settings(settings):
    case = case_of(record := record_of(**settings))
    today, new = (
        definition.price(TOWN, record.parameters, *network.values(), TOWN.scenarios.flows)
        for network in (CHAIN, NEW)
    )
    whole = TOWN.scenarios.shares @ today
    if "model" not in settings:
        whole = definition.price(TOWN, record.parameters, *CHAIN.values(), TOWN.flows)

    assert [old.cost - own.cost for old, own in case.futures] == pytest.approx(today - new)
    assert (case.today.cost, case.new.cost) == pytest.approx((whole, record.result.cost))
    bars = waterfall_figure(case)["data"][0]
    assert (bars["x"][0], bars["x"][-1]) == (case.today.cost, case.new.cost)
    assert sum(case.steps.values()) == pytest.approx(-case.saving)
    assert (case.opened, case.closed) == (NEW["hubs"], CHAIN["hubs"])


def test_each_scenario_has_its_own_conditions_and_stranded_freight_is_named():
    record = record_of(troubles.INSTANCE, {"hubs": ["C"]}, CHAIN, model="expected")
    case, flood = case_of(record), troubles.INSTANCE.scenarios.flows[3].sum()
    costs = troubles.scenario_costs(record.parameters, *CHAIN.values())

    assert [new.cost for _, new in case.futures] == pytest.approx(costs)
    assert [old.stranded_flow for old, _ in case.futures] == [0, 0, 0, flood]
    assert f"Stranded freight goes from {flood / 10:g} to 0" in words.headline(case)
    assert f"{flood:g} → 0" in front(record)
    assert "“As run” has stranded freight, for which its cost holds no charge." in front(record)
    assert not JARGON.findall(front(record))


def test_a_baseline_that_breaks_hard_limits_has_that_beside_its_saving():
    record = record_of(today={"hubs": ["F"]}, promise=22, speed=1, hub_capacity=100)
    case = case_of(record)
    distances = TOWN.distance_matrix
    late = TOWN.flows[distances[:, [5]] + distances[[5]] > 22].sum()

    assert (case.today.late_flow, case.today.overflow) == pytest.approx(
        (late, TOWN.flows.sum() - 100)
    )
    assert f"Late freight goes from {late:g} to" in words.headline(case)
    assert "freight over capacity goes from" in words.headline(case)
    assert "“As run” has late freight and freight over capacity" in " ".join(words.cautions(case))
    assert {"Late today", "Over capacity today"} <= {
        heading.removesuffix(" (t)")
        for heading in sheets(exported(record, "xlsx"))["Case scenarios"][0]
    }


@pytest.mark.parametrize(
    ("changes", "caution"),
    [
        ({}, "these costs compare networks but are not money"),
        ({}, "A hub has no fixed cost here, which favours the network with more: 3 today"),
        ({"today": {"hubs": ["B", "F"]}}, "has no trunk line between its hubs"),
        ({"today": {"hubs": ["B", "F"], "allocation": {"C": "B"}}}, "Only “As run” keeps each"),
        ({"new": {"hubs": ["C", "D"]}, "allocation": "single"}, "Only this network keeps each"),
    ],
)
def test_what_makes_the_sides_unlike_is_said(changes, caution):
    assert caution in " ".join(words.cautions(case_of(record_of(**changes))))


def test_sides_that_are_alike_need_no_caution_and_the_same_network_saves_nothing():
    assert not words.cautions(case_of(record_of(unit_cost=2, hub_cost=5, arc_cost=1)))
    same = case_of(record_of(today=NEW, model="base-case"))
    assert (same.saving, same.steps, words.title(same)) == (0, {}, "The finding")
    assert "costs the same" in words.headline(same)


def test_payback_is_the_one_off_costs_over_the_saving_in_its_period():
    costs = OneOff(opening_cost=5_000, closing_cost=1_000)
    case = case_of(replace(record_of(), one_off=costs))
    months = (2 * 5_000 + 3 * 1_000) / case.saving * 7 / (365 / 12)
    assert (case.payback.total, case.payback.months) == pytest.approx((13_000, months))
    assert "€13,000, which the saving pays back in 6 years" in words.payback(case)
    assert [words.duration(each) for each in (0.9, 24.6)] == ["under a month", "25 months"]

    dearer = case_of(replace(record_of(today=NEW, new=CHAIN), one_off=costs))
    assert "never paid back" in words.payback(dearer)
    timeless = replace(record_of(from_document(TOWNS)), one_off=costs)
    assert "needs the number of days" in words.payback(case_of(timeless))
    assert "for the period of the flows" in words.headline(case_of(timeless))
    told = replace(timeless, one_off=costs.model_copy(update={"span_days": 7}))
    assert case_of(told).payback == case.payback


def test_amounts_are_rounded_alike_and_a_small_one_is_not_lost():
    case = case_of(record_of(unit_cost=12_345.678))
    assert case.rounding == 1_000
    assert [case.money(each) for each in (1_234_567, 1_234, 0.5)] == [
        "€1,235,000",
        "€1,200",
        "€0.5",
    ]


def test_co2_of_full_vehicles_on_a_line_is_counted_by_hand():
    """Ten full vehicles go each way, on two spokes of 10 km and a trunk line of 100 km."""
    nodes = [Node(name, x=x, y=0) for name, x in zip("ABCD", (0, 10, 110, 120), strict=True)]
    flows = np.zeros((4, 4))
    flows[0, 3] = flows[3, 0] = 100
    network = {"hubs": ["B", "C"], "arcs": [("B", "C")], "no_direct": True}

    def case(vehicle):
        result = hubarc.evaluate(Instance(tuple(nodes), flows), **network, vehicles=[vehicle])
        return case_of(presenter_of(result).record)

    # The trunk line's last vehicle each way is taken to be half empty.
    driven, lorry = 2 * (10 * 120 + 0.5 * 100), Vehicle(**TRAILER)
    assert (case(lorry).new.vehicle_distance, case(lorry).new.co2) == pytest.approx(
        (driven, 0.9 * driven)
    )
    for vehicle, why in (
        (replace(lorry, co2=None), "there is no figure for Trailer"),
        (replace(lorry, name="Trailer (example)"), "figures are examples"),
    ):
        assert case(vehicle).new.co2 is None
        assert why in dict(assumptions(case(vehicle)))["Driving and CO2"]
    assert case_of(record_of()).new.vehicle_distance is None


def test_a_load_plans_case_is_its_own_saving_over_all_its_periods():
    record = planned()
    case, plan = case_of(record), record.result
    driven = sum(lane.distance * lane.vehicles["Trailer"] for lane in plan.today.plan.lanes)

    assert case.saving == pytest.approx(plan.today.saving)
    assert (case.today.vehicle_distance, case.today.co2) == pytest.approx(
        (5 * driven, 4.5 * driven)
    )
    assert words.headline(case) in front(record)
    assert not JARGON.findall(front(record))
    named = replace(record, baseline=NamedNetwork(name="As run", hubs=["D", "C", "A"]))
    assert (case.today.name, case_of(named).today.name) == ("Today's hubs", "As run")


def test_a_comparisons_case_is_for_the_network_that_it_recommends():
    recipe = {"recipe": "percent", "percent": 50}
    drawn = TOWN.with_scenarios(hubarc.build_scenarios(TOWN, recipe, 3))
    found = hubarc.compare(drawn, hubs=2, arcs=1, alpha=0.3, draws=20)
    record = replace(presenter_of(found).record, baseline=NamedNetwork(name="As run", **CHAIN))
    case = case_of(record)

    assert case.position == found.recommendation.strategy
    assert case.new.cost == pytest.approx(found.networks[case.position].expected_cost)
    assert "tested on 20 fresh draws" in front(record)
    assert not JARGON.findall(front(record))
    assert "The comparison recommends another" in front(record, strategy=0)


def test_without_a_baseline_there_is_a_cost_and_no_saving():
    text = front(solved("stochastic"))
    assert "This network costs" in text
    assert "Saving" not in text
    assert not JARGON.findall(text)
    assert "Case" not in sheets(exported(solved(), "xlsx"))


def test_what_a_file_would_ignore_is_refused(tmp_path):
    costs = OneOff(opening_cost=1)
    for record, format, message in (
        (replace(solved(), one_off=costs), "html", "Give today's network too"),
        (replace(studied("sweep"), one_off=costs), "xlsx", "Choose one of its networks"),
        (replace(record_of(), one_off=costs), "csv", "no use for opening_cost"),
        (replace(record_of(), one_off=OneOff(span_days=30)), "html", "cover 7 days"),
    ):
        with pytest.raises(InputError, match=message):
            exported(record, format)
    result = hubarc.evaluate(TOWN, **NEW, alpha=0.3)
    for name, given, message in (
        ("a.csv", {"today": CHAIN}, "no use for today"),
        ("a.html", {"today": {"hubs": ["Z"]}}, "'Z'"),
        ("a.html", {"today": ["B"]}, "Give today as a result"),
        ("a.html", {"today": CHAIN, "closing_cost": -1}, "closing_cost"),
    ):
        with pytest.raises(InputError, match=message):
            hubarc.export(result, tmp_path / name, **given)
    assert not list(tmp_path.iterdir())
