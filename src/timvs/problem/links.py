"""Links: which trip a vehicle may serve right after which, when, and at what cost (§2.6).

The number of links is quadratic in the trips, so an instance holds a rule and not a list.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from timvs.problem.distances import Distances
from timvs.problem.trips import Trips
from timvs.support import limits
from timvs.support.arrays import Floats, Ints, Mask, Rows, positions
from timvs.support.errors import InputError

_BLOCK_PAIRS = 2**18


@dataclass(frozen=True, eq=False)
class Links(Rows):
    """Trips by position. The bounds are on the head's departure minus the tail's arrival.

    The cost is that at the lower bound. A pair of trips that is no link has an infinite one.
    """

    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    cost: Floats

    @classmethod
    def none(cls) -> "Links":
        empty = np.empty(0, dtype=np.int64)
        return cls(empty, empty, empty, empty, np.empty(0))

    @property
    def exists(self) -> Mask:
        return np.isfinite(self.cost)

    def gaps(self, trips: Trips, times: Ints) -> Ints:
        return times[trips.first_event][self.head] - times[trips.last_event][self.tail]

    def violation(self, trips: Trips, times: Ints) -> Ints:
        """The seconds by which a timetable misses each link's bounds."""
        gaps = self.gaps(trips, times)
        return np.maximum(np.maximum(self.lower - gaps, gaps - self.upper), 0)

    def fit(self, trips: Trips, times: Ints) -> Mask:
        gaps = self.gaps(trips, times)
        return self.exists & (self.lower <= gaps) & (gaps <= self.upper)


@dataclass(frozen=True, eq=False)
class LinkRule(ABC):
    """`waiting_cost` is the price of a second between two trips, less the empty run."""

    trips: Trips
    line_change_cost: float = field(default=0.0, kw_only=True)
    waiting_cost: float = field(default=0.0, kw_only=True)

    @abstractmethod
    def runs(self, tails: Ints, heads: Ints) -> Links:
        """Links at the cost of their empty runs alone."""

    @abstractmethod
    def drives(self, tails: Ints, heads: Ints) -> Ints:
        """The seconds of each link's empty run."""

    @property
    def through(self) -> Links:
        """The links that every schedule must use, since passengers stay seated."""
        return Links.none()

    def between(self, tails: Ints, heads: Ints) -> Links:
        """The links of some pairs of trips; the two arrays are broadcast against each other."""
        links = self.runs(tails, heads)
        cost = links.cost
        if self.line_change_cost:
            cost = cost + self.line_change_cost * (self.trips.line[tails] != self.trips.line[heads])
        if self.waiting_cost:
            cost = cost + self.waiting_cost * (links.lower - self.drives(tails, heads))
        return replace(links, cost=cost)

    def costs(self, links: Links, times: Ints) -> Floats:
        """What links cost in a timetable."""
        if not self.waiting_cost:
            return links.cost
        return links.cost + self.waiting_cost * (links.gaps(self.trips, times) - links.lower)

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
        return self.matrix(
            lambda grid: np.where(grid.fit(self.trips, times), self.costs(grid, times), np.inf)
        )

    def matrix(self, entries: Callable[[Links], Floats]) -> Floats:
        if len(self.trips) > limits.TRIPS_IN_PAIRS:
            raise InputError(
                f"the {len(self.trips):,} trips are over the limit of {limits.TRIPS_IN_PAIRS:,} "
                "for planning with every pair of them. That is needed for given links, for "
                "a vs_max_distance that binds, and for any tim_vs_solver but auto."
            )
        matrix, done = np.empty((len(self.trips), len(self.trips))), 0
        for grid in self.grids():
            matrix[done : done + len(grid)] = entries(grid)
            done += len(grid)
        return matrix

    def fitting(self, times: Ints) -> Links:
        """The links that a timetable allows: C_π of Algorithm 3."""
        return Links.join(*(grid[grid.fit(self.trips, times)] for grid in self.grids()))


@dataclass(frozen=True, eq=False)
class GivenLinks(LinkRule):
    """Links from a list, which is ordered by tail and head. Distances tell driving from waiting."""

    listed: Links
    distances: Distances | None = None

    def drives(self, tails: Ints, heads: Ints) -> Ints:
        if self.distances is None:
            return np.zeros_like(tails + heads)
        seconds = self.distances.between(self.trips.last_stop[tails], self.trips.first_stop[heads])
        return np.where(np.isfinite(seconds), seconds, 0).astype(np.int64)

    def runs(self, tails: Ints, heads: Ints) -> Links:
        rows = positions(self._keys, tails * len(self.trips) + heads)
        found = self._padded[np.where(tails == heads, -1, rows)]
        return Links(tails, heads, found.lower, found.upper, found.cost)

    @property
    def least_cost(self) -> float:
        return float(self.between(self.listed.tail, self.listed.head).cost.min(initial=0))

    @cached_property
    def _keys(self) -> Ints:
        return self.listed.tail * len(self.trips) + self.listed.head

    @cached_property
    def _padded(self) -> Links:
        """The list with a last row for the pairs that are no link."""
        zero = np.zeros(1, dtype=np.int64)
        return Links.join(self.listed, Links(zero, zero, zero, zero, np.full(1, np.inf)))
