"""The move that shifts several lines together, and so keeps the connections among them."""

import numpy as np

from timvs.prepare.periodic.blocks import Block
from timvs.prepare.periodic.deadline import Deadline
from timvs.prepare.periodic.pesp import Pesp
from timvs.prepare.periodic.state import State, draw
from timvs.support.arrays import Ints


class Clusters:
    """Joins blocks into ever larger clusters, the best connected first, and shifts each one.

    A line with good connections cannot move alone without losing them. Its cluster can.
    """

    def __init__(self, pesp: Pesp, blocks: list[Block]) -> None:
        self._blocks = blocks
        self._block_of = np.empty(pesp.event_count, dtype=np.int64)
        for number, block in enumerate(blocks):
            self._block_of[block.events] = number
        ends = np.sort([self._block_of[pesp.tail], self._block_of[pesp.head]], axis=0)
        self._pairs, pair_of = np.unique(ends.T, axis=0, return_inverse=True)
        self._pair_of = pair_of.ravel()

    def shift_all(
        self, state: State, temperature: float, rng: np.random.Generator, deadline: Deadline
    ) -> None:
        """Run Kruskal's algorithm on the blocks, and shift each cluster as it forms."""
        cluster_of = self._block_of.copy()
        events = [block.events for block in self._blocks]
        border = [block.border for block in self._blocks]
        roots = np.array([block.events[0] for block in self._blocks])
        for i, j in roots[self._pairs[self._by_attraction(state, rng)]].tolist():
            kept, merged = cluster_of[i], cluster_of[j]
            if kept == merged:
                continue
            if deadline.has_come:
                return
            cluster_of[events[merged]] = kept
            events[kept] = np.concatenate((events[kept], events[merged]))
            candidates = np.concatenate((border[kept], border[merged]))
            sign = (cluster_of[state.pesp.head[candidates]] == kept).astype(np.int64)
            sign -= cluster_of[state.pesp.tail[candidates]] == kept
            crossing = sign != 0
            border[kept] = candidates[crossing]
            costs = state.shift_costs(border[kept], sign[crossing], 0, 1)
            state.times[events[kept]] += draw(costs[0], temperature, rng)

    def _by_attraction(self, state: State, rng: np.random.Generator) -> Ints:
        """Order the pairs of blocks by what a random shift between them would cost, with noise."""
        pesp, times = state.pesp, state.times
        slack = pesp.slack(times)
        risk = 1 - (pesp.span + 1) / pesp.period - (slack > pesp.span)
        loss = pesp.weight * ((pesp.period - 1) / 2 - slack) + state.penalty * risk
        attraction = np.bincount(self._pair_of, loss, len(self._pairs))
        return np.argsort(-attraction * rng.exponential(size=len(attraction)), kind="stable")
