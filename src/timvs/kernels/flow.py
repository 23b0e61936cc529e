"""Minimum-cost flow. This is the only module that knows the library (pylmcf, over LEMON)."""

import numpy as np

from timvs.support.arrays import Ints

try:
    import pylmcf
except ImportError:
    pylmcf = None

IS_INSTALLED = pylmcf is not None
UNLIMITED = np.iinfo(np.int64).max


class Flow:
    """A network simplex on a fixed graph, which starts each solve from the last one's basis.

    Costs are not negative. A node's supply is what leaves it less what enters it.
    """

    def __init__(self, node_count: int, tails: Ints, heads: Ints) -> None:
        self._order = np.argsort(tails * node_count + heads, kind="stable")
        self._graph = pylmcf.Graph(node_count, tails[self._order], heads[self._order])
        self._graph.set_warm_repair_budget(0)  # a budget reads the clock, so results would vary

    def set_costs(self, costs: Ints) -> None:
        self._graph.set_edge_costs(costs[self._order])

    def set_amounts(self, supplies: Ints, capacities: Ints) -> None:
        self._graph.set_node_supply(supplies)
        self._graph.set_edge_capacities(capacities[self._order])

    def solve(self) -> None:
        self._graph.solve()

    def flows(self) -> Ints:
        flows = np.empty(len(self._order), dtype=np.int64)
        flows[self._order] = self._graph.result()
        return flows

    def potentials(self) -> Ints:
        """Optimal duals: cost + tail's − head's is not negative on any arc that has room."""
        return np.asarray(self._graph.potentials(), dtype=np.int64)
