"""The kernel that turns the pairs' costs into a cost for each place and hub.

Each pair gets two vectors with `a[k] + b[l] ≤ cost(k, l)`. They are the duals of the transport
problem between the two places' shares of hubs, extended to the other hubs one at a time, the most
tempting first, each as high as those before it allow.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import bare_kernel
from hubarc.solvers.single.tables import Ways

_DUST = 1e-12


class Groups(NamedTuple):
    """Places that share their vectors: `members[starts[g] : starts[g + 1]]`.

    A group's first `counts[g]` `hubs` are those that it may use, by rising `ranks`. The first
    `supports[g]` of them have `masses`, which add up to 1. Past its first `heads[g]`, a hub's entry
    is capped by a formula, which saves comparing it with the other end's many.
    """

    starts: Ints
    members: Ints
    hubs: NDArray[np.uint32]
    counts: Ints
    heads: Ints
    supports: Ints
    masses: Floats
    ranks: Floats


class Scratch(NamedTuple):
    """Room to work in: for two `ends`, and for a transport problem."""

    ends: Floats
    block: Floats
    moved: Floats
    reals: Floats
    links: Ints

    @classmethod
    def of(cls, groups: Groups) -> "Scratch":
        """Make room for these groups."""
        widest = groups.masses.shape[1]
        block, moved = np.empty((2, widest, widest))
        ends = np.empty((2, 3, groups.hubs.shape[1]))
        return cls(ends, block, moved, np.empty((4, widest)), np.empty((4, widest), np.int64))


@bare_kernel
def add_pairs(
    ways: Ways,
    flows: Floats,
    groups: Groups,
    shortest: Floats,
    mirrored: bool,
    fine: float,
    first: int,
    last: int,
    scratch: Scratch,
    costs: Floats,
) -> None:
    """Add the pairs from these groups to `costs`, by scenario, place and position in its `hubs`.

    `shortest` has the trunk costs of the cheapest chains, if any hub is past its group's `heads`.
    If `mirrored`, `flows` hold both directions. A unit pays `fine` for breaking a hard promise.
    """
    starts, members, hubs, counts, heads, supports, masses, ranks = groups
    ours, theirs = scratch.ends[0], scratch.ends[1]
    a, b, block = ours[0], theirs[0], scratch.block
    for g in range(first, last):
        for h in range(g + 1 if mirrored else 0, len(counts)):
            i, j = members[starts[g]], members[starts[h]]
            total = float(starts[g + 1] - starts[g] + starts[h + 1] - starts[h] - 2)
            for s in range(len(flows)):
                total += flows[s, i, j]
            if g == h or total == 0:
                continue
            direct, late_cost = ways.direct[i, j], ways.late_cost
            if late_cost == np.inf and direct == np.inf:
                late_cost = fine
            for x in range(counts[g]):
                a[x] = np.inf
                ours[1, x], ours[2, x] = (
                    ways.collect[i, hubs[g, x]],
                    ways.collect_hours[i, hubs[g, x]],
                )
            for y in range(counts[h]):
                b[y] = np.inf
                theirs[1, y], theirs[2, y] = (
                    ways.deliver[j, hubs[h, y]],
                    ways.deliver_hours[j, hubs[h, y]],
                )
            if heads[g] < counts[g] and heads[h] < counts[h]:
                k, m = hubs[g, 0], hubs[h, 0]
                spare = (direct - ours[1, 0] - shortest[k, m] - theirs[1, 0]) / 2
                level = ours[1, 0] + shortest[k, m] / 2 + min(0.0, spare)
                for x in range(heads[g], counts[g]):
                    height = (shortest[hubs[g, x], m] - shortest[k, hubs[g, x]]) / 2
                    a[x] = min(ours[1, x] + height - level, max(0.0, spare))
                highest = direct - spare if 0 < spare < np.inf else direct
                for y in range(heads[h], counts[h]):
                    height = (shortest[hubs[h, y], m] - shortest[k, hubs[h, y]]) / 2
                    b[y] = min(theirs[1, y] - height + level, highest)
            rows, columns = supports[g], supports[h]
            for x in range(rows if rows > 1 else 0):
                k = hubs[g, x]
                for y in range(columns):
                    m = hubs[h, y]
                    cost = ways.trunk[k, m]
                    if not ways.plain:
                        is_late = ours[2, x] + ways.trunk_hours[k, m] + theirs[2, y] > ways.limit
                        cost += ours[1, x] + theirs[1, y] + (late_cost if is_late else 0.0)
                    block[x, y] = min(direct, cost)
            a[0] = 0.0
            if rows > 1:
                _transport(scratch, masses[g, :rows], masses[h, :columns], a)
            x = y = 0
            while x < counts[g] and y < counts[h] and (x < heads[g] or y < heads[h]):
                is_ours = x < heads[g] and (y >= heads[h] or ranks[g, x] <= ranks[h, y])
                if x < rows or (y >= columns and is_ours):
                    k = hubs[g, x]
                    trunk, hours = ways.trunk[k], ways.trunk_hours[k]
                    own, at, other, numbers, low, high = ours, x, theirs, hubs[h], y, counts[h]
                    x += 1
                else:
                    k = hubs[h, y]
                    trunk, hours = ways.inward_trunk[k], ways.inward_trunk_hours[k]
                    own, at, other, numbers, low, high = theirs, y, ours, hubs[g], x, counts[g]
                    y += 1
                value, values = own[0, at], other[0]
                if ways.plain:
                    for z in range(np.uint64(low), np.uint64(high)):
                        values[z] = min(values[z], trunk[numbers[z]] - value)
                    continue
                leg, left = own[1, at], ways.limit - own[2, at]
                for z in range(np.uint64(low), np.uint64(high)):
                    cost = leg + trunk[numbers[z]] + other[1, z]
                    cost += late_cost if hours[numbers[z]] + other[2, z] > left else 0.0
                    values[z] = min(values[z], min(direct, cost) - value)
            for s in range(len(flows)):
                for i in members[starts[g] : starts[g + 1]]:
                    total = 0.0
                    for j in members[starts[h] : starts[h + 1]]:
                        total += flows[s, i, j]
                    for x in range(counts[g]):
                        costs[s, i, x] += total * a[x]
                for j in members[starts[h] : starts[h + 1]]:
                    total = 0.0
                    for i in members[starts[g] : starts[g + 1]]:
                        total += flows[s, i, j]
                    for y in range(counts[h]):
                        costs[s, j, y] += total * b[y]


@bare_kernel
def _transport(scratch: Scratch, supplies: Floats, demands: Floats, duals: Floats) -> None:
    """Put the rows' optimal duals in `duals`, by successive shortest paths."""
    _, block, moved, reals, links = scratch
    rows, columns = len(supplies), len(demands)
    if columns == 1:
        for x in range(rows):
            duals[x] = block[x, 0] - block[0, 0]
        return
    demand, prices, to_row, to_column = reals[0], reals[1], reals[2], reals[3]
    from_column, from_row, seen, settled = links[0], links[1], links[2], links[3]
    for y in range(columns):
        demand[y], prices[y] = demands[y], 0.0
        for x in range(rows):
            moved[x, y] = 0.0
    for source in range(rows):
        supply, duals[source] = supplies[source], 0.0
        for _ in range(4 * (rows + columns)):
            for x in range(rows):
                seen[x] = x == source
            for y in range(columns):
                to_column[y] = block[source, y] - duals[source] - prices[y]
                from_row[y], settled[y] = source, 0
            to_row[source], end, length = 0.0, -1, 0.0
            for _ in range(columns):
                end = -1
                for y in range(columns):
                    if not settled[y] and (end < 0 or to_column[y] < to_column[end]):
                        end = y
                settled[end], length = 1, to_column[end]
                if demand[end] > _DUST:
                    break
                for x in range(source):
                    if not seen[x] and moved[x, end] > _DUST:
                        seen[x], to_row[x], from_column[x] = 1, length, end
                        for y in range(columns):
                            further = length + block[x, y] - duals[x] - prices[y]
                            if not settled[y] and further < to_column[y]:
                                to_column[y], from_row[y] = further, x
            if demand[end] <= _DUST and supply < supplies[source]:
                break
            for x in range(source + 1):
                if seen[x]:
                    duals[x] += length - to_row[x]
            for y in range(columns):
                if settled[y]:
                    prices[y] -= length - to_column[y]
            amount, x = min(supply, demand[end]), from_row[end]
            while x != source:
                amount = min(amount, moved[x, from_column[x]])
                x = from_row[from_column[x]]
            x = from_row[end]
            moved[x, end] += amount
            while x != source:
                y = from_column[x]
                moved[x, y] -= amount
                x = from_row[y]
                moved[x, y] += amount
            supply -= amount
            demand[end] -= amount
            if supply <= _DUST:
                break
    for x in range(rows - 1, -1, -1):
        duals[x] -= duals[0]


@bare_kernel
def add_loads(flows: Floats, orders: Ints, counts: Ints, loads: Floats) -> None:
    """Take from `loads`, by hub, scenario and place, its flows with those before it in `orders`."""
    for hub in range(len(orders)):
        for s in range(len(flows)):
            for x in range(counts[hub]):
                i, shared = orders[hub, x], 0.0
                for y in range(x):
                    shared += flows[s, i, orders[hub, y]]
                loads[hub, s, i] -= shared
