"""Random mixes of every setting for routes, costs, allocation and capacity, on 4 to 6 nodes."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from hubarc.problem import Instance, Node, Parameters, ScenarioSet
from tests.support.definition import carried, cheapest, paths, route
from tests.support.enumeration import Enumeration, allowed_networks, forced_parts
from tests.support.sharing import counted

MODELS = ("deterministic", "base-case", "regret", "stochastic")
SHAPES = ("plane", "asymmetric", "non-metric", "sparse", "ties")
LIMITS = ("single", "capacity", "both")


def random_mix(seed, model=None):
    """Return an instance and parameters that some network obeys, but for a hard promise.

    Any 20 seeds in a row have each model on each shape of data.
    """
    random = np.random.default_rng([12, seed])
    model, shape = model or MODELS[seed % 4], SHAPES[seed % 5]
    size = int(random.integers(4, 7))
    distances = _matrix(random, shape, size)
    flows = _flows(random, shape, size)

    def maybe(chance, value, otherwise=None):
        return value if random.random() < chance else otherwise

    def pick(*values):
        return values[random.integers(len(values))]

    def about(scale):
        """A sum of money or hours, large enough to decide things. Whole ones make ties."""
        if shape == "ties":
            return float(random.integers(0, 3))
        return float(scale * 10 ** random.uniform(-1.5, 0))

    trip = distances.mean()
    total = trip * flows.sum(axis=(1, 2)).mean() / 8
    relative = model == "regret" and maybe(0.3, True, False)
    candidates = random.permutation(size)[: pick(4, 5, 5, 5, 5, 6)]
    # Long routes only pay between many cheap hubs with few arcs.
    is_chained = seed % 7 in (1, 4)
    # Only with few hubs and arcs does it take a proof to refuse a promise.
    is_tight = seed % 7 == 2
    has_setup, has_handling = random.random(2) < ([0.1, 0.1] if is_chained else [0.7, 0.3])
    nodes = [
        Node(
            f"n{i}",
            setup_cost=has_setup * about(total) + relative,
            candidate=i in candidates,
            handling_cost=maybe(has_handling * 0.6, pick(0.0, about(trip / 2), about(trip))),
        )
        for i in range(size)
    ]
    shares = random.dirichlet(np.ones(len(flows) - 1))
    hours = maybe(0.3, _matrix(random, pick(shape, "non-metric"), size))
    if hours is not None and shape == "ties":
        hours = np.ceil(hours / 20)
    scenarios = ScenarioSet.of(flows[1:], probabilities=shares)
    instance = Instance(nodes, flows[0], scenarios, distances, hours=hours)

    hubs = min(len(candidates), pick(1, 2, 3, 3, 4, 4, 5, 6))
    arcs = int(random.integers(0, pick(hubs, hubs * (hubs - 1) // 2 + 1)))
    if is_chained:
        hubs, arcs = len(candidates), len(candidates) - 1
    if is_tight:
        hubs, arcs = pick((1, 0), (2, 0), (2, 1), (3, 1))
    settings = {
        "hubs": maybe(1 if is_tight else 0.7, hubs),
        **pick({"arcs": arcs}, {"max_arcs": arcs}, {}),
        **maybe(0.3, forced_parts(random, nodes, candidates, hubs, arcs), {}),
        **maybe(0.3, {"collection": 3.0, "distribution": pick(2.0, 3.0), "unit_cost": 0.25}, {}),
        "alpha": pick(0.0, 0.2, 0.2, 0.5, 0.75, 1.0),
        "self_flows": maybe(0.3, True, False),
        "hub_cost": maybe(0.4, about(total), 0.0),
        "handling_cost": maybe(0.4, about(trip / 3), 0.0),
        "arc_cost": maybe(0.35, about(total / 2), 0.0),
        "arc_distance_cost": maybe(0.35, about(total / 2 / (trip or 1)), 0.0),
        "direct": maybe(0.45, pick(0.5, 1.0, 1.3, 2.0, 4.0)),
        "route_arcs": pick(1, 1, 1, 2, 2, 3, 4, 5),
        "speed": maybe(0.9, pick(1.0, 3.0, 70.0)),
    }
    if is_chained:
        settings |= {
            "alpha": pick(0.0, 0.05, 0.2),
            "route_arcs": pick(2, 3, 4, 5),
            "hub_cost": 0.0,
            "handling_cost": settings["handling_cost"] / 10,
            "direct": maybe(0.3, 4.0),
            "arc_distance_cost": about(total / 3 / (trip or 1)),
        }
    parameters = Parameters(model=model, relative_regret=relative, **settings)
    if hours is None and parameters.speed is None:
        return instance, parameters
    leg = trip / parameters.speed if hours is None else hours.mean()
    parameters = replace(parameters, hub_hours=maybe(0.5, about(leg / 2), 0.0))
    if random.random() < 0.4 and not is_tight:
        return instance, parameters
    late_cost = maybe(0 if is_tight else 0.55, pick(0.0, *(about(3 * trip) for _ in range(7))))
    # Some network keeps `enough`. None keeps less than `least`, which takes every hub and arc.
    is_used = carried(parameters, flows[:1] if model == "deterministic" else flows[1:]).any(axis=0)
    ids = [instance.ids[i] for i in candidates]
    least = _hours_needed(instance, parameters, ids, list(combinations(ids, 2)), is_used)
    networks = allowed_networks(instance, parameters).items()
    networks = [(hubs, arcs) for hubs, arc_sets in networks for arcs in arc_sets]
    if not is_tight:
        networks = [pick(*networks) for _ in range(4)]
    enough = min(_hours_needed(instance, parameters, *each, is_used) for each in networks)
    promise = pick(enough, enough, 1.1 * enough, (least + enough) / 2, least, least, 0.999 * least)
    if is_tight:
        promise = enough * pick(1.0, 0.999)
    if late_cost is not None:
        promise *= pick(1.0, 0.8, 0.6, 0.4)
    return instance, replace(parameters, promise=promise, late_cost=late_cost)


def limited_mix(seed, model=None, limits=None):
    """Return a mix with single allocation, with capacities, or with both, as `limits` says.

    Any 60 seeds in a row have each of those for each model on each shape of data. Some mixes have
    no network that keeps their hard capacities.
    """
    random, limits = np.random.default_rng([14, seed]), limits or LIMITS[seed % 3]
    while True:
        instance, parameters = random_mix(seed := seed + 140_000, model)
        if limits != "capacity":
            parameters = _allocated(random, instance, parameters)
        elif sum(node.candidate for node in instance.nodes) == 6 and parameters.hubs in (None, 6):
            continue
        if limits == "single":
            return instance, parameters
        # Each network may take an LP, and one hub leaves capacities little to decide.
        count = sum(map(len, allowed_networks(instance, parameters).values()))
        is_lone = parameters.hubs == 1 and random.random() < 0.8
        if (
            count <= 400
            and not is_lone
            and (truth := Enumeration(instance, parameters)).best < np.inf
        ):
            return _capacitated(random, truth)


def _allocated(random, instance, parameters):
    """Drop what concerns arcs, tie some places, and fit the promise to single allocation."""
    unset = {"arcs": None, "max_arcs": None, "arc_cost": 0.0, "arc_distance_cost": 0.0}
    unset |= {"route_arcs": 1, "open_arcs": (), "closed_arcs": ()}
    parameters = replace(parameters, allocation="single", **unset)
    networks = allowed_networks(instance, parameters).items()
    networks = [(hubs, each) for hubs, own in networks for each in own]
    hubs, homes = networks[random.integers(len(networks))]
    allocation = dict(zip(instance.ids, homes, strict=True))
    if random.random() < 0.35:
        ties = tuple(tie for tie in allocation.items() if random.random() < 0.3)
        parameters = replace(parameters, ties=ties)
    if parameters.promise is not None and parameters.late_cost is None and random.random() < 0.7:
        routes = cheapest(instance, parameters, hubs, (), allocation)[1]
        hours = np.min([np.where(np.isinf(r.cost), np.inf, r.hours) for r in routes], axis=0)
        parameters = replace(parameters, promise=float(carried(parameters, hours).max()))
    return parameters


def _capacitated(random, truth):
    """Give the hubs of the best network less room than they would use."""
    instance, parameters = truth.instance, truth.parameters
    counts = str(random.choice(["handled", "collected"]))
    parameters = replace(parameters, capacity_counts=counts)
    hubs = min(truth.table, key=lambda hubs: truth.value(truth.table[hubs]).min())
    choice = truth.networks[hubs][truth.value(truth.table[hubs]).argmin()]
    network = [choice]
    if parameters.allocation == "single":
        network = [(), dict(zip(instance.ids, choice, strict=True))]
    routes = cheapest(instance, parameters, hubs, *network)[1]
    taken = np.argmax([each.is_best for each in routes], axis=0)
    flows = carried(parameters, truth.stack)
    flows = flows[-1:] if parameters.model == "deterministic" else flows[:-1]
    if parameters.model == "base-case":
        flows = np.tensordot(instance.scenarios.probabilities, flows, 1)[None]
    passes = counted(parameters, [each.path for each in routes], len(instance))[taken]
    loads = np.einsum("sod,odh->sh", flows, passes).max(axis=0)
    peak = loads.max() or 1.0

    def room(load):
        """Some capacities fit exactly, and whole ones make ties."""
        value = load * random.choice([0.5, 0.7, 0.8, 0.9, 0.9, 0.97, 1.0])
        return float(np.round(value) if (flows % 1 == 0).all() else value)

    usual, share = room(peak), random.choice([0, 0, 0.4, 1])
    nodes = [
        replace(node, capacity=room(load or peak * random.choice([0, 0.5, 1, 1, 3])))
        if random.random() < share
        else node
        for node, load in zip(instance.nodes, loads, strict=True)
    ]
    if random.random() < 0.5 and any(node.capacity is not None for node in nodes):
        usual = None
    fine = float(instance.distance_matrix.mean() * random.choice([0, 0.1, 0.3, 1, 1, 3, 1000]))
    fine = fine if random.random() < 0.4 else None
    parameters = replace(parameters, hub_capacity=usual, overflow_cost=fine)
    return replace(instance, nodes=nodes), parameters


def _matrix(random, shape, size):
    points = random.uniform(0, 100, (size, 2))
    matrix = np.hypot(*(points[:, None] - points).T)
    if shape == "asymmetric":
        return matrix * random.uniform(0.5, 2, (size, size))
    if shape == "non-metric":
        matrix = random.uniform(0, 5, (size, size)) ** 3 * (random.random((size, size)) > 0.1)
        matrix *= 1 - np.eye(size) * (random.random() < 0.7)
    elif shape == "ties":
        matrix = random.integers(0, 4, (size, size)) * (1.0 - np.eye(size))
    return (
        matrix + matrix.T if shape in ("non-metric", "ties") and random.random() < 0.5 else matrix
    )


def _flows(random, shape, size):
    """The nominal flows, then each scenario's."""
    flows = random.uniform(0, 3, (random.integers(2, 5), size, size)) ** 3
    if shape in ("sparse", "ties") or random.random() < 0.2:
        flows = np.round(flows / 9) * (random.random(flows.shape) < 0.4)
    return flows


def _hours_needed(instance, parameters, hubs, arcs, is_used):
    """The tightest promise that a network keeps."""
    routes = [route(instance, parameters, p) for p in paths(instance, parameters, hubs, arcs)]
    hours = np.min([np.where(np.isinf(r.cost), np.inf, r.hours) for r in routes], axis=0)
    return float(hours.max(where=is_used, initial=0))
