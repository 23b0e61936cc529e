"""The trips that run together on some dates, with all that those dates share held only once.

Guards hold between trips of one date, or of one night. Looking for them date by date would take
time for each day type, though most differ in a few trips. So twins, which move alike, count as one
trip here, and the departures of a route are ordered once for each *variant* of it: each distinct
list of its trips that some day type has.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from timvs.gtfs.cells import BLANK
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.halts import Halts
from timvs.gtfs.spans import spread
from timvs.support.arrays import Ints, Mask, Rows

DAY = 86_400
NIGHT = 3_600
"""Trips of successive dates are guarded against each other if they come so close."""
NEVER = 2**27
"""More seconds than any time has, so that a stop and a time also make one key."""

_BLOCK_CALLS = 2**20


@dataclass(frozen=True, eq=False)
class Departures(Rows):
    """By `group`, which is a variant, a stop and the next stop, and in each group by time."""

    group: Ints
    variant: Ints
    trip: Ints
    stop: Ints
    onward: Ints
    time: Ints
    boards: Mask

    @property
    def headway(self) -> Ints:
        """The time to the next one of the group, which is in the following row, or `NEVER`."""
        return np.where(np.diff(self.group, append=-1) == 0, np.diff(self.time, append=0), NEVER)


@dataclass(frozen=True, eq=False)
class Traffic:
    """Each `source` is one of the feed's trips, which `is_tomorrow` if it runs a day later.

    All else refers to trips by their positions in these two arrays. `members` lists the trips of
    each variant in the order that settles ties, and `variant` says whose they are. `trip_days` and
    `variant_days` have a row of bits for each, one for each day type or night.
    """

    service: ServiceDay
    source: Ints
    is_tomorrow: Mask
    members: Ints
    variant: Ints
    trip_days: Ints
    variant_days: Ints

    @classmethod
    def of_days(cls, service: ServiceDay, stand_in: Ints) -> Self:
        """Of the day types, where each trip is replaced by its stand-in."""
        days = [stand_in[_by_id(service, trips)] for trips in service.day_trips]
        return cls._of(service, days)

    @classmethod
    def of_nights(cls, service: ServiceDay, stand_in: Ints) -> Self | None:
        """Of the last trips of a date with the first of the next, if those ever come close."""
        start, end, nights = service.trips.start, service.trips.end, []
        for first, second in service.nights.tolist():
            today, tomorrow = service.day_trips[first], service.day_trips[second]
            late = today[end[today] >= start[tomorrow].min() + DAY - NIGHT]
            early = tomorrow[start[tomorrow] + DAY <= end[today].max() + NIGHT]
            if len(late):
                late, early = (stand_in[_by_id(service, trips)] for trips in (late, early))
                nights.append(np.append(late, early + len(stand_in)))
        return cls._of(service, nights) if nights else None

    @classmethod
    def _of(cls, service: ServiceDay, days: Sequence[Ints]) -> Self:
        """Each day lists the feed's trips, with their number added to those of tomorrow."""
        count, days_of = len(service.trips), dict[bytes, list[int]]()
        used = np.unique(np.concatenate(days))
        trip_days = np.zeros((len(used), len(days)), dtype=bool)
        for day, listed in enumerate(days):
            routes, trips = service.trips.route[listed % count], np.searchsorted(used, listed)
            trip_days[trips, day] = True
            order = np.argsort(routes, kind="stable")
            for own in np.split(trips[order], np.flatnonzero(np.diff(routes[order])) + 1):
                days_of.setdefault(own.tobytes(), []).append(day)
        variants = [np.frombuffer(own, dtype=np.intp) for own in days_of]
        variant_days = np.zeros((len(variants), len(days)), dtype=bool)
        for row, own_days in zip(variant_days, days_of.values(), strict=True):
            row[own_days] = True
        variant = np.repeat(np.arange(len(variants)), list(map(len, variants)))
        members = np.concatenate(variants), variant
        return cls(
            service, used % count, used >= count, *members, *map(_bits, (trip_days, variant_days))
        )

    @cached_property
    def route(self) -> Ints:
        return self.service.trips.route[self.source]

    @cached_property
    def calls(self) -> Halts:
        return self.service.calls_of(self.source).moved(DAY * self.is_tomorrow)

    def run_together(self, trips: Ints, variants: Ints) -> Mask:
        """Whether each trip shares a day with the variant in the same row."""
        return np.any(self.trip_days[trips] & self.variant_days[variants], axis=1)

    def departures(self) -> Iterator[Departures]:
        """Those with a stated time, some variants at a time."""
        calls, size = self.calls, len(self.service.stops)
        counts = self.service.call_counts[self.source]
        firsts = np.cumsum(counts) - counts
        block = np.cumsum(np.bincount(self.variant, counts[self.members])) // _BLOCK_CALLS
        cuts = np.flatnonzero(np.diff(block[self.variant])) + 1
        for trips, variants in zip(
            *(np.split(a, cuts) for a in (self.members, self.variant)), strict=True
        ):
            member, rows = spread(firsts[trips], counts[trips] - 1)
            is_timed = calls.departure[rows] != BLANK
            member, rows = member[is_timed], rows[is_timed]
            group = (variants[member] * size + calls.stop[rows]) * size + calls.stop[rows + 1]
            order = np.lexsort((calls.departure[rows], group))
            member, rows = member[order], rows[order]
            yield Departures(
                *(group[order], variants[member], trips[member]),
                *(
                    calls.stop[rows],
                    calls.stop[rows + 1],
                    calls.departure[rows],
                    calls.boards[rows],
                ),
            )


def _by_id(service: ServiceDay, trips: Ints) -> Ints:
    return trips[np.argsort(service.text_rank[trips])]


def _bits(marks: Mask) -> Ints:
    """Each row packed into words of 64 bits."""
    return np.packbits(np.pad(marks, ((0, 0), (0, -marks.shape[1] % 64))), axis=1).view(np.int64)
