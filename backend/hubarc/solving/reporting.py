"""Prices a plan and turns it into the result that users see."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hubarc.choices import NOMINAL_MODELS, Model, Stopped, foremost
from hubarc.formatting import counted
from hubarc.problem import (
    Arc,
    Futures,
    Instance,
    Network,
    Parameters,
    Plan,
    Pricer,
    Traffic,
    Volumes,
)
from hubarc.problem.arrays import Floats
from hubarc.problem.infeasible import Breach
from hubarc.problem.risk import planned, protection, surges_of, tail_mean, tail_of
from hubarc.solvers.solution import PROOF_TOLERANCE, allowance
from hubarc.solving.measures import Load, expected_loads, hub_loads, measure
from hubarc.solving.optima import Optimum
from hubarc.solving.result import ArcVolume, HubLoad, HubVolume, IdArc, Result, ScenarioResult


def describe(
    instance: Instance,
    parameters: Parameters,
    plan: Plan,
    optima: list[Optimum] | None,
    bound: float | None = None,
    stopped: Stopped | None = None,
) -> Result:
    """Build the result of a plan. The caller fills in `method` and `seconds`.

    A regret's `bound` must be valid against these `optima`'s costs, or against higher ones.
    """
    pricer, scenarios = Pricer.of(instance, parameters), instance.scenarios
    # There may be many networks and pricers, whose routes are too large to keep.
    routes_of = lru_cache(1)(Pricer.routes)

    def carry(pricer: Pricer, network: Network, flows: Floats) -> Traffic:
        return pricer.traffic(network, flows, routes_of(pricer, network))

    def loads_in(traffic: Traffic) -> list[HubLoad]:
        return [] if pricer.capacities is None else hub_loads(instance, traffic)

    rows: list[ScenarioResult] = []
    if scenarios is not None:
        networks = plan * len(scenarios) if len(plan) == 1 else plan
        futures = Futures.of(instance, pricer)
        for position, traffic in enumerate(map(carry, futures.pricers, networks, futures.flows)):
            network = traffic.network
            row = ScenarioResult(
                scenarios.names[position],
                float(scenarios.probabilities[position]),
                traffic.cost,
                named_arcs(instance, network.arcs),
                named_arcs(instance, _unused(traffic.volumes())),
                late_flow=traffic.late_flow,
                overflow=traffic.overflow,
                stranded_flow=traffic.stranded_flow,
                hub_loads=loads_in(traffic),
                allocation=named_allocation(instance, network),
            )
            if optima is not None and not traffic.violation:
                row = _with_regret(instance, row, optima[position].or_better(network, row.cost))
            rows.append(row)
    if scenarios is None or parameters.model in NOMINAL_MODELS:
        nominal = carry(pricer, plan[0], instance.nominal_flows)
        cost, at_hubs, likeliest = nominal.cost, loads_in(nominal), plan[0]
    else:
        cost = sum(p * row.cost for p, row in zip(scenarios.shares.tolist(), rows, strict=True))
        at_hubs = expected_loads([row.hub_loads for row in rows], scenarios.shares)
        likeliest = networks[int(scenarios.shares.argmax())]
    overall = Volumes({}, {})

    def loads() -> Iterator[Load]:
        for own, network, share, flows in loads_of(instance, pricer, parameters.model, plan):
            overall.add((traffic := carry(own, network, flows)).volumes(), share)
            yield traffic, share

    breakdown, service = measure(loads())

    relative = parameters.model == "regret" and parameters.relative_regret
    low = objective = _objective(instance, pricer, parameters, plan, cost, rows)
    allowed = PROOF_TOLERANCE * objective
    if parameters.model == "regret":
        low, objective = _worst_regret(rows, relative)
        allowed = allowance(1 + low if relative else max(row.cost for row in rows), low)
        if not all(optimum.proven for optimum in optima or ()):
            allowed = -1.0
    gap, is_optimal = None, False
    if bound is not None:
        bound = max(0.0, min(bound, low))
        is_optimal = objective - bound <= allowed
        gap = 0.0 if is_optimal or objective == 0 else (objective - bound) / objective
    reasons: list[Stopped | None] = [stopped, None if bound is None else "precision"]
    reasons += [
        each.stopped for each, row in zip(optima or (), rows, strict=False) if not row.proven
    ]

    notes = []
    faults = [(row.late_flow, row.overflow, row.stranded_flow) for row in rows]
    if broken := [each for each in faults if Breach.of(pricer, *each)]:
        breach = Breach.of(pricer, *map(max, zip(*broken, strict=True)))
        notes.append(
            f"The network breaks {breach.demands} in {counted(len(broken), 'scenario')} that it "
            "was not made for. There it has no regret, and its cost holds no charge for the flow "
            f"that {breach.flow}."
        )

    everywhere = set(plan[0].arcs).intersection(*(network.arcs for network in plan))
    anywhere = Network.of(plan[0].hubs, overall.arcs)
    return Result(
        status="optimal" if is_optimal else "feasible",
        objective=objective,
        bound=bound,
        gap=gap,
        seconds=0.0,
        hubs=[instance.ids[hub] for hub in anywhere.hubs],
        arcs=named_arcs(instance, everywhere),
        isolated_hubs=[instance.ids[hub] for hub in anywhere.isolated_hubs],
        scenarios=rows,
        model=parameters.model,
        method=None,
        relative_regret=relative,
        objective_low=low,
        cost=cost,
        setup_cost=breakdown.hubs
        if scenarios and scenarios.has_conditions
        else pricer.setup_cost(anywhere),
        unused_arcs=named_arcs(instance, _unused(overall)),
        hub_volumes=[HubVolume(instance.ids[h], v) for h, v in overall.hubs.items()],
        arc_volumes=[
            ArcVolume(name, overall.arcs[arc])
            for arc, name in zip(anywhere.arcs, named_arcs(instance, anywhere.arcs), strict=True)
        ],
        stopped=None if is_optimal else foremost(reasons),
        breakdown=breakdown,
        service=service,
        notes=notes,
        hub_loads=at_hubs,
        allocation=named_allocation(instance, likeliest),
        tail=parameters.tail,
        budget=parameters.budget,
        credibility=parameters.credibility,
    )


def _objective(
    instance: Instance,
    pricer: Pricer,
    parameters: Parameters,
    plan: Plan,
    cost: float,
    rows: list[ScenarioResult],
) -> float:
    """Return what any model but regret minimises, given the plan's reported cost."""
    model, scenarios, tail = parameters.model, instance.scenarios, tail_of(parameters)
    if (surges := surges_of(instance, parameters)) is not None:
        return cost + protection(surges * pricer.route_costs(plan[0]), parameters.budget or 0.0)
    if scenarios is not None and tail is not None and tail < 1:
        return tail_mean(np.array([row.cost for row in rows]), scenarios.shares, tail)
    is_linear = pricer.capacities is None and not (scenarios and scenarios.has_conditions)
    if model == "fuzzy" or (model == "base-case" and not is_linear):
        return float(planned(instance, pricer, parameters).costs(plan)[0])
    return cost


def loads_of(
    instance: Instance, pricer: Pricer, model: Model, plan: Plan
) -> Iterator[tuple[Pricer, Network, float, Floats]]:
    """Yield what a reported cost rests on: pricers, networks, their probabilities, and flows.

    Without capacities, the scenarios that share a pricer and a network are merged into their mean.
    """
    scenarios = instance.scenarios
    if scenarios is None or model in NOMINAL_MODELS:
        yield pricer, plan[0], 1.0, instance.nominal_flows
        return
    futures, shares = Futures.of(instance, pricer), scenarios.shares
    if pricer.capacities is not None:
        networks = plan * (len(scenarios) // len(plan))
        yield from zip(futures.pricers, networks, shares.tolist(), futures.flows, strict=True)
        return
    for own, network, positions in futures.parts(plan):
        share = float(shares[positions].sum())
        weights = shares[positions] / (share or 1)
        yield own, network, share, np.einsum("s,sod->od", weights, futures.stack(positions))


def _with_regret(instance: Instance, row: ScenarioResult, optimum: Optimum) -> ScenarioResult:
    regret, high = optimum.regret(row.cost)
    return replace(
        row,
        optimal_cost=optimum.cost,
        optimal_bound=optimum.bound,
        proven=regret == high,
        regret=regret,
        regret_high=high,
        relative_regret=regret / optimum.cost if optimum.cost > 0 else None,
        best_hubs=[instance.ids[hub] for hub in optimum.network.hubs],
        best_arcs=named_arcs(instance, optimum.network.arcs),
        best_allocation=named_allocation(instance, optimum.network),
    )


def _worst_regret(rows: list[ScenarioResult], relative: bool) -> tuple[float, float]:
    """Return both ends of the worst regret."""
    lows: list[float] = []
    highs: list[float] = []
    for row in rows:
        assert row.optimal_cost is not None and row.optimal_bound is not None
        assert row.regret is not None and row.regret_high is not None
        lowest = row.optimal_cost if row.proven else row.optimal_bound
        lows.append(row.regret / (row.optimal_cost if relative else 1))
        highs.append(row.regret_high / (lowest if relative else 1))
    return max(lows), max(highs)


def _unused(volumes: Volumes) -> list[Arc]:
    return [arc for arc, volume in volumes.arcs.items() if volume == 0]


def named_arcs(instance: Instance, arcs: Iterable[Arc]) -> list[IdArc]:
    """Return arcs in order, by node ids."""
    return [(instance.ids[start], instance.ids[end]) for start, end in sorted(arcs)]


def named_allocation(instance: Instance, network: Network) -> dict[str, str] | None:
    """Return each place's hub by node ids, if the network has an allocation."""
    hubs = (instance.ids[hub] for hub in network.allocation)
    return dict(zip(instance.ids, hubs, strict=True)) if network.allocation else None
