"""Turns a network that a planner gives into one that can be priced, and says what that took."""

from dataclasses import dataclass, replace

import numpy as np

from hubarc.choices import NOMINAL_MODELS
from hubarc.formatting import counted, listed
from hubarc.problem import Futures, Instance, Network, Parameters, Plan, Pricer
from hubarc.problem.network import known_hubs
from hubarc.solvers.control import Control
from hubarc.solving.accepting import with_used_arcs
from hubarc.studies.completion import Completion
from hubarc.studies.options import GivenNetwork


@dataclass(frozen=True, eq=False)
class Given:
    """Checked hubs and arcs, with a `completion` if each place is to have one hub.

    The stochastic model completes it `by_scenario`.
    """

    drawn: Network
    parameters: Parameters
    completion: Completion | None
    by_scenario: bool = False

    @classmethod
    def of(cls, instance: Instance, parameters: Parameters, given: GivenNetwork) -> "Given":
        """Check the ids. A model that needs no scenarios completes on the nominal flows."""
        drawn = Network.from_ids(instance, given.hubs, given.arcs)
        if not given.allocation and parameters.allocation != "single":
            return cls(drawn, parameters, None)
        ties = ((instance.index(place), instance.index(hub)) for place, hub in parameters.ties)
        known = {place: hub for place, hub in ties if hub in drawn.hubs}
        known |= known_hubs(instance, drawn.hubs, given.allocation or {})
        guide = usual = Pricer.of(instance, parameters)
        futures, shares = Futures.alike(usual, instance.nominal_flows[None]), np.ones(1)
        if (scenarios := instance.scenarios) is not None and parameters.model not in NOMINAL_MODELS:
            futures, shares = Futures.of(instance, usual), scenarios.shares
            guide = usual.under(scenarios.mean_conditions(instance.distance_matrix), instance)
        completion = Completion(instance, _guide(futures, guide), known, futures, shares)
        by_scenario = parameters.model == "stochastic" and bool(completion.free)
        return cls(drawn, parameters, completion, by_scenario)

    @property
    def is_whole(self) -> bool:
        """Whether nothing is left to choose."""
        return self.completion is None or not self.completion.free

    def sketch(self) -> Network:
        """Return the network at once, with the nearest hub for a place that has none."""
        return self.drawn if self.completion is None else self.completion.nearest()

    def settled(self, control: Control | None = None) -> tuple[Plan, list[str]]:
        """Return the plan and notes on it. Without a `control`, no method is called."""
        if (whole := self.completion) is None:
            return (self.drawn,), []
        parts = [whole]
        if self.by_scenario:
            alone = (Futures.alike(pricer, flows[None]) for pricer, flows in whole.futures)
            parts = [
                replace(whole, pricer=_guide(each, whole.pricer), futures=each, shares=np.ones(1))
                for each in alone
            ]
        share = 1 / len(parts)
        networks, proofs = zip(
            *(p.best(control and control.part(share)) for p in parts), strict=True
        )
        # Full hubs can only take freight off an allocation's arcs, so no program is needed here.
        roomy = replace(self.parameters, capacity_counts="none")
        plan = with_used_arcs(whole.instance, Pricer.of(whole.instance, roomy), networks)
        return plan, self._completed(whole, all(proofs)) + self._arcs_changed(plan)

    def _completed(self, completion: Completion, proven: bool) -> list[str]:
        if not completion.free or len(self.drawn.hubs) == 1:
            return []
        names = [completion.instance.nodes[place].label for place in completion.free]
        whom = listed(names) if len(names) < 4 else counted(len(names), "place")
        aim = "expected cost" if len(completion.flows) > 1 else "cost"
        if self.by_scenario:
            aim = "cost in each scenario"
        pricer = completion.pricer
        limits = ["late flow"] * pricer.bars_late + ["overflow"] * pricer.bars_overflow
        limits += ["stranded flow"] * any(each.out for each in completion.futures.pricers)
        if limits:
            aim = f"{listed(limits)}, then the least {aim}"
        return [
            f"No hub was given for {whom}, so the allocation was completed for the least {aim}."
            + " This is the best that was found, and is not proven." * (not proven)
        ]

    def _arcs_changed(self, plan: Plan) -> list[str]:
        given, used = set(self.drawn.arcs), {arc for each in plan for arc in each.arcs}
        if not given or given == used:
            return []
        effects = [f"freight also rides {len(used - given):,} more"] * bool(used - given)
        effects += [f"nothing rides {len(given - used):,} of them"] * bool(given - used)
        return [
            "Where each place has one hub, all hubs are joined, so the arcs that were given are "
            f"not used as such: {listed(effects)}."
        ]


def _guide(futures: Futures, otherwise: Pricer) -> Pricer:
    """Return the futures' own pricer, if they share one with every hub in action."""
    first, *others = set(futures.pricers)
    return otherwise if others or first.out else first
