"""Chooses what to branch on, by pseudo-costs that start from how much flow an item draws."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from hubarc.solvers.exact.node import Decision, Node
from hubarc.solvers.kernels.tables import FREE, IN, OUT

Item = tuple[int, ...]

# A value this near to 0 or 1 counts as whole.
_WHOLE = 0.02


class Brancher:
    """An item is a hub, `(hub,)`, or an arc, `(hub, hub)`. Threads may race here without harm."""

    def __init__(self, on_arcs: bool) -> None:
        self._on_arcs = on_arcs
        # [gain per unit moved, times seen] by item and state; [gain, size] by kind and state.
        self._by_item: dict[tuple[Item, int], list[float]] = defaultdict(lambda: [0.0, 0.0])
        self._by_kind: dict[tuple[int, int], list[float]] = defaultdict(lambda: [1e-30, 1e-30])

    def learn(self, decision: Decision, bound: float) -> None:
        """Record how far a decision lifted the bound."""
        gain = max(0.0, bound - decision.bound_before) / max(decision.distance, _WHOLE)
        for tally, amount in (
            (self._by_item[decision.item, decision.state], 1.0),
            (self._by_kind[len(decision.item), decision.state], decision.size),
        ):
            tally[0] += gain
            tally[1] += amount

    def split(self, node: Node) -> list[Node]:
        """Return the node's two children, with the one that forces the item in last."""
        position, decisions = self._choose(node)
        iterate, children = node.iterate.snapshot(), []
        for decision in decisions:
            choices = node.choices.copy()
            states = choices.hub_states if len(decision.item) == 1 else choices.arc_states
            states[position] = decision.state
            child = replace(node, choices=choices, iterate=iterate, decision=decision)
            child.is_warm = True
            child.arc_scores, child.damping = node.arc_scores.copy(), node.damping**0.5
            children.append(child)
        return children

    def _choose(self, node: Node) -> tuple[int, list[Decision]]:
        choices = node.choices
        kinds = [(choices.hub_states, choices.hub_values, node.hub_masses)]
        if self._on_arcs:
            kinds.append((choices.arc_states, choices.arc_values, node.arc_masses))

        def decisions(kind: int, position: int) -> list[Decision]:
            _, values, masses = kinds[kind]
            item = tuple(choices.arc_ends[position].tolist()) if kind else (position,)
            size, value = float(masses[position] + 1e-12) ** 0.6, float(values[position])
            return [
                Decision(item, OUT, value, size, node.bound),
                Decision(item, IN, 1 - value, size, node.bound),
            ]

        fractional = [
            (position, decisions(kind, position))
            for kind, (states, values, _) in enumerate(kinds)
            for position in np.flatnonzero(
                (states == FREE) & (abs(values - 0.5) < 0.5 - _WHOLE)
            ).tolist()
        ]
        if fractional:
            return max(fractional, key=lambda each: self._merit(*each[1]))
        # With nothing fractional, settle the network that the values point to, hubs first.
        kind = 0 if FREE in choices.hub_states else 1
        states, values, _ = kinds[kind]
        position = int(np.argmax(np.where(states == FREE, values, -1)))
        return position, decisions(kind, position)

    def _merit(self, drop: Decision, take: Decision) -> float:
        # Taking an arc settles its two hubs as well.
        return self._gain(drop) * self._gain(take) * (1.5 if len(take.item) == 2 else 1.0)

    def _gain(self, decision: Decision) -> float:
        gains, times = self._by_item[decision.item, decision.state]
        kind_gains, kind_sizes = self._by_kind[len(decision.item), decision.state]
        prior = kind_gains / kind_sizes * decision.size
        return decision.distance * (2 * prior + gains) / (2 + times)
