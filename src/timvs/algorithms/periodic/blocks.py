"""A problem's events, arranged in the trees that the compiled moves re-time at once."""

import numpy as np

from timvs.kernels.periodic.graph import ARC, BLOCK, END, NODE, Graph, Records
from timvs.problem.periodic.forest import incidence
from timvs.problem.periodic.pesp import Pesp
from timvs.support.arrays import Ints


class Blocks:
    """Each block is a tree of drives and waits, among whose events no other activity binds: as a
    rule, one direction of a line. The events become nodes, which are numbered block by block.
    """

    def __init__(self, pesp: Pesp) -> None:
        self._period = pesp.period
        self.events, self._nodes = _trees(pesp)
        """The event of each node."""
        self.node_of: Ints = np.argsort(self.events)
        self._first_nodes = np.append(np.flatnonzero(self._nodes["parent"] < 0), len(self.events))
        self.arcs: Records = self.arcs_between(pesp.tail, pesp.head, pesp.lower)
        """The problem's activities."""
        self.arcs["span"], self.arcs["weight"] = pesp.span, pesp.weight
        self._branches = self._nodes["branch"][self._nodes["parent"] >= 0]

    def __len__(self) -> int:
        return len(self._first_nodes) - 1

    @property
    def block_of(self) -> Ints:
        """For each event."""
        return self._nodes["block"][self.node_of]

    def arcs_between(self, tail: Ints, head: Ints, lower: Ints | int) -> Records:
        """Arcs between events, which do not bind and have no cost yet."""
        arcs = np.zeros(len(tail), ARC)
        arcs["tail"], arcs["head"] = self.node_of[tail], self.node_of[head]
        arcs["lower"], arcs["span"] = lower % self._period, self._period - 1
        return arcs

    def graph(self, arcs: Records, turns: Records) -> Graph:
        """The graph of some arcs, which begin with the problem's activities, and some turns.
        Arcs that neither bind nor cost are left out.
        """
        is_branch = np.zeros(len(arcs), dtype=bool)
        is_branch[self._branches] = True
        counts = (
            (arcs["span"] < self._period - 1) | (arcs["weight"] != 0) | (arcs["curvature"] != 0)
        )
        kept = np.append(self._branches, np.flatnonzero(counts & ~is_branch))
        every = np.zeros(len(kept) + len(turns), ARC)
        every[: len(kept)], every[len(kept) :] = arcs[kept], turns
        nodes = self._nodes.copy()
        nodes["branch"][nodes["parent"] >= 0] = np.arange(len(self._branches))

        rows = np.arange(len(self._branches), len(every))
        tail, head = every["tail"][rows], every["head"][rows]
        ends = np.zeros(2 * len(rows), END)
        ends["arc"], ends["sign"] = np.tile(rows, 2), np.repeat([1, -1], len(rows))
        ends["node"], ends["other"] = np.append(head, tail), np.append(tail, head)
        ends["trip"] = ends["arc"] - len(kept)
        ends = ends[np.argsort(ends["node"], kind="stable")]
        blocks, first_ends = (
            np.zeros(len(self), BLOCK),
            ends["node"].searchsorted(self._first_nodes),
        )
        blocks["first_node"], blocks["last_node"] = self._first_nodes[:-1], self._first_nodes[1:]
        blocks["first_end"], blocks["last_end"] = first_ends[:-1], first_ends[1:]
        return Graph(self._period, len(kept), every, nodes, ends, blocks)


def _trees(pesp: Pesp) -> tuple[Ints, Records]:
    """Grow each tree breadth first. A line that binds itself falls into several."""
    rows = np.flatnonzero(pesp.binding | pesp.in_vehicle)
    arcs_at = incidence(pesp.event_count, pesp.tail[rows], pesp.head[rows])
    is_ride = pesp.in_vehicle[rows].tolist()
    node_of: dict[int, int] = {}
    nodes: list[tuple[int, int, int]] = []
    block = -1
    for root in range(pesp.event_count):
        if root in node_of:
            continue
        block, first, events = block + 1, len(nodes), [root]
        node_of[root] = first
        nodes.append((block, -1, -1))
        for event in events:
            for arc, child, _ in arcs_at[event]:
                if not is_ride[arc] or child in node_of:
                    continue
                if sum(node_of.get(other, -1) >= first for _, other, _ in arcs_at[child]) == 1:
                    node_of[child] = len(nodes)
                    nodes.append((block, node_of[event], rows[arc]))
                    events.append(child)
    return np.array(list(node_of), dtype=np.int64), np.array(nodes, dtype=NODE)
