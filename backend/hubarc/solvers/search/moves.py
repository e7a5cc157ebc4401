"""The compiled inner loop of simulated annealing.

A design is one array: the hub count, `max_hubs` slots of hub numbers, then the arcs as pairs of
slots. Arcs therefore follow a hub that moves.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Ints
from hubarc.solvers.jit import kernel
from hubarc.solvers.search.landscape import Landscape, Scratch, appraise
from hubarc.solvers.tables import IN, OUT, States


class Neighbourhood(NamedTuple):
    """What may move. `nearest[hub]` lists the candidates by distance from it."""

    max_hubs: int
    hub_share: float
    forced_arcs: int
    hub_states: States
    arc_states: States
    nearest: Ints


@kernel
def _below(limit: int) -> int:
    return int(np.random.random() * limit)


@kernel
def _rewire(arcs: Ints, arc: int, kept: int, hub_count: int) -> bool:
    """Join slot `kept` to a random other one, and tell whether that arc is new."""
    other = _below(hub_count)
    for each in range(len(arcs)):
        if arcs[each, 0] + arcs[each, 1] == kept + other and (
            arcs[each, 0] == kept or arcs[each, 1] == kept
        ):
            return False
    arcs[arc, 0], arcs[arc, 1] = kept, other
    return other != kept


@kernel
def _drop(hubs: Ints, arcs: Ints, slot: int, hub_count: int) -> bool:
    """Move a hub to the last slot in use, and its arcs elsewhere."""
    last = hub_count - 1
    hubs[slot], hubs[last] = hubs[last], hubs[slot]
    for arc in range(len(arcs)):
        for side in range(2):
            end = arcs[arc, side]
            arcs[arc, side] = last if end == slot else slot if end == last else end
    for arc in range(len(arcs)):
        if max(arcs[arc, 0], arcs[arc, 1]) == last:
            kept = min(arcs[arc, 0], arcs[arc, 1])
            if not _rewire(arcs, arc, kept if _below(4) else _below(last), last):
                return False
    return True


@kernel
def _propose(moves: Neighbourhood, design: Ints, hubs: Ints, arcs: Ints) -> bool:
    """Change the design at random, and tell whether the result is new and allowed."""
    hub_count, candidates = design[0], len(moves.nearest)
    if np.random.random() >= moves.hub_share:
        if len(arcs) == 0:
            return False
        arc = _below(len(arcs))
        kept = arcs[arc, _below(2)] if _below(4) else _below(hub_count)
        if not _rewire(arcs, arc, kept, hub_count):
            return False
    else:
        slot, kind = _below(hub_count), np.random.random()
        if kind < 0.05:
            if hub_count == 1 or moves.hub_states[hubs[slot]] == IN:
                return False
            if not _drop(hubs, arcs, slot, hub_count):
                return False
            design[0] -= 1
        else:
            # Ranks are log-uniform: most moves are short, and any candidate can be reached.
            rank = int(candidates ** np.random.random()) if kind > 0.25 else _below(candidates)
            newcomer = moves.nearest[hubs[slot], min(rank, candidates - 1)]
            for each in range(hub_count):
                if hubs[each] == newcomer:
                    return False
            if kind < 0.15 and hub_count < moves.max_hubs:
                slot = hub_count
                design[0] += 1
            elif moves.hub_states[hubs[slot]] == IN:
                return False
            hubs[slot] = newcomer
            if kind < 0.25 and len(arcs) > 0 and _below(2):
                # A hub far from the others often pays only with an arc of its own.
                arc = _below(len(arcs))
                if not _rewire(arcs, arc, slot, design[0]):
                    return False
    forced = 0
    for arc in range(len(arcs)):
        state = moves.arc_states[hubs[arcs[arc, 0]], hubs[arcs[arc, 1]]]
        if state == OUT:
            return False
        forced += state == IN
    return forced == moves.forced_arcs


@kernel
def anneal(
    land: Landscape,
    scratch: Scratch,
    moves: Neighbourhood,
    designs: Ints,
    steps: int,
    temperature: float,
    seed: int,
) -> float:
    """Walk on from `designs[0]`, keep the best in `designs[1]`, and return its objective."""
    np.random.seed(seed)
    trial = designs[0].copy()
    hubs, arcs = trial[1 : 1 + moves.max_hubs], trial[1 + moves.max_hubs :].reshape(-1, 2)
    value = best = np.inf
    # The first two steps only price the designs that were handed in.
    for step in range(-2, steps):
        source = 1 if step == -2 else 0
        for position in range(len(trial)):
            trial[position] = designs[source, position]
        if step >= 0 and not _propose(moves, trial, hubs, arcs):
            continue
        enough = value - temperature * np.log(1 - np.random.random())
        found = appraise(land, scratch, hubs[: trial[0]], arcs, enough)
        if step == -2:
            best = found
        elif found <= enough:
            value = found
            for position in range(len(trial)):
                designs[0, position] = trial[position]
                if found < best:
                    designs[1, position] = trial[position]
            best = min(best, found)
    return best
