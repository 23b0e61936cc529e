"""Minimum-cost tension, the problem of `potentials.minimise`, solved again from the last solution.

Its dual is a flow, here called the arcs' forces, and that is kept. Where soft arcs or their prices
change, some nodes are left with a gradient, and only those are moved. So the work goes with the
change, not with the network.
"""

import numpy as np

from timvs.kernels.timetabling.potentials import add_forces
from timvs.kernels.timetabling.tension_paths import augment, list_ends
from timvs.problem.constraints import Arcs
from timvs.support.arrays import Ints

_HARD = 2**61


class MinCostTension:
    """Minimises Σ price × excess of some soft arcs, by successive shortest paths.

    The start must meet the hard arcs, and those must bound every node from the origin.
    There are so many `places` for soft arcs, all empty at first. `work` counts scanned nodes.
    """

    def __init__(self, hard: Arcs, start: Ints, places: int) -> None:
        self._values, self._first = np.append(start, 0), len(hard)
        self._gradient = np.zeros_like(self._values)
        self._soft = np.full((3, places), len(start))
        self._spare = np.zeros((len(hard) + places, 2), dtype=np.int64)
        self._spare[: len(hard), 0] = _HARD
        self._starts = np.empty((2, len(start) + 2), dtype=np.int64)
        self._ends = np.empty((2 * len(self._spare), 4), dtype=np.int64)
        list_ends(hard.tail, hard.head, hard.length, 0, self._starts[0], self._ends)
        self.work = 0

    def put(self, soft: Arcs, prices: Ints) -> None:
        """Each arc takes the place that is its `row`, and as much of the force there as it can.

        One that is exceeded pulls with all its price, and one that has room not at all.
        """
        spare = self._spare[self._first :]
        (tails, heads, _), forces = self._soft[:, soft.row], spare[soft.row, 1]
        add_forces(self._gradient, heads, tails, forces)
        excess = self._values[soft.head] - self._values[soft.tail] - soft.length
        forces = np.where(excess, (excess > 0) * prices, np.minimum(forces, prices))
        add_forces(self._gradient, soft.tail, soft.head, forces)
        self._soft[:, soft.row] = soft.tail, soft.head, soft.length
        spare[soft.row, 0], spare[soft.row, 1] = prices - forces, forces

    def minimise(self) -> Ints:
        """The values with the least Σ price × excess, without the origin's."""
        tails, heads, lengths = self._soft
        list_ends(tails, heads, lengths, self._first, self._starts[1], self._ends)
        spare = self._spare.reshape(-1)
        self.work += augment(self._values, self._gradient, spare, self._starts, self._ends)
        return self._values[:-1].copy()
