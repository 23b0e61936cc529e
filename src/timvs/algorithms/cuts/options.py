"""A timetable as a choice: each end of a trip takes one of a few ranges of its shift."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import maximum_flow

from timvs.algorithms.cuts.ends import Ends
from timvs.support.arrays import Ints, Mask, ranges

_CAPACITY = 2**30  # SciPy's maximum flow counts in 32 bits


@dataclass(frozen=True, eq=False)
class Options:
    """An option is the shifts of an `end` from `least` to `most`. They ascend within each end.

    Each but an end's first has a *mark*, which is set if the body's shift is `least` or more.
    Whenever a premise is set, so is its conclusion.
    """

    end: Ints
    least: Ints
    most: Ints
    mark: Ints
    premises: Ints
    conclusions: Ints

    @classmethod
    def of(cls, ends: Ends, chosen: Ints, slot: int) -> Self:
        """Those of some ends. An option begins where its end's time enters a new slot."""
        time, body, step = ends.time[chosen], ends.body[chosen], ends.step
        earlier, later = ends.earlier[body], ends.later[body]
        firsts, stops = ends.soonest[chosen] // slot, ends.latest[chosen] // slot + 1
        own = np.repeat(np.arange(len(chosen)), stops - firsts)
        to_slot = slot * ranges(firsts, stops) - time[own]
        least = np.maximum(to_slot + -to_slot % step, -earlier[own])
        is_new = (np.diff(own, prepend=-1) != 0) | (np.diff(least, prepend=0) != 0)
        own, least = own[is_new], least[is_new]
        is_last = np.diff(own, append=-1) != 0
        most = np.where(is_last, later[own], np.roll(least, -1) - step)

        has_mark, mark = least > -earlier[own], np.full(len(own), -1)
        marks = _Marks(ends, body[own[has_mark]], least[has_mark])
        mark[has_mark] = marks.at_or_before(body[own[has_mark]], least[has_mark])
        return cls(chosen[own], least, most, mark, *marks.implications())

    @cached_property
    def mark_count(self) -> int:
        return int(self.mark.max(initial=-1)) + 1

    @cached_property
    def is_first(self) -> Mask:
        return self.mark < 0

    @property
    def largest_value(self) -> int:
        return _CAPACITY // (int(self.is_first.sum()) + 1)

    def least_sum(self, values: Ints) -> int:
        """No timetable takes options of a lower sum. The values of an end only rise or only fall,
        and in all by no more than the largest value.
        """
        marked = np.flatnonzero(~self.is_first)
        rises = np.bincount(self.mark[marked], values[marked] - values[marked - 1], self.mark_count)
        return int(values[self.is_first].sum()) + self._least_closure(rises.astype(np.int64))

    def _least_closure(self, weights: Ints) -> int:
        """The least weight of a set of marks that has the conclusions of its premises."""
        source, sink = len(weights), len(weights) + 1
        marks, gains = np.arange(len(weights)), weights < 0
        tails = np.append(self.premises, np.where(gains, source, marks)).astype(np.int32)
        heads = np.append(self.conclusions, np.where(gains, marks, sink)).astype(np.int32)
        capacities = np.append(np.full(len(self.premises), _CAPACITY - 1), np.abs(weights))
        graph = coo_array((capacities.astype(np.int32), (tails, heads)), shape=(sink + 1,) * 2)
        return int(weights[gains].sum() + maximum_flow(graph.tocsr(), source, sink).flow_value)


class _Marks:
    """In the order of body and shift."""

    def __init__(self, ends: Ends, bodies: Ints, shifts: Ints) -> None:
        self._ends, self._span = ends, 2 * int(np.abs(shifts).max(initial=0)) + 3
        self._keys, rows = np.unique(self._key(bodies, shifts), return_index=True)
        self._body, self._shift = bodies[rows], shifts[rows]

    def at_or_before(self, bodies: Ints, shifts: Ints) -> Ints:
        """The last mark that a body's shift sets, or -1."""
        found = np.searchsorted(self._keys, self._key(bodies, shifts), side="right") - 1
        return np.where((found >= 0) & (self._body[found] == bodies), found, -1)

    def implications(self) -> tuple[Ints, Ints]:
        """A tie's head cannot be late unless its tail is nearly so. Of the head's marks with the
        same conclusion, the first stands for all, since each mark implies the one before.
        """
        ties = self._ends.ties_between(self._body)
        firsts, stops = np.searchsorted(self._body, [ties.head, ties.head + 1])
        tie, premises = np.repeat(np.arange(len(ties)), stops - firsts), ranges(firsts, stops)
        conclusions = self.at_or_before(ties.tail[tie], self._shift[premises] - ties.length[tie])
        is_new = (np.diff(tie, prepend=-1) != 0) | (np.diff(conclusions, prepend=-1) != 0)
        kept, before = is_new & (conclusions >= 0), np.flatnonzero(np.diff(self._body) == 0)
        return np.append(before + 1, premises[kept]), np.append(before, conclusions[kept])

    def _key(self, bodies: Ints, shifts: Ints) -> Ints:
        return bodies * self._span + np.clip(shifts, -(self._span // 2), self._span // 2)
