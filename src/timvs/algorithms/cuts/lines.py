"""The places and times that have a level, and the ways along which no level may fall."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.algorithms.cuts.ends import Ends
from timvs.algorithms.cuts.options import Options
from timvs.algorithms.cuts.window import Window
from timvs.kernels.sweeps import carry, worst_runs
from timvs.support.arrays import Floats, Ints, ranges

BEFORE, AFTER = -2, -1


@dataclass(frozen=True, eq=False)
class Lines:
    """Each terminal has a line of nodes, and so has each end of a shortcut.

    Each option has a `node`, unless its `offset` from the window's middle puts it BEFORE or AFTER
    the window. Every way leads to a higher node. The ways from `tails` to `heads` are in the order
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
    def of(cls, ends: Ends, options: Options, window: Window) -> Self:
        end, count, seconds = options.end, ends.trip_count, ends.rule.terminals.seconds
        arrives = end < count
        time = ends.time[end] + np.where(arrives, options.least, options.most)
        offset = time - window.of_end[end]
        node, is_inside = np.where(offset < 0, BEFORE, AFTER), np.abs(offset) <= window.radius
        is_over = time > window.of_terminal[ends.terminal[end]] + window.radius
        has_shortcut = np.isin(end, np.append(ends.shortcuts.tail, count + ends.shortcuts.head))
        private = np.flatnonzero(is_inside & has_shortcut)
        public = np.flatnonzero(is_inside & ends.is_public[end] & ~is_over)

        # The lines of single arrivals, of sources, of targets, and of single departures.
        terminals = count + np.arange(sum(seconds.shape) + 1)
        own_line = np.where(arrives, end, terminals[-1] + end)
        dawn, span = time.min(initial=0), int(np.ptp(np.append(time, 0))) + 2
        lines = np.append(count + ends.terminal[end[public]], own_line[private])
        keys, nodes = np.unique(
            lines * span + time[np.append(public, private)] - dawn, return_inverse=True
        )
        node[public] = nodes[: len(public)]
        at_terminal = node.copy()
        node[private] = nodes[len(public) :]

        waits = np.flatnonzero(np.diff(keys // span) == 0)
        both = np.intersect1d(public, private)
        doors = np.sort([node[both], at_terminal[both]], axis=0)

        shortcuts = _shortcuts(ends, keys, span, terminals[-1] + count)
        ways = np.hstack([[waits, waits + 1], doors, shortcuts])
        tails, heads = np.ascontiguousarray(ways[:, np.argsort(ways[0], kind="stable")])
        starts = np.searchsorted(keys, terminals * span)
        sides = starts[: len(seconds) + 1], starts[len(seconds) :]
        times, seconds = keys % span + dawn, np.ascontiguousarray(seconds)
        return cls(node, offset, times, tails, heads, *sides, seconds)

    def falling_runs(self, levels: Floats) -> tuple[Ints, Ints]:
        """The tails and heads of the empty runs along which some node's level falls most."""
        partner = worst_runs(levels, self.time, self.sources, self.targets, self.seconds)
        nodes = np.flatnonzero(partner >= 0)
        return np.minimum(nodes, partner[nodes]), np.maximum(nodes, partner[nodes])

    def raised(self, levels: Floats) -> Floats:
        """The lowest levels at or above these that fall along no way."""
        levels = levels.copy()
        carry(levels, self.tails, self.heads)
        carry(levels, *self.falling_runs(levels))
        carry(levels, self.tails, self.heads)
        return levels

    def of_options(self, levels: Floats) -> Floats:
        return np.append(levels, [0, 1])[self.node]


def _shortcuts(ends: Ends, keys: Ints, span: int, first_line: int) -> Ints:
    """From each node of a shortcut's tail to the first that it catches of its head.

    A node's key is its line × `span` + its time. The departures' lines begin at `first_line`.
    """
    links = ends.shortcuts
    firsts, stops = np.searchsorted(keys, span * np.array([links.tail, links.tail + 1]))
    links, leaving = links[np.repeat(np.arange(len(links)), stops - firsts)], ranges(firsts, stops)
    there = keys[leaving] % span - ends.rule.layovers[links.tail] + links.lower
    lines = first_line + links.head
    caught = np.searchsorted(keys, lines * span + np.clip(there, 0, span - 1))
    return np.array([leaving, caught])[:, np.append(keys, -1)[caught] // span == lines]
