"""Transitive reduction, as far as dropping the difference constraints that two others imply."""

import numpy as np

from timvs.kernels.compiled import compiled
from timvs.support.arrays import Ints, Mask


@compiled("boolean[::1](int64[::1], int64[::1], int64[::1])")
def needed(starts: Ints, heads: Ints, lengths: Ints) -> Mask:
    """Mark the arcs that are shorter than any way over two marked ones.

    The arcs from node i are those from `starts[i]` on. None is a loop, or parallel to another.
    """
    is_needed, direct = np.ones(len(heads), np.bool_), np.full(len(starts), -1)
    for node in range(len(starts) - 1):
        for arc in range(starts[node], starts[node + 1]):
            direct[heads[arc]] = arc
        for first in range(starts[node], starts[node + 1]):
            if not is_needed[first]:
                continue
            for second in range(starts[heads[first]], starts[heads[first] + 1]):
                arc, way = direct[heads[second]], lengths[first] + lengths[second]
                if arc >= starts[node] and is_needed[second] and way <= lengths[arc]:
                    is_needed[arc] = False
    return is_needed
