"""The compiled inner loop of simulated annealing.

A design is one array: the counts of hubs and of arcs, `max_hubs` slots of hub numbers, then the
arcs as pairs of slots. Arcs therefore follow a hub that moves.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem import Problem
from hubarc.problem.arrays import Ints
from hubarc.problem.parameters import arc_capacity
from hubarc.solvers.kernels.jit import kernel
from hubarc.solvers.kernels.tables import IN, OUT, States, Tables
from hubarc.solvers.search.crowding import Crowding, crowded
from hubarc.solvers.search.landscape import Landscape, Scratch, appraise


class Neighbourhood(NamedTuple):
    """What may move, and where to.

    `nearest[hub]` lists the candidates by distance from it. `popular` lists each at least once, and
    busy ones more often.
    """

    max_hubs: int
    arc_count: int
    exact_arcs: bool
    is_joined: bool
    swap_share: float
    hub_share: float
    forced_arcs: int
    hub_states: States
    arc_states: States
    nearest: Ints
    popular: Ints


def neighbourhood_of(problem: Problem, tables: Tables) -> Neighbourhood:
    """Build a problem's neighbourhood."""
    rules, nodes = problem.rules, tables.nodes
    between = problem.pricer.distances[np.ix_(nodes, nodes)]
    remoteness = between + between.T
    np.fill_diagonal(remoteness, -1)
    flows = problem.flows.sum(axis=0)
    traffic = (flows.sum(axis=0) + flows.sum(axis=1))[nodes]
    tickets = 1 + (3 * traffic / (traffic.mean() or 1)).astype(np.int64)
    is_complete = rules.exact_arcs and rules.arc_count == arc_capacity(rules.max_hubs)
    has_no_choice = is_complete or not rules.arc_count
    return Neighbourhood(
        rules.max_hubs,
        rules.arc_count,
        rules.exact_arcs,
        problem.is_joined,
        0.0 if rules.exact_arcs and tables.route_arcs == 1 else 0.05,
        1.0 if problem.is_joined else 0.95 if has_no_choice else 0.65 if rules.exact_arcs else 0.5,
        len(rules.open_arcs),
        tables.hub_states,
        tables.arc_states,
        np.argsort(remoteness, axis=1),
        np.repeat(np.arange(len(nodes)), tickets),
    )


@kernel
def _below(limit: int) -> int:
    return int(np.random.random() * limit)


@kernel
def _are_joined(arcs: Ints, one: int, other: int) -> bool:
    for each in range(len(arcs)):
        if arcs[each, 0] + arcs[each, 1] == one + other and (
            arcs[each, 0] == one or arcs[each, 1] == one
        ):
            return True
    return False


@kernel
def _rewire(arcs: Ints, arc: int, kept: int, hub_count: int) -> bool:
    """Join slot `kept` to a random other one, and tell whether that arc is new."""
    other = _below(hub_count)
    if _are_joined(arcs, kept, other):
        return False
    arcs[arc, 0], arcs[arc, 1] = kept, other
    return other != kept


@kernel
def _join(design: Ints, room: Ints, one: int, other: int) -> bool:
    """Add an arc between two slots, if it is new and there is room."""
    count = design[1]
    if one == other or count == len(room) or _are_joined(room[:count], one, other):
        return False
    room[count, 0], room[count, 1] = one, other
    design[1] += 1
    return True


@kernel
def _cut(design: Ints, room: Ints, arc: int) -> None:
    design[1] -= 1
    room[arc, 0], room[arc, 1] = room[design[1], 0], room[design[1], 1]


@kernel
def _neighbour(moves: Neighbourhood, hubs: Ints, hub_count: int, hub: int) -> int:
    """Return the slot of the nearest other hub."""
    for candidate in moves.nearest[hub, 1:]:
        for slot in range(hub_count):
            if hubs[slot] == candidate:
                return slot
    return 0


@kernel
def _drop(moves: Neighbourhood, design: Ints, hubs: Ints, room: Ints, slot: int) -> bool:
    """Take a hub out. Its arcs go elsewhere or, if uncounted, to a neighbour or away."""
    design[0] -= 1
    last, arcs = design[0], room[: design[1]]
    hubs[slot], hubs[last] = hubs[last], hubs[slot]
    for arc in range(len(arcs)):
        for side in range(2):
            end = arcs[arc, side]
            arcs[arc, side] = last if end == slot else slot if end == last else end
    heir = -1 if moves.exact_arcs or _below(2) else _neighbour(moves, hubs, last, hubs[last])
    for arc in range(len(arcs) - 1, -1, -1):
        if max(arcs[arc, 0], arcs[arc, 1]) == last:
            kept = min(arcs[arc, 0], arcs[arc, 1])
            if not moves.exact_arcs:
                _cut(design, room, arc)
                if heir >= 0:
                    _join(design, room, kept, heir)
            elif not _rewire(arcs, arc, kept if _below(4) else _below(last), last):
                return False
    return True


@kernel
def _connect(moves: Neighbourhood, design: Ints, hubs: Ints, room: Ints, slot: int) -> None:
    """Give a new hub arcs of its own: some like its neighbour's, and some at random."""
    model, share = _neighbour(moves, hubs, design[0], hubs[slot]), _below(3) / 2
    for arc in range(design[1]):
        if (room[arc, 0] == model or room[arc, 1] == model) and np.random.random() < share:
            _join(design, room, slot, room[arc, 0] + room[arc, 1] - model)
    if _below(3) == 0:
        _join(design, room, slot, model if _below(2) else _below(design[0]))


@kernel
def _near(moves: Neighbourhood, hub: int) -> int:
    """Draw a candidate by log-uniform rank, so that most are close to the hub."""
    count = len(moves.nearest)
    return int(moves.nearest[hub, min(int(count ** np.random.random()), count - 1)])


@kernel
def _place(moves: Neighbourhood, hubs: Ints, hub_count: int, slot: int, newcomer: int) -> bool:
    """Put a candidate in a slot, unless it is a hub already or the slot's hub is forced."""
    for each in range(hub_count):
        if hubs[each] == newcomer:
            return False
    if slot < hub_count and moves.hub_states[hubs[slot]] == IN:
        return False
    hubs[slot] = newcomer
    return True


@kernel
def _move_hub(moves: Neighbourhood, design: Ints, hubs: Ints, room: Ints) -> bool:
    hub_count, arcs, kind = design[0], room[: design[1]], np.random.random()
    slot = _below(hub_count)
    if kind < 0.05:
        is_free = hub_count > 1 and moves.hub_states[hubs[slot]] != IN
        return is_free and _drop(moves, design, hubs, room, slot)
    if kind > 0.45:
        return _place(moves, hubs, hub_count, slot, _near(moves, hubs[slot]))
    newcomer = moves.popular[_below(len(moves.popular))]
    if kind > 0.35 and len(arcs) > 0:
        # Some arcs pay only as a whole, so both ends move at once.
        arc = _below(len(arcs))
        first, last = arcs[arc, 0], arcs[arc, 1]
        partner = _near(moves, newcomer)
        return _place(moves, hubs, hub_count, first, newcomer) and _place(
            moves, hubs, hub_count, last, partner
        )
    if kind < 0.15 and hub_count < moves.max_hubs:
        slot = hub_count
        design[0] += 1
    if not _place(moves, hubs, hub_count, slot, newcomer):
        return False
    if slot == hub_count and not moves.exact_arcs:
        _connect(moves, design, hubs, room, slot)
        return True
    # A hub far from the others often pays only with an arc of its own.
    return len(arcs) == 0 or _below(3) > 0 or _rewire(arcs, _below(len(arcs)), slot, design[0])


@kernel
def _move_arc(moves: Neighbourhood, design: Ints, room: Ints) -> bool:
    kind = 2 if moves.exact_arcs else _below(3)
    if kind == 0:
        return _join(design, room, _below(design[0]), _below(design[0]))
    if design[1] == 0:
        return False
    arc = _below(design[1])
    if kind == 1:
        _cut(design, room, arc)
        return True
    kept = room[arc, _below(2)] if _below(4) else _below(design[0])
    return _rewire(room[: design[1]], arc, kept, design[0])


@kernel
def _propose(moves: Neighbourhood, design: Ints, hubs: Ints, room: Ints) -> bool:
    """Change the design at random, and tell whether the result is new and allowed."""
    if moves.is_joined:
        design[1] = 0
    kind = np.random.random()
    if kind > 1 - moves.swap_share and not moves.is_joined:
        # Two hubs trade arcs, which moves the centre of a star in one step.
        one, other = _below(design[0]), _below(design[0])
        hubs[one], hubs[other] = hubs[other], hubs[one]
    elif kind < moves.hub_share:
        if not _move_hub(moves, design, hubs, room):
            return False
    elif moves.is_joined or not _move_arc(moves, design, room):
        return False
    if moves.is_joined:
        design[1] = 0
        for one in range(design[0]):
            for other in range(one):
                if moves.arc_states[hubs[one], hubs[other]] != OUT:
                    room[design[1], 0], room[design[1], 1] = one, other
                    design[1] += 1
    arcs = room[: design[1]]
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
    crowding: Crowding | None,
    moves: Neighbourhood,
    designs: Ints,
    steps: int,
    temperature: float,
    seed: int,
) -> float:
    """Walk on from `designs[0]`, keep the best in `designs[1]`, and return its objective."""
    np.random.seed(seed)
    trial, first_arc = np.empty_like(designs[0]), 2 + moves.max_hubs
    hubs, room = trial[2:first_arc], trial[first_arc:].reshape(-1, 2)
    value = best = np.inf
    # The first two steps only price the designs that were handed in.
    for step in range(-2, steps):
        _copy(designs[1 if step == -2 else 0], trial, first_arc)
        if step >= 0 and not _propose(moves, trial, hubs, room):
            continue
        enough = value - temperature * np.log(1 - np.random.random())
        if crowding is None:
            found = appraise(land, scratch, hubs[: trial[0]], room[: trial[1]], enough)
        else:
            found = crowded(land, scratch, crowding, hubs[: trial[0]], room[: trial[1]], enough)
        if step == -2:
            best = found
        elif found <= enough:
            value = found
            _copy(trial, designs[0], first_arc)
            if found < best:
                best = found
                _copy(trial, designs[1], first_arc)
    return best


@kernel
def _copy(source: Ints, target: Ints, first_arc: int) -> None:
    for position in range(2 + source[0]):
        target[position] = source[position]
    for position in range(first_arc, first_arc + 2 * source[1]):
        target[position] = source[position]
