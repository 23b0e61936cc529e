"""Passengers on shortest paths through the lines (§2.5.3)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from timvs.prepare.indexing import sparse_index
from timvs.prepare.lines import Connections, LineLegs
from timvs.prepare.rules import Rules
from timvs.problem.periodic.demand import Demand
from timvs.support.arrays import Floats, Ints, Mask, positions

_CELLS_AT_ONCE = 2**22


@dataclass(frozen=True, eq=False)
class Loads:
    """For each leg, those who start with it and end with it; and those on each connection."""

    boarding: Floats
    alighting: Floats
    connecting: Floats
    without_route: Demand


def route(demand: Demand, legs: LineLegs, connections: Connections, rules: Rules) -> Loads:
    """The graph has a node for each leg, and for each stop one to start from and one to end at."""
    stops = np.unique(np.r_[legs.from_stop, legs.to_stop, demand.origin, demand.destination])
    leg, sources, sinks = np.arange(len(legs)), len(legs), len(legs) + len(stops)
    tail = np.r_[sources + positions(stops, legs.from_stop), leg, connections.before]
    head = np.r_[leg, sinks + positions(stops, legs.to_stop), connections.after]
    driving = rules.leg_costs(legs)
    onward = rules.connection_costs(legs, connections) + driving[connections.after]
    paths = _ShortestPaths(sinks + len(stops), tail, head, np.r_[driving, 0 * driving, onward])
    flow, reached = paths.load(
        sources + positions(stops, demand.origin),
        sinks + positions(stops, demand.destination),
        demand.passengers,
    )
    boarding, alighting, connecting = np.split(flow, [len(legs), 2 * len(legs)])
    return Loads(boarding, alighting, connecting, demand[~reached])


class _ShortestPaths:
    """A directed graph without parallel arcs."""

    def __init__(self, nodes: int, tail: Ints, head: Ints, costs: Floats) -> None:
        self._nodes = nodes
        self._graph = csr_array((costs, sparse_index(tail, head)), shape=(nodes, nodes))
        keys = head * nodes + tail
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    def load(self, sources: Ints, sinks: Ints, amounts: Floats) -> tuple[Floats, Mask]:
        """The flow on each arc, and which sinks can be reached from their sources."""
        flow, reached = np.zeros(len(self._keys)), np.zeros(len(sources), dtype=bool)
        distinct = np.unique(sources)
        size = max(1, _CELLS_AT_ONCE // self._nodes)
        for roots in np.split(distinct, range(size, len(distinct), size)):
            _, previous = dijkstra(self._graph, indices=roots, return_predecessors=True)
            pairs = np.flatnonzero(np.isin(sources, roots))
            tree = positions(roots, sources[pairs])
            reached[pairs] = previous[tree, sinks[pairs]] >= 0
            # Walk all paths back together, and note what passes each node of each tree.
            passing, node, amount = np.zeros(previous.shape), sinks[pairs], amounts[pairs]
            while (goes_on := previous[tree, node] >= 0).any():
                tree, node, amount = tree[goes_on], node[goes_on], amount[goes_on]
                np.add.at(passing, (tree, node), amount)
                node = previous[tree, node].astype(np.int64)
            tree, node = np.nonzero(passing)
            arcs = self._order[positions(self._keys, node * self._nodes + previous[tree, node])]
            np.add.at(flow, arcs, passing[tree, node])
        return flow, reached
