"""The rows of transfers.txt that name both of their trips."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from timvs.gtfs.cells import BLANK, parse_count
from timvs.gtfs.day import ServiceDay
from timvs.gtfs.halts import Halts
from timvs.gtfs.joins import matches
from timvs.gtfs.table import FeedTable
from timvs.gtfs.traffic import DAY, NEVER, NIGHT
from timvs.problem.guards import Margins
from timvs.support.arrays import Ints, Mask

TIMED, WITH_LEAST_TIME = 1, 2
CHANGES = (TIMED, WITH_LEAST_TIME)
SAME_VEHICLE = (4, 5)


@dataclass(frozen=True, eq=False)
class NamedTransfers:
    """Rows of some types whose `first` and `second` trips are both planned."""

    service: ServiceDay
    table: FeedTable
    first: Ints
    second: Ints

    @classmethod
    def of(cls, service: ServiceDay, types: tuple[int, ...]) -> Self:
        table = of_types(service.transfers, types)
        ends = [table.positions(f"{side}_trip_id", service.trips.id) for side in ("from", "to")]
        is_planned = (ends[0] >= 0) & (ends[1] >= 0)
        return cls(service, table.take(is_planned), ends[0][is_planned], ends[1][is_planned])

    @property
    def gaps(self) -> Ints:
        """From the end of the first trip to the start of the second, on one service day."""
        return self.service.trips.start[self.second] - self.service.trips.end[self.first]

    @property
    def share_a_day(self) -> Mask:
        return np.any(self.service.days_of(self.first) & self.service.days_of(self.second), axis=1)

    @property
    def share_a_night(self) -> Mask:
        """Whether the second trip ever runs on the date after the first."""
        (today, tomorrow), days_of = self.service.nights.T, self.service.days_of
        return np.any(days_of(self.first)[:, today] & days_of(self.second)[:, tomorrow], axis=1)

    def waits(self, delay: int) -> Ints:
        """The shortest wait that is not negative between the trips' calls at the row's stops, if
        the second trip runs so much later; `NEVER` where there is none.
        """
        arriving, leaving = self._calls(self.first, "from"), self._calls(self.second, "to")
        i, j = matches(arriving.trip, leaving.trip)
        waits, least = (
            leaving.departure[j] + delay - arriving.arrival[i],
            np.full(len(self.first), NEVER),
        )
        np.minimum.at(least, arriving.trip[i], np.where(waits >= 0, waits, NEVER))
        return least

    def _calls(self, trips: Ints, side: str) -> Halts:
        """Those with a time at each row's stop or station, or anywhere if it names none."""
        calls, stops, name = self.service.calls_of(trips), self.service.stops, f"{side}_stop_id"
        named = self.table.positions(name, stops.id)[calls.trip]
        is_there = (named == calls.stop) | (named == stops.station[calls.stop])
        return calls[(is_there | ~self.table.stated(name)[calls.trip]) & (calls.arrival != BLANK)]


def of_types(transfers: FeedTable, types: tuple[int, ...]) -> FeedTable:
    return transfers.take(np.isin(transfers.parsed("transfer_type", parse_count, 0), types))


def named_margins(service: ServiceDay, change_time: int) -> Margins:
    """By how much the wait of each named transfer may shrink, on one date and over night.

    A row that the published times break gives no guard.
    """
    changes, seated = (NamedTransfers.of(service, types) for types in (CHANGES, SAME_VEHICLE))
    least = changes.table.parsed("min_transfer_time", parse_count, blank=change_time)
    waits, night_waits, gaps = changes.waits(0), changes.waits(DAY), seated.gaps
    parts = (
        (changes, waits - least, changes.share_a_day & (waits < NEVER)),
        (changes, night_waits - least, changes.share_a_night & (night_waits - least <= NIGHT)),
        (seated, gaps, seated.share_a_day & (gaps >= 0)),
        (seated, gaps + DAY, seated.share_a_night & (gaps < 0) & (gaps + DAY >= 0)),
    )
    return Margins.join(
        *(
            Margins(rows.first, rows.second, np.maximum(spare, 0))[holds]
            for rows, spare, holds in parts
        )
    )
