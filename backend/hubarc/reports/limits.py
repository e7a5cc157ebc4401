"""Words for the flow that is late, overflows or is stranded, and for hubs that are full."""

from hubarc.choices import NOMINAL_MODELS
from hubarc.formatting import Units, flow, listed, money, percent
from hubarc.problem import Instance
from hubarc.solving.result import HubLoad, Result


def beside(late_flow: float, overflow: float, units: Units, stranded: float = 0.0) -> str:
    """Return the clause that follows a cost, or a name, where some flow is at fault."""
    flows = {"late": late_flow, "over capacity": overflow, "stranded": stranded}
    found = [f"{flow(value, units)} {word}" for word, value in flows.items() if value]
    return f", with {listed(found)}" if found else ""


def breaks(promise: bool, capacities: bool) -> str:
    """Return what a network does that breaks these hard limits, or nothing."""
    broken = listed(["the promise"] * promise + ["the capacities"] * capacities)
    return broken and f"breaks {broken}"


def unpaid(result: Result, instance: Instance) -> str:
    """Return the clause that follows a cost which holds no charge for some flow at fault."""
    service, parts = result.service, result.breakdown
    if not (service and parts):
        return ""
    found = [
        f"{what} of {flow(value, instance.units)}"
        for what, value, charge in (
            ("a late flow", service.late_flow, parts.lateness),
            ("an overflow", service.overflow, parts.overflow),
            ("a stranded flow", service.stranded_flow, 0.0),
        )
        if value and not charge
    ]
    basis = {"worst-case": " on average", "cvar": " on average"}.get(result.model, "")
    basis = " on the usual flows" if result.model in ("interval", "fuzzy") else basis
    return f", with {listed(found)}{basis} that it does not count" if found else ""


def planned_loads(result: Result) -> list[list[HubLoad]]:
    """Return the hubs' loads under each flow matrix that the result's cost rests on."""
    if result.model in NOMINAL_MODELS or not result.scenarios:
        return [result.hub_loads]
    return [row.hub_loads for row in result.scenarios]


def peaks(result: Result) -> list[HubLoad]:
    """Return each hub's highest load among the `planned_loads`."""
    by_hub = zip(*planned_loads(result), strict=True)
    return [max(loads, key=lambda each: each.load) for loads in by_hub]


def used_share(load: HubLoad) -> float | None:
    """Return a load as a share of the capacity, if there is any."""
    return load.load / load.capacity if load.capacity else None


def state(load: HubLoad) -> str:
    """Return "over capacity", "full" or nothing."""
    return "over capacity" if load.overflow else "full" * load.full


def capacity_figure(result: Result, instance: Instance) -> tuple[str, str, str] | None:
    """Return a label, a value and a hint that sum up the hubs' loads, if any has a capacity."""
    limited = [each for each in peaks(result) if each.capacity is not None]
    service, parts, units = result.service, result.breakdown, instance.units
    if not (limited and service and parts):
        return None

    def names(loads: list[HubLoad]) -> str:
        return listed([instance.nodes[instance.index(each.hub)].label for each in loads], 3)

    has_several = len(planned_loads(result)) > 1
    when = " in some scenario" * has_several
    if service.overflow:
        charge = f"at a cost of {money(parts.overflow, units)}"
        charge = charge if parts.overflow else "not counted in the cost"
        where = names([each for each in limited if each.overflow])
        hint = f"{'On average, at' if has_several else 'At'} {where}, {charge}"
        return "Over capacity", flow(service.overflow, units), hint
    if full := [each for each in limited if each.full]:
        return "Full hubs", f"{len(full):,} of {len(result.hubs):,}", names(full) + when
    fullest = max(limited, key=lambda each: used_share(each) or 0.0)
    hint = names([fullest]) + ", in its busiest scenario" * has_several
    return "Fullest hub", percent(used_share(fullest)), hint
