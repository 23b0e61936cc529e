"""The pricing problem of column generation: which duties cost less than their legs' duals?"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from timvs.algorithms.duties.columns import Columns
from timvs.algorithms.duties.tuning import TUNING
from timvs.algorithms.duties.workload import Workload
from timvs.kernels.duties.labelling import LABEL, label_paths, trace
from timvs.kernels.duties.links import Table, bound_completions, list_links, mark_best
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Floats, Ints, Mask
from timvs.support.clock import Clock

# The completion bounds are sums in single precision. They err by less than this share of the
# largest of them for each leg of a duty.
_ROUNDING = 2.0**-22


@dataclass(frozen=True, eq=False)
class DutyGraph:
    """Legs, and the links that drivers may make: `tails[first[j]:first[j + 1]]` lead to leg j."""

    workload: Workload
    first: Ints
    tails: Indices

    @classmethod
    def of(cls, workload: Workload) -> Self:
        """All links. Their number grows with the square of the legs."""
        first = np.empty(len(workload) + 1, np.int64)
        list_links(*workload.arrays, first, np.empty(0, np.int32))
        tails = np.empty(first[-1], np.int32)
        list_links(*workload.arrays, first, tails)
        return cls(workload, first, tails)

    @cached_property
    def heads(self) -> Indices:
        return np.repeat(np.arange(len(self.workload), dtype=np.int32), np.diff(self.first))

    def with_links(self, is_kept: Mask) -> Self:
        kept = np.flatnonzero(is_kept)
        return type(self)(self.workload, np.searchsorted(kept, self.first), self.tails[kept])

    def with_legs(self, is_kept: Mask) -> Self:
        links = np.flatnonzero(is_kept[self.tails] & is_kept[self.heads])
        first = np.searchsorted(links, self.first[np.append(is_kept, True)])
        numbers = (np.cumsum(is_kept) - 1).astype(np.int32)
        return type(self)(self.workload[np.flatnonzero(is_kept)], first, numbers[self.tails[links]])

    def search(self, duals: Floats, length: float) -> Columns:
        """Price by beam search, for duties with up to this share of the most work."""
        return self._beam_search(duals, 0.0, length)[0]

    def search_and_thin(self, duals: Floats, cutoff: float) -> tuple[Columns, Self]:
        """Price by beam search, and keep of each leg's links those that came nearest to being used.

        The search follows duties up to a reduced cost of `cutoff`, so that it rates more links.
        """
        columns, merits = self._beam_search(duals, cutoff, 1.0)
        is_kept = np.zeros(len(self.tails), dtype=bool)
        mark_best(self.first, merits, TUNING.links_per_leg, is_kept)
        return columns, self.with_links(is_kept)

    def solve(self, duals: Floats, clock: Clock) -> tuple[Columns, Floats]:
        """Price exactly, one last leg after another. Also return for each leg the least reduced
        cost of a duty that ends with it, or 0 if that is less.

        Where time or room for labels runs out, that is a lower bound on it.
        """
        count, table = len(self.workload), self._table()
        labels = np.empty(TUNING.exact_beam * min(count, 100), LABEL)
        merits, best = np.empty(len(self.tails), np.float32), np.zeros(count, np.int32)
        costs, reduced, least = np.zeros((3, count))
        found = [Columns(np.empty((0, 1), np.int32), np.empty(0))]
        error = _ROUNDING * self._largest_sum(duals) * min(count, 100)
        for last in np.flatnonzero(self.workload.legs["may_end"]):
            arguments = *self.workload.arrays, self.first, self.tails, duals, last, self._shift
            if clock.expired:
                least[last:] = -np.inf
                break
            bound_completions(*arguments, table)
            outputs = labels, merits, best, costs, reduced
            lost = label_paths(*arguments, table, error, TUNING.exact_beam, *outputs)
            least[last] = min(reduced[last], lost - error)
            if best[last]:
                found.append(Columns(trace(labels, best[last : last + 1]), costs[[last]]))
        return Columns.join(*found), least

    def _beam_search(self, duals: Floats, cutoff: float, length: float) -> tuple[Columns, Table]:
        count, table, beam = len(self.workload), self._table(), TUNING.beam
        labels, merits = np.empty(count * beam + 2, LABEL), np.full(len(self.tails), np.inf, "f4")
        best, (costs, reduced) = np.zeros(count, np.int32), np.zeros((2, count))
        rules, legs, rides = self.workload.arrays
        rules = rules.copy()
        rules["max_work"] = length * self._most_work
        arguments = rules, legs, rides, self.first, self.tails, duals, -1, self._shift, table
        bound_completions(*arguments)
        label_paths(*arguments, cutoff, beam, labels, merits, best, costs, reduced)
        return Columns(trace(labels, best[best > 0]), costs[best > 0]), merits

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

    def _table(self) -> Table:
        return np.empty((len(self.workload), 2, (self._most_work >> self._shift) + 2), np.float32)
