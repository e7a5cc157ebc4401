import numpy as np
import pytest

import hubarc
from hubarc.problem import Parameters, from_document
from tests.support.drawing import sheets, traces
from tests.support.line import LINE
from tests.support.troubles import INSTANCE, cost_without

NETWORK = {"hubs": ["B", "C", "D"], "arcs": [["B", "C"], ["C", "D"]]}
# A to B and D to E each have a flow of 1, and each a hub at one end.
ENDS = {"hubs": ["B", "D"], "arcs": [["B", "D"]]}


@pytest.mark.parametrize(
    "costs",
    [
        {},
        {"direct": 1.3, "handling_cost": 1, "arc_cost": 7, "route_arcs": 2},
        {"promise": 16, "speed": 1, "late_cost": 3},
        {"hub_capacity": 60, "overflow_cost": 4},
    ],
)
def test_each_loss_costs_what_the_rest_of_the_network_does(costs):
    study = hubarc.outages(INSTANCE, NETWORK, alpha=0.3, **costs)
    case = INSTANCE, Parameters(alpha=0.3, **costs), *NETWORK.values()
    assert study.cost == pytest.approx(cost_without(*case, [], INSTANCE.flows))
    assert sorted(each.hub for each in study.losses) == NETWORK["hubs"]
    for loss in study.losses:
        assert loss.cost == pytest.approx(cost_without(*case, [loss.hub], INSTANCE.flows))
        assert loss.extra_cost == pytest.approx(loss.cost - study.cost)
    extras = [each.extra_cost for each in study.losses]
    assert extras == sorted(extras, reverse=True)


def test_it_says_where_the_freight_goes_and_what_is_late():
    study = hubarc.outages(LINE, ENDS, alpha=0.5, promise=35, speed=1)
    worst = next(each for each in study.losses if each.hub == "B")
    assert (worst.volume, worst.extra_cost, worst.late_flow) == (1, 40, 1)
    assert [(each.hub, each.volume, each.change) for each in worst.shifts] == [("D", 2, 1)]
    assert study.verdict()[:2] == [
        "Losing the hub at B hurts as much as any: it raises the cost by 40 (200%) and takes the "
        "late flow from 0 to 1 (not counted in the cost).",
        "Its freight goes to D (+1).",
    ]
    direct = hubarc.outages(LINE, ENDS, alpha=0.5, direct=2)
    assert [(each.extra_cost, each.direct_change) for each in direct.losses] == [(10, 1)] * 2
    assert direct.verdict()[1] == "Its freight goes to direct lanes (+1)."


def test_stranded_flow_never_reads_as_a_saving():
    study = hubarc.outages(LINE, {"hubs": ["C"]}, alpha=0.5, hub_cost=5)
    (loss,) = study.losses
    assert (loss.stranded_flow, loss.cost, loss.direct_change) == (2, 5, 0)
    assert study.verdict()[0] == (
        "Losing the hub at C strands 2 (100% of the flow) and leaves a cost of 5 that does not "
        "count it."
    )
    assert study.tables()["outages"]["Stranded flow"] == [2]
    assert study.tables(strategy=1)["routes"]["Flow"] == []


def test_each_loss_has_its_map_and_routes(tmp_path):
    study = hubarc.outages(INSTANCE, NETWORK, alpha=0.3)
    for position, loss in enumerate(study.losses, 1):
        tables = study.tables(strategy=position)
        assert sum(tables["routes"]["Cost"]) + 60 == pytest.approx(loss.cost)
        assert not any(loss.hub in via for via in tables["routes"]["Hubs"])
        figure = study.map(strategy=position).to_dict()
        assert figure["layout"]["meta"]["description"].endswith(f"Out of action: {loss.hub}.")
    assert not traces(study.map().to_dict(), "Out of action")
    assert list(study.charts())[1] == f"Without {study.losses[0].hub}"
    hubarc.export(study, path := tmp_path / "losses.xlsx")
    book = sheets(path.read_bytes())
    assert (len(book["Outages"]), len(book["Shifts"])) == (3, 6)


def test_single_allocation_is_refused_by_name():
    single = hubarc.evaluate(INSTANCE, ["B", "C"], alpha=0.3, allocation="single")
    for network, settings in ((single, {}), (NETWORK, {"allocation": "single"})):
        with pytest.raises(hubarc.InputError, match=r"single allocation .* use multiple"):
            hubarc.outages(INSTANCE, network, alpha=0.3, **settings)


def test_of_several_sets_of_arcs_the_best_is_kept():
    study = hubarc.outages(
        INSTANCE, NETWORK | {"arcs": [], "alternatives": [[["B", "C"]]]}, alpha=0
    )
    assert study.arcs == [("B", "C")]
    assert "Of its 2 sets of arcs" in study.notes[0]


def test_the_scenarios_repeat_the_study():
    study = hubarc.outages(INSTANCE, NETWORK, alpha=0.3)
    scenarios = hubarc.outage_scenarios(INSTANCE, study)
    assert scenarios.names == ("All hubs working", "B out", "C out", "D out")
    assert scenarios.probabilities == pytest.approx([0.94, 0.02, 0.02, 0.02])
    priced = hubarc.evaluate(INSTANCE.with_scenarios(scenarios), **NETWORK, alpha=0.3)
    losses = sorted(study.losses, key=lambda each: each.hub)
    costs = [study.cost, *(each.cost for each in losses)]
    assert [row.cost for row in priced.scenarios] == pytest.approx(costs)


def test_the_probability_and_the_places_can_be_changed():
    every = hubarc.outage_scenarios(INSTANCE, ["B"], 1 / 6, every_candidate=True)
    assert [each.outages for each in every.conditions] == [(), *((key,) for key in INSTANCE.ids)]
    assert every.probabilities[0] == pytest.approx(0)
    for probability, message in ((0.4, "add up to 120%"), (0, "greater than 0")):
        with pytest.raises(hubarc.InputError, match=message):
            hubarc.outage_scenarios(INSTANCE, NETWORK["hubs"], probability)
    nodes = [{"id": str(at), "name": "Neustadt", "x": at, "y": 0} for at in range(40)]
    many = from_document({"nodes": nodes, "flows": np.ones((40, 40)).tolist()})
    assert hubarc.outage_scenarios(many, many.ids).probabilities[0] == pytest.approx(0.5)
    with pytest.raises(hubarc.InputError, match="No node has the id 'Z'"):
        hubarc.outage_scenarios(many, ["Z"])
