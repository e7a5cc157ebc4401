"""Prices a plan and turns it into the result that users see."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hubarc.choices import Model, Stopped, foremost
from hubarc.formatting import counted
from hubarc.problem import Arc, Instance, Network, Parameters, Plan, Pricer, Traffic, Volumes
from hubarc.problem.arrays import Floats
from hubarc.problem.infeasible import Breach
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
    # A stochastic plan may hold many networks, whose routes are too large to keep.
    routes_of = lru_cache(1)(pricer.routes)

    def carry(network: Network, flows: Floats) -> Traffic:
        return pricer.traffic(network, flows, routes_of(network))

    def loads_in(traffic: Traffic) -> list[HubLoad]:
        return [] if pricer.capacities is None else hub_loads(instance, traffic)

    rows: list[ScenarioResult] = []
    if scenarios is not None:
        networks = plan * len(scenarios) if len(plan) == 1 else plan
        for position, traffic in enumerate(map(carry, networks, scenarios.flows)):
            network = traffic.network
            row = ScenarioResult(
                scenarios.names[position],
                float(scenarios.probabilities[position]),
                traffic.cost,
                named_arcs(instance, network.arcs),
                named_arcs(instance, _unused(traffic.volumes())),
                late_flow=traffic.late_flow,
                overflow=traffic.overflow,
                hub_loads=loads_in(traffic),
                allocation=named_allocation(instance, network),
            )
            if optima is not None and not traffic.violation:
                row = _with_regret(instance, row, optima[position].or_better(network, row.cost))
            rows.append(row)
    if scenarios is None or parameters.model == "deterministic":
        nominal = carry(plan[0], instance.nominal_flows)
        cost, at_hubs, likeliest = nominal.cost, loads_in(nominal), plan[0]
    else:
        cost = sum(p * row.cost for p, row in zip(scenarios.shares.tolist(), rows, strict=True))
        at_hubs = expected_loads([row.hub_loads for row in rows], scenarios.shares)
        likeliest = networks[int(scenarios.shares.argmax())]
    overall = Volumes({}, {})

    def loads() -> Iterator[Load]:
        for network, share, flows in loads_of(instance, pricer, parameters.model, plan):
            overall.add((traffic := carry(network, flows)).volumes(), share)
            yield traffic, share

    breakdown, service = measure(pricer, loads())

    relative = parameters.model == "regret" and parameters.relative_regret
    low = objective = cost
    if parameters.model == "base-case" and scenarios is not None and pricer.capacities is not None:
        low = objective = carry(plan[0], scenarios.mean()).cost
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
    if broken := [row for row in rows if Breach.of(pricer, row.late_flow, row.overflow)]:
        late, overflow = max(r.late_flow for r in broken), max(r.overflow for r in broken)
        breach = Breach.of(pricer, late, overflow)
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
        setup_cost=pricer.setup_cost(anywhere),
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
    )


def loads_of(
    instance: Instance, pricer: Pricer, model: Model, plan: Plan
) -> Iterator[tuple[Network, float, Floats]]:
    """Yield what a reported cost rests on: networks, their probabilities, and their flows.

    Without capacities, the scenarios that share a network are merged into their mean.
    """
    scenarios = instance.scenarios
    if scenarios is None or model == "deterministic":
        yield plan[0], 1.0, instance.nominal_flows
    elif pricer.capacities is not None:
        networks = plan * (len(scenarios) // len(plan))
        yield from zip(networks, scenarios.shares.tolist(), scenarios.flows, strict=True)
    else:
        for network in dict.fromkeys(plan):
            weights = scenarios.shares * [each == network for each in plan]
            share = float(weights.sum())
            yield network, share, np.einsum("s,sod->od", weights / (share or 1), scenarios.flows)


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
