"""The periodic event-activity network (§2.5.2), in time units."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from timvs.problem.network import Activities
from timvs.problem.trips import Trips, on_board
from timvs.support.arrays import Floats, Ints, Mask, Rows


@dataclass(frozen=True, eq=False)
class PeriodicEvents(Rows):
    """In the order of their ids. `passengers` are those whose journey ends with the event."""

    ids: Ints
    is_departure: Mask
    stop: Ints
    line: Ints
    passengers: Floats
    backward: Mask
    repetition: Ints


@dataclass(frozen=True, eq=False)
class PeriodicNetwork:
    period: int
    events: PeriodicEvents
    activities: Activities

    def durations(self, times: Ints) -> Ints:
        """For each activity, the least duration from its lower bound up that fits the times."""
        lower = self.activities.lower
        return lower + (self.activities.durations(times) - lower) % self.period

    def broken(self, times: Ints) -> Mask:
        return self.durations(times) > self.activities.upper

    def travel_time(self, times: Ints) -> float:
        return math.fsum((self.activities.passengers * self.durations(times)).tolist())

    @cached_property
    def trip_events(self) -> list[list[int]]:
        """The events of each longest path of drives and waits, in the order of the first ones."""
        rides = self.activities[on_board(self.activities)]
        following = dict(zip(rides.tail.tolist(), rides.head.tolist(), strict=True))
        paths = [[first] for first in np.setdiff1d(rides.tail, rides.head).tolist()]
        for path in paths:
            while path[-1] in following:
                path.append(following[path[-1]])
        return paths

    def trips(self) -> Trips:
        """Each has the id of its first event."""
        ends = [(path[0], path[-1]) for path in self.trip_events]
        first, last = np.array(ends, dtype=np.int64).reshape(-1, 2).T
        start, end = self.events[first], self.events[last]
        return Trips(start.ids, first, last, start.stop, end.stop, start.line)


def activities_of_kind(
    kind: str, tail: Ints, head: Ints, lower: ArrayLike, upper: ArrayLike, passengers: ArrayLike = 0
) -> Activities:
    """Activities that have no ids yet. Bounds and passengers may be one value for all."""
    return Activities(
        np.zeros(len(tail), dtype=np.int64),
        np.full(len(tail), kind, dtype=object),
        tail,
        head,
        np.full(len(tail), lower, dtype=np.int64),
        np.full(len(tail), upper, dtype=np.int64),
        np.full(len(tail), passengers, dtype=np.float64),
    )
