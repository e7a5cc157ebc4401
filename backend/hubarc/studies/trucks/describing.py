"""Turns plans by position into results by id, and sums up the plans of scenarios."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from hubarc.problem import Instance
from hubarc.problem.loading import Loading
from hubarc.solvers import loads as planner
from hubarc.studies.trucks.results import (
    AllDirect,
    FleetSpread,
    HubLoad,
    Lane,
    LaneSpread,
    LoadCosts,
    LoadPlan,
    Route,
    ScenarioPlan,
    Totals,
)


def describe(instance: Instance, found: "planner.Planned", with_routes: bool = True) -> LoadPlan:
    """Describe an allowed plan."""
    assert found.loading is not None
    loading, ids, cost = found.loading, instance.ids, found.cost
    problem, allocation = loading.problem, None
    if problem.allocation is not None:
        allocation = {place: ids[hub] for place, hub in zip(ids, problem.allocation, strict=True)}
    direct = planner.all_direct(replace(problem, setup_cost=0.0))
    return LoadPlan(
        status="optimal" if found.is_proven else "feasible",
        objective=cost,
        bound=min(found.bound, cost),
        gap=0.0 if found.is_proven else (cost - found.bound) / cost,
        stopped=found.stopped,
        hubs=[ids[hub] for hub in problem.hubs],
        allocation=allocation,
        lanes=_lanes(ids, loading),
        routes=_routes(ids, loading) if with_routes else [],
        breakdown=LoadCosts(**loading.parts),
        totals=_totals(loading),
        hub_loads=[_hub_load(ids, loading, hub) for hub in problem.hubs],
        all_direct=AllDirect(direct.cost, LoadCosts(**direct.parts), _totals(direct)),
    )


def lane_spreads(scenarios: list[ScenarioPlan]) -> list[LaneSpread]:
    """Return every lane that some scenario runs, the likeliest and busiest first."""
    runs: dict[tuple[str, str], list[tuple[float, int]]] = defaultdict(list)
    for each in scenarios:
        for lane in each.plan.lanes if each.plan else ():
            runs[lane.start, lane.end].append((each.probability, sum(lane.vehicles.values())))
    planned, spreads = sum(each.plan is not None for each in scenarios), []
    for (start, end), seen in runs.items():
        chances, trips = zip(*seen, strict=True)
        always, chance = len(seen) == planned, min(1.0, math.fsum(chances))
        ends = min(trips) * always, max(trips)
        spreads.append(LaneSpread(start, end, always, len(seen), chance, *ends))
    return sorted(spreads, key=lambda each: (not each.always, -each.probability, -each.most))


def fleet_spreads(scenarios: list[ScenarioPlan]) -> list[FleetSpread]:
    """Return how each type's trips vary. The mean is by probability."""
    fleets = [each.plan.totals.vehicles for each in scenarios if each.plan]
    chances = [each.probability for each in scenarios if each.plan]
    trips = {name: [fleet[name] for fleet in fleets] for name in (fleets[0] if fleets else ())}
    weights = chances if any(chances) else None
    return [
        FleetSpread(name, min(each), float(np.average(each, weights=weights)), max(each))
        for name, each in trips.items()
    ]


def _lanes(ids: tuple[str, ...], loading: Loading) -> list[Lane]:
    names = [each.name for each in loading.problem.fleet.vehicles]
    rooms, hours = loading.counts @ loading.problem.sizes, loading.lane_hours
    # A load may pass its room by rounding.
    loads = np.minimum(loading.loads, rooms)
    figures = np.column_stack([loads, rooms, loads / rooms, loading.distances, loading.lane_costs])
    times = [None] * len(rooms) if hours is None else hours.tolist()
    rows = zip(
        loading.lanes.tolist(), loading.counts.tolist(), figures.tolist(), times, strict=True
    )
    return [
        Lane(
            ids[lane // len(ids)],
            ids[lane % len(ids)],
            {name: count for name, count in zip(names, counts, strict=True) if count},
            *(load, room, fill, distance, cost, time),
        )
        for lane, counts, (load, room, fill, distance, cost), time in rows
    ]


def _routes(ids: tuple[str, ...], loading: Loading) -> list[Route]:
    routing = loading.routing
    order = np.lexsort((-routing.flows, routing.destinations, routing.paths[:, 0]))
    hours = [None] * len(order) if loading.hours is None else loading.hours[order].tolist()
    columns = (routing.paths, routing.stops, routing.flows, loading.late)
    routes: dict[tuple[int, ...], Route] = {}
    for path, stops, flow, late, time in zip(
        *(c[order].tolist() for c in columns), hours, strict=True
    ):
        # The search keeps one route's freight apart where its parts asked for different speeds.
        flow += twin.flow if (twin := routes.get(key := tuple(path))) else 0.0
        via = [ids[hub] for hub in path[1 : stops + 1]]
        routes[key] = Route(ids[path[0]], ids[path[stops + 1]], via, flow, time, late)
    return list(routes.values())


def _hub_load(ids: tuple[str, ...], loading: Loading, hub: int) -> HubLoad:
    capacity = float(loading.problem.capacities[hub])
    return HubLoad(
        ids[hub],
        float(loading.handled[hub]),
        float(loading.counted[hub]),
        capacity if capacity < math.inf else None,
        float(loading.overflow[hub]),
    )


def _totals(loading: Loading) -> Totals:
    problem, routing, distances = loading.problem, loading.routing, loading.distances
    vehicles, trips = problem.fleet.vehicles, loading.counts.sum(axis=0).tolist()
    rooms, driven = loading.counts @ problem.sizes, (distances @ loading.counts).tolist()
    weights = distances if distances.any() else np.ones(len(distances))
    flow = float(routing.flows.sum())
    fill = min(1.0, float(weights @ loading.loads / (weights @ rooms))) if flow else 1.0
    is_known = all(v.co2 is not None for v, count in zip(vehicles, trips, strict=True) if count)
    co2 = sum((v.co2 or 0.0) * length for v, length in zip(vehicles, driven, strict=True))
    on_time = max(0.0, 1 - loading.late_flow / flow) if flow else 1.0
    return Totals(
        vehicles={each.name: count for each, count in zip(vehicles, trips, strict=True)},
        trips=sum(trips),
        lanes=len(rooms),
        flow=flow,
        vehicle_distance=float(sum(driven)),
        fill=fill,
        empty_share=1 - fill,
        empty_space=float(np.maximum(rooms - loading.loads, 0).sum()),
        co2=co2 if is_known else None,
        on_time_share=None if problem.promise is None else on_time,
        late_flow=loading.late_flow,
        direct_share=float(routing.flows[routing.stops == 0].sum()) / flow if flow else 0.0,
    )
