"""A timetabling problem in which runs of consecutive nodes move as one."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.problem.constraints import UNBOUNDED, Arcs
from timvs.support.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Segments:
    """The contracted problem. Its variables are shifts from `times`, and the last is the origin's.

    `arcs.row` is the arc between nodes that each arc between segments stands for.
    """

    times: Ints
    of_node: Ints
    starts: Ints
    weights: Ints
    arcs: Arcs

    @classmethod
    def of(cls, arcs: Arcs, weights: Ints, times: Ints, starts_segment: Mask) -> Self:
        """`times` meets the arcs. Of equally tight parallel arcs, the first stands for all."""
        of_node, starts = np.cumsum(starts_segment) - 1, np.flatnonzero(starts_segment)
        between = _between(arcs, of_node, times)
        between = tightest(between[between.tail != between.head], len(starts))
        between = without_implied(between, len(starts) - 1)
        return cls(times, of_node, starts, np.add.reduceat(weights, starts), between)

    def translate(self, arcs: Arcs) -> Arcs:
        return _between(arcs, self.of_node, self.times)

    def shifted(self, shifts: Ints) -> Ints:
        return self.times + shifts[self.of_node]


def without_implied(arcs: Arcs, origin: int) -> Arcs:
    """Drop the arcs that are no shorter than the way over the origin."""
    to_origin, from_origin = np.full((2, origin + 1), UNBOUNDED)
    inward, outward = arcs.head == origin, arcs.tail == origin
    np.minimum.at(to_origin, arcs.tail[inward], arcs.length[inward])
    np.minimum.at(from_origin, arcs.head[outward], arcs.length[outward])
    return arcs[inward | outward | (arcs.length < to_origin[arcs.tail] + from_origin[arcs.head])]


def _between(arcs: Arcs, of_node: Ints, times: Ints) -> Arcs:
    room = arcs.length - times[arcs.head] + times[arcs.tail]
    return Arcs(of_node[arcs.tail], of_node[arcs.head], room, np.arange(len(arcs)))


def tightest(arcs: Arcs, node_count: int) -> Arcs:
    """One arc for each pair of nodes, in the order of tail and head."""
    pairs = arcs.tail * node_count + arcs.head
    order = np.argsort(pairs, kind="stable")
    is_new = np.diff(pairs[order], prepend=-1) != 0
    group, lengths = np.cumsum(is_new) - 1, arcs.length[order]
    tight = np.flatnonzero(lengths == np.minimum.reduceat(lengths, np.flatnonzero(is_new))[group])
    return arcs[order[tight[np.diff(group[tight], prepend=-1) != 0]]]
