"""What happens to a method's plan before anyone sees it: a check, and the removal of idle arcs."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

import numpy as np

from hubarc.choices import Method
from hubarc.errors import SolverError
from hubarc.problem import Arc, Futures, Instance, Network, Parameters, Plan, Pricer, Problem
from hubarc.problem.arrays import Floats
from hubarc.problem.infeasible import none_found, unkept
from hubarc.solvers.solution import Solution


def accepted(
    instance: Instance, parameters: Parameters, problem: Problem, solution: Solution, method: Method
) -> Plan:
    """Return the plan to report, or explain why there is none."""
    reported = all_futures(instance, Pricer.of(instance, parameters))
    return without_idle_arcs(problem, checked(instance, problem, solution, method), reported)


def checked(instance: Instance, problem: Problem, solution: Solution, method: Method) -> Plan:
    """Return a method's plan as it is, or explain why there is none."""
    if not problem.allows(solution.plan):
        raise SolverError(f"The {method} method returned a network that breaks the rules.")
    if solution.bound == math.inf:
        raise unkept(instance, problem.rules, problem.fullest, solution.plan)
    if solution.objective == math.inf:
        raise none_found(problem.futures, solution.stopped)
    return solution.plan


def without_idle_arcs(problem: Problem, plan: Plan, reported: Iterable[Futures]) -> Plan:
    """Where arcs are free to add, keep only those that are forced or ever carry flow."""
    if not problem.has_spare_arcs:
        return plan
    return _trimmed(plan, [problem.fullest, *reported], problem.rules.open_arcs)


def with_used_arcs(
    instance: Instance, pricer: Pricer, plan: Plan, forced: frozenset[Arc] = frozenset()
) -> Plan:
    """Give each network the `forced` arcs, and those that carry any of the instance's flows."""
    return _trimmed(plan, all_futures(instance, pricer), forced)


def all_futures(instance: Instance, pricer: Pricer) -> list[Futures]:
    """Return all that a result can price a network in, given the usual pricer."""
    found = [Futures.alike(pricer, instance.nominal_flows[None])]
    if (scenarios := instance.scenarios) is not None:
        found += [Futures.alike(pricer, scenarios.mean()[None]), Futures.of(instance, pricer)]
    return found


def _trimmed(plan: Plan, futures: list[Futures], forced: frozenset[Arc]) -> Plan:
    matrices: dict[Pricer, list[Floats]] = defaultdict(list)
    for each in futures:
        for routing in each.routings:
            matrices[routing.pricer] += [each.flows[member] for member in routing.members]
    for pricer, own in matrices.items():
        own[:] = [reduce(np.maximum, own)] if pricer.capacities is None else own

    def trimmed(network: Network) -> Network:
        used = set(forced)
        for pricer, own in matrices.items():
            routes = pricer.routes(network)
            for flows in own:
                volumes = pricer.volumes(network, flows, routes).arcs
                used.update(arc for arc, volume in volumes.items() if volume > 0)
        return Network.of(network.hubs, used, network.allocation)

    networks = {network: trimmed(network) for network in set(plan)}
    return tuple(networks[network] for network in plan)
