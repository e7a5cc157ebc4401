"""The prices of capacity at which enough flow takes a direct lane instead."""

import numpy as np

from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.single.highs import add_rows, new_program
from hubarc.solvers.single.tables import Tables

_MOST_ROUTES = 100_000


def capacity_prices(tables: Tables, scenario: int, hubs: Ints, point: Floats) -> Floats:
    """Return each hub's price in a scenario, at one layer's point. Any price keeps a bound valid.

    They are the best ones where each place has one hub.
    """
    assert tables.capacities is not None
    ways, prices = tables.routings[tables.routing_of[scenario]], np.zeros(len(hubs))
    is_held = point >= np.minimum(0.05, point.max(axis=1, keepdims=True))
    if is_held.sum() ** 2 > _MOST_ROUTES:
        is_held = point >= 0.6 * point.max(axis=1, keepdims=True)
    places, columns = np.nonzero(is_held)
    shares = point[places, columns]
    shares /= np.maximum(np.bincount(places, shares)[places], 1e-300)
    pairs, numbers = np.ix_(places, places), hubs[columns]
    together = np.where(places[:, None] == places, np.diag(shares), np.outer(shares, shares))
    flows = tables.flows[scenario][pairs] * together
    is_second = tables.handled & (columns[:, None] != columns)
    loads = np.bincount(columns, flows.sum(axis=1) + (flows * is_second).sum(axis=0), len(hubs))
    opened = np.zeros(len(hubs))
    np.maximum.at(opened, columns, shares)
    room = tables.capacities[hubs] * opened
    if np.all(loads <= room):
        return prices
    direct, costs = ways.direct[pairs], ways.hub_costs(places, numbers, places, numbers)
    flows *= costs < direct
    loads = np.bincount(columns, flows.sum(axis=1) + (flows * is_second).sum(axis=0), len(hubs))
    full = np.flatnonzero(loads > room)
    if not len(full):
        return prices
    is_full = np.isin(columns, full)
    first, second = np.nonzero(
        (flows > 0) & np.isfinite(direct) & (is_full[:, None] | (is_full & is_second))
    )
    savings, amounts = (direct - costs)[first, second], flows[first, second]
    # Where overflow is barred, the rows of `captive_flows` deal with what cannot be turned away.
    highest = min(
        tables.overflow_cost, savings.max(initial=0) if tables.overflow_cost == np.inf else np.inf
    )
    money, volume = tables.usual_cost, loads.max() / 1e3
    program = new_program(
        np.append(savings, np.full(len(full), highest)) / money,
        np.zeros(len(savings) + len(full)),
        np.append(amounts, loads[full]) / volume,
    )
    passes = (columns[first] == full[:, None]) | (
        tables.handled & (columns[second] == full[:, None])
    )
    rows, entries = np.nonzero(np.hstack([passes, np.eye(len(full), dtype=bool)]))
    excess = (loads - room)[full] / volume
    add_rows(program, excess, np.full(len(full), np.inf), rows, entries, np.ones(len(rows)))
    program.run()
    duals = np.nan_to_num(np.array(program.getSolution().row_dual))
    prices[full] = np.clip(duals * money, 0, highest)
    return prices
