"""One side of a case: what a network or a load plan costs and does, over the flows' whole span."""

from dataclasses import asdict, dataclass

import numpy as np

from hubarc.problem.fleet import Factors
from hubarc.reports.answer import Answer
from hubarc.reports.limits import peaks
from hubarc.solving.reporting import loads_of
from hubarc.studies.trucks.results import LoadPlan, Trucks


@dataclass(frozen=True)
class HubUse:
    """A hub's `load`, and its highest in any scenario behind the cost if there are capacities."""

    hub: str
    load: float
    peak: float | None = None
    capacity: float | None = None


@dataclass(frozen=True)
class Outcome:
    """A cost, and the flow that stands beside it."""

    cost: float
    late_flow: float
    overflow: float
    stranded_flow: float


@dataclass(frozen=True)
class Future(Outcome):
    """The outcome in one scenario."""

    name: str
    probability: float


@dataclass(frozen=True, kw_only=True)
class Standing(Outcome):
    """`parts` add up to the cost. `co2` is in kg. What the data gives no basis for is None."""

    name: str
    parts: dict[str, float]
    hubs: list[HubUse]
    scenarios: list[Future]
    on_time_share: float | None
    direct_share: float
    vehicle_distance: float | None
    co2: float | None
    trunk_lines: int | None = None
    mean_hours: float | None = None
    worst_hours: float | None = None
    freight_distance: float | None = None
    trips: float | None = None
    fill: float | None = None


def of_network(answer: Answer, factors: Factors | None, has_co2: bool) -> Standing:
    """Measure a network. Its driving is estimated if vehicles gave `factors`."""
    result, (breakdown, service) = answer.result, answer.measures
    hubs = [HubUse(each.hub, each.volume) for each in result.hub_volumes]
    if result.hub_loads:
        pairs = zip(result.hub_loads, peaks(result), strict=True)
        hubs = [HubUse(own.hub, own.load, peak.load, own.capacity) for own, peak in pairs]
    driven, co2 = _driving(answer, factors) if factors else (None, None)
    return Standing(
        *(result.cost, service.late_flow, service.overflow, service.stranded_flow),
        name=answer.name,
        parts=asdict(breakdown),
        hubs=hubs,
        scenarios=[
            Future(r.cost, r.late_flow, r.overflow, r.stranded_flow, r.name, r.probability)
            for r in result.scenarios
        ],
        on_time_share=service.on_time_share,
        direct_share=service.direct_share,
        vehicle_distance=driven,
        co2=co2 if has_co2 else None,
        trunk_lines=None if result.allocation else len(result.arc_volumes),
        mean_hours=service.mean_hours,
        worst_hours=service.worst_hours,
        freight_distance=service.distance,
    )


def of_load_plan(name: str, plan: LoadPlan, periods: float, has_co2: bool) -> Standing:
    """Measure a load plan, whose own figures but for money are those of one period."""
    totals = plan.totals

    def flows(own: LoadPlan) -> tuple[float, float, float, float]:
        overflow = sum(each.overflow for each in own.hub_loads)
        return own.objective, periods * own.totals.late_flow, periods * overflow, 0.0

    return Standing(
        *flows(plan),
        name=name,
        parts=asdict(plan.breakdown),
        hubs=[
            HubUse(own.hub, periods * own.load, None, own.capacity and periods * own.capacity)
            for own in plan.hub_loads
        ],
        scenarios=[
            Future(*flows(each.plan), each.name, each.probability)
            for each in (plan.scenarios if isinstance(plan, Trucks) else ())
            if each.plan
        ],
        on_time_share=totals.on_time_share,
        direct_share=totals.direct_share,
        vehicle_distance=periods * totals.vehicle_distance,
        co2=periods * totals.co2 if has_co2 and totals.co2 is not None else None,
        trips=periods * totals.trips,
        fill=totals.fill,
    )


def _driving(answer: Answer, factors: Factors) -> tuple[float, float]:
    """Return the vehicles' distance and CO2, by the same working that gives their rates."""
    hauls = factors.spokes, factors.trunks, factors.spokes, factors.pairs
    rates = np.array([(each.driven, each.co2) for each in hauls])
    spare = 2 * factors.fleet.periods * np.array([factors.spare_driven, factors.spare_co2])
    total = np.zeros(2)
    for pricer, network, share, flows in loads_of(
        answer.instance, answer.pricer, answer.result.model, answer.plan
    ):
        distances = pricer.distances
        for routes, carried in pricer.traffic(network, flows).parts:
            total += (
                share * np.array([np.vdot(carried, d) for d in routes.along(distances)]) @ rates
            )
        running = [arc for arc in network.arcs if not set(arc) & set(pricer.out)]
        total += share * spare * sum(distances[a, b] + distances[b, a] for a, b in running) / 2
    return float(total[0]), float(total[1])
