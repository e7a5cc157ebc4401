"""Small random instances, and their optima by plain enumeration that shares no code with hubarc."""

from itertools import combinations

import numpy as np
import pytest

from hubarc.problem import Instance, Node, Parameters, ScenarioSet

KINDS = ("plane", "asymmetric", "non-metric", "sparse", "no-arcs", "complete", "dear-hubs", "ties")


def random_case(seed, model, kind, *, forced=False, relative=False):
    """Return an instance and parameters that some network can satisfy."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    size = int(random.integers(4, 8))
    points = random.uniform(0, 100, (size, 2))
    distances = np.hypot(*(points[:, None] - points).T)
    if kind == "asymmetric":
        distances = distances * random.uniform(0.5, 2, (size, size))
    elif kind == "non-metric":
        distances = random.uniform(0, 10, (size, size)) ** 2 * (random.random((size, size)) > 0.1)
        distances = distances + distances.T if seed % 2 else distances
    elif kind == "ties":
        distances = random.integers(0, 3, (size, size)) * (1.0 - np.eye(size))
    count = int(random.integers(1, 4))
    flows = random.uniform(0, 3, (count + 1, size, size)) ** 3
    if kind in ("sparse", "ties"):
        flows = np.round(flows / 9) * (random.random(flows.shape) < 0.3)
    setup = random.uniform(0, 1e6 if kind == "dear-hubs" else random.choice([0, 300, 5000]), size)
    if kind == "ties":
        setup = random.integers(0, 2, size)
    if relative:
        setup = setup + 1
    candidates = random.permutation(size)[: max(4, size - int(random.integers(0, 3)))]
    hubs = int(random.integers(3 if kind == "dear-hubs" else 1, 5))
    most = hubs * (hubs - 1) // 2
    arcs = {"no-arcs": 0, "complete": most}.get(kind, int(random.integers(most > 0, most + 1)))
    nodes = [
        Node(f"n{i}", setup_cost=float(setup[i]), candidate=i in candidates) for i in range(size)
    ]
    scenarios = ScenarioSet.of(flows[1:], probabilities=random.dirichlet(np.ones(count)))
    factors = {}
    if random.random() < 0.4:
        factors = {"collection": 3.0, "distribution": random.choice([2.0, 3.0]), "unit_cost": 0.25}
    return Instance(nodes, flows[0], scenarios, distances), Parameters(
        hubs,
        arcs,
        float(random.choice([0.0, 0.2, 0.5, 0.75, 1.0])),
        model,
        self_flows=bool(random.random() < 0.3),
        relative_regret=relative,
        **factors,
        **(_forced(random, nodes, candidates, hubs, arcs) if forced else {}),
    )


def _forced(random, nodes, candidates, hub_count, arc_count):
    """Force parts of one allowed network in, and things outside it out."""
    ids = [node.id for node in nodes]
    hubs = [ids[i] for i in sorted(candidates[:hub_count])]
    possible = list(combinations(hubs, 2))
    arcs = [possible[i] for i in random.permutation(len(possible))[:arc_count]]

    def some(items):
        return tuple(item for item in items if random.random() < 0.3)

    return {
        "open": some(hubs),
        "closed": some(i for i in ids if i not in hubs),
        "open_arcs": some(arcs),
        "closed_arcs": some(arc for arc in combinations(ids, 2) if arc not in arcs),
    }


def price(instance, parameters, hubs, arcs, flows):
    """Return the cost of a network, given by ids, under a matrix or a stack of matrices."""
    d, at = instance.distance_matrix, instance.ids.index
    legs = [(at(i), at(i), 0) for i in hubs]
    legs += [(at(i), at(j), d[at(i), at(j)]) for arc in arcs for i, j in (arc, arc[::-1])]
    route = np.min(
        [
            parameters.collection * d[:, [i]]
            + parameters.alpha * trunk
            + parameters.distribution * d[j]
            for i, j, trunk in legs
        ],
        axis=0,
    )
    if not parameters.self_flows:
        np.fill_diagonal(route, 0)
    setup = sum(instance.nodes[at(i)].setup_cost for i in hubs)
    return parameters.unit_cost * (flows * route).sum(axis=(-1, -2)) + setup


def allowed_networks(instance, parameters):
    """Map each allowed tuple of hubs to its allowed tuples of arcs."""
    candidates = [n.id for n in instance.nodes if n.candidate and n.id not in parameters.closed]
    needed, barred = (
        {frozenset(arc) for arc in arcs} for arcs in (parameters.open_arcs, parameters.closed_arcs)
    )
    found = {}
    for count in range(1, parameters.hubs + 1):
        for hubs in combinations(candidates, count):
            for arcs in combinations(combinations(hubs, 2), parameters.arcs):
                chosen = set(map(frozenset, arcs))
                if set(parameters.open) <= set(hubs) and needed <= chosen and not barred & chosen:
                    found.setdefault(hubs, []).append(arcs)
    return found


def check_against_enumeration(result, instance, parameters, *, proven=True):
    """Assert that a result is allowed, priced rightly and, if `proven`, optimal."""
    networks, scenarios = allowed_networks(instance, parameters), instance.scenarios
    stack = np.concatenate([scenarios.flows, [instance.nominal_flows]])
    table = {
        hubs: np.array([price(instance, parameters, hubs, arcs, stack) for arcs in arc_sets])
        for hubs, arc_sets in networks.items()
    }
    optima = np.concatenate(list(table.values())).min(axis=0)[:-1]

    def value(costs):
        if parameters.model == "deterministic":
            return costs[-1]
        if parameters.model == "regret":
            return np.max((costs[:-1] - optima) / (optima if parameters.relative_regret else 1))
        return scenarios.probabilities @ costs[:-1]

    if parameters.model == "stochastic":
        best = min(value(costs.min(axis=0)) for costs in table.values())
    else:
        best = min(value(row) for costs in table.values() for row in costs)

    hubs = tuple(result.hubs)
    arc_sets = [tuple(each.arcs) for each in result.scenarios]
    arc_sets.append(arc_sets[0] if parameters.model == "stochastic" else tuple(result.arcs))
    assert all(arcs in networks[hubs] for arcs in arc_sets)
    own = np.array(
        [price(instance, parameters, hubs, *each) for each in zip(arc_sets, stack, strict=True)]
    )
    slack = 1e-6 * (1 if parameters.relative_regret else own.max()) + 1e-12
    assert [each.cost for each in result.scenarios] == pytest.approx(own[:-1], rel=1e-12)
    assert result.objective_low - slack <= value(own) <= result.objective + slack
    assert result.bound is None or result.bound <= best + slack * 1e-3
    if proven or result.status == "optimal":
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, abs=slack)
    if proven and parameters.model != "deterministic":
        assert [each.optimal_cost for each in result.scenarios] == pytest.approx(optima, rel=1e-6)
