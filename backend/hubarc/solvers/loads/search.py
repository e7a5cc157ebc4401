"""The annealer that improves a load plan, by the moves of `moves.py`."""

import math
import time
from collections.abc import Callable

import numpy as np

from hubarc.problem.loading import Loading, Routing
from hubarc.problem.loads import LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.loads import moves
from hubarc.solvers.loads.mixes import fitted, stairs
from hubarc.solvers.loads.placing import SPARE
from hubarc.solvers.loads.yard import FREE, HUB, LANE, LEGS, NONE, PARCEL, TALLY, Yard

P = np.array(
    [
        0.1,
        0.5,
        0.5,
        0.5,
        0.5,
        0.5,
        0.2,
        0.5,
        0.4,
        1,
        7,
        0.4,
        0.2,
        0.5,
        0.7,
        0.0,
        0.8,
        0.9,
        0,
        0,
        0,
        0,
        0,
        0,
    ]
)
S = {"h0": 0.3, "h1": 0.03, "b0": 2.5, "b1": 0.2}

# About a hundredth of a second's work, between looks at the clock.
_STRIDE = 200_000
_STAGES = 100
# The last share of a run only goes down, by the true cost.
_QUENCH = 0.03
_FIRST_THRIFT = 0.7


class Search:
    """One plan that is being changed. Each thread has its own."""

    def __init__(self, problem: LoadProblem, seed: int) -> None:
        self.problem = problem
        self._yard = _empty(problem, seed)
        self._items = np.zeros((moves.MOST_TAKEN, 3))
        self._least = math.inf

    def build(self) -> bool:
        """Place every flow, largest first. Tell whether each had a route."""
        flows = self.problem.flows.ravel()
        pairs = np.argsort(-flows, kind="stable")[: np.count_nonzero(flows)]
        self._yard.tally["thrift"] = _FIRST_THRIFT
        return moves.build(self._yard, pairs, flows[pairs])

    def anneal(
        self, control: Control, offer: Callable[[Loading], None], work: float = math.inf
    ) -> None:
        """Cool over so much work, or over the control's time, and offer the best plans met."""
        yard, due = self._yard, 0.0
        paid = yard.lanes["paid"]
        trip = float(np.median(paid[paid > 0])) if paid.any() else 1.0
        trip = min(trip, self._usual_trip())
        stride, spent = int(min(_STRIDE, work / _STAGES + 1)), 0
        while spent < work and not control.should_stop():
            done = max(spent / work, control.elapsed() / (control.time_limit or math.inf))
            heat = trip * S["h0"] * (S["h1"] / S["h0"]) ** done
            blend = S["b0"] + (S["b1"] - S["b0"]) * done
            if done > 1 - _QUENCH:
                heat, blend = heat / 30, 0.0
            moves.anneal(yard, stride, heat, blend, self._items, P)
            spent += stride
            # Writing a plan out takes long on many pairs, so it gets a tenth of the time at most.
            if math.isinf(work) and (now := time.perf_counter()) >= due and self._offered(offer):
                due = now + 10 * (time.perf_counter() - now)
        self._offered(offer)

    def loading(self) -> Loading:
        """Return the plan as it stands."""
        parcels = self._yard.parcels[: self._yard.tally["top"][0]]
        parcels = parcels[parcels["rides"] > 0]
        width = int(parcels["stops"].max(initial=0)) + 2
        is_node = np.arange(width) < parcels["stops"][:, None] + 2
        paths = np.where(is_node, parcels["path"][:, :width], NONE).astype(np.int64)
        tiers = self._yard.lanes["tier"].astype(np.int64)
        return fitted(self.problem, Routing(paths, parcels["flow"].copy()), tiers)

    def _offered(self, offer: Callable[[Loading], None]) -> bool:
        if (cost := float(self._yard.tally["cost"][0])) >= self._least:
            return False
        self._least = cost
        offer(self.loading())
        return True

    def _usual_trip(self) -> float:
        loading = self.loading()
        ways = 1 + self.problem.fleet.round_trips
        return ways * float(loading.lane_costs.sum() / loading.counts.sum())


def _empty(problem: LoadProblem, seed: int) -> Yard:
    size, promise = len(problem), problem.promise
    lanes = np.zeros(size * size, LANE)
    lanes["band"], steps = stairs(problem)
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
        "random": np.random.default_rng(seed).integers(2**63),
        "round_trips": problem.fleet.round_trips,
        "whole_routes": problem.whole_routes,
        "first_only": problem.counts_first_only,
        "crumb": crumb,
        "hub_hours": promise.hub_hours if promise else 0.0,
        "limit": promise.limit if promise else math.inf,
        "late_cost": late_cost,
        "overflow_cost": barred if problem.overflow_cost is None else problem.overflow_cost,
    }
    for name, value in values.items():
        tally[name] = value
    return tally
