"""What every plan of one run has in common, and the settings that a load plan refuses."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hubarc.errors import InputError
from hubarc.formatting import listed
from hubarc.problem import Conditions, Instance, Network, Parameters
from hubarc.problem.arrays import Floats
from hubarc.problem.fleet import derive
from hubarc.problem.fleet_settings import OF_CHOOSING, OF_LOAD_PLANS, Fleet
from hubarc.problem.load_refusals import none_fits, refuse_impossible, too_full
from hubarc.problem.loads import LoadProblem
from hubarc.problem.parameters import OF_ARCS
from hubarc.problem.settings import changed
from hubarc.solvers import loads
from hubarc.studies.trucks.options import GivenHubs, TrucksOptions


@dataclass(frozen=True, eq=False)
class Asked:
    """A run's inputs, from which the problem for any hubs is made."""

    instance: Instance
    parameters: Parameters
    study: TrucksOptions

    @cached_property
    def fleet(self) -> Fleet:
        """The run's vehicles, or else the instance's, and how they run."""
        study = self.study
        if not (vehicles := tuple(study.vehicles) or self.instance.vehicles):
            raise InputError(
                "A load plan needs vehicles. Give at least one, with its capacity and costs."
            )
        return Fleet(vehicles, study.periods, study.round_trips, study.no_direct)

    @cached_property
    def design(self) -> Parameters:
        """The design model that imitates the vehicles. It times routes by the fastest."""
        factors = derive(self.instance, self.fleet).settings()
        if self.parameters.allocation == "single":
            factors = {name: value for name, value in factors.items() if name not in OF_ARCS}
        speeds = (each.speed or self.parameters.speed or 0.0 for each in self.fleet.vehicles)
        return replace(self.parameters, speed=max(speeds) or None, **factors)

    def network(self, given: GivenHubs | TrucksOptions) -> Network:
        """Check the ids of some hubs and of their allocation."""
        return Network.from_ids(self.instance, given.hubs, (), given.allocation)

    def problem(self, network: Network) -> LoadProblem:
        """Return the problem of a network's hubs and allocation, on the nominal flows."""
        case = self.instance, self.parameters, self.fleet
        return LoadProblem.of(
            *case, network.hubs, network.allocation or None, self.study.whole_routes
        )

    def problem_in(self, network: Network, flows: Floats, conditions: Conditions) -> LoadProblem:
        """Return the problem in a scenario. A hub that is out is still paid for."""
        usual = self.problem(network)
        if conditions.is_usual:
            return usual.carrying(flows)
        out = set(map(self.instance.index, conditions.outages)).intersection(network.hubs)
        if out and network.allocation:
            raise InputError(
                "Single allocation cannot be combined with outages, since a place has no other "
                "hub to turn to. Plan these hubs without their allocation."
            )
        if len(out) == len(network.hubs) and self.fleet.no_direct:
            raise InputError(
                "Here every hub is out of action, and no_direct leaves no lane, so all the flow is "
                "stranded. Add a hub, or drop no_direct."
            )
        if not (factor := conditions.transport_factor):
            raise InputError("With a transport_factor of 0 trips are free, so any plan is as good.")
        vehicles = tuple(
            replace(v, distance_cost=factor * v.distance_cost, trip_cost=factor * v.trip_cost)
            for v in self.fleet.vehicles
        )
        distances = usual.distances if conditions.distances is None else conditions.distances
        timing = usual.timing
        if timing is not None and self.instance.hours is None:
            timing = replace(timing, base=distances)
        return replace(
            usual.carrying(flows),
            distances=distances,
            hubs=usual.hubs[~np.isin(usual.hubs, list(out))],
            fleet=replace(self.fleet, vehicles=vehicles),
            setup_cost=usual.setup_cost * conditions.setup_factor,
            timing=timing,
        )

    def possible(self, problem: LoadProblem) -> LoadProblem:
        """Return a problem, unless it plainly has no plan."""
        refuse_impossible(self.instance, problem)
        return problem

    def allowed(self, problem: LoadProblem, found: "loads.Planned") -> "loads.Planned":
        """Return what the planner found, or say why that is no plan."""
        if found.cost < math.inf:
            return found
        if found.bound == math.inf:
            raise too_full(self.instance, problem, found.loading)
        raise none_fits(self.instance, problem, found.loading, found.stopped)

    def refuse_unused(self, of_methods: list[str]) -> None:
        """Refuse each setting that would change nothing. Those `of_methods` only choose hubs."""
        study, given = self.study, changed(self.parameters)
        unused = [name for name in given if name not in ("alpha", *OF_LOAD_PLANS)]
        if unused and self.instance.nominal_flows.any():
            # A request may come with the factors that these same vehicles set.
            factors = derive(self.instance, self.fleet).settings()
            unused = [
                name for name in unused if name not in factors or factors[name] != given[name]
            ]
        if unused:
            raise InputError(
                f"A load plan cannot use {listed(unused)}: it runs any lane that pays, at its "
                f"vehicles' costs, and plans each scenario alone. Drop {_those(unused)}."
            )
        if study.hubs and (unused := [n for n in given if n in OF_CHOOSING] + of_methods):
            raise InputError(
                f"The hubs are given, so a load plan cannot use {listed(unused)}. "
                f"Drop {_those(unused)}, or leave the hubs to be chosen."
            )
        if study.allocation and not study.hubs:
            raise InputError("An allocation needs its hubs. Give them too, or drop it.")
        if study.hubs and not study.allocation and self.parameters.allocation == "single":
            raise InputError(
                "Under single allocation, given hubs need their allocation. Give each place's hub, "
                "use a network that has them, or leave the hubs to be chosen."
            )


def _those(names: list[str]) -> str:
    return "that setting" if len(names) == 1 else "those settings"
