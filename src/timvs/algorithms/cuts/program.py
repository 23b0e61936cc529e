"""The time-indexed linear program for one window and one length of slot."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, hstack

from timvs.algorithms.cuts.ends import Ends
from timvs.algorithms.cuts.lines import BEFORE, Lines
from timvs.algorithms.cuts.options import Options
from timvs.algorithms.cuts.window import Window
from timvs.kernels.saddle import Point, advance
from timvs.support.arrays import Floats, Ints

STEPS_PER_ROUND = 64  # longer rounds stray along the runs that have not joined yet
_WEIGHT = 0.5  # measured: a third of it or twice as much takes up to twice the steps


class Program:
    """The marks and the vehicles on each way minimise what the levels and the implications'
    multipliers maximise. An empty run joins once a level falls along it, and leaves when idle.
    """

    def __init__(self, ends: Ends, slot: int, window: Window) -> None:
        is_after = ends.soonest > window.of_end + window.radius
        chosen = np.flatnonzero(~is_after & (ends.latest >= window.of_end - window.radius))
        signs = np.repeat([1, -1], ends.trip_count)
        self._options = options = Options.of(ends, chosen, slot)
        self._lines = lines = Lines.of(ends, options, window)
        self._signs, self._outside = signs[options.end], int(signs[is_after].sum())
        self._matrix, self._offsets = self._fixed_part()
        self._runs = np.empty(0, dtype=np.int64)

        y, inside = np.zeros(len(self._offsets)), lines.node >= 0
        y[lines.node[inside]], y[-1] = window.first_levels(lines.offset[inside]), 1
        self._point = Point(np.repeat([0.5, 0.0], [options.mark_count, len(lines.tails)]), y)

    @property
    def size(self) -> int:
        """The work of one step."""
        return int(self._matrix.nnz + 2 * len(self._runs) + 2 * sum(map(len, self._point)))

    def improve(self) -> None:
        """One round."""
        self._renew_runs()
        nodes, point = len(self._lines.time), self._point
        runs = _incidence(*np.divmod(self._runs, max(nodes, 1)), len(point.y))
        most = Point(np.full(len(point.x), np.inf), np.full(len(point.y), np.inf))
        most.x[: self._options.mark_count] = most.y[:nodes] = most.y[-1] = 1
        matrix = hstack([self._matrix, runs], format="csc")
        self._point = advance(
            matrix, self._offsets, point, most, weight=_WEIGHT, steps=STEPS_PER_ROUND
        )

    def bound(self) -> float:
        """What the levels prove, however far they are from the best. It counts in integers."""
        levels = self._lines.of_options(self._lines.raised(self._levels))
        scale = self._options.largest_value
        gains = self._signs * np.rint(scale * levels).astype(np.int64)
        return self._outside + self._options.least_sum(gains) / scale

    @property
    def _levels(self) -> Floats:
        return np.clip(self._point.y[: len(self._lines.time)], 0, 1)

    def _renew_runs(self) -> None:
        x, fixed, levels = self._point.x, self._matrix.shape[1], self._levels
        tails, heads = self._lines.falling_runs(levels)
        is_used = x[fixed:] > 0
        new = np.setdiff1d(tails * len(levels) + heads, self._runs[is_used])
        self._runs = np.append(self._runs[is_used], new)
        x = np.concatenate([x[:fixed], x[fixed:][is_used], np.zeros(len(new))])
        self._point = self._point._replace(x=x)

    def _fixed_part(self) -> tuple[Any, Floats]:
        """The matrix without the runs, and what the ends' first options add to each row.

        Rows are the nodes, the implications, and last the time after the window.
        """
        options, lines, signs = self._options, self._lines, self._signs
        marked, count = np.flatnonzero(~options.is_first), len(options.premises)
        size, implications = len(lines.time) + count + 1, len(lines.time) + np.arange(count)
        row = np.where(lines.node < 0, size - 1, lines.node)
        signs = np.where(lines.node == BEFORE, 0.0, signs)
        rows = np.concatenate([row[marked], row[marked - 1], implications, implications])
        marks = np.concatenate([*[options.mark[marked]] * 2, options.premises, options.conclusions])
        entries = np.concatenate([signs[marked], -signs[marked - 1], np.repeat([1, -1], count)])
        on_marks = coo_array((entries, (rows, marks)), shape=(size, options.mark_count)).tocsc()
        offsets = np.bincount(row[options.is_first], signs[options.is_first], size).astype(float)
        offsets[-1] = 2 * len(signs)  # more than all marks can take away, so its level stays 1
        return hstack([on_marks, _incidence(lines.tails, lines.heads, size)], format="csc"), offsets


def _incidence(tails: Ints, heads: Ints, rows: int) -> Any:
    """A column for each way, with +1 at its head and −1 at its tail."""
    ways, signs = np.tile(np.arange(len(tails)), 2), np.repeat([1.0, -1.0], len(tails))
    return coo_array((signs, (np.append(heads, tails), ways)), shape=(rows, len(tails))).tocsc()
