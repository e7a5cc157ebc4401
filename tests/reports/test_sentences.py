"""Each generated sentence, in the cases that would make a careless one false."""

from dataclasses import replace

import pytest

from hubarc.formatting import percent
from hubarc.reports.figures.network import network_figure
from hubarc.reports.figures.regret import regret_figure
from hubarc.reports.regrets import both_ends, worst_marks
from hubarc.reports.wording import how_joined, verdict
from hubarc.store.tables import ResultRow
from hubarc.studies.comparison import compare
from hubarc.studies.options import NamedNetwork, StressOptions
from hubarc.studies.records import Range
from hubarc.studies.results import SweepPoint
from hubarc.studies.stress import stress_test
from hubarc.studies.today import price
from tests.support.drawing import islands, priced, solved, studied
from tests.support.services import finished, upload
from tests.support.studies import cancelled, contested_case
from tests.support.towns import TOWNS


def said(outcome, instance=None):
    return " ".join(verdict(outcome, instance or islands()))


def with_regrets(*ends):
    result = solved().result
    rows = [
        replace(row, regret=low, regret_high=high, proven=low == high)
        for row, (low, high) in zip(result.scenarios, ends, strict=True)
    ]
    return replace(result, scenarios=rows)


def stressed(draws, *hubs):
    networks = [NamedNetwork(name=f"Plan {at}", hubs=[hub]) for at, hub in enumerate(hubs)]
    options = StressOptions(networks=networks, draws=draws)
    return said(stress_test(islands(), solved().parameters, options))


@pytest.mark.parametrize(
    ("arcs", "words"),
    [
        ([(0, 1), (2, 3)], "In 2 separate groups"),
        ([(0, 1), (2, 3), (1, 3)], "All joined"),
        ([(0, 1)], "2 on no trunk line"),
    ],
)
def test_hubs_are_joined_only_if_they_all_hang_together(arcs, words):
    assert how_joined(priced(islands(), range(4), arcs).result) == words


def test_arcs_that_are_never_there_together_join_nothing():
    given = NamedNetwork(name="N", hubs=list("ABC"), arcs=[("A", "B")], alternatives=[[("B", "C")]])
    answer = solved().answer()
    result = price(islands(), answer.parameters, given)
    assert how_joined(result) == "Each on a trunk line in some scenario"
    figure = network_figure(replace(answer, result=result))
    assert "2 trunk lines over all scenarios" in figure["layout"]["meta"]["description"]


@pytest.mark.parametrize(
    ("ends", "marks"),
    [
        ([(5, 5), (5, 5), (1, 1)], ["worst", "worst", ""]),
        ([(0, 0), (0, 0), (0, 0)], ["", "", ""]),
        ([(10, 20), (1, 9), (0, 0)], ["worst", "", ""]),
        ([(10, 10), (5, 35), (1, 5)], ["may be worst", "may be worst", ""]),
        ([(0, 3), (0, 0), (0, 0)], ["may be worst", "", ""]),
    ],
)
def test_a_scenario_is_the_worst_only_if_no_other_can_be_worse(ends, marks):
    assert worst_marks(with_regrets(*ends)) == marks


def test_the_regret_chart_claims_no_more_than_the_ranges():
    figure = regret_figure(with_regrets((10, 10), (5, 35), (1, 5)), islands().units)
    assert "The worst is at most $35" in figure["layout"]["meta"]["description"]
    assert "by its upper end" in figure["layout"]["xaxis"]["title"]["text"]
    assert both_ends((0.5, None), percent) == "≥ 50%"


def test_nearly_all_is_not_all():
    assert [percent(share) for share in (0.9999, 1, 0.999)] == [">99.9%", "100%", "99.9%"]


def test_a_sweep_that_is_cut_short_denies_neither_a_network_nor_a_proof():
    sweep = studied("sweep").result
    points = [*sweep.points, SweepPoint(1, reason="Not reached.")]
    words = said(replace(sweep, points=points, proven=False, stopped="cancelled"))
    assert "The sweep holds no network with the discount factor at 1." in words
    assert words.endswith("is proven optimal for its own goal. The work was stopped early.")
    assert "Every point" not in words


def test_one_scenario_has_no_worst_case_to_name():
    instance, parameters = contested_case(0)
    one = replace(instance.scenarios, flows=instance.flows[None], names=["Only"], probabilities=[1])
    instance = instance.with_scenarios(one)
    lead = verdict(compare(instance, parameters), instance)[0]
    assert lead.endswith("Its worst regret over the one scenario is 0.")


def test_robustness_gets_nothing_in_return_from_a_tie():
    instance, parameters = contested_case(1)
    found = compare(instance, parameters)
    assert "In return" in said(found, instance)
    tied = [replace(each, worst_regret=Range(7, 7)) for each in found.strategies]
    tie = replace(found, strategies=tied, robustness_saving=Range(0, 0))
    assert "The worst regret over the 3 scenarios is 7 for both networks." in said(tie, instance)


def test_an_unproven_comparison_does_not_call_robustness_free():
    instance, parameters = contested_case(0)
    words = said(compare(instance, parameters, control=cancelled()), instance)
    assert "costs nothing among the networks found" in words
    assert not any(name in words for name in instance.scenarios.names)


def test_a_hubs_unproven_regret_is_a_difference_of_upper_ends():
    answer = studied("why-not").result
    unproven = replace(answer, proven=False, already_hub=False)
    assert "between the networks found" in said(unproven)
    ranged = replace(unproven, with_hub=replace(answer.with_hub, objective_low=-1))
    assert "between the upper ends" in said(ranged)


def test_a_stress_test_names_ties_and_counts_its_draws():
    assert "Plan 0 and Plan 1 cost least" in stressed(30, "A", "A")
    assert "Plan 0 and Plan 1 have the lightest tail" in stressed(30, "A", "A")
    assert "In 100% of them" in stressed(2, "A")
    assert "In 90% of them" in stressed(200, "A")


def test_the_page_of_a_network_with_a_hub_ruled_out_and_islands(api):
    one = TOWNS | {"scenarios": [TOWNS["scenarios"][0] | {"probability": 1}]}
    rules = {"closed": ["B"], "open_arcs": [["C", "D"], ["E", "F"]]}
    run = finished(api, upload(api, one)["id"], model="regret", hubs=4, **rules)
    page = api.get(f"/runs/{run['id']}").text
    assert "In 2 separate groups" in page
    assert "None that these settings allow does better" in page
    assert "best in every scenario" not in page


@pytest.mark.parametrize("stopped", ["time_limit", None])
def test_more_time_is_offered_only_where_it_may_help(api, stopped):
    run = finished(api, upload(api, TOWNS)["id"], arcs=0, time_limit=10)
    with api.app.state.database.writing() as session:
        row = session.get(ResultRow, run["id"])
        row.result = run["result"] | {"status": "feasible", "gap": 0.1, "stopped": stopped}
    page = api.get(f"/runs/{run['id']}").text
    assert ("More time" in page) == ("Run it again for" in page) == (stopped == "time_limit")
    assert "of the usual rate" not in page
