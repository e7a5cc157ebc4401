"""Changed places, and new sites with distances that fit the instance's own."""

from dataclasses import replace

import numpy as np
import pytest

from hubarc.errors import InputError
from hubarc.problem import Conditions, Instance, Node, ScenarioSet, StraightLines, geometry
from hubarc.reading.editing import edit_cautions, edited

# Two banks of a river at x = 50.
POINTS = np.array([(x, y) for x in (0, 20, 40, 60, 80, 100) for y in (0, 30, 60)], dtype=float)
SIZE = len(POINTS)
NODES = tuple(Node(f"P{at}", x=x, y=y, region=f"R{x:g}") for at, (x, y) in enumerate(POINTS))
FLOWS = np.arange(SIZE**2, dtype=float).reshape(SIZE, SIZE)
PLAIN = Instance(NODES, FLOWS)
LINES = geometry.euclidean(POINTS)
EASTWARD = (POINTS[:, None, 0] < 50) & (POINTS[:, 0] > 50)
SITE = Node("New", x=17, y=26)
FROM_SITE = np.hypot(*(POINTS - (SITE.x, SITE.y)).T)


def test_only_what_is_named_changes():
    version = edited(PLAIN, {"P1": {"capacity": 5, "candidate": False}})
    assert version.nodes == (NODES[0], replace(NODES[1], capacity=5, candidate=False), *NODES[2:])


def test_straight_lines_reach_a_site_which_has_no_flow_anywhere():
    scenarios = ScenarioSet.of([FLOWS], conditions=[Conditions(1.2, outages=("P1",))])
    ends = {"flows_low": FLOWS / 2, "flows_high": FLOWS * 2}
    old = replace(PLAIN, straight_lines=StraightLines(factor=1.3), scenarios=scenarios, **ends)
    version = edited(old, {}, [SITE])

    assert version.distance_matrix[-1, :-1] == pytest.approx(1.3 * FROM_SITE)
    assert (version.distances, version.warnings, version.nodes[-1].region) == (None, (), "R20")
    assert version.scenarios.conditions == scenarios.conditions
    wide = (version.flows, version.flows_low * 2, version.flows_high / 2, *version.scenarios.flows)
    assert all(np.array_equal(each, np.pad(FLOWS, (0, 1))) for each in wide)


def test_a_site_shares_its_neighbours_one_way_ferry_in_distances_and_hours():
    roads = LINES * np.where(EASTWARD, 3, 1.2)
    across, twin = Node("Across", x=90, y=10), replace(NODES[4], id="Twin")
    version = edited(replace(PLAIN, distances=roads, hours=roads / 60), {}, [SITE, across, twin])
    found = version.distances

    assert np.array_equal(found[:SIZE, :SIZE], roads)
    assert found[SIZE, :SIZE] == pytest.approx(FROM_SITE * np.where(POINTS[:, 0] > 50, 3, 1.2))
    assert found[:SIZE, SIZE] == pytest.approx(FROM_SITE * 1.2)
    assert found[SIZE, SIZE + 1] == pytest.approx(found[SIZE + 1, SIZE] * 3 / 1.2)
    assert found[-1, :SIZE] == pytest.approx(roads[4])
    assert version.hours == pytest.approx(found / 60)
    for warning, what in zip(version.warnings, ("distances", "travel hours"), strict=True):
        assert f"The {what} to and from New, Across and Twin are estimates" in warning


def test_the_stated_error_is_that_of_places_that_are_left_out():
    random = np.random.default_rng(0)
    points = random.uniform(0, 100, (80, 2))
    roads = geometry.euclidean(points) * random.uniform(1.1, 1.5, (80, 80))
    nodes = [Node(str(at), x=x, y=y) for at, (x, y) in enumerate(points)]
    version = edited(Instance(nodes[:60], np.ones((60, 60)), None, roads[:60, :60]), {}, nodes[60:])
    typical = np.median(np.abs(version.distances[60:, :60] / roads[60:, :60] - 1))
    assert f"typically {typical:.0%} off" in version.warnings[0]


def test_a_site_is_no_way_round_a_scenarios_closed_border():
    closed = LINES * np.where(EASTWARD | EASTWARD.T, 4, 1)
    conditions = [Conditions(distances=closed), Conditions(distances=1.5 * LINES)]
    old = PLAIN.with_scenarios(ScenarioSet.of([FLOWS, FLOWS], conditions=conditions))
    version = edited(old, {}, [SITE])
    border, slow = (each.distances for each in version.scenarios.conditions)

    assert np.array_equal(border[:-1, :-1], closed)
    assert border[-1, :-1] == pytest.approx(FROM_SITE * np.where(POINTS[:, 0] > 50, 4, 1))
    assert slow == pytest.approx(1.5 * version.distance_matrix)


NAMELESS = tuple(Node(node.id) for node in NODES)
ONE_SPOT = tuple(replace(node, x=1, y=1) for node in NODES)
TARIFFS = np.random.default_rng(0).uniform(1, 100, (SIZE, SIZE))


@pytest.mark.parametrize(
    ("old", "changes", "sites", "words"),
    [
        (Instance(NAMELESS, FLOWS, None, LINES), {}, [SITE], "'New' cannot be added.*coordinates"),
        (replace(PLAIN, distances=TARIFFS), {}, [SITE], "from New cannot .* do not follow the map"),
        (replace(PLAIN, hours=TARIFFS), {}, [SITE], "your table of travel hours"),
        (Instance(ONE_SPOT, FLOWS, None, LINES), {}, [SITE], "all lie on one spot"),
        (PLAIN, {}, [Node("New", lat=1, lon=2)], "Give the site 'New' x and y"),
        (PLAIN, {}, [replace(SITE, id="p1")], "name or id of the place 'P1'"),
        (PLAIN, {}, [SITE, SITE], "name or id of the place 'New'"),
        (PLAIN, {}, [replace(SITE, id=f"S{n}") for n in range(990)], "1,008 places"),
        (PLAIN, {"Q": {}}, [], "No node has the id 'Q'"),
        (PLAIN, {"P1": {"capacity": -1}}, [], "capacity of node 'P1' is -1"),
        (PLAIN, {id: {"candidate": False} for id in PLAIN.ids}, [], "at least one as a candidate"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(old, changes, sites, words):
    with pytest.raises(InputError, match=words):
        edited(old, changes, sites)


def test_a_new_candidate_that_is_free_among_priced_ones_gets_a_caution():
    priced = edited(PLAIN, {"P0": {"setup_cost": 9}, "P1": {"candidate": False}})
    (caution,) = edit_cautions(priced, edited(priced, {"P1": {"candidate": True}}, [SITE]))
    assert "A hub at P1 and New would have no set-up cost" in caution
    assert edit_cautions(PLAIN, edited(PLAIN, {}, [SITE])) == []
