"""A lower bound on every load plan, from prices that no vehicle can profit by.

A unit pays a lane's `fare`, and a `toll` of its pair's own on its first and last leg, or on its
direct lane. Each vehicle that leaves or enters a place earns that place's `bonus` (see `cuts.py`),
and a unit pays the `rent` of each hub where it counts. If no vehicle could earn more than it costs,

    cost ≥ Σ flow · price of its cheapest route + Σ bonus · vehicles needed − Σ rent · capacity

The prices climb a smoothed dual, against fractional vehicles that grow where they would profit.
`certified` first scales them until none would, so it is valid however far the climb has come.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.problem.loads import GRACE, LoadProblem
from hubarc.solvers.control import Control
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.loads.cuts import rounded

# The smoothing falls between these shares of what a unit costs in the plan at hand.
_HOT, _COLD = 0.1, 0.004
_CHECK_EVERY = 25
_FEWEST_STEPS = 60
_MOST_TOLLS = 40_000_000
# Routes that cost this many times the smoothing more than the cheapest get no share.
_REACH = 8.0


def at_full_vehicles(problem: LoadProblem) -> float:
    """Return the bound that takes every vehicle to be full."""
    least = problem.least(problem.rates, problem.handling)
    return _in_money(problem, float(problem.flows[problem.flows > 0] @ least[problem.flows > 0]))


def climb(
    problem: LoadProblem,
    cost: float,
    control: Control,
    steps: int,
    on_bound: Callable[[float], None],
) -> Floats | None:
    """Raise the bound for so many steps, or until the time is up. `cost` is some plan's.

    Return each lane's fractional vehicles, if there were steps enough for them to mean much.
    """
    unit = (cost - problem.setup_cost) / problem.fleet.periods / problem.flows.sum()
    if problem.flows.size * len(problem.hubs) > _MOST_TOLLS or unit <= 0 or control.should_stop():
        return None
    prices = _Prices(problem)
    for step in range(1, steps + 1):
        done = min(1, max(step / steps, control.elapsed() / (control.time_limit or math.inf)))
        prices.step(unit * _HOT * (_COLD / _HOT) ** done)
        is_last = step == steps or control.should_stop()
        if is_last or step % _CHECK_EVERY == 0:
            on_bound(prices.certified())
        if is_last:
            break
    return prices.vehicles.sum(axis=0) if step >= _FEWEST_STEPS else None


def _in_money(problem: LoadProblem, value: float) -> float:
    return value * problem.fleet.periods * (1 - 2 * GRACE) + problem.setup_cost


class _Prices:
    """Arrays by lane are `[start, end]`, with the type of vehicle before them where it matters."""

    def __init__(self, problem: LoadProblem) -> None:
        self.problem = problem
        flows, hubs, is_hub, size = problem.flows, problem.hubs, problem.is_hub, len(problem)
        sent, received, sizes = flows.sum(axis=1), flows.sum(axis=0), problem.sizes[:, None, None]
        self.costs = np.moveaxis(problem.trip_costs(problem.lengths), -1, 0).copy()
        most = np.where(is_hub[:, None], np.where(is_hub, flows.sum(), received), sent[:, None])
        self.holds = np.minimum(sizes, most * problem.feeds)
        self.holds_pair = np.minimum(sizes, flows * problem.goes_direct)
        self.is_lane = problem.feeds | (self.holds_pair[0] > 0)
        if problem.fleet.round_trips:
            self.is_lane |= self.is_lane.T
        self.weights, self.needed = rounded(np.concatenate([sent, received]), problem.sizes)

        # Each price moves in inverse proportion to the flow that answers to it.
        tiny = 1e-12 * flows.sum()
        self.mass = np.where(is_hub[:, None] & is_hub, most / max(1, len(hubs)), most) + tiny
        self.cut_mass = np.minimum(np.concatenate([sent, received]), problem.sizes.max())[:, None]
        tolled = problem.feeds * (sent[:, None] * is_hub + received * is_hub[:, None])
        cut = self.cut_mass[:size] + self.cut_mass[size:].T
        inertia = tolled + self.holds.max(axis=0) ** 2 / self.mass + flows + cut + tiny
        self.inertia = self._shared(inertia) * len(problem.sizes)

        self.vehicles, self.ahead = np.zeros(self.costs.shape), np.zeros(self.costs.shape)
        self.fares, self.direct_tolls = problem.rates * problem.feeds, np.zeros(flows.shape)
        self.direct_tolls += problem.rates * ~problem.feeds
        self.tolls = np.zeros((size, size, 2, len(hubs)), np.float32)
        self.takings = np.zeros(self.costs.shape)
        self.bonuses, self.rents = np.zeros(self.needed.shape), np.zeros(size)

        self.hours, self.between = np.zeros(flows.shape), np.zeros((len(hubs), len(hubs)))
        self.limit = self.late_cost = math.inf
        if (promise := problem.promise) is not None:
            self.hours, self.limit = promise.base * promise.paces[-1], promise.limit * (1 + 1e-12)
            legs = self.hours[np.ix_(hubs, hubs)] + promise.hub_hours
            self.between = _closed(legs)[0] + promise.hub_hours
            self.late_cost = math.inf if promise.late_cost is None else promise.late_cost

    def step(self, heat: float) -> None:
        """Move every price, and then the vehicles."""
        problem, ahead, size = self.problem, self.ahead, len(self.problem)
        _, loads, direct, counted = self._swept(np.ones(problem.flows.shape), heat)
        room = (self.holds * ahead).sum(axis=0)
        self.fares += heat * (loads * problem.feeds - room) / self.mass
        shares = direct - (self.holds_pair * ahead).sum(axis=0)
        self.direct_tolls += heat * shares / np.maximum(problem.flows, 1e-300)
        ends = np.concatenate([ahead.sum(axis=2), ahead.sum(axis=1)], axis=1)
        runs = ahead.any(axis=0)
        running = np.concatenate([runs.sum(axis=1), runs.sum(axis=0)])
        short = self.needed - np.einsum("sjt,ts->sj", self.weights, ends)
        self.bonuses += heat * self.cut_mass * short / (2 + running[:, None]) / len(problem.sizes)
        above = np.maximum(counted - problem.capacities, -counted - problem.flows.sum() / size)
        self.rents += heat * above * len(problem.hubs) / problem.flows.sum()
        for prices in (self.fares, self.direct_tolls, self.bonuses):
            np.maximum(prices, 0, out=prices)
        self.rents = self.rents.clip(0, problem.overflow_cost)

        profit = self._shared(self._charges() + self._earned(self.bonuses) - self.costs)
        moved = np.maximum(self.vehicles + profit * (0.7 / heat / self.inertia), 0) * self.is_lane
        self.ahead, self.vehicles = 2 * moved - self.vehicles, moved

    def certified(self) -> float:
        """Scale the bonuses, and then each lane's charges, to what its vehicles cost."""
        problem = self.problem
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            earned = self._shared(self._earned(self.bonuses))
            fits = np.where(self.is_lane & (earned > self.costs), self.costs / earned, 1).min(
                axis=0
            )
            bonuses = self.bonuses * np.concatenate([fits.min(axis=1), fits.min(axis=0)])[:, None]
            left = np.maximum(self.costs - self._shared(self._earned(bonuses)), 0)
            charges = self._shared(self._charges())
            scales = np.where(charges > 0, left / charges, 1e3).min(axis=0).clip(0, 1e3)
        rented = self.rents > 0
        value = self._swept(scales, 0.0)[0] + float((bonuses * self.needed).sum())
        rents = float(self.rents[rented] @ problem.capacities[rented]) * (1 + 4 * GRACE)
        return _in_money(problem, value - rents)

    def _shared(self, values: Floats) -> Floats:
        if self.problem.fleet.round_trips:
            return (values + np.swapaxes(values, -1, -2)) / 2
        return values

    def _charges(self) -> Floats:
        fares = self.holds * self.fares + self.holds_pair * self.direct_tolls
        return np.asarray(fares + self.takings)

    def _earned(self, bonuses: Floats) -> Floats:
        leaving, entering = np.split(np.einsum("sjt,sj->ts", self.weights, bonuses), 2, axis=1)
        return np.asarray(leaving[:, :, None] + entering[:, None, :])

    def _swept(self, scales: Floats, heat: float) -> tuple[float, Floats, Floats, Floats]:
        """Return the cheapest routes' cost, the loads, the direct flows and the hubs' counts."""
        problem, hubs = self.problem, self.problem.hubs
        fares, entry = self.fares * scales, (problem.handling + self.rents)[hubs]
        later = problem.handling[hubs] if problem.counts_first_only else entry
        trunks, after = _closed(fares[np.ix_(hubs, hubs)] + later)
        direct = np.where(problem.goes_direct, fares + self.direct_tolls * scales, np.inf)
        direct[self.hours > self.limit] += self.late_cost
        loads, between = np.zeros(fares.shape), np.zeros(trunks.shape)
        takings = np.zeros(self.costs.shape)
        value = _sweep(
            problem.flows, hubs, np.where(problem.feeds, fares, np.inf), scales,
            trunks + entry[:, None], direct, self.tolls, problem.sizes, self.ahead,
            self.hours, self.between, self.limit, self.late_cost, heat,
            loads, between, takings, np.zeros((len(hubs) + 2, len(hubs))),
        )  # fmt: skip
        if heat:
            self.takings = takings
        counted = np.zeros(len(problem))
        counted[hubs] = between.sum(axis=1)
        starts, ends = np.nonzero(between)
        flows = between[starts, ends]
        for _ in hubs:
            if not (going := starts != ends).any():
                break
            starts, ends, flows = starts[going], ends[going], flows[going]
            np.add.at(loads, (hubs[starts], hubs[after[starts, ends]]), flows)
            starts = after[starts, ends]
            if not problem.counts_first_only:
                np.add.at(counted, hubs[starts], flows)
        return value, loads + direct, direct, counted


def _closed(legs: Floats) -> tuple[Floats, Ints]:
    """Return the least sums between hubs, and the next hub on each way."""
    least = legs * ~np.eye(len(legs), dtype=bool)
    after = np.tile(np.arange(len(legs)), (len(legs), 1))
    for hub in range(len(legs)):
        through = least[:, hub, None] + least[hub]
        after = np.where(through < least, after[:, hub, None], after)
        least = np.minimum(least, through)
    return least, after


@kernel
def _sweep(
    flows: Floats, hubs: Ints, fares: Floats, scales: Floats, trunks: Floats, direct: Floats,
    tolls: Any, sizes: Floats, vehicles: Floats, hours: Floats, trunk_hours: Floats, limit: float,
    late_cost: float, heat: float, loads: Floats, between: Floats, takings: Floats, work: Floats,
) -> float:  # fmt: skip
    """Price each pair by its first and last hub. With any `heat`, share it out and move its tolls.

    `direct` comes with each pair's price, and leaves with its direct flow.
    """
    total, count = 0.0, len(hubs)
    for origin in range(len(flows)):
        for end in range(len(flows)):
            flow, straight = flows[origin, end], direct[origin, end]
            direct[origin, end] = 0.0
            if flow == 0:
                continue
            least, least_last = straight, np.inf
            for at in range(count):
                hub = hubs[at]
                first = fares[origin, hub] + tolls[origin, end, 0, at] * scales[origin, hub]
                last = fares[hub, end] + tolls[origin, end, 1, at] * scales[hub, end]
                is_end = hub in (origin, end)
                work[count, at] = np.inf if is_end else first
                work[count + 1, at] = np.inf if is_end else last
                least_last = min(least_last, work[count + 1, at])
            for at in range(count):
                first = work[count, at]
                if first + least_last > least + _REACH * heat or first == np.inf:
                    work[count, at] = np.inf
                    continue
                spare = limit - hours[origin, hubs[at]]
                for to in range(count):
                    cost = first + trunks[at, to] + work[count + 1, to]
                    if limit < np.inf and trunk_hours[at, to] + hours[hubs[to], end] > spare:
                        cost += late_cost
                    work[at, to], least = cost, min(least, cost)
            total += flow * least
            if heat == 0:
                continue
            weight = whole = math.exp((least - straight) / heat)
            for at in range(count):
                work[count + 1, at] = 0.0
            for at in range(count):
                is_near, work[count, at] = work[count, at] < np.inf, 0.0
                for to in range(count if is_near else 0):
                    cost, work[at, to] = work[at, to], 0.0
                    if cost < least + _REACH * heat:
                        work[at, to] = share = math.exp((least - cost) / heat)
                        work[count, at] += share
                        work[count + 1, to] += share
                whole += work[count, at]
            direct[origin, end] = flow * weight / whole
            for at in range(count):
                for to in range(count if work[count, at] else 0):
                    between[at, to] += flow / whole * work[at, to]
                for side in range(2):
                    start, stop = (hubs[at], end) if side else (origin, hubs[at])
                    share = work[count + side, at] / whole
                    toll = tolls[origin, end, side, at] + heat * share
                    if toll == 0:
                        continue
                    loads[start, stop] += flow * share
                    for kind in range(len(sizes)):
                        toll -= heat * vehicles[kind, start, stop] * min(1.0, sizes[kind] / flow)
                    tolls[origin, end, side, at] = max(toll, 0.0)
                    for kind in range(len(sizes)):
                        held = min(flow, sizes[kind])
                        takings[kind, start, stop] += held * tolls[origin, end, side, at]
    return total
