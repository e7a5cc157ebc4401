"""The hubs and arcs that a model may choose from, and the routes over them that could be taken."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hubarc.problem import Pricer, Problem
from hubarc.problem.arrays import Flags, Ints
from hubarc.problem.futures import Routing
from hubarc.solvers.paths.listing import Found, Lister

# Routes are tried in batches of this many, since most are dropped at once.
_BATCH_CELLS = 500_000
# More routes than this, or beginnings of routes, are not even counted.
_COUNTLESS = 1e12


@dataclass(frozen=True, eq=False)
class Scope:
    """Hubs as nodes, and for each network of a plan an (arcs, 2) array of nodes."""

    hubs: Ints
    arcs: tuple[Ints, ...]

    @classmethod
    def whole(cls, problem: Problem) -> "Scope":
        """Return everything that the rules allow."""
        return cls.between(problem, np.array(problem.rules.candidates, dtype=np.int64))

    @classmethod
    def between(cls, problem: Problem, hubs: Ints) -> "Scope":
        """Return these hubs, and every arc between them that the rules allow."""
        rules, size = problem.rules, len(problem.pricer.distances)
        allowed = np.zeros((size, size), dtype=bool)
        allowed[np.ix_(hubs, hubs)] = rules.arc_count > 0
        for arc in rules.closed_arcs:
            allowed[arc] = False
        return cls(hubs, (np.argwhere(np.triu(allowed, 1)),) * problem.plan_size)

    def usable_arcs(self, problem: Problem) -> tuple[Ints, ...]:
        """Return the arcs to route over, for each network of a plan."""
        return self.between(problem, self.hubs).arcs if problem.is_joined else self.arcs

    def ends(self, arcs: Ints) -> Ints:
        """Return the arcs' ends, counted through the hubs."""
        order = np.argsort(self.hubs)
        return order[np.searchsorted(self.hubs, arcs, sorter=order)]

    def joined(self, arcs: Ints) -> Flags:
        """Tell for each two hubs whether one of these arcs joins them."""
        joined = np.zeros((len(self.hubs),) * 2, dtype=bool)
        starts, ends = self.ends(arcs).T
        joined[starts, ends] = joined[ends, starts] = True
        return joined


class Size(NamedTuple):
    """A model's `routes`, infinite if countless, and their arcs beyond each one's first."""

    routes: float
    later_arcs: float = 0.0


def has_own_routes(problem: Problem) -> bool:
    """Tell whether each scenario needs a layer of routes: for its own network, or its own loads."""
    pricer, single = problem.pricer, problem.rules.single
    if problem.goal == "stochastic" and (single or not problem.is_joined):
        return True
    has_choice = not single or pricer.rates.direct is not None
    return problem.goal != "cost" and pricer.capacities is not None and has_choice


def has_cost_rows(problem: Problem) -> bool:
    """Tell whether each scenario needs a row for its cost, since its share depends on the plan."""
    return problem.goal == "regret" or (problem.goal == "tail" and problem.tail < 1)


def layers_of(problem: Problem) -> tuple[Routing, ...]:
    """Return the scenarios that each layer of routes serves."""
    futures = problem.futures
    if has_own_routes(problem):
        pricers = enumerate(futures.pricers)
        return tuple(Routing(pricer, np.array([own]), np.ones(1)) for own, pricer in pricers)
    return futures.routings if problem.pricer.capacities is None else futures.unscaled


def useful_routes(problem: Problem, pricer: Pricer, scope: Scope, arcs: Ints, pairs: Ints) -> Found:
    """List these pairs' routes, by pair and then shortest first, with `via` padded by −1."""
    lister, found = Lister(problem, pricer, scope.hubs, scope.joined(arcs), pairs), []
    stride = max(1, _BATCH_CELLS // len(scope.hubs))
    for batch in np.array_split(pairs, 1 + len(pairs) // stride):
        direct, stems = lister.start(batch)
        found.append(direct)
        waiting = [stems]
        while waiting:
            stems = waiting.pop()
            if len(stems.pairs) > stride:
                waiting.append(stems.part(slice(stride, None)))
            routes, stems = lister.finish(stems.part(slice(stride)))
            found.append(routes)
            if stems.via.shape[1] <= lister.most_arcs and len(stems.pairs):
                waiting.append(lister.extend(stems))
    return _together(found)


def _together(parts: list[Found]) -> Found:
    width = max((each.via.shape[1] for each in parts if len(each.pairs)), default=0)
    pairs = np.concatenate([each.pairs for each in parts])
    costs = np.concatenate([each.costs for each in parts])
    via, start = np.full((len(pairs), max(1, width)), -1), 0
    for each in parts:
        via[start : start + len(each.via), : each.via.shape[1]] = each.via[:, : via.shape[1]]
        start += len(each.via)
    order = np.lexsort((*via.T[::-1], (via >= 0).sum(axis=1), pairs))
    return Found(pairs[order], via[order], costs[order])


def estimated_size(problem: Problem, scope: Scope) -> Size:
    """Estimate the model's size from a sample of the pairs, and of their stems at each step."""
    layers, random = layers_of(problem), np.random.default_rng(0)
    pricer = min((layer.pricer for layer in layers), key=lambda each: len(each.out))
    pair_count, hub_count = len(problem.pairs), len(scope.hubs)
    sample_size = min(pair_count, 500, max(16, 20 * _BATCH_CELLS // hub_count**2))
    sample = random.choice(pair_count, sample_size, replace=False)
    joined = scope.joined(max(scope.usable_arcs(problem), key=len))
    lister = Lister(problem, pricer, scope.hubs, joined, sample)
    most = max(100, _BATCH_CELLS // hub_count // max(1, lister.most_arcs))
    weight = pair_count * len(layers) / max(1, sample_size)
    direct, stems = lister.start(sample)
    routes, later_arcs = weight * len(direct.pairs), 0.0
    for arcs in range(lister.most_arcs + 1):
        found, stems = lister.finish(stems)
        routes += weight * len(found.pairs)
        later_arcs += weight * len(found.pairs) * max(0, arcs - 1)
        count = len(stems.pairs)
        if max(routes, weight * count) > _COUNTLESS:
            return Size(math.inf)
        if arcs == lister.most_arcs or not count:
            break
        weight *= max(1, count / most)
        stems = lister.extend(stems.part(random.permutation(count)[:most]))
    return Size(routes, later_arcs)
