"""The pricing problem of column generation: which duties cost less than their legs' duals?

It is a shortest path problem with resource constraints. Dynamic programming on a relaxation first
bounds each path's completion, and labelling then follows the paths that these bounds leave.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload
from timvs.kernels.duties.labelling import (
    KINDS_PER_STEP,
    LABEL,
    REST_CLASSES,
    choose_links,
    label_paths,
    trace,
)
from timvs.kernels.duties.links import Table, bound_completions, list_links
from timvs.kernels.duties.records import Indices, Record, Records
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.clock import Clock

# The completion bounds are sums in single precision. They err by less than this share of the
# largest of them for each leg of a duty.
_ROUNDING = 2.0**-22

_BeamState = tuple[
    Record, Records, Indices, Ints, Indices, Floats, int, Table, Floats, Records, Ints
]


@dataclass(frozen=True, eq=False)
class DutyGraph:
    """Legs, and the links that drivers may make: `tails[first[j]:first[j + 1]]` lead to leg j."""

    workload: Workload
    first: Ints
    tails: Indices

    @classmethod
    def complete(cls, workload: Workload) -> Self:
        """All links. Their number grows with the square of the legs."""
        first = np.empty(len(workload) + 1, np.int64)
        list_links(*workload.arrays, first, np.empty(0, np.int32))
        tails = np.empty(first[-1], np.int32)
        list_links(*workload.arrays, first, tails)
        return cls.of(workload, tails, cls(workload, first, tails).heads)

    @classmethod
    def of(cls, workload: Workload, tails: Ints | Indices, heads: Ints | Indices) -> Self:
        """The ties, and those of some possible links that they leave free. -1 is no leg."""
        count, legs = len(workload), workload.legs
        is_free = (tails >= 0) & (heads >= 0)
        is_free &= (legs["may_end"][tails] & legs["may_start"][heads]) > 0
        tied = np.flatnonzero(workload.ties >= 0)
        tails = np.append(tails[is_free], tied).astype(np.int64)
        heads = np.append(heads[is_free], workload.ties[tied]).astype(np.int64)
        keys = np.sort(heads * count + count - 1 - tails)
        heads, from_end = np.divmod(keys[np.diff(keys, prepend=-1) > 0], count)
        first = np.searchsorted(heads, np.arange(count + 1))
        return cls(workload, first, (count - 1 - from_end).astype(np.int32))

    @cached_property
    def heads(self) -> Indices:
        return np.repeat(np.arange(len(self.workload), dtype=np.int32), np.diff(self.first))

    def with_legs(self, is_kept: Mask) -> Self:
        links = np.flatnonzero(is_kept[self.tails] & is_kept[self.heads])
        first = np.searchsorted(links, self.first[np.append(is_kept, True)])
        numbers = (np.cumsum(is_kept) - 1).astype(np.int32)
        return type(self)(self.workload[np.flatnonzero(is_kept)], first, numbers[self.tails[links]])

    def search(self, duals: Floats, length: float, beam: int) -> Columns:
        """Price by beam search, for duties with up to this share of the most work."""
        return self._beam_search(duals, 0.0, length, beam)[0]

    def search_and_relink(
        self, duals: Floats, cutoff: float, turn: int, beam: int
    ) -> tuple[Columns, Self]:
        """Price by beam search, and make a graph of each leg's most promising links of all.

        The search follows duties up to a reduced cost of `cutoff`, so that it rates more links.
        """
        columns, state = self._beam_search(duals, cutoff, 1.0, beam)
        legs = np.arange(len(self.workload))
        tails, heads = (np.full((len(legs), n), -1, np.int32) for n in TUNING.links_per_leg)
        into, out_of = np.full(tails.shape, cutoff), np.full(heads.shape, cutoff)
        gap, stride = int(TUNING.short_gap * self._most_work), 1 + len(legs) // TUNING.far_links
        choose_links(*state, gap, stride, turn, into, tails, out_of, heads)
        return columns, self.of(
            self.workload,
            np.concatenate([tails.ravel(), legs.repeat(heads.shape[1])]),
            np.concatenate([legs.repeat(tails.shape[1]), heads.ravel()]),
        )

    def solve(self, duals: Floats, clock: Clock) -> tuple[Columns, Floats]:
        """Price exactly, one last leg after another. Also return for each leg the least reduced
        cost of a duty that ends with it, or 0 if that is less.

        Where time or room for labels runs out, that is a lower bound on it.
        """
        count, table, beam = len(self.workload), self._table(), TUNING.exact_beam
        arguments = *self.workload.arrays, self.first, self.tails, duals, self._shift, table
        weights, labels = np.ones((REST_CLASSES, self._width)), np.empty(beam * 100, LABEL)
        lows, (best, costs, reduced, room) = np.empty(count + 1, np.int64), self._outputs()
        found, least = [Columns(np.empty((0, 1), np.int32), np.empty(0))], np.zeros(count)
        error = _ROUNDING * self._largest_sum(duals) * min(count, 100)
        for last in np.flatnonzero(self.workload.legs["may_end"]).tolist():
            if clock.expired:
                least[last:] = -np.inf
                break
            bound_completions(*arguments, last)
            state = *arguments, weights, labels, lows
            lost = label_paths(*state, last, error, beam, best, costs, reduced, room)
            least[last] = min(reduced[last], lost - error)
            if best[last]:
                found.append(Columns(trace(labels, best[last : last + 1]), costs[[last]]))
        return Columns.join(*found), least

    def _beam_search(
        self, duals: Floats, cutoff: float, length: float, beam: int
    ) -> tuple[Columns, _BeamState]:
        """Also return the kernels' arguments, among which are the bounds and the labels."""
        count, table = len(self.workload), self._table()
        rules, legs, rides = self.workload.arrays
        rules = rules.copy()
        rules["max_work"] = length * self._most_work
        arguments = rules, legs, rides, self.first, self.tails, duals, self._shift, table
        bound_completions(*arguments, -1)
        labels, lows = np.empty(count * beam + 2, LABEL), np.empty(count + 1, np.int64)
        state = *arguments, self._weights(rules["max_work"]), labels, lows
        best, costs, reduced, room = self._outputs()
        label_paths(*state, -1, cutoff, beam, best, costs, reduced, room)
        return Columns(trace(labels, best[best > 0]), costs[best > 0]), state

    def _weights(self, most_work: int) -> Floats:
        """The more work and rest are still to come, the more does a label's bound promise that no
        legal duty keeps. So the beam search divides it by an estimate of that.
        """
        done = np.minimum(np.arange(self._width) * 2**self._shift / max(most_work, 1), 1)
        to_come = (1 - done**2) * (1 - TUNING.rest_optimism * np.arange(REST_CLASSES))[:, None]
        return 1 / (TUNING.last_optimism + (1 - TUNING.last_optimism) * to_come)

    def _largest_sum(self, duals: Floats) -> float:
        rules = self.workload.rules
        paid = rules.paid_cost * max(self._most_work, rules.guarantee)
        return float(np.abs(duals).max()) + paid + self.workload.dearest_link

    @cached_property
    def _most_work(self) -> int:
        legs = self.workload.legs
        day = (legs["end"] + legs["sign_off"]).max() - (legs["start"] - legs["sign_on"]).min()
        return min(self.workload.rules.max_work, self.workload.rules.max_spread, int(day))

    @cached_property
    def _shift(self) -> int:
        return (self._most_work // TUNING.work_steps).bit_length()

    @property
    def _width(self) -> int:
        return (self._most_work >> self._shift) + 2

    def _table(self) -> Table:
        return np.empty((len(self.workload), 2, self._width), np.float32)

    def _outputs(self) -> tuple[Indices, Floats, Floats, Ints]:
        count = len(self.workload)
        room = np.zeros(max(count, self._width * KINDS_PER_STEP), np.int64)
        return np.zeros(count, np.int32), np.zeros(count), np.zeros(count), room
