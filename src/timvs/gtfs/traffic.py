"""The trips of several dates, and which of their departures follow each other on which dates.

Guards hold between trips of one date, or of one night. Looking for them date by date would take
time for each day type, though most differ in a few trips. So each departure is here only once,
with a *bitset* of its days: a row of 64-bit words with a bit for each day type, or for each night.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from timvs.gtfs.cells import BLANK
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.halts import Halts
from timvs.support.arrays import Ints, Mask, Rows

DAY = 86_400
NIGHT = 3_600
"""Trips of successive dates are guarded against each other if they come so close."""
NEVER = 2**27
"""More seconds than any time has, so that a stop and a time also make one key."""


class Successions(NamedTuple):
    """Two departures by their rows, the seconds between them, and the bitset of the days on which
    the second is the next after the first.
    """

    first: Ints
    second: Ints
    gap: Ints
    days: Ints


@dataclass(frozen=True, eq=False)
class Departures(Rows):
    """By `group`, which is a route, a stop and the next stop, and in each group by time."""

    group: Ints
    trip: Ints
    stop: Ints
    onward: Ints
    time: Ints
    is_start: Mask
    boards: Mask
    days: Ints

    def successions(self) -> Successions:
        """Each departure looks ever further ahead in its group, until it has found a successor
        for each of its days. That takes about as many steps as there are different timetables.
        """
        group, parts = np.append(self.group, -1), list[tuple[Ints, Ints, Ints]]()
        first, open_days, distance = np.arange(len(self)), self.days, 0
        while len(first) or not parts:
            distance += 1
            goes_on = group[first + distance] == group[first]
            first, open_days = first[goes_on], open_days[goes_on]
            shared = open_days & self.days[first + distance]
            found = first[follows := shared.any(axis=1)]
            parts.append((found, found + distance, shared[follows]))
            open_days = open_days & ~shared
            first, open_days = first[is_open := open_days.any(axis=1)], open_days[is_open]
        first, second, days = map(np.concatenate, zip(*parts, strict=True))
        return Successions(first, second, self.time[second] - self.time[first], days)


@dataclass(frozen=True, eq=False)
class Traffic:
    """Trips with the bitsets of their `days`, in the order that settles ties between departures.

    Each is one of the feed's, its `source`, and runs a day later if it `is_tomorrow`.
    """

    service: ServiceDay
    source: Ints
    is_tomorrow: Mask
    days: Ints

    @classmethod
    def of_days(cls, service: ServiceDay, stand_in: Ints) -> Self:
        """Of the day types, where each of the feed's trips is replaced by its stand-in."""
        return cls._of(service, [stand_in[trips] for trips in service.day_trips])

    @classmethod
    def of_nights(cls, service: ServiceDay, stand_in: Ints) -> Self | None:
        """Of the last trips of a date with the first of the next, if those ever come close."""
        start, end, nights = service.trips.start, service.trips.end, []
        for first, second in service.nights.tolist():
            today, tomorrow = service.day_trips[first], service.day_trips[second]
            late = today[end[today] >= start[tomorrow].min() + DAY - NIGHT]
            early = tomorrow[start[tomorrow] + DAY <= end[today].max() + NIGHT]
            if len(late):
                nights.append(np.append(stand_in[late], stand_in[early] + len(stand_in)))
        return cls._of(service, nights) if nights else None

    @classmethod
    def _of(cls, service: ServiceDay, days: Sequence[Ints]) -> Self:
        """Each day lists some of the feed's trips, with their number added to tomorrow's."""
        count = len(service.trips)
        bits = np.zeros((2 * count, (len(days) + 63) // 64), dtype=np.uint64)
        for day, trips in enumerate(days):
            bits[trips, day // 64] |= np.uint64(1 << day % 64)
        by_id = np.argsort(service.text_rank)
        order = np.append(by_id, by_id + count)
        order = order[bits[order].any(axis=1)]
        return cls(service, order % count, order >= count, bits[order].view(np.int64))

    @cached_property
    def route(self) -> Ints:
        return self.service.trips.route[self.source]

    @cached_property
    def calls(self) -> Halts:
        return self.service.calls_of(self.source).moved(DAY * self.is_tomorrow)

    @cached_property
    def departures(self) -> Departures:
        """Those with a stated time."""
        calls, size = self.calls, len(self.service.stops)
        rows = np.flatnonzero((np.diff(calls.trip, append=-1) == 0) & (calls.departure != BLANK))
        group = (self.route[calls.trip[rows]] * size + calls.stop[rows]) * size
        group += calls.stop[rows + 1]
        order = np.lexsort((calls.departure[rows], group))
        rows, trip = rows[order], calls.trip[rows[order]]
        return Departures(
            *(group[order], trip, calls.stop[rows], calls.stop[rows + 1], calls.departure[rows]),
            is_start=(np.diff(calls.trip, prepend=-1) != 0)[rows],
            boards=calls.boards[rows],
            days=self.days[trip],
        )

    @cached_property
    def successions(self) -> Successions:
        return self.departures.successions()
