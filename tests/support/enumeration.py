"""Small random instances, and their optima by plain enumeration that shares no code with hubarc."""

from functools import cache, cached_property
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from hubarc.problem import Instance, Node, Parameters, ScenarioSet
from tests.support.definition import arc_cost, carried, hub_cost, may_take, paths, price, route
from tests.support.sharing import capacities, counted, shared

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
        **(forced_parts(random, nodes, candidates, hubs, arcs) if forced else {}),
    )


def forced_parts(random, nodes, candidates, hub_count, arc_count):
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


def allowed_networks(instance, parameters):
    """Map each allowed tuple of hubs to its allowed tuples of arcs, whatever the promise.

    Under single allocation it maps them to allocations: tuples with each place's hub.
    """
    candidates = [n.id for n in instance.nodes if n.candidate and n.id not in parameters.closed]
    needed, barred = (
        {each for arc in arcs for each in (tuple(arc), tuple(arc[::-1]))}
        for arcs in (parameters.open_arcs, parameters.closed_arcs)
    )
    most = len(candidates) ** 2 if parameters.max_arcs is None else parameters.max_arcs
    counts = range(most + 1) if parameters.arcs is None else [parameters.arcs]
    found = {}
    for size in range(1, (parameters.hubs or len(candidates)) + 1):
        for hubs in combinations(candidates, size):
            possible = [arc for arc in combinations(hubs, 2) if arc not in barred]
            if parameters.allocation == "single":
                choices = _allocations(instance, parameters, hubs)
            else:
                choices = [
                    arcs
                    for count in counts
                    for arcs in combinations(possible, count)
                    if 2 * len(needed.intersection(arcs)) == len(needed)
                ]
            if choices and set(parameters.open) <= set(hubs):
                found[hubs] = choices
    return found


def _allocations(instance, parameters, hubs):
    every = product(*([place] if place in hubs else hubs for place in instance.ids))
    at = instance.ids.index
    return [each for each in every if all(each[at(p)] == hub for p, hub in parameters.ties)]


class Enumeration:
    """Every allowed network, priced. `best` is infinite if none keeps the hard limits.

    `table[hubs]` has a row for each of `networks[hubs]`, with its cost in each scenario and then
    on the nominal flows, or for a base case with capacities on the mean flows. The cost is infinite
    where some of that flow has no allowed route, or no room. Where the cheapest routes overflow,
    the table has only a lower bound until that network could be the best, so use `row`.
    """

    def __init__(self, instance, parameters):
        self.instance, self.parameters = instance, parameters
        self.rooms, scenarios = capacities(instance, parameters), instance.scenarios
        self._on_last, last = parameters.model == "deterministic", instance.nominal_flows
        if parameters.model == "base-case" and self.rooms is not None:
            self._on_last, last = True, np.tensordot(scenarios.probabilities, scenarios.flows, 1)
        self.stack = np.concatenate([scenarios.flows, [last]])
        self._flows = carried(parameters, self.stack).reshape(len(self.stack), -1)
        self._is_single = parameters.allocation == "single"
        self.networks = allowed_networks(instance, parameters)
        self._kept = cache(lambda path: route(instance, parameters, path).kept.ravel())
        self._joined_cost = cache(lambda hubs, s: self._shared(hubs, [*combinations(hubs, 2)], s))
        parts = zip(*(self._costs(*each) for each in self.networks.items()), strict=True)
        self._rows, self._is_bound, self._fixed = map(np.concatenate, parts)
        self._every = [(hubs, each) for hubs, own in self.networks.items() for each in own]
        self._starts = np.cumsum([0, *map(len, self.networks.values())])
        self.table = dict(zip(self.networks, np.split(self._rows, self._starts[1:-1]), strict=True))
        self.best = self._best()

    def _ways(self, hubs, choices):
        """Yield each path, and whether it is there: by network, and under single by pair too."""
        at, possible = self.instance.ids.index, list(combinations(hubs, 2))
        every = paths(self.instance, self.parameters, hubs, possible)
        if self._is_single:
            homes = np.array([list(map(at, each)) for each in choices])
            yield from ((path, may_take(path, homes).reshape(len(homes), -1)) for path in every)
            return
        has = {}
        for i, j in possible:
            has[at(i), at(j)] = has[at(j), at(i)] = np.array([(i, j) in each for each in choices])
        for path in every:
            is_there = np.ones(len(choices), bool)
            for arc in pairwise(path):
                is_there &= has[arc]
            if is_there.any():
                yield path, is_there

    def _costs(self, hubs, choices):
        """Return the costs on the cheapest routes, which are only bounds, and the fixed costs."""
        instance, parameters, flows = self.instance, self.parameters, self._flows
        fixed = np.full(len(choices), float(hub_cost(instance, parameters, hubs)))
        for arc in combinations(hubs, 2):
            if cost := arc_cost(instance, parameters, [arc]):
                fixed += cost * np.array([arc in each for each in choices])
        least = np.full((len(choices), flows.shape[1]), np.inf)
        taken, ways = np.zeros(least.shape, int), []
        for path, is_there in self._ways(hubs, choices):
            is_better = is_there.reshape(len(choices), -1) & (self._kept(path) < least)
            np.copyto(least, self._kept(path), where=is_better)
            taken[is_better] = len(ways)
            ways.append(path)
        is_stuck = np.isinf(least)
        costs = np.where(is_stuck, 0, least) @ flows.T + fixed[:, None]
        costs = np.where(is_stuck @ (flows.T > 0), np.inf, costs)
        if self.rooms is None:
            return costs, np.zeros(costs.shape, bool), fixed
        loads = flows @ counted(parameters, ways, len(instance))[taken]
        above = np.maximum(loads - self.rooms, 0).sum(axis=-1)
        overflows = above > 1e-10 * flows.sum(axis=1)
        if not self._is_single or parameters.direct is not None:
            return costs, overflows & (costs < np.inf), fixed
        fines = np.inf if parameters.overflow_cost is None else parameters.overflow_cost * above
        return costs + np.where(overflows, fines, 0), np.zeros(costs.shape, bool), fixed

    def _shared(self, hubs, choice, column):
        ways = dict(self._ways(hubs, [choice]))
        costs = np.array([np.where(ways[path][0], self._kept(path), np.inf) for path in ways])
        counts = counted(self.parameters, list(ways), len(self.instance))
        fine = self.parameters.overflow_cost
        return shared(costs, counts, self._flows[column], self.rooms, fine, strict=True)[0]

    def _tighten(self, row, column):
        """Raise one bound: to what its hubs cost with every arc, or else to the cost itself."""
        hubs, choice = self._every[row]
        cost = -np.inf if self._is_single else self._fixed[row] + self._joined_cost(hubs, column)
        if cost <= self._rows[row, column]:
            cost = self._fixed[row] + self._shared(hubs, choice, column)
            self._is_bound[row, column] = False
        self._rows[row, column] = cost

    def _least(self, pick):
        """Tighten the cells that `pick` gives, as a row for each column, until none is a bound."""
        while True:
            cells = pick()
            costs = np.array([self._rows[cell] for cell in cells])
            loose = [cell for cell in cells if self._is_bound[cell]]
            if not loose or np.isinf(costs).any():
                return
            self._tighten(*loose[0])

    @cached_property
    def optima(self):
        """The least cost of each scenario alone."""
        for s in range(len(self.stack) - 1):
            self._least(lambda s=s: [(self._rows[:, s].argmin(), s)])
        return self._rows.min(axis=0)[:-1]

    def _best(self):
        columns = [len(self.stack) - 1] if self._on_last else range(len(self.stack) - 1)
        is_own = self.parameters.model == "stochastic"

        def values():
            rows = np.minimum.reduceat(self._rows, self._starts[:-1]) if is_own else self._rows
            return self.value(rows)

        def pick():
            best = values().argmin()
            if not is_own:
                return [(best, s) for s in columns]
            start, end = self._starts[best : best + 2]
            return [(start + self._rows[start:end, s].argmin(), s) for s in columns]

        self._least(pick)
        return values().min()

    def row(self, hubs, choice):
        """Return the costs of allowed hubs with their arcs, or with their `{place: hub}`."""
        hubs = tuple(hubs)
        choice = tuple(map(choice.get, self.instance.ids) if isinstance(choice, dict) else choice)
        assert choice in self.networks[hubs]
        row = self._starts[list(self.networks).index(hubs)] + self.networks[hubs].index(choice)
        for column in range(len(self.stack)):
            self._least(lambda column=column: [(row, column)])
        return self._rows[row]

    def value(self, costs):
        """Return the model's objective for a row of costs, or for several."""
        if self._on_last:
            return costs[..., -1]
        costs = costs[..., :-1]
        with np.errstate(invalid="ignore"):
            if self.parameters.model == "regret":
                scales = self.optima if self.parameters.relative_regret else 1
                values = np.max((costs - self.optima) / scales, axis=-1)
            else:
                values = costs @ self.instance.scenarios.probabilities
        return np.where(np.isinf(costs).any(axis=-1) | np.isnan(values), np.inf, values)

    def check(self, result, *, proven=True):
        """Assert that a result is allowed, priced rightly and, if `proven`, optimal."""
        instance, parameters, hubs = self.instance, self.parameters, result.hubs
        owners = [*result.scenarios]
        owners.append(owners[0] if parameters.model == "stochastic" else result)
        assert all((each.allocation is not None) == self._is_single for each in owners)
        row = np.array([self.row(hubs, o.allocation or o.arcs)[s] for s, o in enumerate(owners)])
        pairs = zip(owners, self.stack, strict=True)
        own = np.array(
            [price(instance, parameters, hubs, o.arcs, m, o.allocation) for o, m in pairs]
        )
        slack = 1e-6 * (1 if parameters.relative_regret else own.max()) + 1e-12
        close = {"rel": 1e-12} if self.rooms is None else {"rel": 1e-7, "abs": 1e-7}
        assert [each.cost for each in result.scenarios] == pytest.approx(own[:-1], **close)
        assert result.objective_low - slack <= self.value(row) <= result.objective + slack
        assert result.bound is None or result.bound <= self.best + slack * (
            1e-3 if self.rooms is None else 1e-2
        )
        if proven or result.status == "optimal":
            assert result.status == "optimal"
            assert result.objective == pytest.approx(self.best, abs=slack)
        if proven and parameters.model != "deterministic":
            # A base case may break a capacity in some scenario, and has no regret there.
            has_regret = (row[:-1] < np.inf) & (self.optima < np.inf).all()
            optima = np.array([each.optimal_cost for each in result.scenarios], float)
            wanted = np.where(has_regret, self.optima, np.nan)
            assert optima == pytest.approx(wanted, rel=1e-6, nan_ok=True)


def check_against_enumeration(result, instance, parameters, *, proven=True):
    Enumeration(instance, parameters).check(result, proven=proven)
