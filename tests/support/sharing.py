"""How flows share hubs that can be full: one plain LP over every route, with no code of hubarc."""

import highspy
import numpy as np


def capacities(instance, parameters):
    """Return each node's capacity, or None where none counts."""
    usual = np.inf if parameters.hub_capacity is None else parameters.hub_capacity
    found = np.array([usual if n.capacity is None else n.capacity for n in instance.nodes], float)
    return None if parameters.capacity_counts == "none" or np.isinf(found).all() else found


def counted(parameters, paths, size):
    """Tell, by path and node, whether freight on the path counts against the node's capacity."""
    found = np.zeros((len(paths), size))
    for row, path in zip(found, paths, strict=True):
        row[list(path[:1] if parameters.capacity_counts == "collected" else path)] = 1
    return found


def shared(costs, counts, flows, rooms, overflow_cost, *, strict=False):
    """Return the least cost, and the overflow, of `flows[pair]` on `costs[path, pair]`.

    Without an `overflow_cost` the least overflow comes first. If `strict`, any costs infinity.
    """
    if not (total := flows.sum()):
        return 0.0, 0.0
    ways, pairs = np.nonzero(np.isfinite(costs) & (flows > 0))
    hubs = np.flatnonzero(counts.any(axis=0) & (rooms < np.inf))
    size, unit, none = len(hubs), total / 100, np.zeros(len(ways))
    matrix = np.zeros((len(ways) + size, len(flows) + size + 1))
    matrix[np.arange(len(ways)), pairs] = 1
    matrix[:, len(flows) : -1] = np.vstack([counts[ways][:, hubs], -np.eye(size)])
    matrix[len(ways) :, -1] = 1
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    program.setOptionValue("presolve", "off")
    program.setOptionValue("primal_feasibility_tolerance", 1e-9)
    program.setOptionValue("dual_feasibility_tolerance", 1e-9)
    lows, highs = np.r_[flows, np.full(size + 1, -np.inf)], np.r_[flows, rooms[hubs], np.inf]
    program.addRows(len(lows), lows / unit, highs / unit, 0, [], [], [])
    (columns, rows), count = np.nonzero(matrix), len(matrix)
    entries = len(rows), np.searchsorted(columns, np.arange(count)), rows, matrix[columns, rows]
    program.addCols(count, np.zeros(count), np.zeros(count), np.full(count, np.inf), *entries)

    def least(route_prices, fine):
        prices = np.r_[route_prices, np.full(size, fine)]
        program.changeColsCost(count, np.arange(count), prices)
        program.run()
        assert program.getModelStatus().name == "kOptimal"
        values = unit * np.array(program.getSolution().col_value)
        return float(prices @ values), float(values[len(ways) :].sum())

    if overflow_cost is None:
        _, overflow = least(none, 1.0)
        if strict and overflow > 1e-10 * total:
            return np.inf, overflow
        program.changeRowBounds(len(lows) - 1, -np.inf, overflow / unit)
    cost, overflow = least(costs[ways, pairs], overflow_cost or 0.0)
    return cost, overflow * (overflow > 1e-10 * total)
