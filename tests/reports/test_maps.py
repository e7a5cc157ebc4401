import json
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Instance, Network, Node, geometry
from hubarc.reading.example import example_instance
from hubarc.reports.figures import theme
from hubarc.reports.figures.maps import instance_figure, places_figure
from hubarc.reports.figures.marks import Forced
from hubarc.reports.figures.network import difference_figure, network_figure, scenario_best_figure
from hubarc.reports.figures.projection import Projection
from hubarc.reports.figures.routes import routes_figure
from tests.support.drawing import SCENARIOS, islands, marked, priced, solved, traces


def on_a_line(*xs):
    nodes = tuple(Node("ABCDEF"[position], x=x, y=0) for position, x in enumerate(xs))
    return Instance(nodes, np.ones((len(xs), len(xs))))


def spot(figure, node_id):
    return next(
        (x, y)
        for trace in figure["data"]
        for x, y, each in zip(trace["x"], trace["y"], trace.get("customdata", ()), strict=False)
        if each == node_id
    )


def ground_at(figure, point):
    """Return the colour of the topmost filled shape under a point, or else the background's."""
    colour, (x, y) = figure["layout"]["plot_bgcolor"], point
    for trace in (each for each in figure["data"] if each.get("fill")):
        edges = pairwise(zip(trace["x"], trace["y"], strict=True))
        crossings = sum(
            (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)
            for (x0, y0), (x1, y1) in edges
            if x0 is not None and x1 is not None
        )
        colour = trace["fillcolor"] if crossings % 2 else colour
    return colour


def test_hubs_and_arcs_are_told_apart():
    instance = on_a_line(0, 0, 50, 100, 101)
    figure = network_figure(priced(instance, [0, 1, 2, 3], [(0, 1), (0, 3)]))

    assert marked(figure, "Hub") == {"A", "B", "D"}
    assert marked(figure, "Isolated hub") == {"C"}
    assert marked(figure, "Place") == {"E"}
    assert marked(figure, "Trunk line") == {("A", "D")}
    assert marked(figure, "Unused trunk line") == {("A", "B")}
    assert [trace["x"] for trace in traces(figure, "Spoke")] == [[101, 100]]


def test_the_busier_arc_is_wider():
    answer = priced(on_a_line(0, 1, 2, 100, 101, 300), [0, 3, 5], [(0, 3), (3, 5)], alpha=0.1)
    widths = {
        t["x"][1]: t["line"]["width"]
        for t in traces(network_figure(answer), "Trunk line")
        if "line" in t
    }
    volumes = [each.volume for each in answer.result.arc_volumes]

    assert volumes[0] > volumes[1]
    assert widths[100] > widths[300]


@pytest.mark.parametrize("model", ["deterministic", "regret", "stochastic"])
def test_the_volumes_drawn_are_those_reported(model):
    answer = solved(model).answer()
    traffic, result = answer.traffic(), answer.result

    assert list(traffic.hubs.values()) == pytest.approx(
        [each.volume for each in result.hub_volumes]
    )
    assert list(traffic.arcs.values()) == pytest.approx(
        [each.volume for each in result.arc_volumes]
    )
    for node in set(range(6)) - set(traffic.hubs):
        assert traffic.spokes[node].sum() == pytest.approx(traffic.totals[node])


def test_a_stochastic_plan_shows_each_scenarios_own_arcs():
    answer = solved("stochastic", hubs=4, arcs=1).answer()
    arc_sets = [set(row.arcs) for row in answer.result.scenarios]

    assert arc_sets[0] != arc_sets[1] or arc_sets[0] != arc_sets[2]
    assert [marked(network_figure(answer, name), "Trunk line") for name in SCENARIOS] == arc_sets
    assert marked(network_figure(answer), "Trunk line in some scenarios") == set.union(*arc_sets)


def test_differences_have_their_own_shapes():
    answer = priced(on_a_line(0, 10, 20, 30), [0, 1, 2], [(0, 1), (1, 2)])
    figure = difference_figure(answer, Network.of([0, 1, 3], [(0, 1), (0, 3)]), "Today")
    names = ("In both", "Only in: This network", "Only in: Today")

    assert [marked(figure, name) for name in names] == [
        {"A", "B", ("A", "B")},
        {"C", ("B", "C")},
        {"D", ("A", "D")},
    ]
    assert len({traces(figure, name)[-1]["marker"]["symbol"] for name in names}) == 3


def test_a_scenarios_best_network_needs_its_optimum():
    answer = solved().answer()
    worst = max(answer.result.scenarios, key=lambda row: row.regret)
    figure = scenario_best_figure(answer, worst.name)
    theirs = marked(figure, theme.plain(f"Only in: Best for {worst.name}"))

    assert theirs | marked(figure, "In both") == {*worst.best_hubs, *worst.best_arcs}
    with pytest.raises(InputError, match="did not solve each scenario alone"):
        scenario_best_figure(solved("deterministic").answer(), worst.name)
    with pytest.raises(InputError, match="Did you mean '2030'"):
        network_figure(answer, "2031")


def test_a_places_routes_leave_out_the_arcs_it_does_not_use():
    flows = np.zeros((5, 5))
    flows[0, 2], flows[3, 4] = 5, 9
    instance = replace(on_a_line(0, 1, 100, 101, 300), flows=flows)
    figure = routes_figure(priced(instance, [1, 2, 4], [(1, 2), (2, 4)]), "A")

    assert marked(figure, "Trunk line") == {("B", "C")}
    assert marked(figure, "Other trunk line") == {("C", "E")}
    assert "5 with A<br>Out via B → C" in json.dumps(figure, ensure_ascii=False)


def test_a_sketch_shows_what_is_forced():
    forced = Forced(["A"], ["B"], [("C", "A")], [("C", "D")])
    figure = instance_figure(islands(), ["C"], [("C", "E")], forced)
    names = (
        "Hub",
        "Trunk line",
        "Forced open",
        "Forced closed",
        "Trunk line forced in",
        "Trunk line forced out",
    )

    expected = ["C", ("C", "E"), "A", "B", ("A", "C"), ("C", "D")]
    assert [marked(figure, name) for name in names] == [{each} for each in expected]
    assert figure["layout"]["uirevision"] == instance_figure(islands())["layout"]["uirevision"]


@pytest.mark.parametrize(
    ("dry", "wet"),
    [
        pytest.param([(7.45, 46.95), (9.53, 46.85)], [(6.55, 46.45)], id="Switzerland"),
        pytest.param([(32.85, 39.93), (41.27, 39.9)], [(28.2, 40.75), (35, 43)], id="Turkey"),
        pytest.param([(177, 66), (-176, 67), (-160, 65)], [(180, 60)], id="Bering Strait"),
        pytest.param(
            [(-100, 40), (-55, -10), (20, 0), (100, 50), (135, -25), (60, -80), (-176, 67)],
            [(-30, 20), (-150, 0), (51, 42)],
            id="world",
        ),
    ],
)
def test_land_lies_under_places_on_land(dry, wet):
    nodes = [Node(str(n), lon=lon, lat=lat) for n, (lon, lat) in enumerate(dry + wet)]
    figure = places_figure(nodes)

    grounds = [ground_at(figure, spot(figure, node.id)) for node in nodes]
    assert grounds == [theme.LAND] * len(dry) + [theme.SEA] * len(wet)
    assert "Natural Earth" in figure["layout"]["annotations"][-1]["text"]
    assert {trace["type"] for trace in figure["data"]} == {"scatter"}
    assert len(json.dumps(figure)) < 400_000


def test_islands_either_side_of_the_date_line_are_neighbours():
    figure = instance_figure(islands())
    noumea, suva, apia, honolulu = (spot(figure, node_id)[0] for node_id in "FACD")

    assert noumea < suva < apia < honolulu < noumea + 45


def test_an_arc_over_the_edge_of_a_world_map_is_cut():
    longitudes = (-122, -60, 0, 70, 140)
    nodes = tuple(Node(str(lon), lon=lon, lat=36) for lon in longitudes)
    figure = instance_figure(Instance(nodes, np.ones((5, 5))), arcs=[("-122", "140")])
    xs = traces(figure, "Trunk line")[0]["x"]

    assert xs.count(None) == 1
    assert max(abs(a - b) for a, b in pairwise(xs) if None not in (a, b)) < 10


def test_distances_on_a_regional_map_are_true():
    places = example_instance().points
    drawn = geometry.euclidean(Projection.around(places).project(places))
    true = np.degrees(geometry.great_circle(places) / geometry.EARTH_RADIUS_KM)

    assert drawn == pytest.approx(true, rel=0.02)
    assert instance_figure(example_instance())["layout"]["yaxis"]["scaleanchor"] == "x"


def test_a_crowd_opens_on_its_main_area_unless_a_hub_lies_outside():
    mainland = np.random.default_rng(0).uniform((-122, 28), (-72, 48), (297, 2)).tolist()
    places = [*mainland, (-150, 61.2), (-157.9, 21.3), (144.8, 13.5)]
    nodes = tuple(Node(f"N{n}", lon=lon, lat=lat) for n, (lon, lat) in enumerate(places))
    instance = Instance(nodes, np.ones((300, 300)))
    near, far = (network_figure(priced(instance, [0, hub])) for hub in (1, 299))

    assert "Places outside this view: 3" in near["layout"]["annotations"][-1]["text"]
    assert [b["label"] for b in near["layout"]["updatemenus"][0]["buttons"]] == [
        "Main area",
        "All 300 places",
    ]
    assert far["layout"]["xaxis"]["range"][0] < spot(far, "N299")[0] < spot(far, "N298")[0]


def test_a_layout_from_distances_says_that_it_is_no_map():
    instance = Instance(
        tuple(map(Node, "ABC")), np.ones((3, 3)), distances=[[0, 3, 4], [3, 0, 5], [4, 5, 0]]
    )
    figure = instance_figure(instance)
    lengths = [
        np.hypot(*np.subtract(spot(figure, a), spot(figure, b))) for a, b in combinations("ABC", 2)
    ]

    assert lengths == pytest.approx([3, 4, 5], abs=0.01)
    assert "Not a map" in figure["layout"]["annotations"][-1]["text"]


@pytest.mark.parametrize(
    "places",
    [
        [{"x": 0, "y": 0}],
        [{"x": 0, "y": 0}, {"x": 1e-300, "y": 0}],
        [{"x": -1e15, "y": 1e15}, {"x": 1e15, "y": 1e15}],
        [{"lat": 5, "lon": 180}, {"lat": 5, "lon": -180}],
        [{"lat": 90, "lon": 0}, {"lat": -90, "lon": 0}],
        [{"lat": 0, "lon": 0}, {"lat": 0, "lon": 180}],
        [{"lat": 0, "lon": 10}, {"lat": 0, "lon": 11}],
    ],
)
def test_odd_places_and_no_flow_still_make_a_map(places):
    nodes = tuple(Node(str(n), **place) for n, place in enumerate(places))
    instance, hubs = Instance(nodes, np.zeros((len(nodes),) * 2)), range(len(nodes))
    answer = priced(instance, hubs, list(combinations(hubs, 2)))

    for figure in (network_figure(answer), routes_figure(answer, "0")):
        json.dumps(figure, allow_nan=False)
        for node in nodes:
            for axis, at in zip(("xaxis", "yaxis"), spot(figure, node.id), strict=True):
                low, high = figure["layout"][axis]["range"]
                assert low < at < high
