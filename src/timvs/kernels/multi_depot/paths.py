"""Shortest paths and sums over all paths, in a network without cycles.

Arcs are listed so that all those into a node come before all those out of it.
"""

import numpy as np
from numpy.typing import NDArray

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Floats, Ints

Nodes = NDArray[np.uint32]


@compiled("void(int64[::1], int64[::1], float64[::1], float64[::1], float64[::1])")
def shortest_paths(
    tails: Ints, heads: Ints, lengths: Floats, ahead: Floats, behind: Floats
) -> None:
    """Fill in each node's distance from a source and to a sink, given their own."""
    for arc in range(len(tails)):
        ahead[heads[arc]] = min(ahead[heads[arc]], ahead[tails[arc]] + lengths[arc])
    for arc in range(len(tails) - 1, -1, -1):
        behind[tails[arc]] = min(behind[tails[arc]], behind[heads[arc]] + lengths[arc])


@compiled("float64[::1](uint32[::1], uint32[::1], float64[::1], float64[::1], int64)")
def sums_ahead(
    tails: Nodes, heads: Nodes, weights: Floats, factors: Floats, sources: int
) -> Floats:
    """For each node, the sum over the paths to it of the product of their arcs' weights and of
    the factors of the nodes that they leave. The first nodes are the sources.
    """
    sums = np.zeros(len(factors))
    for source in range(sources):
        sums[source] = 1
    for arc in range(len(tails)):
        sums[heads[arc]] += sums[tails[arc]] * factors[tails[arc]] * weights[arc]
    return sums


@compiled("float64[::1](uint32[::1], uint32[::1], float64[::1], float64[::1], float64[::1])")
def sums_behind(
    tails: Nodes, heads: Nodes, weights: Floats, factors: Floats, sinks: Floats
) -> Floats:
    """The same for the paths from each node to the last ones, whose own sums are `sinks`."""
    sums = np.zeros(len(factors))
    for sink in range(len(sinks)):  # to assign a slice would take seconds to compile
        sums[len(sums) - len(sinks) + sink] = sinks[sink]
    for arc in range(len(tails) - 1, -1, -1):
        sums[tails[arc]] += sums[heads[arc]] * factors[heads[arc]] * weights[arc]
    return sums
