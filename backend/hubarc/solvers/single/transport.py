"""The kernel that turns the pairs' costs into a cost for each place and hub.

Each pair gets two vectors with `a[k] + b[l] ≤ cost(k, l)`. They are the duals of the transport
problem between the two places' shares of hubs, extended to the other hubs one at a time, the most
tempting first, each as high as those before it allow.
"""

from typing import NamedTuple

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import bare_kernel, kernel
from hubarc.solvers.single.tables import Ways

_DUST = 1e-12


class Groups(NamedTuple):
    """Places that share their vectors: `members[starts[g] : starts[g + 1]]`.

    A group's first `counts[g]` `hubs` are those that it may use, by rising `ranks`. The first
    `supports[g]` of them have `masses`, which add up to 1.
    """

    starts: Ints
    members: Ints
    hubs: Ints
    counts: Ints
    supports: Ints
    masses: Floats
    ranks: Floats


@kernel
def add_pairs(
    ways: Ways,
    flows: Floats,
    groups: Groups,
    mirrored: bool,
    fine: float,
    first: int,
    last: int,
    costs: Floats,
) -> None:
    """Add the pairs from these groups to `costs`, by scenario, place and position in its `hubs`.

    If `mirrored`, `flows` hold both directions. A unit pays `fine` for breaking a hard promise.
    """
    starts, members, hubs, counts, supports, masses, ranks = groups
    collect, trunk, deliver, collect_hours, trunk_hours, deliver_hours = ways[:6]
    plain, limit = ways.plain, ways.limit
    widest = masses.shape[1]
    a, b = np.empty(hubs.shape[1]), np.empty(hubs.shape[1])
    block, moved = np.empty((widest, widest)), np.empty((widest, widest))
    reals, links = np.empty((5, widest)), np.empty((4, widest), np.int64)
    for g in range(first, last):
        for h in range(g + 1 if mirrored else 0, len(counts)):
            i, j = members[starts[g]], members[starts[h]]
            alone = starts[g + 1] - starts[g] + starts[h + 1] - starts[h] == 2
            total = 0.0 if alone else 1.0
            for s in range(len(flows)):
                total += flows[s, i, j]
            if g == h or total == 0:
                continue
            direct, late_cost = ways.direct[i, j], ways.late_cost
            if late_cost == np.inf and direct == np.inf:
                late_cost = fine
            rows, columns = supports[g], supports[h]
            for x in range(counts[g]):
                a[x] = np.inf
            for y in range(counts[h]):
                b[y] = np.inf
            if rows > 1:
                for x in range(rows):
                    k = hubs[g, x]
                    for y in range(columns):
                        m = hubs[h, y]
                        cost = trunk[k, m]
                        if not plain:
                            hours = collect_hours[i, k] + trunk_hours[k, m] + deliver_hours[j, m]
                            cost += collect[i, k] + deliver[j, m]
                            cost = min(direct, cost + (late_cost if hours > limit else 0.0))
                        block[x, y] = cost
                _transport(block, masses, g, h, rows, columns, moved, reals, links, a)
            else:
                a[0] = 0.0
            x = y = 0
            while x < counts[g] and y < counts[h]:
                if x < rows or (y >= columns and ranks[g, x] <= ranks[h, y]):
                    k, value = hubs[g, x], a[x]
                    for z in range(y, counts[h]):
                        m = hubs[h, z]
                        cost = trunk[k, m]
                        if not plain:
                            hours = collect_hours[i, k] + trunk_hours[k, m] + deliver_hours[j, m]
                            cost += collect[i, k] + deliver[j, m]
                            cost = min(direct, cost + (late_cost if hours > limit else 0.0))
                        b[z] = min(b[z], cost - value)
                    x += 1
                else:
                    m, value = hubs[h, y], b[y]
                    for z in range(x, counts[g]):
                        k = hubs[g, z]
                        cost = trunk[k, m]
                        if not plain:
                            hours = collect_hours[i, k] + trunk_hours[k, m] + deliver_hours[j, m]
                            cost += collect[i, k] + deliver[j, m]
                            cost = min(direct, cost + (late_cost if hours > limit else 0.0))
                        a[z] = min(a[z], cost - value)
                    y += 1
            for s in range(len(flows)):
                for member in range(starts[g], starts[g + 1]):
                    i, total = members[member], 0.0
                    for other in range(starts[h], starts[h + 1]):
                        total += flows[s, i, members[other]]
                    for x in range(counts[g]):
                        costs[s, i, x] += total * a[x]
                for member in range(starts[h], starts[h + 1]):
                    j, total = members[member], 0.0
                    for other in range(starts[g], starts[g + 1]):
                        total += flows[s, members[other], j]
                    for y in range(counts[h]):
                        costs[s, j, y] += total * b[y]


@bare_kernel
def _transport(
    block: Floats,
    masses: Floats,
    g: int,
    h: int,
    rows: int,
    columns: int,
    moved: Floats,
    reals: Floats,
    links: Ints,
    duals: Floats,
) -> None:
    """Put the rows' optimal duals in `duals`, by successive shortest paths."""
    if columns == 1:
        for x in range(rows):
            duals[x] = block[x, 0] - block[0, 0]
        return
    demand, prices, to_row, to_column = reals[0], reals[1], reals[2], reals[3]
    from_column, from_row, seen, settled = links[0], links[1], links[2], links[3]
    for y in range(columns):
        demand[y], prices[y] = masses[h, y], 0.0
        for x in range(rows):
            moved[x, y] = 0.0
    for source in range(rows):
        supply, duals[source] = masses[g, source], 0.0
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
            if demand[end] <= _DUST and supply < masses[g, source]:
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
