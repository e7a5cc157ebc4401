"""The open nodes, shared by the threads, and the bound that they prove together."""

import heapq
import math
import threading
from itertools import count
from typing import Any

from hubarc.solvers.exact.node import Node

_MOST_BYTES = 600_000_000


class Frontier:
    """Hands out the lowest bound first, or goes depth first while the nodes fill their memory."""

    def __init__(self, root: Node) -> None:
        self._tickets = count()
        self._heap = [(root.bound, 0, root)]
        self._stack: list[Node] = []
        self._active: set[Node] = set()
        self._bytes = _size(root)
        self._floor = math.inf
        self._is_abandoned = False
        self._turn = threading.Condition()

    def take(self) -> Node | None:
        """Wait for a node to work on. None means that there will be no more."""
        with self._turn:
            self._turn.wait_for(
                lambda: self._is_abandoned or self._stack or self._heap or not self._active
            )
            if self._is_abandoned or not (self._stack or self._heap):
                return None
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[-1]
            self._bytes -= _size(node)
            self._active.add(node)
            return node

    def replace(self, node: Node, children: list[Node]) -> None:
        """Finish with a node, whose remaining plans are now in these children."""
        with self._turn:
            self._active.remove(node)
            for child in children:
                self._bytes += _size(child)
                if self._bytes > _MOST_BYTES:
                    self._stack.append(child)
                else:
                    heapq.heappush(self._heap, (child.bound, -next(self._tickets), child))
            self._turn.notify_all()

    def discard(self, bound: float) -> None:
        """Note that plans were left unpriced because they cost at least this much."""
        with self._turn:
            self._floor = min(self._floor, bound)

    def abandon(self) -> None:
        """Hand out no more nodes. Those still open keep holding the bound down."""
        with self._turn:
            self._is_abandoned = True
            self._turn.notify_all()

    def bound(self) -> float:
        """Return a bound on every plan that has not been priced."""
        with self._turn:
            nodes = [*self._active, *self._stack, *(entry[-1] for entry in self._heap[:1])]
            return min([self._floor, *(node.bound for node in nodes)])


def _size(node: Node) -> int:
    arrays: list[Any] = [*node.iterate, *node.choices, node.surge_shares, node.surge_costs]
    if node.levels is not None:
        hours = {id(graph.hours): graph.hours for graph in node.levels.graphs}
        arrays += [node.levels.potentials, *hours.values()]
    return sum(array.nbytes for array in arrays if array is not None)
