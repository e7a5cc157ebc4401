"""Packs the pairs into blocks of 16 whose origins lie together, as do their destinations.

The pairs of such a block are drawn to the same few routes, so that a route is either worth a whole
vector operation or can be left out of the block.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubarc.problem import Problem
from hubarc.problem.arrays import Floats, Ints
from hubarc.solvers.kernels.jit import inline_kernel
from hubarc.solvers.kernels.simd import WIDTH, Lanes, Singles, lane_array, load
from hubarc.solvers.kernels.tables import Fares, Tables

Indices = NDArray[np.int32]


class Blocks(NamedTuple):
    """The relaxation's data. Money is in multiples of `money`.

    A stochastic problem has a layer of blocks for each scenario, and one row of weights. Any other
    has one layer, and a row for each scenario. Row s prices a network at

        setup_factors[s] · (Σ setup_costs + Σ arc costs) + Σ weights[s] · route cost − offsets[s]

    Where scenarios share their arcs but not their routes, the blocks are repeated for each case.
    Every case has as many rows as `weights`, and those that it does not need have `share_caps`
    of 0. The legs here are the first case's.
    """

    origins: Indices
    destinations: Indices
    weights: Floats
    rough_weights: Singles
    setup_costs: Floats
    setup_factors: Floats
    offsets: Floats
    share_caps: Floats
    collect: Floats
    trunk: Floats
    deliver: Floats
    direct: Floats
    layers: int
    money: float


def blocks_of(problem: Problem, tables: Tables) -> Blocks:
    """Pack a problem. The last block of a layer is filled up with pairs of no weight."""
    pairs = problem.pairs
    ranks = _ranks(problem.pricer.distances)
    origins, destinations = pairs.origins, pairs.destinations
    if problem.is_symmetric:
        turned = ranks[origins] > ranks[destinations]
        origins, destinations = np.where(turned, [destinations, origins], [origins, destinations])
    order = _tile_order(ranks[origins], ranks[destinations])
    count = -(-len(order) // WIDTH)

    def packed(nodes: Ints) -> Indices:
        padded = np.append(nodes[order], nodes[order[-1:]].repeat(-len(order) % WIDTH))
        return padded.astype(np.int32).reshape(count, WIDTH)

    layers, scales = problem.plan_size, problem.regret_scales
    factors = tables.factors * (problem.probabilities if layers > 1 else scales)
    volume = factors @ pairs.flows.sum(axis=1) + (0 if pairs.surges is None else pairs.surges.sum())
    money = float(volume * tables.length) or 1.0
    scenarios = scenario_rows(problem, tables)
    cases, depth = scenarios.shape
    weights = lane_array(depth, cases, count, dtype=np.float64)
    for (case, row), scenario in np.ndenumerate(scenarios):
        if scenario >= 0:
            own = pairs.flows[scenario, order] * (factors[scenario] * tables.length / money)
            weights[row, case].reshape(-1)[: len(order)] = own
    weights = weights.reshape(depth, cases * count, WIDTH)
    rough_weights = lane_array(depth, cases * count)
    rough_weights[:] = weights
    setup_factors = scales * problem.setup_factors
    offsets = (scales * problem.references - setup_factors * tables.fixed_cost) / money
    by_row = [
        np.append(each, 0.0)[scenarios.ravel()]
        if layers == 1
        else each[None] @ problem.probabilities
        for each in (setup_factors, offsets)
    ]
    caps = np.append(problem.share_caps, 0.0)[scenarios.ravel()] if layers == 1 else np.ones(1)
    ends = packed(origins), packed(destinations)
    return Blocks(
        *ends,
        weights,
        rough_weights,
        tables.setup_costs / money,
        by_row[0],
        by_row[1],
        caps,
        *legs_of(tables.fares[0], *ends),
        layers,
        money,
    )


def scenario_rows(problem: Problem, tables: Tables) -> Ints:
    """Return the scenario of each repeat of the blocks and each row of weights, or −1."""
    if problem.plan_size > 1:
        return np.arange(problem.plan_size)[:, None]
    sizes = np.bincount(tables.cases)
    rows = np.full((len(sizes), sizes.max()), -1)
    rows[np.arange(sizes.max()) < sizes[:, None]] = np.argsort(tables.cases, kind="stable")
    return rows


def legs_of(
    fares: Fares, origins: Indices, destinations: Indices
) -> tuple[Floats, Floats, Floats, Floats]:
    """Return a case's `collect`, `trunk`, `deliver` and `direct`, as blocks hold them."""
    direct = lane_array(len(origins), dtype=np.float64)
    direct[:] = fares.direct[origins, destinations]
    return fares.collect, fares.trunk, fares.deliver, direct


@inline_kernel
def first_row(weights: Floats | Singles, shares: Floats | Singles, block: int) -> int:
    """Return the first of the rows that a block has weights for."""
    if len(shares) == len(weights):
        return 0
    return int(block * len(shares) // (weights.shape[1] * len(weights)) * len(weights))


@inline_kernel
def mixed(weights: Floats | Singles, shares: Floats, block: int, zero: Lanes) -> Lanes:
    """Return a block's weights, mixed by the scenarios' shares."""
    first, weight = first_row(weights, shares, block), zero
    for row in range(len(weights)):
        if shares[first + row] > 0:
            weight += shares[first + row] * load(weights, row * weights.shape[1] + block)
    return weight


def _ranks(distances: Floats) -> Ints:
    """Number the nodes so that each aligned run of 4, 8, 16, … is a compact group."""
    between = distances + distances.T

    def ordered(nodes: Ints) -> Ints:
        if len(nodes) <= 4:
            return nodes
        one_end = nodes[between[nodes[0], nodes].argmax()]
        other_end = nodes[between[one_end, nodes].argmax()]
        along = between[one_end, nodes] ** 2 - between[other_end, nodes] ** 2
        nodes = nodes[np.argsort(along, kind="stable")]
        half = 1 << ((len(nodes) - 1).bit_length() - 1)
        return np.concatenate([ordered(nodes[:half]), ordered(nodes[half:])])

    return np.argsort(ordered(np.arange(len(distances))))


def _tile_order(origin_ranks: Ints, destination_ranks: Ints) -> Ints:
    """Sort pairs along a Z-order curve, with the full 4 by 4 tiles first so that they align."""
    numbers = np.arange(max(origin_ranks.max(initial=0), destination_ranks.max(initial=0)) + 1)
    spaced = np.zeros_like(numbers)
    for bit in range(len(numbers).bit_length()):
        spaced |= (numbers >> bit & 1) << 2 * bit
    curve = spaced[origin_ranks] << 1 | spaced[destination_ranks]
    tiles = curve // WIDTH
    return np.lexsort((curve, np.bincount(tiles)[tiles] < WIDTH))
