"""Duties as the columns of a set partitioning problem, whose rows are the legs."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from timvs.algorithms.duties.workload import Workload, renumbered
from timvs.kernels.duties.records import Indices
from timvs.support.arrays import Floats, Ints, Mask, Rows


@dataclass(frozen=True, eq=False)
class Columns(Rows):
    """Each row of `legs` has a duty's legs in turn, and is filled up with -1."""

    legs: Indices
    cost: Floats

    @classmethod
    def of(cls, workload: Workload, after: Indices) -> Self:
        """The columns of a set of duties."""
        first_of, costs = workload.duties(after)
        places, onward = [np.unique(first_of)], np.append(after, np.int32(-1))
        while (following := onward[places[-1]]).max(initial=-1) >= 0:
            places.append(following)
        return cls(np.column_stack(places), costs[places[0]])

    @classmethod
    def join(cls, *parts: Self) -> Self:
        width = max(part.legs.shape[1] for part in parts)
        legs, done = np.full((sum(map(len, parts)), width), -1, np.int32), 0
        for part in parts:
            legs[done : done + len(part), : part.legs.shape[1]] = part.legs
            done += len(part)
        return cls(legs, np.concatenate([part.cost for part in parts]))

    def sums(self, values: Floats | Ints) -> Floats:
        """For each duty, the sum of a value of its legs."""
        return np.append(values, 0)[self.legs].sum(axis=1)

    def keys(self) -> NDArray[np.uint64]:
        """A hash of each duty's legs, by multiplying and shifting."""
        mixed = (self.legs + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
        return (mixed * mixed).sum(axis=1)

    def distinct(self) -> Self:
        return self[np.sort(np.unique(self.keys(), return_index=True)[1])]

    def lie_within(self, is_inside: Mask) -> Mask:
        return np.all(np.append(is_inside, True)[self.legs], axis=1)

    def renumbered(self, numbers: Ints) -> Self:
        return type(self)(renumbered(self.legs, numbers), self.cost)

    def matrix(self, leg_count: int) -> csc_array:
        is_entry = self.legs >= 0
        first = np.append(0, np.cumsum(is_entry.sum(axis=1))).astype(np.int32)
        entries = np.ones(first[-1]), self.legs[is_entry], first
        return csc_array(entries, shape=(leg_count, len(self)))

    def links(self) -> tuple[Ints, Indices, Indices]:
        """The column, tail and head of each link."""
        column, place = np.nonzero(self.legs[:, 1:] >= 0)
        return column, self.legs[column, place], self.legs[column, place + 1]

    def flows(self, shares: Floats) -> tuple[Ints, Ints, Floats]:
        """The tail and head of each distinct link, and the sum of its columns' shares."""
        column, tails, heads = self.links()
        keys, link_of = np.unique(tails.astype(np.int64) << 32 | heads, return_inverse=True)
        return keys >> 32, keys & 2**32 - 1, np.bincount(link_of, shares[column]).astype(float)

    def keep_ties(self, workload: Workload) -> Mask:
        """For each duty, whether it has only whole pieces."""
        ties, following = np.append(workload.ties, -1)[self.legs], np.full_like(self.legs, -1)
        following[:, :-1] = self.legs[:, 1:]
        joins_in = np.append(workload.legs["may_start"], 1)[following] == 0
        is_whole = ((ties == following) | ((ties < 0) & ~joins_in)).all(axis=1)
        return is_whole & (workload.legs["may_start"][self.legs[:, 0]] > 0)

    def after(self, leg_count: int) -> Indices:
        """The set of duties that these columns are, if no two share a leg."""
        after, (_, tails, heads) = np.full(leg_count, -1, np.int32), self.links()
        after[tails] = heads
        return after
