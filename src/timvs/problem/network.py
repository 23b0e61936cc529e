"""The expanded event-activity network (§2.5.1).

Events are referred to by position; a timetable is an array with a second for each.
"""

import math
from dataclasses import dataclass

import numpy as np

from timvs.support.arrays import Floats, Ints, Rows, Words

UNKNOWN_STOP = -1


@dataclass(frozen=True, eq=False)
class Events(Rows):
    """In the order of their ids. `times` is the input timetable."""

    ids: Ints
    periodic_ids: Ints
    times: Ints
    stops: Ints


@dataclass(frozen=True, eq=False)
class Activities(Rows):
    ids: Ints
    kinds: Words
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    passengers: Floats

    def durations(self, times: Ints) -> Ints:
        return times[self.head] - times[self.tail]


@dataclass(frozen=True, eq=False)
class Network:
    """Headways stand apart from the activities: they count only for their guard."""

    events: Events
    activities: Activities
    headways: Activities
    has_upper_bounds: bool = True

    def travel_time(self, times: Ints) -> float:
        """Passenger-seconds, summed without rounding so that the order does not matter."""
        terms = self.activities.passengers * self.activities.durations(times)
        return math.fsum(terms[terms != 0].tolist())

    def largest_shift(self, times: Ints) -> int:
        return int(np.abs(times - self.events.times).max())

    def movement(self, times: Ints) -> int:
        """The seconds by which all events together have moved."""
        return int(np.abs(times - self.events.times).sum())
