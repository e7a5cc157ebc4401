"""The routes into and out of one city."""

from dataclasses import replace
from typing import Any

import numpy as np

from hubarc.problem import Instance, Parameters, Pricer
from hubarc.solving.reporting import loads_of
from hubarc.solving.result import Result
from hubarc.studies.results import CityRoutes, Route
from hubarc.studies.sampling import scenario_position


def city_routes(
    instance: Instance,
    parameters: Parameters,
    result: Result,
    city: str,
    scenario: str | None = None,
) -> CityRoutes:
    """List a city's routes in a scenario, or else on the flows that `result.cost` rests on.

    A stochastic result whose networks differ has no one routing, so by default it gives
    that of its likeliest scenario, and names it. With capacities a pair may have several routes.
    """
    node, plan, scenarios = instance.index(city), result.plan(instance), instance.scenarios
    if scenario is None and scenarios is not None and len(set(plan)) > 1:
        scenario = scenarios.names[scenarios.probabilities.argmax()]
    pricer, ids = Pricer.of(instance, parameters), instance.ids
    loads = loads_of(instance, pricer, result.model, plan)
    if scenario is not None:
        position = scenario_position(instance, scenario)
        assert scenarios is not None
        own = pricer.under(scenarios.conditions[position], instance)
        loads = iter([(own, plan[position % len(plan)], 1.0, scenarios.flows[position])])
    pairs = [(node, other) for other in range(len(ids))]
    pairs += [(other, node) for other in range(len(ids)) if other != node]
    totals, stranded = np.zeros(len(pairs)), 0.0
    found: dict[tuple[int, ...], Route] = {}
    for pricer, network, share, matrix in loads:
        straight, parts = pricer.distances, pricer.traffic(network, matrix).parts
        stranded += share * sum(float(matrix[p]) for p in pairs if parts[0][0].stranded[p])
        for routes, flows in parts:
            lengths, hours = routes.along(straight).total(), pricer.route_hours(routes)
            for at, pair in enumerate(pairs):
                if (flow := share * float(flows[pair])) <= 0:
                    continue
                totals[at] += flow
                via = routes.via(*pair)
                route = Route(
                    origin=ids[pair[0]],
                    destination=ids[pair[1]],
                    via=[ids[hub] for hub in via],
                    flow=flow,
                    unit_cost=float(routes.cost[pair]),
                    cost=flow * float(routes.cost[pair]),
                    length=float(lengths[pair]),
                    detour=float(lengths[pair] / straight[pair]) if straight[pair] > 0 else None,
                    hours=None if hours is None else float(hours[pair]),
                    late=bool(routes.late[pair]),
                )
                key = at, route.late, *via
                found[key] = _merged(found[key], route) if key in found else route
    ranked = sorted(found.items(), key=lambda each: (-each[1].flow, each[0]))
    listed = [replace(route, share=route.flow / float(totals[key[0]])) for key, route in ranked]
    outgoing = [route for route in listed if route.origin == city]
    incoming = [route for route in listed if route.origin != city]
    return CityRoutes(city, scenario, outgoing, incoming, stranded)


def _merged(one: Route, other: Route) -> Route:
    """Add up one route's flows in two scenarios, whose rates and distances may differ."""
    flow = one.flow + other.flow
    means: dict[str, Any] = {}
    for name in ("unit_cost", "length", "detour", "hours"):
        old, new = getattr(one, name), getattr(other, name)
        means[name] = old if None in (old, new) else old + (new - old) * other.flow / flow
    return replace(one, flow=flow, cost=flow * means["unit_cost"], **means)
