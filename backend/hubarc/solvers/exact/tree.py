"""Branch and bound."""

import heapq
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from hubarc.problem import Network, Plan, Problem
from hubarc.problem.parameters import hubs_needed
from hubarc.solvers.control import Control
from hubarc.solvers.exact.ascent import Ascent
from hubarc.solvers.exact.blocks import blocks_of
from hubarc.solvers.exact.fixing import propagate, settle
from hubarc.solvers.exact.state import Choices, Counts, Iterate
from hubarc.solvers.exact.tuning import T
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.search.searcher import Searcher
from hubarc.solvers.simd import lane_array
from hubarc.solvers.solution import METHOD_TOLERANCE
from hubarc.solvers.tables import FREE, IN, OUT, Tables

STATS = {"nodes": 0, "rounds": 0}


@dataclass(eq=False)
class Node:
    bound: float
    choices: Choices
    iterate: Iterate
    arc_scores: np.ndarray
    depth: int = 0
    origin: tuple | None = None


class Tree:
    def __init__(self, problem, tables, incumbent, searcher, control, solve):
        self.problem, self.tables, self.incumbent = problem, tables, incumbent
        self.searcher, self.control, self.solve = searcher, control, solve
        self.blocks = blocks_of(problem, tables)
        rules = problem.rules
        self.counts = Counts(hubs_needed(rules.arc_count), rules.max_hubs, rules.arc_count)
        self.floor = np.inf
        self.tried = set()
        self.gains = {}
        self.mean_gain = {(k, s): [1e-9, 1e-9] for k in (0, 1) for s in (IN, OUT)}

    def root(self) -> Node:
        tables, blocks, plan = self.tables, self.blocks, self.incumbent.plan
        ends = np.argwhere(np.triu(tables.arc_states != OUT))
        hub_values, arc_values = np.zeros(len(tables.nodes)), []
        iterate = Iterate.empty(blocks, 0, 0)
        prices = iterate.prices.reshape(len(plan), *blocks.origins.shape)
        for layer, network in enumerate(plan):
            hubs, arcs = tables.numbered(network)
            hub_values[hubs] = 1
            joined = np.zeros(tables.arc_states.shape)
            joined[tuple(arcs.T)] = 1
            arc_values.append(joined[tuple(ends.T)])
            costs = replace(self.problem.pricer, unit_cost=1.0).routes(network).cost
            prices[layer] = costs[blocks.origins, blocks.destinations] / tables.length
        weights = blocks.weights.mean(axis=0)
        mean = float(np.sum(weights * iterate.prices) / (weights.sum() or 1)) or 1e-3
        self.scales = lane_array(len(weights))
        self.scales[:] = T.flat * mean + (1 - T.flat) * iterate.prices
        rows = len(blocks.weights)
        choices = Choices(
            tables.hub_states.copy(),
            hub_values,
            np.tile(ends, (len(plan), 1)).astype(np.int32, order="C"),
            np.tile(tables.arc_states[tuple(ends.T)], len(plan)),
            np.concatenate(arc_values),
            np.arange(len(plan) + 1, dtype=np.int32) * len(ends),
            np.full(rows, 1 / rows),
        )
        return Node(self.incumbent.bound or 0.0, choices, iterate, np.zeros(len(choices.arc_ends)))

    def cutoff(self):
        best = self.incumbent.objective
        return best - METHOD_TOLERANCE * self.problem.total_cost(best)

    def drop(self, bound):
        self.floor = min(self.floor, bound)

    def tighten(self, node: Node, ascent: Ascent) -> bool:
        """Raise the bound until it stalls. Tell whether the node is still open."""
        money, is_root = self.blocks.money, node.depth == 0
        history = []
        STATS["nodes"] += 1
        for number in count():
            if node.bound >= self.cutoff():
                self.drop(node.bound)
                return False
            if not propagate(self.counts, node.choices):
                return False
            kept = np.flatnonzero(node.choices.arc_states != OUT)
            choices = node.choices = node.choices.with_arcs(kept)
            node.arc_scores = node.arc_scores[kept]
            if self.is_leaf(choices):
                return False
            if self.control.should_stop():
                return True
            if number:
                if is_root or number == 1:
                    self.round(choices, polish=is_root and number % 4 == 0)
                span = 5 if is_root else 1
                if len(history) > span:
                    gain = (history[-1] - history[-1 - span]) / span
                    patience = T.rpatience if is_root else T.patience
                    if gain * patience < self.cutoff() - history[-1] or number >= (
                        200 if is_root else T.maxr
                    ):
                        node.arc_masses = ascent.arc_masses[kept]
                        node.hub_masses = ascent.hub_masses
                        return True
            if number or not is_root:
                best = self.incumbent.objective
                regret = max(best, 1e-4 * self.problem.total_cost(best)) / money or 1.0
                node.iterate = ascent.advance(
                    choices, node.iterate, node.arc_scores, is_root, regret
                )
            STATS["rounds"] += 1
            pricing = ascent.price(choices, node.iterate)
            if pricing is None:
                return True
            bound = pricing.bound * money
            history.append(max([bound, *history[-1:]]))
            node.bound = max(node.bound, bound)
            node.hub_flips = pricing.hub_flips
            if is_root:
                self.incumbent.raise_bound(min(node.bound, self.floor))
            if T.v > 1 or (T.v and is_root):
                print(
                    node.depth,
                    number,
                    f"{(self.incumbent.objective - bound) / self.problem.total_cost(self.incumbent.objective) * 100:.4f}",
                    (choices.hub_states >= 0).sum(),
                    len(choices.arc_ends),
                    (choices.hub_values > 0).sum(),
                    (choices.arc_values > 0).sum(),
                    node.iterate.cell_starts[-1],
                    node.iterate.link_starts[-1],
                    f"{self.control.elapsed():.2f}",
                    self.incumbent.objective,
                )
            room = (self.cutoff() - bound) / money
            if room > 0:
                self.drop(
                    bound + money * settle(choices, pricing.hub_flips, pricing.arc_flips, room)
                )
            node.arc_scores = pricing.arc_flips + np.maximum(pricing.hub_flips, 0)[
                choices.arc_ends
            ].sum(axis=1)

    def is_leaf(self, choices):
        if (choices.hub_states == FREE).any():
            return False
        hubs = np.flatnonzero(choices.hub_states == IN)
        if np.diff(choices.layer_starts).max() > self.counts.arcs:
            return False
        plan = self.plan(choices, hubs, np.arange(len(choices.arc_ends)))
        if plan is not None:
            self.searcher.consider(plan)
        return True

    def plan(self, choices, hubs, ranked):
        nodes, networks = self.tables.nodes, []
        layers = np.searchsorted(choices.layer_starts, ranked, side="right") - 1
        for layer in range(self.blocks.layers):
            arcs = choices.arc_ends[ranked[layers == layer][: self.counts.arcs]]
            network = self.problem.rules.completed(
                nodes[hubs].tolist(), map(tuple, nodes[arcs].tolist())
            )
            if network is None:
                return None
            networks.append(network)
        return tuple(networks)

    def round(self, choices, polish):
        values = choices.hub_values + (choices.hub_states == IN)
        size = int(
            np.clip(
                round(choices.hub_values.sum()),
                max(self.counts.fewest_hubs, (choices.hub_states == IN).sum()),
                self.counts.most_hubs,
            )
        )
        hubs = np.argsort(-values)[:size]
        is_hub = np.zeros(len(values), dtype=bool)
        is_hub[hubs] = True
        inside = np.flatnonzero(is_hub[choices.arc_ends].all(axis=1))
        ranked = inside[np.argsort(-(choices.arc_values + choices.arc_states)[inside])]
        plan = self.plan(choices, hubs, ranked)
        if plan is not None and plan not in self.tried:
            self.tried.add(plan)
            if self.searcher.consider(plan) or polish:
                self.searcher.polish(plan, 0.1)

    def branch(self, node: Node) -> list[Node]:
        choices = node.choices
        free_hubs = np.flatnonzero(choices.hub_states == FREE)
        if len(free_hubs) == 0 and self.blocks.layers > 1:
            return self.decompose(node)
        options = []
        for kind, free, values, masses in (
            (0, free_hubs, choices.hub_values, node.hub_masses),
            (
                1,
                np.flatnonzero(choices.arc_states == FREE)[
                    : None if self.blocks.layers == 1 else 0
                ],
                choices.arc_values,
                node.arc_masses,
            ),
        ):
            for each in free[(values[free] > 0.02) & (values[free] < 0.98)].tolist():
                key = (kind, each if kind == 0 else tuple(choices.arc_ends[each].tolist()))
                size = (masses[each] + 1e-12) ** T.massp
                score = T.arcw if kind else 1.0
                for state, move in ((IN, 1 - values[each]), (OUT, values[each])):
                    a, b = self.mean_gain[kind, state]
                    s, n = self.gains.get((key, state), (0.0, 0))
                    score *= move * (a / b * size + T.pc * s) / (1 + T.pc * n)
                options.append((score, kind, each, key, size, values[each]))
        if options:
            _, kind, each, key, size, value = max(options)
        elif len(free_hubs):
            kind, each, key = (
                0,
                free_hubs[
                    np.argmax(
                        choices.hub_values[free_hubs] - 1e-3 * np.abs(node.hub_flips[free_hubs])
                    )
                ],
                None,
            )
        else:
            free = np.flatnonzero(choices.arc_states == FREE)
            kind, each, key = 1, free[np.argmax(choices.arc_values[free])], None
        iterate, children = node.iterate.snapshot(), []
        for state in (OUT, IN):
            child = choices.copy()
            (child.arc_states if kind else child.hub_states)[each] = state
            origin = key and (key, state, size, 1 - value if state == IN else value, node.bound)
            children.append(
                Node(node.bound, child, iterate, node.arc_scores, node.depth + 1, origin)
            )
        return children

    def learn(self, node, is_open):
        if node.origin:
            key, state, size, move, before = node.origin
            gain = (
                max(
                    1e-9,
                    ((node.bound if is_open else self.incumbent.objective) - before)
                    / self.blocks.money,
                )
                / move
            )
            s, n = self.gains.get((key, state), (0.0, 0))
            self.gains[key, state] = s + gain, n + 1
            mean = self.mean_gain[key[0], state]
            mean[0] += gain
            mean[1] += size
            if T.v > 1:
                print("   learn", key, state, move, gain * move * self.blocks.money)

    def decompose(self, node):
        problem = self.problem
        hubs = tuple(self.tables.nodes[node.choices.hub_states == IN].tolist())
        start = problem.rules.completed(hubs)
        if start is None:
            return []
        rules = replace(
            problem.rules, max_hubs=len(hubs), candidates=hubs, open_hubs=frozenset(hubs)
        )
        solutions = [
            self.solve(Problem.single(problem.pricer, rules, flows), self.control.part(threads=1))
            for flows in problem.flows
        ]
        self.incumbent.offer(tuple(s.plan[0] for s in solutions))
        self.drop(max(node.bound, float(problem.probabilities @ [s.bound for s in solutions])))
        return []

    def run(self, root_only=False):
        control = self.control
        root = self.root()
        heap, active, tickets = [(root.bound, 0, root)], set(), count(1)
        turn = threading.Condition()

        def lowest():
            return min([self.floor, *(n.bound for n in active), *(h[0] for h in heap[:1])])

        def work():
            ascent = None
            while True:
                with turn:
                    while not heap and active:
                        turn.wait()
                    if not heap or control.should_stop():
                        return
                    node = heapq.heappop(heap)[2]
                    active.add(node)
                children = [node]
                try:
                    ascent = ascent or Ascent(self.blocks, self.counts, self.scales, control)
                    is_open = self.tighten(node, ascent)
                    self.learn(node, is_open)
                    if not is_open:
                        children = []
                    elif not control.should_stop() and not root_only:
                        children = self.branch(node)
                finally:
                    with turn:
                        active.remove(node)
                        for child in children:
                            heapq.heappush(heap, (child.bound, -next(tickets), child))
                        self.incumbent.raise_bound(lowest())
                        turn.notify_all()
                if root_only:
                    return

        threads = 1 if root_only else control.threads
        with ThreadPoolExecutor(threads) as pool:
            others = [pool.submit(work) for _ in range(threads - 1)]
            work()
            for other in others:
                other.result()
        return root
