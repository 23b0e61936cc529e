"""The timetable of the time-indexed relaxation, as a minimum-weight closure problem.

Each end of a trip takes one of a few ranges of its shift. An indicator says that a shift is at
least so much, and every constraint becomes implications between indicators. The best set of
indicators is then a minimum cut.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import maximum_flow

from timvs.algorithms.bounds.trip_ends import TripEnds
from timvs.support.arrays import Ints, Mask, ranges

_CAPACITY = 2**30  # SciPy's maximum flow counts in 32 bits


@dataclass(frozen=True, eq=False)
class ShiftRanges:
    """The options of the trips' ends: the shifts of an `end` from `least` to `most`, ascending.

    Each but an end's first has an `indicator`, which is set if the group's shift is at least
    `least`. Whenever a premise is set, so is its conclusion.
    """

    end: Ints
    least: Ints
    most: Ints
    indicator: Ints
    premises: Ints
    conclusions: Ints

    @classmethod
    def of(cls, ends: TripEnds, chosen: Ints, slot: int) -> Self:
        """The options of some ends. One begins where its end's time enters a new slot."""
        time, group, step = ends.time[chosen], ends.group[chosen], ends.step
        earlier, later = ends.earlier[group], ends.later[group]
        firsts, stops = ends.earliest[chosen] // slot, ends.latest[chosen] // slot + 1
        own = np.repeat(np.arange(len(chosen)), stops - firsts)
        to_slot = slot * ranges(firsts, stops) - time[own]
        least = np.maximum(to_slot + -to_slot % step, -earlier[own])
        is_new = (np.diff(own, prepend=-1) != 0) | (np.diff(least, prepend=0) != 0)
        own, least = own[is_new], least[is_new]
        is_last = np.diff(own, append=-1) != 0
        most = np.where(is_last, later[own], np.roll(least, -1) - step)

        has_indicator, indicator = least > -earlier[own], np.full(len(own), -1)
        indicators = _Indicators(ends, group[own[has_indicator]], least[has_indicator])
        indicator[has_indicator] = indicators.at_or_before(
            group[own[has_indicator]], least[has_indicator]
        )
        return cls(chosen[own], least, most, indicator, *indicators.implications())

    @cached_property
    def indicator_count(self) -> int:
        return int(self.indicator.max(initial=-1)) + 1

    @cached_property
    def is_first(self) -> Mask:
        return self.indicator < 0

    @property
    def largest_value(self) -> int:
        return _CAPACITY // (int(self.is_first.sum()) + 1)

    def least_sum(self, values: Ints) -> int:
        """Return a lower bound on the sum of the values of the options that a timetable takes.

        The values of an end must only rise or only fall, by at most `largest_value` in all.
        """
        later = np.flatnonzero(~self.is_first)
        steps = values[later] - values[later - 1]
        rises = np.bincount(self.indicator[later], steps, self.indicator_count)
        return int(values[self.is_first].sum()) + self._least_closure(rises.astype(np.int64))

    def _least_closure(self, weights: Ints) -> int:
        """The least weight of a set of indicators that has the conclusions of its premises."""
        source, sink = len(weights), len(weights) + 1
        indicators, gains = np.arange(len(weights)), weights < 0
        tails = np.append(self.premises, np.where(gains, source, indicators)).astype(np.int32)
        heads = np.append(self.conclusions, np.where(gains, indicators, sink)).astype(np.int32)
        capacities = np.append(np.full(len(self.premises), _CAPACITY - 1), np.abs(weights))
        graph = coo_array((capacities.astype(np.int32), (tails, heads)), shape=(sink + 1,) * 2)
        return int(weights[gains].sum() + maximum_flow(graph.tocsr(), source, sink).flow_value)


class _Indicators:
    """The distinct indicators, in the order of group and shift."""

    def __init__(self, ends: TripEnds, groups: Ints, shifts: Ints) -> None:
        self._ends, self._span = ends, 2 * int(np.abs(shifts).max(initial=0)) + 3
        self._keys, rows = np.unique(self._key(groups, shifts), return_index=True)
        self._group, self._shift = groups[rows], shifts[rows]

    def at_or_before(self, groups: Ints, shifts: Ints) -> Ints:
        """The last indicator that a group's shift sets, or -1."""
        found = np.searchsorted(self._keys, self._key(groups, shifts), side="right") - 1
        return np.where((found >= 0) & (self._group[found] == groups), found, -1)

    def implications(self) -> tuple[Ints, Ints]:
        """Return the premises and conclusions that express the constraints.

        An arc says that its head's shift exceeds its tail's by at most its length. So a head that
        moves by s implies a tail that moves by s − length. Each indicator also implies the one
        before it, so of those with the same conclusion only the first needs an implication.
        """
        arcs = self._ends.arcs_between(self._group)
        firsts, stops = np.searchsorted(self._group, [arcs.head, arcs.head + 1])
        arc, premises = np.repeat(np.arange(len(arcs)), stops - firsts), ranges(firsts, stops)
        conclusions = self.at_or_before(arcs.tail[arc], self._shift[premises] - arcs.length[arc])
        is_new = (np.diff(arc, prepend=-1) != 0) | (np.diff(conclusions, prepend=-1) != 0)
        kept, before = is_new & (conclusions >= 0), np.flatnonzero(np.diff(self._group) == 0)
        return np.append(before + 1, premises[kept]), np.append(before, conclusions[kept])

    def _key(self, groups: Ints, shifts: Ints) -> Ints:
        return groups * self._span + np.clip(shifts, -(self._span // 2), self._span // 2)
