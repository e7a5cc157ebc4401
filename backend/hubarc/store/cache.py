"""Keeps the instances in recent use, so that a page's many requests unpack each once."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

from hubarc.problem import Instance

_MOST_ENTRIES = 32
_MOST_CELLS = 16_000_000


class InstanceCache:
    """Drops the least recently used first, and always keeps the latest, however large."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, Instance] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Instance | None:
        """Return a kept instance."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def keep(self, key: Hashable, instance: Instance) -> Instance:
        """Keep an instance, and return it."""
        with self._lock:
            self._entries[key] = instance
            while len(self._entries) > 1 and self._is_full():
                self._entries.popitem(last=False)
        return instance

    def _is_full(self) -> bool:
        kept = self._entries.values()
        cells = sum(len(each) ** 2 * _matrix_count(each) for each in kept)
        return len(kept) > _MOST_ENTRIES or cells > _MOST_CELLS


def _matrix_count(instance: Instance) -> int:
    conditions = instance.scenarios.conditions if instance.scenarios else ()
    more = [instance.flows_low, instance.flows_high, *(each.distances for each in conditions)]
    return 3 + len(conditions) + sum(matrix is not None for matrix in more)
