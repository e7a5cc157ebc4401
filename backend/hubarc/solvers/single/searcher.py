"""Runs the annealing, from nothing or from what a relaxation suggests."""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.control import Control
from hubarc.solvers.incumbent import Incumbent
from hubarc.solvers.single.annealing import BANDS, Landscape, Walk, anneal
from hubarc.solvers.single.domain import Domain
from hubarc.solvers.single.tables import Tables, Ways

# Where each run starts to cool from, as a share of the cost for each hub.
_HEATS = (0.03, 0.1, 0.3, 0.03, 1.0, 0.1, 0.3, 0.03)
_STAGES = 12
# A look at the clock follows this many pairs priced.
_STRETCH = 2e7


class Searcher:
    """Offers what it finds to the incumbent."""

    def __init__(self, tables: Tables, incumbent: Incumbent, control: Control) -> None:
        self._tables, self._incumbent, self._control = tables, incumbent, control
        self._land = _landscape(tables)
        self._random = np.random.default_rng(control.seed)
        self._heats = cycle(_HEATS)
        self._rounded: set[bytes] = set()

    def explore(self, thorough: bool, share: float = 1.0) -> None:
        """Anneal from the best plan: once and briefly, or several times over."""
        control, start = self._control.part(share), self._tables.numbered(self._incumbent.plan)
        run = partial(self._run, start, 5 if thorough else 1, control)
        randoms = self._random.spawn(len(_HEATS) if thorough else 1)
        with ThreadPoolExecutor(min(control.threads, len(randoms))) as pool:
            list(pool.map(run, randoms, _HEATS))

    def persist(self) -> None:
        """Anneal once more from the best plan."""
        start = self._tables.numbered(self._incumbent.plan)
        self._run(start, 3, self._control.part(0.2), self._random, next(self._heats))

    def _run(
        self, start: Ints, length: int, control: Control, random: np.random.Generator, heat: float
    ) -> None:
        candidates = len(self._tables.nodes)
        hub_steps = length * min(400 + 8 * candidates, 10 * candidates**2)
        place_steps = length * 40 * start.size
        best = self._cool(start, hub_steps, place_steps, heat, control, random)
        self._cool(best, hub_steps // 8, place_steps, 3e-3, control, random)

    def round(self, domain: Domain, point: Floats, again: bool = False) -> None:
        """Polish the plan nearest to a point, unless its hubs have been tried and not `again`."""
        tables, columns = self._tables, np.arange(len(domain.hubs))
        opened = point[0, domain.own, columns] + domain.is_open
        count = int(np.clip(round(opened.sum() - domain.is_open.sum()), 1, tables.max_hubs))
        chosen: list[int] = []
        for _ in range(max(count, int(domain.is_open.sum()))):
            # Hubs that serve the same places stand in for each other.
            column = int(np.argmax(opened))
            chosen.append(column)
            served = point[0, :, column] / max(point[0, :, column].sum(), 1e-300)
            shared = np.minimum(point[0], point[0, :, column, None]) * served[:, None]
            opened = np.where(domain.is_open, opened, opened - shared.sum(axis=0))
            opened[chosen] = -np.inf
        chosen = sorted(each for each in chosen if tables.allowed[domain.own, domain.hubs][each])
        hubs = domain.hubs[chosen]
        if not chosen or (hubs.tobytes() in self._rounded and not again):
            return
        self._rounded.add(hubs.tobytes())
        remoteness = tables.remoteness[:, hubs]
        liking = point[..., chosen] - 0.3 * remoteness / (remoteness.max() or 1.0)
        allocation = hubs[np.where(tables.allowed[:, hubs], liking, -np.inf).argmax(axis=2)]
        allocation[:, tables.nodes[hubs]] = hubs
        steps = (10 if tables.capacities is None else 60) * allocation.size
        self._cool(allocation, 0, steps, 3e-3, self._control, self._random)

    def _cool(
        self,
        start: Ints,
        hub_steps: int,
        place_steps: int,
        heat: float,
        control: Control,
        random: np.random.Generator,
    ) -> Ints:
        """Cool from a `heat` that is a share of the cost for each hub. Return the best plan."""
        if control.should_stop():
            return start
        tables, land = self._tables, self._land
        walk = Walk(start.copy(), start.copy(), np.array([np.inf, np.inf, 1.0]))
        anneal(land, walk, 0, 0.0, 0.0, 0)
        total = walk.record[1] + np.max(tables.mixing.scales * tables.mixing.references)
        steps = hub_steps + place_steps
        moved = 1 + hub_steps / steps * start.size / 4
        priced = steps * moved * 4 * tables.size * len(tables.flows) / tables.layers
        stages = max(_STAGES, int(priced / _STRETCH))
        for stage in range(stages):
            if control.should_stop():
                break
            # Once half of the time is gone, the clock hurries the cooling.
            done = max(
                stage / (stages - 1), 2 * control.elapsed() / (control.time_limit or np.inf) - 1
            )
            warmth = heat * total * 0.01**done / len(np.unique(walk.allocation[0]))
            seed, before = int(random.integers(2**31)), walk.record[:2].copy()
            anneal(land, walk, steps // stages + 1, hub_steps / steps, warmth, seed)
            if stages > _STAGES and stage % 8 == 0 and np.any(before != walk.record[:2]):
                self._offer(walk)
        self._offer(walk)
        return walk.best

    def _offer(self, walk: Walk) -> None:
        """Have the best plan priced, unless it is surely no better than the incumbent."""
        tables, (violation, value, _) = self._tables, walk.record
        objective = self._incumbent.objective
        is_rough = tables.has_direct and tables.capacities is not None
        total = abs(value) + np.max(tables.mixing.scales * tables.mixing.references)
        doubt = (0.003 if is_rough else 1e-9) * total
        if objective == np.inf or (not violation and value < objective + doubt):
            self._incumbent.offer(tables.plan(walk.best))


def _landscape(tables: Tables) -> Landscape:
    ways = tables.ways
    inward = Ways(
        ways.deliver, ways.inward_trunk, ways.collect,
        ways.deliver_hours, ways.inward_trunk_hours, ways.collect_hours,
        ways.trunk, ways.trunk_hours, np.ascontiguousarray(ways.direct.transpose(0, 2, 1)),
        *ways[-3:],
    )  # fmt: skip
    detours = np.full(BANDS if tables.has_direct else 1, np.inf)
    detours[:-1] = tables.usual_cost * ((np.arange(len(detours) - 1) + 0.5) / BANDS) ** 2
    is_tied = tables.allowed.sum(axis=1) == 1
    surges = np.sort(tables.surges[tables.surges > 0])[-math.ceil(tables.budget) :]
    return Landscape(
        ways,
        inward,
        tables.routing_of,
        tables.flows,
        np.ascontiguousarray(tables.flows.transpose(0, 2, 1)),
        np.ascontiguousarray(tables.own_costs),
        np.ascontiguousarray(tables.captive_loads),
        tables.nodes,
        tables.allowed,
        tables.allowed[is_tied].any(axis=0),
        tables.max_hubs,
        tables.remoteness,
        np.zeros(0) if tables.capacities is None else tables.capacities,
        tables.handled,
        detours,
        tables.overflow_cost,
        tables.mixing,
        tables.usual_cost,
        tables.surges,
        tables.budget,
        tables.usual_cost * float(surges[0] if len(surges) else 1),
    )
