"""Links: which trip a vehicle may serve right after which, when, and at what cost (§2.6).

The number of links is quadratic in the trips, so an instance holds a rule and not a list.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from timvs.problem.distances import Distances
from timvs.problem.trips import Trips
from timvs.support.arrays import Floats, Ints, Mask, Rows, positions

_BLOCK_PAIRS = 2**18


@dataclass(frozen=True, eq=False)
class Links(Rows):
    """Trips by position. The bounds are on the head's departure minus the tail's arrival.

    A pair of trips that is no link has an infinite cost.
    """

    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    cost: Floats

    @property
    def exists(self) -> Mask:
        return np.isfinite(self.cost)

    def gaps(self, trips: Trips, times: Ints) -> Ints:
        return times[trips.first_event][self.head] - times[trips.last_event][self.tail]

    def lack(self, trips: Trips, times: Ints) -> Ints:
        """The seconds by which a timetable misses each link's bounds."""
        gaps = self.gaps(trips, times)
        return np.maximum(np.maximum(self.lower - gaps, gaps - self.upper), 0)

    def fit(self, trips: Trips, times: Ints) -> Mask:
        gaps = self.gaps(trips, times)
        return self.exists & (self.lower <= gaps) & (gaps <= self.upper)


@dataclass(frozen=True, eq=False)
class LinkRule(ABC):
    trips: Trips

    @abstractmethod
    def between(self, tails: Ints, heads: Ints) -> Links:
        """The links of some pairs of trips; the two arrays are broadcast against each other."""

    @property
    def least_cost(self) -> float:
        """No link costs less, and it is at most 0."""
        return 0.0

    def grids(self) -> Iterator[Links]:
        """All pairs, in blocks with a row for each of some tails and a column for each head."""
        heads = np.arange(len(self.trips))
        for tails in np.array_split(heads, 1 + len(heads) ** 2 // _BLOCK_PAIRS):
            yield self.between(*np.broadcast_arrays(tails[:, None], heads))

    def blocks(self) -> Iterator[Links]:
        """All links, some at a time, ordered by tail and head."""
        return (grid[grid.exists] for grid in self.grids())

    def costs_at(self, times: Ints) -> Floats:
        """A matrix with a row for each tail: the cost where a timetable allows the link."""
        return self.matrix(lambda grid: np.where(grid.fit(self.trips, times), grid.cost, np.inf))

    def matrix(self, entries: Callable[[Links], Floats]) -> Floats:
        matrix, done = np.empty((len(self.trips), len(self.trips))), 0
        for grid in self.grids():
            matrix[done : done + len(grid)] = entries(grid)
            done += len(grid)
        return matrix

    def fitting(self, times: Ints) -> Links:
        """The links that a timetable allows: C_π of Algorithm 3."""
        return Links.join(*(grid[grid.fit(self.trips, times)] for grid in self.grids()))


@dataclass(frozen=True, eq=False)
class DistanceLinks(LinkRule):
    """A vehicle drives empty to the next trip's first stop, and then waits within bounds."""

    distances: Distances
    least_wait: int
    most_wait: int
    cost_per_second: float
    same_stop_only: bool = False

    def between(self, tails: Ints, heads: Ints) -> Links:
        sources, targets = self._ends[0][tails], self._ends[1][heads]
        seconds = self.distances.seconds[sources, targets]
        exists = np.isfinite(seconds) & (tails != heads) & (self.least_wait <= self.most_wait)
        if self.same_stop_only:
            exists &= sources == targets
        drive = np.where(exists, seconds, 0).astype(np.int64)
        cost = np.where(exists, drive * self.cost_per_second, np.inf)
        return Links(tails, heads, drive + self.least_wait, drive + self.most_wait, cost)

    def count(self) -> int:
        """The number of links, without listing them."""
        if self.least_wait > self.most_wait:
            return 0
        size = len(self.distances.stops)
        joined = (
            np.eye(size, dtype=bool) if self.same_stop_only else np.isfinite(self.distances.seconds)
        )
        ending, starting = (np.bincount(stops, minlength=size) for stops in self._ends)
        return int(ending @ joined @ starting - joined[self._ends].sum())

    @cached_property
    def _ends(self) -> tuple[Ints, Ints]:
        stops = self.distances.stops
        return positions(stops, self.trips.last_stop), positions(stops, self.trips.first_stop)


@dataclass(frozen=True, eq=False)
class GivenLinks(LinkRule):
    """Links from a list, which is ordered by tail and head."""

    listed: Links

    def between(self, tails: Ints, heads: Ints) -> Links:
        rows = positions(self._keys, tails * len(self.trips) + heads)
        found = self._padded[np.where(tails == heads, -1, rows)]
        return Links(tails, heads, found.lower, found.upper, found.cost)

    @property
    def least_cost(self) -> float:
        return float(self.listed.cost.min(initial=0))

    @cached_property
    def _keys(self) -> Ints:
        return self.listed.tail * len(self.trips) + self.listed.head

    @cached_property
    def _padded(self) -> Links:
        """The list with a last row for the pairs that are no link."""
        zero = np.zeros(1, dtype=np.int64)
        return Links.join(self.listed, Links(zero, zero, zero, zero, np.full(1, np.inf)))
