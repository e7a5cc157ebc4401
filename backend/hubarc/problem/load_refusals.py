"""Says, with the numbers, why some hubs have no load plan that keeps a hard promise or capacity."""

import numpy as np

from hubarc.choices import Stopped
from hubarc.errors import InputError, NoNetworkError, PromiseError
from hubarc.formatting import flow, listed
from hubarc.problem.arrays import Flags, Floats
from hubarc.problem.instance import Instance
from hubarc.problem.loading import Loading
from hubarc.problem.loads import GRACE, LoadProblem
from hubarc.problem.promise import at_least, in_hours, late_pairs

_NAMED = 5


def refuse_impossible(instance: Instance, problem: LoadProblem) -> None:
    """Refuse a promise that cannot be kept, and the capacities that plainly cannot."""
    may_go_direct, promise = problem.goes_direct, problem.promise
    if promise is not None and promise.late_cost is None:
        may_go_direct = may_go_direct & (promise.base * promise.paces[-1] <= promise.limit)
        hours = problem.quickest
        if (late := (problem.flows > 0) & (hours > promise.limit)).any():
            promised = in_hours(f"{promise.limit:g}")
            cures = [f"Promise at least {at_least(hours[late].max())}"]
            cures += ["allow direct lanes"] * problem.fleet.no_direct
            raise PromiseError(
                f"No load plan with these hubs keeps a promise of {promised}. Even by "
                f"their quickest routes, {late_pairs(instance, hours, late, False)}. "
                f"{', '.join(cures)}, or give a late_cost."
            )
    if problem.overflow_cost is None and np.isfinite(problem.capacities[problem.hubs]).any():
        _refuse_too_full(instance, problem, ~may_go_direct)


def none_fits(
    instance: Instance, problem: LoadProblem, closest: Loading | None, stopped: Stopped | None
) -> NoNetworkError:
    """Return the error of a search that found no allowed plan, and no proof that there is none."""
    cure = "Run it again" if stopped == "cancelled" else "Allow more time"
    error = NoNetworkError(
        "The work ended before a load plan was found that keeps the promise. There may still be "
        f"one. {cure}, or give a late_cost."
        if closest is None or not closest.overflow.any()
        else "The work ended before a load plan was found that keeps the hubs' capacities. There "
        f"may still be one. {_closest(instance, closest)}{cure}, or {_cures(problem).lower()}"
    )
    error.stopped = stopped
    return error


def too_full(instance: Instance, problem: LoadProblem, closest: Loading | None) -> InputError:
    """Return the refusal of capacities that are proven too small."""
    return _refusal(problem, "" if closest is None else _closest(instance, closest))


def _refuse_too_full(instance: Instance, problem: LoadProblem, must_stop: Flags) -> None:
    flows, rooms = problem.flows * must_stop, problem.capacities[problem.hubs]

    def amount(value: float) -> str:
        return flow(value * problem.fleet.periods, instance.units)

    if problem.allocation is not None:
        own, is_spoke, size = problem.allocation, ~problem.is_hub, len(problem)
        loads = np.bincount(own, flows.sum(axis=1) * is_spoke, size)
        if not problem.counts_first_only:
            is_counted = is_spoke[:, None] & (own[:, None] == own)
            loads = loads + np.bincount(own, (flows * ~is_counted).sum(axis=0) * is_spoke, size)
        if (loads * (1 - GRACE) > problem.capacities).any():
            overfull = _overfull(instance, problem, loads.astype(float), "must take at least")
            raise _refusal(problem, f"Under the allocation, {overfull}. ")
    if flows.sum() * (1 - GRACE) > rooms.sum():
        raise _refusal(
            problem,
            f"At least {amount(flows.sum())} must change vehicle, and all the hubs together have "
            f"room for {amount(rooms.sum())}. ",
        )
    if problem.whole_routes and flows.max() * (1 - GRACE) > rooms.max():
        origin, end = (instance.nodes[at].mention for at in divmod(int(flows.argmax()), len(flows)))
        raise _refusal(
            problem,
            f"The {amount(flows.max())} from {origin} to {end} must change vehicle in one piece, "
            f"and the largest hub has room for {amount(rooms.max())}. ",
        )


def _refusal(problem: LoadProblem, reason: str) -> InputError:
    return InputError(f"No load plan keeps these hubs' capacities. {reason}{_cures(problem)}")


def _closest(instance: Instance, closest: Loading) -> str:
    overfull = _overfull(instance, closest.problem, closest.counted, "takes")
    return f"In the closest one found, {overfull}. " if overfull else ""


def _overfull(instance: Instance, problem: LoadProblem, loads: Floats, verb: str) -> str:
    periods, units = problem.fleet.periods, instance.units
    named = [
        f"{instance.nodes[hub].mention} {verb} {flow(loads[hub] * periods, units)} with room for "
        f"{flow(problem.capacities[hub] * periods, units)}"
        for hub in np.flatnonzero(loads * (1 - GRACE) > problem.capacities)
    ]
    return listed(named, _NAMED)


def _cures(problem: LoadProblem) -> str:
    direct = "allow direct lanes, " * problem.fleet.no_direct
    return f"Raise the capacities, add a hub, {direct}or give an overflow_cost."
