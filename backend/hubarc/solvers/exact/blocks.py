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
from hubarc.solvers.kernels.tables import Tables

Indices = NDArray[np.int32]


class Blocks(NamedTuple):
    """The relaxation's data. Money is in multiples of `money`.

    A stochastic problem has a layer of blocks for each scenario, and one row of weights. A regret
    problem has one layer, and a row for each scenario. Row s prices a network at

        setup_factors[s] · (Σ setup_costs + Σ arc costs) + Σ weights[s] · route cost − offsets[s]

    With capacities a regret's scenarios share their arcs but not their routes. The blocks are then
    repeated for each scenario, and its row of `weights` is its part of the one that there is.
    """

    origins: Indices
    destinations: Indices
    weights: Floats
    rough_weights: Singles
    setup_costs: Floats
    setup_factors: Floats
    offsets: Floats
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

    layers = problem.plan_size
    factors = problem.probabilities if layers > 1 else problem.regret_scales
    money = float(np.sum(factors * pairs.flows.sum(axis=1)) * tables.length) or 1.0
    weights = lane_array(len(factors), count, dtype=np.float64)
    for row, factor, given in zip(weights, factors, pairs.flows, strict=True):
        row.reshape(-1)[: len(order)] = given[order] * (factor * tables.length / money)
    rows, cases = len(factors) // layers, layers if tables.capacities is None else len(factors)
    weights = weights.reshape(len(factors) // cases, cases * count, WIDTH)
    rough_weights = lane_array(len(weights), cases * count)
    rough_weights[:] = weights
    direct = lane_array(count, dtype=np.float64)
    direct[:] = tables.direct[packed(origins), packed(destinations)]
    return Blocks(
        packed(origins),
        packed(destinations),
        weights,
        rough_weights,
        tables.setup_costs / money,
        problem.regret_scales[:rows].copy(),
        (problem.regret_scales * (problem.references - tables.fixed_cost))[:rows] / money,
        tables.collect,
        tables.trunk,
        tables.deliver,
        direct,
        layers,
        money,
    )


@inline_kernel
def first_row(weights: Floats | Singles, shares: Floats | Singles, block: int) -> int:
    """Return the first of the rows that a block has weights for."""
    return int(block * len(shares) // weights.shape[1]) if len(shares) > len(weights) else 0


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
