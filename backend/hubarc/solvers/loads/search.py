"""The annealer that improves a load plan, by the moves of `moves.py`."""

import math
import time
from collections.abc import Callable

import numpy as np

from hubarc.problem.arrays import Flags, Floats, Ints
from hubarc.problem.loading import Loading, Routing
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.loads import moves
from hubarc.solvers.loads.mixes import fitted, stairs
from hubarc.solvers.loads.placing import SPARE
from hubarc.solvers.loads.yard import FREE, HUB, LANE, LEGS, NONE, PARCEL, TALLY, Yard

# About a hundredth of a second's work, between looks at the clock.
_STRIDE = 200_000
_STAGES = 100
_FIRST_THRIFT = 0.7
_SHUNNED = 4
# Writing a plan out takes long on many pairs, so it gets this share of the time at most.
_OFFERING = 0.03


class Search:
    """One plan that is being changed. Each thread has its own."""

    def __init__(self, problem: LoadProblem, seed: int) -> None:
        self.problem, self._random = problem, np.random.default_rng(seed)
        self._stairs, self._items = stairs(problem), np.zeros((moves.MOST_TAKEN, 3))
        flows = problem.flows.ravel()
        self._pairs = np.argsort(-flows, kind="stable")[: np.count_nonzero(flows)]

    def build(self, guide: Flags | None = None) -> bool:
        """Start afresh and place every flow, largest first. Tell whether each had a route.

        With a `guide`, a flow takes its cheapest route in full vehicles, and shuns other lanes.
        """
        problem, flows = self.problem, self.problem.flows.ravel()
        self._yard = yard = _empty(problem, int(self._random.integers(2**63)), *self._stairs)
        yard.tally["thrift"] = _FIRST_THRIFT if guide is None else 1.0
        if guide is not None:
            handling = problem.handling[problem.hubs].mean() if len(problem.hubs) else 0.0
            usual = np.average(problem.rates, weights=problem.flows) + handling
            yard.lanes["rate"] += _SHUNNED * usual * ~guide.ravel()
        is_whole = moves.build(yard, self._pairs, flows[self._pairs])
        yard.lanes["rate"] = problem.rates.ravel()
        return is_whole

    def loads(self) -> Floats:
        """Return what each lane carries."""
        return np.array(self._yard.lanes["load"]).reshape(self.problem.flows.shape)

    def anneal(
        self, control: Control, offer: Callable[[Loading], None], work: float = math.inf
    ) -> Loading:
        """Cool over so much work, or over the control's time. Offer plans, and return the last."""
        loading, due, spent = self.loading(), 0.0, 0
        ways, lanes = 1 + self.problem.fleet.round_trips, self.problem.flows.size
        trip = ways * float(loading.lane_costs.sum() / loading.counts.sum())
        stride = int(min(max(_STRIDE, lanes), 300 * lanes, work / _STAGES + 1))
        while spent < work and not control.should_stop():
            done = max(spent / work, control.elapsed() / (control.time_limit or math.inf))
            heat, blend, squeeze = _schedule(min(done, 1))
            moves.reprice(self._yard, squeeze)
            moves.anneal(self._yard, stride, trip * heat, blend, self._items)
            spent += stride
            if math.isinf(work) and (now := time.perf_counter()) >= due:
                offer(self.loading())
                due = now + (time.perf_counter() - now) / _OFFERING
        loading = self.loading() if spent else loading
        offer(loading)
        return loading

    def loading(self) -> Loading:
        """Return the plan as it stands."""
        parcels = self._yard.parcels[: self._yard.tally["top"][0]]
        parcels = parcels[parcels["rides"] > 0]
        width = int(parcels["stops"].max(initial=0)) + 2
        is_node = np.arange(width) < parcels["stops"][:, None] + 2
        paths = np.where(is_node, parcels["path"][:, :width], NONE).astype(np.int64)
        tiers = self._yard.lanes["tier"].astype(np.int64)
        return fitted(self.problem, Routing(paths, parcels["flow"].copy()), tiers)


def _schedule(done: float) -> tuple[float, float, float]:
    """Return the heat in usual trips, the blend and the squeeze, so far into a run.

    Most of it is spent on a smoothed cost, where the lanes are decided. The rest goes over to the
    true cost, and at last only down.
    """
    heat, blend, squeeze = 0.15 / 3**done, 2 - 1.3 * done, 2 * 2.5**done
    late = max(0.0, (done - 0.85) / 0.15)
    if done > 0.97:
        return heat / 30, 0.0, math.inf
    return heat * 0.1**late, blend * (1 - late), squeeze * 20**late


def _empty(problem: LoadProblem, seed: int, bands: Ints, steps: np.ndarray) -> Yard:
    size, promise = len(problem), problem.promise
    lanes = np.zeros(size * size, LANE)
    lanes["band"] = bands
    lanes["rate"], lanes["length"] = problem.rates.ravel(), problem.lengths.ravel()
    lanes["feeds"], lanes["direct"] = problem.feeds.ravel(), problem.goes_direct.ravel()
    lanes["riders"] = lanes["parcels"] = NONE

    # Its rows are by node, but for `node`, which lists the hubs.
    hubs = np.zeros(size, HUB)
    hubs["handling"], hubs["capacity"] = problem.handling, problem.capacities
    hubs["node"][: len(problem.hubs)] = problem.hubs

    paces, onward = np.zeros(1), np.zeros((1, 1, len(problem.hubs)))
    if promise is not None:
        paces, waits = promise.paces, np.full(size, promise.hub_hours)
        by_tier = [problem.onward(promise.base * pace, waits).T for pace in paces]
        lanes["hours"], onward = promise.base.ravel(), np.array(by_tier, order="C")

    tally, pairs = _tally(problem, seed), int(np.count_nonzero(problem.flows))
    slots = pairs + min(2 * SPARE * pairs, 2 * pairs + 200_000) + 2 * moves.RESERVE
    lists = np.zeros((4, max(slots, size * size)), np.int32)
    lists[FREE, :slots], tally["free"] = np.arange(slots)[::-1], slots
    asks = np.zeros((size * size, len(paces)), np.int32)
    parcels, links = np.zeros(slots, PARCEL), np.zeros((slots * LEGS, 2), np.int32)
    return Yard(tally, lanes, parcels, hubs, steps, asks, links, paces, onward, lists)


def _tally(problem: LoadProblem, seed: int) -> np.ndarray:
    tally, promise = np.zeros(1, TALLY), problem.promise
    crumb = 2e-3 * min(problem.sizes.min(), problem.flows.max())
    late_cost = math.inf if promise is None or promise.late_cost is None else promise.late_cost
    # Where overflow is barred, a crumb of it costs more than any way around it.
    dearest = problem.trip_costs(problem.lengths.max()).max() / crumb + problem.handling.max()
    barred = 100 * (dearest + (late_cost if late_cost < math.inf else 0)) + 1e-9
    values = {
        "size": len(problem),
        "random": seed,
        "round_trips": problem.fleet.round_trips,
        "whole_routes": problem.whole_routes,
        "first_only": problem.counts_first_only,
        "crumb": crumb,
        "squeeze": math.inf,
        "hub_hours": promise.hub_hours if promise else 0.0,
        "limit": promise.limit if promise else math.inf,
        "late_cost": late_cost,
        "overflow_cost": barred if problem.overflow_cost is None else problem.overflow_cost,
    }
    for name, value in values.items():
        tally[name] = value
    return tally
