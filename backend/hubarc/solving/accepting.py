"""What happens to a method's plan before anyone sees it: a check, and the removal of idle arcs."""

import math
from functools import reduce

import numpy as np

from hubarc.choices import Method
from hubarc.errors import SolverError
from hubarc.problem import Arc, Instance, Network, Plan, Pricer, Problem
from hubarc.problem.infeasible import none_found, unkept
from hubarc.solvers.solution import Solution


def accepted(instance: Instance, problem: Problem, solution: Solution, method: Method) -> Plan:
    """Return the plan to report, or explain why there is none."""
    if not problem.allows(solution.plan):
        raise SolverError(f"The {method} method returned a network that breaks the rules.")
    if solution.bound == math.inf:
        raise unkept(instance, problem.pricer, problem.rules, problem.flows, solution.plan)
    if solution.objective == math.inf:
        raise none_found(problem.pricer, solution.stopped)
    return without_idle_arcs(instance, problem, solution.plan)


def without_idle_arcs(instance: Instance, problem: Problem, plan: Plan) -> Plan:
    """Where arcs are free to add, keep only those that are forced or ever carry flow."""
    return (
        with_used_arcs(instance, problem.pricer, plan, problem.rules.open_arcs)
        if problem.has_spare_arcs
        else plan
    )


def with_used_arcs(
    instance: Instance, pricer: Pricer, plan: Plan, forced: frozenset[Arc] = frozenset()
) -> Plan:
    """Give each network the `forced` arcs, and those that carry any of the instance's flows."""
    matrices = [instance.nominal_flows]
    if instance.scenarios is not None:
        matrices += [instance.scenarios.mean(), *instance.scenarios.flows]
    if pricer.capacities is None:
        matrices = [reduce(np.maximum, matrices)]

    def trimmed(network: Network) -> Network:
        routes, used = pricer.routes(network), set(forced)
        for flows in matrices:
            volumes = pricer.volumes(network, flows, routes).arcs
            used.update(arc for arc, volume in volumes.items() if volume > 0)
        return Network.of(network.hubs, used, network.allocation)

    networks = {network: trimmed(network) for network in set(plan)}
    return tuple(networks[network] for network in plan)
