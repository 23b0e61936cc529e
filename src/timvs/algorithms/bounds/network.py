"""The time-space network of the time-indexed relaxation, along whose arcs no potential may fall."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.algorithms.bounds.closure import ShiftRanges
from timvs.algorithms.bounds.trip_ends import TimeWindow, TripEnds
from timvs.kernels.bounds.sweeps import carry, steepest_runs
from timvs.support.arrays import Floats, Ints, ranges

BEFORE, AFTER = -2, -1


@dataclass(frozen=True, eq=False)
class PotentialNetwork:
    """A node for each place and time at which a trip can end or begin, with the arcs between.

    Each terminal has a timeline of nodes, and so has each end of an operator's own link.
    Each option has a `node`, unless its `offset` from the window's middle puts it BEFORE or AFTER
    the window. Every arc leads to a higher node. The arcs from `tails` to `heads` are in the order
    of their tails. The empty runs from `sources` to `targets` are too many to list.
    """

    node: Ints
    offset: Ints
    time: Ints
    tails: Ints
    heads: Ints
    sources: Ints
    targets: Ints
    seconds: Floats

    @classmethod
    def of(cls, ends: TripEnds, options: ShiftRanges, window: TimeWindow) -> Self:
        end, count, seconds = options.end, ends.trip_count, ends.rule.terminals.seconds
        arrives = end < count
        time = ends.time[end] + np.where(arrives, options.least, options.most)
        offset = time - window.of_end[end]
        node, is_inside = np.where(offset < 0, BEFORE, AFTER), np.abs(offset) <= window.radius
        is_over = time > window.of_terminal[ends.terminal[end]] + window.radius
        has_own_link = np.isin(end, np.append(ends.own_links.tail, count + ends.own_links.head))
        private = np.flatnonzero(is_inside & has_own_link)
        public = np.flatnonzero(is_inside & ends.is_public[end] & ~is_over)

        # The timelines of single arrivals, of sources, of targets, and of single departures.
        terminals = count + np.arange(sum(seconds.shape) + 1)
        own_timeline = np.where(arrives, end, terminals[-1] + end)
        start, span = time.min(initial=0), int(np.ptp(np.append(time, 0))) + 2
        timelines = np.append(count + ends.terminal[end[public]], own_timeline[private])
        keys, nodes = np.unique(
            timelines * span + time[np.append(public, private)] - start, return_inverse=True
        )
        node[public] = nodes[: len(public)]
        at_terminal = node.copy()
        node[private] = nodes[len(public) :]

        waits = np.flatnonzero(np.diff(keys // span) == 0)
        both = np.intersect1d(public, private)
        between = np.sort([node[both], at_terminal[both]], axis=0)

        own_links = _own_links(ends, keys, span, terminals[-1] + count)
        arcs = np.hstack([[waits, waits + 1], between, own_links])
        tails, heads = np.ascontiguousarray(arcs[:, np.argsort(arcs[0], kind="stable")])
        starts = np.searchsorted(keys, terminals * span)
        sides = starts[: len(seconds) + 1], starts[len(seconds) :]
        times, seconds = keys % span + start, np.ascontiguousarray(seconds)
        return cls(node, offset, times, tails, heads, *sides, seconds)

    def falling_runs(self, potentials: Floats) -> tuple[Ints, Ints]:
        """The tails and heads of the empty runs along which some node's potential falls most."""
        other_end = steepest_runs(potentials, self.time, self.sources, self.targets, self.seconds)
        nodes = np.flatnonzero(other_end >= 0)
        return np.minimum(nodes, other_end[nodes]), np.maximum(nodes, other_end[nodes])

    def raised(self, potentials: Floats) -> Floats:
        """The lowest potentials at or above these that fall along no arc."""
        potentials = potentials.copy()
        carry(potentials, self.tails, self.heads)
        carry(potentials, *self.falling_runs(potentials))
        carry(potentials, self.tails, self.heads)
        return potentials

    def of_options(self, potentials: Floats) -> Floats:
        return np.append(potentials, [0, 1])[self.node]


def _own_links(ends: TripEnds, keys: Ints, span: int, first_timeline: int) -> Ints:
    """From each node of an own link's tail to the first that it catches of its head.

    A node's key is its timeline × `span` + its time. Departures have `first_timeline` and up.
    """
    links = ends.own_links
    firsts, stops = np.searchsorted(keys, span * np.array([links.tail, links.tail + 1]))
    links, leaving = links[np.repeat(np.arange(len(links)), stops - firsts)], ranges(firsts, stops)
    there = keys[leaving] % span - ends.rule.layovers[links.tail] + links.lower
    timelines = first_timeline + links.head
    caught = np.searchsorted(keys, timelines * span + np.clip(there, 0, span - 1))
    return np.array([leaving, caught])[:, np.append(keys, -1)[caught] // span == timelines]
