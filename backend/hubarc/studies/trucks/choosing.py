"""Chooses hubs by what their load plans cost, which proves nothing about the hubs not tried.

The design model proposes its own hubs, and others under bent factors. Each is priced by a short
search of the same length. Then the cheapest so far has a hub moved, dropped or added, in rounds.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from hubarc.choices import Method
from hubarc.errors import InputError, NoNetworkError
from hubarc.problem import Network, Parameters, Pricer, Rules
from hubarc.solvers import loads
from hubarc.solvers.control import Control
from hubarc.solving.fingerprints import fingerprint
from hubarc.solving.sharing import Value, share
from hubarc.studies import steps
from hubarc.studies.trucks.asking import Asked

Source = Literal["design", "variant", "neighbour"]

_ROUND = 8
_IDLE_ROUNDS = 3
_NEAREST = 6
_DESIGN_SHARE = 0.3
_WORK_A_PAIR = 10_000
# For each second of the whole choice, so that some thirty networks can be priced on one core.
_WORK_A_SECOND = 250_000
# Ranking a neighbour takes pairs times hubs steps, and a round may take this many.
_MOST_RANKING = 200_000_000


@dataclass(frozen=True)
class Trial:
    """A network, and what its short plan costs: infinity if it has none."""

    network: Network
    source: Source
    cost: float


def try_hubs(asked: Asked, method: Method, control: Control, seconds: float) -> list[Trial]:
    """Return the networks that were priced, the design model's own first if it has one.

    Workers that are given the same `seconds` for it come to the same networks, and share them.
    """
    pairs = int(np.count_nonzero(asked.instance.nominal_flows))
    work = min(_WORK_A_PAIR * pairs, _WORK_A_SECOND * seconds)
    digest = fingerprint("trucks", asked.instance, asked.design, asked.study, control.seed, seconds)
    proposals, own = _proposals(asked, method, control, digest)
    first, *variants = dict.fromkeys(proposals)
    trials: dict[Network, Trial] = {}

    def price(networks: list[Network], source: Source) -> None:
        def compute(position: int, part: Control) -> tuple[Value, bool]:
            cost, problem = math.inf, asked.problem(networks[position])
            if networks[position] != first and control.should_stop():
                return {}, False
            with suppress(InputError):
                whole = control.part(seed=part.seed, stop=part.stop)
                cost = loads.sketch(asked.possible(problem), whole, work).cost
            return {"cost": cost if cost < math.inf else None}, not control.should_stop()

        keys = [fingerprint(digest, network) for network in networks]
        values = share(keys, compute, control, "Pricing hubs by their trucks")
        for network, value in zip(networks, values, strict=True):
            if value:
                cost = math.inf if value["cost"] is None else value["cost"]
                trials[network] = Trial(network, "design" if network == own else source, cost)

    price([first, *variants], "variant")
    neighbourhood, idle = _Neighbourhood(asked), 0
    while idle < _IDLE_ROUNDS and not control.should_stop():
        best = min(trials.values(), key=lambda trial: trial.cost)
        if not (fresh := neighbourhood.likeliest(best.network, set(trials))):
            break
        price(fresh, "neighbour")
        idle = 0 if any(each.cost < best.cost for each in trials.values()) else idle + 1
    return list(trials.values())


def _proposals(
    asked: Asked, method: Method, control: Control, digest: str
) -> tuple[list[Network], Network | None]:
    """Solve the design model, and again with trunks dearer, cheaper, or the only way.

    Return all the networks, and the design model's own if it has one.
    """
    design, rules = asked.design, Rules.of(asked.instance, asked.design)
    loose = replace(design, direct=None, promise=None, late_cost=None, capacity_counts="none")
    bent = [loose, *(replace(loose, alpha=a) for a in (design.alpha / 2, (1 + design.alpha) / 2))]

    def solved(cases: list[Parameters], how: Method, share_of_time: float) -> list[Value]:
        def compute(position: int, part: Control) -> tuple[Value, bool]:
            # The design model stops freight at hubs where a load plan need not, so it may have
            # no network where there are load plans.
            is_own = True
            try:
                found = steps.improve(asked.instance, cases[position], how, part, None)
            except (InputError, NoNetworkError):
                found = steps.improve(asked.instance, loose, how, part.part(), None)
                is_own = False
            network = replace(found.plan[0], arcs=()).to_values()
            return {"network": network, "is_own": is_own}, not part.cancelled()

        keys = [fingerprint(digest, case, how, control.options) for case in cases]
        part = control.part(share_of_time, on_progress=control.on_progress)
        return share(keys, compute, part, "Finding the design model's hubs")

    values = solved([design], method, 0.6 * _DESIGN_SHARE)
    if not control.should_stop():
        values += solved(bent, method, 0.5 * _DESIGN_SHARE)
    networks = [Network.of(**each["network"]) for each in values]
    own = networks[0] if values[0]["is_own"] else None
    return networks[:1] + [each for each in networks[1:] if rules.allows(each)], own


class _Neighbourhood:
    """The networks one hub away, ranked by what the design model makes of them."""

    def __init__(self, asked: Asked) -> None:
        self._rules, self._flows = (
            Rules.of(asked.instance, asked.design),
            asked.instance.nominal_flows,
        )
        rates = replace(asked.design, capacity_counts="none", promise=None, late_cost=None)
        self._pricer = Pricer.of(asked.instance, replace(rates, arc_cost=0, arc_distance_cost=0))
        self._costs: dict[Network, float] = {}

    def likeliest(self, network: Network, tried: set[Network]) -> list[Network]:
        """Return a round's worth of new neighbours, with some of each size that is allowed."""
        moved = (self._completed(network, hubs) for hubs in self._hub_sets(set(network.hubs)))
        fresh = [each for each in dict.fromkeys(moved) if each and each not in tried]
        most = max(_ROUND, _MOST_RANKING // (self._flows.size * len(network.hubs)))
        ranked = sorted(fresh[:most], key=self._cost)
        # The design model misjudges the number of hubs more than their places.
        resized = {len(each.hubs): each for each in reversed(ranked)}
        return list(dict.fromkeys([*resized.values(), *ranked]))[:_ROUND]

    def _hub_sets(self, hubs: set[int]) -> Iterator[set[int]]:
        distances, flows = self._pricer.distances, self._flows
        spare = np.array([each for each in self._rules.candidates if each not in hubs], np.int64)
        volumes = (flows.sum(axis=0) + flows.sum(axis=1))[spare]
        trips = (distances + distances.T)[np.ix_(np.array(sorted(hubs)), spare)]
        nearest = spare[np.argsort(trips, kind="stable")].tolist()
        wanting = spare[np.argsort(-volumes * trips.min(axis=0), kind="stable")].tolist()
        yield from (hubs - {hub} for hub in sorted(hubs))
        for rank in range(min(_NEAREST, len(spare))):
            yield hubs | {wanting[rank]}
            for hub, near in zip(sorted(hubs), nearest, strict=True):
                yield from (hubs - {hub} | {other} for other in (near[rank], wanting[rank]))

    def _completed(self, old: Network, hubs: set[int]) -> Network | None:
        """Under single allocation, a place keeps its hub unless it went or a new one is nearer."""
        new = self._rules.completed(hubs) if hubs else None
        if new is None or not new.allocation:
            return new
        both = zip(old.allocation, new.allocation, strict=True)
        return Network.single(was if was in hubs and now in old.hubs else now for was, now in both)

    def _cost(self, network: Network) -> float:
        if network not in self._costs:
            joined = replace(network, arcs=tuple(combinations(network.hubs, 2)))
            self._costs[network] = self._pricer.cost(joined, self._flows)
        return self._costs[network]
