"""Where a plan's money goes, and the service that it gives."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hubarc.problem import Instance, Traffic
from hubarc.problem.arrays import Floats
from hubarc.solving.result import Breakdown, HubLoad, Service

# Traffic, and the share of the time that it runs.
Load = tuple[Traffic, float]


def measure(loads: Iterable[Load]) -> tuple[Breakdown, Service]:
    """Add up one or more loads. Means and shares are weighted by flow."""
    travelled, paid, sums = np.zeros(4), np.zeros(4), np.zeros(7)
    worst_hours = worst_detour = 0.0
    hubs = arcs = overflow = stranded = 0.0
    for traffic, share in loads:
        pricer, rates, straight = traffic.pricer, traffic.pricer.rates, traffic.pricer.distances
        stranded += share * traffic.stranded_flow
        hubs += share * pricer.setup_cost(traffic.network)
        arcs += share * pricer.running_cost(traffic.network)
        overflow += share * traffic.overflow
        for routes, flows in traffic.parts:
            flows, parts = share * flows, routes.along(straight)
            lengths = np.array([np.vdot(flows, part) for part in parts])
            travelled += lengths
            paid += rates.unit_cost * lengths
            is_apart = (flows > 0) & (straight > 0)
            detours = np.divide(parts.total(), straight, out=np.zeros(flows.shape), where=is_apart)
            worst_detour = max(worst_detour, float(detours.max()))
            if (hours := pricer.route_hours(routes)) is not None:
                worst_hours = max(worst_hours, float(hours.max(where=flows > 0, initial=0)))
            own = [
                flows.sum(),
                flows.sum(where=routes.late),
                flows.sum(where=routes.first < 0),
                flows.sum(where=is_apart),
                np.vdot(flows, detours),
                0.0 if hours is None else np.vdot(flows, hours),
                np.vdot(flows, routes.at_hubs(pricer.handling_costs)),
            ]
            sums += np.array(own)
    flow, late, direct, apart, detour, spent, handling = sums.tolist()
    factors = np.array([rates.collection, rates.alpha, rates.distribution, rates.direct or 0.0])
    collection, trunk, delivery, by_lane = (factors * paid).tolist()
    lateness, is_timed = late * (rates.late_cost or 0.0), pricer.hours is not None and flow > 0
    fixed = hubs, arcs, overflow * (rates.overflow_cost or 0.0)
    return Breakdown(collection, trunk, delivery, by_lane, handling, lateness, *fixed), Service(
        on_time_share=None
        if rates.promise is None
        else 1 - (late + stranded) / (flow + stranded or 1),
        late_flow=late,
        direct_share=direct / (flow or 1),
        mean_hours=spent / flow if is_timed else None,
        worst_hours=worst_hours if is_timed else None,
        mean_detour=detour / apart if apart else None,
        worst_detour=worst_detour if apart else None,
        distance=float(travelled.sum()),
        overflow=overflow,
        stranded_flow=stranded,
    )


def hub_loads(instance: Instance, traffic: Traffic) -> list[HubLoad]:
    """Return each hub's load against its capacity."""
    names = [instance.ids[hub] for hub in traffic.network.hubs]
    capacities = [each if each < np.inf else None for each in traffic.capacities.tolist()]
    figures = traffic.loads.tolist(), capacities, traffic.overflows.tolist(), traffic.full
    return list(map(HubLoad, names, *figures, traffic.savings()))


def expected_loads(rows: list[list[HubLoad]], shares: Floats) -> list[HubLoad]:
    """Weigh the scenarios' loads. A hub is full if it is in any of them."""

    def mean(loads: tuple[HubLoad, ...]) -> HubLoad:
        figures = [(each.load, each.overflow, each.saving or 0.0) for each in loads]
        load, overflow, saving = (shares @ np.array(figures)).tolist()
        saving = None if any(each.saving is None for each in loads) else saving
        full = any(each.full for each in loads)
        return replace(loads[0], load=load, overflow=overflow, full=full, saving=saving)

    return list(map(mean, zip(*rows, strict=True)))
